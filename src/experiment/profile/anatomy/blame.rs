//! Which operators and conditions the wasted plans lie under.
//!
//! Each plan is put down to the open condition that was repaired last on the way to it, and to the
//! operator of its newest step. So a plan that resolves a threat counts with the link that came
//! before it. It also counts for every operator that it holds a step of.

use crate::lifted::Refined;
use crate::lifted::plan::{Described, FlawId, Refinement};
use crate::task::schema::LiteralId;
use crate::task::{OperatorId, Task};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::cmp::Reverse;

#[derive(Default)]
pub(super) struct Blame {
    /// By the operator's index.
    operators: Vec<OperatorCount>,
    conditions: Vec<ConditionWaste>,
    /// The place of each among `conditions`, by its ids and by its text.
    places: FxHashMap<(OperatorId, LiteralId), u32>,
    names: FxHashMap<String, u32>,
    children: u64,
}

/// What one plan is put down to.
#[derive(Clone, Copy, Default)]
pub(super) struct BlameContext {
    condition: Option<u32>,
    newest: Option<OperatorId>,
    /// Whether the plan's own refinement added its newest step.
    adds_step: bool,
}

#[derive(Clone, Copy, Default)]
struct OperatorCount {
    newest: u64,
    holding: u64,
    /// Those among `holding` that are on the path to the solution.
    on_path: u64,
    /// Its steps in the plan at the cursor.
    steps: u32,
    /// The children that there were when the cursor came to the first of those.
    since: u64,
}

#[derive(Serialize)]
pub(super) struct OperatorWaste {
    pub operator: String,
    /// Wasted plans whose newest step is of this operator.
    pub newest: u64,
    /// Wasted plans with any step of it.
    pub holding: u64,
}

#[derive(Serialize)]
pub(super) struct ConditionWaste {
    /// As the domain writes it, with its operator.
    pub condition: String,
    pub wasted: u64,
    /// How often it was the flaw chosen, and the children that this gave.
    pub refined: u64,
    pub children: u64,
}

impl Blame {
    pub fn refined(&mut self, plan: Described, refined: &Refined, context: BlameContext) {
        let children = refined.children.len() as u64;
        let repaired = refined.flaw.and_then(|flaw| self.condition(plan, flaw));
        if let Some(condition) = repaired.map(|place| &mut self.conditions[place as usize]) {
            condition.refined += 1;
            condition.children += children;
        }
        if let Some(place) = repaired.or(context.condition) {
            self.conditions[place as usize].wasted += children;
        }
        for child in &refined.children {
            let added = plan.plan.operator_added_by(child.refinement);
            if let Some(newest) = added.or(context.newest) {
                let count = self.operator(newest);
                count.newest += 1;
                // Otherwise the child is counted with all the others, when the cursor leaves.
                count.holding += u64::from(count.steps == 0);
            }
        }
        self.children += children;
    }

    pub fn descended(
        &mut self,
        plan: Described,
        by: Refinement,
        parent: BlameContext,
    ) -> BlameContext {
        let (added, children) = (plan.plan.operator_added_by(by), self.children);
        if let Some(count) = added.map(|operator| self.operator(operator)) {
            count.since = if count.steps == 0 { children } else { count.since };
            count.steps += 1;
        }
        BlameContext {
            condition: self.condition(plan, by.flaw()).or(parent.condition),
            newest: added.or(parent.newest),
            adds_step: added.is_some(),
        }
    }

    /// The cursor has gone up from a plan.
    pub fn left(&mut self, context: BlameContext) {
        if let Some(operator) = context.newest.filter(|_| context.adds_step) {
            let count = &mut self.operators[operator.index()];
            count.steps -= 1;
            count.holding += if count.steps == 0 { self.children - count.since } else { 0 };
        }
    }

    /// The plans from the first plan's child to the cursor were not wasted.
    pub fn acquit(&mut self, path: impl ExactSizeIterator<Item = BlameContext>) {
        let length = path.len() as u64;
        for (context, index) in path.zip(0..) {
            if let Some(place) = context.condition {
                self.conditions[place as usize].wasted -= 1;
            }
            if let Some(count) = context.newest.map(|it| &mut self.operators[it.index()]) {
                count.newest -= 1;
                count.on_path = count.on_path.max(length - index);
            }
        }
    }

    /// The most wasteful first.
    pub fn figures(mut self, task: &Task) -> (Vec<OperatorWaste>, Vec<ConditionWaste>) {
        let counted =
            self.operators.iter().zip(&task.operators).filter(|(it, _)| it.holding > it.on_path);
        let mut operators = Vec::from_iter(counted.map(|(count, operator)| OperatorWaste {
            operator: operator.name.to_string(),
            newest: count.newest,
            holding: count.holding - count.on_path,
        }));
        operators.sort_by_key(|it| Reverse(it.newest));
        self.conditions.sort_by_key(|it| Reverse(it.wasted));
        (operators, self.conditions)
    }

    fn operator(&mut self, operator: OperatorId) -> &mut OperatorCount {
        if self.operators.len() <= operator.index() {
            self.operators.resize(operator.index() + 1, OperatorCount::default());
        }
        &mut self.operators[operator.index()]
    }

    /// The place of a flaw among the conditions, if it is an open condition.
    fn condition(&mut self, plan: Described, flaw: FlawId) -> Option<u32> {
        let (operator, literal) = plan.plan.origin_of(flaw)?;
        Some(*self.places.entry((operator, literal)).or_insert_with(|| {
            let condition = plan.written_condition(operator, literal);
            // A condition that an operator has twice, as under two effects, is one to its reader.
            let known = self.names.get(&condition).copied();
            known.unwrap_or_else(|| {
                self.names.insert(condition.clone(), self.conditions.len() as u32);
                self.conditions.push(ConditionWaste {
                    condition,
                    wasted: 0,
                    refined: 0,
                    children: 0,
                });
                self.conditions.len() as u32 - 1
            })
        }))
    }
}
