//! What the searches of a portfolio share, and how they take turns.
//!
//! Turns are measured in units of work: a count that follows running time, at a few nanoseconds a
//! unit, and is the same on every machine.

use crate::limits::Stop;
use crate::planner::outcome::End;
use crate::planner::{Options, Stats};
use crate::search::{Halt, Searcher, Space, Statistics};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A search looks at its allowance, and at the other threads, once in this many plans.
const STRIDE: u64 = 64;

pub(super) trait Metered: Space {
    /// The work that a search of this space has done.
    fn work(&self, statistics: Statistics) -> u64;
}

/// The counts of all searches together, and the first answer.
pub(super) struct Race {
    plan_limit: u64,
    board: Mutex<(Stats, Option<End>)>,
}

impl Race {
    pub fn new(options: &Options) -> Self {
        Self { plan_limit: options.plan_limit(), board: Mutex::default() }
    }

    fn board(&self) -> MutexGuard<'_, (Stats, Option<End>)> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the race, unless another thread has.
    pub fn finish(&self, end: End) {
        self.board().1.get_or_insert(end);
    }

    pub fn result(&self) -> (End, Stats) {
        let (stats, end) = &mut *self.board();
        (end.take().expect("the race is over"), *stats)
    }

    /// Fails if the race is over. Otherwise says how many more plans may be generated.
    pub fn plans_left(&self) -> Result<u64, End> {
        let (stats, end) = &*self.board();
        match self.plan_limit.saturating_sub(stats.generated) {
            _ if end.is_some() => Err(Stop::Interrupted.into()),
            0 => Err(End::PlanLimit),
            left => Ok(left),
        }
    }

    /// Searches until the search has done `allowance` units of work in all, and pauses there.
    pub fn run<S: Metered>(&self, searcher: &mut Searcher<S>, allowance: u64) -> Result<Halt, End> {
        loop {
            let before = searcher.statistics();
            if searcher.space().work(before) >= allowance && before.explored > 0 {
                return Ok(Halt::Paused);
            }
            let halt = searcher.run(before.generated + self.plans_left()?.min(STRIDE));
            self.count(before, searcher.statistics());
            match halt {
                Halt::Paused => {}
                Halt::Stopped(stop) => return Err(stop.into()),
                halt => return Ok(halt),
            }
        }
    }

    fn count(&self, before: Statistics, now: Statistics) {
        let total = &mut self.board().0;
        // A search's first plan is counted with its first turn.
        total.generated += now.generated - if before.explored == 0 { 0 } else { before.generated };
        total.explored += now.explored - before.explored;
        total.regenerated += now.regenerated - before.regenerated;
        total.iterations += now.iterations - before.iterations;
        total.max_depth = total.max_depth.max(now.max_depth);
        total.switched_at = total.switched_at.or(now.switched_at.map(|_| total.generated));
    }
}

/// Runs a complete search up to an allowance. Fails with its answer, once it has one.
pub(super) type Turn<'a> = Box<dyn FnMut(u64) -> Result<(), End> + Send + 'a>;

/// The complete searches of one thread. They keep pace with the work that it does otherwise.
#[derive(Default)]
pub(super) struct Members<'a> {
    /// Each with its share, as a percentage of that work.
    members: Vec<(Turn<'a>, u64)>,
    work: u64,
}

impl<'a> Members<'a> {
    pub fn add(&mut self, turn: Turn<'a>, share: u64) {
        self.members.push((turn, share));
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Gives each search its share of some more work.
    pub fn keep_pace(&mut self, work: u64) -> Result<(), End> {
        self.work += work;
        self.members.iter_mut().try_for_each(|(turn, share)| turn(self.work / 100 * *share))
    }
}
