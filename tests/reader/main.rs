//! The reader, as a library user meets it.

mod suites;
