//! Several threads on one search.

use super::PortableSpace;
use super::deepening::{Pool, deepen};
use super::growing::{Growth, grow};
use super::meeting::{Meeting, Totals, Worker};
use super::position::{Piece, Position};
use crate::limits::Stop;
use crate::search::threshold::Threshold;
use crate::search::{Halt, Search, Settings};

pub(super) struct Team<S: PortableSpace> {
    /// As many as there are threads or trees, whichever is more.
    pub workers: Vec<Worker<S>>,
    pub threads: usize,
    pub position: Position<S::Move>,
    pub totals: Totals,
}

impl<S: PortableSpace> Team<S> {
    /// Searches until it halts. It pauses at the plan limit, or when `goes_on` says no.
    pub fn run(
        &mut self,
        settings: &Settings,
        plan_limit: u64,
        goes_on: &mut dyn FnMut(&Totals) -> bool,
    ) -> Halt {
        loop {
            let halt = match std::mem::replace(&mut self.position, Position::Growing) {
                Position::Growing => match self.grow(settings, plan_limit, goes_on) {
                    Some(halt) => halt,
                    None if settings.search == Search::BestFirst => Stop::Memory.into(),
                    None => {
                        self.freeze();
                        continue;
                    }
                },
                Position::Recursing(search) => {
                    let level = self.totals.level;
                    let pieces = vec![Piece { leaf: None, contour: search.to_contour(level) }];
                    let threshold = Threshold::by_korfs_rule(level);
                    self.deepen(threshold, pieces, settings, plan_limit, goes_on)
                }
                Position::Deepening { threshold, pieces } => {
                    self.deepen(threshold, pieces, settings, plan_limit, goes_on)
                }
                Position::Start | Position::Solved(_) | Position::Finished => {
                    unreachable!("a team takes over only a search that is under way")
                }
            };
            if let Some(path) = self.solver().solution.clone() {
                self.position = Position::Solved(path);
            } else if matches!(halt, Halt::Exhausted | Halt::Incomplete) {
                self.position = Position::Finished;
            }
            return halt;
        }
    }

    /// The first worker that has found a solution, or else any.
    pub fn solver(&mut self) -> &mut Worker<S> {
        let place = self.workers.iter().position(|worker| worker.solution.is_some());
        &mut self.workers[place.unwrap_or(0)]
    }

    /// `None` if memory is spent.
    fn grow(
        &mut self,
        settings: &Settings,
        plan_limit: u64,
        goes_on: &mut dyn FnMut(&Totals) -> bool,
    ) -> Option<Halt> {
        let growth = Growth::new(&mut self.workers, settings);
        let meeting = Meeting::new(growth, self.totals, plan_limit, &settings.budget);
        let (growth, totals, halt) = meeting.hold(0..self.threads, |it, _| grow(it), goes_on);
        self.totals = totals;
        (halt != Halt::Paused || !growth.is_full).then_some(halt)
    }

    /// `bounded` leaves best-first order in all trees at once.
    fn freeze(&mut self) {
        let leaves = self.workers.iter_mut().filter_map(|worker| worker.search.frontier.best());
        let threshold = Threshold::new(leaves.min().map_or(0, |best| best.value));
        self.position = Position::Deepening { threshold, pieces: Vec::new() };
        let statistics = &mut self.totals.statistics;
        statistics.switched_at = Some(statistics.generated);
        statistics.iterations += 1;
    }

    fn deepen(
        &mut self,
        threshold: Threshold,
        pieces: Vec<Piece<S::Move>>,
        settings: &Settings,
        plan_limit: u64,
        goes_on: &mut dyn FnMut(&Totals) -> bool,
    ) -> Halt {
        let parts = self.workers.iter_mut().map(|Worker { cursor, search, journal, solution }| {
            ((cursor, solution), (search, journal))
        });
        let (cursors, trees): (Vec<_>, Vec<_>) = parts.unzip();
        let pool = Pool::new(trees, threshold, pieces, settings.newest_first);
        let (pool, totals, halt) = Meeting::new(pool, self.totals, plan_limit, &settings.budget)
            .hold(
                cursors.into_iter().take(self.threads),
                |meeting, (cursor, solution)| *solution = deepen(meeting, cursor),
                goes_on,
            );
        let (threshold, pieces) = pool.into_parts();
        // A pause may come between the end of the last piece and the look for another.
        let is_over = halt != Halt::Solved
            && pieces.is_empty()
            && self.workers.iter_mut().all(|worker| worker.search.frontier.best().is_none());
        (self.position, self.totals) = (Position::Deepening { threshold, pieces }, totals);
        if is_over { totals.out_of_nodes() } else { halt }
    }
}
