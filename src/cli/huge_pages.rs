//! Transparent huge pages, for the runs that gain from them.
//!
//! mimalloc asks for them from the start. It spreads its first allocations widely, so that each
//! would cost 2 MiB to clear and to keep: more than a small run needs in all, and a large part of
//! a small limit. A large search, though, runs faster with them and ends much sooner.

use std::time::{Duration, Instant};

use crate::limits::Budget;

/// A run that is over in this time does better without them.
const SHORT_RUN: Duration = Duration::from_millis(300);

/// Under a lower limit, memory must not grow by 2 MiB at a time.
const LEAST_LIMIT: u64 = 256 << 20;

/// To be run before the allocator starts.
pub extern "C" fn hold_back_huge_pages() {
    set_disabled(true);
}

/// Allows huge pages while they suit the run.
pub(super) struct HugePages {
    started: Instant,
    limit: Option<u64>,
    are_allowed: bool,
}

impl HugePages {
    pub fn within(budget: &Budget) -> Self {
        Self { started: Instant::now(), limit: budget.memory_limit(), are_allowed: false }
    }

    /// `room` is what is left of the limit.
    pub fn update(&mut self, room: u64) {
        let suit = self.started.elapsed() >= SHORT_RUN && fit(self.limit, room);
        if std::mem::replace(&mut self.are_allowed, suit) != suit {
            set_disabled(!suit);
        }
    }
}

/// While they are allowed, the system fills up partly used ones by itself, about 16 MiB every ten
/// seconds. That must not take the room that a search with full arenas has kept to go on in.
fn fit(limit: Option<u64>, room: u64) -> bool {
    limit.is_none_or(|limit| limit >= LEAST_LIMIT && room >= (32 << 20) + limit / 16)
}

#[cfg(target_os = "linux")]
fn set_disabled(disabled: bool) {
    let (flag, unused) = (libc::c_ulong::from(disabled), libc::c_ulong::MIN);
    // SAFETY: this option takes no pointer. If it fails, nothing changes.
    unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, flag, unused, unused, unused) };
}

#[cfg(not(target_os = "linux"))]
fn set_disabled(_: bool) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_end_before_one_round_of_filling_up_could_end_the_search() {
        for limit in [LEAST_LIMIT, 2 << 30, 64 << 30] {
            // A search stops within a sixty-fourth of its limit, and works in a thirty-second.
            let needed = (3 << 20) + limit / 64 + limit / 32;
            assert!(!fit(Some(limit), needed + (16 << 20)));
            assert!(fit(Some(limit), limit / 2));
        }
        assert!(fit(None, 0));
        assert!(!fit(Some(LEAST_LIMIT / 2), LEAST_LIMIT / 2));
    }
}
