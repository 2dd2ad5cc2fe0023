//! The threshold of iterative deepening, raised so that the work about doubles.

use serde::{Deserialize, Serialize};

/// Until this many expansions, iterations are too cheap to hurry and too small to judge by.
const SMALL_WORK: u64 = 1000;

/// An iteration that does this many times the work of the last has been given too high a threshold.
const OVERSHOOT: u64 = 8;

/// Korf's IDA* raises the threshold to the lowest value that was cut off. Where nearly all values
/// differ, that admits a node or two an iteration. So the step doubles while the work grows slowly,
/// and halves when it grows fast; where Korf's rule grows the work well, this is Korf's rule.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Threshold {
    value: u32,
    /// What Korf's rule would have chosen.
    least: u32,
    step: u32,
    /// Expansions in this iteration, in the last, and in all.
    work: u64,
    last_work: u64,
    total_work: u64,
    adapts: bool,
}

impl Threshold {
    pub fn new(value: u32) -> Self {
        Self { value, least: value, step: 0, work: 0, last_work: 0, total_work: 0, adapts: true }
    }

    /// One that keeps to Korf's rule, and so to best-first order.
    pub fn by_korfs_rule(value: u32) -> Self {
        Self { adapts: false, ..Self::new(value) }
    }

    #[inline]
    pub fn value(&self) -> u32 {
        self.value
    }

    #[inline]
    pub fn count_expansion(&mut self) {
        self.work += 1;
        if self.work == OVERSHOOT * self.last_work && self.value > self.least {
            self.take_step_back();
        }
    }

    /// Counts what a thread has expanded under a copy of this threshold.
    pub fn count_expansions(&mut self, count: u64) {
        let (before, overshoot) = (self.work, OVERSHOOT * self.last_work);
        self.work += count;
        if before < overshoot && overshoot <= self.work && self.value > self.least {
            self.take_step_back();
        }
    }

    /// Finishes by Korf's rule. This iteration then counts as one that grew fast.
    #[inline]
    fn take_step_back(&mut self) {
        self.value = self.least;
        self.step /= 2;
    }

    /// Begins an iteration. `least` is the lowest value that the last one cut off.
    pub fn raise(&mut self, least: u32) {
        let least_step = least.saturating_sub(self.value);
        self.total_work += self.work;
        if self.total_work < SMALL_WORK || !self.adapts {
            self.step = 0;
        } else if 2 * self.work < 3 * self.last_work {
            self.step = self.step.max(least_step).saturating_mul(2);
        } else if self.work > 3 * self.last_work {
            self.step /= 2;
        }
        self.value = least.max(self.value.saturating_add(self.step));
        self.least = least;
        self.last_work = std::mem::take(&mut self.work);
    }
}
