//! What a check can come to.

use crate::limits::Stop;
use crate::solution::{Plan, Timing};
use std::fmt::{self, Display, Formatter};

/// What is known of a plan that works in every order.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valid {
    /// The cost of the steps in their listed order. It is `None` only if the task's metric has no
    /// value at the end: a step whose cost has none cannot be taken.
    pub cost: Option<f64>,
}

/// Why a plan is not a solution. It displays as a full explanation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invalid {
    /// What is wrong, in a sentence.
    pub reason: String,
    /// The [id](crate::Step::id) of the step at fault, or `None` for the goal.
    pub step: Option<usize>,
    /// The condition that fails, if the fault is in one.
    pub condition: Option<String>,
    /// The ids of all steps in an order that shows the fault, unless the plan has only one.
    pub order: Option<Vec<usize>>,
    /// For a plan with constraints: the id and the times of each step, in a schedule that meets
    /// them and shows the fault.
    pub schedule: Option<Vec<(usize, Timing)>>,
}

impl Display for Invalid {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)?;
        if let Some(order) = &self.order {
            f.write_str(", when the steps run in the order")?;
            order.iter().try_for_each(|id| write!(f, " {id}"))?;
        }
        if let Some(schedule) = &self.schedule {
            f.write_str("; the steps start as follows:")?;
            schedule.iter().try_for_each(|(id, timing)| write!(f, " {id}@{}", timing.start))?;
        }
        Ok(())
    }
}

impl Invalid {
    /// A fault that is no one step's.
    pub(crate) fn of_plan(reason: &str) -> Self {
        Self { reason: reason.into(), step: None, condition: None, order: None, schedule: None }
    }
}

impl std::error::Error for Invalid {}

/// Why a check ended early.
pub(super) enum CheckFailure {
    Invalid(Invalid),
    Stopped(Stop),
}

impl From<Invalid> for CheckFailure {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

impl From<Stop> for CheckFailure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Plan {
    /// A fault of a step or of the goal. `predicate` goes on from its name.
    pub(super) fn fault(&self, step: Option<usize>, predicate: impl Display) -> Invalid {
        Invalid {
            reason: format!("{} {predicate}", self.describe(step, "the goal")),
            step: step.map(|step| self.steps[step].id),
            condition: None,
            order: None,
            schedule: None,
        }
    }

    pub(super) fn in_order(&self, invalid: Invalid, total: &[usize]) -> Invalid {
        let ids = total.iter().map(|&step| self.steps[step].id);
        Invalid { order: (!self.is_sequential()).then(|| ids.collect()), ..invalid }
    }
}

pub(super) fn verdict<T>(checked: Result<T, CheckFailure>) -> Result<Result<T, Invalid>, Stop> {
    match checked {
        Ok(valid) => Ok(Ok(valid)),
        Err(CheckFailure::Invalid(invalid)) => Ok(Err(invalid)),
        Err(CheckFailure::Stopped(stop)) => Err(stop),
    }
}
