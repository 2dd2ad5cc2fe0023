//! After the first plan: members that take turns at finding a better one, or a proof that there is
//! none.
//!
//! They differ from the members that look for a first plan in what their answers mean. One that
//! answers with a plan goes on, and the plan is checked and offered to the board. A proof is a
//! bound on the board that the best plan meets. Whatever ends the search, the best plan stays.

mod members;
mod numeric_members;

use super::context::Context;
use super::members::Spent;
use super::schedule::{Schedule, Turn};
use crate::engine::{Answer, Limit, Prepared, Retirement};
use crate::forward::CostedTask;
use crate::forward::MeasuredTask;
use crate::limits::Stop;
use crate::planner::check;
use crate::solution::Invalid;
use std::sync::OnceLock;

/// Unless the run is `anytime`, improving may take this percentage of the work that the first plan
/// took, within these bounds.
const PERCENT_OF_WORK: u64 = 35;
const LEAST_WORK: u64 = 400_000;
const MOST_WORK: u64 = 150_000_000;

/// About the work of deordering and checking a plan, for each step.
const CHECKING_WORK: u64 = 2_000;

/// Whatever the allowance, a task with no more reachable states than this gets a best plan, unless
/// going through them would take long.
const SMALL_TASK_STATES: u32 = 5_000;

/// How many states a uniform-cost search may go through.
fn most_states(context: &Context) -> u32 {
    if context.options.anytime { u32::MAX } else { SMALL_TASK_STATES }
}

/// What the improving members share.
#[derive(Default)]
pub(super) struct Improvement {
    /// The work that they may do together.
    allowance: OnceLock<u64>,
    costed: Prepared<CostedTask>,
    measured: Prepared<MeasuredTask>,
    /// What the validator said of the first plan of theirs that it rejected.
    pub fault: OnceLock<Invalid>,
}

impl Improvement {
    pub fn work_left(&self, spent: Spent) -> u64 {
        self.allowance.get().map_or(0, |allowance| allowance.saturating_sub(spent.total))
    }
}

/// Runs until the allowance is spent, a limit is reached, or the best plan is proved optimal.
pub(super) fn improve(context: &Context, work_so_far: u64) {
    context.improvement.allowance.get_or_init(|| match context.options.anytime {
        true => u64::MAX,
        false => (LEAST_WORK + work_so_far / 100 * PERCENT_OF_WORK).min(MOST_WORK),
    });
    context.budget.recall_team();
    let members = match context.task.numbers {
        Some(_) => numeric_members::NUMERIC_IMPROVERS,
        None => members::IMPROVERS,
    };
    let schedule = Schedule::new(context, members);
    schedule.run(|turn| take_turn(turn, &schedule, context));
    if context.options.is_last_act {
        std::mem::forget(schedule);
    }
}

fn take_turn<'a>(mut turn: Turn<'a>, schedule: &Schedule<'a>, context: &Context) {
    let Context { task, board, budget, improvement, .. } = context;
    let answer = turn.take().and_then(|answer| {
        if !answer.has_plan() {
            return Ok(answer);
        }
        turn.charge(CHECKING_WORK * board.best().map_or(0, |best| best.sequence.len() as u64));
        Ok(match check(answer, task, context.options, board, budget)? {
            Ok(()) => Answer::Paused,
            Err(invalid) => {
                improvement.fault.get_or_init(|| invalid);
                Answer::Retired(Retirement::Finished)
            }
        })
    });
    match answer {
        _ if board.is_optimal() => schedule.end(turn, Ok(Answer::Paused)),
        Ok(Answer::Paused) => schedule.pause(turn),
        Ok(_) => schedule.retire(turn, Retirement::Finished),
        Err(Limit::Budget(Stop::Memory)) => schedule.retire(turn, Retirement::OutOfMemory),
        Err(limit) => schedule.end(turn, Err(limit)),
    }
}
