//! Turns one schedule into a simple temporal network, all of whose schedules are valid.
//!
//! 1. [`sequence`] lists the starts, ends and timed effects by time. They are run like any steps.
//! 2. [`access`] notes what each of them reads and writes, and why its condition holds.
//! 3. [`interference`] keeps those that interfere in their order, and epsilon apart. Each then
//!    reads the same values in every schedule, and so does the same.
//! 4. [`invariant`] protects the conditions `over all`, and the goal.
//! 5. [`network`] finds the earliest schedule, and [`implied`] the constraints that can go.

mod access;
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
use demand::Draft;
use sequence::Chronicle;

/// The same steps and durations, with causal links and only the constraints that are needed.
///
/// The schedule must be valid, except that happenings may be closer than `epsilon`. At one time,
/// ends come before starts. If it is not valid, the result is a plan that the validator rejects.
/// It fails here if no schedule has the happenings in their given order and `epsilon` apart.
pub(crate) fn deorder_schedule(
    task: &Task,
    steps: Vec<ScheduledStep>,
    epsilon: Time,
    budget: &Budget,
) -> Result<Result<CompletePlan, Invalid>, Stop> {
    let budget = budget.with_room_to_double();
    let chronicle = Chronicle::new(task, &steps, &budget)?;
    let clauses = Clauses::new(&chronicle.occurrences);
    let writers = Writers::new(task, &chronicle.occurrences, &clauses, &budget)?;
    let mut evaluator = Evaluator::new(task, &chronicle.occurrences, &[], &writers, &budget);
    evaluator.writes = Some(Vec::new());
    execute::run(&mut evaluator, &clauses, |_| true)?;

    let mut draft = Draft::new(&chronicle, epsilon, &budget);
    let mut accesses = Accesses::new(&mut evaluator, &chronicle)?;
    accesses.support(&mut evaluator, &clauses, &mut draft)?;
    interference::separate(&mut accesses, &mut draft)?;
    invariant::protect(&mut evaluator, &accesses, &mut draft)?;
    let Some(earliest) = draft.earliest()? else {
        let reason =
            format!("there is no room to keep the happenings that interfere {epsilon} apart");
        return Ok(Err(Invalid {
            reason,
            step: None,
            condition: None,
            order: None,
            schedule: None,
        }));
    };
    draft.finish(&earliest, &evaluator).map(Ok)
}
