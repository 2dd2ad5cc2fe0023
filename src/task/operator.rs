//! Action schemas, as written.

use super::formula::{Atom, Condition, Effect};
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
    /// Visits the atoms of the precondition and of the effects' conditions, each with whether an
    /// even number of negations is around it.
    pub fn for_each_tested_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Atom, bool)) {
        self.precondition.for_each_atom(visit);
        self.effect.for_each_part(&mut |part| {
            if let Effect::When(condition, _) = part {
                condition.for_each_atom(visit);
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
