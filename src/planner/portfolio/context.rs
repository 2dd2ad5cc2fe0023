//! What members start from, and what some of them prepare for others.

use super::improvement::Improvement;
use crate::backward::BackwardTask;
use crate::engine::{Board, Prepared};
use crate::forward::ForwardTask;
use crate::ground::GroundTask;
use crate::limits::Budget;
use crate::planner::{Options, Technique};
use crate::task::Task;
use std::sync::Arc;

pub(super) struct Context<'a> {
    pub task: &'a Task,
    pub options: &'a Options,
    pub budget: Budget,
    pub board: &'a Board,
    pub improvement: Improvement,
    pub ground: Prepared<Arc<GroundTask>>,
    pub backward: Prepared<BackwardTask>,
    /// Of a task with time this is the whole view, and those below are the others.
    pub forward: Prepared<ForwardTask>,
    pub overlapping: Prepared<ForwardTask>,
    pub exact: Prepared<ForwardTask>,
    pub relaxed: Prepared<ForwardTask>,
}

impl<'a> Context<'a> {
    pub fn new(task: &'a Task, options: &'a Options, budget: Budget, board: &'a Board) -> Self {
        let (improvement, ground, backward, forward, overlapping, exact, relaxed) =
            Default::default();
        Self {
            task,
            options,
            budget,
            board,
            improvement,
            ground,
            backward,
            forward,
            overlapping,
            exact,
            relaxed,
        }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.options.uses(technique, true)
    }
}
