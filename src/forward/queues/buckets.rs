//! Lists of states, first in and first out, that share one arena.

use crate::forward::registry::StateId;
use crate::limits::{Budget, Stop};
use crate::search::{Arena, WhenSpent};

/// A list that is not empty. It is a ring, known by its last link.
#[derive(Clone, Copy)]
pub(in crate::forward) struct Bucket(u32);

#[derive(Clone, Copy)]
struct BucketLink {
    state: StateId,
    next: u32,
}

pub(in crate::forward) struct Buckets(Arena<BucketLink>);

impl Buckets {
    pub fn new(budget: &Budget) -> Self {
        Self(Arena::new(budget, WhenSpent::Refuse))
    }

    /// Forgets all lists, and keeps their memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// A new list of one state.
    pub fn single(&mut self, state: StateId) -> Result<Bucket, Stop> {
        self.0.reserve(1)?;
        Ok(Bucket(self.0.push(BucketLink { state, next: self.0.len() })))
    }

    /// Puts a list at the end of another.
    pub fn append(&mut self, bucket: &mut Bucket, more: Bucket) {
        let first = self.0[bucket.0].next;
        self.0[bucket.0].next = std::mem::replace(&mut self.0[more.0].next, first);
        *bucket = more;
    }

    pub fn first(&self, bucket: Bucket) -> StateId {
        self.0[self.0[bucket.0].next].state
    }

    /// Moves the first state to the end.
    pub fn rotate(&self, bucket: &mut Bucket) {
        bucket.0 = self.0[bucket.0].next;
    }

    /// Removes the first state, and says whether any is left.
    pub fn pop(&mut self, bucket: Bucket) -> bool {
        let first = self.0[bucket.0].next;
        self.0[bucket.0].next = self.0[first].next;
        first != bucket.0
    }
}
