//! Additive costs from a state. This is where a search with the FF heuristic spends its time.

use super::GroundStates;
use super::and_or::{AndOrGraph, Counter, NodeId, RuleId};
use super::cost_queue::CostQueue;
use super::factored_graph::FactoredGraph;
use super::supporters::{Supporters, UNREACHED};
use crate::forward::space::State;
use crate::limits::Stop;
use fixedbitset::FixedBitSet;

/// Factoring the graph takes about as long as this many runs, so it waits until they have been made.
const RUNS_BEFORE_FACTORING: u64 = 60;

pub(in crate::forward) struct Exploration<'a> {
    graph: &'a AndOrGraph,
    runs: u64,
    base: Base,
    supporters: Supporters<'a>,
    counters: Vec<Counter>,
    /// The rules that the nodes of one cost have completed. It has room for all, and one more.
    complete: Vec<RuleId>,
    queue: CostQueue,
    /// The nodes of the cost at hand.
    layer: Vec<NodeId>,
}

/// How things stand once the literals of a state are reached, and nothing else. One state differs
/// little from the last, so this is updated and not worked out again.
struct Base {
    state: State,
    costs: Vec<u32>,
    counters: Vec<Counter>,
    complete: FixedBitSet,
}

impl Base {
    fn set(&mut self, graph: &AndOrGraph, node: usize, holds: bool) -> usize {
        self.costs[node] = if holds { 0 } else { UNREACHED };
        let users = graph.users.get(node);
        for &rule in users {
            let counter = &mut self.counters[rule as usize];
            if holds {
                counter.reach(0)
            } else {
                counter.lose()
            }
            self.complete.set(rule as usize, counter.is_complete());
        }
        3 + users.len() / 2
    }
}

impl<'a> Exploration<'a> {
    pub fn new(space: &GroundStates<'a>) -> Result<Self, Stop> {
        Self::of(space, space.task.factored.get().and_then(Option::as_ref))
    }

    pub(super) fn of(
        space: &GroundStates<'a>,
        factored: Option<&'a FactoredGraph>,
    ) -> Result<Self, Stop> {
        let graph = factored.map_or(&space.task.graph.rules, |it| &it.rules);
        let rules = graph.counters.len();
        let mut base = Base {
            state: State::with_capacity(space.task.ground.literal_count()),
            costs: space.scratch(graph.node_count(), UNREACHED)?,
            counters: space.scratch(rules, Counter::default())?,
            complete: FixedBitSet::with_capacity(rules),
        };
        base.counters.copy_from_slice(&graph.counters);
        base.set(graph, space.task.graph.truth as usize, true);
        Ok(Self {
            graph,
            runs: 0,
            base,
            supporters: Supporters::new(space, factored)?,
            counters: space.scratch(rules, Counter::default())?,
            complete: space.scratch(rules + 1, 0)?,
            queue: CostQueue::default(),
            layer: Vec::new(),
        })
    }

    /// `None` if the goals cannot be reached.
    pub fn run(
        &mut self,
        space: &mut GroundStates<'a>,
        state: &State,
    ) -> Result<Option<&Supporters<'a>>, Stop> {
        self.runs += 1;
        let is_due = self.runs == RUNS_BEFORE_FACTORING || space.task.factored.get().is_some();
        if is_due
            && self.supporters.factored.is_none()
            && let Some(factored) = space.factored()?
        {
            *self = Self::of(space, Some(factored))?;
        }
        let (base, mut work) = (&mut self.base, state.as_slice().len());
        base.state.symmetric_difference_with(state);
        let changed = std::mem::take(&mut base.state);
        for literal in space.task.ground.literals_in(&changed) {
            work += base.set(self.graph, literal, state.contains(literal));
        }
        base.state = changed;
        base.state.clone_from(state);
        space.effort.spend(work + (base.counters.len() + base.costs.len()) / 24)?;
        Ok(self.reach_goals(space)?.then_some(&self.supporters))
    }

    /// Dijkstra's algorithm from the base, as far as the goals.
    ///
    /// All nodes of one cost are taken together, and rules are first collected and then fired. That
    /// keeps the inner loop free of branches that the processor cannot predict.
    fn reach_goals(&mut self, space: &mut GroundStates) -> Result<bool, Stop> {
        let Self { graph, base, supporters, counters, complete, queue, layer, .. } = self;
        let (costs, reached_by) = (&mut supporters.costs[..], &mut supporters.reached_by[..]);
        let (counters, complete) = (&mut counters[..], &mut complete[..]);
        counters.copy_from_slice(&base.counters);
        costs.copy_from_slice(&base.costs);
        queue.clear();
        let (mut cost, mut count) = (0, 0);
        for rule in base.complete.ones() {
            complete[count] = rule as RuleId;
            count += 1;
        }
        loop {
            let (mut effects, mut updates) = (0, 0);
            for &rule in &complete[..count] {
                let cost = counters[rule as usize].cost();
                let given = graph.effects.get(rule as usize);
                effects += given.len();
                for effect in given {
                    if cost < costs[effect.node as usize] {
                        costs[effect.node as usize] = cost;
                        reached_by[effect.node as usize] = (rule, effect.label);
                        queue.push(cost, effect.node);
                    }
                }
            }
            space.effort.spend(5 + count + effects / 2)?;
            if costs[space.task.graph.goal as usize] != UNREACHED {
                return Ok(true);
            }
            let Some(next) = queue.pop_cheapest(cost, layer) else { return Ok(false) };
            (cost, count) = (next, 0);
            // A node that has become cheaper since it was queued has had its turn.
            for &node in layer.iter().filter(|&&node| costs[node as usize] == cost) {
                let users = graph.users.get(node as usize);
                updates += users.len();
                for &rule in users {
                    let counter = &mut counters[rule as usize];
                    counter.reach(cost);
                    complete[count] = rule;
                    count += usize::from(counter.is_complete());
                }
            }
            space.effort.spend(4 * layer.len() + updates / 3)?;
        }
    }
}
