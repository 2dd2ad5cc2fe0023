//! Which plan next, and which flaw next.
