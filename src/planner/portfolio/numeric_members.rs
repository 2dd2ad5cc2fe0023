//! The members of the portfolio for a task with numbers or time. All of them search forward.

use super::context::Context;
use super::members::{
    Member, Spent, Started, forward, forward_analysis, goal_agenda_share, grounding, once, ready,
};
use crate::engine::{NoSearch, Prepared};
use crate::forward::{Configuration, ForwardTask, TemporalAnalysis, View, ground_member};
use crate::planner::Technique;

/// A member that waits in line for its first turn, and has no copies.
const fn member(
    share: fn(&Context, Spent) -> u32,
    start: for<'a> fn(&'a Context<'a>, usize) -> Started<'a>,
) -> Member {
    Member { share, first_turn: 0, is_seeded: false, start }
}

pub(super) const NUMERIC_MEMBERS: &[Member] = &[
    member(|it, _| if it.task.has_time() { 0 } else { 100 }, grounding),
    member(|it, _| once(&it.ground, true, 100), forward_analysis),
    member(|it, _| if it.task.has_time() { 100 } else { 0 }, |it, _| analysis(it, View::Whole)),
    member(
        |it, _| with_fluents(it, Technique::Lookahead, 60),
        |it, copy| forward(it, Configuration::MeansEnds, copy),
    ),
    member(
        |it, _| with_fluents(it, Technique::Lookahead, 60),
        |it, copy| forward(it, Configuration::Repetition, copy),
    ),
    Member {
        is_seeded: true,
        ..member(
            |it, _| with_fluents(it, Technique::Forward, 60),
            |it, copy| forward(it, Configuration::Subgoaling, copy),
        )
    },
    member(
        |it, _| with_fluents(it, Technique::Forward, 60),
        |it, copy| forward(it, Configuration::Distance, copy),
    ),
    member(
        |it, _| once(&it.forward, !it.task.timed.is_empty(), 100),
        |it, copy| forward(it, Configuration::Earliest, copy),
    ),
    Member {
        is_seeded: true,
        ..member(
            |it, _| classical(it, Technique::Forward),
            |it, copy| forward(it, Configuration::Alternation, copy),
        )
    },
    member(
        |it, _| classical(it, Technique::Lookahead),
        |it, copy| forward(it, Configuration::Lookahead, copy),
    ),
    member(
        |it, _| classical(it, Technique::Novelty),
        |it, copy| forward(it, Configuration::Width, copy),
    ),
    member(goal_agenda_share, |it, copy| forward(it, Configuration::GoalAgenda, copy)),
    member(
        |it, spent| if is_due(it, spent, OVERLAP_AFTER) { 100 } else { 0 },
        overlapping_analysis,
    ),
    Member {
        is_seeded: true,
        ..member(
            |it, _| overlapping(it, Technique::Forward),
            |it, copy| search(it, View::Overlapping, Configuration::Alternation, copy),
        )
    },
    member(
        |it, _| overlapping(it, Technique::Lookahead),
        |it, _| search(it, View::Overlapping, Configuration::Lookahead, 0),
    ),
    member(
        |it, _| overlapping(it, Technique::GoalAgenda),
        |it, _| search(it, View::Overlapping, Configuration::GoalAgenda, 0),
    ),
    member(
        |it, _| overlapping(it, Technique::Forward),
        |it, _| search(it, View::Overlapping, Configuration::Earliest, 0),
    ),
    member(proof_share, |it, _| analysis(it, View::Relaxed)),
    member(
        |it, _| once(&it.relaxed, true, 6),
        |it, _| search(it, View::Relaxed, Configuration::Alternation, 0),
    ),
    member(
        |it, spent| if it.relaxed.get().is_some() { proof_share(it, spent) } else { 0 },
        |it, _| analysis(it, View::Exact),
    ),
    member(
        |it, _| once(&it.exact, true, 6),
        |it, _| search(it, View::Exact, Configuration::Alternation, 0),
    ),
];

/// The other views of a task with time wait until the run has done this much work, unless the whole
/// view has failed. That is a few milliseconds.
const OVERLAP_AFTER: u64 = 3_000_000;
const PROOFS_AFTER: u64 = 1_000_000;

fn is_due(context: &Context, spent: Spent, work: u64) -> bool {
    let has_waited = context.forward.get().is_some() && spent.total >= work;
    context.task.has_time() && (context.forward.has_failed() || has_waited || spent.is_idle)
}

fn proof_share(context: &Context, spent: Spent) -> u32 {
    if is_due(context, spent, PROOFS_AFTER) && (spent.is_idle || spent.total >= PROOFS_AFTER) {
        10
    } else {
        0
    }
}

fn with_fluents(context: &Context, technique: Technique, share: u32) -> u32 {
    let has_fluents = context.forward.get().is_some_and(ForwardTask::has_fluents);
    if has_fluents && context.uses(technique) { share } else { 0 }
}

/// These take one step towards a comparison to be enough, so they get less where there are any.
fn classical(context: &Context, technique: Technique) -> u32 {
    let share = if with_fluents(context, technique, 1) > 0 { 25 } else { 60 };
    once(&context.forward, context.uses(technique), share)
}

fn overlapping(context: &Context, technique: Technique) -> u32 {
    once(
        &context.overlapping,
        context.uses(technique),
        if context.forward.has_failed() { 60 } else { 15 },
    )
}

fn cell<'a>(context: &'a Context, view: View) -> &'a Prepared<ForwardTask> {
    match view {
        View::Whole => &context.forward,
        View::Overlapping => &context.overlapping,
        View::Exact => &context.exact,
        View::Relaxed => &context.relaxed,
    }
}

fn analysis<'a>(it: &'a Context, view: View) -> Started<'a> {
    let analysis = TemporalAnalysis::new(it.task, view, it.options.gap(), it.budget.clone());
    Ok(Box::new(cell(it, view).by(analysis)))
}

fn overlapping_analysis<'a>(it: &'a Context, _: usize) -> Started<'a> {
    match View::overlap_may_help(it.task) {
        true => analysis(it, View::Overlapping),
        false => Err(NoSearch::Unfit("no action has others run inside it".into())),
    }
}

fn search<'a>(
    it: &'a Context,
    view: View,
    configuration: Configuration,
    copy: usize,
) -> Started<'a> {
    let settings = it.options.forward(&it.budget.with_share(100), copy);
    Ok(Box::new(ground_member(ready(cell(it, view)), configuration, settings, it.board)))
}
