//! Planning on altered copies of a task.

use super::allowance::{Allowance, Bounded};
use crate::limits::Abandoned;
use crate::solution::Plan;
use crate::task::Task;

/// What setting a search up costs, and what ordering and checking one step of its plan does.
const WORK_TO_START: usize = 30_000;
const WORK_A_STEP: usize = 4_000;

/// Enough to plan for a small task, at about 5 ms.
const LEAST_PATIENCE: u64 = 1_500_000;

pub(in crate::planner) enum TrialEnd {
    /// The plan has been checked.
    Solved(Box<Plan>),
    /// It is proved that there is no plan.
    Refuted,
    /// More work might settle it.
    Unfinished,
    GaveUp,
}

/// Plans with so much work at most, and says how much it did. `None` once no more may be planned.
pub(in crate::planner) type TrialPlanner<'p> = &'p dyn Fn(&Task, u64) -> Option<(TrialEnd, u64)>;

#[derive(Clone, Copy)]
pub struct Trials<'t> {
    planner: TrialPlanner<'t>,
    pub work: &'t Allowance,
    /// The work that a first try at a task gets.
    pub patience: u64,
}

impl<'t> Trials<'t> {
    /// The work that went into exploring the task is a measure of its size.
    pub fn new(planner: TrialPlanner<'t>, work: &'t Allowance) -> Self {
        Self { planner, work, patience: LEAST_PATIENCE + 2 * work.spent() }
    }

    pub fn plan(self, task: &Task, most: u64) -> Bounded<TrialEnd> {
        self.work.spend(WORK_TO_START)?;
        let (end, done) =
            (self.planner)(task, most.min(self.work.left())).ok_or(Abandoned::Unfit)?;
        let steps = if let TrialEnd::Solved(plan) = &end { plan.steps().len() } else { 0 };
        // An answer stands even if it took the last of the work. The next trial then fails.
        _ = self.work.spend(done as usize + WORK_A_STEP * steps);
        Ok(end)
    }
}
