//! What a network says of pairs of steps, without a table of all pairs.
//!
//! A search from one step goes only as far as the question needs. It is quick when the steps are
//! numbered by their earliest starts, and right in any case.

use super::{NO_PATH, StepNetwork};
use crate::limits::{Budget, Poller, Stop};
use crate::task::Time;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A step whose edges are still to be followed. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    lowest: usize,
    /// An edge that leads back waits for the next pass, which bounds the visits to a step.
    pass: usize,
    step: usize,
}

pub(in crate::solution) struct LongestPaths<'a> {
    pub network: &'a StepNetwork,
    /// By step: the lowest step that it reaches. This never falls along an edge.
    lowest: Vec<usize>,
    /// The steps that the search has come to. It started at the first.
    reached: Vec<usize>,
    /// By step: the longest path to it so far.
    lengths: Vec<Time>,
    pending: BinaryHeap<Reverse<Visit>>,
    is_pending: Vec<bool>,
    poller: Poller,
}

impl<'a> LongestPaths<'a> {
    pub fn new(network: &'a StepNetwork, budget: &Budget) -> Self {
        let steps = network.durations.len();
        let (mut lowest, mut reaching) = (vec![usize::MAX; steps], Vec::new());
        for target in 0..steps {
            reaching.push(target);
            while let Some(step) = reaching.pop() {
                if lowest[step] == usize::MAX {
                    lowest[step] = target;
                    reaching.extend(network.incoming[step].iter().map(|edge| edge.0));
                }
            }
        }
        Self {
            network,
            lowest,
            reached: Vec::new(),
            lengths: vec![NO_PATH; steps],
            pending: BinaryHeap::new(),
            is_pending: vec![false; steps],
            poller: Poller::new(budget),
        }
    }

    /// Whether `to` starts at least `gap` after `from` does, in every schedule. Questions about one
    /// `from` in a row share a search.
    pub fn entail(&mut self, from: usize, to: usize, gap: Time) -> Result<bool, Stop> {
        self.poller.tick()?;
        let network = self.network;
        if network.earliest[to] - network.earliest[from] < gap {
            return Ok(false);
        }
        let edges = &network.outgoing[from];
        if from == to
            || edges.binary_search_by_key(&to, |edge| edge.0).is_ok_and(|it| edges[it].1 >= gap)
            || network.latest(from).is_some_and(|latest| network.earliest[to] - latest >= gap)
        {
            return Ok(true);
        }
        if self.reached.first() != Some(&from) {
            self.start_at(from);
        }
        while self.lengths[to] < gap
            && self.pending.peek().is_some_and(|next| next.0.lowest <= self.lowest[to])
            && let Some(visit) = self.next_visit()?
        {
            self.follow_edges(visit);
        }
        Ok(self.lengths[to] >= gap)
    }

    /// Pairs whose closure has all those in which one step ends before a later one starts, in every
    /// schedule. The steps must be numbered by their earliest starts.
    pub fn orderings(&mut self) -> Result<Vec<(usize, usize)>, Stop> {
        let (network, steps) = (self.network, self.lengths.len());
        let (mut horizons, mut inherited) = (vec![0; steps], vec![usize::MAX; steps]);
        let mut orderings = Vec::<(usize, usize)>::new();
        // By step: where its pairs are in `orderings`, the last step before it that is known, and
        // the last for which it was found to follow by way of another.
        let mut pairs_of = vec![0..0; steps];
        let (mut last_before, mut implied_for) = (vec![None; steps], vec![None; steps]);
        for first in (0..steps).rev() {
            horizons[first] = self.find_followers(first, &horizons, &mut inherited)?;
            let mut followers = self.reached.clone();
            followers.retain(|&step| self.follows_source(step));
            if let Some(latest) = network.latest(first) {
                let end = latest + network.durations[first];
                let from = network.earliest.partition_point(|&it| it < end).max(first + 1);
                followers.extend((from..steps).filter(|&step| last_before[step] < Some(from)));
            }
            followers.sort_unstable();
            self.poller.budget().reserve(&mut orderings, followers.len())?;
            let mark = orderings.len();
            for second in followers {
                self.poller.tick()?;
                if implied_for[second].replace(first) != Some(first) {
                    orderings.push((first, second));
                    last_before[second].get_or_insert(first);
                }
                for &(_, third) in &orderings[pairs_of[second].clone()] {
                    implied_for[third] = Some(first);
                }
            }
            pairs_of[first] = mark..orderings.len();
        }
        Ok(orderings)
    }

    /// Searches from a step, and returns its horizon: all steps from that one on that it reaches
    /// start after its end. The search stops at the horizons of the steps that follow it, which
    /// are known. `inherited` is room for the nearest such horizon on any path to each step.
    fn find_followers(
        &mut self,
        source: usize,
        horizons: &[usize],
        inherited: &mut [usize],
    ) -> Result<usize, Stop> {
        self.start_at(source);
        while let Some(visit @ Visit { step, lowest, .. }) = self.next_visit()? {
            let own = if self.follows_source(step) { horizons[step] } else { usize::MAX };
            let horizon = own.min(inherited[step]);
            if lowest < horizon {
                self.follow_edges(visit);
                for &(next, _) in &self.network.outgoing[step] {
                    inherited[next] = inherited[next].min(horizon);
                }
            }
        }
        let others = self.reached[1..].iter();
        let overlapping = others.filter(|&&it| it < inherited[it] && !self.follows_source(it));
        let horizon = overlapping.max().map_or(0, |step| step + 1);
        self.reached.iter().for_each(|&step| inherited[step] = usize::MAX);
        Ok(horizon)
    }

    fn follows_source(&self, step: usize) -> bool {
        let source = self.reached[0];
        step > source && self.lengths[step] >= self.network.durations[source]
    }

    fn start_at(&mut self, source: usize) {
        for step in self.reached.drain(..) {
            (self.lengths[step], self.is_pending[step]) = (NO_PATH, false);
        }
        self.pending.clear();
        self.reach(source, Time::ZERO, 0);
    }

    fn next_visit(&mut self) -> Result<Option<Visit>, Stop> {
        self.poller.tick()?;
        Ok(self.pending.pop().map(|it| it.0).inspect(|it| self.is_pending[it.step] = false))
    }

    fn follow_edges(&mut self, Visit { lowest, pass, step }: Visit) {
        for &(next, weight) in &self.network.outgoing[step] {
            let length = self.lengths[step] + weight;
            if length > self.lengths[next] {
                let is_same_sweep = self.lowest[next] == lowest;
                self.reach(
                    next,
                    length,
                    if is_same_sweep { pass + usize::from(next < step) } else { 0 },
                );
            }
        }
    }

    fn reach(&mut self, step: usize, length: Time, pass: usize) {
        if std::mem::replace(&mut self.lengths[step], length) == NO_PATH {
            self.reached.push(step);
        }
        if !std::mem::replace(&mut self.is_pending[step], true) {
            self.pending.push(Reverse(Visit { lowest: self.lowest[step], pass, step }));
        }
    }
}
