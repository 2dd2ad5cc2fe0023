//! A result and exit code 22, where Rust would abort because the system refuses memory.
//!
//! The budget keeps to half of what `ulimit -v` allows, and that is nearly always enough. But it
//! measures resident memory, and threads and large allocations take address space that they have
//! not touched yet.

use super::ceiling;
use super::cutoff::{self, cut_off, exit_at_once};
use super::exit::{self, Exit};
use crate::limits::{Stop, is_fallible};
use std::alloc::{GlobalAlloc, Layout};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// An allocator that ends the run with a result when the one inside it fails, or when the memory
/// limit is about to be passed.
pub struct LastResort<A>(pub A);

// SAFETY: each block comes from the inner allocator and goes back to it, or comes from the reserve,
// where blocks are disjoint, aligned, zeroed and never reused. `cut_off` does not unwind.
unsafe impl<A: GlobalAlloc> GlobalAlloc for LastResort<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ceiling::count(layout.size(), 0);
        // SAFETY: the caller's promises are passed on.
        let block = unsafe { self.0.alloc(layout) };
        if block.is_null() { refused(layout) } else { block }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        ceiling::count(layout.size(), 0);
        // SAFETY: the caller's promises are passed on.
        let block = unsafe { self.0.alloc_zeroed(layout) };
        if block.is_null() { refused(layout) } else { block }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !RESERVE.holds(block) {
            // SAFETY: the block is the inner allocator's.
            unsafe { self.0.dealloc(block, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // A block that grows is moved, and the old one stays resident while it is copied.
        if size > layout.size() {
            ceiling::count(size, layout.size());
        }
        if !RESERVE.holds(old) {
            // SAFETY: the block is the inner allocator's.
            let new = unsafe { self.0.realloc(old, layout, size) };
            if !new.is_null() {
                return new;
            }
        }
        // SAFETY: the caller promises that `size` suits the alignment. The blocks are distinct, and
        // each is at least as long as what is copied.
        unsafe {
            let new = refused(Layout::from_size_align_unchecked(size, layout.align()));
            if !new.is_null() {
                new.copy_from_nonoverlapping(old, layout.size().min(size));
                self.dealloc(old, layout);
            }
            new
        }
    }
}

#[cold]
fn refused(layout: Layout) -> *mut u8 {
    exit::note_refused_memory();
    if cutoff::is_this_thread() {
        RESERVE.take(layout, RESERVE_BYTES).unwrap_or_else(|| exit_at_once(Exit::MemoryLimit))
    } else if is_fallible() {
        std::ptr::null_mut()
    } else {
        RESERVE.take(layout, BYTES_TO_START).unwrap_or_else(|| cut_off(Stop::Memory))
    }
}

/// Enough to parse the arguments, and so to learn in which format the result is wanted, even if the
/// inner allocator never gives a byte.
const BYTES_TO_START: usize = 768 << 10;

/// The rest is several times what the largest result without a plan takes, which is the HTML page.
const RESERVE_BYTES: usize = BYTES_TO_START + (256 << 10);

/// Memory for starting, and for writing the result. It has its addresses from the start, and is not resident.
struct Reserve {
    bytes: UnsafeCell<[u8; RESERVE_BYTES]>,
    used: AtomicUsize,
}

// SAFETY: `take` hands out each byte once.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve =
    Reserve { bytes: UnsafeCell::new([0; RESERVE_BYTES]), used: AtomicUsize::new(0) };

impl Reserve {
    #[inline]
    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.bytes.get().addr()) < RESERVE_BYTES
    }

    /// A block from the first `bytes` of the reserve.
    fn take(&self, layout: Layout, bytes: usize) -> Option<*mut u8> {
        let wanted = layout.size().checked_add(layout.align())?;
        let fit = |used: usize| used.checked_add(wanted).filter(|&end| end <= bytes);
        let used = self.used.fetch_update(Relaxed, Relaxed, fit).ok()?;
        let start = self.bytes.get().cast::<u8>().wrapping_add(used);
        Some(start.wrapping_add(start.align_offset(layout.align())))
    }
}
