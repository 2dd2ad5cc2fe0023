//! A relaxed plan in which each action counts as often as its neediest comparison repeats it
//! (Scala, Saetti, Serina and Gerevini, 2020).

use super::SubgoalExploration;
use super::balance::supplies;
use super::graph::{NodeId, Rule, RuleId};
use crate::forward::ground::GroundStates;
use crate::forward::space::{State, StateSpace, Trajectory};
use crate::ground::ActionId;
use crate::limits::Stop;

/// What is added to a plan may use something up in its turn, so balancing is done so many times.
const BALANCING_ROUNDS: usize = 3;

/// Looking ahead stops after so many steps, so that a path takes little memory.
const MOST_STEPS: usize = 20_000;

/// A node that the plan needs, and the rule of the action that gives it.
#[derive(Clone, Copy)]
struct Subgoal {
    node: NodeId,
    rule: RuleId,
    action: ActionId,
    repetitions: u32,
}

pub(in crate::forward) struct SubgoalPlan {
    subgoals: Vec<Subgoal>,
    /// The nodes that it needs, as a list and as a set.
    nodes: Vec<NodeId>,
    is_needed: Vec<bool>,
    /// By action: how often the plan has it. All zero between calls.
    counts: Vec<u32>,
}

impl SubgoalPlan {
    pub fn new(space: &GroundStates, exploration: &SubgoalExploration) -> Result<Self, Stop> {
        Ok(Self {
            subgoals: Vec::new(),
            nodes: Vec::new(),
            is_needed: space.scratch(exploration.graph.node_count(), false)?,
            counts: space.scratch(space.task.ground.action_count(), 0)?,
        })
    }

    /// Becomes the plan for the goal, which has been reached. Returns its cost, and adds those of
    /// its actions that can be applied to `preferred`.
    pub fn extract(
        &mut self,
        space: &mut GroundStates,
        (exploration, state): (&SubgoalExploration, &State),
        preferred: &mut Vec<ActionId>,
    ) -> Result<u32, Stop> {
        let (graph, labels, ground) = (exploration.graph, &exploration.labels, &space.task.ground);
        self.subgoals.clear();
        self.nodes.drain(..).for_each(|node| self.is_needed[node as usize] = false);
        self.nodes.push(graph.goal);
        self.add_achievers(exploration, 0);
        let mut shortfall = 0;
        for _ in 0..if exploration.is_exhaustive { BALANCING_ROUNDS } else { 0 } {
            let steps = self.subgoals.iter().map(|it| (it.action, it.repetitions));
            let (done, before) = (self.nodes.len(), self.subgoals.len());
            space.effort.spend(30 * before + ground.numbers.fluent_count())?;
            shortfall = 0;
            for supply in supplies(steps, exploration, ground, state) {
                let Some(group) = supply.group else {
                    shortfall += supply.repetitions;
                    continue;
                };
                let rule = labels[group as usize].rule;
                let Rule::Action(action) = graph.rules[rule as usize] else {
                    unreachable!("only actions give groups")
                };
                self.subgoals.push(Subgoal {
                    node: group,
                    rule,
                    action,
                    repetitions: supply.repetitions,
                });
                self.need(group, exploration);
            }
            if self.subgoals.len() == before {
                break;
            }
            self.add_achievers(exploration, done);
        }
        self.subgoals.sort_by_key(|it| (labels[it.node as usize].priority, it.node));
        for it in &self.subgoals {
            let count = &mut self.counts[it.action.index()];
            if *count == 0 && ground.holds(ground.action(it.action).precondition, state) {
                preferred.push(it.action);
            }
            *count = it.repetitions.max(*count);
        }
        let counts = self.subgoals.iter().map(|it| {
            std::mem::take(&mut self.counts[it.action.index()])
                .saturating_mul(exploration.weight(it.rule))
        });
        let length = counts.fold(shortfall, u32::saturating_add);
        space.effort.spend(14 * self.nodes.len()).map(|()| length)
    }

    #[inline]
    fn need(&mut self, node: NodeId, exploration: &SubgoalExploration) {
        if exploration.labels[node as usize].cost > 0
            && !std::mem::replace(&mut self.is_needed[node as usize], true)
        {
            self.nodes.push(node);
        }
    }

    /// Adds the cheapest achiever of each needed node but the first `done`, and what that needs.
    fn add_achievers(&mut self, exploration: &SubgoalExploration, mut done: usize) {
        let (graph, labels) = (exploration.graph, &exploration.labels);
        while let Some(&node) = self.nodes.get(done) {
            done += 1;
            let (label, mut rule) = (labels[node as usize], labels[node as usize].rule);
            let needs = graph.needs.get(rule as usize);
            needs.iter().for_each(|&need| self.need(need, exploration));
            if let (Rule::Repeat { .. }, Some(&group)) = (graph.rules[rule as usize], needs.last())
            {
                rule = labels[group as usize].rule;
            }
            if let (Rule::Action(action), false) =
                (graph.rules[rule as usize], graph.is_group(node))
            {
                self.subgoals.push(Subgoal { node, rule, action, repetitions: label.repetitions });
            }
        }
    }

    /// Takes every step of the plan that can be taken, cheapest first, as in Vidal's lookahead. When
    /// none can, another action stands in for one of them. The plan is used up.
    pub fn follow(
        &mut self,
        exploration: &SubgoalExploration,
        space: &mut GroundStates,
        path: &mut Trajectory,
    ) -> Result<(), Stop> {
        let (graph, ground) = (exploration.graph, &*space.task.ground);
        let works = |rule: RuleId, state: &State| {
            graph.needs.get(rule as usize).iter().all(|&it| graph.holds(it, ground, state))
        };
        loop {
            let (steps, mut kept) = (path.steps.len(), 0);
            space.effort.spend(6 * self.subgoals.len())?;
            for place in 0..self.subgoals.len() {
                let mut it = self.subgoals[place];
                while it.repetitions > 0 && !graph.holds(it.node, ground, &path.state) {
                    if path.steps.len() >= MOST_STEPS {
                        return Ok(());
                    }
                    if !works(it.rule, &path.state) {
                        self.subgoals[kept] = it;
                        kept += 1;
                        break;
                    }
                    path.take(it.action, space)?;
                    it.repetitions -= 1;
                }
            }
            self.subgoals.truncate(kept);
            if path.steps.len() > steps {
                continue;
            }
            let mut stand_ins = self.subgoals.iter().enumerate().flat_map(|(place, it)| {
                graph.achievers.get(it.node as usize).iter().map(move |&rule| (place, rule))
            });
            let mut work = 0;
            let found = stand_ins.find_map(|(place, rule)| match graph.rules[rule as usize] {
                Rule::Action(action) if works(rule, &path.state) => Some((place, action)),
                _ => {
                    work += 2;
                    None
                }
            });
            space.effort().spend(work)?;
            let Some((place, action)) = found else { return Ok(()) };
            self.subgoals.remove(place);
            path.take(action, space)?;
        }
    }
}
