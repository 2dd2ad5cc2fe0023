//! The `auto` preset: engines that take turns until one has a plan or a proof.
//!
//! [`members`] is the table of who takes part, [`numeric_members`] that for numbers and time, and [`schedule`] says whose turn it is. Once there
//! is a plan, the members of [`improvement`] take turns in the same way.

mod context;
mod improvement;
mod members;
mod numeric_members;
mod schedule;

use super::{Applicability, Error, Options, Outcome, Status};
use crate::engine::{Answer, Board, Limit, Retirement, Stats};
use crate::limits::{Budget, Stop};
use crate::task::Task;
use context::Context;
use schedule::Schedule;
use std::time::Instant;

/// Searches for a plan, and then for better ones. `conclude` is given the first plan or proof, or,
/// if all members retire, the weightiest reason that any had.
pub(super) fn solve(
    task: &Task,
    options: &Options,
    budget: &Budget,
    board: &Board,
    conclude: impl FnOnce(Result<Answer, Limit>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let (started, context) =
        (Instant::now(), Context::new(task, options, budget.for_team(), board));
    let (answer, work, members) = first_answer(&context);
    let mut searching = started.elapsed();
    let has_plan = answer.as_ref().is_ok_and(Answer::has_plan);
    if !has_plan && Applicability::of(options).diagnoses() {
        members.iter().for_each(|member| board.note_approach(member.approach()));
    }
    // A diagnosis may need the memory, unless the time is up.
    let is_diagnosed = answer.is_ok() && !has_plan && Applicability::of(options).diagnoses();
    let goes_on = has_plan && Applicability::of(options).improves();
    let (mut outcome, context) = if has_plan && !has_room_to_check(budget) {
        drop(members);
        // If that is not enough, the ground task goes too.
        let context = has_room_to_check(budget).then_some(context);
        (conclude(answer)?, context)
    } else {
        // Freeing takes time, so the plan is made safe first.
        let outcome = conclude(answer)?;
        if options.is_last_act && !goes_on && !is_diagnosed {
            std::mem::forget(members)
        } else {
            drop(members)
        }
        (outcome, Some(context))
    };
    if goes_on && outcome.status == Status::Solved {
        let resumed = Instant::now();
        let afresh = Context::new(task, options, budget.for_team(), board);
        let context = context.as_ref().unwrap_or(&afresh);
        improvement::improve(context, work);
        searching += resumed.elapsed();
        outcome.reason = context.improvement.fault.get().map(|invalid| {
            format!("a later plan was invalid and is withheld, which is a fault in zpop: {invalid}")
        });
    }
    outcome.work = work;
    if options.is_last_act && !is_diagnosed {
        std::mem::forget(context);
    }
    outcome.stats = Stats { search_seconds: searching.as_secs_f64(), ..board.stats() };
    Ok(outcome)
}

/// Checking a plan takes memory too.
fn has_room_to_check(budget: &Budget) -> bool {
    budget.memory_limit().is_none_or(|limit| budget.room_for(limit as usize / 2).is_ok())
}

/// The answer, the work that it took, and the members that have not retired.
fn first_answer<'a>(
    context: &'a Context,
) -> (Result<Answer, Limit>, u64, Vec<schedule::Entrant<'a>>) {
    let members = match context.task.numbers {
        Some(_) => numeric_members::NUMERIC_MEMBERS,
        None => members::MEMBERS,
    };
    let schedule = Schedule::new(context, members);
    schedule.run(|mut turn| match turn.take() {
        Ok(Answer::Paused) if context.options.most_work.is_some_and(|it| schedule.work() >= it) => {
            schedule.end(turn, Ok(Answer::Paused))
        }
        Ok(Answer::Paused) => schedule.pause(turn),
        Ok(Answer::Retired(why)) => schedule.retire(turn, why),
        Err(Limit::Budget(Stop::Memory)) => schedule.retire(turn, Retirement::OutOfMemory),
        answer => schedule.end(turn, answer),
    });
    schedule.into_parts()
}
