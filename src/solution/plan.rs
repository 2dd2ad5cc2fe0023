//! A finished plan, which owns its names and outlives its task.

use super::reason::{Dependency, Reason};
use super::times::{Schedule, WrittenTimes, checked_epsilon};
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
    pub(super) written: WrittenTimes,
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
    /// The steps, in an order in which they can be carried out. With time, that is the order of
    /// their earliest starts, and they may overlap.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Pairs of an earlier and a later step, none implied by the others. Steps that no chain of
    /// these joins may run in either order. With time, the earlier must end before the later starts,
    /// and the [`schedule`](Self::schedule) may constrain other pairs as well.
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

    /// The plan with another least time between happenings that interfere, for
    /// [`validate`](Self::validate) and [`deorder`](Self::deorder). A plan that zpop made, and its
    /// JSON, have the one that it was made with. Any other has 0.001.
    ///
    /// # Errors
    /// Why the value cannot be used: it must be from 0.000001 to 1000000, in whole millionths.
    pub fn with_epsilon(self, epsilon: f64) -> Result<Self, String> {
        Ok(Self { epsilon: Some(checked_epsilon(epsilon)?), ..self })
    }

    pub(crate) fn with_cost(self, cost: Option<f64>) -> Self {
        Self { cost, ..self }
    }

    /// How far apart happenings that interfere must be.
    pub(crate) fn epsilon(&self) -> Time {
        self.epsilon.unwrap_or(Time::DEFAULT_EPSILON)
    }

    /// The value of the task's metric. Without one, it is the makespan if the task has time, or
    /// else the final `total-cost`, or the number of steps when the task has no action costs.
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

    /// Whether the steps can run only as they are listed.
    pub(crate) fn is_sequential(&self) -> bool {
        self.orderings.iter().copied().eq((1..self.steps.len()).map(|step| (step - 1, step)))
    }

    /// Whether its steps are ordered by nothing but the times that a plan file gives them.
    pub(crate) fn is_timetable(&self) -> bool {
        !self.written.0.is_empty() && self.orderings.is_empty() && self.happenings.is_empty()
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
