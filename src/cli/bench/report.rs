//! `zpop bench report`, and the reports that every suite ends with.

use super::suite::{check_options, logs_beside};
use crate::cli::{Exit, Failure, output};
use crate::experiment::matrix::{History, Results, Suite};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Logs, in any order; of two records of one run, the later counts [default: the suite's]
    #[arg(value_name = "LOG", required_unless_present = "suite")]
    logs: Vec<PathBuf>,

    /// Report just the runs that this suite asks for now, in its order, and count those missing
    #[arg(long, value_name = "SUITE")]
    suite: Option<PathBuf>,

    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
pub(super) struct Files {
    /// Also write a self-contained page with tables and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Also write one row for each run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<Exit, Failure> {
    let Some(path) = &args.suite else {
        let history = read(&args.logs)?;
        args.files.report("Results", &Results::of_history(&history), &args.logs)?;
        return Ok(Exit::Success);
    };
    let suite = Suite::read(path, check_options)?;
    let logs = if args.logs.is_empty() { logs_beside(path) } else { args.logs.clone() };
    let history = read(&logs)?;
    args.files.report(&suite.title, &Results::of_runs(&suite.runs(), &history), &logs)?;
    Ok(Exit::Success)
}

pub(super) fn read(logs: &[PathBuf]) -> Result<History, Failure> {
    let mut history = History::default();
    for log in logs {
        history.read(log)?.iter().for_each(output::note);
    }
    Ok(history)
}

impl Files {
    pub fn any(&self) -> bool {
        self.html.is_some() || self.csv.is_some()
    }

    /// Prints the results and writes the files, but never over one of the `logs`.
    pub fn report(&self, title: &str, results: &Results, logs: &[PathBuf]) -> Result<(), Failure> {
        output::print(results.text())?;
        let write = |path: &PathBuf, bytes: Vec<u8>| {
            let target = path.canonicalize().ok();
            if target.is_some() && logs.iter().any(|log| log.canonicalize().ok() == target) {
                let cause = format!("{} is a log; give the report another name", path.display());
                return Err(Failure::new(Exit::Usage, cause));
            }
            output::write_file(path, bytes)
        };
        if let Some(path) = &self.html {
            write(path, results.page(title).into_bytes())?;
        }
        if let Some(path) = &self.csv {
            write(path, results.table_of_runs().csv())?;
        }
        Ok(())
    }
}
