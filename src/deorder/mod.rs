//! Turns a sequence of steps into a partial-order plan, after Kambhampati and Kedar (1994).
//!
//! 1. [`execute`] runs the sequence, and keeps the [`history`] of each atom.
//! 2. [`support`] finds the literals that make a condition true at some time, looking through
//!    [`derived`] atoms.
//! 3. [`links`] gives each such literal its earliest safe producer, and does the same for the
//!    conditions of the effects that must fire, or must not, for those links to hold.
//! 4. [`orderings`] keeps each step that undoes a linked literal on the side where it stood.
//! 5. [`numeric`] orders the steps that change a fluent against those that read it.
//!
//! Every order of the result works, by induction over that order: while the links so far have held,
//! each effect that bears on a link has done what it did in the sequence.
//!
//! A schedule goes to [`temporal`], which shares the first two parts.
//!
//! Only the plan's own steps are instantiated, and nothing here is shared with the validator.

mod clause;
mod compare;
mod derived;
mod execute;
mod history;
mod links;
mod mentions;
mod numeric;
mod occurrence;
mod orderings;
mod possible;
mod support;
mod table;
mod temporal;
#[cfg(test)]
mod tests;
mod truth;
mod writers;

pub(crate) use temporal::{Reordering, deorder_schedule};

use crate::limits::{Budget, Poller, Stop};
use crate::solution::{
    CompletePlan, CompleteStep, Created, Invalid, Moment, Plan, Reason, ReasonKind, TimePoint,
};
use crate::task::{Task, Time};
use clause::Clauses;
use execute::Observed;
use mentions::{MentionFinder, StatePart};
use numeric::Course;
use occurrence::Occurrence;
use std::cell::LazyCell;
use support::{Environment, Evaluator};
use writers::Writers;

/// The same steps, with causal links and only the orderings that those need.
///
/// `steps` must reach the goal as they are listed. If they do not, the result is a plan that the
/// validator rejects.
pub(crate) fn deorder(
    task: &Task,
    steps: Vec<CompleteStep>,
    budget: &Budget,
) -> Result<CompletePlan, Stop> {
    deorder_creating(task, steps, &[], budget)
}

/// The same for steps that create objects.
fn deorder_creating(
    task: &Task,
    steps: Vec<CompleteStep>,
    created: &[Created],
    budget: &Budget,
) -> Result<CompletePlan, Stop> {
    let budget = budget.with_room_to_double();
    let mut occurrences = Vec::new();
    budget.reserve(&mut occurrences, steps.len())?;
    occurrences.extend(steps.iter().map(|step| Occurrence::of_step(task, step)));
    let clauses = Clauses::new(&occurrences);
    let writers = Writers::new(task, &occurrences, &clauses, &budget)?;
    let mut evaluator = Evaluator::new(task, &occurrences, created, &writers, &budget);
    let observed = LazyCell::new(|| Observed::new(task, &steps));
    execute::run(&mut evaluator, &clauses, |atom| observed.contains(atom))?;
    let protected = links::find(&mut evaluator, &clauses)?;
    let (mut plan, mut poller) = (CompletePlan::default(), Poller::new(&budget));
    for literal in protected {
        orderings::add(&mut plan, &literal, &evaluator.history, steps.len(), &mut poller)?;
    }
    if task.numbers.is_some() {
        keep_defined(&mut plan, &mut evaluator)?;
        let Evaluator { courses, readings, .. } = &mut evaluator;
        numeric::order(&mut plan, steps.len(), courses, std::mem::take(readings), &budget)?;
    }
    let created = created.iter().map(|object| object.placeholder).collect();
    Ok(CompletePlan { steps, created, ..plan })
}

/// Keeps each step after the first assignment of any fluent that it mentions. VAL refuses to
/// evaluate an undefined fluent, even in a part of a disjunction that does not matter.
fn keep_defined(plan: &mut CompletePlan, evaluator: &mut Evaluator) -> Result<(), Stop> {
    let Evaluator { task, history, courses, steps, poller, .. } = evaluator;
    let definer =
        |course: &Course| course.changes.first().filter(|_| course.initial.is_none()).copied();
    if courses.all.iter().all(|course| definer(course).is_none()) {
        return Ok(());
    }
    let mut mentions = MentionFinder::new(task, history, courses);
    for (time, step) in steps.iter().enumerate() {
        let scope = Environment::new(step.variables, step.args);
        mentions.condition(step.condition, &scope);
        mentions.guards(step, &scope);
        for quantity in mentions.take(poller)? {
            if let StatePart::Fluent(id) = quantity
                && let Some(first) = definer(&courses.all[id]).filter(|it| it.step < time)
            {
                let [earlier, later] =
                    [first.step, time].map(|it| Moment::Step(TimePoint::start(it)));
                let (kind, subject) = (ReasonKind::Feeds, courses.text(id));
                plan.orderings.push((first.step, time));
                plan.reasons.push(Reason { earlier, later, kind, subject });
            }
        }
    }
    Ok(())
}

impl Plan {
    /// A plan with the same steps, a causal link for each condition, and only the orderings that
    /// those links need. It is made from the steps in their listed order, and is checked in every
    /// order.
    ///
    /// If the task has time, the result has a [`schedule`](Self::schedule) with only the constraints
    /// that are needed. Happenings that interfere keep their order, and are moved
    /// [epsilon](Self::with_epsilon) apart if they were closer.
    ///
    /// ```
    /// use zpop::{Plan, Source, Task};
    ///
    /// let task = Task::parse(&["
    ///     (define (domain dress) (:predicates (sock ?foot) (shoe ?foot))
    ///       (:action sock :parameters (?foot) :effect (sock ?foot))
    ///       (:action shoe :parameters (?foot) :precondition (sock ?foot) :effect (shoe ?foot)))
    ///     (define (problem both) (:domain dress) (:objects l r) (:init)
    ///       (:goal (and (shoe l) (shoe r))))"])?;
    ///
    /// let sequence = Plan::parse(&Source::new("plan", "(sock l) (shoe l) (sock r) (shoe r)"))?;
    /// let plan = sequence.deorder(&task)?;
    /// assert_eq!(plan.to_sequence(), "(sock l)\n(sock r)\n(shoe l)\n(shoe r)\n");
    /// assert_eq!(plan.orderings(), [(0, 2), (1, 3)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// What [`validate`](Self::validate) says of this plan, if it is invalid, or that it has no
    /// room for epsilon.
    pub fn deorder(&self, task: &Task) -> Result<Self, Invalid> {
        let checked = self.deorder_within(task, &Budget::default()).expect("no limit was set");
        checked.map_err(|(Rejected::Given(invalid) | Rejected::Result(invalid))| invalid)
    }

    pub(crate) fn deorder_within(
        &self,
        task: &Task,
        budget: &Budget,
    ) -> Result<Result<Self, Rejected>, Stop> {
        if task.has_time() {
            return self.deorder_with_time(task, budget);
        }
        let (steps, created) = match self.valid_steps(task, budget)? {
            Ok(sequence) => sequence,
            Err(invalid) => return Ok(Err(Rejected::Given(invalid))),
        };
        let complete = deorder_creating(task, steps, &created, budget)?;
        let names: Vec<_> = created.into_iter().map(|object| object.name).collect();
        Ok(Self::from_named(task, &complete, &names, budget)?.map_err(Rejected::Result))
    }

    /// Other planners keep happenings apart by less than our epsilon. Any distance tells their order.
    fn deorder_with_time(
        &self,
        task: &Task,
        budget: &Budget,
    ) -> Result<Result<Self, Rejected>, Stop> {
        let lenient = self.clone().with_epsilon(Time::TICK.to_f64()).expect("a tick is an epsilon");
        let complete = match lenient.valid_schedule(task, budget)? {
            Ok(steps) => deorder_schedule(task, &steps, self.epsilon(), Reordering::Never, budget)?,
            Err(invalid) => Err(invalid),
        };
        drop(lenient);
        Ok(match complete {
            Ok(complete) => Self::from_complete(task, &complete, budget)?.map_err(Rejected::Result),
            Err(invalid) => Err(Rejected::Given(invalid)),
        })
    }
}

/// Which plan the validator rejected.
pub(crate) enum Rejected {
    Given(Invalid),
    /// That would be a fault in zpop.
    Result(Invalid),
}
