//! Storage that grows without moving and without aborting.

use std::alloc::Layout;
use std::ops::{Index, IndexMut};
use std::ptr::NonNull;

use super::heap::{Heap, WhenSpent};
use crate::limits::{Budget, Stop, fallibly};

/// Items in a page.
const PAGE: usize = 1 << 12;

/// A vector with 32-bit indexes, in pages that are cut from a bump allocator.
///
/// A `Vec` of gigabytes would stall the search and overshoot the memory limit each time that it
/// doubled. Pages never move.
pub(crate) struct Arena<T> {
    /// Each has room for `PAGE` items in `heap`. The first `len` items are initialised.
    pages: Vec<NonNull<T>>,
    len: usize,
    heap: Heap,
}

// SAFETY: the pages belong to `heap`, which is `Send` and goes with them.
unsafe impl<T: Send> Send for Arena<T> {}

impl<T: Copy> Arena<T> {
    pub fn new(budget: &Budget, when_spent: WhenSpent) -> Self {
        Self { pages: Vec::new(), len: 0, heap: Heap::new(budget, when_spent) }
    }

    pub fn len(&self) -> u32 {
        self.len as u32
    }

    /// Forgets all items, and keeps their memory.
    pub fn clear(&mut self) {
        self.len = 0;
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

    #[cold]
    fn add_page(&mut self) -> Result<(), Stop> {
        // Indexes stay below `u32::MAX`, which is free to mean "none".
        if (self.pages.len() + 1) * PAGE > u32::MAX as usize {
            return Err(Stop::Memory);
        }
        fallibly(|| self.pages.try_reserve(1)).map_err(|_| Stop::Memory)?;
        self.pages.push(self.heap.allocate(Layout::new::<[T; PAGE]>())?);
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
