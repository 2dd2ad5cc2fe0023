//! Additive costs from a state, in which an action counts as often as it must be repeated.
//!
//! With a timeline, each node also gets the time at which its achiever would give it, and a way that
//! is a little longer wins if it is done much sooner. That spreads the work over idle resources.

use super::graph::{NodeId, Rule, RuleId, SubgoalGraph};
use crate::forward::ground::GroundStates;
use crate::forward::space::State;
use crate::forward::temporal::Timeline;
use crate::limits::Stop;
use crate::task::Time;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) const UNREACHED: u32 = u32::MAX;

/// Costs stop growing here.
const MOST_COST: u32 = 1 << 24;

/// What an action counts for in a priority. Time counts in between.
const STEP: u32 = 16;

/// How many actions it is worth to save the time that one typically takes.
#[derive(Clone, Copy)]
pub(in crate::forward) struct TimeWeight(pub f64);

#[derive(Clone, Copy)]
pub(super) struct NodeLabel {
    pub priority: u32,
    pub cost: u32,
    /// The rule that gave the node its cost, unless it holds.
    pub rule: RuleId,
    pub repetitions: u32,
}

pub(in crate::forward) struct SubgoalExploration<'a> {
    pub(super) graph: &'a SubgoalGraph,
    pub(super) labels: Vec<NodeLabel>,
    /// By node, if time counts.
    times: Vec<Time>,
    pace: Option<TimeWeight>,
    /// By action: what it costs. If there are none, each costs 1.
    pub weights: Vec<u32>,
    /// Whether it goes on past the goal, so that a plan can be balanced.
    pub is_exhaustive: bool,
    /// By rule: its needs that have not been reached.
    missing: Vec<u32>,
    /// Priorities in the high half, and nodes in the low.
    queue: BinaryHeap<Reverse<u64>>,
    holding: Vec<NodeId>,
}

const OPEN: NodeLabel = NodeLabel { priority: UNREACHED, cost: UNREACHED, rule: 0, repetitions: 0 };
const HOLDS: NodeLabel = NodeLabel { priority: 0, cost: 0, rule: 0, repetitions: 0 };

impl<'a> SubgoalExploration<'a> {
    pub fn new(space: &mut GroundStates<'a>, pace: Option<TimeWeight>) -> Result<Self, Stop> {
        let graph = space.subgoal_graph()?;
        Ok(Self {
            graph,
            labels: space.scratch(graph.node_count(), OPEN)?,
            times: space.scratch(pace.map_or(0, |_| graph.node_count()), Time::ZERO)?,
            pace,
            weights: Vec::new(),
            is_exhaustive: false,
            missing: space.scratch(graph.rules.len(), 0)?,
            queue: BinaryHeap::new(),
            holding: Vec::new(),
        })
    }

    #[inline]
    pub(super) fn weight(&self, rule: RuleId) -> u32 {
        match self.graph.rules[rule as usize] {
            Rule::Action(action) => self.weights.get(action.index()).copied().unwrap_or(1),
            Rule::Free | Rule::Repeat { .. } => 0,
        }
    }

    /// When the relaxed plan would be done.
    pub fn goal_time(&self) -> Time {
        self.times.get(self.graph.goal as usize).copied().unwrap_or_default()
    }

    /// Dijkstra's algorithm, as far as the goal. Says whether that can be reached.
    pub fn run(&mut self, space: &mut GroundStates<'a>, state: &State) -> Result<bool, Stop> {
        let (graph, ground) = (self.graph, &*space.task.ground);
        let timeline = space.scheduler.as_ref().map(|it| &it.timeline).zip(self.pace);
        let clock = timeline.map(|(it, TimeWeight(pace))| {
            (it, f64::from(STEP) * pace / it.footprints.typical_duration.0 as f64)
        });
        self.labels.fill(OPEN);
        self.times.fill(Time::ZERO);
        self.missing.copy_from_slice(&graph.need_counts);
        self.queue.clear();
        self.holding.clear();
        graph.for_each_holding(ground, state, |node| self.holding.push(node));
        self.holding.iter().for_each(|&node| self.labels[node as usize] = HOLDS);
        space.effort.spend(20 + self.labels.len() / 4 + self.missing.len() / 16)?;
        loop {
            let node = match self.holding.pop() {
                Some(node) => node,
                None => match self.queue.pop() {
                    None => return Ok(self.labels[graph.goal as usize].cost != UNREACHED),
                    Some(Reverse(entry))
                        if (entry >> 32) as u32 > self.labels[entry as u32 as usize].priority =>
                    {
                        continue;
                    }
                    Some(Reverse(entry))
                        if entry as NodeId == graph.goal && !self.is_exhaustive =>
                    {
                        return Ok(true);
                    }
                    Some(Reverse(entry)) => entry as NodeId,
                },
            };
            let users = graph.users.get(node as usize);
            let mut work = 6 + users.len() / 2;
            for &rule in users {
                self.missing[rule as usize] -= 1;
                if self.missing[rule as usize] == 0 {
                    work += self.fire(rule, space, state, clock);
                }
            }
            space.effort.spend(work)?;
        }
    }

    /// Returns the work that it took.
    #[inline]
    fn fire(
        &mut self,
        rule: RuleId,
        space: &GroundStates,
        state: &State,
        clock: Option<(&Timeline, f64)>,
    ) -> usize {
        let graph = self.graph;
        let (needs, gives) = (graph.needs.get(rule as usize), graph.gives.get(rule as usize));
        let kind = graph.rules[rule as usize];
        let mut cost = needs.iter().fold(self.weight(rule), |sum, &need| {
            (sum + self.labels[need as usize].cost).min(MOST_COST)
        });
        let ready =
            || needs.iter().map(|&need| self.times[need as usize]).max().unwrap_or_default();
        let mut time = clock.map(|_| ready()).unwrap_or_default();
        let priority = |cost: u32, time: Time| {
            let delay = clock.map_or(0, |(_, scale)| (time.0 as f64 * scale) as u32);
            (STEP * cost).saturating_add(delay).min(UNREACHED - 1)
        };
        let least = priority(cost, time);
        if gives.iter().all(|&node| self.labels[node as usize].priority <= least) {
            return 3;
        }
        let mut repetitions = 1;
        match (kind, clock) {
            (Rule::Repeat { .. }, _) => {
                let Some(count) = graph.repetitions(rule, &space.task.ground, state) else {
                    return 6;
                };
                let weight = self.weight(self.labels[needs[needs.len() - 1] as usize].rule);
                (repetitions, cost) =
                    (count, (count - 1).saturating_mul(weight).saturating_add(cost).min(MOST_COST));
            }
            (Rule::Action(action), Some((timeline, _))) => {
                let Some(done) = timeline.estimate(action, time) else { return 16 };
                time = time.max(done);
            }
            _ => {}
        }
        let (priority, mut work) = (priority(cost, time), if clock.is_some() { 18 } else { 6 });
        for &node in gives {
            if priority < self.labels[node as usize].priority {
                self.labels[node as usize] = NodeLabel { priority, cost, rule, repetitions };
                self.times.get_mut(node as usize).into_iter().for_each(|it| *it = time);
                self.queue.push(Reverse(u64::from(priority) << 32 | u64::from(node)));
                work += 8;
            }
        }
        work
    }
}
