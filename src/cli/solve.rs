//! `zpop solve`.

use super::epsilon::EpsilonArg;
use super::exit::{self, CommandError, Exit};
use super::guard::Guard;
use super::input::Input;
use super::invocation::{Invocation, OutputArgs};
use super::limits::Limits;
use super::long::LongArgs;
use super::options::{SearchArgs, flaws_help};
use super::progress::Showing;
use super::{stream, trace};
use crate::lifted::Trace;
use crate::lifted::strategy::FlawStrategy;
use crate::planner::{Applicability, Options, solve_within};
use std::path::PathBuf;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  zpop solve --example trains3 --explain
  zpop solve domain.pddl problem.pddl --time-limit 10s --plan-file plan.txt
  zpop solve domain.pddl problem.pddl --anytime --time-limit 5m --plan-file plan.txt
  zpop solve domain.pddl problem.pddl --format html > plan.html
  zpop solve domain.pddl problem.pddl --preset paper --flaws lcfr --rank S+OC+0.1UC --format json
  zpop solve domain.pddl problem.pddl --preset paper --threads 8 --checkpoint search.zpop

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
    long: LongArgs,

    #[command(flatten)]
    output: OutputArgs,

    /// Show each refinement on standard error: the flaw, why it was chosen, and its children
    #[arg(long)]
    trace: bool,

    /// Write the search tree to a file, as one JSON line for each plan refined
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    trace_file: Option<PathBuf>,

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
            trace: self.trace.then(trace::to_standard_error),
            // The file is opened once the task has been read.
            tree_trace: self.trace_file.as_ref().map(|_| Trace::new(|_| ())),
            checkpoint: self.long.checkpoint(),
            shard: self.long.shard,
            is_last_act: true,
            ..self.search.clone().into()
        }
    }

    /// A sentence for each search option that will have no effect.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Applicability::of(&self.options()).warnings();
        warnings.extend(self.long.warning());
        warnings
    }

    /// Whether a checkpoint would leave the search as it is.
    pub fn can_be_saved(&self) -> bool {
        !Applicability::of(&self.options()).has_portfolio()
    }
}

pub(crate) fn fewer_threads(threads: usize) -> String {
    format!("the memory limit had room for only {threads} of the --threads")
}

pub(super) fn run(args: &SolveArgs, started: Instant) -> Result<Exit, CommandError> {
    let showing = Showing { live: !args.no_progress && !args.trace, plain: args.progress };
    let files = [("--plan-file", &args.output.plan_file), ("--trace-file", &args.trace_file)];
    if args.trace_file.is_some() {
        Guard::reading(&args.input.files)?.claim_all(&files)?;
    }
    let (inputs, shard) = (&args.input.files, args.long.shard);
    args.long.guard(inputs, &args.output.plan_file)?;
    let invocation =
        Invocation::start_shard(&args.output, &args.limits, inputs, Some(showing), shard, started)?;
    args.warnings().iter().for_each(stream::warn);
    let task = invocation.read(&args.input)?;
    invocation.relax();
    let mut options = Options { progress: Some(invocation.progress.clone()), ..args.options() };
    options.epsilon = args.epsilon.for_task(&task).unwrap_or(options.epsilon);
    Applicability::of(&options).warnings_for(&task).iter().for_each(stream::warn);
    if Applicability::of(&options).improves() {
        options.listener = Some(invocation.listener(options.anytime));
    }
    options.tree_trace = args.trace_file.as_deref().map(trace::to_file).transpose()?;
    let outcome = solve_within(&task, &options, &invocation.budget)?;
    outcome.reason.iter().filter(|_| outcome.plan.is_some()).for_each(stream::warn);
    outcome.long.fewer_threads.map(fewer_threads).into_iter().for_each(stream::warn);
    let reported = invocation.finish(task.problem_name(), outcome);
    // Ending here spares the teardown of the task.
    exit::finish(reported.and_then(|exit| trace::check().map(|()| exit)))
}
