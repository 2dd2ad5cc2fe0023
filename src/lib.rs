//! A partial-order planner after Gerevini and Schubert, *Accelerating Partial-Order Planners*
//! (JAIR 5, 1996).
//!
//! | to | use |
//! |---|---|
//! | read or build a task | [`Task::parse`], [`Reader`], [`TaskBuilder`] |
//! | find a plan, within limits | [`solve`] and [`Options`]; [`Cancel`] and [`Progress`] from another thread |
//! | walk, check or draw a plan | [`Plan`] |
//! | learn why there is no plan | [`Diagnosis`] |
//! | see parameter domains | [`analyze`] |
//! | refine a plan yourself | [`PartialPlan`] |
//! | plug in a strategy or a fact | [`RankExpression::custom`], [`FlawStrategy::custom`], [`Fact`] |
//!
//! With `default-features = false` the crate leaves out the command line and its dependencies.

// A few hooks serve only the command line. The full build is the one that checks for dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Each module imports only from those above it.
mod named;

mod limits;

mod task;

mod syntax;

mod search;

mod solution;

mod engine;

mod ground;

mod lifted;

mod deorder;

mod backward;

mod forward;

mod planner;

#[cfg(feature = "cli")]
mod experiment;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod host;

pub use engine::{FoundBy, Stats};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use experiment::workbench;
pub use lifted::plan::{
    ConditionView, FlawKind, FlawView, LinkView, PlanView, StepView, TermView, Ways,
};
pub use lifted::strategy::{FlawStrategy, ParseStrategyError, RankExpression};
pub use lifted::{Analysis, PartialPlan, analyze};
pub use limits::Cancel;
pub use planner::{Diagnosis, Error, Options, Outcome, Preset, Status, Technique, solve};
pub use search::{Progress, Search};
pub use solution::{
    Constraint, Dependency, Invalid, Link, Literal, Plan, Point, Schedule, Step, TimePoint, Timing,
    Valid,
};
pub use syntax::{Diagnostic, DiagnosticKind, Reader, Source, TaskBuilder};
pub use task::{Fact, Task};
