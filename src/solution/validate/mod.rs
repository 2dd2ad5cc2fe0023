//! Checks every order of a plan against the task as it was written. Nothing here is shared with
//! the search, so a fault in one does not hide a fault in the other.
//!
//! 1. [`resolve`] looks the plan's names up, and [`simulate`] runs the listed order. That settles
//!    a sequential plan.
//! 2. [`ground`] turns each step into propositions, and [`modal`] finds in polynomial time what
//!    is true before a step in every order. That settles all that causal links can prove.
//! 3. [`counterexample`] decides exactly any condition that is still in doubt.
//! 4. [`links`] puts the plan's causal links to the same two tests.

mod counterexample;
mod formula;
mod ground;
mod instantiate;
mod links;
mod modal;
mod resolve;
mod simulate;

use super::Plan;
use super::order::{Order, depths};
use crate::limits::{Budget, Stop};
use crate::task::Task;
use counterexample::Moment;
use ground::GroundPlan;
use modal::Modal;
use resolve::Resolved;
use std::fmt::{self, Display, Formatter};

/// What is known of a plan that works in every order.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valid {
    /// The cost of the steps in their listed order, or `None` if the task leaves one undefined.
    pub cost: Option<f64>,
}

/// Why a plan is not a solution. It displays as a full explanation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invalid {
    /// What is wrong, in a sentence.
    pub reason: String,
    /// The [id](super::Step::id) of the step at fault, or `None` for the goal.
    pub step: Option<usize>,
    /// The condition that fails, if the fault is in one.
    pub condition: Option<String>,
    /// The ids of all steps in an order that shows the fault, unless the plan has only one.
    pub order: Option<Vec<usize>>,
}

impl Display for Invalid {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)?;
        if let Some(order) = &self.order {
            f.write_str(", when the steps run in the order")?;
            order.iter().try_for_each(|id| write!(f, " {id}"))?;
        }
        Ok(())
    }
}

impl std::error::Error for Invalid {}

/// Why a check ended early.
enum Failure {
    Invalid(Invalid),
    Stopped(Stop),
}

impl From<Invalid> for Failure {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Plan {
    /// Checks that every order of the steps that respects the orderings reaches the goal, and
    /// that every causal link is true in each of them.
    ///
    /// For a given domain, this takes polynomial time for a sequential plan, for a plan whose
    /// conditions all rest on protected links, and for any STRIPS plan. In general the question is
    /// co-NP-complete.
    ///
    /// # Errors
    /// The first fault found, with an order that shows it.
    pub fn validate(&self, task: &Task) -> Result<Valid, Invalid> {
        self.validate_within(task, &Budget::default()).expect("no limit was set")
    }

    pub(crate) fn validate_within(
        &self,
        task: &Task,
        budget: &Budget,
    ) -> Result<Result<Valid, Invalid>, Stop> {
        match self.check(task, budget) {
            Ok(valid) => Ok(Ok(valid)),
            Err(Failure::Invalid(invalid)) => Ok(Err(invalid)),
            Err(Failure::Stopped(stop)) => Err(stop),
        }
    }

    fn check(&self, task: &Task, budget: &Budget) -> Result<Valid, Failure> {
        let steps = self.steps.len();
        if self.orderings.iter().any(|(first, second)| first >= second) {
            let step = depths(steps, &self.orderings).err();
            return Err(self.fault(step, "is ordered before itself by a cycle").into());
        }
        let resolved = Resolved::new(self, task, budget)?;
        let run = |total: &[usize]| match resolved.simulate(total.iter().copied()) {
            Err(Failure::Invalid(invalid)) => Err(self.in_order(invalid, total).into()),
            other => other,
        };
        let valid = run(&Vec::from_iter(0..steps))?;
        if self.is_sequential() && self.links.is_empty() {
            return Ok(valid);
        }

        let order = Order::new(steps, &self.orderings);
        let ground = GroundPlan::new(&resolved)?;
        let modal = Modal::new(&ground, &order, &resolved.meter)?;
        for (step, precondition) in ground.preconditions.iter().enumerate() {
            if let Some(total) = modal.counterexample(precondition, Moment::before(step))? {
                run(&total)?;
                unreachable!("a counterexample falsifies a precondition");
            }
        }
        self.links.iter().try_for_each(|link| links::check(link, &resolved, &modal))?;
        Ok(valid)
    }

    /// A fault of a step or of the goal. `predicate` goes on from its name.
    fn fault(&self, step: Option<usize>, predicate: impl Display) -> Invalid {
        Invalid {
            reason: format!("{} {predicate}", self.describe(step, "the goal")),
            step: step.map(|step| self.steps[step].id),
            condition: None,
            order: None,
        }
    }

    fn in_order(&self, invalid: Invalid, total: &[usize]) -> Invalid {
        let ids = total.iter().map(|&step| self.steps[step].id);
        Invalid { order: (!self.is_sequential()).then(|| ids.collect()), ..invalid }
    }
}
