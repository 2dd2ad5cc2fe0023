//! The reader, as a library user meets it.

mod solving;
mod suites;
