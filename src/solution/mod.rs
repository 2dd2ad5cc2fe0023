//! The owned plan that leaves the search, its validator and its renderings.

mod from_complete;
mod order;
mod plan;
mod validate;

pub use plan::{Link, Literal, Plan, Step};
pub use validate::{Invalid, Valid};
