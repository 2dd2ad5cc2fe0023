//! What the commands that answer with a plan share: their limits, their signals and their output.

use super::exit::{self, CommandError, Exit};
use super::found::Found;
use super::guard::Guard;
use super::input::Input;
use super::limits::Limits;
use super::progress::{ProgressLine, Showing};
use super::report::{FormatArgs, Report};
use super::watch::Watch;
use super::{cutoff, stream};
use crate::engine::PlanListener;
use crate::limits::{Budget, Stop};
use crate::planner::Outcome;
use crate::search::Progress;
use crate::search::long::Shard;
use crate::solution::Lanes;
use crate::task::Task;
use clap::ValueHint;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

#[derive(clap::Args)]
pub(super) struct OutputArgs {
    #[command(flatten)]
    pub style: FormatArgs,

    /// Group the steps by their objects of this type, or of several: truck,plane
    #[arg(long, value_name = "TYPE", value_delimiter = ',', help_heading = "Output")]
    lanes: Vec<String>,

    /// Also write one order of the plan to a file, one `(action arg ...)` a line
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub plan_file: Option<PathBuf>,
}

/// One run, from its first check to its result. Whatever limit ends it, it prints a result in the
/// format that was asked for.
pub(super) struct Invocation {
    pub budget: Budget,
    /// What a search has counted, for the progress line and for a result that is cut off.
    pub progress: Progress,
    report: Report,
    lane_types: Vec<String>,
    found: Arc<Found>,
    watch: Watch,
}

impl Invocation {
    /// `inputs` are all the files that the command reads. `showing` is `None` without a search.
    pub fn start(
        args: &OutputArgs,
        limits: &Limits,
        inputs: &[PathBuf],
        showing: Option<Showing>,
        started: Instant,
    ) -> Result<Self, CommandError> {
        Self::start_shard(args, limits, inputs, showing, None, started)
    }

    /// The same for a search that may be a shard, whose result says so however early it ends.
    pub fn start_shard(
        args: &OutputArgs,
        limits: &Limits,
        inputs: &[PathBuf],
        showing: Option<Showing>,
        shard: Option<Shard>,
        started: Instant,
    ) -> Result<Self, CommandError> {
        let report = Report { style: args.style, lanes: Arc::default(), shard, started };
        let progress = Progress::default();
        let found = Arc::new(Found::new(args.plan_file.clone(), started));
        let (counted, kept, printer) = (progress.clone(), found.clone(), report.clone());
        cutoff::set_printer(move |stop| {
            let (mut outcome, history) = kept.at_cutoff(stop);
            let cost = outcome.plan.as_ref().and_then(|plan| plan.cost());
            outcome.bound = counted.bound().filter(|_| counted.best() == cost);
            outcome.stats.generated = counted.generated();
            outcome.stats.explored = counted.explored();
            let written = outcome.plan.as_ref().map_or(Ok(()), |plan| kept.write_last(plan));
            written.and(printer.print_within(None, outcome, &history, &Budget::default()))
        });
        Guard::reading(inputs)?.claim_all(&[("--plan-file", &args.plan_file)])?;
        args.style.warnings(!args.lanes.is_empty()).for_each(stream::warn);

        let budget = limits.budget(started);
        if let Err(small) = budget.check_start() {
            stream::note(format_args!("error: {small}"));
            let outcome =
                Outcome { reason: Some(small.to_string()), ..Outcome::of(Stop::Memory.into()) };
            exit::finish(report.print(None, outcome));
        }
        let mut line = ProgressLine::on_request(&budget, started);
        if let Some(showing) = showing {
            line = line.of_search(&progress, showing);
        }
        let watch = Watch::start(&budget, line);
        let lane_types = if args.style.shows_lanes() { args.lanes.clone() } else { Vec::new() };
        Ok(Self { budget, progress, report, lane_types, found, watch })
    }

    /// Reads the task. If a limit comes first, this prints that result and ends the process.
    pub fn read(&self, input: &Input) -> Result<Task, CommandError> {
        let task = input.read(&self.budget)?.unwrap_or_else(|stop| self.give_up(stop));
        if !self.lane_types.is_empty() {
            let lanes = Lanes::new(&task, &self.lane_types);
            let lanes =
                lanes.map_err(|why| CommandError::new(Exit::Usage, format!("--lanes: {why}")))?;
            self.report.lanes.get_or_init(|| lanes);
        }
        if task.has_time() || !self.lane_types.is_empty() {
            self.report.style.warning_without_cards().into_iter().for_each(stream::warn);
        }
        Ok(task)
    }

    /// From now on the caller checks the budget itself, and gets a moment to stop by itself.
    pub fn relax(&self) {
        self.watch.relax();
    }

    /// For a search that goes on after its first plan: from now on each plan is kept safe as soon as
    /// it is found. Only an `anytime` result says when that was.
    pub fn listener(&self, anytime: bool) -> PlanListener {
        let found = self.found.clone();
        PlanListener(Arc::new(move |best| found.keep(best, anytime)))
    }

    /// Prints the result of a run that a limit has ended, and ends the process.
    pub fn give_up(&self, stop: Stop) -> ! {
        self.watch.cut_off(stop)
    }

    /// Writes the plan file and the result.
    pub fn finish(self, problem: &str, outcome: Outcome) -> Result<Exit, CommandError> {
        drop(self.watch);
        // Each output is tried whatever becomes of the other, so that the plan is not lost.
        let written = outcome.plan.as_ref().map_or(Ok(()), |plan| self.found.write_last(plan));
        let history = self.found.history();
        written.and(self.report.print_within(Some(problem), outcome, &history, &self.budget))
    }
}
