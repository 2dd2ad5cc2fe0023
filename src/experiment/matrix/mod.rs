//! Every task of a suite against every strategy.
//!
//! A [`Suite`] lists its [`SuiteRun`]s. The [`Runner`] starts one `zpop solve` or one outside planner
//! for each, and appends a [`Record`] to a [`RunLog`]. [`Results`] gathers the records of any number
//! of logs, and reports.

mod answer;
mod build;
mod checkpoints;
mod child;
mod definitions;
mod gather;
mod keeper;
mod log;
mod measures;
mod outside;
mod plots;
mod quality;
mod record;
mod report;
mod results;
mod runner;
mod shard;
mod spread;
mod strategies;
mod suite;
mod suite_file;
mod sweep;
mod system;
mod task;
mod text;
mod this_program;

pub(crate) use checkpoints::RunCheckpoints;
pub(crate) use keeper::Keeper;
pub(crate) use log::{LatestRecords, RunLog, is_log, is_log_name, logs_beside};
pub(crate) use outside::{SUPERVISE, supervise};
pub(crate) use record::Record;
pub(crate) use results::Results;
pub(crate) use runner::{Event, Runner};
pub(crate) use suite::{Demands, Suite, SuiteRun};
pub(crate) use this_program::ThisProgram;
