//! A cache of what entering a node changed, so that coming back is a replay.

use std::alloc::Layout;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::Space;
use super::heap::{Heap, WhenSpent};
use crate::limits::{Budget, Stop, fallibly};

/// A record's page times [`PAGE`], plus its offset there, both in words.
pub(super) type RecordId = u32;

/// Records are cut from pages of this many words. A longer one gets a page of its own size.
const PAGE: usize = 1 << 12;

type Word = u32;

/// The start of a record, which its changes follow.
#[repr(C)]
struct RecordHead<S: Space> {
    summary: S::Summary,
    len: u32,
    changes: [S::Change; 0],
}

pub(super) struct Records<S: Space> {
    pages: Vec<NonNull<Word>>,
    /// How many words of the last page are taken.
    used: usize,
    heap: Heap,
    pub bytes: usize,
    are_full: bool,
    heads: PhantomData<RecordHead<S>>,
}

// SAFETY: the pages belong to `heap`, which is `Send` and goes with them.
unsafe impl<S: Space<Summary: Send, Change: Send>> Send for Records<S> {}

impl<S: Space> Records<S> {
    const ALIGN: usize = align_of::<RecordHead<S>>();

    pub fn new(budget: &Budget) -> Self {
        Self {
            pages: Vec::new(),
            used: PAGE,
            heap: Heap::new(budget, WhenSpent::Refuse),
            bytes: 0,
            are_full: false,
            heads: PhantomData,
        }
    }

    /// The id must be one that [`Self::keep`] gave.
    #[inline(always)]
    pub fn get(&self, id: RecordId) -> (&S::Summary, &[S::Change]) {
        let page = self.pages[id as usize / PAGE];
        // SAFETY: `push` put a head and this many changes there, they never move, and `self` is
        // borrowed.
        unsafe {
            let head = page.add(id as usize % PAGE).cast::<RecordHead<S>>().as_ptr();
            let changes = (&raw const (*head).changes).cast();
            (&(*head).summary, std::slice::from_raw_parts(changes, (*head).len as usize))
        }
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
        let bytes =
            (size_of::<RecordHead<S>>() + size_of_val(changes)).next_multiple_of(Self::ALIGN);
        let words = bytes / size_of::<Word>();
        if self.used + words > PAGE {
            self.add_page(words.max(PAGE))?;
        }
        let page = self.pages.len() - 1;
        // SAFETY: the page has room for the record from `used` on. It is aligned for a head, and so
        // is the size of each record before this one.
        unsafe {
            let head = self.pages[page].add(self.used).cast::<RecordHead<S>>().as_ptr();
            head.write(RecordHead { summary, len, changes: [] });
            let first = (&raw mut (*head).changes).cast::<S::Change>();
            first.copy_from_nonoverlapping(changes.as_ptr(), changes.len());
        }
        let id = (page * PAGE + self.used) as RecordId;
        self.used += words;
        self.bytes += bytes;
        Ok(id)
    }

    #[cold]
    fn add_page(&mut self, words: usize) -> Result<(), Stop> {
        // Ids stay below `u32::MAX`, which is free to mean "none".
        if (self.pages.len() + 1) * PAGE > u32::MAX as usize {
            return Err(Stop::Memory);
        }
        let layout = Layout::array::<Word>(words).and_then(|it| it.align_to(Self::ALIGN));
        fallibly(|| self.pages.try_reserve(1)).map_err(|_| Stop::Memory)?;
        self.pages.push(self.heap.allocate(layout.map_err(|_| Stop::Memory)?)?);
        self.used = 0;
        Ok(())
    }
}
