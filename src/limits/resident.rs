//! How much memory this process holds.

use std::fs::{self, File};
use std::sync::{Arc, OnceLock};

use super::Account;

/// How to make the program's allocator give the system the pages that it keeps for use again.
/// Only the program knows its allocator, so it must say.
pub(crate) static TRIM_ALLOCATOR: OnceLock<fn()> = OnceLock::new();

/// Makes what has been freed stop counting as resident. `false` if there is no way to.
fn return_freed_memory() -> bool {
    TRIM_ALLOCATOR.get().copied().or(system::TRIM).map(|trim| trim()).is_some()
}

/// The resident size of the process, or 0 where the system does not tell.
pub(crate) fn resident_bytes() -> u64 {
    Gauge::of_process().read()
}

/// The greatest resident size so far, or 0 where the system does not tell.
pub(crate) fn peak_resident_bytes() -> u64 {
    // Linux's `getrusage` also counts what the parent held when it forked, so it comes second.
    let high_water_mark = fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    });
    high_water_mark.map_or_else(system::peak, |kibibytes| kibibytes * 1024)
}

/// Reads what counts against a memory limit, with one system call at most and no allocation.
#[derive(Debug)]
pub(super) enum Gauge {
    Resident(Option<File>),
    Charged(Arc<Account>),
}

impl Gauge {
    pub fn of_process() -> Self {
        Self::Resident(File::open("/proc/self/statm").ok())
    }

    pub fn read(&self) -> u64 {
        match self {
            // Without `/proc` the peak stands in, which errs on the safe side.
            Self::Resident(statm) => {
                statm.as_ref().and_then(system::resident).unwrap_or_else(system::peak)
            }
            Self::Charged(account) => account.held(),
        }
    }

    /// Whether the reading is at most `bytes`, if need be once freed memory has been returned.
    pub fn is_within(&self, bytes: u64) -> bool {
        let Self::Charged(account) = self else {
            return self.read() <= bytes || return_freed_memory() && self.read() <= bytes;
        };
        let room = bytes.checked_sub(account.held());
        // An account does not see what the allocator keeps, which must not outgrow the limit either.
        if room.is_some_and(|room| account.take_freed_over(room)) {
            return_freed_memory();
        }
        room.is_some()
    }
}

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::os::unix::fs::FileExt;

    use crate::limits::machine::page_size;

    /// For Rust's default allocator, which is the system's.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` touches only memory that is free.
    pub const TRIM: Option<fn()> = Some(|| _ = unsafe { libc::malloc_trim(0) });
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    pub const TRIM: Option<fn()> = None;

    pub fn resident(statm: &File) -> Option<u64> {
        let mut buffer = [0; 64];
        let length = statm.read_at(&mut buffer, 0).ok()?;
        let digits = buffer[..length].split(|&byte| byte == b' ').nth(1)?;
        Some(str::from_utf8(digits).ok()?.parse::<u64>().ok()? * page_size()?)
    }

    pub fn peak() -> u64 {
        // SAFETY: `rusage` holds only integers, so zeros are a valid value, and `getrusage` writes
        // nowhere but into it.
        let usage = unsafe {
            let mut usage = std::mem::zeroed::<libc::rusage>();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage
        };
        let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
        usage.ru_maxrss as u64 * unit
    }
}

#[cfg(not(unix))]
mod system {
    pub const TRIM: Option<fn()> = None;

    pub fn resident(_: &std::fs::File) -> Option<u64> {
        None
    }

    pub fn peak() -> u64 {
        0
    }
}
