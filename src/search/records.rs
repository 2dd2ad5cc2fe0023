//! A cache of what entering a node changed, so that coming back is a replay.

use std::alloc::Layout;
use std::ptr::NonNull;

use super::Space;
use super::arena::Arena;
use super::heap::{Heap, WhenSpent};
use crate::limits::{Budget, Stop};

pub(super) type RecordId = u32;

/// A slice in the heap of the records, in 12 bytes.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Changes<Change> {
    first: NonNull<Change>,
    len: u32,
}

// SAFETY: the changes are only read, and only through the `Records` that owns their heap.
unsafe impl<Change: Send> Send for Changes<Change> {}

pub(super) struct Records<S: Space> {
    records: Arena<(S::Summary, Changes<S::Change>)>,
    heap: Heap,
    pub bytes: usize,
    are_full: bool,
}

impl<S: Space> Records<S> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            records: Arena::new(budget, WhenSpent::Refuse),
            heap: Heap::new(budget, WhenSpent::Refuse),
            bytes: 0,
            are_full: false,
        }
    }

    #[inline]
    pub fn get(&self, id: RecordId) -> (&S::Summary, &[S::Change]) {
        let (ref summary, Changes { first, len }) = self.records[id];
        // SAFETY: `push` put this many changes there, they never move, and `self` is borrowed.
        (summary, unsafe { std::slice::from_raw_parts(first.as_ptr(), len as usize) })
    }

    /// Records the node at the space's cursor, if there is room.
    #[inline]
    pub fn keep(&mut self, space: &S) -> Option<RecordId> {
        let (summary, changes) = space.record().filter(|_| !self.are_full)?;
        self.push(summary, changes).inspect_err(|_| self.are_full = true).ok()
    }

    #[inline]
    fn push(&mut self, summary: S::Summary, changes: &[S::Change]) -> Result<RecordId, Stop> {
        let len = u32::try_from(changes.len()).map_err(|_| Stop::Memory)?;
        self.records.reserve(1)?;
        let first: NonNull<S::Change> = self.heap.allocate(Layout::for_value(changes))?;
        // SAFETY: the place is new, and has the layout of the changes.
        unsafe { first.copy_from_nonoverlapping(NonNull::from(changes).cast(), changes.len()) };
        let record = (summary, Changes { first, len });
        self.bytes += size_of_val(&record) + size_of_val(changes);
        Ok(self.records.push(record))
    }
}
