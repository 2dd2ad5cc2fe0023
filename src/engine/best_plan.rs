//! The best plan of a run so far, and who hears of it.

use super::FoundBy;
use crate::solution::{CompletePlan, CompleteStep, Plan};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::sync::Arc;

/// A plan that has been checked in every order.
#[derive(Clone, Debug)]
pub(crate) struct BestPlan {
    pub plan: Plan,
    pub found_by: FoundBy,
    /// By the run's [`Objective`](super::Objective).
    pub value: Option<f64>,
    /// Its steps in an order that it allows, as near to that of its search as can be. The plan of a
    /// task with time has its schedule in `plan`.
    pub sequence: Vec<CompleteStep>,
}

/// Is called with each plan that is better than all before it, one call at a time.
#[derive(Clone)]
pub(crate) struct PlanListener(pub Arc<dyn Fn(&BestPlan) + Send + Sync>);

impl fmt::Debug for PlanListener {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("PlanListener")
    }
}

/// Always takes the first step, as they are listed, that waits for no other.
pub(super) fn sequence_of(plan: &CompletePlan) -> Vec<CompleteStep> {
    let linked = plan.links.iter().filter_map(|link| link.producer.zip(link.consumer));
    let pairs = plan.orderings.iter().copied().chain(linked);
    if plan.times.is_some() || pairs.clone().all(|(earlier, later)| earlier < later) {
        return plan.steps.clone();
    }
    let (mut pairs, mut waits_for) = (Vec::from_iter(pairs), vec![0; plan.steps.len()]);
    pairs.sort_unstable();
    pairs.iter().for_each(|&(_, later)| waits_for[later] += 1);
    let mut ready: BinaryHeap<_> =
        (0..plan.steps.len()).filter(|&step| waits_for[step] == 0).map(Reverse).collect();
    let mut sequence = Vec::with_capacity(plan.steps.len());
    while let Some(Reverse(step)) = ready.pop() {
        sequence.push(plan.steps[step].clone());
        let first = pairs.partition_point(|&(earlier, _)| earlier < step);
        for &(_, later) in pairs[first..].iter().take_while(|&&(earlier, _)| earlier == step) {
            waits_for[later] -= 1;
            ready.extend((waits_for[later] == 0).then_some(Reverse(later)));
        }
    }
    sequence
}
