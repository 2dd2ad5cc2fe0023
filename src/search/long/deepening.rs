//! Iterative deepening in several threads.
//!
//! All work under one threshold, which rises when none has work left. They take leaves of the frozen
//! trees a few at a time. When there are none, a thread that has work splits it for those that wait.

use std::collections::VecDeque;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::PortableSpace;
use super::journal::Journal;
use super::meeting::{Agenda, Meeting};
use super::position::{LeafId, Piece};
use super::route::{Route, shared_moves};
use crate::limits::Stop;
use crate::search::Halt;
use crate::search::best_first::BestFirst;
use crate::search::bounded::{searched_below, searched_up_to};
use crate::search::contour::Contour;
use crate::search::cursor::Cursor;
use crate::search::threshold::Threshold;

/// The most leaves that a thread takes at a time.
const MOST_JOBS: usize = 128;

pub(super) struct Pool<'a, S: PortableSpace> {
    trees: Vec<FrozenTree<'a, S>>,
    threshold: Threshold,
    /// Pieces that no thread holds.
    pieces: Vec<Piece<S::Move>>,
    /// The leaves whose search is in several pieces.
    splits: FxHashMap<Option<LeafId>, Split>,
    /// The lowest value that was cut off below the root, once all its pieces are done.
    root_backed_up: Option<u32>,
    newest_first: bool,
}

struct FrozenTree<'a, S: PortableSpace> {
    search: &'a mut BestFirst<S>,
    journal: &'a mut Journal,
    route: Route<S::Move>,
}

#[derive(Default)]
struct Split {
    pieces_left: usize,
    /// The lowest value that its finished pieces have cut off.
    backed_up: Option<u32>,
}

/// A piece in a thread's hands.
struct Job<Move> {
    piece: Piece<Move>,
    /// The moves from the root to its leaf.
    route: Vec<Move>,
}

fn lower(one: Option<u32>, other: Option<u32>) -> Option<u32> {
    one.into_iter().chain(other).min()
}

impl<'a, S: PortableSpace> Pool<'a, S> {
    pub fn new(
        trees: Vec<(&'a mut BestFirst<S>, &'a mut Journal)>,
        threshold: Threshold,
        pieces: Vec<Piece<S::Move>>,
        newest_first: bool,
    ) -> Self {
        let mut splits = FxHashMap::<_, Split>::default();
        pieces.iter().for_each(|piece| splits.entry(piece.leaf).or_default().pieces_left += 1);
        let tree = |(search, journal)| FrozenTree { search, journal, route: Route::new() };
        let trees = trees.into_iter().map(tree).collect();
        Self { trees, threshold, pieces, splits, root_backed_up: None, newest_first }
    }

    /// What is left to do, once the threads have handed back their pieces.
    pub fn into_parts(mut self) -> (Threshold, Vec<Piece<S::Move>>) {
        for Piece { leaf, contour } in &mut self.pieces {
            let finished = self.splits.get(leaf).and_then(|split| split.backed_up);
            contour.backed_up = lower(contour.backed_up, finished);
        }
        if let Some(backed_up) = self.root_backed_up {
            let mut contour = Contour::new(self.newest_first);
            (contour.has_begun, contour.backed_up) = (true, Some(backed_up));
            self.pieces.push(Piece { leaf: None, contour });
        }
        (self.threshold, self.pieces)
    }

    /// The tree with the best leaf, and that leaf's value.
    fn best(&mut self) -> Option<(usize, u32)> {
        let trees = self.trees.iter_mut().enumerate();
        let values = trees.filter_map(|(at, tree)| Some((at, tree.search.frontier.best()?.value)));
        values.min_by_key(|&(_, value)| value)
    }

    fn has_work(&mut self) -> bool {
        let threshold = self.threshold.value();
        !self.pieces.is_empty() || self.best().is_some_and(|(_, value)| value <= threshold)
    }

    /// Hands out one piece, or else up to `most` leaves. `spare` are finished jobs, to use again.
    fn hand_out(
        &mut self,
        most: usize,
        jobs: &mut VecDeque<Job<S::Move>>,
        spare: &mut Vec<Job<S::Move>>,
    ) {
        if let Some(piece) = self.pieces.pop() {
            let route = piece.leaf.map_or(Vec::new(), |LeafId { tree, node }| {
                let FrozenTree { search, route, .. } = &mut self.trees[tree];
                route.to(node, &search.tree).to_vec()
            });
            return jobs.push_back(Job { piece, route });
        }
        let Some((tree, _)) = self.best() else { return };
        let FrozenTree { search, journal, route } = &mut self.trees[tree];
        while let Some(rank) = search.frontier.best()
            && rank.value <= self.threshold.value()
            && jobs.len() < most
        {
            let node = search.pop(*journal);
            let mut job = spare.pop().unwrap_or_else(|| Job {
                piece: Piece { leaf: None, contour: Contour::new(self.newest_first) },
                route: Vec::new(),
            });
            job.piece.leaf = Some(LeafId { tree, node });
            job.piece.contour.prepare(searched_below(rank));
            route.to(node, &search.tree).clone_into(&mut job.route);
            jobs.push_back(job);
        }
    }

    /// Takes in a finished piece. With the last of its leaf, the leaf goes back to its frontier.
    fn finish(&mut self, piece: &Piece<S::Move>) -> Result<(), Stop> {
        if let Some(leaf) = piece.leaf {
            self.trees[leaf.tree].search.frontier.reserve(1)?;
        }
        let mut backed_up = piece.contour.backed_up;
        if let Some(split) = self.splits.get_mut(&piece.leaf) {
            backed_up = lower(backed_up, split.backed_up);
            *split = Split { pieces_left: split.pieces_left - 1, backed_up };
            if split.pieces_left > 0 {
                return Ok(());
            }
            self.splits.remove(&piece.leaf);
        }
        match (piece.leaf, backed_up) {
            (Some(LeafId { tree, node }), Some(value)) => {
                let FrozenTree { search, journal, .. } = &mut self.trees[tree];
                search.queue(node, searched_up_to(value), *journal);
            }
            (Some(_), None) => {}
            (None, _) => self.root_backed_up = backed_up,
        }
        Ok(())
    }

    /// Begins the next iteration, if any node is left.
    fn raise(&mut self) -> bool {
        if let Some(least) = self.root_backed_up.take() {
            let mut contour = Contour::new(self.newest_first);
            contour.prepare(Some(least));
            self.pieces.push(Piece { leaf: None, contour });
            self.threshold.raise(least);
        } else if let Some((_, least)) = self.best() {
            self.threshold.raise(least);
        } else {
            return false;
        }
        true
    }

    /// Takes work from a thread for `idle` others: the jobs that it has not begun, or else some of
    /// the nodes that wait in its one job.
    fn take_from(&mut self, jobs: &mut VecDeque<Job<S::Move>>, idle: usize) {
        if jobs.len() > 1 {
            self.pieces.extend(jobs.drain(jobs.len().div_ceil(2)..).rev().map(|job| job.piece));
        } else if let Some(Job { piece: Piece { leaf, contour }, .. }) = jobs.front_mut()
            && contour.stack.len() > 1
        {
            let others = idle.min(contour.stack.len() - 1);
            let split =
                self.splits.entry(*leaf).or_insert(Split { pieces_left: 1, backed_up: None });
            split.pieces_left += others;
            let pieces = contour.split(others).into_iter();
            self.pieces.extend(pieces.map(|contour| Piece { leaf: *leaf, contour }));
        }
    }
}

/// One thread's work in hand.
struct Deepener<'a, S: PortableSpace> {
    cursor: &'a mut Cursor<S>,
    /// The first is being worked on.
    jobs: VecDeque<Job<S::Move>>,
    /// Finished, and not yet handed in.
    done: Vec<Job<S::Move>>,
    spare: Vec<Job<S::Move>>,
    /// Whether the cursor is in the first job.
    has_arrived: bool,
    /// The moves to the last leaf that the cursor has reached, which it is at or below.
    route: Vec<S::Move>,
}

/// All that one thread does. It gives the moves to a solution, if its cursor has come to one.
pub(super) fn deepen<S: PortableSpace>(
    meeting: &Meeting<Pool<S>>,
    cursor: &mut Cursor<S>,
) -> Option<Vec<S::Move>> {
    cursor.retreat_to(0);
    cursor.space.move_in();
    let (jobs, done, spare, route) = Default::default();
    let mut own = Deepener { cursor, jobs, done, spare, has_arrived: false, route };
    let (mut pace, mut appetite) = (Meeting::<Pool<S>>::pace(), 1);
    let mut agenda = meeting.attend();
    while meeting.goes_on(&mut agenda) {
        if own.jobs.is_empty() {
            agenda.work.hand_out(appetite, &mut own.jobs, &mut own.spare);
            if own.jobs.is_empty() {
                match agenda.busy {
                    0 => next_iteration(meeting, &mut agenda),
                    _ => agenda = meeting.wait_for_work(agenda),
                }
                continue;
            }
        }
        let idle = agenda.idle;
        if idle > 0 && !agenda.work.has_work() {
            agenda.work.take_from(&mut own.jobs, idle);
        }
        if idle > 0 && agenda.work.has_work() {
            meeting.offer_work(&agenda);
        }
        agenda.busy += 1;
        meeting.begin_turn(&agenda, own.cursor, &pace);
        let mut threshold = Threshold::by_korfs_rule(agenda.work.threshold.value());
        drop(agenda);

        let began = Instant::now();
        let turn = own.take_turn(&mut threshold);
        if turn.is_ok() {
            appetite = (2 * appetite).min(MOST_JOBS);
        } else {
            appetite = appetite.div_ceil(2);
            pace.learn(began);
        }

        agenda = meeting.end_turn(own.cursor);
        agenda.busy -= 1;
        agenda.work.threshold.count_expansions(own.cursor.statistics.explored);
        agenda.totals.level = agenda.work.threshold.value();
        let handed_in = own.hand_in(&mut agenda.work);
        match (turn, handed_in) {
            (Err(Halt::Solved), _) => {
                meeting.halt(&mut agenda, Halt::Solved);
                return Some([&own.route[..], &own.jobs[0].piece.contour.path].concat());
            }
            (Err(Halt::Stopped(stop)), _) | (_, Err(stop)) => {
                meeting.halt(&mut agenda, stop.into())
            }
            _ => {}
        }
    }
    agenda.work.pieces.extend(own.done.into_iter().chain(own.jobs).map(|job| job.piece));
    None
}

/// For the last thread to run out of work.
fn next_iteration<'a, S: PortableSpace>(
    meeting: &Meeting<Pool<'a, S>>,
    agenda: &mut Agenda<Pool<'a, S>>,
) {
    if agenda.work.raise() {
        agenda.totals.statistics.iterations += 1;
    } else {
        meeting.halt(agenda, agenda.totals.out_of_nodes());
    }
}

impl<S: PortableSpace> Deepener<'_, S> {
    /// Works until the jobs are done, or the turn is over.
    fn take_turn(&mut self, threshold: &mut Threshold) -> Result<(), Halt> {
        while !self.jobs.is_empty() {
            if self.has_arrived || self.arrive(threshold)? {
                self.has_arrived = true;
                self.jobs[0].piece.contour.finish::<S, Journal>(threshold, self.cursor)?;
            }
            self.has_arrived = false;
            self.done.extend(self.jobs.pop_front());
        }
        Ok(())
    }

    /// Moves the cursor into the first job, and says whether there is more to search there.
    fn arrive(&mut self, threshold: &mut Threshold) -> Result<bool, Halt> {
        self.cursor.proceed()?;
        let Job { piece: Piece { contour, .. }, route } = &mut self.jobs[0];
        let shared = shared_moves(&self.route, route);
        self.cursor.retreat_to(shared as u32);
        let is_alive = self.cursor.follow(&route[shared..])?;
        self.route.truncate(shared);
        self.route.extend(&route[shared..self.cursor.depth as usize]);
        if contour.has_begun {
            let is_there =
                contour.stack.is_empty() || is_alive && self.cursor.follow(&contour.path)?;
            assert!(is_there, "a node must be a function of the moves that lead to it");
        } else if is_alive {
            contour.begin(threshold, self.cursor)?;
        }
        Ok(is_alive && !contour.stack.is_empty())
    }

    fn hand_in(&mut self, pool: &mut Pool<S>) -> Result<(), Stop> {
        // The last come first, so that a failure leaves the rest to be handed back.
        self.done.reverse();
        while let Some(job) = self.done.last_mut() {
            pool.finish(&job.piece)?;
            job.piece.contour.path.clear();
            let job = self.done.pop().filter(|_| self.spare.len() < MOST_JOBS);
            self.spare.extend(job);
        }
        Ok(())
    }
}
