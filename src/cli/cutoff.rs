//! Ending the process from any thread, when the main thread cannot come back to report a limit.

use super::exit::{CommandError, Exit};
use super::{stream, system};
use crate::limits::Stop;
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};

/// Prints a command's result for a run that a limit has ended.
type ResultPrinter = Box<dyn Fn(Stop) -> Result<Exit, CommandError> + Send + Sync>;

static PRINTER: OnceLock<ResultPrinter> = OnceLock::new();
static UNDER_WAY: AtomicBool = AtomicBool::new(false);

/// Who writes to standard output. It never changes hands, so there is one result at most.
static OUTPUT_OWNER: AtomicU8 = AtomicU8::new(NOBODY);
const NOBODY: u8 = 0;
const COMMAND: u8 = 1;
const CUTOFF: u8 = 2;

thread_local! {
    static IS_THIS_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// Without a printer, a cutoff gives only an error message.
pub(super) fn set_printer(
    printer: impl Fn(Stop) -> Result<Exit, CommandError> + Send + Sync + 'static,
) {
    _ = PRINTER.set(Box::new(printer));
}

/// Whether this thread is inside [`cut_off`].
pub(super) fn is_this_thread() -> bool {
    IS_THIS_THREAD.get()
}

/// Call this before writing to standard output. It never returns if a cutoff is writing there.
pub(super) fn claim_output() {
    let owner = OUTPUT_OWNER.compare_exchange(NOBODY, COMMAND, SeqCst, SeqCst);
    if owner == Err(CUTOFF) && !is_this_thread() {
        wait_for_the_end();
    }
}

/// Reports `stop` and ends the process. It takes no lock, so even an allocator may call it.
pub(super) fn cut_off(stop: Stop) -> ! {
    if UNDER_WAY.swap(true, SeqCst) {
        wait_for_the_end();
    }
    IS_THIS_THREAD.set(true);
    let owns_output = OUTPUT_OWNER.compare_exchange(NOBODY, CUTOFF, SeqCst, SeqCst).is_ok();
    let result = match PRINTER.get() {
        Some(print) if owns_output => print(stop),
        _ => Err(stop.into()),
    };
    exit_at_once(result.unwrap_or_else(|error| {
        stream::note(&error);
        error.exit
    }))
}

/// Runs no clean-up, which might need a lock or memory.
pub(super) fn exit_at_once(exit: Exit) -> ! {
    system::exit_at_once(exit as i32)
}

fn wait_for_the_end() -> ! {
    loop {
        std::thread::sleep(std::time::Duration::from_secs(60));
    }
}
