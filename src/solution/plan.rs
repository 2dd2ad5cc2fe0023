//! A finished plan, which owns its names and outlives its task.

use super::order::{Order, depths};
use super::reason::{Dependency, Reason};
use super::times::Schedule;
use crate::limits::{Budget, Stop};
use crate::solution::ResolvedThreat;
use crate::task::{Time, list, signed};
use std::fmt::{self, Display, Formatter};
use std::ops::Range;

/// A partial-order plan: steps, the orderings between them, and the causal links that say what
/// each step is for.
///
/// Orderings and links refer to a step by its index in [`steps`](Self::steps).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) orderings: Vec<(usize, usize)>,
    pub(super) links: Vec<Link>,
    pub(super) threats: Vec<ResolvedThreat>,
    pub(super) dependencies: Vec<Dependency>,
    pub(super) reasons: Vec<Reason>,
    pub(super) schedule: Option<Schedule>,
    /// How far apart happenings that interfere must be, if not by the default.
    pub(super) epsilon: Option<Time>,
    pub(super) cost: Option<f64>,
    /// How many pairs of steps are ordered, directly or not.
    pub(super) ordered_pairs: u64,
    /// The groups of two steps or more that a plan file puts at one time.
    pub(super) happenings: Vec<Range<usize>>,
    /// Whether the last step may be one that FF has made up. Only the task can tell.
    pub(super) ends_in_ffs_goal_step: bool,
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

    /// Which steps rely on which others' changes to numeric fluents, by the step that relies.
    pub fn dependencies(&self) -> &[Dependency] {
        &self.dependencies
    }

    /// The constraints of a plan with time, and the earliest schedule that meets them.
    pub fn schedule(&self) -> Option<&Schedule> {
        self.schedule.as_ref()
    }

    /// How far apart happenings that interfere must be.
    pub(crate) fn epsilon(&self) -> Time {
        self.epsilon.unwrap_or(Time::DEFAULT_EPSILON)
    }

    /// The final `total-cost`, or the number of steps when the task has no action costs.
    ///
    /// This is `None` for a plan that was read from text: [`validate`](Self::validate) works that
    /// one's out.
    pub fn cost(&self) -> Option<f64> {
        self.cost
    }

    /// The share of pairs of steps that are left unordered: 0 for a sequence, and 1 for a plan with
    /// no orderings or fewer than two steps.
    pub fn flex(&self) -> f64 {
        let steps = self.steps.len() as u64;
        match steps * steps.saturating_sub(1) / 2 {
            0 => 1.0,
            pairs => (pairs - self.ordered_pairs) as f64 / pairs as f64,
        }
    }

    /// Lists the steps by depth, and drops implied orderings and repeated links. A plan with a
    /// cycle keeps its steps and orderings, for the validator to reject.
    pub(super) fn sorted(mut self, budget: &Budget) -> Result<Self, Stop> {
        // The lists below take a few words for each step, ordering and link.
        budget.room_for(64 * self.steps.len() + 32 * (self.orderings.len() + self.links.len()))?;
        let Ok(depths) = depths(self.steps.len(), &self.orderings) else {
            self.sort_links();
            return Ok(self);
        };
        let mut by_depth: Vec<_> = (0..self.steps.len()).collect();
        by_depth.sort_by_key(|&step| depths[step]);
        let place = rearrange(&mut self.steps, &by_depth);

        for (first, second) in &mut self.orderings {
            (*first, *second) = (place[*first], place[*second]);
        }
        let order = Order::new(place.len(), &self.orderings, budget)?;
        self.ordered_pairs = order.ordered_pairs();
        self.orderings = order.into_reduction();

        for link in &mut self.links {
            link.from = link.from.map(|step| place[step]);
            link.to = link.to.map(|step| place[step]);
        }
        let link_place = self.sort_links();
        for threat in &mut self.threats {
            *threat = ResolvedThreat { step: place[threat.step], link: link_place[threat.link] };
        }
        Ok(self)
    }

    /// Sorts the links and drops repeats. Returns where each has gone.
    fn sort_links(&mut self) -> Vec<usize> {
        let mut in_turn: Vec<_> = (0..self.links.len()).collect();
        in_turn.sort_unstable_by_key(|&link| self.links[link].sort_key());
        let mut place = rearrange(&mut self.links, &in_turn);
        let mut distinct = 0;
        for (turn, &old) in in_turn.iter().enumerate() {
            distinct += usize::from(turn > 0 && self.links[turn - 1] != self.links[turn]);
            place[old] = distinct;
        }
        self.links.dedup();
        place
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

/// Puts the items in the order of their indices in `in_turn`, without a copy of them all. Returns
/// where each has gone.
fn rearrange<T>(items: &mut [T], in_turn: &[usize]) -> Vec<usize> {
    let mut place = vec![0; items.len()];
    in_turn.iter().enumerate().for_each(|(new, &old)| place[old] = new);
    let mut bound_for = place.clone();
    for index in 0..items.len() {
        while bound_for[index] != index {
            let target = bound_for[index];
            items.swap(index, target);
            bound_for.swap(index, target);
        }
    }
    place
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
