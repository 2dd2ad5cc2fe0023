//! States by keys of any size: the lowest key first, and among equals the oldest state.

use crate::forward::queues::{Bucket, Buckets};
use crate::limits::{Budget, Claim, Stop};
use std::collections::BTreeMap;

/// Memory for keys is booked for so many at a time.
const KEYS_A_BOOKING: usize = 4096;

pub(super) struct OpenList<K> {
    by_key: BTreeMap<K, Bucket>,
    buckets: Buckets,
    /// The keys that `claim` has booked memory for.
    booked: usize,
    claim: Claim,
}

impl<K: Ord + Copy> OpenList<K> {
    pub fn new(budget: &Budget) -> Self {
        let (buckets, claim) = (Buckets::new(budget), Claim::new(budget));
        Self { by_key: BTreeMap::new(), buckets, booked: KEYS_A_BOOKING, claim }
    }

    pub fn clear(&mut self) {
        self.by_key.clear();
        self.buckets.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    #[inline]
    pub fn push(&mut self, key: K, state: u32) -> Result<(), Stop> {
        if self.by_key.len() == self.booked {
            // The nodes of a B-tree are about half full.
            let bytes = KEYS_A_BOOKING * 2 * size_of::<(K, Bucket)>();
            self.claim.can_spare(bytes)?;
            self.claim.add(bytes);
            self.booked += KEYS_A_BOOKING;
        }
        let new = self.buckets.single(state)?;
        self.by_key.entry(key).and_modify(|old| self.buckets.append(old, new)).or_insert(new);
        Ok(())
    }

    #[inline]
    pub fn peek(&self) -> Option<u32> {
        self.by_key.first_key_value().map(|(_, &bucket)| self.buckets.first(bucket))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(K, u32)> {
        let lowest = self.by_key.first_entry()?;
        let first = (*lowest.key(), self.buckets.first(*lowest.get()));
        if !self.buckets.pop(*lowest.get()) {
            lowest.remove();
        }
        Some(first)
    }
}
