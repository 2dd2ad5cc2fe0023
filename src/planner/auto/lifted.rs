//! The paper's planner as a member of the portfolio.

use super::race::{Metered, Race};
use crate::limits::Budget;
use crate::planner::Lifted;
use crate::planner::lifted::PlanSpace;
use crate::planner::outcome::End;
use crate::search::{Halt, Searcher, Statistics};
use crate::task::{Condition, Task};

/// Up to this [`size`], lifted search is worth a try before any grounding. On a larger task, its
/// analysis and its first plans often cost more than grounding does, and it seldom wins.
const SMALL: u64 = 250;

fn size(task: &Task) -> u64 {
    let goals = if let Condition::And(goals) = &task.goal.precondition { goals.len() } else { 1 };
    (task.start.len() + 4 * (task.operators.len() + goals)) as u64
}

pub(super) fn suits(task: &Task) -> bool {
    size(task) <= SMALL
}

pub(super) struct LiftedMember<'a> {
    searcher: Searcher<PlanSpace<'a, ()>>,
    race: &'a Race,
    /// How many times as much a plan costs as on a small task.
    slowness: u64,
    gave_up: bool,
}

impl<'a> LiftedMember<'a> {
    pub fn new(
        task: &Task,
        lifted: &'a Lifted,
        observer: &'a mut (),
        budget: &Budget,
        race: &'a Race,
    ) -> Result<Self, End> {
        let slowness = (size(task) / SMALL).pow(2).max(1);
        Ok(Self { searcher: lifted.searcher(budget, observer)?, race, slowness, gave_up: false })
    }

    /// A search that had to pass plans over drops out, as another may still have an answer.
    pub fn turn(&mut self, allowance: u64) -> Result<(), End> {
        if !self.gave_up {
            match self.race.run(&mut self.searcher, allowance / self.slowness)? {
                Halt::Paused => {}
                halt => match self.searcher.space().end(halt) {
                    End::Incomplete(_) => self.gave_up = true,
                    end => return Err(end),
                },
            }
        }
        Ok(())
    }

    /// Searches to the end, with no other member.
    pub fn finish(&mut self) -> End {
        let halt = self.race.run(&mut self.searcher, u64::MAX);
        halt.map_or_else(|end| end, |halt| self.searcher.space().end(halt))
    }
}

impl Metered for PlanSpace<'_, ()> {
    /// A deeper plan has more steps and links to look through for threats.
    fn work(&self, statistics: Statistics) -> u64 {
        let depth = u64::from(statistics.max_depth);
        statistics.generated.saturating_mul(100 + depth * depth / 64)
    }
}
