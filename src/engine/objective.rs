//! What makes one plan better than another.

use crate::solution::Plan;
use crate::task::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Objective {
    /// The task has no metric and no time.
    FewestSteps,
    /// The metric or, without one, the makespan.
    LeastCost,
    GreatestCost,
}

impl Objective {
    pub fn of(task: &Task) -> Self {
        let numbers = task.numbers.as_ref().filter(|numbers| !numbers.metric_is_implied);
        let has_metric = task.costs.as_ref().is_some_and(|costs| costs.is_metric);
        match numbers.and_then(|numbers| numbers.metric.as_ref()) {
            Some(metric) if metric.is_maximized => Self::GreatestCost,
            Some(_) => Self::LeastCost,
            None if task.has_time() || has_metric => Self::LeastCost,
            None => Self::FewestSteps,
        }
    }

    /// `None` if the metric has no value at the end of the plan.
    pub fn value(self, plan: &Plan) -> Option<f64> {
        match self {
            Self::FewestSteps => Some(plan.steps().len() as f64),
            Self::LeastCost | Self::GreatestCost => plan.cost(),
        }
    }

    pub fn is_better(self, value: f64, than: f64) -> bool {
        if self == Self::GreatestCost { value > than } else { value < than }
    }

    /// Of two plans with one value the shorter is better. Any value is better than none.
    pub(super) fn prefers(self, plan: &Plan, to: &Plan) -> bool {
        match (self.value(plan), self.value(to)) {
            (new, old) if new == old => plan.steps().len() < to.steps().len(),
            (Some(new), Some(old)) => self.is_better(new, old),
            (new, _) => new.is_some(),
        }
    }
}
