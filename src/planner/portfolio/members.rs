//! The members of the portfolio. Adding an engine is adding a row to [`MEMBERS`].

use super::context::Context;
use crate::backward::{BackwardAnalysis, CompleteSearch, Stages};
use crate::engine::{Engine, NoSearch, Prepared};
use crate::forward::{
    Configuration, ForwardAnalysis, LiftedConfiguration, ground_member, lifted_member,
};
use crate::ground::Grounder;
use crate::lifted::{self, LiftedMember};
use crate::planner::Technique;

pub(super) struct Member {
    /// Its weight among those that run. At 0 it sits out, as it must until what it needs is ready.
    pub share: fn(&Context, Spent) -> u32,
    /// The work of its first turn, which it gets as soon as it has a share. At 0 it waits in line.
    pub first_turn: u64,
    /// Whether each further thread adds a copy of it that searches differently.
    pub is_seeded: bool,
    /// Makes the engine, given the number of the copy.
    pub start: for<'a> fn(&'a Context<'a>, usize) -> Started<'a>,
}

pub(super) type Started<'a> = Result<Box<dyn Engine + 'a>, NoSearch>;

/// What the run has used so far.
#[derive(Clone, Copy)]
pub(super) struct Spent {
    /// The work of this member, and of all.
    pub own: u64,
    pub total: u64,
    /// Whether some member has retired for want of memory. Those that need no ground task then
    /// join in, as they may need less.
    pub memory: bool,
    /// Whether there has been a time when no member had a share. Those who were waiting for the run
    /// to go on for longer need not wait then.
    pub is_idle: bool,
}

pub(super) const MEMBERS: &[Member] = &[
    Member { share: lifted_share, first_turn: 50_000, is_seeded: false, start: lifted },
    Member { share: grounding_share, first_turn: 100_000, is_seeded: false, start: grounding },
    Member {
        share: |it, _| once(&it.ground, it.uses(Technique::Forward), 100),
        first_turn: 100_000,
        is_seeded: false,
        start: forward_analysis,
    },
    Member {
        share: |it, _| once(&it.forward, true, 60),
        first_turn: 50_000,
        is_seeded: true,
        start: |it, copy| forward(it, Configuration::Alternation, copy),
    },
    Member {
        share: |it, _| once(&it.forward, it.uses(Technique::Lookahead), 60),
        first_turn: 0,
        is_seeded: false,
        start: |it, copy| forward(it, Configuration::Lookahead, copy),
    },
    Member {
        share: |it, _| once(&it.forward, it.uses(Technique::Novelty), 60),
        first_turn: 0,
        is_seeded: false,
        start: |it, copy| forward(it, Configuration::Width, copy),
    },
    Member {
        share: goal_agenda_share,
        first_turn: 0,
        is_seeded: false,
        start: |it, copy| forward(it, Configuration::GoalAgenda, copy),
    },
    Member {
        share: |it, _| once(&it.ground, it.uses(Technique::Backward), 50),
        first_turn: 0,
        is_seeded: false,
        start: backward_analysis,
    },
    Member {
        share: |it, _| {
            once(&it.backward, it.uses(Technique::WholePlans) || !it.uses(Technique::Stages), 6)
        },
        first_turn: 30_000,
        is_seeded: false,
        start: complete_search,
    },
    Member {
        share: |it, _| once(&it.backward, it.uses(Technique::Stages), 45),
        first_turn: 100_000,
        is_seeded: true,
        start: stages,
    },
    Member {
        share: |it, spent| lifted_forward_share(it, spent, Technique::Forward),
        first_turn: 1_000_000,
        is_seeded: false,
        start: |it, _| lifted_forward(it, LiftedConfiguration::Lookahead),
    },
    Member {
        share: |it, spent| lifted_forward_share(it, spent, Technique::Novelty),
        first_turn: 1_000_000,
        is_seeded: false,
        start: |it, _| lifted_forward(it, LiftedConfiguration::Width),
    },
];

/// A share, for a member that is wanted, once what it needs is ready.
pub(super) fn once<T>(needed: &Prepared<T>, is_wanted: bool, share: u32) -> u32 {
    if is_wanted && needed.get().is_some() { share } else { 0 }
}

pub(super) fn ready<T>(needed: &Prepared<T>) -> &T {
    needed.get().expect("a member has no share until what it needs is ready")
}

/// On a small task, the paper's planner has this much work before grounding goes on. That is some
/// thousands of plans.
const LIFTED_HEAD_START: u64 = 650_000;

/// Forward search on the lifted task joins in once the run has gone on for this long without a
/// ground task, which is about a sixth of a second. The paper's planner does after a second or so.
const LARGE_GROUNDING: u64 = 50_000_000;
const SLOW_GROUNDING: u64 = 400_000_000;

fn lifted_share(context: &Context, spent: Spent) -> u32 {
    let (is_small, is_ground) = (lifted::is_small(context.task), context.ground.get().is_some());
    let has_backward = context.uses(Technique::Backward)
        && !context.ground.has_failed()
        && !context.backward.has_failed();
    if !has_backward && !can_search_forward(context) {
        100
    } else if !context.uses(Technique::Lifted) {
        0
    } else if is_small && !is_ground && spent.own < LIFTED_HEAD_START {
        100_000
    } else if context.ground.has_failed() {
        40
    } else if is_small
        || spent.own > 0
        || spent.memory
        || !is_ground && spent.total >= SLOW_GROUNDING
    {
        3
    } else {
        0
    }
}

/// Only the paper's planner can create objects.
fn can_search_forward(context: &Context) -> bool {
    context.uses(Technique::Forward) && context.task.placeholders.is_empty()
}

fn grounding_share(context: &Context, _: Spent) -> u32 {
    if context.uses(Technique::Forward) || context.uses(Technique::Backward) { 100 } else { 0 }
}

/// The more goals there are, the more the others pay for looking at all of them in each state. But
/// where goals are not independent, one of its own evaluations can cost as much as several of
/// theirs, so it waits until that is little beside the run so far.
pub(super) fn goal_agenda_share(context: &Context, spent: Spent) -> u32 {
    match context.forward.get().filter(|_| context.uses(Technique::GoalAgenda)) {
        Some(task) if spent.total >= 50 * task.size() => {
            (task.goals().len() / 8).clamp(15, 300) as u32
        }
        _ => 0,
    }
}

fn lifted_forward_share(context: &Context, spent: Spent, technique: Technique) -> u32 {
    let may_start = context.uses(Technique::Lifted) && spent.total >= LARGE_GROUNDING;
    if !can_search_forward(context) || !context.uses(technique) {
        0
    } else if context.ground.has_failed() || context.forward.has_failed() {
        200
    } else if context.ground.get().is_none() && may_start {
        40
    } else if spent.own > 0 || spent.memory {
        15
    } else {
        0
    }
}

// A member's share of memory is a percentage of what is still free.

fn lifted<'a>(it: &'a Context, _: usize) -> Started<'a> {
    let settings = it.options.lifted(&it.budget.with_share(100));
    Ok(Box::new(LiftedMember::new(it.task, settings, it.board)?))
}

pub(super) fn grounding<'a>(it: &'a Context, _: usize) -> Started<'a> {
    Ok(Box::new(it.ground.by(Grounder::new(it.task, it.budget.clone()))))
}

fn backward_analysis<'a>(it: &'a Context, _: usize) -> Started<'a> {
    let settings = it.options.backward(&it.budget.with_share(40));
    Ok(Box::new(it.backward.by(BackwardAnalysis::new(ready(&it.ground).clone(), settings))))
}

fn complete_search<'a>(it: &'a Context, _: usize) -> Started<'a> {
    Ok(Box::new(CompleteSearch::new(it.task, ready(&it.backward), it.board)?))
}

fn stages<'a>(it: &'a Context, copy: usize) -> Started<'a> {
    Ok(Box::new(Stages::new(it.task, ready(&it.backward), copy, it.options.seed, it.board)))
}

pub(super) fn forward_analysis<'a>(it: &'a Context, _: usize) -> Started<'a> {
    Ok(Box::new(it.forward.by(ForwardAnalysis::new(ready(&it.ground).clone(), &it.budget))))
}

fn forward<'a>(it: &'a Context, configuration: Configuration, copy: usize) -> Started<'a> {
    let settings = it.options.forward(&it.budget.with_share(100), copy);
    Ok(Box::new(ground_member(ready(&it.forward), configuration, settings, it.board)))
}

fn lifted_forward<'a>(it: &'a Context, configuration: LiftedConfiguration) -> Started<'a> {
    let settings = it.options.forward(&it.budget.with_share(50), 0);
    Ok(Box::new(lifted_member(it.task, configuration, settings, it.board)?))
}
