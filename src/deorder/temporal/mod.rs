//! Turns one schedule into a simple temporal network, all of whose schedules are valid.
//!
//! 1. [`sequence`] lists the starts, ends and timed effects by time. They are run like any steps.
//! 2. [`access`] notes what each of them reads and writes, and why its condition holds.
//! 3. [`interference`] keeps those that interfere in their order, and epsilon apart. Each then
//!    reads the same values in every schedule, and so does the same.
//! 4. [`invariant`] protects the conditions `over all`, and the goal.
//! 5. [`network`] finds the earliest schedule, and [`implied`] the constraints that can go.
//!
//! If [`advance`] finds a shorter schedule, all of this is done again for that one.

mod access;
mod advance;
mod demand;
mod implied;
mod interference;
mod invariant;
mod network;
mod sequence;

use super::clause::Clauses;
use super::execute;
use super::support::Evaluator;
use super::writers::Writers;
use crate::limits::{Budget, Stop};
use crate::solution::{CompletePlan, Invalid, ScheduledStep};
use crate::task::{Task, Time};
use access::Accesses;
use demand::NetworkDraft;
use sequence::Chronicle;

/// Whether steps that interfere may change places.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reordering {
    Never,
    /// If the plan gets shorter.
    ToShorten,
}

/// The same steps and durations, with causal links and only the constraints that are needed.
///
/// The schedule must be valid, except that happenings may be closer than `epsilon`. At one time,
/// ends come before starts. If it is not valid, the result is a plan that the validator rejects.
/// It fails here if no schedule has the happenings in their given order and `epsilon` apart.
pub(crate) fn deorder_schedule(
    task: &Task,
    steps: &[ScheduledStep],
    epsilon: Time,
    reordering: Reordering,
    budget: &Budget,
) -> Result<Result<CompletePlan, Invalid>, Stop> {
    let plan = network(task, steps, epsilon, reordering, &budget.with_room_to_double())?;
    Ok(plan.map(|(plan, _)| plan).ok_or_else(|| {
        Invalid::of_plan(&format!(
            "there is no room to keep the happenings that interfere {epsilon} apart: \
             a smaller epsilon may do"
        ))
    }))
}

/// The plan, and whether all of its conditions hold.
fn network(
    task: &Task,
    steps: &[ScheduledStep],
    epsilon: Time,
    reordering: Reordering,
    budget: &Budget,
) -> Result<Option<(CompletePlan, bool)>, Stop> {
    let chronicle = Chronicle::new(task, steps, budget)?;
    let clauses = Clauses::new(&chronicle.occurrences);
    let writers = Writers::new(task, &chronicle.occurrences, &clauses, budget)?;
    let mut evaluator = Evaluator::new(task, &chronicle.occurrences, &[], &writers, budget);
    evaluator.writes = Some(Vec::new());
    execute::run(&mut evaluator, &clauses, |_| true)?;

    let mut draft = NetworkDraft::new(&chronicle, epsilon, budget);
    let mut accesses = Accesses::new(&mut evaluator, &chronicle)?;
    accesses.support(&mut evaluator, &clauses, &mut draft)?;
    interference::separate(&mut accesses, &mut draft)?;
    invariant::protect(&mut evaluator, &mut accesses, &mut draft)?;
    let Some(earliest) = draft.earliest()? else { return Ok(None) };

    // Where steps must overlap or there are timed effects, the moved steps may miss the goal.
    let makespan = earliest.iter().copied().max().unwrap_or_default();
    if reordering == Reordering::ToShorten
        && let Some(moved) = advance::advance(&chronicle, &evaluator, &accesses, epsilon, makespan)?
        && let Some(shorter @ (_, true)) =
            network(task, &moved, epsilon, Reordering::Never, budget)?
    {
        return Ok(Some(shorter));
    }
    let is_valid = draft.is_valid;
    Ok(Some((draft.finish(&earliest, &evaluator)?, is_valid)))
}
