//! A child process, watched and timed.

use super::system::{self, Process};
use serde::{Deserialize, Serialize};
use std::io::{self, PipeReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// How much of the end of a stream a [`Tail`] keeps.
const TAIL_BYTES: usize = 16 << 10;

/// How much of that an error's message may take.
const ERROR_BYTES: usize = 2000;

/// A child counts as hung this long after its time limit and a tenth.
const GRACE: Duration = Duration::from_secs(5);

pub(super) struct Finished<T> {
    pub ending: Ending,
    /// What was made of standard output.
    pub stdout: T,
    /// The end of standard error.
    pub stderr: String,
    pub wall: Duration,
    /// User and system time, over all threads.
    pub cpu: Duration,
}

impl<T> Finished<T> {
    /// What zpop has said on standard error, without the warnings that come before an error.
    pub fn error(&self) -> &str {
        let stderr = &self.stderr;
        let end = &stderr[stderr.ceil_char_boundary(stderr.len().saturating_sub(ERROR_BYTES))..];
        &end[end.rfind("error: ").unwrap_or(0)..]
    }
}

#[derive(Clone, Copy, Deserialize, PartialEq, Serialize)]
pub(super) enum Ending {
    Exit(i32),
    Signal(i32),
    /// We killed it, because it outlasted our patience.
    Overdue,
    /// We killed it, because it took too much memory.
    Overgrown,
    /// We killed it, because we were told to stop.
    Cancelled,
}

impl From<ExitStatus> for Ending {
    fn from(status: ExitStatus) -> Self {
        system::signal_of(status).map_or(Self::Exit(status.code().unwrap_or(-1)), Self::Signal)
    }
}

/// How long a child may take, and how it is ended then, or when we end.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub time: Duration,
    /// Whether it is asked to stop, and not killed.
    pub asks: bool,
}

impl Patience {
    /// For a child that keeps this time limit by itself.
    pub fn for_limit(limit: Duration) -> Self {
        Self { time: limit.saturating_add(limit / 10).saturating_add(GRACE), asks: false }
    }
}

/// Runs a command, and keeps all of its standard output.
pub(super) fn run(
    command: Command,
    patience: Patience,
    is_cancelled: &dyn Fn() -> bool,
) -> io::Result<Finished<Vec<u8>>> {
    run_with(command, patience, is_cancelled, |mut stdout| {
        let mut bytes = Vec::new();
        stdout.read_to_end(&mut bytes).map(|_| bytes)
    })
}

/// Runs a command. `read` must read its standard output to the end.
pub(super) fn run_with<T: Send>(
    mut command: Command,
    patience: Patience,
    is_cancelled: &dyn Fn() -> bool,
    read: impl FnOnce(PipeReader) -> io::Result<T> + Send,
) -> io::Result<Finished<T>> {
    let (stdout, stdout_end) = io::pipe()?;
    let (mut stderr, stderr_end) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(stdout_end).stderr(stderr_end);

    thread::scope(move |scope| {
        // The readers start first, so that no child is left running if the system refuses a thread.
        let stderr = thread::Builder::new().spawn_scoped(scope, move || {
            let mut tail = Tail::default();
            _ = io::copy(&mut stderr, &mut tail);
            tail.text()
        })?;
        let (sender, closed) = mpsc::channel();
        thread::Builder::new().spawn_scoped(scope, move || _ = sender.send(read(stdout)))?;
        let started = Instant::now();
        let mut child = Process::start(&mut command, patience.asks)
            .map_err(|error| cannot_run(&command, &error))?;
        // The command holds our copies of the pipes' ends, which would keep them open.
        drop(command);
        let mut killed = None;
        let stdout = loop {
            match closed.recv_timeout(Duration::from_millis(50)) {
                Err(RecvTimeoutError::Timeout) => {}
                received => break received.map_err(|it| io::Error::other(it.to_string()))??,
            }
            let cancelled = is_cancelled();
            if killed.is_none() && (cancelled || started.elapsed() > patience.time) {
                killed = Some(if cancelled { Ending::Cancelled } else { Ending::Overdue });
                child.stop();
            }
        };
        let (status, cpu) = child.wait()?;
        let (ending, wall) = (killed.unwrap_or(status.into()), started.elapsed());
        Ok(Finished { ending, stdout, stderr: stderr.join().unwrap_or_default(), wall, cpu })
    })
}

pub(super) fn cannot_run(command: &Command, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot run {}: {error}", command.get_program().display()))
}

/// The end of a stream of any length.
#[derive(Default)]
pub(super) struct Tail(Vec<u8>);

impl Tail {
    pub fn push(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
        if self.0.len() > 2 * TAIL_BYTES {
            self.0.drain(..self.0.len() - TAIL_BYTES);
        }
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.0[self.0.len().saturating_sub(TAIL_BYTES)..]).into_owned()
    }
}

impl Write for Tail {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
