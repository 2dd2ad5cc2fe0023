//! What each signal means. A handler only sets a flag, which the watch or `bench` then reads.

use super::system;
use crate::limits::Stop;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static OUT_OF_CPU_TIME: AtomicBool = AtomicBool::new(false);
static STATISTICS_WANTED: AtomicBool = AtomicBool::new(false);

/// Catches the signals that must not end any command.
pub(super) fn catch_harmless() {
    system::catch_harmless(&STATISTICS_WANTED);
}

/// Catches the signals that end a run. The caller must from now on look at [`stop`].
pub(super) fn catch_stops() {
    system::catch_stops(&INTERRUPTED, &OUT_OF_CPU_TIME);
}

/// Why the run must end, if a signal has said so.
pub(super) fn stop() -> Option<Stop> {
    let interrupted = INTERRUPTED.load(Relaxed).then_some(Stop::Interrupted);
    interrupted.or(OUT_OF_CPU_TIME.load(Relaxed).then_some(Stop::Time))
}

/// As if SIGXCPU had come.
pub(super) fn run_out_of_cpu_time() {
    OUT_OF_CPU_TIME.store(true, Relaxed);
}

/// Whether SIGUSR1 has come since the last call.
pub(super) fn take_request_for_statistics() -> bool {
    STATISTICS_WANTED.swap(false, Relaxed)
}
