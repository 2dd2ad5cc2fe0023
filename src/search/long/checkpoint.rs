//! What a checkpoint holds, whose search it is, and when it is saved.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::search::Statistics;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::PortableSpace;
use super::file::{FileWriter, JournalSink, ReadFault, SavedFile, open_locked};
use super::forecast::WorkHistory;
use super::journal::{Journal, Replay, ReplayFault};
use super::meeting::Totals;
use super::position::Position;
use crate::limits::{Budget, Stop, machine};
use crate::search::Settings;
use crate::search::best_first::BestFirst;

#[derive(Clone, Debug)]
pub(crate) struct CheckpointSettings {
    pub path: PathBuf,
    pub every: Duration,
    /// Hears of what goes wrong without ending the search.
    pub warn: fn(&str),
}

/// What is being searched. A checkpoint is taken up only by a search that has the same.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct Subject {
    /// The version of zpop. Any later one takes its checkpoints up, but may cut shards otherwise.
    pub zpop: String,
    pub problem: String,
    /// A digest of the task.
    pub task: String,
    /// The options that decide the search, as they would be typed.
    pub strategy: String,
}

impl Subject {
    /// Finishes a sentence about a file of this subject, if that is not the one that is wanted.
    pub fn mismatch(&self, wanted: &Self) -> Option<String> {
        let Self { problem, task, strategy, .. } = self;
        if *problem != wanted.problem {
            Some(format!("is of another task: {problem}, and not {}", wanted.problem))
        } else if *task != wanted.task {
            Some(format!("is of another task: the domain or the problem of {problem} differs"))
        } else if *strategy != wanted.strategy {
            Some(format!("is of another strategy: `{strategy}`, and not `{}`", wanted.strategy))
        } else {
            None
        }
    }
}

/// What the processes of a search have taken.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Spent {
    pub generated: u64,
    pub seconds: f64,
    pub cpu_seconds: f64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum CheckpointError {
    /// The file is damaged, is another search's, or is no checkpoint.
    Refused(String),
    Unwritable(String),
    Stopped(Stop),
}

/// The counts of a search, and what else goes on from process to process besides its position.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub(super) struct Account {
    pub totals: Totals,
    pub costed: u64,
    pub top_digest: Option<u64>,
    pub history: WorkHistory,
}

/// All of a checkpoint but its journals.
#[derive(Deserialize, Serialize)]
struct CheckpointSummary<P> {
    subject: Subject,
    spent: Spent,
    account: Account,
    /// For each tree, the digest of the leaves that its journal pops.
    trees: Vec<u64>,
    position: P,
}

pub(crate) struct Checkpoint {
    settings: CheckpointSettings,
    subject: Subject,
    saved: Option<(SavedFile, CheckpointSummary<Box<RawValue>>)>,
    earlier: Option<Spent>,
    writer: FileWriter,
    opened: Instant,
    /// `None` is never.
    due: Option<Instant>,
    is_failing: bool,
}

impl Checkpoint {
    /// Checks the file, if it is there, and changes nothing.
    pub fn open(
        settings: &CheckpointSettings,
        subject: Subject,
        budget: &Budget,
    ) -> Result<Self, CheckpointError> {
        let opened = Instant::now();
        let saved = read(&settings.path, budget).map_err(|it| refusal(&settings.path, it))?;
        if let Some(mismatch) = saved.as_ref().and_then(|it| it.1.subject.mismatch(&subject)) {
            return Err(refusal(&settings.path, ReadFault::Refused(mismatch)));
        }
        Ok(Self {
            settings: settings.clone(),
            subject,
            earlier: saved.as_ref().map(|(_, summary)| summary.spent),
            saved,
            writer: FileWriter::new(&settings.path),
            opened,
            due: opened.checked_add(settings.every),
            is_failing: false,
        })
    }

    /// What the search in a file has taken and counted so far, if the file is a sound checkpoint.
    pub fn spent_in(path: &Path) -> Option<(Spent, Statistics)> {
        let summary = read(path, &Budget::default()).ok()??.1;
        Some((summary.spent, summary.account.totals.statistics))
    }

    /// What earlier processes have taken, if there were any.
    pub fn earlier(&self) -> Option<Spent> {
        self.earlier
    }

    /// Leaves a file for a search that was settled before it began.
    pub fn save_needless(&mut self) -> Result<(), CheckpointError> {
        if self.saved.is_none() {
            self.begin(false)?;
            self.write(Account::default(), Vec::new(), &Position::<u64>::Finished, true);
        }
        Ok(())
    }

    pub(super) fn warn(&self, what: &str) {
        (self.settings.warn)(&format!("the checkpoint {} {what}", self.settings.path.display()));
    }

    pub(super) fn damaged(&self, how: &str) -> CheckpointError {
        refusal(&self.settings.path, ReadFault::damaged(how))
    }

    pub(super) fn account(&self) -> Option<Account> {
        self.saved.as_ref().map(|(_, summary)| summary.account)
    }

    pub(super) fn position<S: PortableSpace>(&self) -> Result<Position<S::Move>, CheckpointError> {
        let Some((_, summary)) = &self.saved else { return Ok(Position::Start) };
        serde_json::from_str(summary.position.get()).map_err(|it| self.damaged(&it.to_string()))
    }

    /// Builds the saved trees again.
    pub(super) fn replay<S: PortableSpace>(
        &mut self,
        settings: &Settings,
    ) -> Result<Vec<Replay<S>>, CheckpointError> {
        let Some((file, summary)) = &mut self.saved else { return Ok(Vec::new()) };
        let mut trees: Vec<_> = summary.trees.iter().map(|_| Replay::new(settings)).collect();
        if trees.is_empty() {
            return Ok(trees);
        }
        let nonsense = || ReadFault::Refused("was written by another build of zpop".into());
        let mut replayed = file.read_blocks(|tree, block| {
            settings.budget.check()?;
            trees.get_mut(tree).ok_or_else(nonsense)?.apply(block).map_err(|fault| match fault {
                ReplayFault::Nonsense => nonsense(),
                ReplayFault::Stopped(stop) => stop.into(),
            })
        });
        if replayed.is_ok() && !trees.iter().map(|tree| &tree.pops).eq(&summary.trees) {
            replayed = Err(nonsense());
        }
        replayed.map(|()| trees).map_err(|fault| refusal(&self.settings.path, fault))
    }

    /// Gets ready to save. Only a full disk is no error, since that may pass.
    pub(super) fn begin(&mut self, keeps_journals: bool) -> Result<(), CheckpointError> {
        let path = self.settings.path.clone();
        // Renaming would get round a file that was made read-only.
        let may_write = || File::options().write(true).open(&path).map(drop);
        let begun = match self.saved.take() {
            Some((file, _)) if keeps_journals => {
                may_write().and_then(|()| self.writer.go_on_from(file))
            }
            Some((file, _)) => {
                self.writer.hold(file);
                may_write().and_then(|()| self.writer.begin())
            }
            // Another search may have made the file since it was looked for.
            None => self.writer.begin().and_then(|()| match path.exists() {
                true => Err(ErrorKind::WouldBlock.into()),
                false => Ok(()),
            }),
        };
        let Err(error) = begun else { return Ok(()) };
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                self.note_failure(&error, false);
                Ok(())
            }
            ErrorKind::WouldBlock => Err(refusal(&path, ReadFault::Refused(IN_USE.into()))),
            _ => Err(CheckpointError::Unwritable(format!(
                "cannot write the checkpoint {}: {error}",
                path.display()
            ))),
        }
    }

    pub(super) fn sink(&self) -> &Arc<JournalSink> {
        &self.writer.sink
    }

    /// A save that is due waits for the one before it, but the search does not.
    pub(super) fn is_due(&self, now: Instant) -> bool {
        self.due.is_some_and(|due| now >= due) && !self.writer.is_busy()
    }

    /// A save that fails is warned of, and tried again when the next is due. An error is one of
    /// memory, after which the trees are no longer whole.
    pub(super) fn save<S: PortableSpace>(
        &mut self,
        account: Account,
        position: &Position<S::Move>,
        mut trees: Vec<(&mut BestFirst<S>, &mut Journal)>,
        settings: &Settings,
        is_last: bool,
    ) -> Result<(), Stop> {
        let began = Instant::now();
        if let Err(error) = self.writer.wait() {
            self.note_failure(&error, false);
        }
        let has_trees = trees.iter().any(|(search, _)| search.tree.nodes.len() > 0);
        if !has_trees || !matches!(position, Position::Growing | Position::Deepening { .. }) {
            trees.clear();
        }
        // After a failure the draft lacks entries, and only the trees themselves can make up for them.
        let is_anew = self.sink().has_failed() || trees.is_empty() && is_last;
        match if is_anew { self.writer.begin() } else { Ok(()) } {
            Ok(()) => {
                for (search, journal) in &mut trees {
                    if is_anew {
                        journal.rewrite(search, settings)?;
                    }
                    journal.flush();
                }
                let pops = trees.iter().map(|(_, journal)| journal.pops).collect();
                self.write(account, pops, position, is_last);
            }
            Err(error) => self.note_failure(&error, is_last),
        }
        // However often saves are asked for, most of the time goes to the search.
        self.due = began.checked_add(self.settings.every.max(10 * began.elapsed()));
        Ok(())
    }

    fn write(
        &mut self,
        account: Account,
        trees: Vec<u64>,
        position: &impl Serialize,
        is_last: bool,
    ) {
        let earlier = self.earlier.unwrap_or_default();
        let spent = Spent {
            generated: account.totals.statistics.generated,
            seconds: earlier.seconds + self.opened.elapsed().as_secs_f64(),
            cpu_seconds: earlier.cpu_seconds + machine::cpu_time().as_secs_f64(),
        };
        let summary =
            CheckpointSummary { subject: self.subject.clone(), spent, account, trees, position };
        let bytes = serde_json::to_vec(&summary).map_err(io::Error::from);
        match bytes.and_then(|bytes| self.writer.save(&bytes, is_last)) {
            Ok(()) if std::mem::take(&mut self.is_failing) => self.warn("is being saved again"),
            Ok(()) => {}
            Err(error) => self.note_failure(&error, is_last),
        }
    }

    fn note_failure(&mut self, error: &io::Error, is_last: bool) {
        let was_failing = std::mem::replace(&mut self.is_failing, true);
        if is_last {
            self.warn(&format!("cannot be saved: {error}. It stays as it was"));
        } else if !was_failing {
            self.warn(&format!(
                "cannot be saved: {error}. It stays as it was, and the search goes on and tries again"
            ));
        }
    }
}

const IN_USE: &str = "is in use by another search; each shard needs a file of its own";

type FileAndSummary = (SavedFile, CheckpointSummary<Box<RawValue>>);

fn read(path: &Path, budget: &Budget) -> Result<Option<FileAndSummary>, ReadFault> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        // Opening a pipe could wait for ever, and a save would replace a device.
        Ok(kind) if !kind.is_file() => {
            return Err(ReadFault::Refused("is not a regular file".into()));
        }
        _ => {}
    }
    let file =
        open_locked(path, File::options().read(true)).map_err(|error| match error.kind() {
            ErrorKind::WouldBlock => ReadFault::Refused(IN_USE.into()),
            _ => error.into(),
        })?;
    let (file, summary) = SavedFile::check(file, budget)?;
    let summary = serde_json::from_slice(&summary);
    Ok(Some((file, summary.map_err(|error| ReadFault::damaged(&error.to_string()))?)))
}

fn refusal(path: &Path, fault: ReadFault) -> CheckpointError {
    match fault {
        ReadFault::Stopped(stop) => CheckpointError::Stopped(stop),
        ReadFault::Refused(why) => CheckpointError::Refused(format!(
            "the checkpoint {} {why}. It is left as it is; name another file to start anew",
            path.display()
        )),
    }
}
