//! A partial-order planner after Gerevini and Schubert, *Accelerating Partial-Order Planners*
//! (JAIR 5, 1996).

// Each module imports only from those above it.
mod limits;

mod task;

mod syntax;

mod analysis;

mod plan;

mod strategy;

mod search;

mod solution;

mod planner;

#[cfg(feature = "cli")]
mod experiment;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use experiment::workbench;
pub use limits::Cancel;
pub use plan::{FlawKind, FlawView, PlanView};
pub use planner::{
    Analysis, Error, Options, Outcome, PartialPlan, Preset, Stats, Status, Technique, analyze,
    solve,
};
pub use search::{Progress, Search};
pub use solution::{Invalid, Link, Literal, Plan, Step, Valid};
pub use strategy::{FlawStrategy, ParseStrategyError, RankExpression};
pub use syntax::{Diagnostic, DiagnosticKind, Reader, Source, TaskBuilder};
pub use task::{Fact, Task};
