//! Running one search over and over, to measure it.

use super::anatomy::{Anatomy, Divergence};
use super::run::{Unprofiled, settle};
use super::sampler::Sampler;
use super::share::Share;
use super::tally::Tally;
use crate::experiment::report::figures::median;
use crate::lifted::plan::Pruned;
use crate::lifted::{Lifted, Observer};
use serde::Serialize;
use std::time::{Duration, Instant};

/// What one strategy costs on one task.
#[derive(Serialize)]
pub(super) struct Profile {
    pub(super) flaws: String,
    pub(super) rank: String,
    pub(super) solved: bool,
    pub(super) generated: u64,
    pub(super) explored: u64,
    pub(super) costed: u64,
    /// The median of the plain runs.
    pub(super) nanoseconds_per_plan: f64,
    /// How much longer the median sampled run took, as a fraction.
    pub(super) sampling_overhead: f64,
    pub(super) runs: usize,
    pub(super) samples: u64,
    pub(super) phases: Vec<Share>,
    pub(super) choices: Vec<Share>,
    pub(super) pruned: Pruned,
    /// How much longer the one run for the anatomy took, as a fraction.
    pub(super) anatomy_overhead: f64,
    pub(super) anatomy: Anatomy,
}

/// The profiles of some flaw strategies on one task.
#[derive(Serialize)]
pub(crate) struct ProfileSet {
    pub(super) profiles: Vec<Profile>,
    /// Of each later strategy from the first.
    pub(super) divergences: Vec<Divergence>,
}

impl ProfileSet {
    pub fn measure(searches: &[Lifted], duration: Duration) -> Result<Self, Unprofiled> {
        let (mut profiles, mut divergences, mut first_top) = (Vec::new(), Vec::new(), None);
        for lifted in searches {
            let (anatomy, top) = Anatomy::of(lifted)?;
            match &first_top {
                Some(first) => {
                    divergences.push(Divergence::between([&searches[0], lifted], [first, &top])?)
                }
                None => first_top = Some(top),
            }
            profiles.push(Profile::measure(lifted, duration, anatomy)?);
        }
        Ok(Self { profiles, divergences })
    }
}

impl Profile {
    /// Repeats the search for about `duration`, and at least once each way.
    fn measure(lifted: &Lifted, duration: Duration, anatomy: Anatomy) -> Result<Self, Unprofiled> {
        let mut tally = Tally::default();
        let (solved, stats) = settle(lifted.search(&mut tally))?;
        let (mut plain, mut sampled, mut sampler) = (Vec::new(), Vec::new(), Sampler::default());
        let started = Instant::now();
        while plain.is_empty() || started.elapsed() < duration {
            plain.extend(batch(lifted, &mut ())?);
            sampled.extend(sampler.watch(|signal| batch(lifted, signal))?);
        }
        let runs = plain.len();
        let [plain, sampled] = [plain, sampled].map(|seconds| median(seconds).unwrap_or(0.0));
        let phases = sampler.shares();
        Ok(Self {
            flaws: lifted.settings.flaws.to_string(),
            rank: lifted.settings.rank.to_string(),
            solved,
            generated: stats.generated,
            explored: stats.explored,
            costed: stats.costed,
            nanoseconds_per_plan: plain * 1e9 / stats.generated as f64,
            sampling_overhead: sampled / plain - 1.0,
            runs,
            samples: phases.iter().map(|phase| phase.count).sum(),
            phases,
            choices: tally.choices(),
            pruned: tally.pruned,
            anatomy_overhead: anatomy.seconds / plain - 1.0,
            anatomy,
        })
    }
}

/// Long enough to be worth starting a sampler for, and short enough to alternate often.
const BATCH: Duration = Duration::from_millis(40);

/// The seconds that each of some searches took.
fn batch(lifted: &Lifted, observer: &mut impl Observer) -> Result<Vec<f64>, Unprofiled> {
    let (started, mut seconds) = (Instant::now(), Vec::new());
    while seconds.is_empty() || started.elapsed() < BATCH {
        seconds.push(settle(lifted.search(observer))?.1.search_seconds);
    }
    Ok(seconds)
}
