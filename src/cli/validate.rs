//! `zpop validate`.

use super::epsilon::EpsilonArg;
use super::exit::{CommandError, Exit};
use super::guard::Guard;
use super::input::{self, Input};
use super::limits::Limits;
use super::output::{self, DataFormat};
use crate::limits::{Budget, Stop};
use crate::solution::{FORMAT_VERSION, Invalid, JsonTime, Plan, Timing, Valid, serialize_cost};
use crate::task::Task;
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  zpop validate domain.pddl problem.pddl plan.txt
  zpop validate domain.pddl problem.pddl lpg.plan --epsilon 0.0001
  zpop solve --example fixit --format json | zpop validate --example fixit -

Exit codes: 0 valid, 1 invalid, 22 and 23 memory and time limit, 33 bad input, 34 unsupported";

pub(super) const PLAN_HELP: &str = "A domain and a problem, then the plan: `(action arg ...)` lines, \
with times if the task has time, the output of FF, ENHSP, LPG, POPF or VAL, or zpop's JSON; `-` is standard input";

#[derive(clap::Args)]
#[command(override_usage = "zpop validate [OPTIONS] <FILE>... <PLAN>", after_help = EXAMPLES)]
#[command(mut_arg("files", |files| files.help(PLAN_HELP)))]
pub(super) struct ValidateArgs {
    #[command(flatten)]
    input: Input,

    /// How to print the verdict
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: DataFormat,

    #[command(flatten)]
    epsilon: EpsilonArg,

    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(args: &ValidateArgs, started: Instant) -> Result<Exit, CommandError> {
    Guard::reading(&args.input.files)?;
    let (input, file) = split_off_plan(&args.input)?;
    let (plan, verdict) = args.limits.keep(started, |budget| {
        let task = input.read(budget)??;
        let plan = read_plan(&file, &task, args.epsilon, budget)??;
        let verdict = plan.validate_within(&task, budget)?;
        Ok((plan, verdict))
    })?;
    match args.format {
        DataFormat::Text => output::print(text(&plan, &verdict))?,
        DataFormat::Json => output::print_json(&Verdict::new(&plan, &verdict))?,
    }
    Ok(if verdict.is_ok() { Exit::Success } else { Exit::InvalidPlan })
}

/// The files of the task, and the last, which is the plan's.
pub(super) fn split_off_plan(input: &Input) -> Result<(Input, PathBuf), CommandError> {
    let mut input = input.clone();
    input::at_most_one_stdin(&input.files)?;
    match input.files.pop().filter(|_| input.names_a_task()) {
        Some(file) => Ok((input, file)),
        None => Err(CommandError::new(Exit::Usage, "give the task's files, and then the plan's")),
    }
}

pub(super) fn read_plan(
    file: &Path,
    task: &Task,
    epsilon: EpsilonArg,
    budget: &Budget,
) -> Result<Result<Plan, Stop>, CommandError> {
    let source = input::settle(input::source(file, budget))?;
    let plan = match source.and_then(|source| Plan::parse_for(&source, task, budget)) {
        Ok(parsed) => parsed?,
        Err(stop) => return Ok(Err(stop)),
    };
    let plan = match epsilon.for_task(task) {
        Some(epsilon) => plan.with_epsilon(epsilon).expect("the option has been checked"),
        None => plan,
    };
    Ok(Ok(match plan.without_ffs_goal_step(task) {
        Cow::Owned(shorter) => shorter,
        Cow::Borrowed(_) => plan,
    }))
}

pub(crate) fn text(plan: &Plan, verdict: &Result<Valid, Invalid>) -> String {
    match verdict {
        Ok(valid) => {
            let scope = match plan.schedule() {
                Some(_) => " in every schedule",
                None if plan.is_sequential() || plan.is_timetable() => "",
                None => " in every order",
            };
            format!("valid{scope}: {}\n", plan.size(valid.cost))
        }
        Err(Invalid { reason, schedule: Some(schedule), .. }) => {
            let steps: FxHashMap<_, _> = plan.steps().iter().map(|step| (step.id, step)).collect();
            let lines = schedule
                .iter()
                .map(|(id, timing)| format!("{} ; step {id}\n", steps[id].line(timing)));
            format!(
                "invalid: {reason}\nThe constraints allow this schedule, which shows it:\n{}",
                lines.collect::<String>()
            )
        }
        Err(invalid) => format!("invalid: {invalid}\n"),
    }
}

#[derive(Serialize)]
pub(crate) struct Verdict<'a> {
    format_version: u64,
    valid: bool,
    steps: usize,
    #[serde(serialize_with = "serialize_cost")]
    cost: Option<f64>,
    reason: Option<&'a str>,
    step: Option<usize>,
    condition: Option<&'a str>,
    order: Option<&'a [usize]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    schedule: Option<Vec<ShownStep>>,
}

/// A step of the schedule that shows a fault.
#[derive(Serialize)]
struct ShownStep {
    id: usize,
    start: JsonTime,
    duration: JsonTime,
}

impl<'a> Verdict<'a> {
    pub fn new(plan: &Plan, verdict: &'a Result<Valid, Invalid>) -> Self {
        let fault = verdict.as_ref().err();
        Self {
            format_version: FORMAT_VERSION,
            valid: verdict.is_ok(),
            steps: plan.steps().len(),
            cost: verdict.as_ref().ok().and_then(|valid| valid.cost),
            reason: fault.map(|fault| &*fault.reason),
            step: fault.and_then(|fault| fault.step),
            condition: fault.and_then(|fault| fault.condition.as_deref()),
            order: fault.and_then(|fault| fault.order.as_deref()),
            schedule: fault.and_then(|fault| fault.schedule.as_ref()).map(|schedule| {
                let shown = |&(id, Timing { start, duration, .. })| ShownStep {
                    id,
                    start: JsonTime(start),
                    duration: JsonTime(duration),
                };
                schedule.iter().map(shown).collect()
            }),
        }
    }
}
