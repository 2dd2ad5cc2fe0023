//! Other planners in a suite.
//!
//! An [`OutsidePlanner`] is a command. Each of its runs has a folder of its own and a supervisor,
//! which is another zpop process that holds the planner and its children to the limits. Yet another,
//! `zpop validate`, then judges the plan.

mod attempt;
mod output;
mod planner;
mod processes;
mod supervisor;
mod verdict;

pub(super) use attempt::Attempt;
pub(super) use planner::OutsidePlanner;
pub(crate) use supervisor::{SUPERVISE, supervise};
