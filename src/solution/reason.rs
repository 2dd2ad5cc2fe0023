//! What a plan says of numbers and time where a causal link cannot.

use super::times::TimePoint;
use crate::task::Time;

/// A step changes a numeric fluent, and a later step or the goal relies on the change.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Dependency {
    /// The index of the step that changes it.
    pub from: usize,
    /// The index of the step that reads it, or `None` for the goal.
    pub to: Option<usize>,
    /// Such as `(fuel truck)`.
    pub fluent: String,
}

/// Why one moment must not come after another. A constraint or an ordering may have several.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reason {
    pub earlier: Moment,
    pub later: Moment,
    pub kind: ReasonKind,
    /// The literal, the comparison or the fluent at stake, as PDDL writes it.
    pub subject: String,
}

/// In a plan without time, a step is at its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Moment {
    Step(TimePoint),
    /// The timed effect of this time, which a step must wait for or beat.
    Timed(Time),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ReasonKind {
    /// The earlier makes a condition of the later true, or adds to a fluent that it needs.
    Supports,
    /// The earlier makes a condition true that the later's step needs `over all`.
    Enables,
    /// The later would undo a condition that the earlier's step needs `over all`.
    Sustains,
    /// The later would undo a condition that the earlier needs.
    Protects,
    /// The earlier would undo a condition that the later provides.
    Precedes,
    /// The earlier changes a fluent that the later reads, for an effect or a duration.
    Feeds,
    /// The later changes a fluent that the earlier reads.
    Overwrites,
    /// One changes an atom or a fluent that the other tests or changes, so they may not coincide.
    Interferes,
    /// A third step needs a condition `over all`, and one reason for it takes over from another.
    Relays,
    /// Their order decides an effect that depends on a condition `over all`.
    Decides,
    /// Both add to a fluent, whose rounding depends on their order.
    Rounds,
    /// It stands in for the very many orderings between the steps that use one atom or fluent.
    Fences,
}
