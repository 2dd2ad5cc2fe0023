//! Writing to a pipe, a terminal or a device whose reader may stall.
//!
//! A run waits for its reader for as long as it has time. Once the time is up or a signal has come,
//! it waits only a moment more. Nothing here takes a lock, so a thread that is stuck in one write
//! holds up no other. All that is for Unix: on Windows a write simply waits.

use super::signals;
use super::system::{self, Sink};
use crate::limits::Stop;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long all readers together may keep a run waiting once it is overdue.
const PATIENCE_MILLISECONDS: i32 = 1000;

/// How long one wait lasts, before the time and the signals are looked at again.
const WAIT_MILLISECONDS: i32 = 50;

static DEADLINE: OnceLock<Instant> = OnceLock::new();
static WAITED_MILLISECONDS: AtomicI32 = AtomicI32::new(0);

pub(super) fn set_deadline(deadline: Instant) {
    _ = DEADLINE.set(deadline);
}

/// Why the run should be over by now, if it should.
pub(super) fn overdue() -> Option<Stop> {
    let is_late = DEADLINE.get().is_some_and(|&deadline| Instant::now() >= deadline);
    signals::stop().or(is_late.then_some(Stop::Time))
}

/// Fails once the run's patience is spent.
fn count_a_wait() -> io::Result<()> {
    let add = || WAITED_MILLISECONDS.fetch_add(WAIT_MILLISECONDS, Relaxed);
    if overdue().is_some() && add() > PATIENCE_MILLISECONDS {
        return Err(io::Error::new(ErrorKind::TimedOut, "its reader has stalled"));
    }
    Ok(())
}

/// Opens a device or a pipe to append to. A named pipe opens only once it has a reader.
pub(super) fn open(path: &Path) -> io::Result<Stream<File>> {
    loop {
        if let Some(file) = system::open_device(path)? {
            return Ok(Stream(file));
        }
        std::thread::sleep(Duration::from_millis(WAIT_MILLISECONDS as u64));
        count_a_wait()?;
    }
}

/// An unbuffered writer that fails with [`ErrorKind::TimedOut`] when the run's patience is spent.
pub(super) struct Stream<F>(pub F);

impl<F: Sink> Stream<F> {
    /// Whether a write would end at once, if only in an error, after waiting this long at most.
    pub fn is_ready_within(&self, milliseconds: i32) -> bool {
        system::is_ready_within(&self.0, milliseconds)
    }
}

impl<F: Sink> Write for Stream<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        while !self.is_ready_within(WAIT_MILLISECONDS) {
            count_a_wait()?;
        }
        system::write(&mut self.0, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes a line to standard error.
pub(super) fn try_note(line: impl Display) -> io::Result<()> {
    // Buffered, so that a short line is one write and does not mix with another process's.
    let mut out = io::BufWriter::with_capacity(system::ONE_WRITE_BYTES, Stream(io::stderr()));
    writeln!(out, "{line}").and_then(|()| out.flush())
}

/// The same. If it fails, there is nowhere left to say so.
pub(super) fn note(line: impl Display) {
    _ = try_note(line);
}

pub(super) fn warn(cause: impl Display) {
    note(format_args!("warning: {cause}"));
}
