//! A suite's strategies, as `zpop solve` will take them.

use crate::cli::solve;
use crate::experiment::matrix::Demands;
use clap::{Args as _, FromArgMatches as _};
use std::time::Duration;

/// Parses a strategy's options, so that a mistake or an idle option shows before any run.
pub(super) fn check_options(options: &[String]) -> Result<(Demands, Vec<String>), String> {
    let command = clap::Command::new("solve").no_binary_name(true).disable_help_flag(true);
    let command = command.args_override_self(true);
    let words = ["task.pddl"].into_iter().chain(options.iter().map(String::as_str));
    let matches = solve::SolveArgs::augment_args(command).try_get_matches_from(words);
    let args =
        matches.and_then(|it| solve::SolveArgs::from_arg_matches(&it)).map_err(in_one_line)?;
    if let Some(stray) = args.input.files.get(1) {
        return Err(format!("`{}` is not an option of `zpop solve`", stray.display()));
    }
    let demands = Demands {
        time: args.limits.time_limit.unwrap_or(Duration::MAX),
        memory_bytes: args.limits.memory_limit.unwrap_or(0),
        can_be_saved: args.can_be_saved(),
    };
    Ok((demands, args.warnings()))
}

fn in_one_line(error: clap::Error) -> String {
    let text = error.to_string();
    let lines = text.lines().map(str::trim).take_while(|line| !line.starts_with("Usage:"));
    let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
    lines.join("; ").trim_start_matches("error: ").to_owned()
}
