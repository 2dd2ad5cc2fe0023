//! `--epsilon`, which `solve`, `validate` and `deorder` share.

use super::stream;
use crate::solution::checked_epsilon;
use crate::task::{Task, Time};

pub(crate) const IDLE_EPSILON: &str = "--epsilon has no effect here: the task has no time";

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Time")]
pub(super) struct EpsilonArg {
    /// How far apart happenings that interfere must be [default: 0.001, or a JSON plan's own]
    #[arg(long, value_name = "TIME", value_parser = parse, allow_negative_numbers = true)]
    epsilon: Option<Time>,
}

impl EpsilonArg {
    /// The value that was given. Warns if the task has no use for it.
    pub fn for_task(self, task: &Task) -> Option<f64> {
        if self.epsilon.is_some() && !task.has_time() {
            stream::warn(IDLE_EPSILON);
        }
        self.epsilon.map(Time::to_f64)
    }
}

fn parse(text: &str) -> Result<Time, String> {
    checked_epsilon(text.trim().parse().map_err(|_| "expected a number, such as 0.001")?)
}
