//! Runs an `async` search as a member of a portfolio.

use crate::engine::{Answer, Board, Engine, Limit, Retirement};
use crate::forward::ForwardSettings;
use crate::forward::ground::GroundStates;
use crate::forward::space::{State, StateSpace};
use crate::ground::ActionId;
use crate::limits::{Budget, Resumable, Stop, WorkMeter};
use crate::search::{Reporter, Statistics};
use std::sync::{Arc, Mutex, PoisonError};

/// A search looks at the plan limit once in this many states.
const STRIDE: u64 = 256;

/// The plan that a search has to answer with when its turn is over.
#[derive(Clone, Default)]
struct Outbox(Arc<Mutex<Option<Answer>>>);

impl Outbox {
    fn swap(&self, plan: Option<Answer>) -> Option<Answer> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), plan)
    }
}

/// What a search works with: its states, its limits and its counts.
pub(super) struct Worker<'a, S: StateSpace> {
    pub space: S,
    pub settings: ForwardSettings,
    pub board: &'a Board,
    pub random: fastrand::Rng,
    /// The literals that the last action made true.
    pub added: Vec<u32>,
    meter: WorkMeter,
    outbox: Outbox,
    statistics: Statistics,
    /// The part of `statistics` that the board has.
    reported: Statistics,
    /// The number of states generated at which the plan limit must be looked at.
    due: u64,
    reporter: Option<Reporter>,
}

pub(super) type GroundWorker<'a> = Worker<'a, GroundStates<'a>>;

impl<S: StateSpace> Worker<'_, S> {
    pub fn budget(&self) -> &Budget {
        &self.settings.search.budget
    }

    pub fn work(&self) -> u64 {
        self.space.effort_so_far()
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.space.effort().spend(work)
    }

    /// Waits for the next turn, if this one is over.
    #[inline]
    pub async fn pause(&mut self) {
        self.book_work();
        if self.meter.is_turn_over() {
            self.report();
            _ = self.meter.step(0).await;
        }
    }

    #[inline]
    fn book_work(&mut self) {
        // The space keeps the limits. This meter has none, and only tells when a turn is over.
        _ = self.meter.spend((self.work() - self.meter.spent()) as usize);
    }

    #[inline]
    pub fn apply(&mut self, action: ActionId, state: &mut State) -> Result<(), Stop> {
        self.added.clear();
        self.space.apply(action, state, &mut self.added)
    }

    /// Makes the state that an action leads to, and counts it.
    #[inline]
    pub fn generate(
        &mut self,
        from: &State,
        action: ActionId,
        to: &mut State,
    ) -> Result<(), Limit> {
        self.count_generated()?;
        to.clone_from(from);
        self.spend(4 + from.as_slice().len() / 8)?;
        Ok(self.apply(action, to)?)
    }

    #[inline]
    pub fn count_generated(&mut self) -> Result<(), Limit> {
        if self.statistics.generated >= self.due {
            self.report();
            self.due = self.statistics.generated + self.board.plans_left()?.min(STRIDE);
        }
        self.statistics.generated += 1;
        Ok(())
    }

    pub fn count_explored(&mut self) {
        self.statistics.explored += 1;
    }

    /// The plan is checked when the turn is over, unless a better one has taken its place.
    pub fn announce(&mut self, actions: &[ActionId]) {
        // Only making a schedule can fail, and these tasks have no time.
        if let Ok(Some(plan)) = self.space.answer(actions) {
            self.outbox.swap(Some(plan));
        }
    }

    fn report(&mut self) {
        let news = Statistics {
            generated: self.statistics.generated - self.reported.generated,
            explored: self.statistics.explored - self.reported.explored,
            ..Statistics::default()
        };
        self.board.count(Statistics::default(), news);
        self.reporter.iter_mut().for_each(|reporter| reporter.report(&self.statistics, 0));
        (self.reported, self.due) = (self.statistics, 0);
    }
}

impl<S: StateSpace> Drop for Worker<'_, S> {
    fn drop(&mut self) {
        self.book_work();
        self.report();
    }
}

struct ImprovingMember<'a> {
    search: Resumable<'a, Result<(), Limit>>,
    outbox: Outbox,
    /// How the search has ended. Its last plan is answered first.
    end: Option<Result<(), Limit>>,
    plans: u64,
}

pub(super) fn in_turns<'a, S: StateSpace + 'a, F>(
    space: S,
    settings: ForwardSettings,
    board: &'a Board,
    search: impl FnOnce(Worker<'a, S>) -> F,
) -> impl Engine + 'a
where
    F: Future<Output = Result<(), Limit>> + Send + 'a,
{
    let outbox = Outbox::default();
    let search = Resumable::new(&Budget::default(), |meter| {
        search(Worker {
            space,
            board,
            random: fastrand::Rng::with_seed(settings.seed.unwrap_or(0)),
            added: Vec::new(),
            meter,
            outbox: outbox.clone(),
            statistics: Statistics::default(),
            reported: Statistics::default(),
            due: 0,
            reporter: settings.search.progress.clone().map(|it| Reporter::new(it, 1.0)),
            settings,
        })
    });
    ImprovingMember { search, outbox, end: None, plans: 0 }
}

impl Engine for ImprovingMember<'_> {
    fn take_turn(&mut self, until: u64) -> Result<Answer, Limit> {
        self.end = self.end.or_else(|| self.search.resume(until));
        if let Some(plan) = self.outbox.swap(None) {
            self.plans += 1;
            return Ok(plan);
        }
        let retired = |()| Answer::Retired(Retirement::Finished);
        self.end.map_or(Ok(Answer::Paused), |end| end.map(retired))
    }

    fn work(&self) -> u64 {
        self.search.spent()
    }

    fn progress(&self) -> u64 {
        self.plans
    }
}
