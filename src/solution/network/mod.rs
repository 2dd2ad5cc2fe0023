//! A simple temporal network (Dechter, Meiri and Pearl, 1991) over the steps of a plan.
//!
//! Durations are fixed, so each step is one node: its start. An edge says how much later one start
//! must be than another, and may be negative. Then the longest path between two nodes is the least
//! time between them in any schedule, and there is a schedule unless a cycle is positive.

mod paths;

pub(super) use paths::LongestPaths;

use super::times::{Constraint, Point, TimePoint, Timing};
use crate::limits::{Budget, Poller, Stop};
use crate::task::Time;
use std::collections::VecDeque;

/// The length of a path that does not exist.
const NO_PATH: Time = Time(i64::MIN);

/// By step: other steps in rising order, and the weight of the edge that joins each.
type Edges = Vec<Vec<(usize, Time)>>;

pub(super) struct StepNetwork {
    pub durations: Vec<Time>,
    /// The starts of the earliest schedule.
    pub earliest: Vec<Time>,
    /// The latest start that deadlines leave each step, negated, or [`NO_PATH`].
    to_zero: Vec<Time>,
    outgoing: Edges,
    incoming: Edges,
}

impl StepNetwork {
    /// Or, if no schedule meets the constraints, a step that has no time left.
    pub fn new<'a>(
        durations: Vec<Time>,
        constraints: impl Iterator<Item = &'a Constraint>,
        budget: &Budget,
    ) -> Result<Result<Self, usize>, Stop> {
        let steps = durations.len();
        budget.room_for(256 * steps + 128 * constraints.size_hint().0)?;
        let mut network = Self {
            durations,
            earliest: vec![Time::ZERO; steps],
            to_zero: vec![NO_PATH; steps],
            outgoing: vec![Vec::new(); steps],
            incoming: vec![Vec::new(); steps],
        };
        constraints.for_each(|constraint| network.insert(constraint));
        for edges in &mut network.outgoing {
            edges.sort_unstable_by_key(|&(step, weight)| (step, -weight));
            edges.dedup_by_key(|edge| edge.0);
        }
        let poller = &mut Poller::new(budget);
        if let Some(step) = lengthen(&mut network.earliest, &network.outgoing, 0..steps, poller)? {
            return Ok(Err(step));
        }
        if let Some(step) = (0..steps).find(|&it| network.earliest[it] > -network.to_zero[it]) {
            return Ok(Err(step));
        }
        lengthen(&mut network.to_zero, &network.incoming, (0..steps).rev(), poller)?;
        Ok(Ok(network))
    }

    fn insert(&mut self, &Constraint { from, to, min, max }: &Constraint) {
        let shift = from.map_or(Time::ZERO, |from| self.offset(from)) - self.offset(to);
        let (min, max) = (min + shift, max.map(|max| max + shift));
        let Some(from) = from else {
            self.earliest[to.step] = self.earliest[to.step].max(min);
            self.to_zero[to.step] = self.to_zero[to.step].max(max.map_or(NO_PATH, |max| -max));
            return;
        };
        let back = max.map(|max| (to.step, from.step, -max));
        for (from, to, weight) in [(from.step, to.step, min)].into_iter().chain(back) {
            self.outgoing[from].push((to, weight));
            self.incoming[to].push((from, weight));
        }
    }

    /// How long after its step's start a point is.
    pub fn offset(&self, TimePoint { step, point }: TimePoint) -> Time {
        if point == Point::End { self.durations[step] } else { Time::ZERO }
    }

    /// The latest start of a step in any schedule, if a deadline bears on it.
    pub fn latest(&self, step: usize) -> Option<Time> {
        (self.to_zero[step] != NO_PATH).then(|| -self.to_zero[step])
    }

    /// The earliest schedule, with each step's slack.
    pub fn timings(&self, budget: &Budget) -> Result<Vec<Timing>, Stop> {
        let steps = 0..self.durations.len();
        let end = steps.clone().map(|step| self.earliest[step] + self.durations[step]).max();
        let in_time = |step: usize| self.durations[step] - end.unwrap_or_default();
        let mut to_zero = Vec::from_iter(steps.clone().map(|it| self.to_zero[it].max(in_time(it))));
        lengthen(&mut to_zero, &self.incoming, steps.clone().rev(), &mut Poller::new(budget))?;
        let timing = |step: usize| {
            let (start, duration) = (self.earliest[step], self.durations[step]);
            Timing { start, duration, slack: -to_zero[step] - start }
        };
        Ok(steps.map(timing).collect())
    }
}

/// Extends paths along the edges until none gets longer, by Bellman and Ford's method. That takes
/// one pass if the edges follow `in_turn`. Returns a step on a positive cycle, if there is one.
fn lengthen(
    lengths: &mut [Time],
    edges: &Edges,
    in_turn: impl Iterator<Item = usize>,
    poller: &mut Poller,
) -> Result<Option<usize>, Stop> {
    let steps = lengths.len();
    let (mut pending, mut is_pending) = (VecDeque::from_iter(in_turn), vec![true; steps]);
    let (mut hops, mut previous) = (vec![0; steps], Vec::from_iter(0..steps));
    while let Some(step) = pending.pop_front() {
        poller.tick()?;
        is_pending[step] = false;
        if lengths[step] == NO_PATH {
            continue;
        }
        for &(next, weight) in &edges[step] {
            let length = lengths[step] + weight;
            if length > lengths[next] {
                (lengths[next], hops[next], previous[next]) = (length, hops[step] + 1, step);
                if hops[next] >= steps || length == Time(i64::MAX) {
                    return Ok(Some((0..steps).fold(next, |step, _| previous[step])));
                }
                if !std::mem::replace(&mut is_pending[next], true) {
                    pending.push_back(next);
                }
            }
        }
    }
    Ok(None)
}
