//! The task without deletes, as an and-or graph in which a comparison is reached by repeating an
//! action (Scala, Haslum and Thiébaux, 2016).
//!
//! The first nodes are the task's conditions. The updates that an effect makes together are one more
//! node, a *group*. Where a group's help depends on the state, "it helps" is a target of its own that
//! other actions can meet (Li, Scala, Haslum and Bogomolov, 2018).

use super::target::{Margin, MarginChange, Target};
use crate::forward::space::{Effort, State};
use crate::ground::numbers::{GroundUpdate, Linear, Sign};
use crate::ground::{ActionId, ConditionId, GroundTask, Lists};
use crate::limits::Stop;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

pub(in crate::forward) type NodeId = u32;
pub(in crate::forward) type RuleId = u32;

#[derive(Clone, Copy, Debug)]
pub(in crate::forward) enum Rule {
    /// A disjunct, an axiom, or the goal.
    Free,
    Action(ActionId),
    /// It gives one target. Its last need is the group.
    Repeat {
        group: u32,
        change: MarginChange,
    },
}

pub(in crate::forward) struct SubgoalGraph {
    pub rules: Vec<Rule>,
    /// By rule. None needs nothing.
    pub needs: Lists<NodeId>,
    pub need_counts: Vec<u32>,
    pub gives: Lists<NodeId>,
    /// By node.
    pub users: Lists<RuleId>,
    pub(super) achievers: Lists<RuleId>,
    targets: Vec<Option<Target>>,
    groups: Lists<GroundUpdate>,
    /// A node that is reached in every state, and one that needs all the goals.
    truth: NodeId,
    pub goal: NodeId,
    /// The nodes from here on are targets that say that some group helps.
    first_helper: NodeId,
}

struct Builder<'a> {
    task: &'a GroundTask,
    effort: &'a mut Effort,
    rules: Vec<Rule>,
    needs: Lists<NodeId>,
    gives: Lists<NodeId>,
    truth: NodeId,
    groups: Lists<GroundUpdate>,
    group_numbers: FxHashMap<Vec<ConditionId>, u32>,
    targets: Vec<Option<Target>>,
    helpers: FxHashMap<Vec<u64>, NodeId>,
}

impl SubgoalGraph {
    pub fn new(task: &GroundTask, effort: &mut Effort) -> Result<Self, Stop> {
        let (rules, needs, gives, groups, group_numbers, targets, helpers) = Default::default();
        let truth = task.condition_count() as NodeId;
        let mut builder = Builder {
            task,
            effort,
            rules,
            needs,
            gives,
            truth,
            groups,
            group_numbers,
            targets,
            helpers,
        };
        builder.add_logic()?;
        let first_helper = builder.group_node(builder.groups.len() as u32);
        builder.add_repetitions()?;
        let Builder { rules, needs, gives, groups, targets, effort, .. } = builder;
        effort.spend(3 * (needs.items().len() + gives.items().len()))?;
        effort.budget().room_for(
            4 * (needs.items().len() + gives.items().len() + rules.len()) + 8 * targets.len(),
        )?;
        let by_node = |lists: &Lists<NodeId>| {
            let pairs = (0..rules.len()).flat_map(|rule| {
                lists.get(rule).iter().map(move |&node| (node as usize, rule as RuleId))
            });
            Lists::grouped(targets.len(), pairs)
        };
        let (users, achievers) = (by_node(&needs), by_node(&gives));
        let need_counts = (0..rules.len()).map(|rule| needs.get(rule).len() as u32).collect();
        Ok(Self {
            rules,
            needs,
            need_counts,
            gives,
            users,
            achievers,
            targets,
            groups,
            truth,
            goal: truth + 1,
            first_helper,
        })
    }

    pub fn node_count(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub(super) fn target(&self, node: NodeId) -> Option<&Target> {
        self.targets[node as usize].as_ref()
    }

    pub(super) fn is_group(&self, node: NodeId) -> bool {
        (self.goal + 1..self.first_helper).contains(&node)
    }

    #[inline]
    pub(super) fn updates(&self, group: u32) -> &[GroundUpdate] {
        self.groups.get(group as usize)
    }

    /// A group never holds, and nor does the goal's node.
    #[inline]
    pub(super) fn holds(&self, node: NodeId, task: &GroundTask, state: &State) -> bool {
        match self.target(node).filter(|_| node >= self.first_helper) {
            _ if node < self.truth => task.holds(&[ConditionId(node)], state),
            Some(helper) => {
                helper.margin(&task.numbers, |it| task.numbers.values(state).get(it)) > 0.0
            }
            None => node == self.truth,
        }
    }

    /// Visits the nodes that hold, apart from disjunctions, which follow from them.
    #[inline]
    pub fn for_each_holding(
        &self,
        task: &GroundTask,
        state: &State,
        mut visit: impl FnMut(NodeId),
    ) {
        task.literals_in(state).for_each(|literal| visit(literal as NodeId));
        visit(self.truth);
        let helpers = self.first_helper..self.node_count() as NodeId;
        helpers.filter(|&node| self.holds(node, task, state)).for_each(visit);
    }

    /// How often the rule that gives a target must fire in a state. Other rules fire once.
    #[inline]
    pub(super) fn repetitions(
        &self,
        rule: RuleId,
        task: &GroundTask,
        state: &State,
    ) -> Option<u32> {
        let Rule::Repeat { group, change } = self.rules[rule as usize] else { return Some(1) };
        let target =
            self.target(self.gives.get(rule as usize)[0]).expect("only targets take repeating");
        target.repetitions(change, self.updates(group), &task.numbers, task.numbers.values(state))
    }

    /// How far a state is from a condition, in units of its quickest achiever: 1 for a literal.
    pub fn distance(&self, condition: ConditionId, task: &GroundTask, state: &State) -> f64 {
        let sum =
            |all: &[ConditionId]| all.iter().map(|&it| self.distance(it, task, state)).sum::<f64>();
        if !task.is_literal(condition) {
            return task.disjuncts(condition).iter().map(sum).fold(f64::INFINITY, f64::min);
        }
        match self.target(condition.0) {
            _ if state.contains(condition.index()) => 0.0,
            Some(target) => {
                target.margin(&task.numbers, |it| task.numbers.values(state).get(it)).abs().max(0.0)
                    + 1.0
            }
            None => 1.0,
        }
    }

    /// The rules that a node depends on by way of open nodes, nearest first.
    pub fn rules_behind(
        &self,
        node: NodeId,
        is_open: impl Fn(NodeId) -> bool,
    ) -> impl Iterator<Item = RuleId> {
        let mut waiting: VecDeque<_> = self.achievers.get(node as usize).iter().copied().collect();
        let mut met = FxHashSet::default();
        std::iter::from_fn(move || {
            let rule = waiting.pop_front()?;
            for &need in
                self.needs.get(rule as usize).iter().filter(|&&it| is_open(it) && met.insert(it))
            {
                waiting.extend(self.achievers.get(need as usize));
            }
            Some(rule)
        })
    }
}

impl Builder<'_> {
    fn group_node(&self, group: u32) -> NodeId {
        self.truth + 2 + group
    }

    fn rule(
        &mut self,
        rule: Rule,
        needs: impl Iterator<Item = NodeId> + Clone,
        gives: impl IntoIterator<Item = NodeId>,
    ) -> Result<(), Stop> {
        if self.rules.len() % 4096 == 4095 {
            let items = self.needs.items().len() + self.gives.items().len();
            if items > u32::MAX as usize / 4 {
                return Err(Stop::Memory);
            }
            self.effort.budget().room_for(8 * items + 80 * self.rules.len())?;
        }
        let truth = needs.clone().next().is_none().then_some(self.truth);
        let rule_number = self.needs.push(needs.chain(truth));
        self.gives.push(gives);
        self.rules.push(rule);
        self.effort.spend(8 + self.needs.get(rule_number as usize).len())
    }

    fn imply(&mut self, condition: &[ConditionId], node: NodeId) -> Result<(), Stop> {
        self.rule(Rule::Free, condition.iter().map(|it| it.0), [node])
    }

    fn add_effect(
        &mut self,
        action: ActionId,
        conditions: [&[ConditionId]; 2],
        adds: &[ConditionId],
    ) -> Result<(), Stop> {
        let numbers = &self.task.numbers;
        let (literals, updates) =
            adds.split_at(adds.partition_point(|&it| numbers.literal(it).is_none()));
        let group = (!updates.is_empty()).then(|| {
            let number = self.group_numbers.get(updates).copied().unwrap_or_else(|| {
                let number =
                    self.groups.push(updates.iter().filter_map(|&it| numbers.as_update(it)));
                self.group_numbers.insert(updates.to_vec(), number);
                number
            });
            self.group_node(number)
        });
        let needs = conditions.into_iter().flatten().map(|it| it.0);
        self.rule(Rule::Action(action), needs, literals.iter().map(|it| it.0).chain(group))
    }

    fn add_logic(&mut self) -> Result<(), Stop> {
        let task = self.task;
        for (action, id) in task.actions().zip((0..).map(ActionId)) {
            self.add_effect(id, [action.precondition, &[]], action.adds)?;
            for (condition, add) in
                action.effects.iter().filter_map(|it| Some((it.condition, it.add?)))
            {
                self.add_effect(id, [action.precondition, condition], &[add])?;
            }
        }
        for disjunction in (task.literal_count()..task.condition_count()).map(ConditionId::from) {
            task.disjuncts(disjunction).iter().try_for_each(|it| self.imply(it, disjunction.0))?;
        }
        for axiom in task.axioms().iter() {
            self.imply(axiom.condition, axiom.head.0)?;
            if let Some((condition, negation)) =
                axiom.relaxed_negation.zip(task.opposites[axiom.head.index()])
            {
                self.imply(condition, negation.0)?;
            }
        }
        self.imply(task.goal.as_deref().unwrap_or_default(), self.truth + 1)
    }

    /// Joins each target to the groups that may move it the right way.
    fn add_repetitions(&mut self) -> Result<(), Stop> {
        let (numbers, nodes) =
            (&self.task.numbers, self.group_node(self.groups.len() as u32) as usize);
        self.effort.budget().reserve(&mut self.targets, nodes)?;
        self.targets.resize_with(nodes, || None);
        let movers = (0..self.groups.len()).flat_map(|group| {
            let trends = self.groups.get(group).iter().flat_map(|&update| numbers.trends(update));
            trends.map(move |trend| (trend.index(), group as u32))
        });
        let movers = Lists::grouped(2 * numbers.fluent_count(), movers);
        let mut groups = Vec::new();
        for (literal, comparison) in numbers.comparisons() {
            let target = Target::of(comparison, numbers);
            groups.extend(
                numbers.wanted_trends(comparison).iter().flat_map(|it| movers.get(it.index())),
            );
            self.add_target(literal.0, target, &mut groups)?;
        }
        for node in nodes..self.targets.len() {
            let target = self.targets[node].take().expect("a helper is a target");
            let Margin::Linear(margin) = &target.margin else { unreachable!("helpers are linear") };
            groups.extend(margin.trends().flat_map(|it| movers.get(it.index())));
            self.add_target(node as NodeId, target, &mut groups)?;
        }
        Ok(())
    }

    fn add_target(
        &mut self,
        node: NodeId,
        target: Target,
        groups: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        groups.sort_unstable();
        groups.dedup();
        self.effort.spend(60 + 10 * groups.len())?;
        for group in groups.drain(..) {
            let Some((change, sum)) =
                target.change_by(self.groups.get(group as usize), &self.task.numbers)
            else {
                continue;
            };
            // Helpers have none of their own, or there would be no end of them.
            let helper = sum.filter(|_| node < self.truth).map(|sum| self.helper(sum));
            let needs = helper.into_iter().chain([self.group_node(group)]);
            self.rule(Rule::Repeat { group, change }, needs, [node])?;
        }
        self.targets[node as usize] = Some(target);
        Ok(())
    }

    fn helper(&mut self, sum: Linear) -> NodeId {
        let terms =
            sum.terms.iter().flat_map(|&(fluent, weight)| [u64::from(fluent.0), weight.to_bits()]);
        *self.helpers.entry(terms.chain([sum.constant.to_bits()]).collect()).or_insert_with(|| {
            self.targets.push(Some(Target { sign: Sign::Positive, margin: Margin::Linear(sum) }));
            self.targets.len() as NodeId - 1
        })
    }
}
