//! Runs the steps in one order.

use super::formula::Formula;
use super::instantiate::{Change, Instance};
use super::resolve::Resolved;
use super::{Failure, Invalid, Valid};
use crate::task::GroundAtom;
use rustc_hash::FxHashMap;

impl Resolved<'_> {
    pub fn simulate(&self, total: impl Iterator<Item = usize>) -> Result<Valid, Failure> {
        let goal = self.plan.steps.len();
        let mut cost = Some(self.task.costs.as_ref().map_or(goal as f64, |costs| costs.initial));
        // The state is the starting state with these laid over it.
        let mut changed = FxHashMap::<GroundAtom, bool>::default();
        for step in total.chain([goal]) {
            let mut instance = Instance::new(self, step, |atom: &GroundAtom| {
                let value = changed.get(atom).copied();
                Formula::Constant(value.unwrap_or_else(|| self.start.contains(atom)))
            });
            if let Some(condition) = instance.unmet()? {
                let step = (step != goal).then_some(step);
                let fault = self.plan.fault(step, format!("needs {condition}, which is false"));
                return Err(Invalid { condition: Some(condition), ..fault }.into());
            }
            // Adds go last, so that they win.
            let mut added = Vec::new();
            for (_, change) in instance.changes()? {
                match change {
                    Change::Add(atom) => added.push((atom, true)),
                    Change::Delete(atom) => _ = changed.insert(atom, false),
                    Change::Cost(more) if self.task.costs.is_some() => {
                        cost = cost.zip(more).map(|(cost, more)| cost + more);
                    }
                    Change::Cost(_) => {}
                }
            }
            changed.extend(added);
        }
        Ok(Valid { cost })
    }
}
