//! Finds the arcs of a network that the others imply.
//!
//! An arc's *play* is how much longer than it has to be it is in the earliest schedule. Play is
//! never negative, and an arc is implied just if another path between its ends has no more play in
//! all. So one run of Dijkstra's algorithm from a node settles all the arcs that leave it.

use super::network::{Lag, LagGraph, ORIGIN};
use crate::limits::{Poller, Stop};
use crate::task::Time;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::replace;

/// All runs together may follow about this many arcs, and each some more in any case. A run that is
/// cut short leaves arcs that are implied, which do no harm.
const MOST_WORK: usize = 1 << 23;
const LEAST_WORK: usize = 256;

/// A way to reach a node. Of two with the same play, one that needs no arc in question is tried
/// first, and then one that could lead on to the other's node.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Detour {
    play: Time,
    /// Set if the way is just one of the arcs in question.
    direct: Option<DirectArc>,
    node: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DirectArc {
    tight_rank: usize,
    is_suspect: bool,
    id: usize,
}

struct Reducer<'r> {
    graph: &'r LagGraph,
    earliest: &'r [Time],
    is_implied: &'r mut [bool],
    /// By node, the place of its component: without deadlines, and under the arcs with no play.
    ranks: Vec<usize>,
    tight_ranks: Vec<usize>,
    /// By node, the earliest time of any that it leads to without passing the origin.
    horizons: Vec<Time>,
    /// By node, the longest path to the origin.
    to_origin: Vec<Option<Time>>,
    /// By node, the last run that has settled it, and the last that had an arc to it in question.
    settled_in: Vec<usize>,
    wanted_in: Vec<usize>,
    run: usize,
    spare_work: usize,
}

fn play(lag: &Lag, earliest: &[Time]) -> Time {
    earliest[lag.to] - earliest[lag.from] - lag.length
}

/// Sets `is_implied` for arcs below its length; the others are part of every network. All that are
/// set can go together.
pub(super) fn find(
    graph: &LagGraph,
    earliest: &[Time],
    is_implied: &mut [bool],
    poller: &mut Poller,
) -> Result<(), Stop> {
    let to_origin = graph.reversed().longest_paths(|node| -earliest[node], poller)?;
    let (components, ranks) = graph.components(|lag| lag.to != ORIGIN);
    let mut horizons = earliest.to_vec();
    for component in components.iter().rev() {
        let heads = component.iter().flat_map(|&node| graph.leaving(node)).map(|arc| arc.1.to);
        let nodes = heads.filter(|&node| node != ORIGIN).chain(component.iter().copied());
        let horizon = nodes.map(|node| horizons[node]).min().unwrap_or_default();
        component.iter().for_each(|&node| horizons[node] = horizon);
    }
    let mut reducer = Reducer {
        graph,
        earliest,
        is_implied,
        ranks,
        horizons,
        tight_ranks: graph.components(|lag| play(lag, earliest) == Time::ZERO).1,
        to_origin: to_origin.expect("the network has a schedule"),
        settled_in: vec![0; graph.nodes()],
        wanted_in: vec![0; graph.nodes()],
        run: 0,
        spare_work: MOST_WORK,
    };
    for source in 0..graph.nodes() {
        reducer.settle(source, None, poller)?;
        // Nodes that can only move together have no order to be tried in, so each has a turn last.
        let kept = graph.leaving(source).iter().filter(|arc| reducer.is_open(arc.0));
        let mut kept: Vec<_> = kept.map(|&(id, lag)| (reducer.tight_ranks[lag.to], id)).collect();
        kept.sort_unstable();
        for &(_, id) in kept.chunk_by(|a, b| a.0 == b.0).filter(|it| it.len() > 1).flatten() {
            if reducer.spare_work > 0 {
                reducer.settle(source, Some(id), poller)?;
            }
        }
    }
    Ok(())
}

impl Reducer<'_> {
    fn is_open(&self, arc: usize) -> bool {
        self.is_implied.get(arc) == Some(&false)
    }

    fn arcs(&self, node: usize) -> impl Iterator<Item = &(usize, Lag)> {
        self.graph.leaving(node).iter().filter(|arc| self.is_implied.get(arc.0) != Some(&true))
    }

    /// How late a node can be before it misses a deadline.
    fn room(&self, node: usize) -> Time {
        self.to_origin[node].map_or(Time(i64::MAX), |length| -length - self.earliest[node])
    }

    fn settle(
        &mut self,
        source: usize,
        suspect: Option<usize>,
        poller: &mut Poller,
    ) -> Result<(), Stop> {
        self.run += 1;
        let first = |&(id, ref lag): &(usize, Lag)| {
            let (tight_rank, is_suspect) = (self.tight_ranks[lag.to], suspect == Some(id));
            let direct = self.is_open(id).then_some(DirectArc { tight_rank, is_suspect, id });
            Reverse(Detour { play: play(lag, self.earliest), direct, node: lag.to })
        };
        let mut heap: BinaryHeap<_> = self.arcs(source).map(first).collect();
        // The greatest play, time and rank among the arcs in question and their heads.
        let (mut most, mut latest, mut last) = (Time::ZERO, Time::ZERO, 0);
        let (mut undecided, mut work) = (0, heap.len());
        for Reverse(Detour { play, node, .. }) in heap.iter().filter(|it| it.0.direct.is_some()) {
            (most, last) = (most.max(*play), last.max(self.ranks[*node]));
            latest = latest.max(self.earliest[*node]);
            undecided += usize::from(replace(&mut self.wanted_in[*node], self.run) != self.run);
        }
        self.settled_in[source] = self.run;
        let allowed = work + LEAST_WORK + self.spare_work / 16;
        while let Some(Reverse(way)) = heap.pop() {
            poller.tick()?;
            if replace(&mut self.settled_in[way.node], self.run) == self.run {
                way.direct.into_iter().for_each(|arc| self.is_implied[arc.id] = true);
                continue;
            }
            undecided -= usize::from(self.wanted_in[way.node] == self.run);
            if undecided == 0 {
                continue;
            }
            for (_, lag) in self.arcs(way.node).take(allowed.saturating_sub(work)) {
                work += 1;
                let (play, node) = (way.play + play(lag, self.earliest), lag.to);
                // Only by way of the origin does a path lead back from beyond them.
                let is_near = self.ranks[node] <= last && self.horizons[node] <= latest;
                let can_help = is_near || play + self.room(node) <= most;
                if can_help && play <= most && self.settled_in[node] != self.run {
                    heap.push(Reverse(Detour { play, direct: None, node }));
                }
            }
        }
        self.spare_work = self.spare_work.saturating_sub(work);
        Ok(())
    }
}
