//! A finished plan, which owns its names and outlives its task.

use super::order::{Order, depths};
use crate::task::{list, signed};
use std::fmt::{self, Display, Formatter};

/// A partial order takes a bit for each pair of steps, so a plan that is read has a limit.
pub(super) const MOST_UNORDERED_STEPS: usize = 20_000;

/// A partial-order plan: steps, the orderings between them, and the causal links that say what
/// each step is for.
///
/// Orderings and links refer to a step by its index in [`steps`](Self::steps).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) orderings: Vec<(usize, usize)>,
    pub(super) links: Vec<Link>,
    pub(super) threats: Vec<Threat>,
    pub(super) cost: Option<f64>,
}

/// An action with an object for each parameter. It displays as `(puton c table a)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The number that the step goes by in messages, pictures and JSON. The planner counts from 1.
    pub id: usize,
    /// The name of the action.
    pub action: String,
    /// The names of its objects.
    pub args: Vec<String>,
}

/// A causal link: one step makes a condition true, and it stays true until another uses it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The index of the producer, or `None` for the starting state.
    pub from: Option<usize>,
    /// The index of the consumer, or `None` for the goal.
    pub to: Option<usize>,
    /// What the producer provides.
    pub condition: Literal,
}

/// An atom or its negation. It displays as `(on c a)` or `(not (on c a))`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Literal {
    /// `false` for a negation.
    pub positive: bool,
    /// The name of the predicate.
    pub predicate: String,
    /// The names of its objects.
    pub args: Vec<String>,
}

/// A step that is ordered before a link's producer, or after its consumer, for the link's sake.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Threat {
    pub step: usize,
    pub link: Link,
}

impl Plan {
    /// The steps, in an order in which they can be carried out.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Pairs of an earlier and a later step, none implied by the others. Steps that no chain of
    /// these joins may run in either order.
    pub fn orderings(&self) -> &[(usize, usize)] {
        &self.orderings
    }

    /// The causal links, by consumer.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The final `total-cost`, or the number of steps when the task has no action costs.
    ///
    /// This is `None` when the task gives no value for some step's cost, and for a plan that was
    /// read from text: [`validate`](Self::validate) works that one's out.
    pub fn cost(&self) -> Option<f64> {
        self.cost
    }

    /// Lists the steps by depth, and drops implied orderings and repeated links. A plan with a
    /// cycle stays as it is, for the validator to reject.
    pub(super) fn sorted(mut self) -> Self {
        let Ok(depths) = depths(self.steps.len(), &self.orderings) else { return self };
        let mut steps: Vec<_> = self.steps.into_iter().enumerate().collect();
        steps.sort_by_key(|&(old, _)| depths[old]);
        let mut place = vec![0; steps.len()];
        for (new, &(old, _)) in steps.iter().enumerate() {
            place[old] = new;
        }
        self.steps = steps.into_iter().map(|(_, step)| step).collect();

        for (first, second) in &mut self.orderings {
            (*first, *second) = (place[*first], place[*second]);
        }
        self.orderings = Order::new(place.len(), &self.orderings).into_reduction();

        let threatened = self.threats.iter_mut().map(|threat| {
            threat.step = place[threat.step];
            &mut threat.link
        });
        for link in self.links.iter_mut().chain(threatened) {
            link.from = link.from.map(|step| place[step]);
            link.to = link.to.map(|step| place[step]);
        }
        self.links.sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
        self.links.dedup();
        self
    }

    /// Whether the steps can run only as they are listed.
    pub(crate) fn is_sequential(&self) -> bool {
        self.orderings.iter().copied().eq((1..self.steps.len()).map(|step| (step - 1, step)))
    }

    /// `3 steps, cost 3`.
    pub(crate) fn size(&self, cost: Option<f64>) -> String {
        let (steps, cost) = (self.steps.len(), cost.map(|cost| cost.to_string()));
        let s = if steps == 1 { "" } else { "s" };
        format!("{steps} step{s}, cost {}", cost.as_deref().unwrap_or("unknown"))
    }

    /// `step 2 (puton b c table)`, or `absent` in the place of no step.
    pub(super) fn describe(&self, step: Option<usize>, absent: &str) -> String {
        let step = step.map(|step| &self.steps[step]);
        step.map_or_else(|| absent.to_owned(), |step| format!("step {} {step}", step.id))
    }
}

impl Link {
    fn sort_key(&self) -> impl Ord {
        (self.to.unwrap_or(usize::MAX), self.from, &self.condition)
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&list(&self.action, &self.args))
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&signed(self.positive, list(&self.predicate, &self.args)))
    }
}
