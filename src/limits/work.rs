//! Counted work: a measure of running time that does not depend on the clock.
//!
//! A unit is about three nanoseconds. An analysis counts its work on a [`WorkMeter`]. If it is to
//! take turns with others, it is written as an `async fn` that awaits [`WorkMeter::step`] in its
//! loops, and a [`Resumable`] runs it. No runtime and no thread is involved: `async` only has the
//! compiler keep the analysis's place between one turn and the next.

use super::{Budget, Stop, fallibly};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::{Context, Poll, Waker};
use std::time::Instant;

/// The budget is checked after this much work.
const CHECK_EVERY: u64 = 30_000;

/// An analysis that cannot pause for this long after its turn gives up, so that others can go on.
const LONGEST_OVERRUN: u64 = 1 << 30;

/// Less memory than this is taken without asking. The periodic check sees it soon enough.
const SMALL_BYTES: usize = 128 << 10;

/// Places in a vector that a meter has made room in fit 32 bits, with a bit to spare.
const LONGEST_VECTOR: usize = 1 << 31;

/// Why an analysis has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abandoned {
    /// The task is too large for it, or uses something that it cannot express.
    Unfit,
    Stopped(Stop),
}

/// The result of an analysis that can be done without.
pub(crate) fn unless_unfit<T>(result: Result<T, Abandoned>) -> Result<Option<T>, Abandoned> {
    match result {
        Err(Abandoned::Unfit) => Ok(None),
        result => result.map(Some),
    }
}

/// What a [`Resumable`] and the meter inside it tell each other.
#[derive(Default)]
struct TurnState {
    spent: AtomicU64,
    until: AtomicU64,
}

/// Counts work, and watches the budget as it does.
pub(crate) struct WorkMeter {
    budget: Budget,
    spent: u64,
    next_check: u64,
    bound: u64,
    /// Where the present turn ends.
    until: u64,
    turn: Option<Arc<TurnState>>,
    /// Memory that is left to others.
    spare: usize,
    /// Memory that the analysis knows it will need later.
    foreseen: usize,
}

impl WorkMeter {
    /// A meter that never pauses, and gives up after `bound` units. It leaves a quarter of the
    /// memory to the search that follows.
    pub fn new(budget: &Budget, bound: u64) -> Self {
        Self {
            budget: budget.clone(),
            spent: 0,
            next_check: CHECK_EVERY.min(bound),
            bound,
            until: u64::MAX,
            turn: None,
            spare: budget.memory_limit().map_or(0, |limit| limit / 4) as usize,
            foreseen: 0,
        }
    }

    /// A meter for a search, which may use all the memory that is left.
    pub fn for_search(budget: &Budget) -> Self {
        let mut meter = Self::new(budget, u64::MAX);
        meter.spare = 0;
        meter
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// How much more work it allows.
    pub fn allowance(&self) -> u64 {
        self.bound.saturating_sub(self.spent)
    }

    /// From now on, gives up after `work` more units.
    pub fn allow(&mut self, work: u64) {
        self.bound = self.spent.saturating_add(work);
        self.next_check = self.next_check.min(self.bound);
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Abandoned> {
        self.spent += work as u64;
        if self.spent < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Abandoned> {
        self.next_check = self.bound.min(self.spent + CHECK_EVERY);
        if self.spent > self.bound.min(self.until.saturating_add(LONGEST_OVERRUN)) {
            return Err(Abandoned::Unfit);
        }
        match self.budget.check_at(Instant::now(), self.spare.saturating_add(self.foreseen)) {
            Err(Stop::Memory) => Err(Abandoned::Unfit),
            result => result.map_err(Abandoned::Stopped),
        }
    }

    #[inline]
    pub fn is_turn_over(&self) -> bool {
        self.spent >= self.until
    }

    /// Spends work, and then waits for the next turn if this one is over.
    #[inline]
    pub fn step(&mut self, work: usize) -> impl Future<Output = Result<(), Abandoned>> {
        let spent = self.spend(work);
        std::future::poll_fn(move |_| {
            if spent.is_ok() && self.is_turn_over() {
                self.await_turn()
            } else {
                Poll::Ready(spent)
            }
        })
    }

    #[cold]
    fn await_turn(&mut self) -> Poll<Result<(), Abandoned>> {
        let turn = self.turn.as_ref().expect("only a resumable's meter has turns");
        turn.spent.store(self.spent, Relaxed);
        self.until = turn.until.load(Relaxed);
        if self.is_turn_over() { Poll::Pending } else { Poll::Ready(Ok(())) }
    }

    /// Fails unless `bytes` more would fit.
    pub fn hold(&self, bytes: usize) -> Result<(), Abandoned> {
        if bytes < SMALL_BYTES {
            return Ok(());
        }
        self.budget.room_for(self.spare.saturating_add(bytes)).map_err(|_| Abandoned::Unfit)
    }

    /// Says how much more memory is sure to be needed, so as to give up soon if that cannot be had.
    #[inline]
    pub fn foresee(&mut self, bytes: usize) {
        self.foreseen = bytes;
    }

    /// Makes room in `vec` for `more` items.
    #[inline]
    pub fn reserve<T>(&self, vec: &mut Vec<T>, more: usize) -> Result<(), Abandoned> {
        if vec.capacity() - vec.len() >= more { Ok(()) } else { self.grow(vec, more) }
    }

    #[cold]
    fn grow<T>(&self, vec: &mut Vec<T>, more: usize) -> Result<(), Abandoned> {
        let needed = vec.len().saturating_add(more);
        let capacity = needed.max(2 * vec.len()).max(16);
        if capacity > LONGEST_VECTOR {
            return Err(Abandoned::Unfit);
        }
        // The old items stay resident while they are copied.
        self.hold(needed.saturating_mul(size_of::<T>()))?;
        fallibly(|| vec.try_reserve_exact(capacity - vec.len())).map_err(|_| Abandoned::Unfit)
    }

    #[inline]
    pub fn push<T>(&self, vec: &mut Vec<T>, item: T) -> Result<(), Abandoned> {
        self.reserve(vec, 1)?;
        vec.push(item);
        Ok(())
    }

    /// A vector of `len` copies of `item`.
    pub fn filled<T: Clone>(&mut self, item: T, len: usize) -> Result<Vec<T>, Abandoned> {
        let mut vec = Vec::new();
        self.reserve(&mut vec, len)?;
        vec.resize(len, item);
        self.spend(len * size_of::<T>() / 8).map(|()| vec)
    }
}

impl Drop for WorkMeter {
    fn drop(&mut self) {
        self.turn.iter().for_each(|turn| turn.spent.store(self.spent, Relaxed));
    }
}

/// The result of an analysis whose meter never pauses.
pub(crate) fn at_once<T>(analysis: impl Future<Output = T>) -> T {
    match pin!(analysis).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("a meter of one's own has no turns"),
    }
}

/// An analysis that runs in turns. It frees all that it holds as soon as it ends.
pub(crate) struct Resumable<'a, T> {
    analysis: Pin<Box<dyn Future<Output = T> + Send + 'a>>,
    turn: Arc<TurnState>,
}

impl<'a, T> Resumable<'a, T> {
    pub fn new<F>(budget: &Budget, analysis: impl FnOnce(WorkMeter) -> F) -> Self
    where
        F: Future<Output = T> + Send + 'a,
    {
        let (mut meter, turn) = (WorkMeter::new(budget, u64::MAX), Arc::<TurnState>::default());
        (meter.until, meter.turn) = (0, Some(turn.clone()));
        Self { analysis: Box::pin(analysis(meter)), turn }
    }

    /// Goes on until the work has reached `until`, or until there is a result.
    pub fn resume(&mut self, until: u64) -> Option<T> {
        self.turn.until.store(until, Relaxed);
        match self.analysis.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(result) => Some(result),
            Poll::Pending => None,
        }
    }

    pub fn spent(&self) -> u64 {
        self.turn.spent.load(Relaxed)
    }
}
