//! What the Python package needs beyond the public API: each command's work as a call, whose limits
//! cover all of it and count only its own memory. It is no part of that API.

mod call;
mod described;

pub use crate::limits::Metered;
pub use call::{Call, CallError, Text};
pub use described::Described;

use crate::cli;
use crate::experiment::matrix::ThisProgram;
use crate::limits::charging;
use crate::solution::Plan;
use crate::syntax::Source;
use crate::syntax::examples::{EXAMPLES, Example};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// Runs the command line, and ends the process. `launcher` is how `zpop bench` starts it again, and
/// `library` is the file that has the planner.
pub fn command(arguments: Vec<OsString>, launcher: Vec<OsString>, library: PathBuf) -> ! {
    ThisProgram::set(launcher, library);
    cli::run(&arguments)
}

/// Runs the host's own code in the middle of a call, which is not charged for it.
pub fn uncharged<T>(work: impl FnOnce() -> T) -> T {
    charging(None, work)
}

/// The domain and the problem of a bundled example, or else the names that there are.
pub fn example(name: &str) -> Result<[Source; 2], Vec<&'static str>> {
    let names = || EXAMPLES.iter().map(|example| example.name).collect();
    Example::named(name).map(Example::sources).ok_or_else(names)
}

/// A value of `--time-limit`.
pub fn parse_time(text: &str) -> Result<Duration, String> {
    cli::duration(text)
}

/// A value of `--memory-limit`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    cli::size(text)
}

/// The text of `--format popf`.
pub fn popf(plan: &Plan) -> String {
    plan.popf(0.0).to_string()
}
