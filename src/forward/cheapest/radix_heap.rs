//! The queue of Dijkstra's algorithm for costs of any size (Ahuja, Mehlhorn, Orlin and Tarjan).

/// No cost that is pushed may be lower than the last that was popped.
pub(super) struct RadixHeap {
    /// Costs and nodes, by the highest bit in which the cost differs from `last`.
    buckets: [Vec<(u32, u32)>; 33],
    /// A bit for each bucket that may have any.
    occupied: u64,
    last: u32,
}

impl RadixHeap {
    pub fn new() -> Self {
        Self { buckets: std::array::from_fn(|_| Vec::new()), occupied: 0, last: 0 }
    }

    pub fn clear(&mut self) {
        crate::task::ones(self.occupied | 1).for_each(|bucket| self.buckets[bucket].clear());
        (self.occupied, self.last) = (0, 0);
    }

    #[inline]
    pub fn push(&mut self, cost: u32, node: u32) {
        debug_assert!(cost >= self.last);
        let bucket = u32::BITS - (cost ^ self.last).leading_zeros();
        self.buckets[bucket as usize].push((cost, node));
        self.occupied |= 1 << bucket;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(u32, u32)> {
        self.buckets[0].pop().or_else(|| self.refill())
    }

    /// Spreads the lowest bucket over those below it.
    fn refill(&mut self) -> Option<(u32, u32)> {
        let lowest = crate::task::ones(self.occupied & !1).next()?;
        self.occupied &= !(1 << lowest);
        let mut entries = std::mem::take(&mut self.buckets[lowest]);
        self.last = entries.iter().map(|&(cost, _)| cost).min()?;
        entries.drain(..).for_each(|(cost, node)| self.push(cost, node));
        self.buckets[lowest] = entries;
        self.buckets[0].pop()
    }
}
