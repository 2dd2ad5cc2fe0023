//! The atoms whose value can differ from one state of a plan to another.
//!
//! They are those that some step may change, and the derived atoms. Each derived atom is defined,
//! when it is first met, by one formula over the others.

use super::formula::{Connective, Fluent, Formula};
use super::instantiate::{GroundEffect, Instance};
use super::numbers::{Quantities, is_test};
use super::resolve::Resolved;
use crate::limits::Stop;
use crate::task::{Effect, GroundAtom};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

/// The stratum of abbreviations, which is above that of every axiom.
pub(super) const ABBREVIATIONS: usize = usize::MAX;

/// A guard with more fluents than this is abbreviated.
const LONGEST_GUARD: usize = 8;

pub(super) struct Fluents<'a> {
    resolved: &'a Resolved<'a>,
    ids: FxHashMap<GroundAtom, Fluent>,
    /// By fluent. The derived atoms are numbered after these.
    pub start: Vec<bool>,
    derived: RefCell<DerivedAtoms>,
}

#[derive(Default)]
struct DerivedAtoms {
    ids: FxHashMap<GroundAtom, Fluent>,
    all: Vec<Definition>,
}

#[derive(Clone)]
pub(super) struct Definition {
    pub stratum: usize,
    pub body: Formula,
}

impl<'a> Fluents<'a> {
    pub fn new(resolved: &'a Resolved<'a>) -> Result<Self, Stop> {
        let task = resolved.task;
        let mut varies = vec![false; task.predicates.len()];
        task.axioms.rules().iter().for_each(|rule| varies[rule.head.index()] = true);
        resolved.for_each_change(&mut |part| {
            if let Effect::Add(atom) | Effect::Delete(atom) = part {
                varies[atom.predicate.index()] = true;
            }
        });
        // Here it matters only whether a guard is plainly false, so one fluent stands for all.
        let roughly = |atom: &GroundAtom| match varies[atom.predicate.index()] {
            true => Ok(Formula::Fluent(0)),
            false => Ok(Formula::Constant(resolved.start.contains(atom))),
        };
        let (ids, derived) = Default::default();
        let mut fluents = Self { resolved, ids, start: Vec::new(), derived };
        let may_coincide = resolved.may_coincide();
        for (step, effect) in resolved.effects() {
            Instance::of_step(resolved, step, roughly).changes_of(effect, &mut |_, change| {
                if let GroundEffect::Set(atom, value) = change
                    && (may_coincide || value != resolved.start.contains(atom))
                {
                    fluents.insert(atom);
                }
            })?;
        }
        resolved.quantities.close();
        // A step may be said to provide what is always so, and then its effect must be known.
        for link in resolved.plan.links.iter().filter(|link| link.from.is_some()) {
            resolved.tick()?;
            let atom = resolved.atom(&link.condition);
            atom.filter(|it| !task.axioms.is_derived(it.predicate))
                .inspect(|it| fluents.insert(it));
        }
        Ok(fluents)
    }

    fn insert(&mut self, atom: &GroundAtom) {
        if !self.ids.contains_key(atom) {
            self.ids.insert(atom.clone(), self.start.len());
            self.start.push(self.resolved.start.contains(atom));
        }
    }

    /// `None` for an atom that is derived or never changes.
    pub fn id(&self, atom: &GroundAtom) -> Option<Fluent> {
        self.ids.get(atom).copied()
    }

    pub fn atoms(&self) -> impl Iterator<Item = (&GroundAtom, Fluent)> {
        self.ids.iter().map(|(atom, &fluent)| (atom, fluent))
    }

    pub fn quantities(&self) -> &'a Quantities {
        &self.resolved.quantities
    }

    pub fn is_derived(&self, fluent: Fluent) -> bool {
        fluent >= self.start.len() && !is_test(fluent)
    }

    /// An atom's fluent, or its value if it never changes.
    pub fn meaning(&self, atom: &GroundAtom) -> Result<Formula, Stop> {
        let mut undefined = Vec::new();
        let meaning = self.look_up(atom, &mut undefined);
        while let Some((fluent, atom)) = undefined.pop() {
            let rules = self.resolved.task.axioms.rules_for(atom.predicate).filter(|rule| {
                let mut parameters = atom.args.iter().zip(&rule.variables);
                parameters.all(|(&object, variable)| self.resolved.has_type(object, variable))
            });
            let body = Connective::Or.try_join(rules.map(|rule| {
                let meaning = |atom: &GroundAtom| Ok(self.look_up(atom, &mut undefined));
                Instance::new(self.resolved, &rule.variables, &atom.args, meaning)
                    .condition(&rule.body)
            }))?;
            self.derived.borrow_mut().all[fluent - self.start.len()].body = body;
        }
        Ok(meaning)
    }

    /// A derived atom that is new is added to `undefined`.
    fn look_up(&self, atom: &GroundAtom, undefined: &mut Vec<(Fluent, GroundAtom)>) -> Formula {
        let Some(stratum) = self.resolved.task.axioms.stratum(atom.predicate) else {
            let constant = || Formula::Constant(self.resolved.start.contains(atom));
            return self.id(atom).map_or_else(constant, Formula::Fluent);
        };
        let DerivedAtoms { ids, all } = &mut *self.derived.borrow_mut();
        Formula::Fluent(ids.get(atom).copied().unwrap_or_else(|| {
            let fluent = self.start.len() + all.len();
            ids.insert(atom.clone(), fluent);
            all.push(Definition { stratum, body: Formula::Constant(false) });
            undefined.push((fluent, atom.clone()));
            fluent
        }))
    }

    /// A long guard as one derived fluent, so that all the effects under it share its evaluation.
    pub fn abbreviated(&self, guard: Formula) -> Formula {
        let mut length = 0;
        guard.for_each_fluent(&mut |_| length += 1);
        if length <= LONGEST_GUARD {
            return guard;
        }
        let all = &mut self.derived.borrow_mut().all;
        all.push(Definition { stratum: ABBREVIATIONS, body: guard });
        Formula::Fluent(self.start.len() + all.len() - 1)
    }

    pub fn unabbreviated(&self, formula: &Formula) -> Formula {
        formula.replacing(&|fluent| {
            self.definition(fluent).filter(|it| it.stratum == ABBREVIATIONS).map(|it| it.body)
        })
    }

    /// `None` for a fluent that is not derived.
    pub fn definition(&self, fluent: Fluent) -> Option<Definition> {
        self.is_derived(fluent)
            .then(|| self.derived.borrow().all[fluent - self.start.len()].clone())
    }

    /// The changing atoms and the tests that a formula depends on directly or through axioms.
    pub fn beneath(&self, formula: &Formula) -> Vec<Fluent> {
        let (mut met, mut seen) = (Vec::new(), FxHashSet::default());
        formula.for_each_fluent(&mut |it| met.extend(seen.insert(it).then_some(it)));
        let mut next = 0;
        while let Some(&fluent) = met.get(next) {
            if let Some(Definition { body, .. }) = self.definition(fluent) {
                body.for_each_fluent(&mut |it| met.extend(seen.insert(it).then_some(it)));
            }
            next += 1;
        }
        met.retain(|&fluent| !self.is_derived(fluent));
        met
    }
}
