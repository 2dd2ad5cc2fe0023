//! One task of a suite, as zpop and as other planners are given it.

use super::definitions;
use crate::syntax::Source;
use crate::syntax::examples::Example;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// The names of a task's two files, where we write them.
pub(super) const TWO_FILES: [&str; 2] = ["domain.pddl", "problem.pddl"];

pub(super) struct SuiteTask {
    /// Unique in its suite, and the same wherever the suite's folder is.
    pub name: String,
    /// Its row in the table of coverage by domain.
    pub domain: String,
    /// Of the task's text when the suite was read.
    pub digest: u64,
    /// Whether its metric is to be as high as it can.
    pub maximizes: bool,
    pub source: TaskSource,
}

#[derive(PartialEq)]
pub(super) enum TaskSource {
    Example(&'static str),
    Files { files: Vec<PathBuf>, problem: Option<String> },
}

impl SuiteTask {
    pub fn new(name: String, domain: String, source: TaskSource) -> Result<Self, String> {
        let texts = source.read()?;
        let maximizes = definitions::maximizes(&texts, source.problem());
        Ok(Self { name, domain, digest: source.digest(&texts), maximizes, source })
    }

    /// What tells `zpop solve` to take this task.
    pub fn arguments(&self) -> Vec<OsString> {
        match &self.source {
            TaskSource::Example(name) => vec!["--example".into(), name.into()],
            TaskSource::Files { files, problem } => {
                let problem = problem.iter().map(|name| format!("--problem={name}").into());
                files.iter().map(OsString::from).chain(problem).collect()
            }
        }
    }

    pub fn files(&self) -> &[PathBuf] {
        match &self.source {
            TaskSource::Example(_) => &[],
            TaskSource::Files { files, .. } => files,
        }
    }

    pub fn is_unchanged(&self) -> bool {
        self.source.read().is_ok_and(|texts| self.source.digest(&texts) == self.digest)
    }

    /// Other planners want a file with the domain and one with the problem. These are their texts,
    /// unless the task has two such files already.
    pub fn two_texts(&self) -> Result<Option<[String; 2]>, String> {
        if self.files().len() == 2 && self.source.problem().is_none() {
            return Ok(None);
        }
        let texts = self.source.read()?;
        match definitions::domain_and_problem(&texts, self.source.problem()) {
            Some(pair) => Ok(Some(pair.map(|text| format!("{text}\n")))),
            None => Err(format!(
                "other planners cannot be given {}: it is not one PDDL domain and one problem",
                self.name
            )),
        }
    }

    /// The task's own two files, or else two that are written into `folder`.
    pub fn two_files(&self, folder: &Path) -> io::Result<[PathBuf; 2]> {
        let Some(texts) = self.two_texts().map_err(io::Error::other)? else {
            return Ok([0, 1].map(|index| self.files()[index].clone()));
        };
        let files = TWO_FILES.map(|name| folder.join(name));
        files.iter().zip(texts).try_for_each(|(file, text)| fs::write(file, text))?;
        Ok(files)
    }
}

impl TaskSource {
    fn problem(&self) -> Option<&str> {
        match self {
            Self::Example(_) => None,
            Self::Files { problem, .. } => problem.as_deref(),
        }
    }

    fn read(&self) -> Result<Vec<Source>, String> {
        match self {
            Self::Example(name) => {
                Ok(Example::named(name).iter().flat_map(|it| it.sources()).collect())
            }
            Self::Files { files, .. } => {
                let sources: Result<_, _> = files.iter().map(Source::read).collect();
                sources.map_err(|error| error.message().to_owned())
            }
        }
    }

    /// By lines, so that a checkout with other line ends still finds its results.
    fn digest(&self, texts: &[Source]) -> u64 {
        let lines = texts.iter().flat_map(|source| source.text().lines());
        let start = xxh3_64(self.problem().unwrap_or_default().as_bytes());
        lines.fold(start, |digest, line| xxh3_64_with_seed(line.as_bytes(), digest))
    }
}
