//! A forward search as a member of a portfolio.

use super::ground::{ForwardTask, GroundStates};
use super::search::{GreedySearch, SearchStatus};
use super::settings::ForwardSettings;
use super::shorten::without_needless_steps;
use super::space::StateSpace;
use super::strategy::{Configuration, SearchStrategy};
use crate::engine::{Answer, Approach, Board, Engine, Limit, Retirement};
use crate::ground::ActionId;
use crate::limits::Stop;
use crate::search::{Reporter, Search, Statistics};

/// A search looks at the plan limit once in this many states.
const STRIDE: u64 = 64;

/// With room for fewer states than this, starting again is of no use.
const FEWEST_STATES: u32 = 200;

/// About a sixth of a second.
const LONGEST_FIRST_STEP: u64 = 50_000_000;

/// Shortening a plan may take a quarter of the work that finding it did, and this much more.
const SHORTENING_WORK: u64 = 300_000;

/// Makes the heuristics and queues for each start of a search, from a seed.
type MakeStrategy<'a, S> =
    Box<dyn Fn(&mut S, u64) -> Result<SearchStrategy<'a, S>, Stop> + Send + 'a>;

pub(super) struct ForwardMember<'a, S> {
    board: &'a Board,
    settings: ForwardSettings,
    space: S,
    make_strategy: MakeStrategy<'a, S>,
    /// `None` until it starts, or starts again.
    search: Option<GreedySearch<'a, S>>,
    /// The way to the best state of the search that was given up last.
    replay: Vec<Vec<ActionId>>,
    /// How often memory has been spent.
    restarts: u64,
    /// How often a search that pruned states has run out of the others.
    exhaustions: u32,
    /// How often the first search came nearer to the goal.
    progress: u64,
    statistics: Statistics,
    reporter: Option<Reporter>,
}

/// A search of a ground task.
pub(crate) fn ground_member<'a>(
    forward: &'a ForwardTask,
    configuration: Configuration,
    settings: ForwardSettings,
    board: &'a Board,
) -> impl Engine + 'a {
    let (space, own) = (GroundStates::new(forward, &settings.search.budget), settings.clone());
    let make_strategy =
        move |space: &mut GroundStates<'a>, seed| configuration.strategy(space, &own, seed);
    ForwardMember::new(space, Box::new(make_strategy), settings, board)
}

impl<'a, S> ForwardMember<'a, S> {
    pub fn new(
        space: S,
        make_strategy: MakeStrategy<'a, S>,
        settings: ForwardSettings,
        board: &'a Board,
    ) -> Self {
        let reporter = settings.search.progress.clone().map(|it| Reporter::new(it, 1.0));
        let (search, replay, restarts, progress, statistics) = Default::default();
        Self {
            board,
            settings,
            space,
            make_strategy,
            search,
            replay,
            restarts,
            exhaustions: 0,
            progress,
            statistics,
            reporter,
        }
    }
}

impl<S: StateSpace> Engine for ForwardMember<'_, S> {
    fn take_turn(&mut self, until: u64) -> Result<Answer, Limit> {
        // A step that is broken off is tried again later, by when the allowance has doubled.
        let allowance = until.saturating_add(LONGEST_FIRST_STEP);
        let overrun_at = self.work().saturating_add(allowance);
        self.space.allow(allowance);
        while self.work() < until {
            let before = self.statistics;
            let step = self.run(until, before.generated + self.board.plans_left()?.min(STRIDE));
            self.report(before);
            match step {
                Ok(SearchStatus::Searching) => {}
                Ok(SearchStatus::Solved(actions)) => {
                    return Ok(self.finish(&actions)?);
                }
                Ok(SearchStatus::Exhausted)
                    if self.search.as_ref().is_some_and(|it| it.has_pruned) =>
                {
                    self.board.note_approach(self.approach());
                    (self.search, self.exhaustions) = (None, self.exhaustions + 1);
                }
                Ok(SearchStatus::Exhausted) if self.space.widen() => self.search = None,
                Ok(SearchStatus::Exhausted) => return Ok(self.conclude()),
                Err(Stop::Memory) if self.work() > overrun_at || self.can_start_again() => {
                    self.forget()
                }
                Err(stop) => return Err(stop.into()),
            }
        }
        Ok(Answer::Paused)
    }

    fn work(&self) -> u64 {
        self.space.effort_so_far()
    }

    fn progress(&self) -> u64 {
        self.progress
    }

    fn approach(&self) -> Option<Approach> {
        self.search.as_ref()?.goals.approach(&self.space)
    }
}

impl<S: StateSpace> ForwardMember<'_, S> {
    /// Searches until it has done so much work, or generated so many states.
    fn run(&mut self, work: u64, generated: u64) -> Result<SearchStatus, Stop> {
        let most_states = self.settings.most_states();
        let search = match &mut self.search {
            Some(search) => search,
            unstarted => {
                let seed = self.settings.seed.unwrap_or(0).wrapping_add(self.restarts << 32);
                self.space.forget_states();
                let strategy = (self.make_strategy)(&mut self.space, seed)?;
                let seed = (self.settings.seed.is_some() || self.restarts > 0).then_some(seed);
                let replay = std::mem::take(&mut self.replay);
                let search =
                    GreedySearch::new(strategy, seed, replay, &self.settings.search.budget);
                let search = unstarted.insert(search);
                search.exhaustions = self.exhaustions;
                search
            }
        };
        while self.space.effort_so_far() < work && self.statistics.generated < generated {
            match search.step(&mut self.space, &mut self.statistics)? {
                SearchStatus::Searching if u64::from(search.stored()) > most_states => {
                    return Err(Stop::Memory);
                }
                SearchStatus::Searching => {}
                end => return Ok(end),
            }
        }
        Ok(SearchStatus::Searching)
    }

    fn report(&mut self, before: Statistics) {
        self.board.count(before, self.statistics);
        let Some(search) = &self.search else { return };
        if self.restarts == 0 {
            self.progress = self.progress.max(search.improvements);
        }
        if let Some(reporter) = &mut self.reporter {
            reporter.report(&self.statistics, search.best_value());
        }
    }

    /// Best-first search is asked for by those who want a run to stop when memory is spent.
    fn can_start_again(&self) -> bool {
        let stored = self.search.as_ref().map_or(0, GreedySearch::stored);
        self.settings.search.search != Search::BestFirst
            && (stored >= FEWEST_STATES || u64::from(stored) > self.settings.most_states())
    }

    /// Frees all that the search has stored. The next has another seed. Two in three keep the way
    /// to the best state, and the third does not, in case that state is a trap.
    fn forget(&mut self) {
        self.board.note_approach(self.approach());
        let Some(search) = self.search.take() else { return };
        self.space.forget_states();
        self.restarts += 1;
        self.statistics.switched_at.get_or_insert(self.statistics.generated);
        if search.stored() > 0 && !self.restarts.is_multiple_of(3) {
            // Runs of steps are joined, so that the states on the way leave room to search in.
            let (runs, room) = (search.path_to_best(), search.stored() as usize / 4 + 1);
            self.replay =
                runs.chunks(runs.len().div_ceil(room).max(1)).map(<[_]>::concat).collect();
        }
    }

    /// What it means that no state is left to try.
    fn conclude(&self) -> Answer {
        match &self.search {
            Some(search) if self.restarts == 0 => self.space.conclusion(search.stored().into()),
            _ => {
                let reason = "the search ran out of states, but had to forget some";
                Answer::Retired(Retirement::GaveUp(reason.into()))
            }
        }
    }

    fn finish(&mut self, actions: &[ActionId]) -> Result<Answer, Stop> {
        if self.settings.shortening {
            let work = self.work() / 4 + SHORTENING_WORK;
            let shorter = without_needless_steps(actions, 0, work, &mut self.space);
            if let Some(answer) = self.space.answer(&shorter)? {
                return Ok(answer);
            }
        }
        Ok(self.space.answer(actions)?.expect("the search has admitted each step"))
    }
}
