//! Numeric fluents: their values along the sequence, and the orderings that keep what is read of
//! them true.
//!
//! Increases and decreases commute. A step that reads their fluent is ordered against only as many
//! of them as it takes for its comparison to hold, whichever of the others come before it.

mod course;
mod formula;
mod ordering;
mod range;

pub(super) use course::{Course, CourseId, Courses};
pub(super) use formula::{Calculation, Leeway, Requirement, sources};
pub(super) use ordering::{FluentReading, order};
pub(super) use range::ValueRange;
