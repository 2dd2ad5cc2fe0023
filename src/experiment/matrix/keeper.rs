//! What is kept of a run besides its record: `--plans` and `--keep`.

use super::answer::Made;
use super::record::Record;
use super::suite::SuiteRun;
use super::system::link_or_copy;
use super::task::TWO_FILES;
use std::path::PathBuf;
use std::{fs, io};

#[derive(Default)]
pub(crate) struct Keeper {
    /// A folder for the plans found.
    pub plans: Option<PathBuf>,
    /// A folder that gets one for each run, with its task, its plan and its output.
    pub runs: Option<PathBuf>,
}

impl Keeper {
    /// The run's file under `--plans`.
    pub fn plan_file(&self, run: &SuiteRun) -> Option<PathBuf> {
        Some(self.plans.as_ref()?.join(format!("{}.plan", file_name(run))))
    }

    /// The run's folder under `--keep`.
    pub fn folder(&self, run: &SuiteRun) -> Option<PathBuf> {
        Some(self.runs.as_ref()?.join(file_name(run)))
    }

    /// Every place for the run's plan. zpop writes to the first by itself.
    pub(super) fn plan_files(&self, run: &SuiteRun) -> impl Iterator<Item = PathBuf> {
        self.plan_file(run).into_iter().chain(self.folder(run).map(|it| it.join("plan")))
    }

    /// Gives the run a folder with its task, and with nothing from an earlier attempt.
    pub(super) fn prepare(&self, run: &SuiteRun) -> io::Result<()> {
        let Some(folder) = self.folder(run) else { return Ok(()) };
        fs::create_dir_all(&folder)?;
        let earlier = ["plan", "record.json", "result.json", "stdout.txt", "stderr.txt"];
        for name in earlier.iter().chain(&TWO_FILES) {
            _ = fs::remove_file(folder.join(name));
        }
        // A task in UCPOP's language has no such files, and is none the worse for it.
        if run.task.two_texts().is_ok() {
            for (file, name) in run.task.two_files(&folder)?.iter().zip(TWO_FILES) {
                if *file != folder.join(name) {
                    link_or_copy(file, folder.join(name))?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn keep(&self, run: &SuiteRun, made: &Made, record: &Record) -> io::Result<()> {
        let folder = self.folder(run);
        if let Some(plan) = &made.plan {
            // Under `--plans` nothing would mark a plan as a bad one.
            let valid = self.plan_file(run).filter(|_| record.is_solved());
            let any = folder.as_ref().map(|it| it.join("plan"));
            valid.into_iter().chain(any).try_for_each(|file| fs::write(file, plan))?;
        } else if let ([written, other], true) =
            (&Vec::from_iter(self.plan_files(run))[..], record.is_solved())
        {
            fs::copy(written, other)?;
        }
        let Some(folder) = folder else { return Ok(()) };
        for (name, bytes) in made.outputs.iter().filter(|(_, bytes)| !bytes.is_empty()) {
            fs::write(folder.join(name), bytes)?;
        }
        fs::write(folder.join("record.json"), serde_json::to_string(record)? + "\n")
    }
}

fn file_name(run: &SuiteRun) -> String {
    let name = format!("{}.{}", run.task.name, run.strategy.name);
    let safe = |c: char| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' };
    // The id sets apart names that differ only in what a file's name cannot hold.
    format!("{}.{}", String::from_iter(name.chars().map(safe).take(200)), run.id())
}
