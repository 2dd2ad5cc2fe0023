//! The leaves that wait to be expanded: a bucket queue for ranks of any size.

use super::Rank;
use super::arena::Arena;
use super::heap::WhenSpent;
use super::low_ranks::LowRanks;
use super::node::{NONE, TreeNode, TreeNodeId};
use crate::limits::{Budget, Stop};

const SLOTS: usize = 1 << 8;

/// Nodes of one rank, chained through their `link`.
#[derive(Clone, Copy)]
struct RankBucket {
    rank: Rank,
    node: TreeNodeId,
}

/// Lowest rank first, and within a rank oldest or newest first.
///
/// A bucket is a chain of nodes. Low ranks have one each, and a heap orders the others. A table with
/// a slot for each rank finds the bucket to add to. Ranks are usually few and close, so that each has
/// one bucket, the heap is tiny, and the queue costs nothing beyond the nodes' links. When two ranks
/// do share a slot, the one that comes back starts a new bucket, and the heap keeps the buckets of a
/// rank in order.
pub(super) struct Frontier {
    low: LowRanks,
    /// A binary heap. A bucket's `node` is its oldest.
    buckets: Arena<RankBucket>,
    /// The top of the heap is empty. It stays until the best is asked for, since the next bucket is
    /// often the new best, and can then take its place at almost no cost.
    top_is_spent: bool,
    /// The buckets that take more nodes. A bucket's `node` is the one to add behind: its newest in a
    /// queue, and its oldest in a stack, whose other nodes follow that one newest first.
    open: Box<[RankBucket; SLOTS]>,
    newest_first: bool,
}

impl Frontier {
    pub fn new(budget: &Budget, newest_first: bool) -> Self {
        Self {
            low: LowRanks::new(),
            buckets: Arena::new(budget, WhenSpent::Overdraw),
            top_is_spent: false,
            open: Box::new([RankBucket { rank: Rank::default(), node: NONE }; SLOTS]),
            newest_first,
        }
    }

    #[inline(always)]
    pub fn best(&mut self) -> Option<Rank> {
        if self.buckets.len() == 0 {
            return self.low.best();
        }
        match (self.low.best(), self.best_in_heap()) {
            (Some(low), Some(other)) => Some(low.min(other)),
            (low, other) => low.or(other),
        }
    }

    #[inline]
    fn best_in_heap(&mut self) -> Option<Rank> {
        if std::mem::take(&mut self.top_is_spent)
            && let Some(last) = self.buckets.pop().filter(|_| self.buckets.len() > 0)
        {
            self.replace_top(last);
        }
        (self.buckets.len() > 0).then(|| self.buckets[0].rank)
    }

    /// Makes room for `more` nodes.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), Stop> {
        self.buckets.reserve(more)
    }

    /// Adds a node whose link is free. Room must have been reserved.
    #[inline(always)]
    pub fn push<M: Copy>(&mut self, rank: Rank, node: TreeNodeId, nodes: &mut Arena<TreeNode<M>>) {
        if LowRanks::takes(rank) {
            return self.low.push(rank, node, self.newest_first, nodes);
        }
        let open = &mut self.open[slot(rank)];
        if open.node == NONE || open.rank != rank {
            *open = RankBucket { rank, node };
            self.add_bucket(RankBucket { rank, node });
        } else if self.newest_first {
            nodes[node].link = std::mem::replace(&mut nodes[open.node].link, node);
        } else {
            nodes[open.node].link = node;
            open.node = node;
        }
    }

    /// Takes the next node, and leaves its link free. [`Self::best`] must just have found one.
    #[inline(always)]
    pub fn pop<M: Copy>(&mut self, nodes: &mut Arena<TreeNode<M>>) -> TreeNodeId {
        let is_before_heap = |low| self.buckets.len() == 0 || low < self.buckets[0].rank;
        if self.low.best().is_some_and(is_before_heap) {
            return self.low.pop(nodes);
        }
        let RankBucket { rank, node: oldest } = self.buckets[0];
        let next = std::mem::replace(&mut nodes[oldest].link, NONE);
        if next == NONE {
            let open = &mut self.open[slot(rank)];
            if open.node == oldest {
                open.node = NONE;
            }
            self.top_is_spent = true;
        } else if self.newest_first {
            nodes[oldest].link = std::mem::replace(&mut nodes[next].link, NONE);
            return next;
        } else {
            self.buckets[0].node = next;
        }
        oldest
    }

    #[inline]
    fn key(&self, bucket: RankBucket) -> u128 {
        let age = if self.newest_first { !bucket.node } else { bucket.node };
        u128::from(bucket.rank.value) << 64 | u128::from(bucket.rank.tie) << 32 | u128::from(age)
    }

    fn add_bucket(&mut self, bucket: RankBucket) {
        if std::mem::take(&mut self.top_is_spent) {
            return self.replace_top(bucket);
        }
        let mut hole = self.buckets.push(bucket);
        while hole > 0 {
            let parent = (hole - 1) / 2;
            if self.key(self.buckets[parent]) < self.key(bucket) {
                break;
            }
            self.buckets[hole] = self.buckets[parent];
            hole = parent;
        }
        self.buckets[hole] = bucket;
    }

    fn replace_top(&mut self, bucket: RankBucket) {
        let len = self.buckets.len();
        let mut hole = 0;
        while hole < len / 2 {
            let mut child = 2 * hole + 1;
            if child + 1 < len && self.key(self.buckets[child + 1]) < self.key(self.buckets[child])
            {
                child += 1;
            }
            if self.key(bucket) < self.key(self.buckets[child]) {
                break;
            }
            self.buckets[hole] = self.buckets[child];
            hole = child;
        }
        self.buckets[hole] = bucket;
    }
}

/// Multiplying by the golden ratio spreads ranks evenly, whatever their scale.
#[inline]
fn slot(rank: Rank) -> usize {
    let mixed =
        rank.value.wrapping_mul(0x9E37_79B1).wrapping_add(rank.tie.wrapping_mul(0x6A09_E667));
    (mixed >> (u32::BITS - SLOTS.ilog2())) as usize
}
