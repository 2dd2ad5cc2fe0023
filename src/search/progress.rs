//! A view of a running search for another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::Statistics;

/// How far a search has come. Give the search a clone, and read this one from any thread.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Counters>);

#[derive(Debug, Default)]
struct Counters {
    generated: AtomicU64,
    explored: AtomicU64,
    /// The bits of an `f64`.
    rank: AtomicU64,
    linear_space: AtomicBool,
    best: SharedValue,
    bound: SharedValue,
    share_done: SharedValue,
    seconds_for_next: SharedValue,
    /// The plans that had been generated when the search was resumed.
    resumed_at: AtomicU64,
    has_work_to_save: AtomicBool,
}

/// An `Option<f64>`. It holds the complement of the bits, so that 0, which no number has, is `None`.
#[derive(Debug, Default)]
struct SharedValue(AtomicU64);

impl SharedValue {
    fn get(&self) -> Option<f64> {
        Some(f64::from_bits(!self.0.load(Relaxed))).filter(|value| !value.is_nan())
    }

    fn set(&self, value: Option<f64>) {
        self.0.store(value.map_or(0, |value| !value.to_bits()), Relaxed);
    }
}

impl Progress {
    /// Plans generated, by all the searches of a portfolio together.
    pub fn generated(&self) -> u64 {
        self.0.generated.load(Relaxed)
    }

    /// Plans explored, by all the searches of a portfolio together.
    pub fn explored(&self) -> u64 {
        self.0.explored.load(Relaxed)
    }

    /// The rank of the plan being refined or, in linear space, the threshold. In a portfolio it
    /// is that of the search that reported last.
    pub fn rank(&self) -> f64 {
        f64::from_bits(self.0.rank.load(Relaxed))
    }

    /// The value of the best plan so far: its metric or, without one, its makespan or its steps.
    pub fn best(&self) -> Option<f64> {
        self.0.best.get()
    }

    /// The best value that any plan could still have, once something is known of that.
    pub fn bound(&self) -> Option<f64> {
        self.0.bound.get()
    }

    pub(crate) fn set_best(&self, value: Option<f64>) {
        self.0.best.set(value);
    }

    pub(crate) fn set_bound(&self, value: f64) {
        self.0.bound.set(Some(value));
    }

    /// An estimate of the share that is done, from 0 to 1, of the plans within the current threshold
    /// or rank. Only the paper's planner gives one, when it runs alone and has run for a moment.
    pub fn share_done(&self) -> Option<f64> {
        self.0.share_done.get()
    }

    /// An estimate of how long the threshold or rank after the current one will take, once earlier
    /// ones have shown how the work grows.
    pub fn time_for_next(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.0.seconds_for_next.get()?).ok()
    }

    pub(super) fn set_estimates(&self, share_done: Option<f64>, seconds_for_next: Option<f64>) {
        self.0.share_done.set(share_done);
        self.0.seconds_for_next.set(seconds_for_next);
    }

    pub(crate) fn resumed_at(&self) -> u64 {
        self.0.resumed_at.load(Relaxed)
    }

    pub(super) fn set_resumed_at(&self, generated: u64) {
        self.0.resumed_at.store(generated, Relaxed);
    }

    /// Whether the search will write a checkpoint when it is told to stop, and needs time for that.
    pub(crate) fn has_work_to_save(&self) -> bool {
        self.0.has_work_to_save.load(Relaxed)
    }

    pub(super) fn set_has_work_to_save(&self, has_work: bool) {
        self.0.has_work_to_save.store(has_work, Relaxed);
    }

    /// Whether the search works in linear space, so that [`Self::rank`] is a threshold.
    pub fn is_linear_space(&self) -> bool {
        self.0.linear_space.load(Relaxed)
    }
}

/// One search's end of a [`Progress`].
pub(crate) struct Reporter {
    progress: Progress,
    rank_scale: f64,
    reported: Statistics,
}

impl Reporter {
    pub fn new(progress: Progress, rank_scale: f64) -> Self {
        Self { progress, rank_scale, reported: Statistics::default() }
    }

    pub fn report(&mut self, statistics: &Statistics, rank: u32) {
        let shared = &self.progress.0;
        shared.generated.fetch_add(statistics.generated - self.reported.generated, Relaxed);
        shared.explored.fetch_add(statistics.explored - self.reported.explored, Relaxed);
        shared.rank.store((f64::from(rank) / self.rank_scale).to_bits(), Relaxed);
        shared.linear_space.store(statistics.iterations > 0, Relaxed);
        self.reported = *statistics;
    }
}
