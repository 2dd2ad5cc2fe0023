//! What a task can reach if nothing is ever used up, and why it cannot reach the rest.
//!
//! The engines have relaxations of their own, which keep only what a search needs. This one keeps
//! the task's own formulas, so that it can say which of them fails.

mod deadlines;
mod exploration;
mod intervals;
mod matcher;
mod near_miss;
mod propositions;
mod rules;

pub(super) use exploration::{Firing, RelaxedReach, starting_values};
pub(super) use matcher::bind_terms;
pub(super) use near_miss::{Lack, NearMiss, Shortfall, helpful_changes};
pub(super) use propositions::{Aspect, Assigned, Proposition, Schematic, objects_of};
pub(super) use rules::{CausalRule, EffectScope, Giver};

use super::allowance::{Allowance, Bounded};
use crate::limits::Abandoned;
use crate::task::{Condition, Task};
use rules::RuleBook;

impl<'a> RelaxedReach<'a> {
    /// `goals` are the conjuncts of the task's goal.
    pub fn of(task: &'a Task, goals: &'a [Condition], work: &'a Allowance) -> Bounded<Self> {
        // Where plans can bring in further objects, those of the task prove nothing.
        if !task.placeholders.is_empty() || task.missing_objects.is_some() {
            return Err(Abandoned::Unfit);
        }
        let book = RuleBook::new(task, goals, work)?;
        let timeless = Self::explore(task, book, Default::default(), work)?;
        if task.timed.is_empty() {
            return Ok(timeless);
        }
        match deadlines::too_late(&timeless)? {
            late if late.is_empty() => Ok(timeless),
            late => Self::explore(task, timeless.book, late, work),
        }
    }
}
