//! How zpop starts itself, which is through an interpreter if it came as a Python package.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, io};

static HOSTED: OnceLock<ThisProgram> = OnceLock::new();

#[derive(Clone)]
pub(crate) struct ThisProgram {
    /// A program, and the arguments that come before zpop's own.
    launcher: Vec<OsString>,
    file: PathBuf,
}

impl ThisProgram {
    /// Says that zpop is a library, `file`, and not the program that is running.
    pub fn set(launcher: Vec<OsString>, file: PathBuf) {
        _ = HOSTED.set(Self { launcher, file });
    }

    pub(super) fn find() -> io::Result<Self> {
        let alone = |file: PathBuf| Self { launcher: vec![file.clone().into()], file };
        HOSTED.get().cloned().map_or_else(|| env::current_exe().map(alone), Ok)
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.launcher[0]);
        command.args(&self.launcher[1..]);
        command
    }

    /// The file that has the planner's code.
    pub(super) fn file(&self) -> &Path {
        &self.file
    }
}
