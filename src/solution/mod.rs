//! The owned plan that leaves the search, its validator and its renderings.

mod arrange;
mod complete;
mod from_complete;
mod json;
mod network;
mod order;
mod plan;
mod reason;
mod render;
mod sequence;
mod step_sets;
mod times;
mod transcript;
mod validate;
mod words;

pub(crate) use complete::{
    CompleteLink, CompletePlan, CompleteStep, CompleteTimes, ResolvedThreat, ScheduledStep,
};
pub use plan::{Link, Literal, Plan, Step};
pub use reason::Dependency;
pub use times::{Constraint, Point, Schedule, TimePoint, Timing};
pub use validate::{Invalid, Valid};
pub(crate) use {
    json::{FORMAT_VERSION, JsonPlan, JsonTime, serialize_cost},
    reason::{Moment, Reason, ReasonKind},
    render::{Lanes, Picture, PictureForm, escape},
    step_sets::{SharedSets, StepSet},
    times::{LinkPoints, Needed, Produced, checked_epsilon},
    validate::Created,
};
