//! Why a search returns, and what it has done by then.

use serde::{Deserialize, Serialize};

use crate::limits::Stop;

/// Why a search has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The space's cursor is at a solution.
    Solved,
    /// The whole tree has been searched, and every branch ends in a dead end.
    Exhausted,
    /// No node is left, but some were passed over. That proves nothing.
    Incomplete,
    /// As many nodes as were asked for have been generated. Only now can the search go on.
    Paused,
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub(crate) struct Statistics {
    /// The root and every child, dead or alive, each time that it is made.
    pub generated: u64,
    /// Nodes expanded, each time. A solution is not one.
    pub explored: u64,
    /// The part of `generated` that had been generated before.
    pub regenerated: u64,
    /// The thresholds that a linear-space search has worked under.
    pub iterations: u64,
    /// Of the nodes that the cursor has expanded, with those that were skipped on the way.
    pub max_depth: u32,
    /// How many nodes had been generated when `bounded` left best-first search.
    pub switched_at: Option<u64>,
}
