//! The work that a diagnosis may do.

use crate::limits::{Abandoned, Budget, WorkMeter};
use crate::task::Task;
use std::cell::RefCell;
use std::time::Instant;

/// Fails when the work, the time or the memory is spent. What was found until then still stands.
pub type Bounded<T> = Result<T, Abandoned>;

/// A meter that the parts of a diagnosis share. Each phase gets so much work, within a total.
pub struct Allowance {
    meter: RefCell<WorkMeter>,
    total: u64,
    pub budget: Budget,
}

/// A budget with one part in so many of the time that is left.
pub fn with_share_of_time(budget: &Budget, parts: u32) -> Budget {
    let (mut share, now) = (budget.clone(), Instant::now());
    share.deadline = budget.deadline.map(|end| now + end.saturating_duration_since(now) / parts);
    share
}

impl Allowance {
    pub fn new(budget: &Budget, total: u64) -> Self {
        let meter = WorkMeter::new(&budget.with_room_to_double(), total);
        Self { meter: RefCell::new(meter), total, budget: budget.clone() }
    }

    /// Begins a phase that may do so much work.
    pub fn allow(&self, work: u64) {
        let left = self.total.saturating_sub(self.spent());
        self.meter.borrow_mut().allow(work.min(left));
    }

    #[inline]
    pub fn spend(&self, work: usize) -> Bounded<()> {
        self.meter.borrow_mut().spend(work)
    }

    pub fn spent(&self) -> u64 {
        self.meter.borrow().spent()
    }

    /// What the present phase has left.
    pub fn left(&self) -> u64 {
        self.meter.borrow().allowance()
    }

    /// A copy to alter, if there is room for one.
    pub fn copy(&self, task: &Task) -> Bounded<Task> {
        let values = task.numbers.as_ref().map(|it| it.values.len());
        let values = values.or(task.costs.as_ref().map(|it| it.values.len())).unwrap_or(0);
        let mut parts = task.start.len() + values + task.objects.len();
        for operator in task.operators.iter().chain([&task.goal]) {
            operator.for_each_tested_atom(&mut |_, _| parts += 1);
            operator.effect.for_each_part(&mut |_| parts += 1);
            parts += 1 + operator.variables.len();
        }
        self.spend(500 + 30 * parts)?;
        self.meter.borrow().hold(128 * parts)?;
        Ok(task.clone())
    }
}
