//! A plan without flaws, as it leaves a search.

use super::reason::{Dependency, Reason};
use super::times::{Constraint, LinkPoints};
use crate::limits::{Budget, Poller, Stop};
use crate::task::{GroundAtom, ObjectId, OperatorId, Time};
use std::cmp::Reverse;

/// Steps are numbered by their place in `steps`, which need not be a valid order.
#[derive(Clone, Debug, Default)]
pub(crate) struct CompletePlan {
    pub steps: Vec<CompleteStep>,
    /// Pairs of an earlier and a later step. The plan's order is the closure of these and the links.
    pub orderings: Vec<(usize, usize)>,
    pub links: Vec<CompleteLink>,
    pub threats: Vec<ResolvedThreat>,
    /// The placeholder of each object that the plan creates. Their ids follow the task's own.
    pub created: Vec<ObjectId>,
    /// These order nothing.
    pub dependencies: Vec<Dependency>,
    /// Of the constraints, and of the orderings that numbers call for.
    pub reasons: Vec<Reason>,
    /// Set just if the task has time. Only its constraints then order the steps.
    pub times: Option<CompleteTimes>,
}

/// A simple temporal network over the steps of a plan.
#[derive(Clone, Debug)]
pub(crate) struct CompleteTimes {
    /// By step.
    pub durations: Vec<Time>,
    pub constraints: Vec<Constraint>,
    /// The constraints that the others imply only as long as no step overruns its duration.
    pub safeguards: Vec<Constraint>,
    /// By link.
    pub link_points: Vec<LinkPoints>,
    /// How far apart happenings that interfere must be.
    pub epsilon: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct CompleteStep {
    pub operator: OperatorId,
    pub args: Vec<ObjectId>,
}

/// A step of a task with time. An instantaneous action has duration zero.
#[derive(Clone, Debug)]
pub(crate) struct ScheduledStep {
    pub step: CompleteStep,
    pub start: Time,
    pub duration: Time,
}

/// A causal link. `None` is the starting state as a producer, and the goal as a consumer.
#[derive(Clone, Debug)]
pub(crate) struct CompleteLink {
    pub producer: Option<usize>,
    pub consumer: Option<usize>,
    pub positive: bool,
    pub atom: GroundAtom,
}

/// A step that threatened a link, and is ordered before its producer or after its consumer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ResolvedThreat {
    pub step: usize,
    /// An index into the plan's links.
    pub link: usize,
}

impl CompletePlan {
    /// Sets the orderings from all the steps that come `later` than each. Listing those pairs
    /// themselves would take memory by the square of the steps.
    pub fn order_by<Later: Iterator<Item = usize>>(
        &mut self,
        later: impl Fn(usize) -> Later,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut poller = Poller::new(budget);
        let count = |step| poller.tick().map(|()| later(step).count());
        let counts: Vec<_> = (0..self.steps.len()).map(count).collect::<Result<_, _>>()?;
        // By step: the last one that is known to come before it by way of another.
        let mut implied_for = vec![None; self.steps.len()];
        for first in 0..self.steps.len() {
            let mut nearest_first: Vec<_> = later(first).collect();
            nearest_first.sort_by_key(|&step| Reverse(counts[step]));
            let earlier_pairs = self.orderings.len();
            for second in nearest_first {
                poller.tick()?;
                if implied_for[second] != Some(first) {
                    later(second).for_each(|step| implied_for[step] = Some(first));
                    budget.reserve(&mut self.orderings, 1)?;
                    self.orderings.push((first, second));
                }
            }
            self.orderings[earlier_pairs..].sort_unstable();
        }
        Ok(())
    }

    /// Keeps a threat if one of the orderings that [`Self::order_by`] set stands for its sake.
    pub fn note(&mut self, threat: ResolvedThreat) {
        let CompleteLink { producer, consumer, .. } = self.links[threat.link];
        let demoted = producer.map(|producer| (threat.step, producer));
        let promoted = consumer.map(|consumer| (consumer, threat.step));
        if demoted.iter().chain(&promoted).any(|it| self.orderings.binary_search(it).is_ok()) {
            self.threats.push(threat);
        }
    }
}
