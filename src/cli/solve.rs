//! `zpop solve`.

use super::epsilon::EpsilonArg;
use super::exit::{self, CommandError, Exit};
use super::input::Input;
use super::invocation::{Invocation, OutputArgs};
use super::limits::Limits;
use super::options::{SearchArgs, flaws_help};
use super::progress::Showing;
use super::{output, stream};
use crate::lifted::Trace;
use crate::lifted::strategy::FlawStrategy;
use crate::planner::{Applicability, Options, solve_within};
use std::io::{self, ErrorKind};
use std::sync::OnceLock;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  zpop solve --example trains3 --explain
  zpop solve domain.pddl problem.pddl --time-limit 10s --plan-file plan.txt
  zpop solve domain.pddl problem.pddl --anytime --time-limit 5m --plan-file plan.txt
  zpop solve domain.pddl problem.pddl --format html > plan.html
  zpop solve domain.pddl problem.pddl --preset paper --flaws lcfr --rank S+OC+0.1UC --format json

Exit codes: 0 solved, 11 unsolvable, 12 no plan and no proof, 22 memory limit, 23 time limit,
32 cannot write the result, 33 bad input, 34 unsupported feature, 2 bad usage, 130 interrupted";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct SolveArgs {
    #[command(flatten)]
    pub input: Input,

    #[command(flatten)]
    search: SearchArgs,

    #[arg(long, value_name = "STRATEGY", help = flaws_help(), help_heading = "Search")]
    flaws: Option<FlawStrategy>,

    #[command(flatten)]
    epsilon: EpsilonArg,

    #[command(flatten)]
    pub limits: Limits,

    #[command(flatten)]
    output: OutputArgs,

    /// Show each refinement on standard error: the flaw, why it was chosen, and its children
    #[arg(long)]
    trace: bool,

    /// Print a line of progress now and then, even when standard error is not a terminal
    #[arg(long, overrides_with = "no_progress")]
    progress: bool,

    /// Show no progress, even on a terminal
    #[arg(long)]
    no_progress: bool,
}

impl SolveArgs {
    fn options(&self) -> Options {
        Options {
            flaws: self.flaws.clone(),
            trace: self.trace.then(|| Trace::new(trace)),
            is_last_act: true,
            ..self.search.clone().into()
        }
    }

    /// A sentence for each search option that will have no effect.
    pub fn warnings(&self) -> Vec<String> {
        Applicability::of(&self.options()).warnings()
    }
}

pub(super) fn run(args: &SolveArgs, started: Instant) -> Result<Exit, CommandError> {
    let showing = Showing { live: !args.no_progress && !args.trace, plain: args.progress };
    let invocation =
        Invocation::start(&args.output, &args.limits, &args.input.files, Some(showing), started)?;
    args.warnings().iter().for_each(stream::warn);
    let task = invocation.read(&args.input)?;
    invocation.relax();
    let mut options = Options { progress: Some(invocation.progress.clone()), ..args.options() };
    options.epsilon = args.epsilon.for_task(&task).unwrap_or(options.epsilon);
    if Applicability::of(&options).improves() {
        options.listener = Some(invocation.listener(options.anytime));
    }
    let outcome = solve_within(&task, &options, &invocation.budget)?;
    outcome.reason.iter().filter(|_| outcome.plan.is_some()).for_each(stream::warn);
    let reported = invocation.finish(task.problem_name(), outcome);
    let traced = TRACE_FAULT.get().map(|error| output::unwritable("the trace", error));
    // Ending here spares the teardown of the task.
    exit::finish(reported.and_then(|exit| traced.map_or(Ok(exit), Err)))
}

/// Why the trace could not be written. The search goes on without it.
static TRACE_FAULT: OnceLock<io::Error> = OnceLock::new();

fn trace(line: &str) {
    if TRACE_FAULT.get().is_none() {
        match stream::try_note(line) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                exit::finish(Ok(Exit::ClosedPipe))
            }
            Err(error) => _ = TRACE_FAULT.set(error),
            Ok(()) => {}
        }
    }
}
