//! Ground numeric expressions, comparisons and updates, and how to bound them over many states.

mod amount;
mod bounds;
mod cut;
mod table;
mod write;

pub(super) use amount::{Amount, Inequality, QuantityId, Slopes};
pub(super) use bounds::Enclosure;
pub(super) use cut::{Shift, extreme_cuts};
pub(super) use table::{GroundTest, Quantities, is_test};
pub(super) use write::{GuardedUpdate, Inapplicable, QuantityWrite};
