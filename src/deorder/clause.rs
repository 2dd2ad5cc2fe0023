//! An operator's effect as a flat list of clauses.

use super::occurrence::Occurrence;
use crate::task::{Atom, Condition, Effect, VariableId};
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
    /// Whether it must fire just as it did in the sequence, whatever becomes of its literals: it
    /// changes a number, or has a comparison, which must not lose its value.
    pub is_pinned: bool,
}

/// The clauses of each effect that a plan uses.
pub(super) struct Clauses<'a>(FxHashMap<*const Effect, Vec<EffectClause<'a>>>);

impl<'a> Clauses<'a> {
    pub fn new(steps: &[Occurrence<'a>]) -> Self {
        let mut by_effect = FxHashMap::default();
        for step in steps {
            by_effect.entry(std::ptr::from_ref(step.effect)).or_insert_with(|| {
                let mut clauses = vec![EffectClause::default()];
                flatten(step.effect, 0, &mut clauses);
                clauses.retain(|clause| clause.is_pinned || !clause.literals.is_empty());
                clauses
            });
        }
        Self(by_effect)
    }

    pub fn of(&self, step: &Occurrence) -> &[EffectClause<'a>] {
        &self.0[&std::ptr::from_ref(step.effect)]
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
        Effect::Cost(_) | Effect::Update(_) => return clause.is_pinned = true,
        Effect::And(parts) => return parts.iter().for_each(|it| flatten(it, current, clauses)),
        Effect::When(_, inner) | Effect::Forall(_, inner) => inner,
    };
    let mut nested = EffectClause {
        guards: clause.guards.clone(),
        variables: clause.variables.clone(),
        conditions: clause.conditions.clone(),
        is_pinned: matches!(effect, Effect::When(condition, _) if compares(condition)),
        literals: Vec::new(),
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

fn compares(condition: &Condition) -> bool {
    match condition {
        Condition::Compare(_) => true,
        Condition::And(parts) | Condition::Or(parts) => parts.iter().any(compares),
        Condition::Not(body)
        | Condition::Exists(_, body)
        | Condition::Forall(_, body)
        | Condition::Earlier(_, body) => compares(body),
        _ => false,
    }
}
