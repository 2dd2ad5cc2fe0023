//! From a task to a [`GroundTask`]. `docs/grounding.md` gives the reasons for the design.
//!
//! [`reach`] finds the atoms and the operator instances that are reachable when deletes are
//! ignored. [`instantiate`] turns each instance into an action over [`formula`]s, with the help of
//! [`template`]s, [`numbers`] and [`updates`]. [`relevance`] marks what the goal can depend on, and [`compact`] drops the
//! rest, in place.

mod compact;
mod cost;
mod formula;
mod instantiate;
mod numbers;
mod reach;
mod relevance;
mod template;
mod updates;

use super::GroundTask;
use super::query::QueryTask;
use crate::limits::{Abandoned, WorkMeter};
use crate::task::Task;

impl GroundTask {
    pub async fn in_turns(task: &Task, meter: &mut WorkMeter) -> Result<Self, Abandoned> {
        let task = QueryTask::new(task, meter).await?;
        let reached = reach::reach(&task, meter).await?;
        let mut instantiated = instantiate::instantiate(&task, reached, meter).await?;
        let relevant = relevance::mark(&task, &mut instantiated, meter).await?;
        compact::compact(&task, instantiated, relevant, meter).await
    }

    /// Grounds a task without pausing, within `bound` units of work.
    #[cfg(test)]
    pub fn new(task: &Task, bound: u64, budget: &crate::limits::Budget) -> Result<Self, Abandoned> {
        crate::limits::at_once(Self::in_turns(task, &mut WorkMeter::new(budget, bound)))
    }
}
