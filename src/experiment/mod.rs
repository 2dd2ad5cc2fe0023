//! Benchmark matrices, generators, profiles and their reports.

pub(crate) mod generate;
pub(crate) mod matrix;
pub(crate) mod paper;
pub(crate) mod profile;
pub(crate) mod report;
pub mod workbench;
