//! Whose turn it is.
//!
//! Each turn's work is credited to all members by their shares, and debited to the one that did
//! it. The member with the most credit goes next. So over time each gets its share, even one that
//! can pause only now and then.

use super::context::Context;
use super::members::{Member, Spent};
use crate::engine::{Answer, Approach, Engine, Limit, Retirement};
use crate::limits::{Account, Stop, charging};
use crate::planner::applicability::MOST_THREADS;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Turns grow with the run, within these bounds, so that caches stay warm and answers come soon.
const SHORTEST_TURN: u64 = 20_000;
const LONGEST_TURN: u64 = 4_000_000;

/// More copies of the seeded members than one for so much memory would only crowd each other out.
const BYTES_A_COPY: u64 = 32 << 20;

/// A member that has made progress in the last quarter of its work has this many times its share.
const ADVANCING: u32 = 2;

pub(super) struct Schedule<'a> {
    context: &'a Context<'a>,
    state: Mutex<Standings<'a>>,
    /// Wakes the threads that have nothing to do when a turn ends.
    turn_ended: Condvar,
}

struct Standings<'a> {
    entrants: Vec<Entrant<'a>>,
    total_work: u64,
    is_idle: bool,
    /// Why the run ends, if all members retire.
    retirement: Retirement,
    answer: Option<Result<Answer, Limit>>,
}

/// One copy of a member.
pub(super) struct Entrant<'a> {
    member: &'static Member,
    copy: usize,
    activity: EntrantState<'a>,
    work: u64,
    credit: f64,
    /// The engine's measure of progress, and its work when that last rose.
    progress: u64,
    work_at_progress: u64,
}

impl Entrant<'_> {
    pub fn approach(&self) -> Option<Approach> {
        if let EntrantState::Paused(engine) = &self.activity { engine.approach() } else { None }
    }
}

enum EntrantState<'a> {
    Unstarted,
    Paused(Box<dyn Engine + 'a>),
    Running,
    Retired,
}

/// A member's engine, while one thread has it.
pub(super) struct Turn<'a> {
    context: &'a Context<'a>,
    entrant: usize,
    member: &'static Member,
    copy: usize,
    engine: Option<Box<dyn Engine + 'a>>,
    until: u64,
    /// Work that was done for the member, and that its engine does not count.
    charged: u64,
}

impl Turn<'_> {
    pub fn charge(&mut self, work: u64) {
        self.charged += work;
    }

    pub fn take(&mut self) -> Result<Answer, Limit> {
        self.context.board.plans_left()?;
        let engine = match &mut self.engine {
            Some(engine) => engine,
            unstarted => match (self.member.start)(self.context, self.copy) {
                Ok(engine) => unstarted.insert(engine),
                Err(no_search) => return no_search.answer(),
            },
        };
        engine.take_turn(self.until)
    }
}

impl<'a> Schedule<'a> {
    pub fn new(context: &'a Context<'a>, members: &'static [Member]) -> Self {
        let room = context.budget.memory_limit().map_or(u64::MAX, |limit| limit / BYTES_A_COPY);
        let copies = (threads(context) as u64).min(room).max(1) as usize;
        let entrants = members.iter().flat_map(|member| {
            let copies = if member.is_seeded { copies } else { 1 };
            (0..copies).map(move |copy| Entrant {
                member,
                copy,
                activity: EntrantState::Unstarted,
                work: 0,
                credit: 0.0,
                progress: 0,
                work_at_progress: 0,
            })
        });
        let state = Standings {
            entrants: entrants.collect(),
            total_work: 0,
            is_idle: false,
            retirement: Retirement::Finished,
            answer: None,
        };
        Self { context, state: Mutex::new(state), turn_ended: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, Standings<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands out turns on all threads until the run is over. Each must be paused, retired or ended.
    pub fn run(&self, take: impl Fn(Turn<'a>) + Sync) {
        let take_turns = || {
            let _guard = self.end_on_panic();
            std::iter::from_fn(|| self.next_turn()).for_each(&take);
        };
        std::thread::scope(|scope| {
            for _ in 1..threads(self.context) {
                let account = Account::current();
                let take_turns = move || charging(account, take_turns);
                // Any thread can take any member's turn, so one that cannot be had is no loss.
                _ = std::thread::Builder::new().spawn_scoped(scope, take_turns);
            }
            take_turns();
        });
    }

    /// `None` once the run is over. Waits while all who could take a turn are taking one.
    fn next_turn(&self) -> Option<Turn<'a>> {
        let mut state = self.state();
        while state.answer.is_none() {
            if let Some(turn) = state.next_turn(self.context) {
                return Some(turn);
            }
            if !state
                .entrants
                .iter()
                .any(|entrant| matches!(entrant.activity, EntrantState::Running))
            {
                match std::mem::replace(&mut state.is_idle, true) {
                    true => break,
                    false => continue,
                }
            }
            state = self.turn_ended.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// The work of all turns that have ended.
    pub fn work(&self) -> u64 {
        self.state().total_work
    }

    pub fn pause(&self, turn: Turn<'a>) {
        self.state().put_back(turn, self.context);
        self.turn_ended.notify_all();
    }

    /// Frees the member's memory, and lets the others go on.
    pub fn retire(&self, mut turn: Turn<'a>, why: Retirement) {
        self.context.board.note_approach(turn.engine.as_ref().and_then(|it| it.approach()));
        let work = turn.engine.take().map(|engine| engine.work());
        let mut state = self.state();
        state.total_work += work.map_or(0, |work| work - state.entrants[turn.entrant].work);
        state.entrants[turn.entrant].activity = EntrantState::Retired;
        if why != Retirement::Finished && state.retirement != Retirement::OutOfMemory {
            state.retirement = why;
        }
        self.turn_ended.notify_all();
    }

    /// Ends the run with this answer, unless another thread has.
    pub fn end(&self, turn: Turn<'a>, answer: Result<Answer, Limit>) {
        let mut state = self.state();
        // A plan outweighs the limit that another thread met while it was being finished.
        if state.answer.as_ref().is_none_or(|first| first.is_err() && answer.is_ok()) {
            state.answer = Some(answer);
        }
        state.put_back(turn, self.context);
        self.context.budget.dismiss_team();
        self.turn_ended.notify_all();
    }

    /// A guard that lets the other threads go if this one panics, as a caller's own fact may make it.
    fn end_on_panic(&self) -> impl Drop {
        struct Guard<'s, 'a>(&'s Schedule<'a>);
        impl Drop for Guard<'_, '_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.state().answer = Some(Err(Stop::Interrupted.into()));
                    self.0.turn_ended.notify_all();
                }
            }
        }
        Guard(self)
    }

    /// The answer, the work of all members, and the engines that have not retired.
    pub fn into_parts(self) -> (Result<Answer, Limit>, u64, Vec<Entrant<'a>>) {
        let state = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        let answer = state.answer.unwrap_or(Ok(Answer::Retired(state.retirement)));
        (answer, state.total_work, state.entrants)
    }
}

fn threads(context: &Context) -> usize {
    context.options.threads.clamp(1, MOST_THREADS)
}

impl<'a> Standings<'a> {
    fn share(&self, entrant: &Entrant, context: &Context) -> u32 {
        if matches!(entrant.activity, EntrantState::Retired) {
            return 0;
        }
        let memory = self.retirement == Retirement::OutOfMemory;
        let share = (entrant.member.share)(
            context,
            Spent { own: entrant.work, total: self.total_work, memory, is_idle: self.is_idle },
        );
        let is_advancing =
            entrant.progress > 0 && entrant.work - entrant.work_at_progress <= entrant.work / 4;
        if is_advancing { ADVANCING * share } else { share }
    }

    /// First turns go in the order of the table, and before all others.
    fn next_turn(&mut self, context: &'a Context<'a>) -> Option<Turn<'a>> {
        let claim = |entrant: &Entrant| match entrant.activity {
            EntrantState::Running => None,
            _ if self.share(entrant, context) == 0 => None,
            EntrantState::Unstarted if entrant.member.first_turn > 0 => Some(f64::INFINITY),
            _ => Some(entrant.credit),
        };
        let claims = self.entrants.iter().enumerate().filter_map(|(at, it)| Some((at, claim(it)?)));
        let (at, claim) = claims.min_by(|(_, a), (_, b)| b.total_cmp(a))?;
        let usual = (self.total_work / 16).clamp(SHORTEST_TURN, LONGEST_TURN);
        let Entrant { member, copy, activity, work, .. } = &mut self.entrants[at];
        let until = *work + if claim.is_finite() { usual } else { member.first_turn };
        let engine = match std::mem::replace(activity, EntrantState::Running) {
            EntrantState::Paused(engine) => Some(engine),
            _ => None,
        };
        Some(Turn { context, entrant: at, member, copy: *copy, engine, until, charged: 0 })
    }

    /// Puts an engine back, and books the work of its turn.
    fn put_back(&mut self, turn: Turn<'a>, context: &Context) {
        let entrant = &mut self.entrants[turn.entrant];
        let done = turn.engine.as_ref().map_or(0, |it| it.work().saturating_sub(entrant.work));
        entrant.work += done;
        if let Some(progress) = turn.engine.as_ref().map(|it| it.progress())
            && progress > entrant.progress
        {
            (entrant.progress, entrant.work_at_progress) = (progress, entrant.work);
        }
        entrant.activity = turn.engine.map_or(EntrantState::Retired, EntrantState::Paused);
        let done = done + turn.charged;
        // A turn that does no work must still cost something, or it would come again for ever.
        entrant.credit -= done.max(1) as f64;
        self.total_work += done;
        let shares: Vec<_> =
            self.entrants.iter().map(|it| f64::from(self.share(it, context))).collect();
        let whole = shares.iter().sum::<f64>().max(1.0);
        for (entrant, share) in self.entrants.iter_mut().zip(shares) {
            entrant.credit += done.max(1) as f64 * share / whole;
        }
    }
}
