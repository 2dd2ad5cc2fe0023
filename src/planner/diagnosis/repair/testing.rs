//! Tries suspicions by planning, likeliest first.

use super::amounts::{amounts, halfway};
use super::clues::Suspicion;
use super::edit::{TaskEdit, apply};
use crate::limits::Abandoned;
use crate::planner::diagnosis::allowance::{Allowance, Bounded};
use crate::planner::diagnosis::goals::conjuncts;
use crate::planner::diagnosis::groups::evenness;
use crate::planner::diagnosis::trial::{TrialEnd, Trials};
use crate::solution::Plan;
use crate::task::{Condition, Task};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const MOST_SHOWN: usize = 3;

/// Once a repair works, only so many more are looked for, that are at most so much less likely.
const MOST_FOUND: usize = 6;
const MARGIN: i32 = 18;

/// The work that looking for those may take, beyond what finding the first did.
const WORK_FOR_OTHERS: u64 = 25_000_000;

/// A trial that was not finished is tried again with so many times the work, after the suspicions
/// that are up to so much less likely.
const GROWTH: u64 = 5;
const POSTPONEMENT: i32 = 8;

pub struct WorkingRepair {
    pub edits: Vec<TaskEdit>,
    pub steps: usize,
    /// The likelihood, and what the plan adds to it.
    merit: i32,
}

impl WorkingRepair {
    pub fn task(&self, original: &Task, work: &Allowance) -> Bounded<Task> {
        edited(original, &self.edits, work)
    }
}

fn edited(original: &Task, edits: &[TaskEdit], work: &Allowance) -> Bounded<Task> {
    let mut task = work.copy(original)?;
    // Other edits leave a `forall` in the goal as it is, since they may change what it ranges over.
    if matches!(edits, [TaskEdit::DropGoal(_), ..]) {
        task.goal.precondition = Condition::And(conjuncts(original, work)?);
    }
    apply(edits, &mut task, &work.budget).map_err(Abandoned::Stopped)?;
    Ok(task)
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PendingTrial {
    priority: i32,
    /// A place in [`Workshop::suspicions`].
    number: Reverse<usize>,
    patience: u64,
}

pub struct Workshop<'w> {
    task: &'w Task,
    trials: Trials<'w>,
    suspicions: Vec<Suspicion>,
    pending: BinaryHeap<PendingTrial>,
    working: Vec<WorkingRepair>,
    /// Once there is a repair: the least priority that is still tried, and the work to stop at.
    enough: Option<(i32, u64)>,
}

impl<'w> Workshop<'w> {
    pub fn new(task: &'w Task, trials: Trials<'w>) -> Self {
        let (suspicions, pending, working) = Default::default();
        Self { task, trials, suspicions, pending, working, enough: None }
    }

    pub fn is_empty(&self) -> bool {
        self.working.is_empty()
    }

    pub fn suspect(&mut self, suspicions: impl IntoIterator<Item = Suspicion>) {
        for suspicion in suspicions {
            let (number, patience) = (Reverse(self.suspicions.len()), self.trials.patience);
            self.pending.push(PendingTrial { priority: suspicion.likelihood, number, patience });
            self.suspicions.push(suspicion);
        }
    }

    pub fn test_down_to(&mut self, least: i32) -> Bounded<()> {
        let work = self.trials.work;
        while let (floor, until) = self.enough.unwrap_or((least, u64::MAX))
            && self.pending.peek().is_some_and(|it| it.priority >= least.max(floor))
            && self.working.len() < MOST_FOUND
            && work.spent() < until
            && let Some(PendingTrial { priority, number, patience }) = self.pending.pop()
        {
            let Suspicion { edits, likelihood } = &self.suspicions[number.0];
            if self.working.iter().any(|known| is_repeat(&known.edits, edits)) {
                continue;
            }
            let task = edited(self.task, edits, work)?;
            match self.trials.plan(&task, patience)? {
                TrialEnd::Solved(plan) => {
                    self.enough
                        .get_or_insert((priority - MARGIN, 2 * work.spent() + WORK_FOR_OTHERS));
                    let merit = likelihood + self.merit(edits, &task, &plan);
                    let mut repair =
                        WorkingRepair { edits: edits.clone(), steps: plan.steps().len(), merit };
                    _ = self.tighten(&mut repair, patience);
                    self.working.push(repair);
                }
                TrialEnd::Unfinished => {
                    let (priority, patience) =
                        (priority - POSTPONEMENT, patience.saturating_mul(GROWTH));
                    self.pending.push(PendingTrial { priority, number, patience });
                }
                TrialEnd::Refuted | TrialEnd::GaveUp => {}
            }
        }
        Ok(())
    }

    /// What was meant tends to put each action to use, and to keep the actions in balance. A wrong
    /// repair is often a short cut.
    fn merit(&self, edits: &[TaskEdit], task: &Task, plan: &Plan) -> i32 {
        let actions = FxHashSet::from_iter(plan.steps().iter().map(|step| &step.action)).len();
        let evenness = |task| evenness(task, self.trials.work).ok().map(|it| it as i32);
        let changes_an_action = edits.iter().any(|edit| edit.changes_an_action(self.task));
        let gain =
            changes_an_action.then(|| Some(evenness(task)? - evenness(self.task)?)).flatten();
        (24 * actions / task.operators.len().clamp(4, 12).max(actions)) as i32
            + (5 * gain.unwrap_or(0)).clamp(-15, 20)
    }

    /// Brings a number that was changed generously as near as it can to what was written.
    fn tighten(&self, repair: &mut WorkingRepair, patience: u64) -> Bounded<()> {
        let Some((mut failing, _)) = amounts(&repair.edits[0]) else { return Ok(()) };
        while let Some(nearer) = halfway(&repair.edits[0], failing) {
            let edits = vec![nearer];
            match self.trials.plan(&edited(self.task, &edits, self.trials.work)?, patience)? {
                TrialEnd::Solved(plan) => {
                    (repair.edits, repair.steps) = (edits, plan.steps().len())
                }
                _ => failing = amounts(&edits[0]).map_or(failing, |it| it.1),
            }
        }
        Ok(())
    }

    pub fn into_best(mut self) -> Vec<WorkingRepair> {
        self.working.sort_by_key(|repair| Reverse((repair.merit, repair.steps)));
        let least = self.working.first().map_or(0, |best| best.merit - MARGIN);
        self.working.into_iter().take_while(|it| it.merit >= least).take(MOST_SHOWN).collect()
    }
}

fn is_repeat(known: &[TaskEdit], edits: &[TaskEdit]) -> bool {
    match (known, edits) {
        ([TaskEdit::Value { term, .. }], [TaskEdit::Value { term: other, .. }]) => term == other,
        _ => known == edits,
    }
}
