//! Finding landmarks.
//!
//! They are found by propagating labels through the relaxed graph (Zhu and Givan, 2003; Keyder,
//! Richter and Helmert, 2010). A node's label is what all ways to it need. Every landmark is in
//! every relaxed plan, so a label need only have a bit for each literal of one such plan.
//!
//! Landmarks only guide a search, so leaving some out does no harm to its answer.

use super::and_or::NodeId;
use super::relaxed_graph::RelaxedGraph;
use super::task::get_or_make;
use super::{Exploration, GroundStates, Landmarks, RelaxedPlan};
use crate::ground::{Lists, members};
use crate::limits::Stop;
use std::collections::VecDeque;

/// The most work, and the most memory, for labels.
const MOST_WORK: usize = 60_000_000;
const MOST_BYTES: usize = 8 << 20;

/// The landmarks of the task, which are found now if no search has needed them before.
pub(in crate::forward) fn landmarks<'a>(
    space: &mut GroundStates<'a>,
) -> Result<&'a Landmarks, Stop> {
    get_or_make(&space.task.landmarks, || find(space))
}

fn find(space: &mut GroundStates) -> Result<Landmarks, Stop> {
    let (task, labels) = (space.task, Labels::propagate(space)?);
    let mut found = Landmarks::of_goals(&task.goal_literals, task.ground.literal_count());
    labels.literals(task.graph.goal).for_each(|literal| _ = found.add(literal));

    let (mut orderings, mut done) = (Vec::new(), 0);
    while let Some(&literal) = found.literals().get(done) {
        if !task.ground.start.contains(literal.index()) {
            for need in labels.shared_needs(space, literal.0)? {
                orderings.push((found.add(need) as usize, done as u32));
            }
        }
        done += 1;
    }
    found.just_after = Lists::grouped(found.literals().len(), orderings.into_iter());
    Ok(found)
}

struct Labels {
    /// The literals that have a bit, sorted.
    candidates: Vec<NodeId>,
    /// The words of one label.
    width: usize,
    words: Vec<u64>,
    is_reached: Vec<bool>,
}

impl Labels {
    fn propagate(space: &mut GroundStates) -> Result<Self, Stop> {
        let (graph, ground) = (&space.task.graph, &space.task.ground);
        let candidates = candidates(space)?;
        let width = candidates.len().div_ceil(64);
        let words = space.scratch(width * graph.rules.node_count(), 0)?;
        let is_reached = space.scratch(graph.rules.node_count(), false)?;
        let mut labels = Self { candidates, width, words, is_reached };

        let mut queue: VecDeque<usize> =
            ground.literals_in(&ground.start).chain([graph.truth as usize]).collect();
        queue.iter().for_each(|&node| labels.is_reached[node] = true);
        let (mut is_queued, mut label) = (labels.is_reached.clone(), vec![0; width]);
        while let Some(node) = queue.pop_front() {
            is_queued[node] = false;
            for &rule in graph.rules.users.get(node) {
                space.effort.spend(3)?;
                if labels.of_rule(graph, rule, &mut label) {
                    let effects = graph.rules.effects.get(rule as usize);
                    space.effort.spend(
                        (effects.len() + graph.rules.needs.get(rule as usize).len())
                            * (2 + width / 2),
                    )?;
                    for effect in effects {
                        if labels.narrow(effect.node, &label)
                            && !std::mem::replace(&mut is_queued[effect.node as usize], true)
                        {
                            queue.push_back(effect.node as usize);
                        }
                    }
                }
            }
        }
        Ok(labels)
    }

    fn of(&self, node: NodeId) -> &[u64] {
        &self.words[node as usize * self.width..][..self.width]
    }

    /// The literals that are needed before a node.
    fn literals(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        members(self.of(node).iter().copied()).map(|bit| self.candidates[bit])
    }

    /// Sets `label` to all that a rule needs, itself or on the way, if its needs are all reached.
    fn of_rule(&self, graph: &RelaxedGraph, rule: u32, label: &mut [u64]) -> bool {
        let needs = graph.rules.needs.get(rule as usize);
        if !needs.iter().all(|&need| self.is_reached[need as usize]) {
            return false;
        }
        label.fill(0);
        for &need in needs {
            label.iter_mut().zip(self.of(need)).for_each(|(word, more)| *word |= more);
        }
        true
    }

    /// Takes one more way to a node into account, and says whether its label has changed.
    fn narrow(&mut self, node: NodeId, label: &[u64]) -> bool {
        let words = &mut self.words[node as usize * self.width..][..self.width];
        let is_first = !std::mem::replace(&mut self.is_reached[node as usize], true);
        let is_narrower =
            words.iter().zip(label).map(|(word, label)| (word & !label).count_ones()).sum::<u32>();
        if !is_first && is_narrower == 0 {
            return false;
        }
        // A node is always in its own label, unless it holds at the start.
        let own = self.candidates.binary_search(&node).ok();
        let lacks_own = own.is_some_and(|bit| label[bit / 64] >> (bit % 64) & 1 == 0);
        if !is_first && is_narrower == u32::from(lacks_own) {
            return false;
        }
        words
            .iter_mut()
            .zip(label)
            .for_each(|(word, label)| *word = label & if is_first { !0 } else { *word });
        own.into_iter().for_each(|bit| words[bit / 64] |= 1 << (bit % 64));
        true
    }

    /// The literals that every rule needs which can be the first to give this one.
    fn shared_needs(&self, space: &mut GroundStates, literal: NodeId) -> Result<Vec<NodeId>, Stop> {
        let (graph, literals) = (&space.task.graph, space.task.ground.literal_count());
        let own = self.candidates.binary_search(&literal).ok();
        let comes_later = |&need: &NodeId| {
            !self.is_reached[need as usize]
                || own.is_some_and(|bit| self.of(need)[bit / 64] >> (bit % 64) & 1 == 1)
        };
        let mut shared = None::<Vec<NodeId>>;
        for achiever in graph.achievers.get(literal as usize) {
            let needs = graph.rules.needs.get(achiever.rule as usize);
            space.effort.spend(2 * needs.len())?;
            if !needs.iter().any(comes_later) {
                shared
                    .get_or_insert_with(|| needs.to_vec())
                    .retain(|it| (*it as usize) < literals && needs.contains(it));
            }
        }
        Ok(shared.unwrap_or_default())
    }
}

/// The literals of a relaxed plan from the start, or as many of them as labels can afford.
fn candidates(space: &mut GroundStates) -> Result<Vec<NodeId>, Stop> {
    let (task, mut exploration, mut plan) =
        (space.task, Exploration::new(space)?, RelaxedPlan::new(space)?);
    let Some(supporters) = exploration.run(space, &task.ground.start)? else {
        return Ok(Vec::new());
    };
    plan.extract(space, task.goals(), supporters)?;
    let size = task.graph.rules.needs.items().len() + task.graph.rules.effects.items().len();
    let words =
        (MOST_WORK / (4 * size)).min(MOST_BYTES / (8 * task.graph.rules.node_count())).clamp(1, 32);
    let mut candidates: Vec<_> = plan.subgoals().collect();
    // Goals are landmarks anyway. Their bits only tell which achievers can come first.
    if candidates.len() > 64 * words {
        candidates.retain(|&literal| !task.goal_literals.contains(literal as usize));
        candidates.truncate(64 * words);
    }
    candidates.sort_unstable();
    Ok(candidates)
}
