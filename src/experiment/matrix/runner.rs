//! Runs side by side, each in a process of its own.

use super::{Log, Record, Run, child};
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{env, fs, io, thread};
use xxhash_rust::xxh3::xxh3_64;

/// A run counts as hung this long after its time limit and a tenth.
const GRACE: Duration = Duration::from_secs(5);

pub(crate) struct Runner {
    pub jobs: usize,
    /// A folder for the plans found.
    pub plans: Option<PathBuf>,
    /// Set it to kill the runs under way and start no more.
    pub cancel: Arc<AtomicBool>,
    program: PathBuf,
    host: String,
    build: String,
}

/// How a run ended.
pub(crate) enum Event {
    Logged(Box<Record>),
    /// It gave no result to keep, and is still to do. The text says why.
    Dropped(String),
}

impl Runner {
    /// Runs this very program.
    pub fn new() -> io::Result<Self> {
        let program = env::current_exe()?;
        let build =
            format!("{}+{:08x}", env!("CARGO_PKG_VERSION"), xxh3_64(&fs::read(&program)?) as u32);
        let host = gethostname::gethostname().to_string_lossy().into_owned();
        Ok(Self { jobs: 1, plans: None, cancel: Arc::default(), program, host, build })
    }

    /// Whether this build of zpop made the record.
    pub fn made(&self, record: &Record) -> bool {
        record.build == self.build
    }

    /// Each record is in the log before `observe` hears of it.
    pub fn run(
        &self,
        runs: &[Run],
        log: &mut Log,
        mut observe: impl FnMut(Event),
    ) -> io::Result<()> {
        let next = AtomicUsize::new(0);
        let take = || {
            let cancelled = self.cancel.load(Ordering::Relaxed);
            runs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !cancelled)
        };
        thread::scope(|scope| {
            let (sender, events) = mpsc::channel();
            for sender in std::iter::repeat_n(sender, self.jobs.min(runs.len())) {
                scope.spawn(move || {
                    std::iter::from_fn(take).try_for_each(|&run| sender.send(self.one(run)))
                });
            }
            let logged = events.iter().try_for_each(|event: io::Result<Event>| {
                let event = event?;
                if let Event::Logged(record) = &event {
                    log.append(record)?;
                }
                observe(event);
                Ok(())
            });
            logged.inspect_err(|_| self.cancel.store(true, Ordering::Relaxed))
        })
    }

    fn one(&self, run: Run) -> io::Result<Event> {
        let mut command = Command::new(&self.program);
        command.args(["solve", "--format", "json"]).args(run.task.arguments()).args(run.options());
        if let Some(folder) = &self.plans {
            command.arg("--plan-file").arg(folder.join(plan_file(run)));
        }
        let limit = run.strategy.time_limit;
        let patience = limit.saturating_add(limit / 10).saturating_add(GRACE);
        let child = child::run(command, patience, &self.cancel).map_err(|error| {
            io::Error::other(format!("cannot run {}: {error}", self.program.display()))
        })?;
        let dropped =
            |cause| Event::Dropped(format!("{} with {} {cause}", run.task.name, run.strategy.name));
        Ok(match Record::new(run, &child, &self.host, &self.build) {
            None => dropped("was interrupted"),
            Some(_) if !run.task.is_unchanged() => dropped("had its files changed under it"),
            Some(record) => Event::Logged(Box::new(record)),
        })
    }
}

/// The id sets apart names that differ only in what a file's name cannot hold.
fn plan_file(run: Run) -> String {
    let name = format!("{}.{}", run.task.name, run.strategy.name);
    let safe = |c: char| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' };
    format!("{}.{}.plan", String::from_iter(name.chars().map(safe).take(200)), run.id())
}
