//! Operators and axioms as queries.

use super::form::{Query, Translator, variables_of};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::{Atom, Effect, OperatorId, Update, VariableId};

/// About the work that a query takes for each atom, with the copies that joins keep.
pub(super) const ATOM_WORK: usize = 30;

pub(crate) struct QueryOperator {
    pub id: OperatorId,
    /// Its variables are the parameters.
    pub precondition: Query,
    pub effects: Vec<QueryEffect>,
}

/// Makes some literals true, and some updates, for each match of a query.
pub(crate) struct QueryEffect {
    /// Its variables are those of the `forall`s around the literals.
    pub condition: Query,
    pub literals: Vec<(Atom, bool)>,
    pub updates: Vec<Update>,
}

pub(crate) struct QueryAxiom {
    pub head: Atom,
    /// Its variables are the head's.
    pub body: Query,
    pub stratum: usize,
}

impl QueryEffect {
    /// The variables that make a difference to what it does. Two increases are not one, so with
    /// an update all its own variables do.
    pub fn literal_variables(&self) -> impl Iterator<Item = VariableId> {
        let mut numeric = Vec::new();
        for Update { fluent, value, .. } in &self.updates {
            numeric.extend(self.condition.variables.iter().map(|it| it.0));
            numeric.extend(variables_of(&fluent.args));
            value.for_each_term(&mut |term| numeric.extend(variables_of(&term.args)));
        }
        self.literals.iter().flat_map(|(atom, _)| variables_of(&atom.args)).chain(numeric)
    }

    /// Such an effect matters even if its literals do not: it can make its action inapplicable.
    pub fn has_numbers(&self) -> bool {
        !self.updates.is_empty() || self.condition.compares_numbers()
    }

    /// Each mention of a variable, in the literals and in the condition.
    pub fn variables(&self) -> Vec<VariableId> {
        let mut variables: Vec<_> = self.literal_variables().collect();
        self.condition.for_each_variable(&mut |variable| variables.push(variable));
        variables
    }

    /// The condition, and for a universal delete the atom too: it matters only where it is true.
    pub fn trigger(&self) -> Query {
        let mut query = self.condition.clone();
        if let [(atom, false)] = &self.literals[..]
            && !query.variables.is_empty()
            && !self.has_numbers()
            && !query.atoms.contains(atom)
        {
            query.atoms.push(atom.clone());
        }
        query
    }
}

/// Lists what an effect does for each match of `condition`.
pub(super) fn add_effects(
    effect: &Effect,
    condition: Query,
    translator: &mut Translator,
    effects: &mut Vec<QueryEffect>,
    meter: &mut WorkMeter,
) -> Result<(), Abandoned> {
    let (mut literals, mut updates, mut parts) = (Vec::new(), Vec::new(), vec![effect]);
    let copy = |meter: &mut WorkMeter| {
        let size = condition.variables.len() + condition.atoms.len() + condition.tests.len();
        meter.spend(ATOM_WORK * size).map(|()| condition.clone())
    };
    while let Some(part) = parts.pop() {
        match part {
            Effect::Cost(_) => {}
            Effect::And(inner) => parts.extend(inner.iter().rev()),
            Effect::Add(atom) => literals.push((translator.atom(atom), true)),
            Effect::Delete(atom) if condition.variables.is_empty() => {
                literals.push((translator.atom(atom), false));
            }
            // A universal delete stands alone, so that its atom can drive the join.
            Effect::Delete(atom) => {
                let literals = vec![(translator.atom(atom), false)];
                effects.push(QueryEffect {
                    condition: copy(meter)?,
                    literals,
                    updates: Vec::new(),
                });
            }
            Effect::When(when, inner) => {
                let mut condition = copy(meter)?;
                translator.conjoin(when, true, &mut condition);
                add_effects(inner, condition, translator, effects, meter)?;
            }
            Effect::Forall(variables, inner) => {
                let mut condition = copy(meter)?;
                translator.declare(variables.iter().copied(), &mut condition);
                add_effects(inner, condition, translator, effects, meter)?;
            }
            Effect::Update(update) => updates.push(Update {
                assignment: update.assignment,
                fluent: translator.function_term(&update.fluent),
                value: translator.expression(&update.value),
            }),
        }
    }
    if !literals.is_empty() || !updates.is_empty() {
        effects.push(QueryEffect { condition, literals, updates });
    }
    Ok(())
}
