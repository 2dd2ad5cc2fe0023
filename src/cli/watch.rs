//! A second thread that turns signals into cancellation, shows progress, and keeps the limits
//! wherever the main thread cannot: while it waits for input, say.

use super::cutoff::cut_off;
use super::huge_pages::HugePages;
use super::progress::ProgressLine;
use super::{ceiling, signals, stream};
use crate::limits::{Budget, Stop, machine};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// How long work that checks its own budget gets to stop by itself, with its full statistics.
const GRACE: Duration = Duration::from_millis(100);

/// The same for a search that saves a checkpoint first. Slurm kills a job 30 s after its signal.
const GRACE_TO_SAVE: Duration = Duration::from_secs(25);

/// How long an overdue run gets to write its result. A stalled write gives up before this.
const GRACE_TO_REPORT: Duration = Duration::from_secs(2);

/// The watch looks this often when a limit is near or unchecked, and this seldom otherwise.
const SHORTEST_PAUSE: Duration = Duration::from_micros(500);
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// More bytes than one thread can make resident in a second.
const FASTEST_GROWTH: f64 = 4e9;

/// What the main thread is doing.
#[derive(Clone, Copy, PartialEq)]
enum Activity {
    /// It does not look at the budget.
    Unchecked,
    /// It does.
    Checked,
    /// It has the result, and is writing it.
    Reporting,
}

struct WatchState {
    activity: Activity,
    line: ProgressLine,
}

/// Dropping this says that the result is ready to be written.
pub(super) struct Watch(Arc<Mutex<WatchState>>);

impl Watch {
    pub fn start(budget: &Budget, line: ProgressLine) -> Self {
        budget.memory_limit().into_iter().for_each(ceiling::set);
        budget.deadline.into_iter().for_each(stream::set_deadline);
        let state = Arc::new(Mutex::new(WatchState { activity: Activity::Unchecked, line }));
        let (watch, budget) = (Self(state.clone()), budget.clone());
        let builder = thread::Builder::new().stack_size(256 << 10);
        // Without the thread, the work still keeps its own limits and a signal still ends it.
        if builder.spawn(move || patrol(&state, &budget)).is_ok() {
            signals::catch_stops();
        }
        watch
    }

    /// For a command that has no limits of its own, but those of the system.
    pub fn without_limits(started: Instant) -> Self {
        let budget = Budget::default();
        let watch = Self::start(&budget, ProgressLine::on_request(&budget, started));
        watch.relax();
        watch
    }

    /// From now on the main thread checks the budget itself.
    pub fn relax(&self) {
        lock(&self.0).activity = Activity::Checked;
    }

    /// Reports a limit and ends the process, as the watch itself would.
    pub fn cut_off(&self, stop: Stop) -> ! {
        lock(&self.0).line.clear();
        cut_off(stop)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut state = lock(&self.0);
        state.activity = Activity::Reporting;
        state.line.clear();
    }
}

fn lock(state: &Mutex<WatchState>) -> MutexGuard<'_, WatchState> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

fn patrol(state: &Mutex<WatchState>, budget: &Budget) -> ! {
    let mut cpu_limit = CpuLimit::of_process();
    let mut huge_pages = HugePages::within(budget);
    let (mut overdue_since, mut pause) = (None, SHORTEST_PAUSE);
    loop {
        thread::sleep(pause);
        if cpu_limit.as_mut().is_some_and(CpuLimit::is_nearly_spent) {
            signals::run_out_of_cpu_time();
        }
        if signals::stop().is_some() {
            budget.cancel.cancel();
        }
        let room = ceiling::room();
        huge_pages.update(room.unwrap_or(0));
        let mut state = lock(state);
        let mut overdue_by = |grace| {
            stream::overdue()
                .filter(|_| overdue_since.get_or_insert_with(Instant::now).elapsed() > grace)
        };
        let stop = match state.activity {
            Activity::Unchecked => budget.check().err(),
            _ if room.is_none() => Some(Stop::Memory),
            Activity::Checked if state.line.has_work_to_save() => overdue_by(GRACE_TO_SAVE),
            Activity::Checked => overdue_by(GRACE),
            Activity::Reporting => overdue_by(GRACE_TO_REPORT),
        };
        if let Some(stop) = stop {
            state.line.clear();
            cut_off(stop);
        }
        state.line.update(signals::take_request_for_statistics());
        let filled_in = Duration::from_secs_f64(room.unwrap_or(0) as f64 / FASTEST_GROWTH);
        pause = match state.activity {
            Activity::Unchecked => SHORTEST_PAUSE,
            _ => filled_in.clamp(SHORTEST_PAUSE, LONGEST_PAUSE),
        };
    }
}

/// The hard limit of `ulimit -t`. The system kills a process there, and sends SIGXCPU first only if
/// the soft limit is lower, which a shell does not make it.
struct CpuLimit {
    limit: Duration,
    /// The wall time and the CPU time when the number of busy cores was last worked out.
    measured: (Instant, Duration),
    busy_cores: f64,
}

impl CpuLimit {
    /// The wall time that stopping and reporting may take.
    const TIME_TO_STOP: Duration = Duration::from_millis(250);

    /// The system counts CPU time in ticks, so a shorter span would give a wrong rate.
    const SPAN: Duration = Duration::from_millis(50);

    fn of_process() -> Option<Self> {
        let limit = machine::hard_cpu_limit()?;
        Some(Self { limit, measured: (Instant::now(), machine::cpu_time()), busy_cores: 1.0 })
    }

    fn is_nearly_spent(&mut self) -> bool {
        let (now, spent) = (Instant::now(), machine::cpu_time());
        let (then, spent_then) = self.measured;
        if now - then >= Self::SPAN {
            self.busy_cores = spent.saturating_sub(spent_then).div_duration_f64(now - then);
            self.measured = (now, spent);
        }
        spent + Self::TIME_TO_STOP.mul_f64(self.busy_cores.max(1.0)) >= self.limit
    }
}
