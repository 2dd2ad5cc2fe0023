//! The members of the portfolio for a task with numbers or time. All of them search forward.

use super::context::Context;
use super::members::{
    Member, Spent, Started, forward_analysis, goal_agenda_share, grounding, once, ready,
};
use crate::engine::Prepared;
use crate::forward::{Configuration, ForwardTask, Rounds, TemporalAnalysis, View, ground_member};
use crate::planner::Technique;

use Configuration::*;
use View::{Exact, Overlapping, Relaxed, Whole};

/// A member that waits in line for its first turn.
macro_rules! member {
    ($share:expr, $view:ident, $configuration:ident) => {
        Member {
            is_seeded: matches!($configuration, Alternation | Subgoaling),
            ..member!($share, |it, copy| search(it, $view, $configuration, copy))
        }
    };
    ($share:expr, $start:expr) => {
        Member { share: $share, first_turn: 0, is_seeded: false, start: $start }
    };
}

pub(super) const NUMERIC_MEMBERS: &[Member] = &[
    member!(|it, _| if it.task.has_time() { 0 } else { 100 }, grounding),
    member!(|it, _| once(&it.ground, true, 100), forward_analysis),
    member!(|it, _| if it.task.has_time() { 100 } else { 0 }, |it, _| analysis(it, Whole)),
    member!(|it, _| with_fluents(it, Technique::Lookahead, 50), Whole, MeansEnds),
    member!(|it, _| with_fluents(it, Technique::Lookahead, 40), Whole, Repetition),
    member!(|it, _| with_fluents(it, Technique::Forward, 70), Whole, Balance),
    member!(|it, _| with_fluents(it, Technique::Forward, 40), Whole, Subgoaling),
    member!(|it, _| with_fluents(it, Technique::Forward, 70), Whole, Distance),
    member!(|it, _| once(&it.forward, !it.task.timed.is_empty(), 60), Whole, Earliest),
    Member { is_seeded: true, ..member!(rounds_share, |it, copy| rounds(it, Whole, copy)) },
    member!(|it, _| classical(it, Technique::Forward), Whole, Alternation),
    member!(|it, _| classical(it, Technique::Lookahead), Whole, Lookahead),
    member!(|it, _| classical(it, Technique::Novelty), Whole, Width),
    member!(|it, spent| goal_agenda_share(it, spent).min(100), Whole, GoalAgenda),
    member!(|it, spent| 100 * u32::from(is_due(it, spent, OVERLAP_AFTER)), |it, _| analysis(
        it,
        Overlapping
    )),
    member!(|it, _| overlapping(it, Technique::Forward), Overlapping, Alternation),
    member!(|it, _| overlapping(it, Technique::Lookahead), Overlapping, Lookahead),
    member!(|it, _| overlapping(it, Technique::GoalAgenda), Overlapping, GoalAgenda),
    member!(|it, _| overlapping(it, Technique::Forward), Overlapping, Earliest),
    member!(|it, _| overlapping(it, Technique::Exploration), |it, _| rounds(it, Overlapping, 1)),
    member!(proof_share, |it, _| analysis(it, Relaxed)),
    member!(|it, _| once(&it.relaxed, true, 6), Relaxed, Alternation),
    member!(|it, spent| once(&it.relaxed, true, proof_share(it, spent)), |it, _| analysis(
        it, Exact
    )),
    member!(|it, _| once(&it.exact, true, 6), Exact, Alternation),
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

/// With time its first round gives short makespans, so it joins in at once.
fn rounds_share(context: &Context, _: Spent) -> u32 {
    let share = if context.task.has_time() { 100 } else { 30 };
    once(&context.forward, context.uses(Technique::Exploration), share)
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
        Whole => &context.forward,
        Overlapping => &context.overlapping,
        Exact => &context.exact,
        Relaxed => &context.relaxed,
    }
}

fn analysis<'a>(it: &'a Context, view: View) -> Started<'a> {
    let analysis = TemporalAnalysis::new(it.task, view, it.options.gap(), it.budget.clone());
    Ok(Box::new(cell(it, view).by(analysis)))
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

fn rounds<'a>(it: &'a Context, view: View, copy: usize) -> Started<'a> {
    let settings = it.options.forward(&it.budget.with_share(100), copy);
    Ok(Box::new(Rounds::seeking(it.task, ready(cell(it, view)), settings, it.board)))
}
