//! A durative action as one step, with nothing between its start and its end.

use super::durations::{Bounds, compare};
use super::regress::StartEffects;
use super::usage::{Usage, for_each_function, for_each_set};
use crate::task::{
    Comparator, Condition, DurationConstraint, Durative, Effect, Expression, Operator, Task, Time,
};

pub(super) struct Compressed {
    pub conditions: Vec<Condition>,
    pub effect: Effect,
    pub bounds: Bounds,
}

/// `None` if the action cannot be said as one step.
pub(super) fn compress(operator: &Operator, task: &Task, usage: &Usage) -> Option<Compressed> {
    let none = Durative::default();
    let durative = operator.durative.as_deref().unwrap_or(&none);
    let (mut regression, mut bounds) =
        (StartEffects::new(operator, task, usage), Bounds::default());
    for DurationConstraint { comparator, bound, is_at_end } in &durative.duration {
        bounds.add(
            *comparator,
            &if *is_at_end { regression.expression(bound)? } else { bound.clone() },
        );
    }
    let mut conditions = vec![
        operator.precondition.clone(),
        regression.condition(&durative.invariant)?,
        regression.condition(&durative.end_condition)?,
    ];
    let effect = regression.followed_by(&durative.end_effect)?;
    let least =
        if may_clash_with_itself(operator, durative, task) { Time::TICK } else { Time::ZERO };
    conditions.extend(bounds.conditions([least.to_f64(), Time::LARGEST]));
    conditions.append(&mut regression.assumptions);
    Some(Compressed { conditions, effect, bounds })
}

/// Whether an action's start and end might interfere, so that they cannot be at one instant.
fn may_clash_with_itself(operator: &Operator, durative: &Durative, task: &Task) -> bool {
    let mentions = |condition: &Condition, effect: &Effect, bounds_at_end| {
        let mut mentions = vec![condition.clone()];
        let mut read =
            |it: &Expression| mentions.push(compare(it.clone(), Comparator::Equal, it.clone()));
        durative
            .duration
            .iter()
            .filter(|it| it.is_at_end == bounds_at_end)
            .for_each(|it| read(&it.bound));
        effect.for_each_part(&mut |part| match part {
            Effect::Add(atom) | Effect::Delete(atom) => {
                mentions.push(Condition::Atom(atom.clone()))
            }
            Effect::When(condition, _) => mentions.push(condition.clone()),
            Effect::Update(it) => {
                let fluent = Expression::Function(it.fluent.clone());
                mentions.push(compare(fluent, Comparator::Equal, it.value.clone()));
            }
            _ => {}
        });
        Condition::And(mentions)
    };
    may_change(
        &operator.effect,
        &mentions(&durative.end_condition, &durative.end_effect, true),
        task,
    ) || may_change(
        &durative.end_effect,
        &mentions(&operator.precondition, &operator.effect, false),
        task,
    )
}

/// Whether other steps may have to run while this one does: its start gives something that its end
/// takes back, or its end needs something that its start does not.
pub(super) fn hosts_others(operator: &Operator, task: &Task, usage: &Usage) -> bool {
    let Some(durative) = &operator.durative else { return false };
    let mut lends = false;
    for_each_set(&operator.effect, &mut |given, truth| {
        let is_needed = usage.is_needed[given.predicate.index()][usize::from(truth)];
        for_each_set(&durative.end_effect, &mut |taken, to| {
            lends |= is_needed && taken.predicate == given.predicate && to != truth;
        });
    });
    let earlier = [operator.precondition.conjuncts(), durative.invariant.conjuncts()].concat();
    let waits = durative.end_condition.conjuncts().into_iter().any(|it| {
        let is_window = it.as_literal().is_some_and(|it| usage.is_window[it.0.predicate.index()]);
        !earlier.contains(&it) && !usage.is_constant(it, task) && !is_window
    });
    lends || waits
}

/// Whether an effect may change the truth of a condition, going by predicates and functions alone.
fn may_change(effect: &Effect, condition: &Condition, task: &Task) -> bool {
    let mut may_change = false;
    effect.for_each_part(&mut |part| {
        let (predicate, function) = match part {
            Effect::Add(atom) | Effect::Delete(atom) => (Some(atom.predicate), None),
            Effect::Update(update) => (None, Some(update.fluent.function.index())),
            _ => return,
        };
        condition.for_each_atom(&mut |atom, _| {
            may_change |=
                Some(atom.predicate) == predicate || task.axioms.is_derived(atom.predicate);
        });
        for_each_function(condition, &mut |read| may_change |= Some(read) == function);
    });
    may_change
}
