//! What a search comes back with.

use super::diagnosis::Diagnosis;
use crate::engine::{FoundBy, Limit, Stats};
use crate::limits::Stop;
use crate::search::long::{Spent, Subject};
use crate::solution::Plan;
use crate::task::{NeedsAxioms, Task};
use std::fmt;

/// The result of [`solve`](crate::solve).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the search ended.
    pub status: Status,
    /// The plan, if the status is [`Status::Solved`].
    pub plan: Option<Plan>,
    /// Which search found it.
    pub found_by: Option<FoundBy>,
    /// Whether it is proved that no plan is better, by the task's metric or, without one, by its
    /// makespan or its steps.
    pub optimal: bool,
    /// The best [cost](Plan::cost) that any plan could still have, if anything is known of that.
    pub bound: Option<f64>,
    /// Why there is no plan, where the status does not say it all.
    pub reason: Option<String>,
    /// The causes, and repairs that were tried, unless there is a plan or diagnosis is off.
    pub diagnosis: Option<Diagnosis>,
    /// What the search did.
    pub stats: Stats,
    pub(crate) long: LongFacts,
    /// The counted work of the portfolio, up to its first answer.
    pub(crate) work: u64,
}

impl Outcome {
    /// A result that has nothing but its status.
    pub(crate) fn of(status: Status) -> Self {
        Self {
            status,
            plan: None,
            found_by: None,
            optimal: false,
            bound: None,
            reason: None,
            diagnosis: None,
            stats: Stats::default(),
            long: LongFacts::default(),
            work: 0,
        }
    }
}

/// What only a search with threads, a checkpoint or shards has to tell.
#[derive(Clone, Debug, Default)]
pub(crate) struct LongFacts {
    /// Of a shard: what all shards of its search have in common.
    pub subject: Option<Subject>,
    pub top_digest: Option<u64>,
    /// Whether the shard's part is known to hold no plan.
    pub is_exhausted: bool,
    /// What had been spent when the search went on from its checkpoint.
    pub resumed: Option<Spent>,
    /// How many threads there were, if memory had no room for all.
    pub fewer_threads: Option<usize>,
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// A plan was found and checked.
    Solved,
    /// There is no plan: the analysis or a complete search proved it.
    Unsolvable,
    /// The search ran out of plans, but that proves nothing.
    Incomplete,
    /// More plans were generated than allowed.
    PlanLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// The time limit was reached.
    TimeLimit,
    /// The search was cancelled.
    Interrupted,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Solved => "solved",
            Self::Unsolvable => "unsolvable",
            Self::Incomplete => "incomplete",
            Self::PlanLimit => "plan-limit",
            Self::MemoryLimit => "memory-limit",
            Self::TimeLimit => "time-limit",
            Self::Interrupted => "interrupted",
        })
    }
}

impl From<Limit> for Status {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Plans => Self::PlanLimit,
            Limit::Budget(stop) => stop.into(),
        }
    }
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Time => Self::TimeLimit,
            Stop::Memory => Self::MemoryLimit,
            Stop::Interrupted => Self::Interrupted,
        }
    }
}

/// Why a run could give no answer at all.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The process is at its memory limit before any work is done.
    #[error("{0}")]
    MemoryLimitTooSmall(String),
    /// The task has a feature that the chosen preset cannot take.
    #[error("{0}")]
    Unsupported(String),
    /// An option has a value that cannot be used.
    #[error("{0}")]
    BadOption(String),
    /// A checkpoint is damaged, or is of another search. Only the command has checkpoints.
    #[doc(hidden)]
    #[error("{0}")]
    BadCheckpoint(String),
    /// A checkpoint cannot be made.
    #[doc(hidden)]
    #[error("{0}")]
    Unwritable(String),
    /// The validator rejected the plan that the search found, so it is withheld.
    #[error("the plan that was found is invalid, which is a fault in zpop: {0}")]
    InvalidPlan(String),
}

impl From<NeedsAxioms> for Error {
    fn from(feature: NeedsAxioms) -> Self {
        Self::needs_forward_search(feature)
    }
}

impl Error {
    /// Refuses a task with numbers or time, for a run that searches only in plan space.
    pub(crate) fn unless_classical(task: &Task) -> Result<(), Self> {
        task.numeric_or_temporal_feature().map_or(Ok(()), |it| Err(Self::needs_forward_search(it)))
    }

    fn needs_forward_search(feature: impl fmt::Display) -> Self {
        Self::Unsupported(format!(
            "search in plan space cannot take {feature}; the preset `auto` takes them, \
             unless an option leaves out its forward search"
        ))
    }
}
