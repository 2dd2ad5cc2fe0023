//! The binary's allocator.

use libmimalloc_sys::{mi_collect, mi_malloc, mi_realloc, mi_zalloc};
use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout};

/// mimalloc, but by its quicker way in where a word's alignment will do, as every block has that.
pub struct Allocator;

impl Allocator {
    /// Gives the system the pages that are kept only for use again.
    pub(crate) fn trim() {
        // SAFETY: `mi_collect` touches only memory that is free.
        unsafe { mi_collect(true) }
    }
}

#[inline]
fn is_ordinary(layout: Layout) -> bool {
    layout.align() <= align_of::<usize>()
}

// SAFETY: every block is mimalloc's, which frees and resizes a block however it was asked for.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe {
            match is_ordinary(layout) {
                true => mi_malloc(layout.size()).cast(),
                false => MiMalloc.alloc(layout),
            }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe {
            match is_ordinary(layout) {
                true => mi_zalloc(layout.size()).cast(),
                false => MiMalloc.alloc_zeroed(layout),
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe {
            match is_ordinary(layout) {
                true => mi_realloc(block.cast(), size).cast(),
                false => MiMalloc.realloc(block, layout, size),
            }
        }
    }
}
