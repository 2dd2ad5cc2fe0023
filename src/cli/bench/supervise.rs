//! The hidden command by which `zpop bench` holds an outside planner to its limits.

use crate::cli::exit::{CommandError, Exit};
use crate::cli::limits::duration;
use crate::cli::signals;
use crate::experiment::matrix::{Demands, supervise};
use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

#[derive(clap::Args)]
pub(super) struct SuperviseArgs {
    /// A new file for what was measured. Standard output is the planner's.
    report: PathBuf,
    #[arg(value_parser = duration)]
    time: Duration,
    memory_bytes: u64,
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

pub(super) fn run(args: &SuperviseArgs) -> Result<Exit, CommandError> {
    signals::catch_stops();
    let mut command = Command::new(&args.command[0]);
    command.args(&args.command[1..]);
    let limits = Demands { time: args.time, memory_bytes: args.memory_bytes, can_be_saved: false };
    let report = || -> io::Result<()> {
        let seen = supervise(command, limits, || signals::stop().is_some())?;
        Ok(serde_json::to_writer(File::create_new(&args.report)?, &seen)?)
    };
    report().map(|()| Exit::Success).map_err(|error| CommandError::new(Exit::Critical, error))
}
