//! The memory that one call holds, in a program that has data of its own.
//!
//! The resident size of such a process says little about zpop. So its allocator counts instead, and
//! charges each block to the account that the thread works for.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::{Cell, RefCell};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

/// A thread posts its balance once it is this many bytes, so small blocks cost no shared write.
const BATCH: i64 = 32 << 10;

#[derive(Debug, Default)]
pub(crate) struct Account {
    /// Below zero if the call has freed blocks that it was handed.
    held: AtomicI64,
    peak: AtomicI64,
    /// Given back, but perhaps kept resident by the allocator.
    freed: AtomicU64,
}

thread_local! {
    static OWNER: RefCell<Option<Arc<Account>>> = const { RefCell::new(None) };
    /// The same without a destructor, since an allocator also runs while a thread is torn down.
    static CHARGED: Cell<*const Account> = const { Cell::new(ptr::null()) };
    static BALANCE: Cell<i64> = const { Cell::new(0) };
}

impl Account {
    pub fn held(&self) -> u64 {
        self.held.load(Relaxed).max(0) as u64
    }

    pub fn peak(&self) -> u64 {
        self.peak.load(Relaxed).max(0) as u64
    }

    /// Says `true`, once, if what has been freed is more than `room`.
    pub(super) fn take_freed_over(&self, room: u64) -> bool {
        self.freed.fetch_update(Relaxed, Relaxed, |freed| (freed > room).then_some(0)).is_ok()
    }

    /// What this thread works for. A thread that it starts should be [`charging`] the same.
    pub fn current() -> Option<Arc<Self>> {
        OWNER.with_borrow(Clone::clone)
    }

    fn post(&self, bytes: i64) {
        let held = self.held.fetch_add(bytes, Relaxed) + bytes;
        self.peak.fetch_max(held, Relaxed);
        self.freed.fetch_add(bytes.min(0).unsigned_abs(), Relaxed);
    }
}

/// Runs `work` with this thread's blocks charged to `account`, or to nobody.
pub(crate) fn charging<T>(account: Option<Arc<Account>>, work: impl FnOnce() -> T) -> T {
    struct SwitchBack(Option<Arc<Account>>);
    impl Drop for SwitchBack {
        fn drop(&mut self) {
            switch_to(self.0.take());
        }
    }
    let _switch_back = SwitchBack(switch_to(account));
    work()
}

fn switch_to(account: Option<Arc<Account>>) -> Option<Arc<Account>> {
    post_balance();
    CHARGED.set(account.as_ref().map_or(ptr::null(), Arc::as_ptr));
    OWNER.replace(account)
}

#[inline]
fn count(bytes: i64) {
    let balance = BALANCE.get() + bytes;
    BALANCE.set(balance);
    if balance.abs() >= BATCH {
        post_balance();
    }
}

#[cold]
fn post_balance() {
    let balance = BALANCE.replace(0);
    // SAFETY: `OWNER` keeps the account alive for as long as `CHARGED` points to it.
    if let Some(account) = unsafe { CHARGED.get().as_ref() } {
        account.post(balance);
    }
}

/// An allocator that keeps the accounts.
pub struct Metered<A>(pub A);

impl<A> Metered<A> {
    #[inline]
    fn counted(block: *mut u8, size: usize) -> *mut u8 {
        if !block.is_null() {
            count(size as i64);
        }
        block
    }
}

// SAFETY: each block comes from the inner allocator and goes back to it. Counting allocates nothing.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Metered<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        Self::counted(unsafe { self.0.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        Self::counted(unsafe { self.0.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as i64));
        // SAFETY: the caller's promises are passed on.
        unsafe { self.0.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let new = Self::counted(unsafe { self.0.realloc(old, layout, size) }, size);
        if !new.is_null() {
            count(-(layout.size() as i64));
        }
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::alloc::System;

    const MIB: usize = 1 << 20;

    /// Runs `work` while a block of this size is held.
    fn holding(bytes: usize, work: impl FnOnce()) {
        let layout = Layout::array::<u8>(bytes).unwrap();
        // SAFETY: the size is not zero, and the block is freed as it was asked for.
        unsafe {
            let block = Metered(System).alloc(layout);
            work();
            Metered(System).dealloc(block, layout);
        }
    }

    #[test]
    fn an_account_counts_the_threads_that_work_for_it_and_no_others() {
        let account = Arc::new(Account::default());
        charging(Some(account.clone()), || {
            holding(MIB, || {
                let inherited = Account::current();
                std::thread::scope(|scope| {
                    scope.spawn(|| charging(inherited, || holding(2 * MIB, || ())));
                    scope.spawn(|| holding(8 * MIB, || ()));
                });
                charging(None, || holding(16 * MIB, || ()));
                assert_eq!(account.held(), MIB as u64);
            });
        });
        holding(32 * MIB, || ());
        assert_eq!((account.held(), account.peak()), (0, 3 * MIB as u64));
        assert!(!account.take_freed_over(3 * MIB as u64));
        assert!(account.take_freed_over(MIB as u64) && !account.take_freed_over(0));
    }
}
