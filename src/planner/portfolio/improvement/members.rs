//! The members that improve a plan. Adding one is adding a row to [`IMPROVERS`].
//!
//! Their `Spent` counts from the first plan. A share must be 0 once `Improvement::work_left` is,
//! except for the search of small tasks, which has a bound of its own.

use super::most_states;
use crate::forward::{
    CostAnalysis, CostedTask, ForwardAnalysis, Improver, exhaustive_member, improving_member,
};
use crate::ground::Grounder;
use crate::planner::portfolio::context::Context;
use crate::planner::portfolio::members::{Member, Spent, Started, ready};

pub(super) const IMPROVERS: &[Member] = &[
    Member {
        share: |it, spent| 100 * u32::from(needs_grounding(it) && has_work_left(it, spent)),
        first_turn: 100_000,
        is_seeded: false,
        start: |it, _| Ok(Box::new(it.ground.by(Grounder::new(it.task, it.budget.clone())))),
    },
    Member {
        share: |it, _| {
            100 * u32::from(
                is_classical(it) && it.ground.get().is_some() && it.forward.is_pending(),
            )
        },
        first_turn: 100_000,
        is_seeded: false,
        start: |it, _| {
            Ok(Box::new(it.forward.by(ForwardAnalysis::new(ready(&it.ground).clone(), &it.budget))))
        },
    },
    Member {
        share: |it, _| 100 * u32::from(is_classical(it) && it.forward.get().is_some()),
        first_turn: 100_000,
        is_seeded: false,
        start: |it, _| {
            let analysis = CostAnalysis::new(it.task, ready(&it.forward), it.board, &it.budget);
            Ok(Box::new(it.improvement.costed.by(analysis)))
        },
    },
    Member {
        share: |it, spent| share_if(it, spent, 0, |task| if task.has_plan() { 50 } else { 0 }),
        first_turn: 0,
        is_seeded: true,
        start: |it, copy| improver(it, Improver::Local, copy),
    },
    Member {
        share: |it, spent| share_if(it, spent, 1000, |_| 30),
        first_turn: 0,
        is_seeded: true,
        start: |it, copy| improver(it, Improver::Restarts, copy),
    },
    Member {
        share: |it, spent| share_if(it, spent, 400, |task| optimal_share(task, spent)),
        first_turn: 0,
        is_seeded: false,
        start: |it, copy| improver(it, Improver::Optimal, copy),
    },
    Member {
        share: blind_share,
        first_turn: 0,
        is_seeded: false,
        start: |it, copy| improver(it, Improver::Blind(most_states(it)), copy),
    },
    Member {
        share: exhaustive_share,
        first_turn: 0,
        is_seeded: false,
        start: |it, _| {
            let settings = it.options.forward(&it.budget.with_share(50), 0);
            Ok(Box::new(exhaustive_member(it.task, most_states(it), settings, it.board)?))
        },
    },
];

/// Going through the states of a small task may take this much work, which is some seconds.
const SMALL_TASK_WORK: u64 = 1_000_000_000;

/// About half a second.
const LONG_RUN: u64 = 150_000_000;

/// About a sixth of a second.
const SLOW_GROUNDING: u64 = 50_000_000;

/// Only the paper's planner can create objects.
fn is_classical(context: &Context) -> bool {
    context.task.numbers.is_none() && context.task.placeholders.is_empty()
}

fn needs_grounding(context: &Context) -> bool {
    is_classical(context) && context.ground.is_pending()
}

fn has_work_left(context: &Context, spent: Spent) -> bool {
    context.improvement.work_left(spent) > 0
}

/// A search of the ground task starts only if the work of evaluating so many states is left.
fn share_if(
    context: &Context,
    spent: Spent,
    evaluations: u64,
    share: impl Fn(&CostedTask) -> u32,
) -> u32 {
    let Some(task) = context.improvement.costed.get().filter(|it| it.is_open()) else { return 0 };
    let needed = if spent.own == 0 { evaluations * ready(&context.forward).size() } else { 0 };
    if context.improvement.work_left(spent) > needed { share(task) } else { 0 }
}

/// The nearer the bound is to the best cost, the likelier a proof. And the longer a run has gone on,
/// the less the others have left to find.
fn optimal_share(task: &CostedTask, spent: Spent) -> u32 {
    let share = match task.share_proved() {
        0.85.. => 80,
        0.7.. => 40,
        0.5.. => 15,
        _ => 5,
    };
    if spent.total > LONG_RUN { 3 * share } else { share }
}

fn blind_share(context: &Context, spent: Spent) -> u32 {
    let is_open = context.improvement.costed.get().is_some_and(CostedTask::is_open);
    if is_open && may_list_states(context, spent) { 12 } else { 0 }
}

/// It stands in where the ground task is slow to come, or does not have all the costs.
fn exhaustive_share(context: &Context, spent: Spent) -> u32 {
    let Context { ground, forward, improvement, .. } = context;
    let is_wanted = match improvement.costed.get() {
        Some(task) => !task.is_exact,
        None if ground.is_pending() => {
            !has_work_left(context, spent) || spent.total > SLOW_GROUNDING
        }
        None => ground.has_failed() || forward.has_failed() || improvement.costed.has_failed(),
    };
    if is_wanted && is_classical(context) && may_list_states(context, spent) { 30 } else { 0 }
}

fn may_list_states(context: &Context, spent: Spent) -> bool {
    context.options.anytime || spent.own < SMALL_TASK_WORK
}

fn improver<'a>(it: &'a Context, improver: Improver, copy: usize) -> Started<'a> {
    // A share of memory is a percentage of what is still free.
    let memory = if matches!(improver, Improver::Optimal) { 300 } else { 60 };
    let settings = it.options.forward(&it.budget.with_share(memory), copy);
    let tasks = (ready(&it.forward), ready(&it.improvement.costed));
    Ok(Box::new(improving_member(tasks, improver, settings, it.board)))
}
