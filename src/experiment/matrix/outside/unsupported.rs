//! Takes the place of `program.rs` and `supervisor.rs` on Windows.

use super::supervised::Supervised;
use crate::experiment::matrix::suite::Demands;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

const CAUSE: &str = "on Windows, zpop cannot hold an outside planner to its limits, and so runs \
                     none; run this strategy on Linux, as under WSL";

pub(super) fn find_program(_name: &str, _folder: &Path) -> Result<PathBuf, String> {
    Err(CAUSE.to_owned())
}

pub(crate) fn supervise(_: Command, _: Demands, _: fn() -> bool) -> io::Result<Supervised> {
    Err(io::Error::new(io::ErrorKind::Unsupported, CAUSE))
}
