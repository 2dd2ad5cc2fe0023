//! Means-ends analysis, after Newell and Simon's GPS: to reach a condition, choose the action that
//! seems best for it, reach that action's precondition in the same way, and apply it.
//!
//! A relaxed plan moves a number towards all its targets at once, so following it mostly fails. This
//! takes one goal at a time, and chooses each action in the state that it has really come to.

use super::SubgoalExploration;
use super::exploration::UNREACHED;
use super::graph::{NodeId, Rule, RuleId, SubgoalGraph};
use crate::forward::ground::GroundStates;
use crate::forward::space::{State, StateSpace, Trajectory};
use crate::limits::Stop;

/// Conditions may wait for each other this deep.
const DEEPEST: usize = 60;

/// Reaching one need may undo another, so they are gone through up to so many times.
const PASSES: usize = 4;

/// It stops after so many steps.
const MOST_STEPS: usize = 2_000;

/// Stands for the cost of a node that the exploration did not come to.
const DISTANT: u64 = 1 << 26;

pub(in crate::forward) struct MeansEnds<'a, 'b> {
    graph: &'a SubgoalGraph,
    exploration: &'b SubgoalExploration<'a>,
    space: &'b mut GroundStates<'a>,
    path: &'b mut Trajectory,
    /// The nodes that are being reached, each for the one before.
    pending: Vec<NodeId>,
    /// The path as it was when it had last got somewhere: its steps, its added literals, its state.
    saved: Option<(usize, usize, State)>,
}

impl<'a, 'b> MeansEnds<'a, 'b> {
    /// Extends a path from the explored state, by the cheapest goals first, until one fails.
    pub fn pursue(
        exploration: &'b SubgoalExploration<'a>,
        space: &'b mut GroundStates<'a>,
        path: &'b mut Trajectory,
    ) -> Result<(), Stop> {
        let mut goals: Vec<_> = space.task.goals().iter().map(|it| it.0).collect();
        space.effort.spend(4 * goals.len())?;
        goals.retain(|&goal| exploration.labels[goal as usize].cost > 0);
        goals.sort_by_key(|&goal| exploration.labels[goal as usize].priority);
        let mut it = Self {
            graph: exploration.graph,
            exploration,
            space,
            path,
            pending: Vec::new(),
            saved: None,
        };
        for goal in goals {
            if !it.reach(goal)? {
                break;
            }
        }
        if let Some((steps, added, state)) = it.saved {
            it.path.steps.truncate(steps);
            it.path.added.truncate(added);
            it.path.state = state;
        }
        Ok(())
    }

    fn holds(&self, node: NodeId) -> bool {
        self.graph.holds(node, &self.space.task.ground, &self.path.state)
    }

    /// For a group, to reach it is to make its updates once.
    fn reach(&mut self, node: NodeId) -> Result<bool, Stop> {
        if self.holds(node) {
            return Ok(true);
        } else if self.pending.len() >= DEEPEST {
            return Ok(false);
        }
        self.pending.push(node);
        let mut is_reached = false;
        // Several rules may each do a part, but not for ever.
        'rules: for _ in 0..PASSES {
            let Some((rule, repetitions)) = self.choose(node)? else { break };
            for _ in 0..repetitions {
                if self.path.steps.len() >= MOST_STEPS || !self.fire(rule)? {
                    break 'rules;
                }
                is_reached = self.graph.is_group(node) || self.holds(node);
                if self.pending.len() == 1 {
                    self.saved = Some((
                        self.path.steps.len(),
                        self.path.added.len(),
                        self.path.state.clone(),
                    ));
                }
                if is_reached {
                    break 'rules;
                }
            }
        }
        self.pending.pop();
        Ok(is_reached)
    }

    fn fire(&mut self, rule: RuleId) -> Result<bool, Stop> {
        let (needs, kind) = (self.graph.needs.get(rule as usize), self.graph.rules[rule as usize]);
        if let Rule::Repeat { .. } = kind {
            return needs.iter().try_fold(true, |so_far, &need| Ok(so_far && self.reach(need)?));
        }
        for _ in 0..PASSES * needs.len() {
            self.space.effort.spend(4 + 2 * needs.len())?;
            // The dearest need comes first, since reaching it is the likeliest to undo the others.
            let open = needs.iter().copied().filter(|&need| !self.holds(need));
            match (open.max_by_key(|&need| self.exploration.labels[need as usize].cost), kind) {
                (Some(need), _) if self.pending.contains(&need) || !self.reach(need)? => break,
                (Some(_), _) => {}
                (None, Rule::Action(action)) => {
                    return self.path.take(action, self.space).map(|()| true);
                }
                (None, _) => return Ok(true),
            }
        }
        Ok(false)
    }

    /// The rule for a node that seems cheapest now, and how often it must fire.
    fn choose(&mut self, node: NodeId) -> Result<Option<(RuleId, u32)>, Stop> {
        let (graph, ground) = (self.graph, &self.space.task.ground);
        let (mut best, mut work) = (None, 0);
        for &rule in graph.achievers.get(node as usize) {
            let Some(cost) = self.cost_of_needs(rule, &mut work) else { continue };
            let Some(repetitions) = graph.repetitions(rule, ground, &self.path.state) else {
                continue;
            };
            // Among equals, the one that disturbs the fewest other fluents.
            let updates = match graph.rules[rule as usize] {
                Rule::Repeat { group, .. } => graph.updates(group).len(),
                _ => 0,
            };
            let choice = (cost + u64::from(repetitions), updates, rule, repetitions);
            best = Some(best.map_or(choice, |best| choice.min(best)));
        }
        self.space
            .effort()
            .spend(work)
            .map(|()| best.map(|(.., rule, repetitions)| (rule, repetitions)))
    }

    /// `None` if one of them is waiting for this very rule.
    fn cost_of_needs(&self, rule: RuleId, work: &mut usize) -> Option<u64> {
        self.graph.needs.get(rule as usize).iter().try_fold(0, |sum, &need| {
            *work += 3;
            let cost = match self.exploration.labels[need as usize].cost {
                _ if self.holds(need) => 0,
                _ if self.pending.contains(&need) => return None,
                _ if self.graph.is_group(need) => {
                    let achievers = self.graph.achievers.get(need as usize).iter();
                    achievers.filter_map(|&it| self.cost_of_needs(it, work)).min()?
                }
                UNREACHED => DISTANT,
                // It held where the exploration began, so its cost says nothing of the way back.
                0 => 2,
                cost => u64::from(cost),
            };
            Some(sum + cost)
        })
    }
}
