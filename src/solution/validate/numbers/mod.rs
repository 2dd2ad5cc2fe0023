//! Ground numeric expressions, comparisons and updates, and how to bound them over many states.

mod amount;
mod bounds;
mod cut;
mod table;
mod write;

pub(super) use amount::{Amount, Inequality, Quantity};
pub(super) use bounds::Bounds;
pub(super) use cut::{Shift, extreme_cuts};
pub(super) use table::{Quantities, Test, is_test};
pub(super) use write::{GuardedUpdate, Inapplicable, QuantityWrite};
