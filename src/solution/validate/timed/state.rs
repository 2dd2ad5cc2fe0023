//! One state of a plan with numbers or time.

use super::snap::{SlotId, Snaps};
use crate::solution::validate::derive::Derived;
use crate::solution::validate::formula::Fluent;
use crate::solution::validate::numbers::{GroundTest, QuantityId, is_test};
use rustc_hash::FxHashMap;

pub(super) struct Situation<'a> {
    pub snaps: &'a Snaps<'a>,
    /// By slot. An atom is 0 or 1.
    slots: Vec<Option<f64>>,
    /// What each test that is made before a step's end has come to so far.
    pub latches: FxHashMap<Fluent, Option<bool>>,
    derived: Derived,
}

impl<'a> Situation<'a> {
    pub fn at_start(snaps: &'a Snaps<'a>) -> Self {
        let count = snaps.slot(snaps.resolved.quantities.start().len());
        let slots = (0..count).map(|slot| snaps.start_of(slot)).collect();
        Self { snaps, slots, latches: FxHashMap::default(), derived: Derived::of_one_state() }
    }

    pub fn slots(&self) -> &[Option<f64>] {
        &self.slots
    }

    pub fn set(&mut self, slot: SlotId, value: f64) {
        self.slots[slot] = Some(value);
        self.derived = Derived::of_one_state();
    }

    pub fn values(&self) -> impl Fn(QuantityId) -> Option<f64> {
        |quantity| self.slots[self.snaps.slot(quantity)]
    }

    /// The value of any fluent, for a step of this duration.
    pub fn truth(&self, duration: f64) -> impl Fn(Fluent) -> Option<bool> {
        let known = move |fluent| {
            if !is_test(fluent) {
                return Some(self.slots[fluent] == Some(1.0));
            }
            match &*self.snaps.resolved.quantities.test(fluent) {
                GroundTest::Compare(inequality) => inequality.value(&self.values(), duration),
                GroundTest::Earlier(..) => self.latches.get(&fluent).copied().unwrap_or(Some(true)),
            }
        };
        move |fluent| self.derived.value(fluent, self.snaps.fluents, &known)
    }
}
