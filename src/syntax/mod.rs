//! Text to task: s-expressions with spans, PDDL, UCPOP's language and diagnostics.
//!
//! A [`Source`] is decoded text. `parser` turns it into trees that remember their place, and `pddl`
//! checks those and interns them as a task; `ucpop` first rewrites its trees as PDDL's. On the way,
//! what goes wrong is a cheap `note::Note`, and the [`Reader`] gives it its line and column as a
//! [`Diagnostic`].

mod builder;
mod diagnostic;
pub(crate) mod examples;
mod facts;
mod lexer;
mod limits;
mod note;
mod outline;
mod parentheses;
mod parser;
mod pddl;
mod reader;
mod sexp;
mod source;
mod spelling;
#[cfg(test)]
mod tests;
mod ucpop;

pub use builder::TaskBuilder;
pub(crate) use diagnostic::ReadError;
pub use diagnostic::{Diagnostic, DiagnosticKind};
pub(crate) use lexer::{Language, Lexer, Token};
pub(crate) use outline::{Outline, Passage, Place};
pub(crate) use pddl::require_cost_values;
pub use reader::Reader;
pub use source::Source;
pub(crate) use spelling::unknown_name;
