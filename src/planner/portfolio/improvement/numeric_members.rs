//! The members that improve a plan of a task with numbers or time.

use super::most_states;
use crate::forward::{ForwardTask, MetricAnalysis, Rounds, UniformCost};
use crate::planner::portfolio::context::Context;
use crate::planner::portfolio::members::{Member, Spent, ready};

pub(super) const NUMERIC_IMPROVERS: &[Member] = &[
    Member {
        share: |it, spent| {
            100 * u32::from(
                solved(it).is_some() && (it.improvement.work_left(spent) > 0 || is_small(it)),
            )
        },
        first_turn: 100_000,
        is_seeded: false,
        start: |it, _| {
            let analysis = MetricAnalysis::new(
                it.task,
                solved(it).expect("it has a share"),
                it.budget.clone(),
            );
            Ok(Box::new(it.improvement.measured.by(analysis)))
        },
    },
    Member {
        share: |it, spent| 100 * u32::from(is_ready(it) && it.improvement.work_left(spent) > 0),
        first_turn: 0,
        is_seeded: true,
        start: |it, copy| {
            let (solved, settings) = (
                solved(it).expect("it has a share"),
                it.options.forward(&it.budget.with_share(100), copy),
            );
            Ok(Box::new(Rounds::improving(
                solved,
                ready(&it.improvement.measured),
                settings,
                it.board,
            )))
        },
    },
    Member {
        share: uniform_cost_share,
        first_turn: 0,
        is_seeded: false,
        start: |it, _| {
            let (solved, settings) = (
                solved(it).expect("it has a share"),
                it.options.forward(&it.budget.with_share(50), 0),
            );
            Ok(Box::new(UniformCost::new(
                solved,
                ready(&it.improvement.measured),
                most_states(it),
                &settings,
                it.board,
            )))
        },
    },
];

/// In a larger task, going through even a few thousand states would take long.
const SMALL_TASK_SIZE: u64 = 100_000;

/// The view of the task in which the first plan was found.
fn solved<'a>(context: &'a Context) -> Option<&'a ForwardTask> {
    let views = [&context.forward, &context.overlapping, &context.exact];
    views.into_iter().filter_map(|it| it.get()).find(|it| it.is_solved())
}

fn is_ready(context: &Context) -> bool {
    context.improvement.measured.get().is_some()
}

fn is_small(context: &Context) -> bool {
    !context.task.has_time() && solved(context).is_some_and(|it| it.size() < SMALL_TASK_SIZE)
}

fn uniform_cost_share(context: &Context, _: Spent) -> u32 {
    let is_wanted = is_small(context) || context.options.anytime && !context.task.has_time();
    if is_ready(context) && is_wanted { 15 } else { 0 }
}
