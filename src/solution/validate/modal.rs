//! What is necessarily true before a step: the modal truth criterion, in three-valued logic.
//!
//! A fluent can have a value before a step only if the start or another step may give it that
//! value, and no step that always writes the fluent must come between the two. Without
//! conditional effects, the converse holds too.
//!
//! Whether an effect happens depends in turn on what is true before its step. So each effect is
//! first taken to do what it does in the listed order, and is put in doubt when the criterion
//! cannot bear that out, until nothing changes. What is left is sound, because the first effect
//! to stray, in any order, would have had only faithful ones before it. Starting from trust and
//! not from doubt is what proves two unordered steps that each confront a threat of the other.

use super::derive::Derived;
use super::drift::{Drift, Drifts};
use super::formula::{Fluent, Formula};
use super::ground::PropositionalPlan;
use super::resolve::Resolved;
use super::setters::Setter;
use crate::limits::Stop;
use crate::solution::order::Order;
use std::cell::RefCell;

/// Whether a write adds and deletes its fluent: always, never, or `None` when in doubt.
#[derive(Clone, Copy, PartialEq)]
struct Behaviour {
    adds: Option<bool>,
    deletes: Option<bool>,
}

impl Behaviour {
    fn may_set(self, value: bool) -> bool {
        if value {
            self.adds != Some(false)
        } else {
            self.adds != Some(true) && self.deletes != Some(false)
        }
    }

    fn always_writes(self) -> bool {
        self.adds == Some(true) || self.deletes == Some(true)
    }
}

/// Where a fluent's value may come from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Start,
    Step(usize),
}

pub(super) struct Modal<'a> {
    pub resolved: &'a Resolved<'a>,
    pub ground: &'a PropositionalPlan<'a>,
    pub order: &'a Order,
    /// By write.
    behaviours: Vec<Behaviour>,
    pub drifts: Drifts<'a>,
    /// The step that was last asked about, and the derived atoms before it.
    derived: RefCell<(usize, Derived)>,
}

impl<'a> Modal<'a> {
    pub fn new(
        resolved: &'a Resolved<'a>,
        ground: &'a PropositionalPlan<'a>,
        order: &'a Order,
    ) -> Result<Self, Stop> {
        let mut behaviours = Vec::with_capacity(ground.writes.len());
        let (mut state, mut drifts) = (ground.start(), Vec::with_capacity(ground.updates.len()));
        for step in 0..order.goal() {
            let before = ground.truth(&state);
            for write in ground.writes_of(step) {
                resolved.tick()?;
                let [adds, deletes] =
                    [&write.adds, &write.deletes].map(|it| Some(it.holds(&before)));
                behaviours.push(Behaviour { adds, deletes });
            }
            for write in ground.updates_of(step) {
                resolved.tick()?;
                let values = |quantity: usize| state.values[quantity];
                drifts.push(match write.result(values(write.quantity), &before, &values, 0.0) {
                    Ok(Some(written)) => {
                        written.shift.map_or(Drift::Set(written.value), Drift::Shift)
                    }
                    Ok(None) => Drift::Idle,
                    Err(_) => Drift::Doubtful,
                });
            }
            drop(before);
            ground.apply(step, &mut state);
        }
        let drifts = Drifts::new(ground, order, drifts);
        let mut modal =
            Self { resolved, ground, order, behaviours, drifts, derived: RefCell::default() };
        while modal.spread_doubt()? {}
        Ok(modal)
    }

    /// Returns whether any behaviour came into doubt.
    fn spread_doubt(&mut self) -> Result<bool, Stop> {
        let mut spread = false;
        self.derived.take();
        for (index, write) in self.ground.updates.iter().enumerate() {
            self.resolved.tick()?;
            let is_unfounded = self.drifts.is_unfounded(index, &|it| self.certain(it, write.step));
            self.drifts.revise(index, is_unfounded);
            spread |= is_unfounded;
        }
        for (index, write) in self.ground.writes.iter().enumerate() {
            self.resolved.tick()?;
            let confirm = |belief: Option<bool>, guard: &Formula| {
                belief.filter(|_| guard.value(&|it| self.certain(it, write.step)) == belief)
            };
            let old = self.behaviours[index];
            let adds = confirm(old.adds, &write.adds);
            self.behaviours[index] =
                Behaviour { adds, deletes: confirm(old.deletes, &write.deletes) };
            spread |= self.behaviours[index] != old;
        }
        Ok(spread)
    }

    /// What is left of a formula once all that is certain before `step` is filled in.
    pub fn doubt(&self, formula: &Formula, step: usize) -> Formula {
        formula.given(&|fluent| self.certain(fluent, step))
    }

    /// The value that a fluent has before `step` in every order, if the criterion finds one.
    fn certain(&self, fluent: Fluent, step: usize) -> Option<bool> {
        let (asked, derived) = &mut *self.derived.borrow_mut();
        if std::mem::replace(asked, step) != step {
            *derived = Derived::default();
        }
        derived.value(fluent, self.ground.fluents, &|fluent| {
            if let Some(inequality) = self.resolved.quantities.inequality(fluent) {
                return self.drifts.certain(&inequality, step);
            }
            [true, false].into_iter().find(|&value| self.origin(fluent, !value, step).is_none())
        })
    }

    pub fn may_set(&self, setter: &Setter, value: bool) -> bool {
        self.behaviours[setter.write].may_set(value)
    }

    /// One origin from which a fluent's value may last until `step`.
    pub fn origin(&self, fluent: Fluent, value: bool, step: usize) -> Option<Origin> {
        let setters = self.ground.setters(fluent, value);
        // A white knight comes after an origin and before the step, and overwrites the fluent.
        let knight_for = |origin: Option<usize>| {
            let from = origin.map_or(0, |origin| origin + 1);
            let others = self.ground.setters(fluent, !value).between(from, step).iter();
            let certain = others.filter(|other| self.behaviours[other.write].always_writes());
            certain.map(|other| other.step).find(|&knight| {
                self.order.precedes(knight, step)
                    && origin.is_none_or(|origin| self.order.precedes(origin, knight))
            })
        };
        let mut knight = None;
        for setter in setters.between(0, step).iter().rev() {
            if !knight.is_some_and(|knight| self.order.precedes(setter.step, knight)) {
                if !self.may_set(setter, value) {
                    continue;
                }
                knight = knight_for(Some(setter.step));
                if knight.is_none() {
                    return Some(Origin::Step(setter.step));
                }
            }
            if setter.follows_all_earlier {
                break;
            }
        }
        let starts_so = self.ground.fluents.start[fluent] == value;
        if starts_so && knight.or_else(|| knight_for(None)).is_none() {
            return Some(Origin::Start);
        }
        let mut unordered = setters.loosely_after(step, self.order);
        unordered.find(|setter| self.may_set(setter, value)).map(|setter| Origin::Step(setter.step))
    }
}
