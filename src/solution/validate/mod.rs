//! Checks every order of a plan against the task as it was written. Nothing here is shared with
//! the search, so a fault in one does not hide a fault in the other.
//!
//! 1. [`resolve`] looks the plan's names up, and [`simulate`] runs the listed order. That settles
//!    a sequential plan, and with [`interference`] one that has several steps at one time.
//! 2. [`ground`] turns each step into propositions, and [`modal`] finds in polynomial time what
//!    is true before a step in every order. That settles all that causal links can prove.
//! 3. [`counterexample`] decides exactly any condition that is still in doubt.
//! 4. [`links`] puts the plan's causal links to the same two tests.
//!
//! With [`numbers`], the same steps also use [`drift`], which bounds each numeric fluent. [`timed`]
//! runs such a plan, and checks one with time, in one schedule or in all.
//!
//! A check that reaches a limit gives a [`Stop`], and never a verdict.

mod blame;
mod candidates;
mod cost;
mod counterexample;
mod derive;
mod drift;
mod fluents;
mod formula;
mod ground;
mod instantiate;
mod interference;
mod links;
mod mentioned;
mod modal;
mod numbers;
mod resolve;
mod setters;
mod simulate;
mod tested;
mod timed;
mod verdict;

pub(crate) use resolve::Created;
pub use verdict::{Invalid, Valid};

use super::order::{Order, depths};
use super::{Plan, ScheduledStep};
use crate::limits::{Budget, Stop};
use crate::task::{GroundAtom, Task};
use counterexample::Juncture;
use fluents::Fluents;
use ground::PropositionalPlan;
use instantiate::Instance;
use modal::Modal;
use resolve::{Resolved, StepsAndObjects};
use simulate::Simulation;
use verdict::{CheckFailure, verdict};

impl Plan {
    /// Checks that every order of the steps that respects the orderings reaches the goal, and
    /// that every causal link is true in each of them. For a plan with a
    /// [`schedule`](Self::schedule), the same goes for every schedule that meets its constraints.
    /// A plan file with times is checked at those times. See also [`Self::with_epsilon`].
    ///
    /// For a given domain, this takes polynomial time for a sequential plan, for a plan whose
    /// conditions all rest on protected links, and for any STRIPS plan. In general the question is
    /// co-NP-complete.
    ///
    /// # Errors
    /// The first fault found, with an order or a schedule that shows it.
    pub fn validate(&self, task: &Task) -> Result<Valid, Invalid> {
        self.validate_within(task, &Budget::default()).expect("no limit was set")
    }

    pub(crate) fn validate_within(
        &self,
        task: &Task,
        budget: &Budget,
    ) -> Result<Result<Valid, Invalid>, Stop> {
        let plan = self.without_ffs_goal_step(task);
        verdict(plan.resolve(task, budget).and_then(|resolved| check(&resolved, budget)))
    }

    /// The steps of a valid plan in the task's terms, and the objects that they create.
    pub(crate) fn valid_steps(
        &self,
        task: &Task,
        budget: &Budget,
    ) -> Result<Result<StepsAndObjects, Invalid>, Stop> {
        let plan = self.without_ffs_goal_step(task);
        let resolved = plan.resolve(task, budget);
        verdict(resolved.and_then(|it| check(&it, budget).map(|_| it.sequence())))
    }

    /// The steps of a valid plan with time, by their starts in its own or its earliest schedule.
    pub(crate) fn valid_schedule(
        &self,
        task: &Task,
        budget: &Budget,
    ) -> Result<Result<Vec<ScheduledStep>, Invalid>, Stop> {
        verdict(self.resolve(task, budget).and_then(|resolved| {
            let (_, timings) = timed::check(&resolved, budget)?;
            let steps = resolved.sequence().0.into_iter().zip(timings);
            let steps = steps.map(|(step, it)| ScheduledStep {
                step,
                start: it.start,
                duration: it.duration,
            });
            let mut steps: Vec<_> = steps.collect();
            steps.sort_by_key(|step| step.start);
            Ok(steps)
        }))
    }

    fn resolve<'a>(
        &'a self,
        task: &'a Task,
        budget: &Budget,
    ) -> Result<Resolved<'a>, CheckFailure> {
        if self.orderings.iter().any(|(first, second)| first >= second) {
            let step = depths(self.steps.len(), &self.orderings).err();
            return Err(self.fault(step, "is ordered before itself by a cycle").into());
        }
        if self.schedule.is_some() && !task.has_time() {
            return Err(Invalid::of_plan("the plan has times, but the task has none").into());
        }
        Resolved::new(self, task, budget)
    }
}

fn check(resolved: &Resolved, budget: &Budget) -> Result<Valid, CheckFailure> {
    let plan = resolved.plan;
    if resolved.task.has_time() {
        return Ok(timed::check(resolved, budget)?.0);
    }
    if resolved.task.numbers.is_some() {
        return check_numeric(resolved, budget);
    }
    let axioms = (!resolved.task.axioms.is_empty()).then(|| Fluents::new(resolved)).transpose()?;
    let start = || Simulation::at_start(resolved, axioms.as_ref());
    let run = |total: &[usize]| match start().run(total) {
        Err(CheckFailure::Invalid(invalid)) => Err(plan.in_order(invalid, total).into()),
        other => other,
    };
    let valid = run(&Vec::from_iter(0..plan.steps.len()))?;
    let every_order = || match &axioms {
        Some(fluents) => check_every_order(resolved, fluents, &run, budget),
        None => check_every_order(resolved, &Fluents::new(resolved)?, &run, budget),
    };
    if !plan.happenings.is_empty() {
        if let Err(clash) = verdict(interference::check(resolved, start()))? {
            // An order that fails says more, if there is one to be found.
            let failed = verdict(every_order()).ok().and_then(Result::err);
            return Err(failed.unwrap_or(clash).into());
        }
    } else if !plan.is_sequential() || !plan.links.is_empty() {
        every_order()?;
    }
    Ok(valid)
}

fn check_numeric(resolved: &Resolved, budget: &Budget) -> Result<Valid, CheckFailure> {
    let plan = resolved.plan;
    let fluents = Fluents::new(resolved)?;
    let snaps = timed::Snaps::new(resolved, &fluents)?;
    if !plan.happenings.is_empty() {
        return snaps.run_numbered();
    }
    let run = |total: &[usize]| match snaps.run_in_order(total) {
        Err(CheckFailure::Invalid(invalid)) => Err(plan.in_order(invalid, total).into()),
        other => other,
    };
    let valid = run(&Vec::from_iter(0..plan.steps.len()))?;
    if !plan.is_sequential() || !plan.links.is_empty() {
        check_every_order(resolved, &fluents, &run, budget)?;
    }
    Ok(valid)
}

/// `run` says what goes wrong in an order that is known to fail.
fn check_every_order(
    resolved: &Resolved,
    fluents: &Fluents,
    run: &impl Fn(&[usize]) -> Result<Valid, CheckFailure>,
    budget: &Budget,
) -> Result<(), CheckFailure> {
    let order = Order::new(resolved.plan.steps.len(), &resolved.plan.orderings, budget)?;
    let ground = PropositionalPlan::new(resolved, fluents, &order)?;
    let modal = Modal::new(resolved, &ground, &order)?;
    let require = |condition, step| -> Result<(), CheckFailure> {
        if let Some(total) = modal.counterexample(&condition, Juncture::before(step))? {
            run(&total)?;
            // A sum may round otherwise in the order that is run than in the one that was bounded.
            assert!(resolved.task.numbers.is_some(), "a counterexample fails when it is run");
        }
        Ok(())
    };
    for step in 0..=order.goal() {
        // With what is certain filled in at once, a quantifier stops at the case that decides it.
        let meaning = |atom: &GroundAtom| Ok(modal.doubt(&fluents.meaning(atom)?, step));
        require(Instance::of_step(resolved, step, meaning).precondition()?, step)?;
    }
    for (step, need) in &ground.needs {
        require(need.clone(), *step)?;
    }
    links::check_all(resolved, &modal)
}
