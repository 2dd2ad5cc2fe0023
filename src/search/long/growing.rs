//! Best-first search in several threads.
//!
//! Each worker has a tree of its own, so a turn needs no lock. All work up to one *level*: no leaf
//! of a higher value is taken while any worker has one within it. A thread that has run out gets
//! leaves from one that has not. There may be more workers than threads, which then take them in turn.

use std::time::Instant;

use super::PortableSpace;
use super::meeting::{Attending, Meeting, Worker};
use super::route::Route;
use crate::limits::Stop;
use crate::search::{Halt, Settings};

/// The most leaves to give at a time: enough for many turns, and quick to graft.
const GIFT: usize = 1024;

pub(super) struct Growth<'a, S: PortableSpace> {
    /// The workers that no thread holds.
    resting: Vec<&'a mut Worker<S>>,
    /// How many more nodes the trees may store together.
    room: u64,
    /// Whether a worker has found no memory for a leaf's children.
    pub is_full: bool,
    newest_first: bool,
}

impl<'a, S: PortableSpace> Growth<'a, S> {
    pub fn new(workers: &'a mut [Worker<S>], settings: &Settings) -> Self {
        let stored: u64 = workers.iter().map(stored).sum();
        let room = settings.max_stored.map_or(u64::MAX / 2, |most| most.saturating_sub(stored));
        let resting = workers.iter_mut().collect();
        Self { resting, room, is_full: false, newest_first: settings.newest_first }
    }

    /// The resting worker with the best leaf, and that leaf's value. Among equals it is the last to
    /// have come back, whose tree is still in this thread's cache.
    fn best(&mut self) -> Option<(usize, u32)> {
        let values = self.resting.iter_mut().enumerate().rev();
        values.filter_map(|(place, it)| Some((place, best_value(it)?))).min_by_key(|it| it.1)
    }

    /// Of the workers that have nothing within the level, the one with the smallest tree.
    fn take_needy(&mut self, level: u32) -> Option<&'a mut Worker<S>> {
        if self.best().is_some_and(|(_, value)| value <= level) {
            return None;
        }
        let place = (0..self.resting.len()).min_by_key(|&place| stored(self.resting[place]))?;
        Some(self.resting.remove(place))
    }
}

fn stored<S: PortableSpace>(worker: &Worker<S>) -> u64 {
    worker.search.tree.nodes.len().into()
}

fn best_value<S: PortableSpace>(worker: &mut Worker<S>) -> Option<u32> {
    worker.search.frontier.best().map(|rank| rank.value)
}

/// All that one thread does.
pub(super) fn grow<S: PortableSpace>(meeting: &Meeting<Growth<S>>) {
    let (mut pace, mut has_moved_in) = (Meeting::<Growth<S>>::pace(), false);
    let mut agenda = meeting.attend();
    while meeting.goes_on(&mut agenda) {
        let worker = match agenda.work.best() {
            Some((place, value)) if value <= agenda.totals.level || agenda.busy == 0 => {
                agenda.totals.level = agenda.totals.level.max(value);
                agenda.work.resting.remove(place)
            }
            None if agenda.busy == 0 => {
                let halt = agenda.totals.out_of_nodes();
                return meeting.halt(&mut agenda, halt);
            }
            _ => {
                agenda = meeting.wait_for_work(agenda);
                continue;
            }
        };
        agenda.busy += 1;
        let (level, before) = (agenda.totals.level, stored(worker));
        if agenda.idle > 0 && agenda.work.best().is_some_and(|(_, value)| value <= level) {
            meeting.offer_work(&agenda);
        }
        (worker.search.ceiling, worker.search.max_stored) = (level, before + agenda.work.room);
        meeting.begin_turn(&agenda, &mut worker.cursor, &pace);
        drop(agenda);

        if !std::mem::replace(&mut has_moved_in, true) {
            worker.cursor.space.move_in();
        }
        let began = Instant::now();
        let turn = take_turn(worker);
        pace.learn(began);

        agenda = meeting.end_turn(&worker.cursor);
        agenda.work.room = agenda.work.room.saturating_sub(stored(worker) - before);
        match turn {
            Ok(true) => agenda = feed_the_idle(meeting, agenda, worker),
            Ok(false) => {
                agenda.work.is_full = true;
                meeting.halt(&mut agenda, Halt::Paused);
            }
            Err(halt) => meeting.halt(&mut agenda, halt),
        }
        agenda.work.resting.push(worker);
        agenda.busy -= 1;
    }
}

/// Says whether all children have fitted.
fn take_turn<S: PortableSpace>(worker: &mut Worker<S>) -> Result<bool, Halt> {
    let Worker { cursor, search, journal, solution } = worker;
    match search.run_until_full(cursor, journal) {
        Ok(_) => {
            cursor.statistics = cursor.statistics_before_expansion();
            search.is_full = false;
            search.frontier.reserve(1)?;
            if let Some((leaf, rank)) = search.in_hand {
                search.log_pop(journal);
                search.queue(leaf, rank, journal);
            }
            Ok(false)
        }
        // That one tree has no leaf left says nothing yet.
        Err(Halt::Paused | Halt::Exhausted | Halt::Incomplete) => Ok(true),
        Err(Halt::Solved) => {
            *solution =
                search.in_hand.map(|(leaf, _)| Route::new().to(leaf, &search.tree).to_vec());
            Err(Halt::Solved)
        }
        Err(halt) => Err(halt),
    }
}

fn feed_the_idle<'m, 'a, S: PortableSpace>(
    meeting: &'m Meeting<Growth<'a, S>>,
    mut agenda: Attending<'m, Growth<'a, S>>,
    giver: &mut Worker<S>,
) -> Attending<'m, Growth<'a, S>> {
    let level = agenda.totals.level;
    if agenda.idle == 0 || best_value(giver).is_none_or(|value| value > level) {
        return agenda;
    }
    let Some(taker) = agenda.work.take_needy(level) else { return agenda };
    let (before, newest_first) = (stored(taker), agenda.work.newest_first);
    taker.search.max_stored = before + agenda.work.room;
    drop(agenda);
    // Without the memory to pass leaves on, the giver keeps them, and will soon be full itself.
    _ = give(giver, taker, level, newest_first);
    let mut agenda = meeting.attend();
    let grafted = stored(taker) - before;
    agenda.work.room = agenda.work.room.saturating_sub(grafted);
    agenda.work.resting.push(taker);
    if grafted > 0 {
        meeting.offer_work(&agenda);
    }
    agenda
}

/// Moves every second one of the giver's best leaves to the taker.
fn give<S: PortableSpace>(
    giver: &mut Worker<S>,
    taker: &mut Worker<S>,
    level: u32,
    newest_first: bool,
) -> Result<(), Stop> {
    let Worker { search, journal, .. } = giver;
    search.frontier.reserve(2 * GIFT)?;
    let mut leaves = Vec::new();
    while let Some(rank) =
        search.frontier.best().filter(|rank| rank.value <= level && leaves.len() < 2 * GIFT)
    {
        leaves.push((leaves.len() % 2 == 1, rank, search.pop(journal)));
    }
    if newest_first {
        leaves.reverse();
    }
    let (mut from, mut onto) = (Route::new(), Route::new());
    for (is_gift, rank, leaf) in leaves {
        let is_given = is_gift && {
            let moves = from.to(leaf, &search.tree);
            onto.graft(moves, rank, &mut taker.search, &mut taker.journal).is_ok()
        };
        if !is_given {
            search.queue(leaf, rank, journal);
        }
    }
    Ok(())
}
