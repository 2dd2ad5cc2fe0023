//! How a command ends.

use super::{signals, stream};
use crate::limits::Stop;
use crate::limits::machine::{OUT_OF_CPU_TIME, REFUSED_MEMORY};
use crate::planner::Status;
use crate::syntax::{Diagnostic, DiagnosticKind};
use std::fmt::{self, Display};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Where they can, these follow Fast Downward's exit codes and the shell's. The guide says where
/// they differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Success = 0,
    InvalidPlan = 1,
    Usage = 2,
    Unsolvable = 11,
    Incomplete = 12,
    MemoryLimit = 22,
    TimeLimit = 23,
    /// A result that could not be written, or a fault in zpop itself.
    Critical = 32,
    BadInput = 33,
    Unsupported = 34,
    Interrupted = 130,
    /// Nobody reads the trace any more.
    ClosedPipe = 141,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Solved => Self::Success,
            Status::Unsolvable => Self::Unsolvable,
            Status::Incomplete | Status::PlanLimit => Self::Incomplete,
            Status::MemoryLimit => Self::MemoryLimit,
            Status::TimeLimit => Self::TimeLimit,
            Status::Interrupted => Self::Interrupted,
        }
    }
}

/// A message for standard error, and the code to end with.
#[derive(Debug)]
pub(super) struct CommandError {
    pub exit: Exit,
    message: String,
}

impl CommandError {
    pub fn new(exit: Exit, cause: impl Display) -> Self {
        Self { exit, message: format!("error: {cause}") }
    }
}

impl Display for CommandError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<Diagnostic> for CommandError {
    fn from(diagnostic: Diagnostic) -> Self {
        let unsupported = diagnostic.kind() == DiagnosticKind::Unsupported;
        let exit = if unsupported { Exit::Unsupported } else { Exit::BadInput };
        Self { exit, message: diagnostic.to_string() }
    }
}

impl From<crate::Error> for CommandError {
    fn from(error: crate::Error) -> Self {
        let exit = match error {
            crate::Error::Unsupported(_) => Exit::Unsupported,
            crate::Error::MemoryLimitTooSmall(_) => Exit::MemoryLimit,
            crate::Error::BadOption(_) => Exit::Usage,
            crate::Error::BadCheckpoint(_) => Exit::BadInput,
            _ => Exit::Critical,
        };
        Self::new(exit, error)
    }
}

impl From<Stop> for CommandError {
    fn from(stop: Stop) -> Self {
        let (status, reason) = as_the_system_has_it(stop.into());
        let cause = reason.unwrap_or(match stop {
            Stop::Time => "the time limit was reached",
            Stop::Memory => "the memory limit was reached",
            Stop::Interrupted => "interrupted",
        });
        Self::new(status.into(), cause)
    }
}

static MEMORY_WAS_REFUSED: AtomicBool = AtomicBool::new(false);

pub(super) fn note_refused_memory() {
    MEMORY_WAS_REFUSED.store(true, Relaxed);
}

/// The true status of a run, and its reason if a limit of the system has ended it. The planner
/// itself sees only a cancellation when the CPU time runs out.
pub(super) fn as_the_system_has_it(status: Status) -> (Status, Option<&'static str>) {
    match status {
        Status::Interrupted | Status::TimeLimit if signals::stop() == Some(Stop::Time) => {
            (Status::TimeLimit, Some(OUT_OF_CPU_TIME))
        }
        Status::MemoryLimit if MEMORY_WAS_REFUSED.load(Relaxed) => (status, Some(REFUSED_MEMORY)),
        _ => (status, None),
    }
}

pub(super) fn finish(result: Result<Exit, CommandError>) -> ! {
    let exit = result.unwrap_or_else(|error| {
        stream::note(&error);
        error.exit
    });
    std::process::exit(exit as i32)
}
