//! Action schemas, as written.

use super::formula::{Atom, Condition, Effect};
use super::numeric::FunctionTerm;
use super::object_set::ObjectSet;
use super::temporal::Durative;
use std::sync::Arc;

/// An action schema.
#[derive(Clone, Debug, Default)]
pub(crate) struct Operator {
    pub name: String,
    /// The parameters, then one entry for each variable that a quantifier binds.
    pub variables: Vec<Variable>,
    /// How many of `variables` are parameters.
    pub arity: usize,
    /// Of a durative action, these two are what it needs and does at its start.
    pub precondition: Condition,
    pub effect: Effect,
    pub durative: Option<Box<Durative>>,
}

impl Operator {
    /// The precondition, and of a durative action also the invariant and the condition at the end.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let later = self.durative.iter().flat_map(|it| [&it.invariant, &it.end_condition]);
        std::iter::once(&self.precondition).chain(later)
    }

    /// The effect, and of a durative action also the effect at the end.
    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        std::iter::once(&self.effect).chain(self.durative.iter().map(|it| &it.end_effect))
    }

    /// Visits the [`effects`](Self::effects) and all those inside them.
    pub fn for_each_change<'a>(&'a self, visit: &mut impl FnMut(&'a Effect)) {
        self.effects().for_each(|effect| effect.for_each_part(visit));
    }

    /// Visits the [`conditions`](Self::conditions), and then the condition of each `When`.
    pub fn for_each_condition<'a>(&'a self, visit: &mut impl FnMut(&'a Condition)) {
        self.conditions().for_each(&mut *visit);
        self.for_each_change(&mut |part| {
            if let Effect::When(condition, _) = part {
                visit(condition);
            }
        });
    }

    /// Visits the atoms of all those, each with whether an even number of negations is around it.
    pub fn for_each_tested_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Atom, bool)) {
        self.for_each_condition(&mut |condition| condition.for_each_atom(visit));
    }

    /// Visits each function term that it reads or changes, in its duration too.
    pub fn for_each_fluent<'a>(&'a self, visit: &mut impl FnMut(&'a FunctionTerm)) {
        for constraint in self.durative.iter().flat_map(|it| &it.duration) {
            constraint.bound.for_each_term(visit);
        }
        self.for_each_condition(&mut |condition| {
            condition.for_each_comparison(&mut |comparison| comparison.for_each_term(visit));
        });
        self.for_each_change(&mut |part| {
            if let Effect::Update(update) = part {
                visit(&update.fluent);
                update.value.for_each_term(visit);
            }
        });
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// With its `?`.
    pub name: String,
    /// As written, such as `object` or `(either van bike)`.
    pub type_name: Arc<str>,
    /// The objects and placeholders of the variable's type.
    pub objects: Arc<ObjectSet>,
}
