//! Text to task: s-expressions with spans, PDDL, UCPOP's language and diagnostics.
