//! The partial plan and its refinements.

mod complete;
mod store;

pub(crate) use complete::{CompleteLink, CompletePlan, CompleteStep, ResolvedThreat};
