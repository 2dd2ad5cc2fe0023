//! The time and memory that a run may spend, shared by every phase and thread.
//!
//! A [`Budget`] measures: it reads the clock and the resident size of the process. A [`Claim`]
//! counts: it books the arenas of searches against the same limit, so that the point at which
//! they are full does not depend on timing. A [`Poller`] checks a budget from a hot loop. Inside
//! another program, an [`Account`] stands in for the resident size.

mod account;
mod budget;
mod capacity;
mod claim;
mod fallible;
mod ledger;
pub(crate) mod machine;
mod poller;
mod resident;
mod system;
mod work;

pub(crate) use capacity::capacity;
#[cfg(test)]
pub(crate) use capacity::with_capacity;

pub use account::Metered;
pub(crate) use account::{Account, charging};
pub use budget::Cancel;
pub(crate) use budget::{Budget, Stop};
pub(crate) use claim::Claim;
pub(crate) use fallible::{fallibly, is_fallible};
pub(crate) use machine::default_memory_limit;
pub(crate) use poller::Poller;
pub(crate) use resident::{TRIM_ALLOCATOR, peak_resident_bytes, resident_bytes};
pub(crate) use work::{Abandoned, Resumable, WorkMeter, at_once, unless_unfit};

const MIB: u64 = 1 << 20;
