//! The owned plan that leaves the search, its validator and its renderings.

mod from_complete;
mod json;
mod order;
mod plan;
mod render;
mod sequence;
mod validate;

pub(crate) use json::{FORMAT_VERSION, JsonPlan, serialize_cost};
pub use plan::{Link, Literal, Plan, Step};
pub(crate) use render::Picture;
#[cfg(feature = "cli")]
pub(crate) use render::escape;
pub use validate::{Invalid, Valid};
