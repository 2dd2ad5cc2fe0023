//! `zpop analyze`.

use super::exit::{CommandError, Exit};
use super::guard::Guard;
use super::input::Input;
use super::limits::Limits;
use super::output::{self, DataFormat};
use crate::lifted::{Analysis, analyze_within};
use crate::planner::{Lints, lints};
use crate::solution::FORMAT_VERSION;
use serde::Serialize;
use std::fmt::{self, Display};
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  zpop analyze --example trains1
  zpop analyze domain.pddl problem.pddl --format json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct AnalyzeArgs {
    #[command(flatten)]
    input: Input,

    /// How to print the analysis
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: DataFormat,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Serialize)]
pub(crate) struct AnalysisJson {
    format_version: u64,
    #[serde(flatten)]
    analysis: Analysis,
    lints: Lints,
}

impl AnalysisJson {
    pub fn new(analysis: Analysis, lints: Lints) -> Self {
        Self { format_version: FORMAT_VERSION, analysis, lints }
    }
}

impl Display for AnalysisJson {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.lints, self.analysis)
    }
}

pub(super) fn run(args: &AnalyzeArgs, started: Instant) -> Result<Exit, CommandError> {
    Guard::reading(&args.input.files)?;
    let analysis = args.limits.keep(started, |budget| {
        let task = args.input.read(budget)??;
        Ok(AnalysisJson::new(analyze_within(&task, budget)?, lints(&task, budget)))
    })?;
    match args.format {
        DataFormat::Text => output::stream(|out| write!(out, "{analysis}"))?,
        DataFormat::Json => output::print_json(&analysis)?,
    }
    Ok(Exit::Success)
}
