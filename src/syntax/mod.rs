//! Text to task: s-expressions with spans, PDDL, UCPOP's language and diagnostics.
//!
//! A [`Source`] is decoded text. `sexp` turns it into trees that remember their place, and `pddl`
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
mod pddl;
mod reader;
mod sexp;
mod source;
#[cfg(test)]
mod tests;
mod ucpop;

pub use builder::TaskBuilder;
pub use diagnostic::{Diagnostic, DiagnosticKind};
pub(crate) use lexer::{Language, Lexer, Token};
pub(crate) use note::unknown_name;
pub(crate) use reader::ReadError;
pub use reader::Reader;
pub use source::Source;
