//! Relaxed reasoning about numbers and time, for the heuristics that count repetitions.
//!
//! The [`graph`] says which actions move which [`target`]s, an [`exploration`] finds the cheapest way
//! to each from a state, and a [`plan`] is read off that. [`balance`] adds what its own steps
//! use up, and [`means_ends`] tries to carry it out.

mod balance;
mod exploration;
mod graph;
mod means_ends;
mod plan;
mod target;

pub(super) use exploration::{SubgoalExploration, TimeWeight};
pub(super) use graph::{Rule, SubgoalGraph};
pub(super) use means_ends::MeansEnds;
pub(super) use plan::SubgoalPlan;
