//! Transparent huge pages, for the runs that gain from them.
//!
//! mimalloc asks for them from the start. It spreads its first allocations widely, so that each
//! would cost 2 MiB to clear and to keep: more than a small run needs in all, and a large part of
//! a small limit. A large search, though, runs faster with them and ends much sooner.

use crate::limits::Budget;

/// Under a lower limit, memory must not grow by 2 MiB at a time.
const LEAST_LIMIT: u64 = 256 << 20;

/// To be run before the allocator starts.
pub extern "C" fn hold_back_huge_pages() {
    set_disabled(true);
}

/// Call this once the run has turned out not to be a short one.
pub(super) fn allow_within(budget: &Budget) {
    if budget.memory_limit().is_none_or(|limit| limit >= LEAST_LIMIT) {
        set_disabled(false);
    }
}

#[cfg(target_os = "linux")]
fn set_disabled(disabled: bool) {
    let (flag, unused) = (libc::c_ulong::from(disabled), libc::c_ulong::MIN);
    // SAFETY: this option takes no pointer. If it fails, nothing changes.
    unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, flag, unused, unused, unused) };
}

#[cfg(not(target_os = "linux"))]
fn set_disabled(_: bool) {}
