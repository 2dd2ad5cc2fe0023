//! The best plan so far, kept where nothing that ends the run can lose it: in the plan file, and
//! for a result that is cut off.

use super::exit::CommandError;
use super::output;
use crate::engine::BestPlan;
use crate::limits::Stop;
use crate::planner::{Outcome, Status};
use crate::solution::{Plan, serialize_cost};
use serde::Serialize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// A plan that was better than all before it.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Milestone {
    /// Since the process began.
    seconds: f64,
    #[serde(serialize_with = "serialize_cost")]
    cost: Option<f64>,
}

pub(super) struct Found {
    plan_file: Option<PathBuf>,
    started: Instant,
    /// An allocator may cut the run off, so nothing is allocated while either of these is locked.
    outcome: Mutex<Option<Outcome>>,
    history: Mutex<Option<Arc<[Milestone]>>>,
    /// Whether the plan file has the plan of `outcome`.
    is_written: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Found {
    pub fn new(plan_file: Option<PathBuf>, started: Instant) -> Self {
        let (outcome, history, is_written) = Default::default();
        Self { plan_file, started, outcome, history, is_written }
    }

    pub fn keep(&self, best: &BestPlan, notes_time: bool) {
        if notes_time {
            let seconds = self.started.elapsed().as_secs_f64();
            let milestone = Milestone { seconds, cost: best.plan.cost() };
            let history = self.history().iter().copied().chain([milestone]).collect();
            *lock(&self.history) = Some(history);
        }
        let (plan, found_by) = (Some(best.plan.clone()), Some(best.found_by));
        self.is_written.store(false, SeqCst);
        *lock(&self.outcome) = Some(Outcome { plan, found_by, ..Outcome::of(Status::Solved) });
        // A stream cannot take a plan back, so it gets only the last. A write that fails is tried
        // again at the end, and is reported then.
        if let Some(file) = self.plan_file.as_ref().filter(|file| output::is_replaceable(file)) {
            self.is_written
                .store(output::write_file(file, best.plan.to_sequence()).is_ok(), SeqCst);
        }
    }

    /// Writes the plan of the result, unless the file has it.
    pub fn write_last(&self, plan: &Plan) -> Result<(), CommandError> {
        match self.plan_file.as_ref().filter(|_| !self.is_written.load(SeqCst)) {
            Some(file) => output::write_file(file, plan.to_sequence()),
            None => Ok(()),
        }
    }

    pub fn history(&self) -> Arc<[Milestone]> {
        let history = lock(&self.history).clone();
        history.unwrap_or_default()
    }

    /// The result of a run that cannot come back to give its own.
    pub fn at_cutoff(&self, stop: Stop) -> (Outcome, Arc<[Milestone]>) {
        let kept = lock(&self.outcome).take();
        (kept.unwrap_or_else(|| Outcome::of(stop.into())), self.history())
    }
}
