//! Runs the steps of a task without numbers in one order.

use super::cost::Sum;
use super::derive::Derived;
use super::fluents::Fluents;
use super::formula::Formula;
use super::instantiate::{GroundEffect, Instance};
use super::resolve::Resolved;
use super::verdict::{CheckFailure, Invalid, Valid};
use crate::limits::Stop;
use crate::task::GroundAtom;
use rustc_hash::FxHashMap;

pub(super) struct Simulation<'a> {
    resolved: &'a Resolved<'a>,
    /// These are laid over the starting state.
    changed: FxHashMap<GroundAtom, bool>,
    /// `None` in a task without axioms.
    pub axioms: Option<&'a Fluents<'a>>,
    /// The same state by fluent, for the axioms.
    by_fluent: Vec<bool>,
    derived: Derived,
}

impl<'a> Simulation<'a> {
    pub fn at_start(resolved: &'a Resolved<'a>, axioms: Option<&'a Fluents<'a>>) -> Self {
        let by_fluent = axioms.map(|fluents| fluents.start.clone()).unwrap_or_default();
        Self {
            resolved,
            changed: FxHashMap::default(),
            axioms,
            by_fluent,
            derived: Derived::default(),
        }
    }

    fn holds(&self, atom: &GroundAtom) -> bool {
        self.changed.get(atom).copied().unwrap_or_else(|| self.resolved.start.contains(atom))
    }

    /// A step as it would run in this state.
    pub fn instance(
        &self,
        step: usize,
    ) -> Instance<'a, impl FnMut(&GroundAtom) -> Result<Formula, Stop>> {
        Instance::of_step(self.resolved, step, |atom: &GroundAtom| match self.axioms {
            Some(fluents) if self.resolved.task.axioms.is_derived(atom.predicate) => {
                let known = |fluent: usize| Some(self.by_fluent[fluent]);
                Ok(fluents.meaning(atom)?.given(&|it| self.derived.value(it, fluents, &known)))
            }
            _ => Ok(Formula::Constant(self.holds(atom))),
        })
    }

    /// Takes a step, or tests the goal, and adds what it costs to `cost`.
    pub fn take(&mut self, step: usize, cost: &mut Sum) -> Result<(), CheckFailure> {
        let plan = self.resolved.plan;
        let place = (step != plan.steps.len()).then_some(step);
        let mut instance = self.instance(step);
        if let Some(condition) = instance.unmet(&self.resolved.steps[step].0.precondition)? {
            let fault = plan.fault(place, format!("needs {condition}, which is false"));
            return Err(Invalid { condition: Some(condition), ..fault }.into());
        }
        let (mut deleted, mut added, mut without_value) = (Vec::new(), Vec::new(), None);
        instance.changes(&mut |_, change| match change {
            GroundEffect::Set(atom, true) => added.push((atom.clone(), true)),
            GroundEffect::Set(atom, false) if self.holds(atom) => {
                deleted.push((atom.clone(), false))
            }
            GroundEffect::Set(_, false) => {}
            GroundEffect::Cost(Ok(more)) => cost.add(more),
            GroundEffect::Cost(Err(term)) => _ = without_value.get_or_insert(term),
            GroundEffect::Update(..) | GroundEffect::Branch => unreachable!("it has no numbers"),
        })?;
        drop(instance);
        if let Some(term) = without_value {
            let why = format!("cannot be taken: its cost {term} has no value");
            return Err(plan.fault(place, why).into());
        }
        // Adds go last, so that they win.
        for (atom, value) in deleted.into_iter().chain(added) {
            self.resolved.tick()?;
            if let Some(fluent) = self.axioms.and_then(|fluents| fluents.id(&atom)) {
                self.by_fluent[fluent] = value;
                self.derived = Derived::default();
            }
            self.changed.insert(atom, value);
        }
        Ok(())
    }

    /// Takes all the steps in an order, and tests the goal.
    pub fn run(mut self, total: &[usize]) -> Result<Valid, CheckFailure> {
        let costs = self.resolved.task.costs.as_ref();
        let mut cost = Sum::default();
        cost.add(costs.map_or(total.len() as f64, |costs| costs.initial));
        for &step in total.iter().chain([&total.len()]) {
            self.take(step, &mut cost)?;
        }
        Ok(Valid { cost: Some(cost.value()) })
    }
}
