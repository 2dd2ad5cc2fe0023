//! An operator's effect as a flat list of clauses.

use crate::solution::CompleteStep;
use crate::task::{Atom, Condition, Effect, OperatorId, Task, VariableId};
use rustc_hash::FxHashMap;

/// If the guards hold, then for every binding of `variables` under which all `conditions` hold, the
/// literals become true.
#[derive(Default)]
pub(super) struct EffectClause<'a> {
    /// The conditions that stand outside every `forall`, and so are the same for all bindings.
    pub guards: Vec<&'a Condition>,
    pub variables: Vec<VariableId>,
    pub conditions: Vec<&'a Condition>,
    /// An atom, and whether it is added.
    pub literals: Vec<(&'a Atom, bool)>,
    pub has_cost: bool,
}

/// The clauses of each operator that a plan uses.
pub(super) struct Clauses<'a>(FxHashMap<OperatorId, Vec<EffectClause<'a>>>);

impl<'a> Clauses<'a> {
    pub fn new(task: &'a Task, steps: &[CompleteStep]) -> Self {
        let mut by_operator = FxHashMap::default();
        for step in steps {
            by_operator.entry(step.operator).or_insert_with(|| {
                let mut clauses = vec![EffectClause::default()];
                flatten(&task.operator(step.operator).effect, 0, &mut clauses);
                clauses.retain(|clause| clause.has_cost || !clause.literals.is_empty());
                clauses
            });
        }
        Self(by_operator)
    }

    pub fn of(&self, step: &CompleteStep) -> &[EffectClause<'a>] {
        &self.0[&step.operator]
    }
}

impl EffectClause<'_> {
    pub fn is_conditional(&self) -> bool {
        !self.guards.is_empty() || !self.conditions.is_empty()
    }
}

/// Adds `effect` to the clause at `current`, and opens a clause for each `when` and `forall` in it.
fn flatten<'a>(effect: &'a Effect, current: usize, clauses: &mut Vec<EffectClause<'a>>) {
    let clause = &mut clauses[current];
    let inner = match effect {
        Effect::Add(atom) => return clause.literals.push((atom, true)),
        Effect::Delete(atom) => return clause.literals.push((atom, false)),
        Effect::Cost(_) => return clause.has_cost = true,
        Effect::And(parts) => return parts.iter().for_each(|it| flatten(it, current, clauses)),
        Effect::When(_, inner) | Effect::Forall(_, inner) => inner,
        Effect::Update(_) => unreachable!("the task has no numbers or time"),
    };
    let mut nested = EffectClause {
        guards: clause.guards.clone(),
        variables: clause.variables.clone(),
        conditions: clause.conditions.clone(),
        ..EffectClause::default()
    };
    match effect {
        Effect::When(guard, _) if nested.variables.is_empty() => nested.guards.push(guard),
        Effect::When(condition, _) => nested.conditions.push(condition),
        Effect::Forall(variables, _) => nested.variables.extend(variables),
        _ => {}
    }
    clauses.push(nested);
    flatten(inner, clauses.len() - 1, clauses);
}
