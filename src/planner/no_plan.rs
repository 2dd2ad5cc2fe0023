//! When a search has ended without a plan: what a diagnosis may still spend, and how it plans.

use super::diagnosis::{
    Certainty, Diagnosis, TrialEnd, explain, nearest_state, with_share_of_time,
};
use super::options::{Options, Technique};
use super::outcome::{Error, Outcome, Status};
use crate::engine::Approach;
use crate::limits::Budget;
use crate::task::Task;
use std::cell::Cell;

/// A diagnosis takes at most one part in so many of the time that is left.
const SHARE_OF_TIME: u32 = 5;

type Solver = fn(&Task, &Options, &Budget) -> Result<Outcome, Error>;

/// `approach` is what the search recorded of the goals.
pub(super) fn diagnose(
    task: &Task,
    outcome: &Outcome,
    approach: Option<Approach>,
    (options, budget): (&Options, &Budget),
    solve: Solver,
) -> Diagnosis {
    let certainty = match outcome.status {
        Status::Unsolvable => Some(Certainty::Refuted),
        Status::Incomplete => Some(Certainty::Doubtful),
        Status::PlanLimit | Status::MemoryLimit => Some(Certainty::Open),
        Status::Solved | Status::TimeLimit | Status::Interrupted => None,
    };
    let share = with_share_of_time(budget, SHARE_OF_TIME);
    // Trials keep to the run's limit on plans, though they are not among its counts.
    let plans_left =
        Cell::new(options.max_plans.map(|it| it.saturating_sub(outcome.stats.generated)));
    let planner = |task: &Task, most_work| {
        if plans_left.get() == Some(0) {
            return None;
        }
        let trial = solve(task, &for_trial(options, most_work, plans_left.get()), &share);
        let Ok(Outcome { status, plan, stats, work, .. }) = trial else {
            return Some((TrialEnd::GaveUp, most_work));
        };
        plans_left.set(plans_left.get().map(|it| it.saturating_sub(stats.generated)));
        let end = match (plan, status) {
            (Some(plan), _) => TrialEnd::Solved(Box::new(plan)),
            (_, Status::Unsolvable) => TrialEnd::Refuted,
            (_, Status::Incomplete) if work >= most_work => TrialEnd::Unfinished,
            _ => TrialEnd::GaveUp,
        };
        Some((end, work))
    };
    let mut diagnosis = certainty.map(|it| explain(task, it, &share, &planner)).unwrap_or_default();
    if let Some(approach) = approach.filter(|_| diagnosis.goals.is_empty()) {
        diagnosis.nearest = nearest_state(task, &approach);
    }
    diagnosis
}

/// A trial is `auto` on one thread, up to its first plan.
fn for_trial(options: &Options, most_work: u64, max_plans: Option<u64>) -> Options {
    Options {
        without: vec![Technique::Diagnosis, Technique::Improvement, Technique::Lifted],
        epsilon: options.epsilon,
        most_work: Some(most_work),
        max_plans,
        ..Options::default()
    }
}
