//! The arguments that name a task.

use super::exit::{CommandError, Exit};
use super::stream;
use crate::limits::{Budget, Stop};
use crate::syntax::examples::{EXAMPLES, Example};
use crate::syntax::{ReadError, Reader, Source};
use crate::task::Task;
use clap::ValueHint;
use clap::builder::PossibleValuesParser;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone)]
pub(super) struct Input {
    /// A domain and a problem in either order, or one file with both; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "example", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Which problem to take, when the files hold several
    #[arg(long, value_name = "NAME")]
    problem: Option<String>,

    /// Take a built-in problem: one of the paper's, or one with numbers or time
    #[arg(long, value_name = "NAME", ignore_case = true, hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|example| example.name)))]
    example: Option<String>,
}

impl Input {
    pub fn names_a_task(&self) -> bool {
        self.example.is_some() || !self.files.is_empty()
    }

    /// Reads the task, and prints the warnings about it.
    pub fn read(&self, budget: &Budget) -> Result<Result<Task, Stop>, CommandError> {
        let sources: Vec<_> =
            match (self.example.as_deref().and_then(Example::named), &self.files[..]) {
                (Some(example), []) => example.sources().into(),
                (None, files @ [_, ..]) => {
                    at_most_one_stdin(files)?;
                    match settle(files.iter().map(|file| source(file, budget)).collect())? {
                        Ok(sources) => sources,
                        Err(stop) => return Ok(Err(stop)),
                    }
                }
                _ => {
                    return Err(CommandError::new(
                        Exit::Usage,
                        "give files or --example, not both",
                    ));
                }
            };
        let reader = self.problem.iter().fold(Reader::new(), Reader::problem);
        Ok(settle(reader.read_within(&sources, budget))?.map(|(task, warnings)| {
            warnings.iter().for_each(stream::note);
            task
        }))
    }
}

/// Tells bad input, which is a failure, from a limit, which is a result.
pub(super) fn settle<T>(read: Result<T, ReadError>) -> Result<Result<T, Stop>, CommandError> {
    match read {
        Ok(value) => Ok(Ok(value)),
        Err(ReadError::Stop(stop)) => Ok(Err(stop)),
        Err(ReadError::Input(diagnostic)) => Err(diagnostic.into()),
    }
}

pub(super) fn source(file: &Path, budget: &Budget) -> Result<Source, ReadError> {
    if file == "-" {
        Source::from_stream("<stdin>", std::io::stdin().lock(), 0, budget)
    } else {
        Source::read_within(file, budget)
    }
}

pub(super) fn at_most_one_stdin(files: &[PathBuf]) -> Result<(), CommandError> {
    if files.iter().filter(|&file| file == "-").count() > 1 {
        return Err(CommandError::new(Exit::Usage, "`-` may be given only once"));
    }
    Ok(())
}
