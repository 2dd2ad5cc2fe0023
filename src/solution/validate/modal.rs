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

use super::formula::{Fluent, Formula};
use super::ground::GroundPlan;
use super::resolve::Meter;
use crate::limits::Stop;
use crate::solution::order::Order;
use fixedbitset::FixedBitSet;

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
    pub ground: &'a GroundPlan,
    pub order: &'a Order,
    pub meter: &'a Meter,
    /// By write.
    behaviours: Vec<Behaviour>,
}

impl<'a> Modal<'a> {
    pub fn new(ground: &'a GroundPlan, order: &'a Order, meter: &'a Meter) -> Result<Self, Stop> {
        let mut behaviours = Vec::with_capacity(ground.writes.len());
        let mut state = ground.start.clone();
        for step in 0..order.goal() {
            meter.tick()?;
            let happens = |guard: &Formula| Some(guard.holds(|fluent| state[fluent]));
            let writes = ground.writes_of(step).iter();
            behaviours.extend(writes.map(|write| Behaviour {
                adds: happens(&write.adds),
                deletes: happens(&write.deletes),
            }));
            ground.apply(step, &mut state);
        }
        let mut modal = Self { ground, order, meter, behaviours };
        while modal.spread_doubt()? {}
        Ok(modal)
    }

    /// Returns whether any behaviour came into doubt.
    fn spread_doubt(&mut self) -> Result<bool, Stop> {
        let mut spread = false;
        for (index, write) in self.ground.writes.iter().enumerate() {
            self.meter.tick()?;
            let confirm = |belief: Option<bool>, guard| {
                belief.filter(|&value| self.doubt(guard, write.step).constant() == Some(value))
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
        formula.given(&|fluent| match self.origins(fluent, step) {
            [Some(_), Some(_)] => None,
            [_, truth] => Some(truth.is_some()),
        })
    }

    /// For false and for true, one origin from which that value may last until `step`.
    pub fn origins(&self, fluent: Fluent, step: usize) -> [Option<Origin>; 2] {
        let mut origins = [None; 2];
        let mut overwritten: Option<FixedBitSet> = None;
        for &index in self.ground.writers[fluent].iter().rev() {
            let (writer, behaviour) = (self.ground.writes[index].step, self.behaviours[index]);
            if !self.order.may_precede(writer, step)
                || overwritten.as_ref().is_some_and(|steps| steps.contains(writer))
            {
                continue;
            }
            for value in [false, true].into_iter().filter(|&value| behaviour.may_set(value)) {
                origins[usize::from(value)].get_or_insert(Origin::Step(writer));
            }
            if behaviour.always_writes() && self.order.precedes(writer, step) {
                overwritten.get_or_insert_default().union_with(self.order.before(writer));
            }
        }
        if overwritten.is_none() {
            origins[usize::from(self.ground.start[fluent])].get_or_insert(Origin::Start);
        }
        origins
    }
}
