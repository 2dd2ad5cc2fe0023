//! The reader, as a library user meets it.

mod axioms;
mod mutations;
mod numbers;
mod solving;
mod suites;
