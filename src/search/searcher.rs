//! A search that can be paused and resumed.

use std::convert::Infallible;

use super::best_first::{BestFirst, Full};
use super::bounded::Frozen;
use super::cursor::Cursor;
use super::ida::Ida;
use super::log::Log;
use super::rbfs::Rbfs;
use super::{Halt, Search, Settings, Space, Statistics};

/// One search of one space. Searchers whose settings hold clones of a budget share its memory.
pub(crate) struct Searcher<S: Space> {
    pub(super) cursor: Cursor<S>,
    pub(super) algorithm: Algorithm<S>,
    pub(super) newest_first: bool,
    pub(super) halt: Halt,
}

pub(super) enum Algorithm<S: Space> {
    BestFirst(BestFirst<S>),
    /// `bounded`, while memory suffices.
    Filling(Option<BestFirst<S>>),
    Frozen(Frozen<S>),
    Rbfs(Rbfs<S::Move>),
    Ida(Ida<S::Move>),
}

impl<S: Space> Searcher<S> {
    /// The space's cursor must be at its root.
    pub fn new(space: S, settings: &Settings) -> Self {
        Self::at_root(Cursor::new(space, settings), settings)
    }

    pub(super) fn at_root(mut cursor: Cursor<S>, settings: &Settings) -> Self {
        let newest_first = settings.newest_first;
        let algorithm = match settings.search {
            Search::Bounded => Algorithm::Filling(Some(BestFirst::new(settings))),
            Search::BestFirst => Algorithm::BestFirst(BestFirst::new(settings)),
            Search::Rbfs => Algorithm::Rbfs(Rbfs::new(newest_first)),
            Search::Ida => Algorithm::Ida(Ida::new(newest_first, &mut cursor)),
        };
        Self { cursor, algorithm, newest_first, halt: Halt::Paused }
    }

    /// Searches on, and pauses once `until` nodes or more have been generated in all. Where it
    /// pauses makes no difference to the search. Any other answer is final.
    pub fn run(&mut self, until: u64) -> Halt {
        self.run_logged(until, &mut ())
    }

    pub(super) fn run_logged(&mut self, until: u64, log: &mut impl Log<S::Move>) -> Halt {
        if self.halt == Halt::Paused {
            self.cursor.pause_at = until;
            let Err(halt) = self.resume(log);
            self.halt = halt;
            self.cursor.report();
        }
        self.halt
    }

    pub fn statistics(&self) -> Statistics {
        self.cursor.statistics
    }

    /// After [`Halt::Solved`], its cursor is at the solution.
    pub fn space(&mut self) -> &mut S {
        &mut self.cursor.space
    }

    pub fn into_space(self) -> S {
        self.cursor.space
    }

    fn resume<L: Log<S::Move>>(&mut self, log: &mut L) -> Result<Infallible, Halt> {
        let cursor = &mut self.cursor;
        match &mut self.algorithm {
            Algorithm::BestFirst(search) => search.run(cursor, log),
            Algorithm::Frozen(search) => search.run(cursor, log),
            Algorithm::Rbfs(search) => search.run(cursor),
            Algorithm::Ida(search) => search.run::<S, L>(cursor),
            Algorithm::Filling(filling) => {
                let taken = "the search is taken only to be frozen";
                let search = filling.as_mut().expect(taken);
                let Full { leaf } = search.run_until_full(cursor, log)?;
                search.frontier.reserve(usize::from(leaf.is_some()))?;
                let search = filling.take().expect(taken);
                cursor.statistics.switched_at = Some(cursor.statistics.generated);
                self.algorithm = match leaf {
                    Some(leaf) => {
                        Algorithm::Frozen(Frozen::new(search, leaf, self.newest_first, cursor, log))
                    }
                    None => Algorithm::Ida(Ida::new(self.newest_first, cursor)),
                };
                self.resume(log)
            }
        }
    }
}
