//! Keeps a timeline in step with a search, which jumps from one state to another.
//!
//! Each stored state has the moves that first led to it. To reach one, the timeline is undone to
//! the last move that it shares with the way there, and the rest are made again.

use super::network::NONE;
use super::timeline::{TimedMove, Timeline};
use super::translate::View;
use super::{Footprints, TemporalTask};
use crate::forward::registry::StateId;
use crate::forward::space::{Effort, State};
use crate::ground::{ActionId, GroundTask};
use crate::limits::{Budget, Stop};
use crate::search::{Arena, WhenSpent};
use crate::task::Time;

const MOST_COPIES: usize = 32;

#[derive(Clone, Copy)]
struct StoredMove {
    previous: u32,
    /// How many moves come before it.
    depth: u32,
    made: TimedMove,
}

#[derive(Clone, Copy)]
struct Arrival {
    last_move: u32,
    makespan: Time,
}

pub(in crate::forward) struct Scheduler<'a> {
    temporal: &'a TemporalTask,
    ground: &'a GroundTask,
    pub timeline: Timeline<'a>,
    moves: Arena<StoredMove>,
    /// By state.
    arrivals: Arena<Arrival>,
    /// The timeline has these stored moves, and then some that are not stored yet.
    path: Vec<u32>,
    new: Vec<TimedMove>,
    /// Whether a state is searched again when it is reached with a shorter makespan.
    pub prefers_earlier: bool,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        temporal: &'a TemporalTask,
        ground: &'a GroundTask,
        footprints: &'a Footprints,
        budget: &Budget,
    ) -> Self {
        Self {
            temporal,
            ground,
            timeline: Timeline::new(temporal, ground, footprints),
            moves: Arena::new(budget, WhenSpent::Refuse),
            arrivals: Arena::new(budget, WhenSpent::Refuse),
            path: Vec::new(),
            new: Vec::new(),
            prefers_earlier: !temporal.translation.timed.is_empty()
                && temporal.translation.view != View::Exact,
        }
    }

    /// Frees what it knows of the states of a search that is over.
    pub fn forget(&mut self, budget: &Budget) {
        self.undo_to(0);
        self.moves = Arena::new(budget, WhenSpent::Refuse);
        self.arrivals = Arena::new(budget, WhenSpent::Refuse);
    }

    fn undo_to(&mut self, depth: usize) {
        (depth..self.path.len() + self.new.len()).for_each(|_| self.timeline.pop());
        self.path.truncate(depth);
        self.new.clear();
    }

    /// Makes the timeline that of a stored state, or the empty one. Returns `false` if that state is
    /// later than a deadline that has been set since.
    pub fn travel(&mut self, to: Option<StateId>, effort: &mut Effort) -> Result<bool, Stop> {
        let (mut missing, mut at) = (Vec::new(), to.map_or(NONE, |id| self.arrivals[id].last_move));
        while at != NONE && self.path.get(self.moves[at].depth as usize) != Some(&at) {
            missing.push(at);
            at = self.moves[at].previous;
        }
        self.undo_to(if at == NONE { 0 } else { self.moves[at].depth as usize + 1 });
        for &number in missing.iter().rev() {
            if !self.timeline.push(self.moves[number].made) {
                return Ok(false);
            }
            self.path.push(number);
            self.spend(effort)?;
        }
        Ok(true)
    }

    fn spend(&mut self, effort: &mut Effort) -> Result<(), Stop> {
        if (self.path.len() + self.new.len()) % 1024 == 1023 {
            effort.budget().room_for(self.timeline.bytes())?;
        }
        effort.spend(10 + 2 * std::mem::take(&mut self.timeline.network.work))
    }

    /// Adds the action that leads from one state to another, unless no schedule would be left.
    pub fn try_add(
        &mut self,
        action: ActionId,
        [before, after]: [&State; 2],
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let span = match self.temporal.is_static[self.ground.action(action).operator.index()] {
            true => self.timeline.footprints.spans[action.index()],
            false => self.temporal.span(self.ground, action, before),
        };
        let made = TimedMove { action, span, breaks_invariant: self.temporal.is_broken(after) };
        let fits = self.timeline.push(made);
        self.new.extend(fits.then_some(made));
        self.spend(effort).map(|()| fits)
    }

    /// In the exact view, makes the timeline part of the state.
    pub fn stamp(&mut self, state: &mut State, effort: &mut Effort) -> Result<(), Stop> {
        let translation = &self.temporal.translation;
        if translation.view == View::Exact {
            let pending = &translation.timed[self.timeline.next_timed..];
            let first = self.ground.start.len().next_multiple_of(64);
            state.grow(first + 128);
            let words = self.timeline.fingerprint(pending.last().map(|it| it.time));
            (0..128).for_each(|bit| state.set(first + bit, words[bit / 64] >> (bit % 64) & 1 == 1));
        }
        self.spend(effort)
    }

    pub fn is_earlier_than(&self, known: StateId) -> bool {
        // Less than a few gaps is no gain worth a second search.
        let margin = self.timeline.footprints.typical_duration.0 / 50;
        self.prefers_earlier
            && self.timeline.makespan() + Time(margin) < self.arrivals[known].makespan
    }

    /// The timeline is that of the next state to be stored.
    pub fn store(&mut self) -> Result<(), Stop> {
        self.moves.reserve(self.new.len())?;
        self.arrivals.reserve(1)?;
        for made in self.new.drain(..) {
            let (previous, depth) =
                (self.path.last().copied().unwrap_or(NONE), self.path.len() as u32);
            self.path.push(self.moves.push(StoredMove { previous, depth, made }));
        }
        let last_move = self.path.last().copied().unwrap_or(NONE);
        self.arrivals.push(Arrival { last_move, makespan: self.timeline.makespan() });
        Ok(())
    }

    /// Whether it has refused only moves that no schedule allows.
    pub fn is_exact(&self) -> bool {
        !self.timeline.has_guessed && !self.timeline.has_refused_copy
    }

    /// Lets more copies of an action overlap, if that could make a difference. There is often no end
    /// of copies, so a search that allowed any number might never try anything else.
    pub fn allow_more_copies(&mut self) -> bool {
        let is_due = self.timeline.has_refused_copy && self.timeline.most_copies < MOST_COPIES;
        if is_due {
            (self.timeline.most_copies, self.timeline.has_refused_copy) =
                (2 * self.timeline.most_copies, false);
        }
        is_due
    }

    /// When each of the moves so far is done, given their actions. One that is not a step of the plan
    /// goes by the step before it.
    pub fn ends(&self, actions: &[ActionId]) -> Vec<Time> {
        let (mut steps, mut last) = (self.steps().peekable(), Time::ZERO);
        let end = |&action: &ActionId| {
            last = steps
                .next_if(|it| it.0 == action)
                .map_or(last, |(_, start, duration)| start + duration);
            last
        };
        actions.iter().map(end).collect()
    }

    /// The steps so far, each with its start and its duration.
    pub fn steps(&self) -> impl Iterator<Item = (ActionId, Time, Time)> {
        let time = |point| self.timeline.network.time(point);
        self.timeline
            .steps
            .iter()
            .map(move |it| (it.action, time(it.start), time(it.end) - time(it.start)))
    }
}
