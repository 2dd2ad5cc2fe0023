//! Bookkeeping for the arenas of searches.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::budget::Memory;
use super::ledger::{MemoryShare, Quota};
use super::{Budget, MIB, Stop};

/// One arena's part of the memory limit, given back when it is dropped.
#[derive(Debug)]
pub(crate) struct Claim {
    memory: Option<Arc<Memory>>,
    share: Option<Arc<MemoryShare>>,
    quota: Option<Arc<Quota>>,
    bytes: u64,
}

impl Claim {
    pub fn new(budget: &Budget) -> Self {
        if let Some(memory) = &budget.memory {
            let others = memory.gauge.read().saturating_sub(memory.ledger.peak.load(Relaxed));
            let needed = others + memory.margin() + working_room(memory);
            // The resident size differs a little from run to run. A generous floor, and coarse steps
            // above it, hide that, so that arenas fill at the same plan each time.
            let (floor, step) = (12 * MIB + memory.limit / 16, MIB + memory.limit / 8);
            let aside = floor + needed.saturating_sub(floor).next_multiple_of(step);
            memory.ledger.aside.fetch_max(aside, Relaxed);
        }
        Self {
            memory: budget.memory.clone(),
            share: budget.share.clone(),
            quota: budget.quota.clone(),
            bytes: 0,
        }
    }

    /// The most that an arena should ask for at a time.
    pub fn largest_step(&self) -> usize {
        let limit = self.memory.as_ref().map_or(u64::MAX, |memory| memory.limit);
        (limit / 64).min(16 * MIB) as usize
    }

    /// Fails unless `bytes` more would leave the room that a search needs to go on in linear space.
    pub fn can_spare(&self, bytes: usize) -> Result<(), Stop> {
        let Some(memory) = &self.memory else { return Ok(()) };
        let for_arenas = memory.limit.saturating_sub(memory.ledger.aside.load(Relaxed));
        let free = for_arenas.checked_sub(memory.ledger.claimed.load(Relaxed) + bytes as u64);
        let is_allowed = match (&self.quota, &self.share) {
            (Some(quota), _) => quota.allows(bytes as u64, for_arenas),
            (None, Some(share)) => free.is_some_and(|free| share.allows(bytes as u64, free)),
            (None, None) => free.is_some(),
        };
        if !is_allowed {
            return Err(Stop::Memory);
        }
        // This only fails if the rest of the process has outgrown what was set aside.
        memory.room_for(bytes as u64 + working_room(memory))
    }

    /// Fails unless `bytes` more would fit at all.
    pub fn can_fit(&self, bytes: usize) -> Result<(), Stop> {
        self.memory.as_ref().map_or(Ok(()), |memory| memory.room_for(bytes as u64))
    }

    /// An empty vector with room for `items`, booked. One that `is_essential` need only fit.
    pub fn vec<T>(&mut self, items: usize, is_essential: bool) -> Result<Vec<T>, Stop> {
        let bytes = items.saturating_mul(size_of::<T>());
        if is_essential {
            self.can_fit(bytes)?
        } else {
            self.can_spare(bytes)?
        }
        let mut vec = Vec::new();
        super::fallibly(|| vec.try_reserve_exact(items)).map_err(|_| Stop::Memory)?;
        self.add(bytes);
        Ok(vec)
    }

    /// Books `bytes` more.
    pub fn add(&mut self, bytes: usize) {
        let bytes = bytes as u64;
        self.bytes += bytes;
        if let Some(quota) = &self.quota {
            quota.claimed.fetch_add(bytes, Relaxed);
        }
        if let Some(share) = &self.share {
            share.claimed.fetch_add(bytes, Relaxed);
        }
        if let Some(memory) = &self.memory {
            let claimed = memory.ledger.claimed.fetch_add(bytes, Relaxed) + bytes;
            memory.ledger.peak.fetch_max(claimed, Relaxed);
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Some(quota) = &self.quota {
            quota.claimed.fetch_sub(self.bytes, Relaxed);
        }
        if let Some(share) = &self.share {
            share.claimed.fetch_sub(self.bytes, Relaxed);
        }
        if let Some(memory) = &self.memory {
            memory.ledger.claimed.fetch_sub(self.bytes, Relaxed);
        }
    }
}

/// Left for the stacks and the working plans of searches whose arenas are full.
fn working_room(memory: &Memory) -> u64 {
    MIB + memory.limit / 32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Cancel;

    const GIB: usize = 1 << 30;

    #[test]
    fn claims_share_one_limit_until_they_are_dropped() {
        let budget = Budget::new(None, Some(16 * GIB as u64), Cancel::default());
        let half = budget.memory_limit().unwrap() as usize / 2;
        let (mut first, second) = (Claim::new(&budget), Claim::new(&budget.clone()));
        assert_eq!(second.can_spare(half), Ok(()));
        first.add(half);
        assert_eq!(second.can_spare(half), Err(Stop::Memory));
        drop(first);
        assert_eq!(second.can_spare(half), Ok(()));
    }
}
