//! Better plans for a task with numbers or time, by any metric.
//!
//! The [`task`] gets a [`measure`]. [`rounds`] then [`ruin`] and [`repair`] the plan in hand, and
//! [`uniform_cost`] search settles small tasks.

mod measure;
mod repair;
mod rounds;
mod ruin;
mod task;
mod uniform_cost;

pub(crate) use rounds::Rounds;
pub(crate) use task::{MeasuredTask, MetricAnalysis};
pub(crate) use uniform_cost::UniformCost;
