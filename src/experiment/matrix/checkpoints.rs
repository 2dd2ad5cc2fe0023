//! Checkpoints of a suite's runs, so that one that is cut short goes on where it was.

use super::answer::Made;
use super::record::Record;
use super::suite::SuiteRun;
use crate::search::Statistics;
use crate::search::long::{Checkpoint, Spent};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

pub(crate) struct RunCheckpoints {
    pub folder: PathBuf,
    pub every: Option<Duration>,
}

impl RunCheckpoints {
    fn file(&self, id: &str) -> PathBuf {
        self.folder.join(format!("{id}.checkpoint"))
    }

    /// Gives a run its checkpoint, and only the time that it has left. The answer is what it has
    /// spent, or `None` if it cannot be saved.
    pub(super) fn add_to(
        &self,
        command: &mut Command,
        run: &SuiteRun,
    ) -> Option<(Spent, Statistics)> {
        let file = run.demands().can_be_saved.then(|| self.file(&run.id()))?;
        let (spent, counts) = Checkpoint::spent_in(&file).unwrap_or_default();
        let left = run.demands().time.saturating_sub(duration(spent.seconds));
        command.arg("--checkpoint").arg(file);
        for (option, time) in [("--time-limit", Some(left)), ("--checkpoint-every", self.every)] {
            command.args(time.map(|time| format!("{option}={}", time.as_secs_f64().min(1e15))));
        }
        Some((spent, counts))
    }

    /// Once the log has a run, its checkpoint would only keep it from being made again. That of a
    /// run that has failed may be why, and is kept.
    pub(super) fn remove(&self, record: &Record) {
        if !record.is_failure() {
            _ = std::fs::remove_file(self.file(&record.id));
        }
    }
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}

impl Made {
    /// The times of a run are those of all its processes, as its counts are.
    pub(super) fn after(mut self, (earlier, counts): (Spent, Statistics)) -> Self {
        self.wall += duration(earlier.seconds);
        self.cpu += duration(earlier.cpu_seconds);
        for name in ["search_seconds", "total_seconds"] {
            if let Some(seconds) = self.answer.stats.get_mut(name) {
                *seconds = seconds.as_f64().map(|own| own + earlier.seconds).into();
            }
        }
        // A process with no time left ends before it has read its checkpoint.
        let Statistics { generated, explored, regenerated, iterations, .. } = counts;
        let counts = [
            ("generated", generated),
            ("explored", explored),
            ("regenerated", regenerated),
            ("iterations", iterations),
        ];
        for (name, saved) in counts {
            if let Some(count) = self.answer.stats.get_mut(name) {
                *count = count.as_u64().map(|own| own.max(saved)).into();
            }
        }
        self
    }
}
