//! The values of derived atoms, in three-valued logic.
//!
//! Each stratum takes two least fixed points: of the atoms that are certainly true, and of those
//! that are possibly true. An atom outside the second is certainly false. Where every other fluent
//! is known, the two are one, and this is the usual meaning of stratified axioms.

use super::fluents::{ABBREVIATIONS, Definition, Fluents};
use super::formula::{Fluent, Formula};
use super::numbers::QuantityId;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The derived atoms that have been worked out for one state, or for all that are possible at once.
#[derive(Default)]
pub(super) struct Derived {
    values: RefCell<FxHashMap<Fluent, Option<bool>>>,
    /// In one state, a fluent without a value is an undefined comparison, and derives nothing.
    is_one_state: bool,
}

impl Derived {
    pub fn of_one_state() -> Self {
        Self { is_one_state: true, ..Self::default() }
    }

    /// The value of any fluent. `known` gives those that are not derived, the same on each call.
    pub fn value(
        &self,
        fluent: Fluent,
        fluents: &Fluents,
        known: &impl Fn(Fluent) -> Option<bool>,
    ) -> Option<bool> {
        if !fluents.is_derived(fluent) {
            return known(fluent);
        }
        if !self.values.borrow().contains_key(&fluent) {
            let mut missing = self.missing_for(fluent, fluents);
            missing.sort_by_key(|(_, definition)| definition.stratum);
            for stratum in missing.chunk_by(|a, b| a.1.stratum == b.1.stratum) {
                self.solve(stratum, fluents, known);
            }
        }
        self.values.borrow()[&fluent]
    }

    /// The atoms that a derived one depends on and that have no value yet. They are entered as
    /// false, which is where a least fixed point starts.
    fn missing_for(&self, root: Fluent, fluents: &Fluents) -> Vec<(Fluent, Definition)> {
        let mut values = self.values.borrow_mut();
        let (mut missing, mut pending) = (Vec::new(), vec![root]);
        while let Some(fluent) = pending.pop() {
            if let Some(definition) = fluents.definition(fluent)
                && !values.contains_key(&fluent)
            {
                values.insert(fluent, Some(false));
                definition.body.for_each_fluent(&mut |next| pending.push(next));
                missing.push((fluent, definition));
            }
        }
        missing
    }

    /// Within a stratum a value only rises, from false through doubtful to true, so one pass of
    /// raising finds both fixed points.
    fn solve(
        &self,
        stratum: &[(Fluent, Definition)],
        fluents: &Fluents,
        known: &impl Fn(Fluent) -> Option<bool>,
    ) {
        let is_derived = |fluent| fluents.is_derived(fluent);
        let mut users = FxHashMap::<Fluent, Vec<usize>>::default();
        let mut bodies = Vec::<Formula>::with_capacity(stratum.len());
        for (place, (_, definition)) in stratum.iter().enumerate() {
            let body = definition.body.given(&|it| if is_derived(it) { None } else { known(it) });
            body.for_each_fluent(&mut |used| users.entry(used).or_default().push(place));
            bodies.push(body);
        }
        let mut values = self.values.borrow_mut();
        let mut is_pending = vec![true; stratum.len()];
        let mut pending: std::collections::VecDeque<_> = (0..stratum.len()).rev().collect();
        while let Some(place) = pending.pop_front() {
            is_pending[place] = false;
            let fluent = stratum[place].0;
            let value = bodies[place].value(&|it| values.get(&it).copied().flatten());
            if values.insert(fluent, value) != Some(value) {
                let users = users.get(&fluent).into_iter().flatten();
                pending.extend(users.filter(|&&it| !std::mem::replace(&mut is_pending[it], true)));
            }
        }
        if self.is_one_state && stratum[0].1.stratum != ABBREVIATIONS {
            for (fluent, _) in stratum {
                values.entry(*fluent).and_modify(|value| *value = value.or(Some(false)));
            }
        }
    }
}

impl Fluents<'_> {
    /// A state of a task without time that also knows its derived atoms and its comparisons.
    pub fn closure(
        &self,
        atoms: impl Fn(Fluent) -> bool,
        values: impl Fn(QuantityId) -> Option<f64>,
    ) -> impl Fn(Fluent) -> Option<bool> {
        let derived = Derived::of_one_state();
        let known = move |fluent| match self.quantities().inequality(fluent) {
            Some(inequality) => inequality.value(&values, 0.0),
            None => Some(atoms(fluent)),
        };
        move |fluent| derived.value(fluent, self, &known)
    }
}
