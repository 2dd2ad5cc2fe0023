//! The paper's planner alone, for as long as it takes: with threads, a checkpoint, or as a shard.

use super::plan::Refinement;
use super::space::PlanSpace;
use super::{Lifted, LiftedSettings};
use crate::engine::{Answer, Limit, NoSearch, Stats};
use crate::limits::Budget;
use crate::search::long::{Checkpoint, CheckpointError, LongSearch, Shard, Workforce, piece_sizes};
use crate::search::{Halt, Settings};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::time::Instant;

/// How a search of the paper's planner has ended.
pub(crate) struct LiftedEnd {
    pub answer: Result<Answer, Limit>,
    pub stats: Stats,
    /// Of the plans that were dealt to the shards, if it came to that.
    pub top_digest: Option<u64>,
    /// Whether a checkpoint's plans did not fit in the memory limit.
    pub is_cramped: bool,
    /// How many threads there were, if memory had no room for all.
    pub fewer_threads: Option<usize>,
}

impl From<(Result<Answer, Limit>, Stats)> for LiftedEnd {
    fn from((answer, stats): (Result<Answer, Limit>, Stats)) -> Self {
        Self { answer, stats, top_digest: None, is_cramped: false, fewer_threads: None }
    }
}

impl LiftedEnd {
    /// For a search that does not begin. One that is not needed leaves a checkpoint all the same.
    pub fn without_search(
        why: NoSearch,
        checkpoint: Option<&mut Checkpoint>,
    ) -> Result<Self, CheckpointError> {
        if let (NoSearch::Proved(_), Some(checkpoint)) = (&why, checkpoint) {
            checkpoint.save_needless()?;
        }
        Ok((why.answer(), Stats::default()).into())
    }
}

impl LiftedSettings {
    /// The options that decide which tree is searched, as they would be typed.
    pub fn tree_options(&self) -> String {
        let Self { rank, flaws, uses_domains, delay_separation, pruning, seed, .. } = self;
        let on = |is_on: &bool| if *is_on { "on" } else { "off" };
        let options = [
            Some(format!("--rank {rank} --flaws {flaws} --domains {}", on(uses_domains))),
            delay_separation.map(|delays| format!("--delay-separation {}", on(&delays))),
            pruning.forced_threats.then(|| "--with forced-threats".to_owned()),
            pruning.static_tables.then(|| "--with static-tables".to_owned()),
            pruning.singletons.then(|| "--with singletons".to_owned()),
            flaws.is_random().then(|| format!("--seed {seed}")),
        ];
        options.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

impl Lifted<'_> {
    fn unobserved_space(&self) -> Result<PlanSpace<'_, ()>, NoSearch> {
        // An observer that does nothing takes no memory, so none is leaked.
        Ok(self.searcher(Box::leak(Box::new(())))?.into_space())
    }

    /// Searches to the end or to a limit. `budget` is the one that stops it between two plans.
    pub fn search_long(
        &self,
        threads: usize,
        checkpoint: Option<&mut Checkpoint>,
        budget: &Budget,
    ) -> Result<LiftedEnd, CheckpointError> {
        let started = Instant::now();
        let space = match self.unobserved_space() {
            Ok(space) => space,
            Err(why) => return LiftedEnd::without_search(why, checkpoint),
        };
        let LiftedSettings { shard, plan_limit, frees_memory, .. } = self.settings;
        let settings = Settings { budget: budget.clone(), ..self.search_settings() };
        let new_space = || self.unobserved_space().ok();
        let workforce = Workforce { threads, shard, plan_limit };
        let mut ended = LongSearch::new(&settings, workforce, &new_space, checkpoint).run(space)?;
        let answer = match ended.halt {
            Halt::Paused => Err(Limit::Plans),
            halt => ended.space().answer(halt),
        };
        let end = LiftedEnd {
            answer,
            stats: Stats {
                costed: ended.costed,
                search_seconds: started.elapsed().as_secs_f64(),
                ..ended.statistics.into()
            },
            top_digest: ended.top_digest,
            is_cramped: ended.is_cramped,
            fewer_threads: ended.team_size().filter(|&size| size < threads),
        };
        if !frees_memory {
            std::mem::forget(ended);
        }
        Ok(end)
    }

    /// The plans in the top of the tree for `of` shards, and for each leaf of that its shard and the
    /// plans below it, down to the rank `most`.
    pub fn piece_sizes(&self, of: usize, most: f64) -> Option<(u64, Vec<(Shard, u64)>)> {
        let space = self.unobserved_space().ok()?;
        piece_sizes(space, of, (most * self.settings.rank.scale()) as u32).ok()
    }
}

impl Serialize for Refinement {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_u64((*self).into())
    }
}

impl<'de> Deserialize<'de> for Refinement {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        u64::deserialize(from).map(Self::from)
    }
}
