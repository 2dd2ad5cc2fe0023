//! A task with time as a task without: one whose steps are whole actions, starts, ends and timed
//! effects. What that leaves out, the timeline puts back.
//!
//! An operator of the result that reads `?duration` keeps one duration constraint, which says what
//! that is. It has no other durative part.

mod compress;
mod durations;
mod forget;
mod regress;
mod renumber;
mod simultaneity;
mod split;
mod usage;

pub(super) use durations::Bounds;
pub(super) use usage::Usage;

use crate::limits::{Abandoned, WorkMeter};
use crate::task::{
    Atom, Axiom, Axioms, Comparator, Condition, DurationConstraint, Durative, Effect, Expression,
    GroundAtom, Operator, OperatorId, PredicateId, Task, Term, TimedEffect, Variable,
};
use compress::{Compressed, compress, hosts_others};
use durations::{has_choice, is_rounded, reads_duration, rounded_both_ways, with_chosen_durations};
use regress::not;
use simultaneity::{Circles, Endpoint};

/// One way to look at a task with time. The first two are for finding plans quickly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// Each action is one step. Most tasks need no more, and their overlap comes from deordering.
    Whole,
    /// Actions that others may have to run inside are split into a start and an end.
    Overlapping,
    /// All actions are split. They may overlap themselves, and happenings may coincide.
    Exact,
    /// All actions are split, and nothing takes time. If this has no plan, the task has none.
    Relaxed,
}

/// What an operator of a translation stands for.
#[derive(Debug)]
pub(super) enum StepRole {
    Instant(OperatorId),
    Whole(OperatorId, Bounds),
    Start(OperatorId, Bounds),
    /// `start` is the translation's operator. `is_last` says that no other copy is running.
    End {
        start: OperatorId,
        bounds: Bounds,
        is_last: bool,
    },
    /// One of the task's timed effects. They come in their order.
    Timed(usize),
    /// Bookkeeping of the relaxed view.
    Aside,
}

pub(super) struct Translation {
    pub view: View,
    pub task: Task,
    /// By operator of `task`.
    pub roles: Vec<StepRole>,
    /// The task's own operators and timed effects, and what they do with each name.
    pub originals: Vec<Operator>,
    pub timed: Vec<TimedEffect>,
    pub usage: Usage,
    /// Derived in a state in which an action runs without its invariant.
    pub broken: PredicateId,
    /// Whether every plan of the task is one of this view too.
    pub is_complete: bool,
}

struct ViewBuilder<'a> {
    view: View,
    source: &'a Task,
    usage: Usage,
    task: Task,
    roles: Vec<StepRole>,
    rules: Vec<Axiom>,
    goals: Vec<Condition>,
    /// Effects that every operator is to have, each with its variables.
    lapses: Vec<(Vec<Variable>, Effect)>,
    broken: Atom,
    /// In the exact view each start deletes it, each end adds it, and the goal asks for it. Grounding
    /// would otherwise drop the end of one copy among several, where that gives nothing else.
    ended: Atom,
    is_complete: bool,
}

impl View {
    /// Whether the task has an action that the overlapping view splits.
    pub(super) fn overlap_may_help(task: &Task) -> bool {
        let usage = Usage::of(task);
        task.operators
            .iter()
            .any(|it| hosts_others(it, task, &usage) || compress(it, task, &usage).is_none())
    }
}

pub(super) async fn translate(
    original: &Task,
    view: View,
    meter: &mut WorkMeter,
) -> Result<Translation, Abandoned> {
    meter.hold(2 * original.bytes_to_copy())?;
    meter.step(original.bytes_to_copy() / 10).await?;
    let mut relaxed = None;
    let source = match view {
        View::Relaxed => {
            let task = relaxed.insert(original.clone());
            forget::forget_memories(task, &Usage::of(original));
            &*task
        }
        _ => original,
    };
    let mut translator = ViewBuilder::new(source, view);
    let circles = matches!(view, View::Exact | View::Relaxed)
        .then(|| [Endpoint::Start, Endpoint::End].map(|endpoint| Circles::find(source, endpoint)));
    for (id, operator) in source.operators.iter().enumerate() {
        let mut size = 0;
        operator.for_each_change(&mut |_| size += 1);
        meter.step(500 + size * (100 + size / 4)).await?;
        if !has_choice(operator) && !is_rounded(operator, &translator.usage) {
            translator.add(id.into(), operator, circles.as_ref());
            continue;
        }
        translator.is_complete = false;
        let chosen = if has_choice(operator) {
            with_chosen_durations(operator, source)
        } else {
            vec![operator.clone()]
        };
        for copy in chosen {
            for copy in rounded_both_ways(copy, &translator.usage) {
                translator.add(id.into(), &copy, circles.as_ref());
            }
        }
    }
    Ok(translator.finish())
}

impl<'a> ViewBuilder<'a> {
    fn new(source: &'a Task, view: View) -> Self {
        let (mut usage, mut task) = (Usage::of(source), source.clone());
        if view == View::Exact {
            // Windows are alternatives, which the fingerprint of a timeline does not tell apart.
            usage.is_window.fill(false);
        }
        task.operators.clear();
        task.timed.clear();
        let [broken, ended] = [":broken", ":ended"]
            .map(|name| Atom { predicate: task.predicates.intern(name), args: Vec::new() });
        Self {
            view,
            source,
            usage,
            roles: Vec::new(),
            lapses: Vec::new(),
            rules: source.axioms.rules().to_vec(),
            goals: vec![std::mem::take(&mut task.goal.precondition)],
            task,
            broken,
            ended,
            is_complete: matches!(view, View::Exact | View::Relaxed),
        }
    }

    fn add(&mut self, id: OperatorId, operator: &Operator, circles: Option<&[Circles; 2]>) {
        if operator.durative.is_none() {
            let parts = (vec![operator.precondition.clone()], vec![operator.effect.clone()]);
            return self.push(operator, parts, None, StepRole::Instant(id));
        }
        let is_split = circles.is_some()
            || self.view == View::Overlapping && hosts_others(operator, self.source, &self.usage);
        match (!is_split).then(|| compress(operator, self.source, &self.usage)).flatten() {
            Some(Compressed { conditions, effect, bounds }) => {
                let duration = bounds.fixed().filter(|_| reads_duration(operator)).cloned();
                self.push(
                    operator,
                    (conditions, vec![effect]),
                    duration.as_ref(),
                    StepRole::Whole(id, bounds),
                );
            }
            None if self.view == View::Whole => {}
            None => self.split(id, operator, circles),
        }
    }

    /// The bounds that can be read at the start, and the others.
    fn bounds(&self, durative: &Durative) -> [Bounds; 2] {
        let mut bounds = <[Bounds; 2]>::default();
        for DurationConstraint { comparator, bound, is_at_end } in &durative.duration {
            bounds[usize::from(*is_at_end && !self.usage.is_static(bound))].add(*comparator, bound);
        }
        bounds
    }

    fn new_atom(&mut self, kind: &str, operator: &Operator, args: Vec<Term>) -> Atom {
        let name = format!(":{kind} {} {}", operator.name, self.task.operators.len());
        Atom { predicate: self.task.predicates.intern(&name), args }
    }

    fn is_window(&self, atom: &Atom) -> bool {
        self.usage.is_window.get(atom.predicate.index()) == Some(&true)
    }

    /// A window's literal stands only as a conjunct, but regression may have put that in a disjunct.
    fn without_windows(&self, condition: &Condition) -> Condition {
        let all = |parts: &[Condition]| parts.iter().map(|it| self.without_windows(it)).collect();
        match condition {
            _ if condition.as_literal().is_some_and(|it| self.is_window(it.0)) => {
                Condition::default()
            }
            Condition::And(parts) => Condition::And(all(parts)),
            Condition::Or(parts) => Condition::Or(all(parts)),
            other => other.clone(),
        }
    }

    /// Adds an operator with the variables of another.
    fn push(
        &mut self,
        like: &Operator,
        (conditions, effects): (Vec<Condition>, Vec<Effect>),
        duration: Option<&Expression>,
        role: StepRole,
    ) {
        let mut operator = Operator {
            name: like.name.clone(),
            variables: like.variables.clone(),
            arity: like.arity,
            precondition: self.without_windows(&Condition::And(conditions)),
            effect: Effect::And(effects),
            durative: None,
        };
        operator.durative = duration.filter(|_| reads_duration(&operator)).map(|bound| {
            let equation = DurationConstraint {
                comparator: Comparator::Equal,
                bound: bound.clone(),
                is_at_end: false,
            };
            Box::new(Durative { duration: vec![equation], ..Durative::default() })
        });
        self.task.operators.push(operator);
        self.roles.push(role);
    }

    /// Makes a step of each timed effect that does more than open and close windows. The goal is
    /// tested after all of them.
    fn add_timed_effects(&mut self) {
        let due = |task: &mut Task| {
            let predicate = task.predicates.intern(&format!(":due {}", task.operators.len()));
            Atom { predicate, args: Vec::new() }
        };
        let mut next: Option<Atom> = None;
        for (index, timed) in self.source.timed.iter().enumerate() {
            let (mut effect, mut is_needed) = (timed.effect.clone(), false);
            effect.for_each_part_mut(&mut |part| match part {
                Effect::Add(atom) | Effect::Delete(atom) if self.is_window(atom) => {
                    *part = Effect::default()
                }
                Effect::And(_) => {}
                _ => is_needed = true,
            });
            if !is_needed {
                continue;
            }
            let this = next.take().unwrap_or_else(|| {
                let first =
                    Atom { predicate: self.task.predicates.intern(":due"), args: Vec::new() };
                self.task.start.push(GroundAtom { predicate: first.predicate, args: Vec::new() });
                first
            });
            let following = next.insert(due(&mut self.task)).clone();
            let effects = vec![effect, Effect::Delete(this.clone()), Effect::Add(following)];
            self.push(
                &Operator::default(),
                (vec![Condition::Atom(this)], effects),
                None,
                StepRole::Timed(index),
            );
        }
        self.goals.extend(next.map(Condition::Atom));
    }

    fn finish(mut self) -> Translation {
        self.add_timed_effects();
        for operator in &mut self.task.operators {
            for (variables, mut lapse) in self.lapses.iter().cloned() {
                renumber::shift_effect(&mut lapse, operator.variables.len());
                operator.variables.extend(variables);
                operator.effect = Effect::And(vec![std::mem::take(&mut operator.effect), lapse]);
            }
        }
        if self.rules.iter().any(|rule| rule.head == self.broken.predicate) {
            self.goals.push(not(Condition::Atom(self.broken.clone())));
        }
        if self.view == View::Exact {
            self.task.start.push(GroundAtom { predicate: self.ended.predicate, args: Vec::new() });
            self.goals.push(Condition::Atom(self.ended.clone()));
        }
        let Self {
            view, source, usage, mut task, roles, rules, goals, broken, is_complete, ..
        } = self;
        task.goal.precondition = Condition::And(goals);
        task.axioms = Axioms::new(rules);
        let (originals, timed) = (source.operators.clone(), source.timed.clone());
        Translation {
            view,
            task,
            roles,
            originals,
            timed,
            usage,
            broken: broken.predicate,
            is_complete,
        }
    }
}
