//! The task without deletes, as an and-or graph.
//!
//! The first nodes are the task's conditions. Actions with the same precondition share one rule. An
//! action with many conditional effects gives a node of its own, which the rules of those effects need,
//! so that its precondition is counted once. Disjuncts and axioms are rules that cost nothing.
//! So are the ways from an update to the comparisons that it moves towards.

use super::and_or::{AndOrGraph, Counter, GraphBuilder, NodeId, RuleEffect, RuleId, grouped};
use crate::forward::space::Effort;
use crate::ground::numbers::NumericLiteral;
use crate::ground::{ActionId, ConditionId, GroundTask, Lists};
use crate::limits::Stop;

/// Marks a effect that is not an action's effect.
pub(super) const NO_ACTION: ActionId = ActionId(u32::MAX);

/// Up to this size, each conditional effect repeats its action's precondition. That saves a node,
/// and lets the effects of different actions be factored together.
const MOST_REPEATED_NEEDS: usize = 24;

/// One way to reach a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Achiever {
    pub rule: RuleId,
    pub action: ActionId,
}

pub(super) struct RelaxedGraph {
    /// Each effect is labelled with its action.
    pub rules: AndOrGraph,
    /// By node.
    pub achievers: Lists<Achiever>,
    /// A node that is reached in every state, for rules that need nothing else.
    pub truth: NodeId,
    /// A node that needs all the goals.
    pub goal: NodeId,
}

impl RelaxedGraph {
    /// `weight` is what each action costs, and is at least 1.
    pub fn new(
        task: &GroundTask,
        goals: &[ConditionId],
        weight: &dyn Fn(ActionId) -> u32,
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let size @ [rules, ..] = measure(task, effort)?;
        // Actions with one precondition are mostly ground one after another.
        let shared = (2 * rules).min(1 << 15);
        let mut graph = GraphBuilder::new(task.condition_count(), size, shared, effort)?;
        let truth = graph.node();
        let mut relaxer = Relaxer { graph, truth, needs: Vec::new() };
        for (action, number) in task.actions().zip(0..) {
            let weight = weight(ActionId(number));
            let rule = relaxer.rule(&[action.precondition], weight)?;
            action.adds.iter().try_for_each(|add| relaxer.graph.give(rule, add.0, number))?;
            let effects = action.effects.iter().filter_map(|it| Some((it.condition, it.add?)));
            let repeated = effects.clone().count() * action.precondition.len();
            let applied;
            let (precondition, cost) = if repeated > MOST_REPEATED_NEEDS {
                applied = [ConditionId(relaxer.node_given_by(rule)?)];
                (&applied[..], 0)
            } else {
                (action.precondition, weight)
            };
            for (condition, add) in effects {
                let rule = relaxer.rule(&[precondition, condition], cost)?;
                relaxer.graph.give(rule, add.0, number)?;
            }
        }
        for disjunction in (task.literal_count()..task.condition_count()).map(ConditionId::from) {
            task.disjuncts(disjunction).iter().try_for_each(|it| relaxer.imply(it, disjunction))?;
        }
        for axiom in task.axioms().iter() {
            relaxer.imply(axiom.condition, axiom.head)?;
            if let Some((condition, negation)) =
                axiom.relaxed_negation.zip(task.opposites[axiom.head.index()])
            {
                relaxer.imply(condition, negation)?;
            }
        }
        relaxer.add_trends(task)?;
        let rule = relaxer.rule(&[goals], 0)?;
        let goal = relaxer.node_given_by(rule)?;

        let rules = relaxer.graph.finish()?;
        let achievers = (0..rules.counters.len()).flat_map(|rule| {
            rules.effects.get(rule).iter().map(move |&RuleEffect { node, label }| {
                (node as usize, Achiever { rule: rule as RuleId, action: ActionId(label) })
            })
        });
        let achievers =
            grouped(rules.node_count(), rules.effects.items().len(), achievers, effort)?;
        Ok(Self { rules, achievers, truth, goal })
    }
}

/// About how many rules, needs and effects the graph will have.
fn measure(task: &GroundTask, effort: &mut Effort) -> Result<[usize; 3], Stop> {
    let (mut rules, mut needs, mut effects) = (0, 0, 1);
    let mut count = |condition: &[ConditionId], given: usize| {
        (rules, needs, effects) = (rules + 1, needs + condition.len() + 1, effects + given);
    };
    for action in task.actions() {
        effort.spend(2 + action.effects.len())?;
        count(action.precondition, action.adds.len() + usize::from(!action.effects.is_empty()));
        action.effects.iter().filter(|it| it.add.is_some()).for_each(|it| count(it.condition, 1));
    }
    for disjunction in task.literal_count()..task.condition_count() {
        task.disjuncts(disjunction.into()).iter().for_each(|it| count(it, 1));
    }
    for axiom in task.axioms().iter() {
        count(axiom.condition, 1);
        count(axiom.relaxed_negation.unwrap_or_default(), 1);
    }
    task.numbers.literals().for_each(|_| count(&[], 2));
    Ok([rules, needs, effects])
}

struct Relaxer<'a> {
    graph: GraphBuilder<'a>,
    truth: NodeId,
    needs: Vec<NodeId>,
}

impl Relaxer<'_> {
    fn imply(&mut self, condition: &[ConditionId], node: ConditionId) -> Result<(), Stop> {
        let rule = self.rule(&[condition], 0)?;
        self.graph.give(rule, node.0, NO_ACTION.0)
    }

    /// One step in the right direction is taken to be enough for any comparison.
    fn add_trends(&mut self, task: &GroundTask) -> Result<(), Stop> {
        let numbers = &task.numbers;
        let nodes = (0..2 * numbers.fluent_count()).map(|_| ConditionId(self.graph.node()));
        let nodes: Vec<_> = nodes.collect();
        numbers.literals().try_for_each(|(literal, meaning)| match meaning {
            NumericLiteral::Update(update) => {
                numbers.trends(update).try_for_each(|it| self.imply(&[literal], nodes[it.index()]))
            }
            NumericLiteral::Comparison(comparison) => {
                let mut trends = numbers.wanted_trends(comparison).into_iter();
                trends.try_for_each(|it| self.imply(&[nodes[it.index()]], literal))
            }
        })
    }

    /// The rule that needs all of some conjunctions. A long one is split.
    fn rule(&mut self, conjunctions: &[&[ConditionId]], cost: u32) -> Result<RuleId, Stop> {
        self.needs.clear();
        self.needs.extend(conjunctions.iter().copied().flatten().map(|it| it.0));
        // Factoring counts on no need being there twice.
        self.needs.sort_unstable();
        self.needs.dedup();
        self.needs.extend(self.needs.is_empty().then_some(self.truth));
        while self.needs.len() > Counter::MOST_NEEDS {
            for part in std::mem::take(&mut self.needs).chunks(Counter::MOST_NEEDS) {
                let rule = self.graph.rule(part, 0)?;
                let node = self.node_given_by(rule)?;
                self.needs.push(node);
            }
        }
        self.graph.rule(&self.needs, cost)
    }

    fn node_given_by(&mut self, rule: RuleId) -> Result<NodeId, Stop> {
        let node = self.graph.node();
        self.graph.give(rule, node, NO_ACTION.0).map(|()| node)
    }
}
