//! Where the threads of a team meet between their turns: one lock, and all that it guards.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::journal::Journal;
use super::pace::Pace;
use crate::limits::{Account, Budget, Stop, charging};
use crate::search::best_first::BestFirst;
use crate::search::cursor::Cursor;
use crate::search::{Halt, Space, Statistics};

/// Long enough that the lock is seldom contended, and short enough that no thread waits long for work.
const TURN: Duration = Duration::from_micros(150);

/// How often the calling thread looks in.
const LOOK_EVERY: Duration = Duration::from_millis(10);

/// What a search has done, in all its threads and processes.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub(super) struct Totals {
    pub statistics: Statistics,
    /// The threshold, or the rank that is being worked on.
    pub level: u32,
    /// Whether any thread has left out a node that was not a dead end.
    pub has_passed_over: bool,
}

impl Totals {
    pub fn of<S: Space>(cursor: &Cursor<S>) -> Self {
        let &Cursor { statistics, level, has_passed_over, .. } = cursor;
        Self { statistics, level, has_passed_over }
    }

    /// What it means that no thread has a node left.
    pub fn out_of_nodes(&self) -> Halt {
        if self.has_passed_over { Halt::Incomplete } else { Halt::Exhausted }
    }
}

pub(super) struct Agenda<Work> {
    pub work: Work,
    pub totals: Totals,
    /// Threads that hold work, and threads that wait for some.
    pub busy: usize,
    pub idle: usize,
    /// Once there is one, each thread hands its work back and ends.
    pub halt: Option<Halt>,
}

pub(super) type Attending<'a, Work> = MutexGuard<'a, Agenda<Work>>;

pub(super) struct Meeting<Work> {
    agenda: Mutex<Agenda<Work>>,
    has_work: Condvar,
    has_halted: Condvar,
    plan_limit: u64,
    budget: Budget,
}

impl<Work: Send> Meeting<Work> {
    pub fn new(work: Work, totals: Totals, plan_limit: u64, budget: &Budget) -> Self {
        Self {
            agenda: Mutex::new(Agenda { work, totals, busy: 0, idle: 0, halt: None }),
            has_work: Condvar::new(),
            has_halted: Condvar::new(),
            plan_limit,
            budget: budget.clone(),
        }
    }

    pub fn pace() -> Pace {
        Pace::new(TURN)
    }

    /// Runs a thread for each of `hands` until the search halts, or `goes_on` says no.
    pub fn hold<Hand: Send>(
        self,
        hands: impl Iterator<Item = Hand>,
        work: impl Fn(&Self, Hand) + Sync,
        goes_on: &mut dyn FnMut(&Totals) -> bool,
    ) -> (Work, Totals, Halt) {
        thread::scope(|scope| {
            let (meeting, work) = (&self, &work);
            let start = |hand| {
                let account = Account::current();
                thread::Builder::new().spawn_scoped(scope, move || {
                    let _others_end_too = EndOnPanic(meeting);
                    charging(account, || work(meeting, hand));
                })
            };
            // Work goes to whoever asks, so a system that refuses some threads only slows the search.
            if hands.map(start).take_while(Result::is_ok).count() == 0 {
                self.halt(&mut self.attend(), Stop::Memory.into());
            }
            let _threads_end_too = EndOnPanic(meeting);
            loop {
                let waited = self
                    .has_halted
                    .wait_timeout_while(self.attend(), LOOK_EVERY, |it| it.halt.is_none());
                let agenda = waited.unwrap_or_else(PoisonError::into_inner).0;
                let (totals, halt) = (agenda.totals, agenda.halt);
                drop(agenda);
                if halt.is_some() {
                    break;
                } else if !goes_on(&totals) {
                    self.halt(&mut self.attend(), Halt::Paused);
                }
            }
        });
        let Agenda { work, totals, halt, .. } =
            self.agenda.into_inner().unwrap_or_else(PoisonError::into_inner);
        (work, totals, halt.unwrap_or(Halt::Paused))
    }

    pub fn attend(&self) -> Attending<'_, Work> {
        self.agenda.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wait_for_work<'a>(&self, mut agenda: Attending<'a, Work>) -> Attending<'a, Work> {
        agenda.idle += 1;
        agenda = self.has_work.wait(agenda).unwrap_or_else(PoisonError::into_inner);
        agenda.idle -= 1;
        agenda
    }

    pub fn offer_work(&self, agenda: &Agenda<Work>) {
        if agenda.idle > 0 {
            self.has_work.notify_all();
        }
    }

    /// Ends the meeting. A solution outranks any limit, and a limit outranks a pause.
    pub fn halt(&self, agenda: &mut Agenda<Work>, halt: Halt) {
        if halt == Halt::Solved {
            self.budget.dismiss_team();
        }
        if halt == Halt::Solved || matches!(agenda.halt, None | Some(Halt::Paused)) {
            agenda.halt = Some(halt);
        }
        self.has_work.notify_all();
        self.has_halted.notify_all();
    }

    /// Whether there is to be another turn.
    pub fn goes_on(&self, agenda: &mut Agenda<Work>) -> bool {
        if agenda.halt.is_none() && agenda.totals.statistics.generated >= self.plan_limit {
            self.halt(agenda, Halt::Paused);
        }
        agenda.halt.is_none()
    }

    /// Sets a cursor to count one turn. Turns shrink near the plan limit, so as to pass it by little.
    pub fn begin_turn<S: Space>(&self, agenda: &Agenda<Work>, cursor: &mut Cursor<S>, pace: &Pace) {
        let left = self.plan_limit - agenda.totals.statistics.generated;
        cursor.statistics = Statistics::default();
        cursor.pause_at = pace.nodes().min(left.div_ceil(4 * (agenda.busy + agenda.idle) as u64));
    }

    /// Adds what a cursor has done in its turn.
    pub fn end_turn<S: Space>(&self, cursor: &Cursor<S>) -> Attending<'_, Work> {
        let mut agenda = self.attend();
        let (total, turn) = (&mut agenda.totals.statistics, &cursor.statistics);
        total.generated += turn.generated;
        total.explored += turn.explored;
        total.regenerated += turn.regenerated;
        total.max_depth = total.max_depth.max(turn.max_depth);
        agenda.totals.has_passed_over |= cursor.has_passed_over;
        agenda
    }
}

/// A panic must reach the caller, and not leave the other threads waiting for ever.
struct EndOnPanic<'a, Work: Send>(&'a Meeting<Work>);

impl<Work: Send> Drop for EndOnPanic<'_, Work> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.halt(&mut self.0.attend(), Stop::Interrupted.into());
        }
    }
}

/// One thread's cursor, with a tree that only it travels in while trees grow. It has cache lines
/// of its own.
#[repr(align(128))]
pub(super) struct Worker<S: Space> {
    pub cursor: Cursor<S>,
    pub search: BestFirst<S>,
    pub journal: Journal,
    /// The moves to the solution that the cursor is at, if it has found one.
    pub solution: Option<Vec<S::Move>>,
}
