//! Storage that grows without moving and without aborting.

use std::alloc::Layout;
use std::ops::{Index, IndexMut};
use std::ptr::NonNull;

use bumpalo::Bump;

use crate::limits::{Budget, Claim, Stop};

/// Items in a page.
pub(super) const PAGE: usize = 1 << 12;

/// What an arena does when the memory for arenas is spent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WhenSpent {
    Refuse,
    /// Take from the room that is left for going on in linear space.
    Overdraw,
}

/// A vector with 32-bit indexes, in pages that are cut from a bump allocator.
///
/// A `Vec` of gigabytes would stall the search and overshoot the memory limit each time that it
/// doubled. Pages never move, and are booked against the limit a little at a time.
pub(super) struct Arena<T> {
    /// Each has room for `PAGE` items in `bump`. The first `len` items are initialised.
    pages: Vec<NonNull<T>>,
    len: usize,
    bump: Bump,
    claim: Claim,
    when_spent: WhenSpent,
}

// SAFETY: the pages belong to `bump`, which is `Send` and goes with them.
unsafe impl<T: Send> Send for Arena<T> {}

impl<T: Copy> Arena<T> {
    pub fn new(budget: &Budget, when_spent: WhenSpent) -> Self {
        Self { pages: Vec::new(), len: 0, bump: Bump::new(), claim: Claim::new(budget), when_spent }
    }

    pub fn len(&self) -> u32 {
        self.len as u32
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), Stop> {
        while self.len + more > self.pages.len() * PAGE {
            self.add_page()?;
        }
        Ok(())
    }

    /// Adds an item, for which room must have been reserved, and gives its index.
    #[inline]
    pub fn push(&mut self, item: T) -> u32 {
        let page = self.pages[self.len / PAGE];
        // SAFETY: the offset is inside the page.
        unsafe { page.add(self.len % PAGE).write(item) };
        self.len += 1;
        self.len() - 1
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let last = self[self.len().checked_sub(1)?];
        self.len -= 1;
        Some(last)
    }

    /// Adds at most a page of items side by side, and gives the index of the first.
    pub fn push_slice(&mut self, items: &[T]) -> Result<u32, Stop> {
        assert!(items.len() <= PAGE);
        let room = PAGE - self.len % PAGE;
        let padding = if items.len() > room { room } else { 0 };
        self.reserve(padding + items.len())?;
        for part in [&items[..padding], items].into_iter().filter(|part| !part.is_empty()) {
            let page = self.pages[self.len / PAGE];
            // SAFETY: the padding ends with its page, and the items then fit in what is left of one.
            unsafe {
                page.add(self.len % PAGE)
                    .copy_from_nonoverlapping(NonNull::from(part).cast(), part.len())
            };
            self.len += part.len();
        }
        Ok((self.len - items.len()) as u32)
    }

    /// The items that [`Self::push_slice`] added at `start`.
    #[inline]
    pub fn slice(&self, start: u32, len: u32) -> &[T] {
        if len == 0 {
            return &[];
        }
        let (first, len) = (start as usize, len as usize);
        assert!(first + len <= self.len && first % PAGE + len <= PAGE);
        // SAFETY: the items are initialised and in one page, and `self` is borrowed.
        unsafe { std::slice::from_raw_parts(self.address(start).as_ptr(), len) }
    }

    #[cold]
    fn add_page(&mut self) -> Result<(), Stop> {
        // Indexes stay below `u32::MAX`, which is free to mean "none".
        if (self.pages.len() + 1) * PAGE > u32::MAX as usize {
            return Err(Stop::Memory);
        }
        let layout = Layout::new::<[T; PAGE]>();
        let before = self.bump.allocated_bytes();
        if self.bump.chunk_capacity() < layout.size() {
            // Left alone, each chunk would be twice the last.
            let step = before.min(self.claim.largest_step()).max(4 * layout.size());
            if self.when_spent == WhenSpent::Overdraw || self.pages.is_empty() {
                self.claim.can_fit(step)?;
            } else {
                self.claim.can_spare(step)?;
            }
            self.bump.set_allocation_limit(Some(before + step));
        }
        self.pages.try_reserve(1).map_err(|_| Stop::Memory)?;
        let page = self.bump.try_alloc_layout(layout).map_err(|_| Stop::Memory)?;
        self.claim.add(self.bump.allocated_bytes() - before);
        self.pages.push(page.cast());
        Ok(())
    }

    /// The address of an initialised item.
    #[inline]
    fn address(&self, index: u32) -> NonNull<T> {
        let index = index as usize;
        assert!(index < self.len);
        // SAFETY: there is a page for each index below `len`, and the offset is inside it.
        unsafe { self.pages.get_unchecked(index / PAGE).add(index % PAGE) }
    }
}

impl<T: Copy> Index<u32> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        // SAFETY: the item is initialised, and `self` is borrowed for as long as it is.
        unsafe { self.address(index).as_ref() }
    }
}

impl<T: Copy> IndexMut<u32> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        // SAFETY: the item is initialised, and `self` is borrowed uniquely for as long as it is.
        unsafe { self.address(index).as_mut() }
    }
}
