//! The partial plan and its refinements.

mod complete;

pub(crate) use complete::{CompleteLink, CompletePlan, CompleteStep, ResolvedThreat};
