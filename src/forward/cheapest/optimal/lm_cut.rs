//! The LM-cut heuristic (Helmert and Domshlak, 2009), which never overestimates.
//!
//! It finds sets of actions of which every plan needs one, and shares the actions' costs out among
//! them. A state starts with the landmarks of its parent that the step between them is not in
//! (Pommerening and Helmert, 2013), so that mostly only one or two are left to find. A cut has all
//! the rules that enter the goal zone, which spares a search forward from the state (Lauer and
//! Fickert, 2020).

use super::landmark_pool::LandmarkPool;
use crate::forward::cheapest::radix_heap::RadixHeap;
use crate::forward::cheapest::relaxation::RelaxedRules;
use crate::forward::cheapest::task::CostedTask;
use crate::forward::ground::GroundStates;
use crate::forward::space::{Effort, State, StateSpace};
use crate::limits::Stop;

const UNREACHED: u32 = u32::MAX;

/// No action costs more here, so that sums along long chains fit.
const MOST_COST: u64 = 1 << 22;

#[derive(Clone, Copy)]
struct RuleState {
    /// What is left of its cost.
    cost: u32,
    missing: u32,
    /// Its dearest need, once none is missing.
    supporter: u32,
}

pub(super) struct LmCut<'a> {
    graph: &'a RelaxedRules,
    /// The task's units in one of its own. Costs are rounded down to these.
    pub unit: u64,
    pub pool: LandmarkPool,
    /// By rule, before anything is reached or paid.
    fresh: Vec<RuleState>,
    rules: Vec<RuleState>,
    /// By node: h^max.
    costs: Vec<u32>,
    heap: RadixHeap,
    /// The nodes from which the goal costs nothing more, as a list and as a set.
    zone: Vec<u32>,
    is_in_zone: Vec<bool>,
    cut: Vec<u32>,
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

impl<'a> LmCut<'a> {
    pub fn new(task: &'a CostedTask, space: &mut GroundStates) -> Result<Self, Stop> {
        let graph = task.rules(space.effort())?;
        space.effort().spend(8 * graph.rule_count())?;
        let divisor =
            task.costs().iter().fold(0, |all, &it| greatest_common_divisor(it, all)).max(1);
        let unit = divisor * (task.range[1] / divisor).div_ceil(MOST_COST).max(1);
        let blank = RuleState { cost: 0, missing: 0, supporter: UNREACHED };
        let mut fresh = space.scratch(graph.rule_count(), blank)?;
        for (rule, state) in fresh.iter_mut().enumerate() {
            state.cost = task.costs().get(rule).map_or(0, |cost| (cost / unit) as u32);
            state.missing = graph.needs.get(rule).len() as u32;
        }
        Ok(Self {
            graph,
            unit,
            pool: LandmarkPool::new(space.effort().budget()),
            fresh,
            rules: space.scratch(graph.rule_count(), blank)?,
            costs: space.scratch(graph.node_count(), UNREACHED)?,
            heap: RadixHeap::new(),
            zone: Vec::new(),
            is_in_zone: space.scratch(graph.node_count(), false)?,
            cut: Vec::new(),
        })
    }

    /// Begins with a state, and some of its landmarks. Returns what those cost, or `None` for a
    /// dead end.
    pub fn begin(
        &mut self,
        state: &State,
        landmarks: &[u32],
        effort: &mut Effort,
    ) -> Result<Option<u64>, Stop> {
        self.rules.copy_from_slice(&self.fresh);
        let (mut sum, mut work) = (0, (self.rules.len() + self.costs.len()) / 8);
        for &landmark in landmarks {
            let (actions, cost) = self.pool.get(landmark);
            actions.iter().for_each(|&action| self.rules[action as usize].cost -= cost);
            sum += u64::from(cost) * self.unit;
            work += 2 + actions.len() / 3;
        }
        self.costs.fill(UNREACHED);
        self.heap.clear();
        for node in state.ones().chain([self.graph.truth as usize]) {
            self.costs[node] = 0;
            self.heap.push(0, node as u32);
        }
        while let Some((cost, node)) = self.heap.pop() {
            if cost == self.costs[node as usize] {
                let users = self.graph.users.get(node as usize);
                work += 5 + users.len() / 2;
                for &rule in users {
                    let state = &mut self.rules[rule as usize];
                    state.missing -= 1;
                    if state.missing == 0 {
                        state.supporter = node;
                        self.fire(rule, cost);
                        work += 2;
                    }
                }
            }
        }
        effort.spend(work)?;
        Ok((self.costs[self.graph.goal as usize] != UNREACHED).then_some(sum))
    }

    #[inline]
    fn fire(&mut self, rule: u32, needs_cost: u32) {
        let cost = needs_cost.saturating_add(self.rules[rule as usize].cost).min(UNREACHED - 1);
        for &node in self.graph.gives.get(rule as usize) {
            if cost < self.costs[node as usize] {
                self.costs[node as usize] = cost;
                self.heap.push(cost, node);
            }
        }
    }

    /// One more landmark and what it costs, unless the goal has become free.
    pub fn next_landmark(&mut self, effort: &mut Effort) -> Result<Option<(u32, u64)>, Stop> {
        if self.costs[self.graph.goal as usize] == 0 {
            return Ok(None);
        }
        effort.spend(self.find_cut())?;
        let costs = self.cut.iter().map(|&rule| self.rules[rule as usize].cost);
        let cost = costs.min().expect("a goal that is not free has a rule that costs something");
        self.cut.iter().for_each(|&rule| self.rules[rule as usize].cost -= cost);
        effort.spend(self.update())?;
        Ok(Some((self.pool.intern(&self.cut, cost)?, u64::from(cost) * self.unit)))
    }

    /// Returns its work.
    fn find_cut(&mut self) -> usize {
        let Self { graph, rules, zone, is_in_zone, cut, .. } = self;
        cut.clear();
        zone.push(graph.goal);
        is_in_zone[graph.goal as usize] = true;
        let (mut done, mut work) = (0, 10);
        while let Some(&node) = zone.get(done) {
            done += 1;
            work += 3 + graph.givers.get(node as usize).len();
            for &rule in graph.givers.get(node as usize) {
                match rules[rule as usize] {
                    RuleState { missing: 1.., .. } => {}
                    RuleState { cost: 1.., .. } => cut.push(rule),
                    RuleState { supporter, .. } => {
                        let is_new = !std::mem::replace(&mut is_in_zone[supporter as usize], true);
                        zone.extend(is_new.then_some(supporter));
                    }
                }
            }
        }
        // A rule that needs a node of the zone cannot be the first to enter it.
        cut.retain(|&rule| {
            !graph.needs.get(rule as usize).iter().any(|&it| is_in_zone[it as usize])
        });
        cut.sort_unstable();
        cut.dedup();
        zone.drain(..).for_each(|node| is_in_zone[node as usize] = false);
        work + 8 * cut.len()
    }

    /// Brings h^max up to date after the rules of the cut have become cheaper. Returns its work.
    fn update(&mut self) -> usize {
        self.heap.clear();
        for place in 0..self.cut.len() {
            self.support_anew(self.cut[place]);
        }
        let mut work = 0;
        while let Some((cost, node)) = self.heap.pop() {
            if cost == self.costs[node as usize] {
                let users = self.graph.users.get(node as usize);
                work += 5 + users.len() / 2;
                for &rule in users {
                    if self.rules[rule as usize].supporter == node {
                        work += 3 + self.support_anew(rule) / 2;
                    }
                }
            }
        }
        work
    }

    /// Returns the number of the rule's needs.
    #[inline]
    fn support_anew(&mut self, rule: u32) -> usize {
        let (needs, mut dearest) =
            (self.graph.needs.get(rule as usize), self.rules[rule as usize].supporter);
        for &need in needs {
            if self.costs[need as usize] > self.costs[dearest as usize] {
                dearest = need;
            }
        }
        self.rules[rule as usize].supporter = dearest;
        self.fire(rule, self.costs[dearest as usize]);
        needs.len()
    }
}
