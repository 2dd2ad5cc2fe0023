//! Child processes on Unix.

use libc::{c_int, pid_t};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::time::Duration;

pub use std::os::unix::fs::symlink as link_or_copy;

/// The signals by which a user ends a process.
pub const INTERRUPTS: &[i32] = &[libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

/// The signals by which the system does.
pub const KILLS: &[i32] = &[libc::SIGKILL, libc::SIGXCPU, libc::SIGXFSZ];

/// The one among them that cannot be caught.
pub const KILL: i32 = libc::SIGKILL;

pub fn signal_of(status: ExitStatus) -> Option<i32> {
    status.signal()
}

/// Keeps a signal to our own process group from the command.
pub fn set_apart(command: &mut Command) {
    command.process_group(0);
}

pub struct Process {
    id: pid_t,
    signal: c_int,
}

impl Process {
    /// If it `is_asked` to stop, and not killed, it can put its affairs in order.
    pub fn start(command: &mut Command, is_asked: bool) -> io::Result<Self> {
        let signal = if is_asked { libc::SIGTERM } else { KILL };
        end_with_parent(command, signal);
        Ok(Self { id: command.spawn()?.id() as pid_t, signal })
    }

    pub fn stop(&mut self) {
        // SAFETY: `kill` takes no pointer. The id is the child's until we reap it.
        unsafe { libc::kill(self.id, self.signal) };
    }

    /// How it has ended, and its CPU time.
    pub fn wait(self) -> io::Result<(ExitStatus, Duration)> {
        reap(self.id).map(|(_, status, usage)| (status, usage.cpu))
    }
}

/// What a process has used, with the children that it has waited for.
#[derive(Default)]
pub struct ResourceUsage {
    pub cpu: Duration,
    /// Of the largest among them.
    pub peak_memory_bytes: u64,
}

/// Waits for a child, or with -1 for any. `Child::wait` does not tell what it has used.
pub fn reap(child: pid_t) -> io::Result<(pid_t, ExitStatus, ResourceUsage)> {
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
    let time = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let usage = ResourceUsage {
        cpu: time(usage.ru_utime) + time(usage.ru_stime),
        peak_memory_bytes: usage.ru_maxrss as u64 * unit,
    };
    Ok((id, ExitStatus::from_raw(status), usage))
}

/// If we are killed outright, no orphan stays to spoil the times of the runs that resume.
#[cfg(target_os = "linux")]
pub fn end_with_parent(command: &mut Command, signal: c_int) {
    // SAFETY: between fork and exec this makes one system call, and neither allocates nor locks.
    unsafe {
        command.pre_exec(move || {
            libc::prctl(libc::PR_SET_PDEATHSIG, signal as libc::c_ulong);
            Ok(())
        });
    }
}

#[cfg(not(target_os = "linux"))]
pub fn end_with_parent(_: &mut Command, _: c_int) {}
