//! What the arenas of a run, and those of each engine, have booked.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What all the claims on one budget hold.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    pub claimed: AtomicU64,
    /// The most ever claimed. An allocator may keep freed memory resident, to use it again.
    pub peak: AtomicU64,
    /// The part of the limit that is set aside for everything else in the process.
    pub aside: AtomicU64,
}

/// What the claims hold that share a fixed part of the memory for arenas, whatever others hold.
#[derive(Debug)]
pub(super) struct Quota {
    pub claimed: AtomicU64,
    pub percent: AtomicU64,
}

impl Quota {
    pub fn allows(&self, bytes: u64, for_arenas: u64) -> bool {
        self.claimed.load(Relaxed) + bytes <= for_arenas / 100 * self.percent.load(Relaxed)
    }
}

/// What the claims of one engine hold, where several engines share a limit.
///
/// An engine may hold at most some percentage of what is still free (Choudhury and Hahne's dynamic
/// threshold). So it gets more when others need less, and always leaves some for them.
#[derive(Debug)]
pub(super) struct MemoryShare {
    pub claimed: AtomicU64,
    percent_of_free: u64,
}

impl MemoryShare {
    pub fn new(percent_of_free: u64) -> Self {
        Self { claimed: AtomicU64::new(0), percent_of_free }
    }

    pub fn allows(&self, bytes: u64, free: u64) -> bool {
        self.claimed.load(Relaxed) + bytes <= (free / 100).saturating_mul(self.percent_of_free)
    }
}
