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

/// All runs together may follow about this many arcs, and each some more in any case. A run that is
/// cut short leaves arcs that are implied, which do no harm.
const MOST_WORK: usize = 1 << 24;
const LEAST_WORK: usize = 256;

/// A way to reach a node. Of two with the same play, one that needs no arc in question is tried
/// first, and then one that could lead on to the other's node.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Route {
    play: Time,
    /// The rank of the node and the arc in question, if the route is just that arc.
    direct: Option<(usize, usize)>,
    node: usize,
}

/// Sets `is_implied` for arcs below its length; the others are part of every network. All that are
/// set can go together.
pub(super) fn find(
    graph: &LagGraph,
    earliest: &[Time],
    is_implied: &mut [bool],
    poller: &mut Poller,
) -> Result<(), Stop> {
    let play = |lag: &Lag| earliest[lag.to] - earliest[lag.from] - lag.length;
    let ranks = graph.components(|lag| lag.to != ORIGIN).1;
    let tight_ranks = graph.components(|lag| play(lag) == Time::ZERO).1;
    let to_origin = graph.reversed().longest_paths(|node| -earliest[node], poller)?;
    let to_origin = to_origin.expect("the network has a schedule");
    // How late a node can be before it misses a deadline.
    let room = |node: usize| to_origin[node].map_or(Time(i64::MAX), |it| -it - earliest[node]);

    let mut settled_by = vec![usize::MAX; graph.nodes()];
    let mut wanted_by = vec![usize::MAX; graph.nodes()];
    let (mut heap, mut spare) = (BinaryHeap::new(), MOST_WORK);
    for source in 0..graph.nodes() {
        let (mut most, mut last, mut undecided) = (Time::ZERO, 0, 0);
        heap.clear();
        for &(id, ref lag) in graph.leaving(source) {
            let direct = (id < is_implied.len()).then_some((tight_ranks[lag.to], id));
            heap.push(Reverse(Route { play: play(lag), direct, node: lag.to }));
            if direct.is_some() {
                (most, last) = (most.max(play(lag)), last.max(ranks[lag.to]));
                undecided +=
                    usize::from(std::mem::replace(&mut wanted_by[lag.to], source) != source);
            }
        }
        settled_by[source] = source;
        let allowed = LEAST_WORK + spare / (graph.nodes() - source).min(16);
        let mut work = 0;
        while let Some(Reverse(route)) = heap.pop() {
            poller.tick()?;
            if std::mem::replace(&mut settled_by[route.node], source) == source {
                route.direct.into_iter().for_each(|(_, id)| is_implied[id] = true);
                continue;
            }
            undecided -= usize::from(wanted_by[route.node] == source);
            if undecided == 0 || work > allowed {
                continue;
            }
            for &(id, ref lag) in graph.leaving(route.node) {
                work += 1;
                let (play, node) = (route.play + play(lag), lag.to);
                // Only by way of the origin does a path lead back to a lower rank.
                let can_help = play <= most && (ranks[node] <= last || play + room(node) <= most);
                if can_help && settled_by[node] != source && is_implied.get(id) != Some(&true) {
                    heap.push(Reverse(Route { play, direct: None, node }));
                }
            }
        }
        spare = spare.saturating_sub(work);
    }
    Ok(())
}
