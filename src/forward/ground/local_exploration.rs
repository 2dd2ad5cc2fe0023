//! Additive costs for one goal, from only the part of the graph that can matter to it.
//!
//! That part is found backward from the goal, and ends at the literals that hold. The cost is the
//! same as a whole [`Exploration`](super::Exploration) would give.

use super::GroundStates;
use super::and_or::{Counter, NodeId};
use super::cost_queue::CostQueue;
use super::relaxed_graph::Achiever;
use super::supporters::{Supporters, UNREACHED};
use crate::forward::space::State;
use crate::ground::ConditionId;
use crate::limits::Stop;

const NONE: u32 = u32::MAX;

pub(in crate::forward) struct LocalExploration<'a> {
    supporters: Supporters<'a>,
    /// The nodes of the part, in the order that they were found.
    nodes: Vec<NodeId>,
    /// By node: whether it is in the part, and the last entry of `uses` that is about it.
    is_met: Vec<bool>,
    last_use: Vec<u32>,
    ways: Vec<LocalRule>,
    uses: Vec<Use>,
    queue: CostQueue,
    layer: Vec<NodeId>,
}

/// A rule, as far as it gives one node.
#[derive(Clone, Copy)]
struct LocalRule {
    counter: Counter,
    node: NodeId,
    achiever: Achiever,
}

/// A link in the list of the ways that need one node.
#[derive(Clone, Copy)]
struct Use {
    way: u32,
    previous: u32,
}

impl<'a> LocalExploration<'a> {
    pub fn new(space: &GroundStates<'a>) -> Result<Self, Stop> {
        let count = space.task.graph.rules.node_count();
        let (is_met, last_use) = (space.scratch(count, false)?, space.scratch(count, NONE)?);
        let (nodes, ways, uses, queue, layer) = Default::default();
        Ok(Self {
            supporters: Supporters::new(space, None)?,
            nodes,
            is_met,
            last_use,
            ways,
            uses,
            queue,
            layer,
        })
    }

    /// `None` if the goal cannot be reached.
    pub fn run(
        &mut self,
        space: &mut GroundStates,
        state: &State,
        goal: ConditionId,
    ) -> Result<Option<&Supporters<'a>>, Stop> {
        self.gather(space, state, goal.0)?;
        let mut cost = 0;
        while let Some(next) = self.queue.pop_cheapest(cost, &mut self.layer) {
            cost = next;
            if self.supporters.costs[goal.index()] <= cost {
                return Ok(Some(&self.supporters));
            }
            for place in 0..self.layer.len() {
                let node = self.layer[place] as usize;
                // Taking its list leaves nothing to do if the node is in the queue again.
                let mut next_use = std::mem::replace(&mut self.last_use[node], NONE);
                while let Some(&Use { way, previous }) = self.uses.get(next_use as usize) {
                    self.ways[way as usize].counter.reach(cost);
                    self.offer(self.ways[way as usize]);
                    next_use = previous;
                }
            }
        }
        Ok(None)
    }

    /// Finds the part, and queues what needs only literals that hold.
    fn gather(
        &mut self,
        space: &mut GroundStates,
        state: &State,
        goal: NodeId,
    ) -> Result<(), Stop> {
        let graph = &space.task.graph;
        for node in self.nodes.drain(..).map(|node| node as usize) {
            (self.is_met[node], self.last_use[node]) = (false, NONE);
        }
        self.ways.clear();
        self.uses.clear();
        self.queue.clear();
        self.meet(goal);
        let mut done = 0;
        while let Some(&node) = self.nodes.get(done) {
            done += 1;
            for &achiever in graph.achievers.get(node as usize) {
                let needs = graph.rules.needs.get(achiever.rule as usize);
                space.effort.spend(10 + 4 * needs.len())?;
                space.effort.budget().reserve(&mut self.ways, 1)?;
                space.effort.budget().reserve(&mut self.uses, needs.len())?;
                let mut way = LocalRule {
                    counter: graph.rules.counters[achiever.rule as usize],
                    node,
                    achiever,
                };
                for &need in needs {
                    let is_literal = space.task.ground.is_literal(ConditionId(need));
                    if need == graph.truth || is_literal && state.contains(need as usize) {
                        self.supporters.costs[need as usize] = 0;
                        way.counter.reach(0);
                    } else {
                        self.meet(need);
                        let previous = std::mem::replace(
                            &mut self.last_use[need as usize],
                            self.uses.len() as u32,
                        );
                        self.uses.push(Use { way: self.ways.len() as u32, previous });
                    }
                }
                self.ways.push(way);
                self.offer(way);
            }
        }
        Ok(())
    }

    #[inline]
    fn meet(&mut self, node: NodeId) {
        if !std::mem::replace(&mut self.is_met[node as usize], true) {
            self.supporters.costs[node as usize] = UNREACHED;
            self.nodes.push(node);
        }
    }

    #[inline]
    fn offer(&mut self, LocalRule { counter, node, achiever }: LocalRule) {
        if counter.is_complete() && counter.cost() < self.supporters.costs[node as usize] {
            self.supporters.costs[node as usize] = counter.cost();
            self.supporters.reached_by[node as usize] = (achiever.rule, achiever.action.0);
            self.queue.push(counter.cost(), node);
        }
    }
}
