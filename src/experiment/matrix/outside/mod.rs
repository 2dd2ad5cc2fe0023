//! Other planners in a suite.
//!
//! An [`OutsidePlanner`] is a command. Each of its runs has a folder of its own and a supervisor,
//! which is another zpop process that holds the planner and its children to the limits. Yet another,
//! `zpop validate`, then judges the plan.

mod attempt;
mod output;
mod planner;
#[cfg(unix)]
mod processes;
#[cfg(unix)]
mod program;
mod supervised;
#[cfg(unix)]
mod supervisor;
#[cfg(windows)]
mod unsupported;
mod verdict;

#[cfg(windows)]
use {unsupported as program, unsupported as supervisor};

pub(super) use attempt::Attempt;
pub(super) use planner::OutsidePlanner;
pub(crate) use supervised::SUPERVISE;
pub(crate) use supervisor::supervise;
