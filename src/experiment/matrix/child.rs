//! A child process, watched and timed.

use libc::{c_int, pid_t};
use serde::{Deserialize, Serialize};
use std::io::{self, PipeReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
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

/// How long a child may take, and the signal that ends it then, or when we end.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub time: Duration,
    pub signal: c_int,
}

impl Patience {
    /// For a child that keeps this time limit by itself.
    pub fn for_limit(limit: Duration) -> Self {
        Self { time: limit.saturating_add(limit / 10).saturating_add(GRACE), signal: libc::SIGKILL }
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
    end_with_parent(&mut command, patience.signal);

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
        let child = command.spawn().map_err(|error| cannot_run(&command, &error))?.id() as pid_t;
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
                // SAFETY: `kill` takes no pointer. The id is the child's until we reap it.
                unsafe { libc::kill(child, patience.signal) };
            }
        };
        let (_, ending, ResourceUsage { cpu, .. }) = reap(child)?;
        let (ending, wall) = (killed.unwrap_or(ending), started.elapsed());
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

/// What a process has used, with the children that it has waited for.
#[derive(Default)]
pub(super) struct ResourceUsage {
    pub cpu: Duration,
    /// Of the largest among them.
    pub peak_memory_bytes: u64,
}

/// Waits for a child, or with -1 for any. `Child::wait` does not tell what it has used.
pub(super) fn reap(child: pid_t) -> io::Result<(pid_t, Ending, ResourceUsage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is a value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    let id = loop {
        // SAFETY: both pointers are to live locals. We own the child, so nothing else waits for it.
        let id = unsafe { libc::wait4(child, &mut status, 0, &mut usage) };
        match io::Error::last_os_error() {
            _ if id >= 0 => break id,
            error if error.kind() == io::ErrorKind::Interrupted => {}
            error => return Err(error),
        }
    };
    let status = ExitStatus::from_raw(status);
    let signal = Ending::Signal(status.signal().unwrap_or_default());
    let time = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let usage = ResourceUsage {
        cpu: time(usage.ru_utime) + time(usage.ru_stime),
        peak_memory_bytes: usage.ru_maxrss as u64 * unit,
    };
    Ok((id, status.code().map_or(signal, Ending::Exit), usage))
}

/// If we are killed outright, no orphan stays to spoil the times of the runs that resume.
#[cfg(target_os = "linux")]
pub(super) fn end_with_parent(command: &mut Command, signal: c_int) {
    use std::os::unix::process::CommandExt;
    // SAFETY: between fork and exec this makes one system call, and neither allocates nor locks.
    unsafe {
        command.pre_exec(move || {
            libc::prctl(libc::PR_SET_PDEATHSIG, signal as libc::c_ulong);
            Ok(())
        });
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn end_with_parent(_: &mut Command, _: c_int) {}
