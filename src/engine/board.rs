//! What the engines of one run share: their counts, the best checked plan so far, and a bound on
//! how good a plan can be.

use super::best_plan::sequence_of;
use super::{Approach, BestPlan, FoundBy, Limit, Objective, PlanListener, Stats};
use crate::limits::{Budget, Stop};
use crate::search::{Progress, Statistics};
use crate::solution::{CompletePlan, Invalid, Plan};
use crate::task::Task;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) struct Board {
    /// The number of plans generated at which the run gives up.
    plan_limit: u64,
    pub objective: Objective,
    /// A search knows only the task's own objects, so its bound says nothing of plans with others.
    takes_bounds: bool,
    stats: Mutex<Stats>,
    best: Mutex<Option<Arc<BestPlan>>>,
    bound: Mutex<Option<f64>>,
    approach: Mutex<Option<Approach>>,
    progress: Option<Progress>,
    listener: Option<PlanListener>,
}

/// A panic on another thread ends the run anyway, so a poisoned lock needs no care of its own.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Board {
    pub fn new(task: &Task, plan_limit: u64) -> Self {
        Self {
            plan_limit,
            objective: Objective::of(task),
            takes_bounds: task.missing_objects.is_none() && task.placeholders.is_empty(),
            stats: Mutex::default(),
            best: Mutex::default(),
            bound: Mutex::default(),
            approach: Mutex::default(),
            progress: None,
            listener: None,
        }
    }

    /// Says who hears of better plans and bounds.
    pub fn reporting_to(self, progress: Option<Progress>, listener: Option<PlanListener>) -> Self {
        Self { progress, listener, ..self }
    }

    /// How many more plans may be generated, if any.
    pub fn plans_left(&self) -> Result<u64, Limit> {
        match self.plan_limit.saturating_sub(lock(&self.stats).generated) {
            0 => Err(Limit::Plans),
            left => Ok(left),
        }
    }

    /// Adds what one search has done between two readings of its statistics.
    pub fn count(&self, before: Statistics, now: Statistics) {
        let total = &mut *lock(&self.stats);
        // A search's first plan is counted with its first turn.
        total.generated += now.generated - if before.explored == 0 { 0 } else { before.generated };
        total.explored += now.explored - before.explored;
        total.regenerated += now.regenerated - before.regenerated;
        total.iterations += now.iterations - before.iterations;
        total.max_depth = total.max_depth.max(now.max_depth);
        total.switched_at = total.switched_at.or(now.switched_at.map(|_| total.generated));
    }

    pub fn stats(&self) -> Stats {
        *lock(&self.stats)
    }

    /// Checks a plan in every order, and keeps it if it is the best so far.
    pub fn offer(
        &self,
        task: &Task,
        complete: &CompletePlan,
        found_by: FoundBy,
        budget: &Budget,
    ) -> Result<Result<(), Invalid>, Stop> {
        Ok(Plan::from_complete(task, complete, &budget.with_overtime())?.map(|plan| {
            let mut best = lock(&self.best);
            if best.as_ref().is_none_or(|best| self.objective.prefers(&plan, &best.plan)) {
                let (value, sequence) = (self.objective.value(&plan), sequence_of(complete));
                let best = best.insert(Arc::new(BestPlan { plan, found_by, value, sequence }));
                self.progress.iter().for_each(|progress| progress.set_best(value));
                self.listener.iter().for_each(|listener| listener.0(best));
            }
        }))
    }

    pub fn best(&self) -> Option<Arc<BestPlan>> {
        lock(&self.best).clone()
    }

    /// Takes note of a proof that no plan has a better value than this.
    pub fn tighten_bound(&self, value: f64) {
        let mut bound = lock(&self.bound);
        if self.takes_bounds && bound.is_none_or(|old| self.objective.is_better(old, value)) {
            *bound = Some(value);
            self.progress.iter().for_each(|progress| progress.set_bound(value));
        }
    }

    pub fn bound(&self) -> Option<f64> {
        *lock(&self.bound)
    }

    /// Whether the best plan meets the bound.
    pub fn is_optimal(&self) -> bool {
        let value = self.best().and_then(|best| best.value);
        value
            .zip(self.bound())
            .is_some_and(|(value, bound)| !self.objective.is_better(bound, value))
    }

    /// Takes note of how near an engine has come, when it stops without a plan.
    pub fn note_approach(&self, approach: Option<Approach>) {
        let mut known = lock(&self.approach);
        *known = known.take().into_iter().chain(approach).reduce(Approach::joined);
    }

    pub fn take_approach(&self) -> Option<Approach> {
        lock(&self.approach).take()
    }

    pub fn into_best(self) -> Option<BestPlan> {
        let best = self.best.into_inner().unwrap_or_else(PoisonError::into_inner);
        best.map(Arc::unwrap_or_clone)
    }
}
