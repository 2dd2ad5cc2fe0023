//! What comes of trying to prove a condition.

use super::history::AtomValue;

/// A place in the table of derived atoms.
pub(super) type DerivedId = usize;

/// How long all of a support has been true. Less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Since {
    /// No step could make it false.
    Always,
    Start,
    Step(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Truth {
    /// Only with this answer does anything stay in the evaluator's support.
    Holds(Since),
    Fails,
    /// It depends on a variable that is not bound, or a derived atom that is not worked out, yet.
    Open,
}

/// One of the things that a condition rests on.
#[derive(Clone, Copy)]
pub(super) enum Premise {
    /// A literal that needs a protected link.
    Fluent(AtomValue),
    /// A literal that no step could make false. Its link is only there to be read.
    Constant(AtomValue),
    /// The value that a derived atom has, which has reasons of its own.
    Derived(DerivedId),
    /// The evaluator's requirement of this index.
    Numbers(usize),
}
