//! A simple temporal network, as a graph in which each arc keeps its head so long after its tail.

use crate::limits::{Poller, Stop};
use crate::task::Time;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::VecDeque;

/// The node of time zero. An arc that leads to it is a deadline.
pub(super) const ORIGIN: usize = 0;

#[derive(Clone, Copy)]
pub(super) struct Lag {
    pub from: usize,
    pub to: usize,
    pub length: Time,
}

/// Some of a network's arcs, by their tails.
pub(super) struct LagGraph {
    /// Each has its index among all the arcs.
    arcs: Vec<(usize, Lag)>,
    /// By node, where its arcs begin.
    offsets: Vec<usize>,
}

impl LagGraph {
    pub fn new(nodes: usize, arcs: impl Iterator<Item = (usize, Lag)>) -> Self {
        let mut arcs: Vec<_> = arcs.collect();
        arcs.sort_by_key(|arc| arc.1.from);
        let offsets = (0..=nodes).map(|node| arcs.partition_point(|arc| arc.1.from < node));
        Self { offsets: offsets.collect(), arcs }
    }

    pub fn nodes(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn leaving(&self, node: usize) -> &[(usize, Lag)] {
        &self.arcs[self.offsets[node]..self.offsets[node + 1]]
    }

    pub fn reversed(&self) -> Self {
        let reverse = |&(id, lag): &(usize, Lag)| (id, Lag { from: lag.to, to: lag.from, ..lag });
        Self::new(self.nodes(), self.arcs.iter().map(reverse))
    }

    /// The strongly connected components under the arcs that `counts` accepts, in an order that
    /// those arcs follow, and for each node the index of its own.
    pub fn components(&self, counts: impl Fn(&Lag) -> bool) -> (Vec<Vec<usize>>, Vec<usize>) {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.nodes(), self.arcs.len());
        (0..self.nodes()).for_each(|_| _ = graph.add_node(()));
        for (_, lag) in self.arcs.iter().filter(|arc| counts(&arc.1)) {
            graph.add_edge(NodeIndex::new(lag.from), NodeIndex::new(lag.to), ());
        }
        let components = kosaraju_scc(&graph).into_iter().rev();
        let components: Vec<Vec<_>> =
            components.map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect();
        let mut ranks = vec![0; self.nodes()];
        for (rank, component) in components.iter().enumerate() {
            component.iter().for_each(|&node| ranks[node] = rank);
        }
        (components, ranks)
    }

    /// The length of the longest path from the origin to each node that has one, or `None` if a
    /// cycle has a positive length. It is quickest if arcs mostly lead to a higher `turn`.
    pub fn longest_paths(
        &self,
        turn: impl Fn(usize) -> Time,
        poller: &mut Poller,
    ) -> Result<Option<Vec<Option<Time>>>, Stop> {
        let (components, ranks) = self.components(|lag| lag.to != ORIGIN);
        let mut lengths = vec![None; self.nodes()];
        lengths[ORIGIN] = Some(Time::ZERO);
        // By node: how many arcs its path has inside its component, and whether it is queued.
        let (mut hops, mut is_queued) = (vec![0; self.nodes()], vec![true; self.nodes()]);
        for mut component in components {
            component.sort_by_key(|&node| turn(node));
            let (size, mut queue) = (component.len(), VecDeque::from(component));
            while let Some(node) = queue.pop_front() {
                is_queued[node] = false;
                let Some(length) = lengths[node] else { continue };
                for &(_, Lag { to, length: more, .. }) in self.leaving(node) {
                    poller.tick()?;
                    if Some(length + more) <= lengths[to] {
                        continue;
                    }
                    lengths[to] = Some(length + more);
                    hops[to] = if ranks[to] == ranks[node] { hops[node] + 1 } else { 0 };
                    if to == ORIGIN || hops[to] >= size {
                        return Ok(None);
                    }
                    if !std::mem::replace(&mut is_queued[to], true) {
                        queue.push_back(to);
                    }
                }
            }
        }
        Ok(Some(lengths))
    }
}
