//! The arguments that take a part of a suite.

use crate::cli::exit::{CommandError, Exit};
use crate::experiment::matrix::{Suite, SuiteRun};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct RunChoice {
    /// Only the tasks with this name or pattern, such as 'gripper/*'; may be repeated
    #[arg(long, value_name = "NAME", requires = "suite")]
    task: Vec<String>,

    /// Only the strategies with this name or pattern; may be repeated
    #[arg(long, value_name = "NAME", requires = "suite")]
    strategy: Vec<String>,
}

impl RunChoice {
    pub fn runs<'a>(&self, suite: &'a Suite) -> Result<Vec<SuiteRun<'a>>, CommandError> {
        suite
            .chosen_runs(&self.task, &self.strategy)
            .map_err(|it| CommandError::new(Exit::Usage, it))
    }
}
