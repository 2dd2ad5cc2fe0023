//! The partial plan and its refinements.

mod complete;
pub(crate) mod ground;
pub(crate) mod lifted;
mod store;
mod view;

pub(crate) use complete::{CompleteLink, CompletePlan, CompleteStep, ResolvedThreat};
pub(crate) use store::Change;
pub use view::{FlawKind, FlawView, PlanView};
