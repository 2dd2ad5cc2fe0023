//! The invariants that can be tested with a start or an end, as if nothing else happened just then.
//!
//! An invariant need hold only after all that happens at its action's start, and before all that
//! happens at its end. So two starts can give each other their invariants, and two ends can take
//! them away. Apart from such circles, the happenings of one instant can be listed so that each
//! start comes after what it rests on, and each end before what would break it.

use super::usage::for_each_function;
use crate::task::{Condition, Effect, Operator, Task};

/// Actions that are in no circle are weeded out so many times. Any that are left count as in one.
const MOST_ROUNDS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Endpoint {
    Start,
    End,
}

/// What is changed at one endpoint of the actions that may be part of such a circle.
pub(super) struct Circles<'a> {
    task: &'a Task,
    endpoint: Endpoint,
    /// By predicate: whether an atom of it is made false, and true.
    is_set: Vec<[bool; 2]>,
    /// By function.
    is_updated: Vec<bool>,
    is_empty: bool,
}

impl<'a> Circles<'a> {
    pub fn find(task: &'a Task, endpoint: Endpoint) -> Self {
        let mut left: Vec<_> = task.operators.iter().filter(|it| it.durative.is_some()).collect();
        let mut circles = Self::of(&left, task, endpoint);
        for _ in 0..MOST_ROUNDS {
            let before = left.len();
            left.retain(|operator| {
                let mut invariant =
                    operator.durative.iter().flat_map(|it| it.invariant.conjuncts());
                invariant.any(|conjunct| circles.involve(conjunct))
            });
            if left.len() == before {
                break;
            }
            circles = Self::of(&left, task, endpoint);
        }
        circles
    }

    fn of(operators: &[&Operator], task: &'a Task, endpoint: Endpoint) -> Self {
        let mut is_set = vec![[false; 2]; task.predicates.len()];
        let mut is_updated = vec![false; task.numbers.as_ref().map_or(0, |it| it.functions.len())];
        for effect in operators.iter().filter_map(|it| it.effects().nth(endpoint as usize)) {
            effect.for_each_part(&mut |part| match part {
                Effect::Delete(atom) => is_set[atom.predicate.index()][0] = true,
                Effect::Add(atom) => is_set[atom.predicate.index()][1] = true,
                Effect::Update(update) => is_updated[update.fluent.function.index()] = true,
                _ => {}
            });
        }
        Self { task, endpoint, is_set, is_updated, is_empty: operators.is_empty() }
    }

    /// Whether a conjunct of an invariant may hold only because two happenings coincide.
    pub fn involve(&self, conjunct: &Condition) -> bool {
        let is_derived = |predicate| self.task.axioms.is_derived(predicate);
        if let Some((atom, positive)) =
            conjunct.as_literal().filter(|it| !is_derived(it.0.predicate))
        {
            let truth = positive == (self.endpoint == Endpoint::Start);
            return self.is_set[atom.predicate.index()][usize::from(truth)];
        }
        let mut may_change = false;
        conjunct.for_each_atom(&mut |atom, _| {
            may_change |= self.is_set[atom.predicate.index()] != [false; 2]
                || is_derived(atom.predicate) && !self.is_empty;
        });
        for_each_function(conjunct, &mut |function| may_change |= self.is_updated[function]);
        may_change
    }
}
