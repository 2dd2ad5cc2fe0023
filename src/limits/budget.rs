//! The limits of one run, and the checks against them.

use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::ledger::{Ledger, MemoryShare, Quota};
use super::resident::Gauge;
use super::{Account, MIB, machine};

/// How often the resident size is read. Little more than a megabyte can be touched in this time.
const MEASURE_EVERY: Duration = Duration::from_micros(500);

/// Bytes.
const SMALL_VECTOR: usize = 16 << 10;

const OVERTIME: Duration = Duration::from_millis(80);

const PATIENCE: Duration = Duration::from_millis(50);

/// Why a phase gave up before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Memory,
    Interrupted,
}

/// Stops a running search from another thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks every search that holds a clone of this handle to stop.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }
}

/// A memory limit that leaves no room to work in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a memory limit of {:.1} MiB is too small to start in: allow at least {} MiB",
    *limit as f64 / MIB as f64,
    needed.div_ceil(MIB)
)]
pub(crate) struct TooSmall {
    limit: u64,
    needed: u64,
}

/// The limits of one run. Clones share one memory limit; the default has no limits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub deadline: Option<Instant>,
    pub cancel: Cancel,
    /// Stops the threads of a team once one of them has the answer.
    team: Option<Cancel>,
    pub(super) memory: Option<Arc<Memory>>,
    pub(super) share: Option<Arc<MemoryShare>>,
    pub(super) quota: Option<Arc<Quota>>,
    /// If the budget is patient, when it first saw a deadline or a cancellation.
    overdue_since: Option<Arc<OnceLock<Instant>>>,
    /// What the process has gained over this resident size must have room to double.
    doubles_above: Option<u64>,
}

impl Budget {
    /// `memory` bounds the resident bytes of the whole process.
    pub fn new(deadline: Option<Instant>, memory: Option<u64>, cancel: Cancel) -> Self {
        let memory = memory.map(|limit| Arc::new(Memory::new(limit, Gauge::of_process())));
        Self { deadline, cancel, memory, ..Self::default() }
    }

    /// The same where `memory` bounds only what is charged to an account.
    pub fn of_account(
        deadline: Option<Instant>,
        memory: Option<u64>,
        cancel: Cancel,
        account: Arc<Account>,
    ) -> Self {
        let memory = memory.map(|limit| Arc::new(Memory::new(limit, Gauge::Charged(account))));
        Self { deadline, cancel, memory, ..Self::default() }
    }

    /// The same with a little more time, so that a plan that has been found is not lost for want of
    /// the moment that it takes to finish and check it.
    pub fn with_overtime(&self) -> Self {
        let deadline = self.deadline.and_then(|it| it.checked_add(OVERTIME));
        Self { deadline, team: None, ..self.clone() }
    }

    /// The same for threads that work on one task, so that [`Self::dismiss_team`] stops them alone.
    pub fn for_team(&self) -> Self {
        Self { team: Some(Cancel::default()), ..self.clone() }
    }

    /// The same for one engine among several, whose arenas get a [`MemoryShare`] of the memory.
    pub fn with_share(&self, percent_of_free: u64) -> Self {
        Self { share: Some(Arc::new(MemoryShare::new(percent_of_free))), ..self.clone() }
    }

    /// The same for arenas that get a fixed part of the memory that is there for arenas.
    pub fn with_quota(&self, percent: u64) -> Self {
        let quota = Quota { claimed: AtomicU64::new(0), percent: AtomicU64::new(percent) };
        Self { quota: Some(Arc::new(quota)), ..self.clone() }
    }

    /// Lets those arenas have all that memory while `work` runs.
    pub fn beyond_quota<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(quota) = &self.quota else { return work() };
        let percent = quota.percent.swap(100, Relaxed);
        let result = work();
        quota.percent.store(percent, Relaxed);
        result
    }

    /// The same for the inside of a step, which gets a moment to finish after a deadline or a
    /// cancellation. The loop around it then stops between two steps, where it is best saved.
    pub fn with_patience(&self) -> Self {
        Self { overdue_since: Some(Arc::default()), ..self.clone() }
    }

    fn is_out_of_patience(&self, now: Instant) -> bool {
        self.overdue_since.as_ref().is_none_or(|since| now >= *since.get_or_init(|| now) + PATIENCE)
    }

    pub fn dismiss_team(&self) {
        self.team.iter().for_each(Cancel::cancel);
    }

    /// Lets a team that has been dismissed work again.
    pub fn recall_team(&self) {
        self.team.iter().for_each(|team| team.0.store(false, Relaxed));
    }

    /// The same for work that keeps its data in ordinary vectors and maps, which double between
    /// one check and the next.
    pub fn with_room_to_double(&self) -> Self {
        Self { doubles_above: self.memory.as_ref().map(|it| it.gauge.read()), ..self.clone() }
    }

    /// The limit in force, which is lower than the one asked for if `ulimit` demands it.
    pub fn memory_limit(&self) -> Option<u64> {
        self.memory.as_ref().map(|memory| memory.limit)
    }

    /// Fails if the process is at its memory limit before any work is done.
    pub fn check_start(&self) -> Result<(), TooSmall> {
        let Some(memory) = &self.memory else { return Ok(()) };
        let needed = memory.gauge.read() + memory.margin() + MIB;
        if needed > memory.limit { Err(TooSmall { limit: memory.limit, needed }) } else { Ok(()) }
    }

    /// Fails once a limit is reached. It reads the clock, so call it every few microseconds of
    /// work at most, and at least every millisecond; a [`super::Poller`] does that.
    pub fn check(&self) -> Result<(), Stop> {
        self.check_at(Instant::now(), 0)
    }

    /// The same, and fails if `spare` more bytes would not fit.
    pub(super) fn check_at(&self, now: Instant, spare: usize) -> Result<(), Stop> {
        let is_dismissed = self.team.as_ref().is_some_and(|it| it.0.load(Relaxed));
        if is_dismissed || self.cancel.0.load(Relaxed) && self.is_out_of_patience(now) {
            return Err(Stop::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| now >= deadline) && self.is_out_of_patience(now) {
            return Err(Stop::Time);
        }
        match &self.memory {
            Some(memory) if memory.is_due(now) => {
                let gained = self.doubles_above.map(|it| memory.gauge.read().saturating_sub(it));
                memory.room_for(spare as u64 + gained.unwrap_or(0))
            }
            _ => Ok(()),
        }
    }

    /// Fails unless `bytes` more would fit. Call it before a large allocation.
    pub fn room_for(&self, bytes: usize) -> Result<(), Stop> {
        self.memory.as_ref().map_or(Ok(()), |memory| memory.room_for(bytes as u64))
    }

    /// Makes room in `vec` for `more` items, without passing the limit and without aborting.
    #[inline]
    pub fn reserve<T>(&self, vec: &mut Vec<T>, more: usize) -> Result<(), Stop> {
        if vec.capacity() - vec.len() >= more { Ok(()) } else { self.grow(vec, more) }
    }

    /// Fails unless one more entry of `map` would fit.
    #[inline]
    pub fn room_for_entry<K, V>(&self, map: &FxHashMap<K, V>) -> Result<(), Stop> {
        // A table that is still small is left to the margin.
        if map.len() == map.capacity() && map.len() > 1024 {
            // It doubles, has a byte for each entry, and is at most seven eighths full.
            self.room_for(map.len() * 16 / 7 * (size_of::<(K, V)>() + 1))?;
        }
        Ok(())
    }

    #[cold]
    fn grow<T>(&self, vec: &mut Vec<T>, more: usize) -> Result<(), Stop> {
        // The old items stay resident while they are copied.
        let bytes = vec.len().saturating_add(more).saturating_mul(size_of::<T>());
        // Measuring is a system call, and the margin has room for a small vector.
        if bytes > SMALL_VECTOR {
            self.room_for(bytes)?;
        }
        super::fallibly(|| vec.try_reserve(more)).map_err(|_| Stop::Memory)
    }
}

/// The memory limit, as all threads share it.
#[derive(Debug)]
pub(super) struct Memory {
    pub limit: u64,
    pub gauge: Gauge,
    pub ledger: Ledger,
    start: Instant,
    /// When to measure next, in nanoseconds from `start`.
    due: AtomicU64,
}

impl Memory {
    fn new(limit: u64, gauge: Gauge) -> Self {
        // An allocator needs more address space than it keeps resident.
        let addressable = machine::address_space().map_or(u64::MAX, |bytes| bytes / 2);
        Self {
            limit: limit.min(addressable),
            gauge,
            ledger: Ledger::default(),
            start: Instant::now(),
            due: AtomicU64::new(0),
        }
    }

    /// Kept free for what is touched between two measurements, and for reporting the result.
    pub fn margin(&self) -> u64 {
        3 * MIB / 2 + self.limit / 64
    }

    pub fn room_for(&self, bytes: u64) -> Result<(), Stop> {
        let most = self.limit.checked_sub(self.margin().saturating_add(bytes));
        if most.is_some_and(|most| self.gauge.is_within(most)) { Ok(()) } else { Err(Stop::Memory) }
    }

    fn is_due(&self, now: Instant) -> bool {
        let elapsed = now.saturating_duration_since(self.start);
        let is_due = elapsed.as_nanos() as u64 >= self.due.load(Relaxed);
        if is_due {
            self.due.store((elapsed + MEASURE_EVERY).as_nanos() as u64, Relaxed);
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_memory(bytes: u64) -> Budget {
        Budget::new(None, Some(bytes), Cancel::default())
    }

    #[test]
    fn a_limit_too_small_to_start_in_is_explained() {
        let message = with_memory(MIB / 2).check_start().unwrap_err().to_string();
        assert!(message.starts_with("a memory limit of 0.5 MiB is too small"), "{message}");
        assert_eq!(with_memory(1 << 40).check_start(), Ok(()));
    }

    #[test]
    fn overtime_moves_the_deadline_but_not_a_cancellation() {
        let (now, cancel) = (Instant::now(), Cancel::default());
        let budget = Budget::new(Some(now), None, cancel.clone()).with_overtime();
        assert_eq!(budget.check_at(now, 0), Ok(()));
        assert_eq!(budget.check_at(now + OVERTIME, 0), Err(Stop::Time));
        cancel.cancel();
        assert_eq!(budget.check_at(now, 0), Err(Stop::Interrupted));
    }

    #[test]
    fn a_vector_grows_neither_past_the_limit_nor_to_an_abort() {
        let mut vec = Vec::<u64>::new();
        assert_eq!(with_memory(1 << 32).reserve(&mut vec, 1 << 29), Err(Stop::Memory));
        assert_eq!(Budget::default().reserve(&mut vec, usize::MAX / 32), Err(Stop::Memory));
        assert_eq!(with_memory(1 << 32).reserve(&mut vec, 100), Ok(()));
        assert!(vec.capacity() >= 100);
    }
}
