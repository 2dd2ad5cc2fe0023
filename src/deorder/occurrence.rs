//! What happens at one place of the sequence.

use crate::solution::CompleteStep;
use crate::task::{Condition, Effect, ObjectId, Operator, Task, Time, Variable};

/// A step without time, one end of a durative step, or a timed effect.
#[derive(Clone, Copy)]
pub(super) struct Occurrence<'a> {
    pub variables: &'a [Variable],
    pub args: &'a [ObjectId],
    pub condition: &'a Condition,
    pub effect: &'a Effect,
    /// When it happens in the given schedule.
    pub clock: Time,
    /// What `?duration` stands for.
    pub duration: Time,
    /// For the end of a step, the place of its start.
    pub start: Option<usize>,
}

impl<'a> Occurrence<'a> {
    pub fn of_step(task: &'a Task, step: &'a CompleteStep) -> Self {
        Self::of_operator(task.operator(step.operator), &step.args)
    }

    pub fn of_goal(task: &'a Task) -> Self {
        Self::of_operator(&task.goal, &[])
    }

    fn of_operator(operator: &'a Operator, args: &'a [ObjectId]) -> Self {
        Self {
            variables: &operator.variables,
            args,
            condition: &operator.precondition,
            effect: &operator.effect,
            clock: Time::ZERO,
            duration: Time::ZERO,
            start: None,
        }
    }
}

/// Whether the state just before `time` lasts for a while, and is not one between two occurrences
/// that coincide. Only such states are tested by `over all`.
pub(super) fn lasts(occurrences: &[Occurrence], time: usize) -> bool {
    occurrences[time - 1].clock < occurrences[time].clock
}
