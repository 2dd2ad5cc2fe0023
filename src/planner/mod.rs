//! Presets and portfolios: joins the planner's parts behind the public API.

mod alone;
mod applicability;
mod diagnosis;
mod no_plan;
mod options;
mod outcome;
mod portfolio;
mod settings;
#[cfg(test)]
mod shortcuts;
#[cfg(test)]
mod tiny_capacities;

pub(crate) use applicability::Applicability;
pub use diagnosis::Diagnosis;
pub(crate) use diagnosis::{Lints, lints};
pub use options::{Options, Preset, Technique};
pub(crate) use outcome::LongFacts;
pub use outcome::{Error, Outcome, Status};

use crate::deorder::{Reordering, deorder, deorder_schedule};
use crate::engine::{
    Answer, BestPlan, Board, FoundBy, Limit, NoSearch, Objective, Proof, Retirement,
};
use crate::lifted::{self, Lifted};
use crate::limits::{Budget, Stop, default_memory_limit, peak_resident_bytes};
use crate::solution::Invalid;
use crate::solution::checked_epsilon;
use crate::task::Task;
use std::borrow::Cow;
use std::time::Instant;

/// Searches for a plan. A plan that is returned has passed the validator in every order.
///
/// ```
/// let task = zpop::Task::parse(&[
///     include_str!("../../domains/blocks/domain.pddl"),
///     include_str!("../../domains/blocks/sussman-anomaly.pddl"),
/// ])?;
/// let mut options = zpop::Options::default();
/// options.time_limit = Some(std::time::Duration::from_secs(60));
/// options.max_plans = Some(1_000_000);
///
/// let plan = zpop::solve(&task, &options)?.plan.expect("three moves will do");
/// assert_eq!(plan.steps()[0].args, ["c", "table", "a"]);
/// for link in plan.links() {
///     println!("{:?} gives {} to {:?}", link.from, link.condition, link.to);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve(task: &Task, options: &Options) -> Result<Outcome, Error> {
    let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let memory = options.memory_limit.or_else(default_memory_limit);
    let budget = Budget::new(deadline, memory, options.cancel.clone());
    budget.check_start().map_err(|small| Error::MemoryLimitTooSmall(small.to_string()))?;
    solve_within(task, options, &budget)
}

/// The same under a budget that is already running, which stands in for the options' limits.
pub(crate) fn solve_within(
    task: &Task,
    options: &Options,
    budget: &Budget,
) -> Result<Outcome, Error> {
    let (started, applicability) = (Instant::now(), Applicability::of(options));
    checked_epsilon(options.epsilon).map_err(Error::BadOption)?;
    let board = Board::new(task, options.plan_limit())
        .reporting_to(options.progress.clone(), options.listener.clone());
    if !applicability.searches_forward() {
        Error::unless_classical(task)?;
    }
    let written_out = match applicability.searches_forward() {
        true => Ok(Cow::Borrowed(task)),
        false => task.without_axioms(budget)?,
    };
    let (as_read, task) = (task, written_out.as_deref().unwrap_or(task));
    let conclude = |answer| conclude(answer, task, options, &board, budget);
    let mut outcome = if let Err(stop) = written_out {
        Outcome::of(stop.into())
    } else if applicability.has_portfolio() {
        portfolio::solve(task, options, budget, &board, conclude)?
    } else {
        alone::solve(task, options, budget, conclude)?
    };
    if outcome.status != Status::Solved && applicability.diagnoses() {
        let approach = board.take_approach();
        let diagnosis =
            no_plan::diagnose(as_read, &outcome, approach, (options, budget), solve_within);
        outcome.diagnosis = Some(diagnosis);
    }
    outcome.stats.total_seconds = started.elapsed().as_secs_f64();
    outcome.stats.peak_memory_bytes = peak_resident_bytes();
    // Where a task has costs but no metric, the bound is one on steps, and not on a plan's cost.
    let has_costs = task.costs.is_some() || task.numbers.iter().any(|it| it.metric_is_implied);
    let bounds_cost = board.objective != Objective::FewestSteps || !has_costs;
    (outcome.optimal, outcome.bound) = (board.is_optimal(), board.bound().filter(|_| bounds_cost));
    if let Some(BestPlan { plan, found_by, .. }) = board.into_best() {
        (outcome.plan, outcome.found_by) = (Some(plan), Some(found_by));
    }
    Ok(outcome)
}

/// The status and the reason that the search for a first plan ends in. A plan goes to the board.
fn conclude(
    answer: Result<Answer, Limit>,
    task: &Task,
    options: &Options,
    board: &Board,
    budget: &Budget,
) -> Result<Outcome, Error> {
    let (status, reason) = match answer {
        Ok(Answer::Proof(proof)) => {
            let proof = plainest(proof, task, options, budget);
            match &task.missing_objects {
                Some(doubt) if !lifted::no_object_could_help(task, budget) => {
                    (Status::Incomplete, Some(format!("{proof}, but {doubt}")))
                }
                _ => (Status::Unsolvable, Some(proof.to_string())),
            }
        }
        Ok(Answer::Retired(Retirement::OutOfMemory)) => (Status::MemoryLimit, None),
        Ok(Answer::Retired(Retirement::GaveUp(reason))) => (Status::Incomplete, Some(reason)),
        Ok(Answer::Retired(Retirement::Finished) | Answer::Paused) => (Status::Incomplete, None),
        Ok(plan) => match check(plan, task, options, board, budget) {
            Ok(Ok(())) => (Status::Solved, None),
            Ok(Err(invalid)) => return Err(Error::InvalidPlan(invalid.to_string())),
            Err(stop) => (stop.into(), Some("a plan was found, but not yet checked".into())),
        },
        Err(limit) => (limit.into(), None),
    };
    Ok(Outcome { reason, ..Outcome::of(status) })
}

/// Makes a partial-order plan of an answer that has a plan, and offers that to the board.
fn check(
    answer: Answer,
    task: &Task,
    options: &Options,
    board: &Board,
    budget: &Budget,
) -> Result<Result<(), Invalid>, Stop> {
    let (plan, found_by) = match answer {
        Answer::Plan(plan, found_by) => (plan, found_by),
        Answer::Sequence(steps) => {
            (deorder(task, steps, &budget.with_overtime())?, FoundBy::Forward)
        }
        Answer::Schedule(steps) => {
            match deorder_schedule(
                task,
                &steps,
                options.gap(),
                Reordering::ToShorten,
                &budget.with_overtime(),
            )? {
                Ok(plan) => (plan, FoundBy::Forward),
                Err(invalid) => return Ok(Err(invalid)),
            }
        }
        Answer::Paused | Answer::Proof(_) | Answer::Retired(_) => return Ok(Ok(())),
    };
    board.offer(task, &plan, found_by, budget)
}

/// Where the ground task shows that a goal is out of reach, parameter domains can often name it.
fn plainest(proof: Proof, task: &Task, options: &Options, budget: &Budget) -> Proof {
    let is_vague =
        matches!(proof, Proof::UnreachableWithoutDeletes | Proof::MutuallyExclusiveGoals);
    // Nobody reads the reason why a trial of a diagnosis failed.
    let is_worth_it = is_vague && task.numbers.is_none() && options.most_work.is_none();
    match is_worth_it.then(|| Lifted::new(task, options.lifted(budget))) {
        Some(Err(NoSearch::Proved(plainer))) => plainer,
        _ => proof,
    }
}
