//! Arguments, terminal output and exit codes.

mod allocator;
mod analyze;
mod bench;
mod ceiling;
mod cutoff;
mod deorder;
mod epsilon;
mod exit;
mod found;
mod generate;
mod guard;
mod huge_pages;
mod input;
mod invocation;
mod join;
mod last_resort;
mod limits;
mod long;
mod options;
mod output;
mod precious;
mod profile;
mod progress;
mod report;
mod signals;
mod solve;
mod stream;
mod system;
mod trace;
#[cfg(unix)]
mod ulimit;
mod validate;
mod watch;

use crate::limits::TRIM_ALLOCATOR;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use exit::{CommandError, Exit};
use std::ffi::OsString;
use std::time::Instant;

pub use allocator::Allocator;
pub use huge_pages::hold_back_huge_pages;
pub use last_resort::LastResort;

// A call from Python answers in the command's words.
pub(crate) use {
    analyze::AnalysisJson,
    epsilon::IDLE_EPSILON,
    limits::{duration, size},
    report::headline,
    solve::fewer_threads,
    validate::{Verdict, text as verdict_text},
};

const EXAMPLES: &str = "\
Examples:
  zpop solve --example trains3
  zpop solve domain.pddl problem.pddl --time-limit 10s --plan-file plan.txt
  zpop solve domain.pddl problem.pddl --format html > plan.html
  zpop analyze domain.pddl problem.pddl
  zpop validate domain.pddl problem.pddl plan.txt";

/// A fast partial-order planner for PDDL.
#[derive(Parser)]
#[command(name = "zpop", version, after_help = EXAMPLES, args_override_self = true, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find a plan
    Solve(Box<solve::SolveArgs>),
    /// Show parameter domains, unreachable conditions and the domain ratio
    Analyze(analyze::AnalyzeArgs),
    /// Check a sequential plan, or every order or schedule of a partial one
    Validate(validate::ValidateArgs),
    /// Turn any planner's plan into a partial-order plan with the same steps
    Deorder(deorder::DeorderArgs),
    /// Say whether the results of a search's shards give a plan or a proof, or which are missing
    Join(join::JoinArgs),
    /// Run a matrix of tasks and strategies, or the paper's experiments
    Bench(Box<bench::BenchArgs>),
    /// Show where the time and the plans of a search go, strategy by strategy
    Profile(Box<profile::ProfileArgs>),
    /// Make seeded problems of any size
    Generate(generate::GenerateArgs),
    /// Print a script that completes zpop's commands in a shell
    #[command(after_help = "Example:\n  source <(zpop completions bash)")]
    Completions { shell: Shell },
}

/// `zpop solve ...`, without the other commands.
#[derive(Parser)]
#[command(name = "zpop", args_override_self = true)]
enum SolveOnly {
    Solve(Box<solve::SolveArgs>),
}

/// Building every command's parser takes a small task's search a good part of its time. So a
/// well-formed `solve` gets only its own. Help and errors always come from the whole parser.
fn parse(arguments: &[OsString]) -> Command {
    let is_solve = arguments.get(1).is_some_and(|word| word == "solve");
    match is_solve.then(|| SolveOnly::try_parse_from(arguments)) {
        Some(Ok(SolveOnly::Solve(args))) => Command::Solve(args),
        _ => Cli::parse_from(arguments).command,
    }
}

/// Runs the command line, and ends the process without freeing anything.
pub fn main() -> ! {
    run(&std::env::args_os().collect::<Vec<_>>())
}

/// The same for these arguments, the first of which is the program's name.
pub(crate) fn run(arguments: &[OsString]) -> ! {
    let started = Instant::now();
    signals::catch_harmless();
    #[cfg(unix)]
    ulimit::prepare();
    _ = TRIM_ALLOCATOR.set(Allocator::trim);
    exit::finish(system::with_full_stack(|| match parse(arguments) {
        Command::Solve(args) => solve::run(&args, started),
        Command::Analyze(args) => analyze::run(&args, started),
        Command::Validate(args) => validate::run(&args, started),
        Command::Deorder(args) => deorder::run(&args, started),
        Command::Join(args) => join::run(&args, started),
        Command::Bench(args) => bench::run(&args, started),
        Command::Profile(args) => profile::run(&args, started),
        Command::Generate(args) => generate::run(&args, started),
        Command::Completions { shell } => completions(shell),
    }))
}

fn completions(shell: Shell) -> Result<Exit, CommandError> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "zpop", &mut script);
    output::print(script)?;
    Ok(Exit::Success)
}
