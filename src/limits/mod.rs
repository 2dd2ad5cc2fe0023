//! The time and memory that a run may spend, shared by every phase and thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Why a phase gave up before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Memory,
    Interrupted,
}

/// Stops a running search from another thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks every search that holds a clone of this handle to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The limits of one run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub deadline: Option<Instant>,
    /// Resident bytes of the whole process.
    pub memory: Option<u64>,
    pub cancel: Cancel,
}

impl Budget {
    /// Fails once a limit is reached. It reads the clock, so call it every few microseconds of
    /// work at most, and at least every few milliseconds.
    pub fn check(&self) -> Result<(), Stop> {
        if self.cancel.0.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Time);
        }
        Ok(())
    }
}
