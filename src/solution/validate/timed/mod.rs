//! Plans with time, by the semantics of PDDL 2.1 (Fox and Long, 2003).
//!
//! 1. [`snap`] turns each start, end and timed effect into an instantaneous event.
//! 2. [`execute`] runs one schedule, and keeps the [`history`] of who uses what. That settles a
//!    plan file. It also runs the steps of a numeric plan, which have only starts.
//! 3. [`every_schedule`] shows that all the schedules of a network do what the earliest does, with
//!    [`span`] for invariants, or finds one that fails. [`links`] checks the causal links.

mod every_schedule;
mod execute;
mod fault;
mod gaps;
mod history;
mod links;
mod snap;
mod span;
mod state;

pub(super) use snap::Snaps;

use super::fluents::Fluents;
use super::resolve::Resolved;
use super::verdict::{CheckFailure, Invalid, Valid};
use crate::limits::Budget;
use crate::solution::Timing;
use crate::task::Time;
use execute::Slated;

/// Also gives each step's times: those that were written, or the earliest.
pub(super) fn check(
    resolved: &Resolved,
    budget: &Budget,
) -> Result<(Valid, Vec<Timing>), CheckFailure> {
    let plan = resolved.plan;
    let fluents = Fluents::new(resolved)?;
    let snaps = Snaps::new(resolved, &fluents)?;
    let run = match &plan.schedule {
        Some(schedule) => every_schedule::check(&snaps, schedule, budget)?,
        None => snaps.execute(&written_schedule(resolved)?, plan.epsilon())?,
    };
    Ok((Valid { cost: run.cost }, run.timings))
}

fn written_schedule(resolved: &Resolved) -> Result<Vec<Slated>, Invalid> {
    let plan = resolved.plan;
    if plan.written.0.is_empty() && !plan.is_sequential() {
        let why =
            "the task has time, so the plan needs durations and `constraints`, in format version 2";
        return Err(Invalid::of_plan(why));
    }
    let slated = |step: usize| {
        let written = plan.written.0.get(step).copied().unwrap_or_default();
        let time = |number: f64| {
            let why = format!("has a time that is not a number up to {}", Time::LARGEST);
            Time::nearest(number).ok_or_else(|| plan.fault(Some(step), why))
        };
        let start = written.start.map(time).transpose()?;
        // The end is rounded as a whole, so that it still meets a start that it was meant to meet.
        let end = written.duration.filter(|_| resolved.steps[step].0.durative.is_some());
        let end = end.map(|duration| time(written.start.unwrap_or(0.0) + duration)).transpose()?;
        Ok(Slated { start, duration: end.map(|end| end - start.unwrap_or_default()) })
    };
    (0..plan.steps.len()).map(slated).collect()
}

impl Snaps<'_> {
    /// Runs the steps of a plan without time one after another.
    pub fn run_in_order(&self, total: &[usize]) -> Result<Valid, CheckFailure> {
        let mut turns = vec![0; total.len()];
        total.iter().enumerate().for_each(|(turn, &step)| turns[step] = turn);
        self.run_in_turns(&turns)
    }

    /// The same as they are listed, with those that share a number at one time.
    pub fn run_numbered(&self) -> Result<Valid, CheckFailure> {
        let plan = self.resolved.plan;
        let mut turns = Vec::from_iter(0..plan.steps.len());
        plan.happenings.iter().for_each(|steps| turns[steps.clone()].fill(steps.start));
        self.run_in_turns(&turns)
    }

    fn run_in_turns(&self, turns: &[usize]) -> Result<Valid, CheckFailure> {
        let slated =
            turns.iter().map(|&it| Slated { start: Some(Time(it as i64)), duration: None });
        Ok(Valid { cost: self.execute(&slated.collect::<Vec<_>>(), Time::TICK)?.cost })
    }
}
