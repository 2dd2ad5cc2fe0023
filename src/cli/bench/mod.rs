//! `zpop bench`.

mod choice;
mod files;
mod paper;
mod report;
mod strategy;
mod suite;
mod supervise;

use super::exit::{CommandError, Exit};
use crate::experiment::matrix::SUPERVISE;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  zpop bench paper
  zpop bench suite.toml --jobs 4 --html report.html --csv runs.csv
  zpop bench suite.toml --shard 2/8
  zpop bench report --suite suite.toml

A suite:
  version = 1
  limits = { time = \"10s\", memory = \"2G\" }

  [[tasks]]
  domain = \"gripper/domain.pddl\"
  problems = \"gripper/prob*.pddl\"

  [[strategies]]
  name = \"auto\"

  [[strategies]]
  options = \"--preset paper\"
  sweep = { flaws = [\"zlifo\", \"lcfr\"], rank = [\"S+OC\", \"S+OC+UC\"] }

  [[strategies]]
  name = \"other\"
  command = \"planner {domain} {problem} {plan}\"

A suite with a `command` runs that program: read it first. `zpop bench report` runs nothing.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub(super) struct BenchArgs {
    #[command(subcommand)]
    command: Option<BenchCommand>,

    #[command(flatten)]
    suite: suite::SuiteArgs,
}

#[derive(clap::Subcommand)]
enum BenchCommand {
    /// Run the paper's experiments, and print its figures beside ours; the default without a suite
    Paper(paper::PaperArgs),
    /// Merge logs into one report, and run nothing
    Report(report::ReportArgs),
    #[command(name = SUPERVISE, hide = true)]
    Supervise(supervise::SuperviseArgs),
}

pub(super) fn run(args: &BenchArgs, started: Instant) -> Result<Exit, CommandError> {
    match (&args.command, &args.suite.suite) {
        (Some(BenchCommand::Paper(args)), _) => paper::run(args, started),
        (Some(BenchCommand::Report(args)), _) => report::run(args, started),
        (Some(BenchCommand::Supervise(args)), _) => supervise::run(args),
        (None, Some(path)) => suite::run(path, &args.suite),
        (None, None) if let Some(option) = args.suite.files.any() => Err(CommandError::new(
            Exit::Usage,
            format!("name a suite, or `paper`, before {option}"),
        )),
        (None, None) => paper::run(&paper::PaperArgs::default(), started),
    }
}
