//! The owned plan that leaves the search, its validator and its renderings.

mod complete;
mod from_complete;
mod json;
mod order;
mod plan;
mod render;
mod sequence;
mod step_sets;
mod transcript;
mod validate;
mod words;

pub(crate) use complete::{
    CompleteLink, CompletePlan, CompleteStep, ResolvedThreat, ScheduledStep,
};
pub use plan::{Link, Literal, Plan, Step};
pub use validate::{Invalid, Valid};
pub(crate) use {
    json::{FORMAT_VERSION, JsonPlan, serialize_cost},
    render::{Picture, escape},
    validate::Created,
};
