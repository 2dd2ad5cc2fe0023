//! `zpop deorder`.

use super::epsilon::EpsilonArg;
use super::exit::{self, CommandError, Exit};
use super::input::Input;
use super::invocation::{Invocation, OutputArgs};
use super::limits::Limits;
use super::validate::{PLAN_HELP, read_plan, split_off_plan};
use crate::deorder::Rejected;
use crate::planner::{Outcome, Status};
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  zpop deorder domain.pddl problem.pddl sas_plan --explain
  zpop deorder domain.pddl problem.pddl plan.txt --format html > plan.html

Exit codes: 0 done, 1 invalid plan, 22 memory limit, 23 time limit, 32 cannot write the result,
33 bad input, 34 unsupported feature, 2 bad usage, 130 interrupted";

#[derive(clap::Args)]
#[command(override_usage = "zpop deorder [OPTIONS] <FILE>... <PLAN>", after_help = EXAMPLES)]
#[command(mut_arg("files", |files| files.help(PLAN_HELP)))]
pub(super) struct DeorderArgs {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    epsilon: EpsilonArg,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: &DeorderArgs, started: Instant) -> Result<Exit, CommandError> {
    let (input, file) = split_off_plan(&args.input)?;
    let invocation =
        Invocation::start(&args.output, &args.limits, &args.input.files, None, started)?;
    let task = invocation.read(&input)?;
    let given = read_plan(&file, &task, args.epsilon, &invocation.budget)?
        .unwrap_or_else(|it| invocation.give_up(it));
    invocation.relax();
    let plan = match given.deorder_within(&task, &invocation.budget) {
        Ok(Ok(plan)) => plan,
        Ok(Err(Rejected::Given(invalid))) => {
            drop(invocation);
            return args.output.style.print_invalid(&given, invalid);
        }
        Ok(Err(Rejected::Result(invalid))) => {
            return Err(crate::Error::InvalidPlan(invalid.to_string()).into());
        }
        Err(stop) => invocation.give_up(stop),
    };
    let outcome = Outcome { plan: Some(plan), ..Outcome::of(Status::Solved) };
    // Ending here spares the teardown of the task.
    exit::finish(invocation.finish(task.problem_name(), outcome))
}
