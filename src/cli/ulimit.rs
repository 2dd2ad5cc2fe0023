//! Running short of addresses on Unix, in the C library or on the stack.

use super::cutoff::{self, cut_off};
use super::exit;
use crate::limits::{Stop, machine};
use std::hint::black_box;

/// Under `ulimit -v`, guards against the shortages that no allocator of ours hears of.
pub(super) fn prepare() {
    if machine::address_space().is_none() {
        return;
    }
    // The C library would take 64 MiB of addresses for each thread, and use almost none of them.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes no pointer.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
    if machine::stack_space().is_none_or(|bytes| bytes >= 4 * STACK_BYTES as u64) {
        grow_stack();
    }
    // The C library and Rust's runtime abort if they cannot set up a new thread.
    let on_abort = || {
        if !can_map(STACK_BYTES) && !cutoff::is_this_thread() {
            exit::note_refused_memory();
            cut_off(Stop::Memory);
        }
    };
    // SAFETY: the process is about to die anyway, and `cut_off` takes no lock.
    _ = unsafe { signal_hook::low_level::register(libc::SIGABRT, on_abort) };
}

/// Enough for the deepest formula that the reader accepts.
const STACK_BYTES: usize = 1 << 20;

/// A stack keeps the addresses that it has once had. One that cannot grow later is a crash.
#[inline(never)]
fn grow_stack() {
    if can_map(2 * STACK_BYTES) {
        touch_stack();
    }
}

#[inline(never)]
fn touch_stack() {
    black_box(&mut std::mem::MaybeUninit::<[u8; STACK_BYTES]>::uninit());
}

fn can_map(bytes: usize) -> bool {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: this maps new memory, wherever there is room, and unmaps just that.
    unsafe {
        let block = libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0);
        block != libc::MAP_FAILED && libc::munmap(block, bytes) == 0
    }
}
