//! The figures that reports take from a record.

use super::record::Record;
use crate::experiment::report::figures::count;

pub(super) type RecordMeasure = fn(&Record) -> Option<f64>;
/// A measure with its name and the way to print it.
pub(super) type MeasureColumn = (&'static str, RecordMeasure, fn(f64) -> String);

pub(super) const STEPS: RecordMeasure = |record| record.steps.map(|steps| steps as f64);
pub(super) const COST: RecordMeasure = |record| record.cost;
pub(super) const GENERATED: RecordMeasure = |record| record.stat("generated");
pub(super) const EXPLORED: RecordMeasure = |record| record.stat("explored");
pub(super) const CPU: RecordMeasure = |record| Some(record.cpu_seconds);
pub(super) const WALL: RecordMeasure = |record| Some(record.wall_seconds);
pub(super) const MEMORY: RecordMeasure = |record| record.stat("peak_memory_bytes");

pub(super) fn whole(number: f64) -> String {
    count(number.round() as u64)
}
