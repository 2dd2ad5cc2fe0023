//! Runs side by side, each in a process of its own.

use super::answer::{Made, NoRecord, RunAnswer};
use super::build::hash_of;
use super::checkpoints::RunCheckpoints;
use super::child::{self, Patience};
use super::keeper::Keeper;
use super::log::RunLog;
use super::outside::Attempt;
use super::record::Record;
use super::suite::SuiteRun;
use super::this_program::ThisProgram;
use crate::limits::machine::ADDRESS_BOUND;
use crate::limits::{Budget, Cancel};
use indicatif::HumanBytes;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

/// The longest time between two events.
const HEARTBEAT: Duration = Duration::from_millis(100);

pub(crate) struct Runner {
    pub jobs: usize,
    pub keeper: Keeper,
    pub checkpoints: Option<RunCheckpoints>,
    /// Once this says yes, the runs under way are killed and no more start.
    is_cancelled: fn() -> bool,
    program: ThisProgram,
    host: String,
    build: String,
}

/// What has happened since the last event.
pub(crate) enum Event {
    Logged(Box<Record>),
    /// A run gave no result to keep, and is still to do. The text says why.
    Dropped(String),
    Nothing,
}

impl Runner {
    /// Runs this very program.
    pub fn new(is_cancelled: fn() -> bool) -> io::Result<Self> {
        let program = ThisProgram::find()?;
        let build = format!("{}+{:08x}", env!("CARGO_PKG_VERSION"), hash_of(program.file())?);
        let host = gethostname::gethostname().to_string_lossy().into_owned();
        Ok(Self {
            jobs: 1,
            keeper: Keeper::default(),
            checkpoints: None,
            is_cancelled,
            program,
            host,
            build,
        })
    }

    /// Whether another build of the run's program than the one at hand made its record.
    pub fn is_stale(&self, run: &SuiteRun, record: &Record) -> bool {
        self.build_of(run).is_some_and(|build| build != record.build)
    }

    fn build_of<'a>(&'a self, run: &SuiteRun<'a>) -> Option<&'a str> {
        run.strategy.outside.as_ref().map_or(Some(&self.build), |planner| planner.build())
    }

    /// Why a run would not get the memory that its options promise. It inherits our `ulimit`, and
    /// under a lower limit even a search that succeeds may have gone another way.
    pub fn why_short_of_memory(run: &SuiteRun) -> Option<String> {
        let promised = run.demands().memory_bytes;
        let allowed = Budget::new(None, Some(promised), Cancel::default()).memory_limit()?;
        (allowed < promised).then(|| {
            let [promised, allowed] = [promised, allowed].map(HumanBytes);
            format!(
                "the suite promises {promised}, but {ADDRESS_BOUND} leaves a run {allowed}, which \
                 is half of its address space"
            )
        })
    }

    /// Each record is in the log before `observe` hears of it.
    pub fn run(
        &self,
        runs: &[SuiteRun],
        log: &mut RunLog,
        mut observe: impl FnMut(Event),
    ) -> io::Result<()> {
        let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let must_stop = &|| failed.load(Ordering::Relaxed) || (self.is_cancelled)();
        let take = || runs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !must_stop());
        thread::scope(|scope| {
            let (sender, events) = mpsc::channel();
            let started =
                std::iter::repeat_n(sender, self.jobs.min(runs.len())).try_for_each(|sender| {
                    let work = move || {
                        std::iter::from_fn(take)
                            .try_for_each(|run| sender.send(self.one(run, must_stop)))
                    };
                    let worker = thread::Builder::new().spawn_scoped(scope, work);
                    worker
                        .map(drop)
                        .map_err(|error| io::Error::other(format!("cannot start a job: {error}")))
                });
            let logged = started.and_then(|()| {
                loop {
                    let event = match events.recv_timeout(HEARTBEAT) {
                        Ok(event) => event?,
                        Err(RecvTimeoutError::Timeout) => Event::Nothing,
                        Err(RecvTimeoutError::Disconnected) => return Ok(()),
                    };
                    if let Event::Logged(record) = &event {
                        log.append(record)?;
                        self.checkpoints.iter().for_each(|it| it.remove(record));
                    }
                    observe(event);
                }
            });
            logged.inspect_err(|_| failed.store(true, Ordering::Relaxed))
        })
    }

    fn one(&self, run: &SuiteRun, must_stop: &dyn Fn() -> bool) -> io::Result<Event> {
        match self.record(*run, must_stop) {
            Ok(record) => Ok(Event::Logged(Box::new(record))),
            Err(NoRecord::Dropped(cause)) => {
                Ok(Event::Dropped(format!("{} with {} {cause}", run.task.name, run.strategy.name)))
            }
            Err(NoRecord::Fatal(error)) => Err(error),
        }
    }

    fn record(&self, run: SuiteRun, must_stop: &dyn Fn() -> bool) -> Result<Record, NoRecord> {
        let lost = |error| NoRecord::Dropped(format!("lost its plan ({error})"));
        self.keeper.prepare(&run).map_err(lost)?;
        let made = match &run.strategy.outside {
            Some(planner) => Attempt { run, planner, zpop: &self.program, must_stop }.make()?,
            None => self.solve(&run, must_stop)?,
        };
        if !run.task.is_unchanged() {
            return Err(NoRecord::Dropped("had its files changed under it".to_owned()));
        }
        let record = Record::new(run, &made, &self.host, self.build_of(&run).unwrap_or_default());
        self.keeper.keep(&run, &made, &record).map_err(lost)?;
        Ok(record)
    }

    fn solve(&self, run: &SuiteRun, must_stop: &dyn Fn() -> bool) -> Result<Made, NoRecord> {
        let mut command = self.program.command();
        command.args(["solve", "--format", "json"]).args(run.task.arguments()).args(run.options());
        if let Some(file) = self.keeper.plan_files(run).next() {
            command.arg("--plan-file").arg(file);
        }
        let earlier = self.checkpoints.as_ref().and_then(|it| it.add_to(&mut command, run));
        let mut patience = Patience::for_limit(run.demands().time);
        if earlier.is_some() {
            // It saves its search before it ends.
            patience.asks = true;
        }
        let child = child::run(command, patience, must_stop)?;
        let made = Made {
            answer: RunAnswer::of_solve(&child)?,
            ending: child.ending,
            wall: child.wall,
            cpu: child.cpu,
            plan: None,
            outputs: vec![("result.json", child.stdout), ("stderr.txt", child.stderr.into())],
        };
        Ok(made.after(earlier.unwrap_or_default()))
    }
}
