//! A second thread that turns signals into cancellation, shows progress, and keeps the limits
//! wherever the main thread cannot: while it waits for input, say.

use super::{Exit, Failure, exit, huge_pages};
use crate::limits::{Budget, Stop};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// How long work that checks its own budget gets to stop by itself, with its full statistics.
const GRACE: Duration = Duration::from_millis(100);

/// A run that is over in this time does better without huge pages.
const SHORT_RUN: Duration = Duration::from_millis(10);

/// What the watching thread does on a command's behalf.
pub(super) trait Observer: Send + 'static {
    /// Called many times a second.
    fn tick(&mut self) {}

    /// Called once, before anything else is printed.
    fn clear(&mut self) {}

    /// Reports a limit that the main thread did not come back to report.
    fn stopped(&mut self, stop: Stop) -> Result<Exit, Failure> {
        Err(stop.into())
    }
}

impl Observer for () {}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The main thread does not look at the budget.
    Unaware,
    /// It does.
    Aware,
    /// It has the result, and the output is its own.
    Reporting,
}

struct Shared {
    phase: Phase,
    observer: Box<dyn Observer>,
}

/// Dropping this ends the watch, and leaves the output to the caller.
pub(super) struct Watch(Arc<Mutex<Shared>>);

impl Watch {
    pub fn start(budget: &Budget, observer: impl Observer) -> Self {
        let shared = Shared { phase: Phase::Unaware, observer: Box::new(observer) };
        let watch = Self(Arc::new(Mutex::new(shared)));
        let (shared, budget) = (watch.0.clone(), budget.clone());
        let signalled = Arc::new(AtomicBool::new(false));
        let flag = signalled.clone();
        // A file that outgrows `ulimit -f` is then an error like a full disk, and not sudden death.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(libc::SIGXFSZ, Arc::new(AtomicBool::new(false)));
        let builder = thread::Builder::new().stack_size(256 << 10);
        // Without the thread, the work still keeps its own limits and a signal still ends it.
        if builder.spawn(move || patrol(&shared, &budget, &flag)).is_ok() {
            for signal in [SIGINT, SIGTERM] {
                _ = signal_hook::flag::register(signal, signalled.clone());
            }
        }
        watch
    }

    /// From now on the main thread checks the budget itself.
    pub fn relax(&self) {
        lock(&self.0).phase = Phase::Aware;
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut shared = lock(&self.0);
        shared.phase = Phase::Reporting;
        shared.observer.clear();
    }
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn patrol(shared: &Mutex<Shared>, budget: &Budget, signalled: &AtomicBool) -> ! {
    let mut overdue_since = None;
    let mut short_until = Some(Instant::now() + SHORT_RUN);
    loop {
        if short_until.take_if(|until| Instant::now() >= *until).is_some() {
            huge_pages::allow_within(budget);
        }
        let unaware = lock(shared).phase == Phase::Unaware;
        thread::sleep(Duration::from_micros(if unaware { 500 } else { 10_000 }));
        let mut shared = lock(shared);
        let interrupted = signalled.load(Ordering::Relaxed);
        if interrupted {
            budget.cancel.cancel();
        }
        let mut waited = |time| overdue_since.get_or_insert_with(Instant::now).elapsed() > time;
        let late = budget.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let stop = match shared.phase {
            Phase::Unaware => budget.check().err(),
            Phase::Aware if interrupted => waited(GRACE).then_some(Stop::Interrupted),
            Phase::Aware if late => waited(GRACE).then_some(Stop::Time),
            // Whoever should read the output is not reading it.
            Phase::Reporting if interrupted && waited(10 * GRACE) => {
                exit::finish(Ok(Exit::Interrupted))
            }
            Phase::Reporting => continue,
            Phase::Aware => None,
        };
        match stop {
            Some(stop) => {
                shared.observer.clear();
                exit::finish(shared.observer.stopped(stop));
            }
            None => shared.observer.tick(),
        }
    }
}
