//! The members that improve a plan. Adding one is adding a row to [`IMPROVERS`].
//!
//! Their `Spent` counts from the first plan. A share must be 0 once `Improvement::work_left` is.

use crate::planner::portfolio::members::Member;

pub(super) const IMPROVERS: &[Member] = &[];
