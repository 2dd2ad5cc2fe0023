//! Runs one search to its end: alone or as a team, from the root or from a checkpoint.

use std::time::{Duration, Instant};

use super::checkpoint::{Account, Checkpoint, CheckpointError};
use super::forecast::Forecast;
use super::journal::{Journal, Replay};
use super::meeting::{Totals, Worker};
use super::pace::Pace;
use super::position::Position;
use super::shard::{Part, Top};
use super::team::Team;
use super::{PortableSpace, Shard};
use crate::limits::{Stop, capacity};
use crate::search::best_first::BestFirst;
use crate::search::cursor::Cursor;
use crate::search::settings::Quotas;
use crate::search::{Children, Expansion, Halt, Reporter, Search, Searcher, Settings, Statistics};

/// How long one thread searches between two looks at the clock.
const TURN: Duration = Duration::from_millis(1);

/// One thread generates this many nodes before others start. A small search is done sooner alone.
const NODES_ALONE: u32 = 4096;

/// What a thread needs besides its space: a stack, the allocator's pages, and its arenas' first chunks.
const BYTES_A_THREAD: usize = 1 << 20;

/// How a search is spread out, and how far it may go.
#[derive(Clone, Copy)]
pub(crate) struct Workforce {
    pub threads: usize,
    pub shard: Option<Shard>,
    /// The number of nodes generated at which the search pauses for good.
    pub plan_limit: u64,
}

enum Crew<S: PortableSpace> {
    Alone(Box<Searcher<S>>, Journal),
    Team(Team<S>),
    /// The search has halted before it was under way, and is saved as this.
    Halted(Box<Cursor<S>>, Halt, Option<Position<S::Move>>),
}

pub(crate) struct LongSearch<'a, S: PortableSpace> {
    settings: Settings,
    workforce: Workforce,
    /// Makes a space whose cursor is at the root, if there is room for one.
    new_space: &'a dyn Fn() -> Option<S>,
    checkpoint: Option<&'a mut Checkpoint>,
    /// As the search was when this process took it up.
    account: Account,
    /// What the spaces had costed by then, on their way back to its place.
    costed_again: u64,
    forecast: Option<Forecast<S>>,
    /// A team's. One thread reports through its cursor.
    reporter: Option<Reporter>,
    /// Whether the saved trees were too large for the memory limit.
    is_cramped: bool,
}

/// A search that has ended, with all the memory that it holds.
pub(crate) struct Ended<S: PortableSpace> {
    pub halt: Halt,
    pub statistics: Statistics,
    pub costed: u64,
    /// Of the leaves that were dealt to the shards, if it came to that.
    pub top_digest: Option<u64>,
    /// Whether it never began, because the saved trees do not fit in the memory limit.
    pub is_cramped: bool,
    crew: Crew<S>,
}

impl<S: PortableSpace> Ended<S> {
    /// How many threads it had, if it came to a team.
    pub fn team_size(&self) -> Option<usize> {
        if let Crew::Team(team) = &self.crew { Some(team.threads) } else { None }
    }

    /// After [`Halt::Solved`], its cursor is at the solution.
    pub fn space(&mut self) -> &mut S {
        match &mut self.crew {
            Crew::Alone(searcher, _) => searcher.space(),
            Crew::Team(team) => &mut team.solver().cursor.space,
            Crew::Halted(cursor, ..) => &mut cursor.space,
        }
    }
}

impl<S: PortableSpace> Crew<S> {
    fn totals(&self) -> Totals {
        match self {
            Self::Alone(searcher, _) => Totals::of(&searcher.cursor),
            Self::Team(team) => team.totals,
            Self::Halted(cursor, ..) => Totals::of(cursor),
        }
    }

    fn costed(&self) -> u64 {
        match self {
            Self::Alone(searcher, _) => searcher.cursor.space.costed(),
            Self::Team(team) => team.workers.iter().map(|it| it.cursor.space.costed()).sum(),
            Self::Halted(cursor, ..) => cursor.space.costed(),
        }
    }
}

impl<'a, S: PortableSpace> LongSearch<'a, S> {
    /// With several threads, the budget of the settings and of the spaces should be one for a team.
    pub fn new(
        settings: &Settings,
        workforce: Workforce,
        new_space: &'a dyn Fn() -> Option<S>,
        checkpoint: Option<&'a mut Checkpoint>,
    ) -> Self {
        let quotas = (settings.search == Search::Bounded).then(|| Quotas::new(&settings.budget));
        Self {
            settings: Settings { quotas, ..settings.clone() },
            workforce,
            new_space,
            checkpoint,
            account: Account::default(),
            costed_again: 0,
            forecast: None,
            reporter: None,
            is_cramped: false,
        }
    }

    /// The space's cursor must be at the root.
    pub fn run(mut self, space: S) -> Result<Ended<S>, CheckpointError> {
        let progress = self.settings.progress.clone();
        let cursor = self.take_account(space);
        if let Some(progress) = &progress {
            let Account { totals, history, .. } = self.account;
            let (generated, shards) = (totals.statistics.generated, self.workforce.shard);
            progress.set_resumed_at(generated);
            progress.set_has_work_to_save(self.checkpoint.is_some());
            let shards = shards.map_or(1, |shard| shard.of);
            self.forecast = Some(Forecast::new(progress.clone(), history, shards, generated));
        }
        let ended = self.take_up(cursor).map(|crew| self.see_through(crew));
        progress.inspect(|progress| progress.set_has_work_to_save(false));
        ended
    }

    /// A cursor whose counts go on from the checkpoint's.
    fn take_account(&mut self, space: S) -> Cursor<S> {
        let mut cursor = Cursor::new(space, &self.settings);
        self.account.totals = Totals::of(&cursor);
        if let Some(account) = self.checkpoint.as_ref().and_then(|it| it.account()) {
            (self.account, self.costed_again) = (account, cursor.space.costed());
            Totals {
                statistics: cursor.statistics,
                level: cursor.level,
                has_passed_over: cursor.has_passed_over,
            } = account.totals;
            cursor.report();
        }
        cursor
    }

    fn take_up(&mut self, mut cursor: Cursor<S>) -> Result<Crew<S>, CheckpointError> {
        let Some(checkpoint) = self.checkpoint.as_deref_mut() else {
            return Ok(self.start(cursor));
        };
        let halted = |cursor, halt| Ok(Crew::Halted(Box::new(cursor), halt, None));
        let position = match checkpoint.position::<S>()? {
            Position::Start => {
                checkpoint.begin(false)?;
                return Ok(self.start(cursor));
            }
            Position::Finished => return halted(cursor, self.account.totals.out_of_nodes()),
            Position::Solved(path) => {
                let halt = go_to_solution(&mut cursor, &path);
                self.costed_again = cursor.space.costed();
                return halted(cursor, halt.ok_or_else(|| checkpoint.damaged("its plan is none"))?);
            }
            position => position,
        };
        // The trees may have been saved under a somewhat higher limit.
        let for_nodes = self.settings.quotas.as_ref().map_or(&self.settings.budget, |it| &it.nodes);
        let trees = match for_nodes.beyond_quota(|| checkpoint.replay(&self.settings)) {
            Ok(trees) => trees,
            // `bounded` can do with any memory, and has lost no more than the time to fill it.
            Err(CheckpointError::Stopped(Stop::Memory))
                if self.settings.search == Search::Bounded
                    && matches!(position, Position::Growing) =>
            {
                checkpoint.warn(
                    "holds more plans than the memory limit does, so they are generated again",
                );
                checkpoint.begin(false)?;
                cursor.statistics.regenerated = cursor.statistics.generated - 1;
                self.account.totals = Totals::of(&cursor);
                return Ok(self.start(cursor));
            }
            Err(CheckpointError::Stopped(stop)) => {
                self.is_cramped = stop == Stop::Memory;
                return halted(cursor, stop.into());
            }
            Err(error) => return Err(error),
        };
        checkpoint.begin(!trees.is_empty())?;
        self.resume(cursor, position, trees)
    }

    fn resume(
        &mut self,
        cursor: Cursor<S>,
        position: Position<S::Move>,
        trees: Vec<Replay<S>>,
    ) -> Result<Crew<S>, CheckpointError> {
        let journaled = |(at, tree): (usize, Replay<S>)| (tree.search, self.journal(at, tree.pops));
        let mut trees: Vec<_> = trees.into_iter().enumerate().map(journaled).collect();
        if !position.suits_one_thread(trees.len()) {
            return Ok(self.form_team(cursor, position, trees));
        }
        let (tree, journal) = trees.pop().unzip();
        let mut searcher = Searcher::at(position, tree, cursor, &self.settings);
        let found = searcher.find_place();
        self.costed_again = searcher.cursor.space.costed();
        match (found, &self.checkpoint) {
            (Err(stop), _) => Ok(Crew::Halted(Box::new(searcher.cursor), stop.into(), None)),
            (Ok(false), Some(checkpoint)) => {
                Err(checkpoint.damaged("its place is not in the tree"))
            }
            _ => Ok(Crew::Alone(Box::new(searcher), journal.unwrap_or_else(|| self.journal(0, 0)))),
        }
    }

    /// Begins at the root, or below a shard's leaves.
    fn start(&mut self, mut cursor: Cursor<S>) -> Crew<S> {
        let (mut journal, settings) = (self.journal(0, 0), &self.settings);
        let Some(shard) = self.workforce.shard.filter(|shard| shard.of > 1) else {
            return Crew::Alone(Box::new(Searcher::at_root(cursor, settings)), journal);
        };
        let mut top = Top::new(settings);
        let part = match top.search(shard.of, &mut cursor, self.workforce.plan_limit) {
            Ok(()) => top.deal(shard, &mut cursor, settings, &mut journal),
            Err(Halt::Solved) => {
                let position = Position::Solved(top.path_to_solution());
                return Crew::Halted(Box::new(cursor), Halt::Solved, Some(position));
            }
            Err(halt) => Err(halt),
        };
        match part {
            Ok(Part { position, tree, top_digest }) => {
                self.account.top_digest = Some(top_digest);
                Crew::Alone(Box::new(Searcher::at(position, Some(tree), cursor, settings)), journal)
            }
            Err(halt @ (Halt::Exhausted | Halt::Incomplete)) => {
                Crew::Halted(Box::new(cursor), halt, Some(Position::Finished))
            }
            Err(halt) => Crew::Halted(Box::new(cursor), halt, Some(Position::Start)),
        }
    }

    fn journal(&self, tree: usize, pops: u64) -> Journal {
        Journal::new(self.checkpoint.as_ref().map(|checkpoint| checkpoint.sink()), tree, pops)
    }

    fn see_through(&mut self, mut crew: Crew<S>) -> Ended<S> {
        let alone_until = match self.workforce.threads {
            1 => u64::MAX,
            _ => {
                crew.totals().statistics.generated + u64::from(capacity("nodes alone", NODES_ALONE))
            }
        };
        let mut pace = Pace::new(TURN);
        let halt = loop {
            let halt = self.search(&mut crew, &mut pace, alone_until);
            let generated = crew.totals().statistics.generated;
            let is_under_way = !matches!(crew, Crew::Halted(..));
            if halt != Halt::Paused || generated >= self.workforce.plan_limit || !is_under_way {
                self.save(&mut crew, true).unwrap_or_default();
                break halt;
            }
            let is_due = self.checkpoint.as_ref().is_some_and(|it| it.is_due(Instant::now()));
            if is_due && let Err(stop) = self.save(&mut crew, false) {
                break stop.into();
            }
            crew = match crew {
                Crew::Alone(searcher, journal) if generated >= alone_until => {
                    self.call_team(*searcher, journal)
                }
                crew => crew,
            };
        };
        let Account { totals, costed, top_digest, .. } = self.account_of(&crew);
        let is_cramped = self.is_cramped;
        Ended { halt, statistics: totals.statistics, costed, top_digest, is_cramped, crew }
    }

    /// Searches until there is something else to do.
    fn search(&mut self, crew: &mut Crew<S>, pace: &mut Pace, alone_until: u64) -> Halt {
        let Self { settings, workforce, new_space, checkpoint, forecast, reporter, .. } = self;
        let mut goes_on = |totals: &Totals| {
            let now = Instant::now();
            if let Some(reporter) = reporter {
                reporter.report(&totals.statistics, totals.level);
            }
            if let Some(forecast) = forecast {
                let has_room = || settings.budget.room_for(2 * BYTES_A_THREAD).is_ok();
                forecast.update(totals, now, || if has_room() { new_space() } else { None });
            }
            !checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.is_due(now))
        };
        match crew {
            Crew::Halted(_, halt, _) => *halt,
            Crew::Team(team) => {
                let halt = team.run(settings, workforce.plan_limit, &mut goes_on);
                goes_on(&team.totals);
                halt
            }
            Crew::Alone(searcher, journal) => loop {
                let (began, end) = (Instant::now(), workforce.plan_limit.min(alone_until));
                let until = end.min(searcher.statistics().generated + pace.nodes());
                let halt = match journal.is_written() || workforce.threads > 1 {
                    true => searcher.run_logged(until, journal),
                    false => searcher.run(until),
                };
                pace.learn(began);
                let totals = Totals::of(&searcher.cursor);
                if halt != Halt::Paused || !goes_on(&totals) || totals.statistics.generated >= end {
                    return halt;
                }
            },
        }
    }

    fn call_team(&mut self, mut searcher: Searcher<S>, journal: Journal) -> Crew<S> {
        searcher.begin_first_iteration();
        let position = searcher.position();
        let (cursor, tree) = searcher.into_parts();
        self.form_team(cursor, position, Vec::from_iter(tree.map(|tree| (tree, journal))))
    }

    /// `first` must be where the first tree has left it, if that is to grow.
    fn form_team(
        &mut self,
        mut first: Cursor<S>,
        position: Position<S::Move>,
        trees: Vec<(BestFirst<S>, Journal)>,
    ) -> Crew<S> {
        let (totals, settings) =
            (Totals::of(&first), Settings { progress: None, ..self.settings.clone() });
        let bytes_a_thread = BYTES_A_THREAD + 4 * first.space.growing_bytes();
        let fits = |threads: &usize| settings.budget.room_for(threads * bytes_a_thread).is_ok();
        let threads = (2..=self.workforce.threads).rev().find(fits).unwrap_or(1);
        let others = (1..threads.max(trees.len())).map_while(|_| (self.new_space)());
        let others: Vec<_> = others.map(|space| Cursor::new(space, &settings)).collect();
        if 1 + others.len() < trees.len() {
            let stop = settings.budget.check().err().unwrap_or(Stop::Memory);
            return Crew::Halted(Box::new(first), stop.into(), None);
        }
        self.reporter = first.reporter.take();
        let mut trees = trees.into_iter();
        let worker = |(at, cursor)| {
            let (search, journal) = trees.next().unwrap_or_else(|| {
                (BestFirst { has_begun: true, ..BestFirst::new(&settings) }, self.journal(at, 0))
            });
            Worker { cursor, search, journal, solution: None }
        };
        let workers: Vec<_> = [first].into_iter().chain(others).enumerate().map(worker).collect();
        Crew::Team(Team { threads: threads.min(workers.len()), workers, position, totals })
    }

    fn account_of(&self, crew: &Crew<S>) -> Account {
        Account {
            totals: crew.totals(),
            costed: self.account.costed + crew.costed() - self.costed_again,
            history: self.forecast.as_ref().map_or(self.account.history, |it| it.history),
            ..self.account
        }
    }

    fn save(&mut self, crew: &mut Crew<S>, is_last: bool) -> Result<(), Stop> {
        let mut account = self.account_of(crew);
        let Some(checkpoint) = self.checkpoint.as_deref_mut() else { return Ok(()) };
        let own_position;
        let (position, trees) = match crew {
            Crew::Halted(_, _, None) => return Ok(()),
            Crew::Halted(_, _, Some(position)) => (&*position, Vec::new()),
            Crew::Team(Team { workers, position, .. }) => (
                &*position,
                workers.iter_mut().map(|it| (&mut it.search, &mut it.journal)).collect(),
            ),
            Crew::Alone(searcher, journal) => {
                // The leaf whose children did not fit will be expanded again.
                if searcher.tree().is_some_and(|tree| tree.is_full) {
                    account.totals.statistics = searcher.cursor.statistics_before_expansion();
                }
                own_position = searcher.position();
                (&own_position, Vec::from_iter(searcher.tree().map(|tree| (tree, journal))))
            }
        };
        if matches!(position, Position::Start) {
            account = self.account;
        }
        checkpoint.save(account, position, trees, &self.settings, is_last)
    }
}

/// `None` if the moves do not lead to a solution.
fn go_to_solution<S: PortableSpace>(cursor: &mut Cursor<S>, path: &[S::Move]) -> Option<Halt> {
    let mut children = Children { live: Vec::new(), dead: 0 };
    match cursor.follow(path) {
        Ok(true) => match cursor.space.expand(&mut children) {
            Ok(expansion) => (expansion == Expansion::Solution).then_some(Halt::Solved),
            Err(stop) => Some(stop.into()),
        },
        Ok(false) => None,
        Err(stop) => Some(stop.into()),
    }
}
