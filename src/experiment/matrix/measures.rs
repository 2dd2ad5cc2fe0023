//! The figures that reports take from a record.

use super::Record;
use crate::experiment::report::figures::count;

pub(super) type Measure = fn(&Record) -> Option<f64>;
/// A measure with its name and the way to print it.
pub(super) type Column = (&'static str, Measure, fn(f64) -> String);

pub(super) const STEPS: Measure = |record| record.steps.map(|steps| steps as f64);
pub(super) const GENERATED: Measure = |record| record.stat("generated");
pub(super) const EXPLORED: Measure = |record| record.stat("explored");
pub(super) const CPU: Measure = |record| Some(record.cpu_seconds);
pub(super) const WALL: Measure = |record| Some(record.wall_seconds);
pub(super) const MEMORY: Measure = |record| record.stat("peak_memory_bytes");

pub(super) fn whole(number: f64) -> String {
    count(number.round() as u64)
}
