//! `zpop bench SUITE`.

use super::report::{self, Files};
use crate::cli::{Exit, Failure, output, solve};
use crate::experiment::matrix::{Event, History, Log, Results, Run, Runner, Shard, Suite};
use crate::experiment::report::{figures, printable};
use clap::Args as _;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;
use std::{fs, io};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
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

    #[command(flatten)]
    pub files: Files,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Rerun {
    /// Those that crashed, hung or were refused
    Failed,
    /// Those that another build of zpop made
    Stale,
    /// Every one
    All,
}

pub(super) fn run(path: &Path, args: &Args) -> Result<Exit, Failure> {
    let suite = Suite::read(path, check_options)?;
    let runs = suite.runs();
    let runs = args.shard.map_or_else(|| runs.clone(), |shard| shard.share(&runs));
    let (own_log, mut logs) = match (&args.log, args.shard) {
        (Some(log), _) => (log.clone(), Vec::from_iter(log.is_file().then(|| log.clone()))),
        (None, None) => (path.with_extension("jsonl"), logs_beside(path)),
        (None, Some(Shard { index, of })) => {
            (path.with_extension(format!("shard-{index}-of-{of}.jsonl")), logs_beside(path))
        }
    };
    let mut history = report::read(&logs)?;

    let mut runner = Runner::new().map_err(|error| Failure::new(Exit::Critical, error))?;
    runner.jobs = args.jobs.get();
    runner.plans.clone_from(&args.plans);
    args.plans.as_deref().map(output::create_folder).transpose()?;
    for signal in [SIGINT, SIGTERM] {
        _ = signal_hook::flag::register(signal, runner.cancel.clone());
    }

    let is_due = |run: &&Run| match (history.find(run), args.rerun) {
        (None, _) | (_, Some(Rerun::All)) => true,
        (Some(record), Some(Rerun::Failed)) => record.is_failure(),
        (Some(record), Some(Rerun::Stale)) => !runner.made(record),
        (Some(_), None) => false,
    };
    let due: Vec<Run> = runs.iter().filter(is_due).copied().collect();
    output::note(format!(
        "bench: {} of {} runs to do; the log is {}",
        due.len(),
        runs.len(),
        own_log.display()
    ));
    if !due.is_empty() {
        execute(&runner, &due, &own_log, &mut history)
            .map_err(|error| Failure::new(Exit::Critical, error))?;
    }

    let results = Results::of_runs(&runs, &history);
    logs.push(own_log);
    args.files.report(&suite.title, &results, &logs)?;
    let stale = results.records().filter(|record| !runner.made(record)).count();
    if stale > 0 {
        output::note(format!(
            "warning: another build of zpop made {stale} of these runs; see --rerun stale"
        ));
    }
    if runner.cancel.load(Ordering::Relaxed) || results.missing > 0 {
        return Err(Failure::new(
            Exit::Interrupted,
            "not every run was made; the same command resumes",
        ));
    }
    Ok(Exit::Success)
}

fn execute(runner: &Runner, due: &[Run], log: &Path, history: &mut History) -> io::Result<()> {
    let mut done = 0;
    runner.run(due, &mut Log::open(log)?, |event| {
        done += 1;
        output::note(printable(&match event {
            Event::Logged(record) => {
                let (time, total) = (figures::time(record.wall_seconds), due.len());
                let line = format!(
                    "[{done}/{total}] {} with {}: {}, {time}",
                    record.task, record.strategy, record.status
                );
                history.add(*record);
                line
            }
            Event::Dropped(why) => format!("warning: {why}, and is still to do"),
        }));
    })
}

/// The logs that have a suite's default names: its own and its shards'.
pub(super) fn logs_beside(suite: &Path) -> Vec<PathBuf> {
    let stem = suite.file_stem().unwrap_or_default().to_string_lossy();
    let is_log = |name: &str| {
        let middle = name.strip_prefix(&*stem).and_then(|rest| rest.strip_suffix(".jsonl"));
        middle.is_some_and(|middle| middle.is_empty() || middle.starts_with(".shard-"))
    };
    let entries = fs::read_dir(suite.with_file_name(".")).into_iter().flatten().flatten();
    let names =
        entries.map(|entry| entry.file_name()).filter(|name| is_log(&name.to_string_lossy()));
    names.map(|name| suite.with_file_name(name)).collect()
}

/// Parses a strategy's options as `zpop solve` will, so that a mistake shows before any run.
pub(super) fn check_options(options: &[String]) -> Result<Duration, String> {
    let command = clap::Command::new("solve").no_binary_name(true).disable_help_flag(true);
    let words = ["task.pddl"].into_iter().chain(options.iter().map(String::as_str));
    let matches =
        solve::Args::augment_args(command).try_get_matches_from(words).map_err(|error| {
            let text = error.to_string();
            let lines = text.lines().map(str::trim).take_while(|it| !it.starts_with("Usage:"));
            let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
            lines.join("; ").trim_start_matches("error: ").to_owned()
        })?;
    if let Some(stray) = matches.get_many::<PathBuf>("files").and_then(|mut files| files.nth(1)) {
        return Err(format!("`{}` is not an option of `zpop solve`", stray.display()));
    }
    Ok(matches.get_one("time_limit").copied().unwrap_or(Duration::MAX))
}
