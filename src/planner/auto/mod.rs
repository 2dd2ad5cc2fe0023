//! The `auto` preset: a portfolio of searches in plan space.
//!
//! The paper's [`lifted`] planner goes first on a task that is small, or slow to [`ground`]. Then
//! each thread plans in [`stages`], and between stages gives turns to its complete searches, until
//! one search wins the [`race`].

mod ground;
mod lifted;
mod polish;
mod race;
mod space;
mod stage;
mod stages;

use super::outcome::End;
use super::{Lifted, Options, Preset, Stats, Technique};
use crate::limits::Budget;
use crate::task::Task;
use ground::Ground;
use lifted::LiftedMember;
use race::{Members, Race};
use stages::Stages;
use std::time::Instant;

/// Lifted search and grounding take turns, as either may be far cheaper than the other. Each round
/// has the work of lifted search so far, and the bound on grounding in its own units: hundreds of
/// plans and 200 actions, thousands and 400,000, tens of thousands and two million.
const ROUNDS: [(u64, u64); 3] = [(50_000, 12_000), (650_000, 25_000_000), (6_000_000, 150_000_000)];

/// The work that complete searches have their share of before the first stage.
const WHOLE_HEAD_START: u64 = 200_000;

/// The work of each complete search, as a percentage of that of the stages.
const LIFTED_SHARE: u64 = 3;
const STATE_CHECK_SHARE: u64 = 2;
const WHOLE_SHARES: [u64; 3] = [15, 10, 10];

/// More threads than this would only repeat each other.
const MAX_THREADS: usize = 64;

/// Whether the options ask for the portfolio. One that names a strategy asks for that alone.
pub(super) fn is_chosen(options: &Options) -> bool {
    let Options { preset, rank, flaws, delay_separation, trace, .. } = options;
    let names_strategy = rank.is_some() || flaws.is_some() || delay_separation.is_some();
    *preset == Preset::Auto
        && !names_strategy
        && trace.is_none()
        && options.uses(Technique::Grounding, true)
}

pub(super) fn search(task: &Task, options: &Options, budget: &Budget) -> (End, Stats) {
    let (race, started) = (Race::new(options), Instant::now());
    if let Err(end) = run(task, options, budget, &race) {
        race.finish(end);
    }
    let (end, stats) = race.result();
    (end, Stats { search_seconds: started.elapsed().as_secs_f64(), ..stats })
}

/// Either finishes the race, or fails with the answer to finish it with.
fn run(task: &Task, options: &Options, budget: &Budget, race: &Race) -> Result<(), End> {
    let prepare = || Lifted::new(task, options, budget);
    let ground_within = |bound| {
        Ground::new(task, options, bound, budget).map_err(|end| match end {
            // The lifted analysis can often name the condition that is at fault.
            End::Unsolvable(_) if let Err(why @ End::Unsolvable(_)) = prepare() => why,
            end => end,
        })
    };
    // Lifted search takes part in the rounds from this one on.
    let first_round = match options.uses(Technique::Lifted, true) {
        true if lifted::suits(task) => 0,
        true => ROUNDS.len() - 1,
        false => ROUNDS.len(),
    };
    let (skipped, rounds) = ROUNDS.split_at(first_round);
    let mut ground = skipped.last().map_or(Ok(None), |&(_, bound)| ground_within(bound))?;
    let early = match (ground.is_none() && !rounds.is_empty()).then(prepare) {
        None | Some(Err(End::Incomplete(_))) => None,
        Some(lifted) => Some(lifted?),
    };
    let mut observer = ();
    let member = early.as_ref().map(|it| LiftedMember::new(task, it, &mut observer, budget, race));
    let mut member = member.transpose()?;
    for &(allowance, bound) in rounds {
        if ground.is_none() {
            member.iter_mut().try_for_each(|member| member.turn(allowance))?;
            ground = ground_within(bound)?;
        }
    }
    match (&ground, &mut member) {
        (Some(ground), member) => run_side_by_side(ground, member.as_mut(), options, race),
        (None, Some(member)) => race.finish(member.finish()),
        (None, None) => {
            let (lifted, mut observer) = (prepare()?, ());
            let mut member = LiftedMember::new(task, &lifted, &mut observer, budget, race)?;
            race.finish(member.finish());
            options.release(member);
        }
    }
    options.release(member);
    options.release(ground);
    Ok(())
}

fn run_side_by_side(
    ground: &Ground,
    lifted: Option<&mut LiftedMember>,
    options: &Options,
    race: &Race,
) {
    let threads = options.threads.clamp(1, MAX_THREADS);
    let mut teams: Vec<_> = (0..threads).map(|_| Members::default()).collect();
    let wholes = match ground.uses(Technique::Portfolio) {
        _ if ground.uses(Technique::Stages) && !ground.uses(Technique::WholePlans) => 0,
        true => WHOLE_SHARES.len(),
        false => 1,
    };
    for (number, &share) in WHOLE_SHARES[..wholes].iter().enumerate() {
        let search = ground.whole_search(ground.strategy(number, 0), race);
        teams[number % threads].add(search, share);
    }
    if let Some(lifted) = lifted {
        teams[wholes % threads].add(Box::new(|allowance| lifted.turn(allowance)), LIFTED_SHARE);
    }
    if ground.uses(Technique::StateCheck) {
        teams[0].add(ground.state_check(), STATE_CHECK_SHARE);
    }
    let work = |number: usize, mut members: Members| {
        if let Err(end) = run_thread(ground, &mut members, number, options.seed, race) {
            race.finish(end);
        }
        options.release(members);
    };
    std::thread::scope(|scope| {
        let mut teams = teams.into_iter().enumerate();
        let (_, own) = teams.next().expect("there is a thread");
        for (number, members) in teams {
            // The first thread's searches are complete, so one that cannot be had is no loss.
            _ = std::thread::Builder::new().spawn_scoped(scope, move || work(number, members));
        }
        work(0, own);
    });
}

fn run_thread(
    ground: &Ground,
    members: &mut Members,
    number: usize,
    seed: u64,
    race: &Race,
) -> Result<(), End> {
    if ground.uses(Technique::Stages) {
        members.keep_pace(WHOLE_HEAD_START)?;
        let draft = Stages::new(ground, race, members, number, seed).run()?;
        return Err(ground.solution(draft, members.work(), race)?);
    }
    while !members.is_empty() {
        race.plans_left()?;
        ground.budget.check()?;
        members.keep_pace(WHOLE_HEAD_START)?;
    }
    Ok(())
}
