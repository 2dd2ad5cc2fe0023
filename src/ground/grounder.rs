//! Grounding in turns.

use super::GroundTask;
use crate::engine::{NoSearch, Preparation, Proof};
use crate::limits::{Abandoned, Budget, Resumable};
use crate::task::Task;
use std::sync::Arc;

pub(crate) struct Grounder<'a>(Resumable<'a, Result<GroundTask, Abandoned>>);

impl<'a> Grounder<'a> {
    pub fn new(task: &'a Task, budget: Budget) -> Self {
        Self(Resumable::new(&budget, |mut meter| async move {
            GroundTask::in_turns(task, &mut meter).await
        }))
    }
}

impl Preparation for Grounder<'_> {
    type Output = Arc<GroundTask>;

    fn advance(&mut self, until: u64) -> Result<Option<Self::Output>, NoSearch> {
        match self.0.resume(until).transpose()? {
            Some(task) if task.goal.is_none() => {
                Err(NoSearch::Proved(Proof::UnreachableWithoutDeletes))
            }
            task => Ok(task.map(Arc::new)),
        }
    }

    fn work(&self) -> u64 {
        self.0.spent()
    }
}
