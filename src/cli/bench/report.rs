//! `zpop bench report`.

use super::choice::RunChoice;
use super::files::{ReportFiles, protect_logs, protect_suite, read_logs};
use super::strategy::check_options;
use crate::cli::exit::{CommandError, Exit};
use crate::cli::guard::Guard;
use crate::cli::watch::Watch;
use crate::experiment::matrix::{Results, Suite, logs_beside};
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub(super) struct ReportArgs {
    /// Logs, in any order; of two records of one run, the later counts [default: the suite's]
    #[arg(value_name = "LOG", required_unless_present = "suite")]
    logs: Vec<PathBuf>,

    /// Report just the runs that this suite asks for now, in its order, and count those missing
    #[arg(long, value_name = "SUITE")]
    suite: Option<PathBuf>,

    #[command(flatten)]
    choice: RunChoice,

    #[command(flatten)]
    files: ReportFiles,
}

pub(super) fn run(args: &ReportArgs, started: Instant) -> Result<Exit, CommandError> {
    let _watch = Watch::without_limits(started);
    let (mut guard, path) = (Guard::new(), args.suite.as_deref());
    let suite = path.map(|path| Suite::read(path, check_options)).transpose()?;
    if let Some((path, suite)) = path.zip(suite.as_ref()) {
        protect_suite(&mut guard, path, suite)?;
    }
    let logs = path.filter(|_| args.logs.is_empty()).map_or_else(|| args.logs.clone(), logs_beside);
    protect_logs(&mut guard, &logs, path)?;
    args.files.claim(&mut guard, path)?;

    let history = read_logs(&logs)?;
    let (title, results) = match &suite {
        Some(suite) => (&*suite.title, Results::of_runs(&args.choice.runs(suite)?, &history)),
        None => ("Results", Results::of_history(&history)),
    };
    args.files.write(title, &results, &mut guard)?;
    Ok(Exit::Success)
}
