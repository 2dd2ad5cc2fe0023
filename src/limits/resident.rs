//! How much memory this process holds.

use std::sync::{Arc, OnceLock};

use super::Account;
use super::system::{self, ResidentSize};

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
    system::peak()
}

/// Reads what counts against a memory limit, with one system call at most and no allocation.
#[derive(Debug)]
pub(super) enum Gauge {
    Resident(ResidentSize),
    Charged(Arc<Account>),
}

impl Gauge {
    pub fn of_process() -> Self {
        Self::Resident(ResidentSize::open())
    }

    pub fn read(&self) -> u64 {
        match self {
            // Where the system does not tell, the peak stands in, which errs on the safe side.
            Self::Resident(size) => size.read().unwrap_or_else(system::quick_peak),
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
