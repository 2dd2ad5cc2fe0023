//! The part of a task that can matter to one window, and the FF heuristic on that part.
//!
//! It has the rules that can be reached from the window's start for no more than its old cost, and
//! that lead to what it must give. That is mostly a small part, so a state is quick to evaluate.

use crate::forward::cheapest::radix_heap::RadixHeap;
use crate::forward::cheapest::relaxation::{RelaxedRules, inverted};
use crate::forward::cheapest::task::CostedTask;
use crate::forward::cheapest::weighted::{Distance, Guide, Visit, weight_of};
use crate::forward::cheapest::worker::GroundWorker;
use crate::forward::space::{State, StateSpace};
use crate::ground::{ActionId, Lists};
use crate::limits::Stop;
use fixedbitset::FixedBitSet;

const NONE: u32 = u32::MAX;

/// Which actions may fill a window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Freedom {
    Full,
    /// Those that undo nothing which holds all through the window and is needed after it.
    KeepingLinks,
    /// Those of them that name only objects which the window's old steps do.
    OwnObjects,
}

/// What is left of a plan when the steps of a window are taken out.
pub(super) struct Gap<'a> {
    pub start: &'a State,
    pub goal: State,
    /// The part of the goal that held all through the window.
    pub links: State,
    pub old: &'a [ActionId],
    pub mean_cost: f64,
}

/// A rule while the graph is explored.
#[derive(Clone, Copy)]
struct Tally {
    missing: u32,
    cost: u32,
}

pub(super) struct Subtask<'t> {
    task: &'t CostedTask,
    goal: State,
    is_allowed: FixedBitSet,
    /// Nodes and rules are numbered anew. Node 0 always holds.
    needs: Lists<u32>,
    gives: Lists<u32>,
    users: Lists<u32>,
    /// By node and by rule: its number in the whole task.
    nodes: Vec<u32>,
    rules: Vec<u32>,
    /// The nodes of the goal, which follow node 0.
    goals: u32,
    /// By rule, before anything is reached.
    fresh: Vec<Tally>,

    tallies: Vec<Tally>,
    /// By node: its additive cost, and the rule that gave it that.
    reached: Vec<(u32, u32)>,
    heap: RadixHeap,
    is_in_plan: FixedBitSet,
    stack: Vec<u32>,
}

/// The rules that can fire within the old cost of a window, by h^max.
fn reachable_rules(
    gap: &Gap,
    freedom: Freedom,
    all: &RelaxedRules,
    worker: &mut GroundWorker,
    task: &CostedTask,
) -> Result<FixedBitSet, Stop> {
    let (ground, mut objects) = (&task.ground, FixedBitSet::new());
    let named = gap.old.iter().flat_map(|&action| ground.action(action).args);
    named.for_each(|object| objects.grow_and_insert(object.index()));
    let is_allowed = |action: ActionId| {
        let action = ground.action(action);
        (freedom == Freedom::Full
            || !action.deletes.iter().any(|it| gap.links.contains(it.index())))
            && (freedom != Freedom::OwnObjects
                || action.args.iter().all(|it| objects.contains(it.index())))
    };
    // Costs are rounded down, so that the bound fits the heap.
    let bound = task.cost_of(gap.old);
    let shift = (u64::BITS - bound.leading_zeros()).saturating_sub(30);
    let mut met = worker.space.scratch(all.rule_count(), 0_u32)?;
    let mut costs = worker.space.scratch(all.node_count(), NONE)?;
    let (mut fired, mut heap) = (FixedBitSet::with_capacity(all.rule_count()), RadixHeap::new());
    for node in gap.start.ones().chain([all.truth as usize]) {
        costs[node] = 0;
        heap.push(0, node as u32);
    }
    worker.spend((met.len() + costs.len()) / 16)?;
    while let Some((cost, node)) = heap.pop() {
        let users = if cost == costs[node as usize] { all.users.get(node as usize) } else { &[] };
        let mut work = 8 + users.len();
        for rule in users.iter().map(|&rule| rule as usize) {
            met[rule] += 1;
            if met[rule] as usize == all.needs.get(rule).len() {
                work += 8;
                let own = task.costs().get(rule).copied();
                let cost = u64::from(cost).saturating_add(own.unwrap_or(0) >> shift);
                if cost <= bound >> shift && (own.is_none() || is_allowed(rule.into())) {
                    fired.insert(rule);
                    for &given in all.gives.get(rule) {
                        if (cost as u32) < costs[given as usize] {
                            costs[given as usize] = cost as u32;
                            heap.push(cost as u32, given);
                        }
                    }
                }
            }
        }
        worker.spend(work)?;
    }
    Ok(fired)
}

impl<'t> Subtask<'t> {
    pub fn new(
        gap: Gap,
        freedom: Freedom,
        worker: &mut GroundWorker,
        task: &'t CostedTask,
    ) -> Result<Self, Stop> {
        let (all, ground) = (task.rules(worker.space.effort())?, &task.ground);
        let mut unused = reachable_rules(&gap, freedom, all, worker, task)?;
        let mut numbers = worker.space.scratch(all.node_count(), NONE)?;
        numbers[all.truth as usize] = 0;
        if freedom != Freedom::Full && !ground.has_conditional_deletes && ground.axioms().is_empty()
        {
            gap.links.ones().for_each(|link| numbers[link] = 0);
        }
        let fired = unused.count_ones(..);
        if fired > 1 << 12 {
            let edges = all.needs.items().len() + all.gives.items().len();
            worker.budget().room_for(fired * (48 + 16 * edges / all.rule_count()))?;
        }

        // Backward from the goal.
        let (mut nodes, mut rules, mut needs) = (vec![all.truth], Vec::new(), Lists::default());
        let mut number = |node: u32, nodes: &mut Vec<u32>| {
            if numbers[node as usize] == NONE {
                numbers[node as usize] = nodes.len() as u32;
                nodes.push(node);
            }
            numbers[node as usize]
        };
        gap.goal.ones().for_each(|goal| _ = number(goal as u32, &mut nodes));
        let (goals, mut done, mut own) = (nodes.len() as u32 - 1, 1, Vec::new());
        while let Some(&node) = nodes.get(done) {
            done += 1;
            let (givers, before) = (all.givers.get(node as usize), needs.items().len());
            for &rule in givers {
                if unused.contains(rule as usize) {
                    unused.remove(rule as usize);
                    rules.push(rule);
                    own.extend(
                        all.needs.get(rule as usize).iter().map(|&it| number(it, &mut nodes)),
                    );
                    own.retain(|&need| need != 0);
                    own.extend(own.is_empty().then_some(0));
                    needs.push(own.drain(..));
                }
            }
            worker.spend(4 + givers.len() / 2 + 5 * (needs.items().len() - before))?;
        }
        let (mut gives, mut fresh) = (Lists::default(), Vec::with_capacity(rules.len()));
        let mut is_allowed = FixedBitSet::with_capacity(all.rule_count());
        for (place, rule) in rules.iter().map(|&rule| rule as usize).enumerate() {
            let given = all.gives.get(rule).iter().map(|&node| numbers[node as usize]);
            gives.push(given.filter(|&node| node != NONE));
            is_allowed.insert(rule);
            // A little noise makes each search of a window take other ways among equals.
            let noisy = |&cost| weight_of(cost, gap.mean_cost) + worker.random.u32(..2);
            let cost = task.costs().get(rule).map_or(0, noisy);
            fresh.push(Tally { missing: needs.get(place).len() as u32, cost });
            worker.spend(20 + 2 * all.gives.get(rule).len())?;
        }
        Ok(Self {
            task,
            goal: gap.goal,
            is_allowed,
            users: inverted(&needs, nodes.len()),
            tallies: fresh.clone(),
            reached: vec![(NONE, NONE); nodes.len()],
            heap: RadixHeap::new(),
            is_in_plan: FixedBitSet::with_capacity(rules.len()),
            stack: Vec::new(),
            needs,
            gives,
            nodes,
            rules,
            goals,
            fresh,
        })
    }

    /// Finds additive costs as far as the goals. Returns whether it reached them, and its work.
    fn explore(&mut self, state: &State) -> (bool, usize) {
        /// Costs stop growing here, so that a sum of two fits.
        const MOST_COST: u32 = 1 << 30;
        let Self { tallies, reached, heap, .. } = self;
        tallies.copy_from_slice(&self.fresh);
        heap.clear();
        for (node, &old) in self.nodes.iter().enumerate() {
            let holds = node == 0 || state.contains(old as usize);
            reached[node] = (if holds { 0 } else { NONE }, NONE);
            if holds {
                heap.push(0, node as u32);
            }
        }
        let (mut left, mut work) = (self.goals + 1, reached.len() + tallies.len() / 8);
        while let Some((cost, node)) = heap.pop() {
            if cost != reached[node as usize].0 {
                continue;
            }
            left -= u32::from(node <= self.goals);
            if left == 0 {
                break;
            }
            let users = self.users.get(node as usize);
            work += 6 + users.len() / 2;
            for &rule in users {
                let tally = &mut tallies[rule as usize];
                tally.cost = (tally.cost + cost).min(MOST_COST);
                tally.missing -= 1;
                if tally.missing == 0 {
                    work += 2;
                    for &given in self.gives.get(rule as usize) {
                        if tally.cost < reached[given as usize].0 {
                            reached[given as usize] = (tally.cost, rule);
                            heap.push(tally.cost, given);
                        }
                    }
                }
            }
        }
        (left == 0, work)
    }
}

impl<'a> Guide<'a> for Subtask<'_> {
    fn is_goal(&self, state: &State, _: &mut GroundWorker<'a>) -> Result<bool, Stop> {
        Ok(self.goal.is_subset(state))
    }

    fn evaluate(
        &mut self,
        visit: Visit,
        worker: &mut GroundWorker<'a>,
    ) -> Result<Option<Distance>, Stop> {
        let (is_reached, work) = self.explore(visit.state);
        worker.spend(work)?;
        if !is_reached {
            return Ok(None);
        }
        let (mut cost, mut steps) = (0_u64, 0);
        self.is_in_plan.clear();
        self.stack.clear();
        self.stack.extend(1..=self.goals);
        while let Some(node) = self.stack.pop() {
            let rule = self.reached[node as usize].1;
            if rule == NONE || self.is_in_plan.put(rule as usize) {
                continue;
            }
            self.stack.extend(self.needs.get(rule as usize));
            let action = ActionId(self.rules[rule as usize]);
            if let Some(&own) = self.task.costs().get(action.index()) {
                (cost, steps) = (cost.saturating_add(own), steps + 1);
                visit
                    .preferred
                    .extend(worker.space.is_applicable(action, visit.state)?.then_some(action));
            }
        }
        Ok(Some(Distance { cost: cost as f32, steps, landmarks: 0 }))
    }

    fn allows(&self, action: ActionId) -> bool {
        self.is_allowed.contains(action.index())
    }
}
