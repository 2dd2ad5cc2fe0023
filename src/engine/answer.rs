//! How a turn can end.
//!
//! A [`Proof`] and a [`Retirement`] are different types, and nothing converts one into the other:
//! an engine that gave up cannot be mistaken for one that has shown that there is no plan.

use crate::limits::{Abandoned, Stop};
use crate::solution::{CompletePlan, CompleteStep, ScheduledStep};
use std::fmt;

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one for each turn, and none is stored")]
pub(crate) enum Answer {
    /// The turn is over, and the engine can go on.
    Paused,
    /// A plan that has yet to be checked.
    Plan(CompletePlan, FoundBy),
    /// A plan from a forward search. It is deordered once the engines have freed their memory.
    Sequence(Vec<CompleteStep>),
    /// The same for a task with time: a valid schedule, in which steps may wait for no reason.
    Schedule(Vec<ScheduledStep>),
    Proof(Proof),
    /// The engine has nothing more to try. That says nothing about the task.
    Retired(Retirement),
}

impl Answer {
    pub fn has_plan(&self) -> bool {
        !matches!(self, Self::Paused | Self::Proof(_) | Self::Retired(_))
    }
}

/// The kind of search that found a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum FoundBy {
    /// The paper's planner.
    Lifted,
    /// Search in plan space, on the ground task.
    Backward,
    /// Search over states, and then deordering.
    Forward,
}

/// Why a task has no plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// Parameter domains leave the goal no objects. The text names the conditions at fault.
    EmptyDomains(String),
    ContradictoryGoal,
    UnreachableWithoutDeletes,
    MutuallyExclusiveGoals,
    /// Even without deletes, the goal needs a step that fits none of its windows. The text says which.
    OutOfTime(String),
    /// A complete search over the starts and ends of actions has been to this many states.
    NoSchedule(u64),
    /// A complete search has refined every partial plan.
    PlanSpaceExhausted,
    /// A complete search has been to this many states, and no other can lead to the goal.
    StateSpaceExhausted(u64),
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::EmptyDomains(reason) => f.write_str(reason),
            Self::ContradictoryGoal => f.write_str("the goal's own constraints cannot be met"),
            Self::UnreachableWithoutDeletes => {
                f.write_str("the goal is out of reach even if nothing is ever deleted")
            }
            Self::MutuallyExclusiveGoals => {
                f.write_str("no reachable state has all that the goal asks for")
            }
            Self::OutOfTime(step) => {
                write!(
                    f,
                    "the goal cannot be reached in time even if nothing is ever deleted: {step}"
                )
            }
            Self::NoSchedule(states) => {
                write!(
                    f,
                    "no schedule reaches the goal, however its steps overlap; of its states, {states} were tried"
                )
            }
            Self::PlanSpaceExhausted => f.write_str("every partial plan leads to a dead end"),
            Self::StateSpaceExhausted(states) => {
                write!(f, "the goal holds in no reachable state; {states} were tried")
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Retirement {
    /// It only prepared something for others, and that is ready.
    Finished,
    OutOfMemory,
    /// It cannot take the task, or had to pass part of its search over, for this reason.
    GaveUp(String),
}

impl Retirement {
    /// For a search that has halted with [`crate::search::Halt::Incomplete`].
    pub fn passed_over() -> Self {
        Self::GaveUp("the search ran out of plans, but had to pass some over".into())
    }
}

/// A limit of the run that was reached in a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    /// More plans were generated than the caller allows.
    Plans,
    Budget(Stop),
}

impl From<Stop> for Limit {
    fn from(stop: Stop) -> Self {
        Self::Budget(stop)
    }
}

/// Why a search does not begin.
#[derive(Debug)]
pub(crate) enum NoSearch {
    /// There is no need for one.
    Proved(Proof),
    /// The engine cannot take the task, for this reason.
    Unfit(String),
    Stopped(Stop),
}

impl NoSearch {
    /// What the engine answers in place of searching.
    pub fn answer(self) -> Result<Answer, Limit> {
        match self {
            Self::Proved(proof) => Ok(Answer::Proof(proof)),
            Self::Unfit(reason) => Ok(Answer::Retired(Retirement::GaveUp(reason))),
            Self::Stopped(stop) => Err(stop.into()),
        }
    }
}

impl From<Stop> for NoSearch {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Abandoned> for NoSearch {
    fn from(abandoned: Abandoned) -> Self {
        match abandoned {
            Abandoned::Unfit => Self::Unfit("the task is too large to ground".into()),
            Abandoned::Stopped(stop) => Self::Stopped(stop),
        }
    }
}
