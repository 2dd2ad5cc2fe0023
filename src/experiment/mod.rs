//! Benchmark matrices, generators, profiles and their reports.
