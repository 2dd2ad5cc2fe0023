//! `zpop bench SUITE`.

use super::choice::RunChoice;
use super::files::{ReportFiles, protect_logs, protect_suite, read_logs};
use super::strategy::check_options;
use crate::cli::exit::{CommandError, Exit};
use crate::cli::guard::Guard;
use crate::cli::limits::duration;
use crate::cli::{output, signals, stream};
use crate::experiment::matrix::{
    Event, Keeper, LatestRecords, Record, Results, RunCheckpoints, RunLog, Runner, Suite, SuiteRun,
    logs_beside,
};
use crate::experiment::report::{figures, printable};
use crate::limits::machine;
use crate::search::long::Shard;
use indicatif::HumanBytes;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, slice};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct SuiteArgs {
    /// A TOML file of tasks, strategies and limits; runs that its log has are not made again
    #[arg(value_name = "SUITE")]
    pub suite: Option<PathBuf>,

    /// How many runs go side by side
    #[arg(long, short, value_name = "N", default_value = "1", requires = "suite")]
    jobs: NonZeroUsize,

    /// Make only the Ith of N equal shares of the runs, counting from 1
    #[arg(long, value_name = "I/N", requires = "suite")]
    shard: Option<Shard>,

    /// The log to resume and append to [default: SUITE.jsonl, or SUITE.shard-I-of-N.jsonl]
    #[arg(long, value_name = "FILE", requires = "suite")]
    log: Option<PathBuf>,

    /// Make some runs again although the log has them
    #[arg(long, value_name = "WHICH", requires = "suite")]
    rerun: Option<Rerun>,

    /// Keep each plan found in this folder, as VAL reads it
    #[arg(long, value_name = "FOLDER", requires = "suite")]
    plans: Option<PathBuf>,

    /// Keep a folder for each run in this one, with its task, plan, record and output
    #[arg(long, value_name = "FOLDER", requires = "suite")]
    keep: Option<PathBuf>,

    /// Save the runs of the paper's planner in this folder, so that one that is cut short goes on
    /// where it was, with the time that it has left
    #[arg(long, value_name = "FOLDER", requires = "suite")]
    checkpoint: Option<PathBuf>,

    /// How often to save them; a signal saves as well [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = duration, requires = "checkpoint")]
    checkpoint_every: Option<Duration>,

    #[command(flatten)]
    choice: RunChoice,

    #[command(flatten)]
    pub files: ReportFiles,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Rerun {
    /// Those that crashed, hung or were refused, and outside planners that left no good plan
    Failed,
    /// Those that another build of their planner made
    Stale,
    /// Every one
    All,
}

pub(super) fn run(path: &Path, args: &SuiteArgs) -> Result<Exit, CommandError> {
    let suite = Suite::read(path, check_options)?;
    suite.warnings.iter().for_each(stream::note);
    let runs = args.choice.runs(&suite)?;
    let runs = args.shard.map_or_else(|| runs.clone(), |shard| shard.share(&runs));
    let (own_log, logs) = match (&args.log, args.shard) {
        (Some(log), _) => (log.clone(), Vec::from_iter(log.is_file().then(|| log.clone()))),
        (None, None) => (path.with_extension("jsonl"), logs_beside(path)),
        (None, Some(Shard { index, of })) => {
            (path.with_extension(format!("shard-{index}-of-{of}.jsonl")), logs_beside(path))
        }
    };
    // A log that was sent to a stream is not read back.
    let is_stream = own_log.starts_with("/dev") && own_log.is_symlink();
    let mut history = read_logs(if is_stream { &[] } else { &logs })?;

    let is_cancelled = || signals::stop().is_some();
    let mut runner =
        Runner::new(is_cancelled).map_err(|it| CommandError::new(Exit::Critical, it))?;
    runner.jobs = args.jobs.get();
    runner.checkpoints = args
        .checkpoint
        .clone()
        .map(|folder| RunCheckpoints { folder, every: args.checkpoint_every });
    runner.keeper = Keeper { plans: args.plans.clone(), runs: args.keep.clone() };
    let is_due = |run: &&SuiteRun| match (history.find(run), args.rerun) {
        (None, _) | (_, Some(Rerun::All)) => true,
        (Some(record), Some(Rerun::Failed)) => record.is_failure() || record.gave_up(),
        (Some(record), Some(Rerun::Stale)) => runner.is_stale(run, record),
        (Some(_), None) => false,
    };
    let due: Vec<SuiteRun> = runs.iter().filter(is_due).copied().collect();
    due.iter().try_for_each(SuiteRun::check_start)?;

    let mut guard = Guard::new();
    protect_suite(&mut guard, path, &suite)?;
    guard.check("--log", &own_log)?;
    protect_logs(&mut guard, if is_stream { &[] } else { slice::from_ref(&own_log) }, Some(path))?;
    args.files.claim(&mut guard, Some(path))?;
    guard.claim_all(&[("--plans", &args.plans)])?;
    guard.claim_all(&[("--keep", &args.keep)])?;
    guard.claim_all(&[("--checkpoint", &args.checkpoint)])?;
    let mut plan_files = due.iter().filter_map(|run| runner.keeper.plan_file(run));
    plan_files.try_for_each(|file| guard.claim("--plans", &file))?;

    signals::catch_stops();
    if let Some(folder) = &args.checkpoint {
        output::create_folder(folder)?;
        let unsaved = due.iter().filter(|run| !run.demands().can_be_saved).count();
        if unsaved > 0 {
            stream::warn(format_args!(
                "--checkpoint has no effect on {unsaved} runs: only the paper's planner can be saved"
            ));
        }
    }
    args.plans.iter().chain(&args.keep).try_for_each(|folder| output::create_folder(folder))?;
    stream::note(format_args!(
        "bench: {} of {} runs to do; the log is {}",
        due.len(),
        runs.len(),
        own_log.display()
    ));
    let made = execute(&runner, &feasible(&due, runner.jobs), &own_log, &mut history)
        .map_err(|error| CommandError::new(Exit::Critical, error))?;

    let results = Results::of_runs(&runs, &history);
    args.files.write(&suite.title, &results, &mut guard)?;
    warn_of_old_records(&runner, &runs, &history);
    if is_cancelled() || made < due.len() {
        let cause = "not every run was made; the same command resumes";
        return Err(CommandError::new(Exit::Interrupted, cause));
    }
    Ok(Exit::Success)
}

/// The runs that can have what the suite promises them. It warns of the others, and of a machine
/// that is too small for the jobs.
fn feasible<'a>(due: &[SuiteRun<'a>], jobs: usize) -> Vec<SuiteRun<'a>> {
    let (mut feasible, mut shortages) = (Vec::new(), BTreeMap::<String, usize>::new());
    for &run in due {
        match Runner::why_short_of_memory(&run) {
            Some(why) => *shortages.entry(why).or_default() += 1,
            None => feasible.push(run),
        }
    }
    for (why, count) in shortages {
        stream::warn(format_args!("{why}. Runs left to do for that: {count}"));
    }
    let jobs = jobs.min(feasible.len());
    let largest = feasible.iter().map(|run| run.demands().memory_bytes).max().unwrap_or(0);
    let needed = largest.saturating_mul(jobs as u64);
    if let Some(there) = machine::shared_memory().filter(|&there| there < needed) {
        let [needed, there] = [needed, there].map(HumanBytes);
        stream::warn(format_args!(
            "the jobs may take {needed} together, and the machine allows {there}; a run that \
             it kills stays to do"
        ));
    }
    if let Some(cores) = std::thread::available_parallelism().ok().filter(|it| it.get() < jobs) {
        stream::warn(format_args!(
            "{jobs} jobs share {cores} cores, so a run gets less done within its time limit"
        ));
    }
    feasible
}

/// Makes the runs, and says how many of them now have a new record.
fn execute(
    runner: &Runner,
    due: &[SuiteRun],
    log: &Path,
    history: &mut LatestRecords,
) -> io::Result<usize> {
    if due.is_empty() {
        return Ok(0);
    }
    let (mut made, mut dropped, total) = (0, 0, due.len());
    runner.run(due, &mut RunLog::open(log)?, |event| {
        match event {
            Event::Logged(record) => {
                made += 1;
                let Record { task, strategy, status, wall_seconds, .. } = &*record;
                let (done, time) = (made + dropped, figures::time(*wall_seconds));
                let line = format!("[{done}/{total}] {task} with {strategy}: {status}, {time}");
                stream::note(printable(&line));
                history.add(*record);
            }
            Event::Dropped(why) => {
                dropped += 1;
                stream::warn(printable(&format!("{why}, and is still to do")));
            }
            Event::Nothing => {}
        }
        if signals::take_request_for_statistics() {
            stream::note(format_args!("bench: {made} of {total} runs made so far"));
        }
    })?;
    Ok(made)
}

/// Says what a record from the log lacks that a new run would give.
fn warn_of_old_records(runner: &Runner, runs: &[SuiteRun], history: &LatestRecords) {
    let recorded = runs.iter().filter_map(|run| Some((run, history.find(run)?)));
    let mut stale = BTreeMap::<&str, usize>::new();
    for (run, _) in recorded.clone().filter(|(run, record)| runner.is_stale(run, record)) {
        *stale.entry(run.program_name()).or_default() += 1;
    }
    for (program, stale) in stale {
        stream::warn(format_args!(
            "another build of {program} made {stale} of these runs; see --rerun stale"
        ));
    }
    let lacks_plan = |(run, record): &(&SuiteRun, &Record)| {
        record.is_solved() && runner.keeper.plan_file(run).is_some_and(|file| !file.exists())
    };
    let lacking = recorded.clone().filter(lacks_plan).count();
    if lacking > 0 {
        stream::warn(format_args!(
            "--plans has no effect on {lacking} solved runs that the log already had; see --rerun all"
        ));
    }
    let folders = recorded.filter_map(|(run, _)| runner.keeper.folder(run));
    let lacking = folders.filter(|folder| !folder.exists()).count();
    if lacking > 0 {
        stream::warn(format_args!(
            "--keep has no effect on {lacking} runs that the log already had; see --rerun all"
        ));
    }
}
