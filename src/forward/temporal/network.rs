//! A simple temporal network (Dechter, Meiri and Pearl, 1991) that grows and shrinks like a stack.
//!
//! It keeps the earliest time of each point. A new constraint pushes later points on, and is
//! refused if the push comes round to where it began (Cesta and Oddi, 1996).

use super::footprints::Footprints;
use super::windows::{NEVER, fit};
use crate::ground::ActionId;
use crate::task::Time;
use std::collections::VecDeque;

pub(super) type PointId = u32;
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct NetworkPoint {
    earliest: Time,
    latest: Time,
    /// Whether it is that of a timed effect.
    is_fixed: bool,
    /// The newest of the constraints that leave it.
    first_edge: u32,
    /// If it is the start of a step that has windows: the action, and its duration.
    windows: Option<(ActionId, Time)>,
}

/// `to` is at least `gap` after `from`.
#[derive(Clone, Copy)]
struct Edge {
    from: PointId,
    to: PointId,
    gap: Time,
    next: u32,
}

/// The constraints contradict each other. Only undoing mends the network.
pub(super) struct Inconsistent;

/// The size of a network, to go back to.
#[derive(Clone, Copy)]
pub(super) struct NetworkMark {
    points: usize,
    edges: usize,
    changes: usize,
    makespan: Time,
}

pub(super) struct Network<'a> {
    footprints: &'a Footprints,
    epsilon: Time,
    points: Vec<NetworkPoint>,
    edges: Vec<Edge>,
    /// Points, each with the earliest and the latest time that it had.
    changes: Vec<(PointId, Time, Time)>,
    waiting: VecDeque<PointId>,
    /// The latest of the earliest times of the points that are not fixed.
    pub makespan: Time,
    /// Counts the constraints that have been looked at.
    pub work: usize,
}

impl<'a> Network<'a> {
    pub fn new(footprints: &'a Footprints, epsilon: Time) -> Self {
        let (points, edges, changes, waiting, makespan, work) = Default::default();
        Self { footprints, epsilon, points, edges, changes, waiting, makespan, work }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.points[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.changes[..])
    }

    #[inline]
    pub fn time(&self, point: PointId) -> Time {
        self.points[point as usize].earliest
    }

    pub fn latest(&self, point: PointId) -> Time {
        self.points[point as usize].latest
    }

    pub fn is_fixed(&self, point: PointId) -> bool {
        self.points[point as usize].is_fixed
    }

    pub fn mark(&self) -> NetworkMark {
        let (points, edges, changes) = (self.points.len(), self.edges.len(), self.changes.len());
        NetworkMark { points, edges, changes, makespan: self.makespan }
    }

    pub fn undo(&mut self, mark: NetworkMark) {
        self.work += self.changes.len() - mark.changes + self.edges.len() - mark.edges;
        for (point, earliest, latest) in self.changes.drain(mark.changes..).rev() {
            let point = &mut self.points[point as usize];
            (point.earliest, point.latest) = (earliest, latest);
        }
        for edge in self.edges.drain(mark.edges..).rev() {
            self.points[edge.from as usize].first_edge = edge.next;
        }
        self.points.truncate(mark.points);
        self.makespan = mark.makespan;
    }

    pub fn add_point(
        &mut self,
        windows: Option<(ActionId, Time)>,
    ) -> Result<PointId, Inconsistent> {
        self.points.push(NetworkPoint {
            earliest: Time::ZERO,
            latest: NEVER,
            is_fixed: false,
            first_edge: NONE,
            windows,
        });
        let point = self.points.len() as PointId - 1;
        self.push(point, Time::ZERO).map(|_| point)
    }

    pub fn add_fixed_point(&mut self, time: Time) -> PointId {
        self.points.push(NetworkPoint {
            earliest: time,
            latest: time,
            is_fixed: true,
            first_edge: NONE,
            windows: None,
        });
        self.points.len() as PointId - 1
    }

    pub fn set_deadline(&mut self, point: PointId, deadline: Time) -> Result<(), Inconsistent> {
        let NetworkPoint { earliest, latest, .. } = &mut self.points[point as usize];
        self.changes.push((point, *earliest, *latest));
        *latest = deadline.min(*latest);
        if earliest > latest { Err(Inconsistent) } else { Ok(()) }
    }

    /// Moves a point to a time, or on to its next window. Says whether it had to wait for one.
    #[inline]
    fn push(&mut self, id: PointId, time: Time) -> Result<bool, Inconsistent> {
        let point = &mut self.points[id as usize];
        let fitted = point.windows.map_or(time, |(action, duration)| {
            let windows = self.footprints.windows.get(action).iter().copied();
            fit(windows, &self.footprints.timetables, (time, duration), self.epsilon)
        });
        if fitted > point.latest || fitted == NEVER {
            return Err(Inconsistent);
        }
        self.changes.push((id, point.earliest, point.latest));
        point.earliest = fitted;
        self.makespan = self.makespan.max(fitted);
        Ok(fitted > time)
    }

    /// Asks that `to` be at least `gap` after `from`. The gap may be negative.
    #[inline]
    pub fn require(&mut self, from: PointId, to: PointId, gap: Time) -> Result<(), Inconsistent> {
        let next =
            std::mem::replace(&mut self.points[from as usize].first_edge, self.edges.len() as u32);
        self.edges.push(Edge { from, to, gap, next });
        self.work += 1;
        if self.time(from) + gap <= self.time(to) {
            return Ok(());
        }
        // A push that comes round is no cycle if some point had to wait for a window on the way.
        let mut has_waited = self.push(to, self.time(from) + gap)?;
        self.waiting.clear();
        self.waiting.push_back(to);
        while let Some(point) = self.waiting.pop_front() {
            let mut next = self.points[point as usize].first_edge;
            while let Some(&edge) = self.edges.get(next as usize) {
                (next, self.work) = (edge.next, self.work + 1);
                let time = self.time(point) + edge.gap;
                if time > self.time(edge.to) {
                    if edge.to == from && !std::mem::take(&mut has_waited) {
                        return Err(Inconsistent);
                    }
                    has_waited |= self.push(edge.to, time)?;
                    self.waiting.push_back(edge.to);
                }
            }
        }
        Ok(())
    }

    /// By point: how long after `source` it must at least be, if a chain of constraints says so.
    pub fn distances_from(&mut self, source: PointId) -> Vec<Option<Time>> {
        let mut distances = vec![None; self.points.len()];
        distances[source as usize] = Some(Time::ZERO);
        let mut waiting = VecDeque::from([(source, Time::ZERO)]);
        self.work += self.points.len();
        while let Some((point, distance)) = waiting.pop_front() {
            let mut next = self.points[point as usize].first_edge;
            while let Some(&edge) = self.edges.get(next as usize) {
                (next, self.work) = (edge.next, self.work + 1);
                if Some(distance + edge.gap) > distances[edge.to as usize] {
                    distances[edge.to as usize] = Some(distance + edge.gap);
                    waiting.push_back((edge.to, distance + edge.gap));
                }
            }
        }
        distances
    }
}
