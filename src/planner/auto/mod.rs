//! The `auto` preset: a portfolio of searches in plan space.
//!
//! The paper's lifted planner goes first, for as long as it takes to settle a small task. Then the
//! task is [`ground`]ed. Each thread plans in [`stages`], and between stages gives turns to its
//! complete searches, the lifted one among them, until one search wins the [`race`].

mod ground;
mod race;
mod space;
mod stage;
mod stages;

use super::lifted::PlanSpace;
use super::outcome::End;
use super::{Lifted, Options, Preset, Stats, Technique};
use crate::limits::Budget;
use crate::search::Halt;
use crate::task::Task;
use ground::Ground;
use race::{Members, Metered, Race, Turn};
use stages::Stages;
use std::time::Instant;

/// The units of work in one lifted plan.
const LIFTED_PLAN: u64 = 200;

/// How many lifted plans are generated before the task is grounded.
const LIFTED_HEAD_START: u64 = 4000;

/// The work that complete searches have their share of before the first stage.
const WHOLE_HEAD_START: u64 = 200_000;

/// The work of each complete search, as a percentage of that of the stages.
const LIFTED_SHARE: u64 = 3;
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
    let lifted =
        match options.uses(Technique::Lifted, true).then(|| Lifted::new(task, options, budget)) {
            None => Err("lifted search is switched off".to_owned()),
            Some(Err(End::Incomplete(reason))) => Err(reason),
            Some(lifted) => Ok(lifted?),
        };
    let mut observer = ();
    let mut searcher = match &lifted {
        Ok(lifted) => Some(lifted.searcher(budget, &mut observer)?),
        Err(_) => None,
    };
    let mut lifted_turn = |allowance| {
        let Some(searcher) = &mut searcher else { return Ok(()) };
        match race.run(searcher, allowance)? {
            Halt::Paused => Ok(()),
            halt => Err(searcher.space().end(halt)),
        }
    };
    // A lifted search that passed plans over has no answer, but ground search may.
    let mut gave_up = lifted.as_ref().err().cloned();
    let mut lifted_turn = |allowance| match gave_up.is_none().then(|| lifted_turn(allowance)) {
        Some(Err(End::Incomplete(reason))) => Ok(gave_up = Some(reason)),
        other => other.unwrap_or(Ok(())),
    };
    lifted_turn(LIFTED_HEAD_START * LIFTED_PLAN)?;
    let Some(ground) = Ground::new(task, options, budget)? else {
        let result = lifted_turn(u64::MAX);
        options.release(searcher);
        result?;
        let reason = gave_up.unwrap_or_default();
        return Err(End::Incomplete(format!("the task cannot be grounded, and {reason}")));
    };
    run_side_by_side(&ground, Box::new(lifted_turn), options, race);
    options.release(searcher);
    options.release(ground);
    Ok(())
}

fn run_side_by_side(ground: &Ground, lifted: Turn, options: &Options, race: &Race) {
    let threads = options.threads.clamp(1, MAX_THREADS);
    let mut teams: Vec<_> = (0..threads).map(|_| Members::default()).collect();
    let wholes = if ground.uses(Technique::Portfolio) { WHOLE_SHARES.len() } else { 1 };
    for (number, &share) in WHOLE_SHARES[..wholes].iter().enumerate() {
        let search = ground.whole_search(ground.strategy(number, 0), race);
        teams[number % threads].add(search, share);
    }
    teams[wholes % threads].add(lifted, LIFTED_SHARE);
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
        return Err(ground.solution(draft)?);
    }
    while !members.is_empty() {
        race.plans_left()?;
        ground.budget.check()?;
        members.keep_pace(WHOLE_HEAD_START)?;
    }
    Ok(())
}

impl Metered for PlanSpace<'_, ()> {
    fn work(&self, generated: u64) -> u64 {
        generated * LIFTED_PLAN
    }
}
