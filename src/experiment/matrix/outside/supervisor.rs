//! Holds a planner and all its children to a time and a memory limit, and measures them.
//!
//! This is the whole work of a process of its own. Only so can it adopt the orphans of one run and
//! no other, and end them even when `zpop bench` is killed outright. The limit is on resident
//! memory, as zpop's is: one on address space would stop a JVM from starting.

use super::processes::Descendants;
use super::supervised::Supervised;
use crate::experiment::matrix::child::{self, Ending};
use crate::experiment::matrix::suite::Demands;
use crate::experiment::matrix::system::{self, ResourceUsage};
use libc::pid_t;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant, SystemTime};
use std::{io, thread};

/// The time between two looks at the planner's memory.
const POLL: Duration = Duration::from_millis(10);

/// Runs the command. When this returns, none of the processes that it started is left.
pub(crate) fn supervise(
    mut command: Command,
    limits: Demands,
    is_cancelled: fn() -> bool,
) -> io::Result<Supervised> {
    let mut descendants = Descendants::adopt();
    // In a group of its own, a script's `kill 0` reaches only the planner.
    command.process_group(0);
    system::end_with_parent(&mut command, libc::SIGKILL);
    let (started, clock) = (SystemTime::now(), Instant::now());
    let planner = command.spawn().map_err(|it| child::cannot_run(&command, &it))?.id() as pid_t;
    let (sender, ended) = mpsc::channel();
    let reaper = thread::Builder::new().spawn(move || reap_all(planner, &sender))?;

    let mut peak = 0;
    let (ending, end) = loop {
        let time_left = limits.time.saturating_sub(clock.elapsed());
        if let Ok(ended) = ended.recv_timeout(POLL.min(time_left)) {
            break ended;
        }
        peak = peak.max(descendants.resident_bytes(limits.memory_bytes));
        if is_cancelled() || peak > limits.memory_bytes || time_left <= POLL {
            break (Ending::Overdue, Instant::now());
        }
    };
    // SAFETY: `kill` takes no pointer.
    let kill = |id: pid_t| _ = unsafe { libc::kill(id, libc::SIGKILL) };
    kill(-planner);
    while !reaper.is_finished() {
        descendants.list().into_iter().for_each(kill);
        thread::sleep(Duration::from_millis(1));
    }
    let usage = reaper.join().unwrap_or_default();
    // The system knows the peak of each process, even one between two of our looks.
    let peak_memory_bytes = peak.max(usage.peak_memory_bytes);
    let ending = match ending {
        _ if is_cancelled() => Ending::Cancelled,
        _ if peak_memory_bytes > limits.memory_bytes => Ending::Overgrown,
        _ if end - clock > limits.time => Ending::Overdue,
        ending => ending,
    };
    Ok(Supervised { ending, started, wall: end - clock, cpu: usage.cpu, peak_memory_bytes })
}

/// Waits until we have no child left, and tells at once when the planner itself has ended.
fn reap_all(planner: pid_t, sender: &Sender<(Ending, Instant)>) -> ResourceUsage {
    let mut total = ResourceUsage::default();
    while let Ok((id, status, usage)) = system::reap(-1) {
        if id == planner {
            _ = sender.send((status.into(), Instant::now()));
        }
        total.cpu += usage.cpu;
        total.peak_memory_bytes = total.peak_memory_bytes.max(usage.peak_memory_bytes);
    }
    total
}
