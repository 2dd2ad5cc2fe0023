//! A plan that ignores deletes, read backward from the goals along their cheapest achievers.

use super::GroundStates;
use super::and_or::NodeId;
use super::relaxed_graph::{Achiever, NO_ACTION};
use super::supporters::Supporters;
use crate::forward::space::State;
use crate::ground::{ActionId, ConditionId};
use crate::limits::Stop;
use fixedbitset::FixedBitSet;

/// A literal that the plan needs, and the action that gives it.
#[derive(Clone, Copy)]
pub(super) struct Subgoal {
    pub literal: NodeId,
    pub cost: u32,
    pub achiever: Achiever,
}

pub(in crate::forward) struct RelaxedPlan {
    pub(super) subgoals: Vec<Subgoal>,
    /// The nodes that it needs, as a list and as a set.
    nodes: Vec<NodeId>,
    is_needed: Vec<bool>,
    /// Empty between calls.
    actions: FixedBitSet,
}

impl RelaxedPlan {
    pub fn new(space: &GroundStates) -> Result<Self, Stop> {
        Ok(Self {
            subgoals: Vec::new(),
            nodes: Vec::new(),
            is_needed: space.scratch(space.task.graph.rules.node_count(), false)?,
            actions: FixedBitSet::with_capacity(space.task.ground.action_count()),
        })
    }

    /// Becomes the plan for some goals that have been reached. Returns the number of its actions.
    pub fn extract(
        &mut self,
        space: &mut GroundStates,
        goals: &[ConditionId],
        supporters: &Supporters,
    ) -> Result<u32, Stop> {
        let Self { subgoals, nodes, is_needed, actions } = self;
        subgoals.clear();
        nodes.drain(..).for_each(|node| is_needed[node as usize] = false);
        let mut need = |node: NodeId, nodes: &mut Vec<NodeId>| {
            if supporters.costs[node as usize] > 0
                && !std::mem::replace(&mut is_needed[node as usize], true)
            {
                nodes.push(node);
            }
        };
        goals.iter().for_each(|goal| need(goal.0, nodes));
        let (mut done, mut length) = (0, 0);
        while let Some(&node) = nodes.get(done) {
            done += 1;
            let achiever = supporters.achiever(node);
            space
                .task
                .graph
                .rules
                .needs
                .get(achiever.rule as usize)
                .iter()
                .for_each(|&it| need(it, nodes));
            if achiever.action != NO_ACTION {
                subgoals.push(Subgoal {
                    literal: node,
                    cost: supporters.costs[node as usize],
                    achiever,
                });
                length += u32::from(!actions.put(achiever.action.index()));
            }
        }
        subgoals.iter().for_each(|it| actions.remove(it.achiever.action.index()));
        space.effort.spend(goals.len() / 2 + 6 * nodes.len())?;
        Ok(length)
    }

    /// Adds those of its actions that give a subgoal at once.
    pub fn add_preferred(
        &mut self,
        space: &GroundStates,
        state: &State,
        preferred: &mut Vec<ActionId>,
    ) {
        let (ground, first) = (&space.task.ground, preferred.len());
        for action in self.subgoals.iter().filter(|it| it.cost == 1).map(|it| it.achiever.action) {
            // The negation of a recursive axiom may cost nothing and still be false.
            let is_applicable = ground.axioms().is_empty()
                || ground.holds(ground.action(action).precondition, state);
            if is_applicable && !self.actions.put(action.index()) {
                preferred.push(action);
            }
        }
        preferred[first..].iter().for_each(|action| self.actions.remove(action.index()));
    }

    /// Puts its actions in place of those of a list, each once.
    pub fn list_actions(&mut self, list: &mut Vec<ActionId>) {
        list.clear();
        let actions = self.subgoals.iter().map(|it| it.achiever.action);
        list.extend(actions.filter(|action| !self.actions.put(action.index())));
        list.iter().for_each(|action| self.actions.remove(action.index()));
    }

    /// The literals that its actions are there for, cheapest first.
    pub fn subgoals(&mut self) -> impl Iterator<Item = u32> {
        self.subgoals.sort_by_key(|it| it.cost);
        self.subgoals.iter().map(|it| it.literal)
    }
}
