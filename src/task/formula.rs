//! Conditions and effects, as written.

use super::ids::{FactId, FunctionId, ObjectId, PredicateId, VariableId};
use super::numeric::{Comparison, Update};
use super::temporal::Earlier;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Object(ObjectId),
    Variable(VariableId),
}

/// All atoms of one predicate have the same number of arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub predicate: PredicateId,
    pub args: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GroundAtom {
    pub predicate: PredicateId,
    pub args: Vec<ObjectId>,
}

/// A precondition, a goal, or the condition of an effect. The empty `And` is true, and the empty
/// `Or` is false. Quantifiers range over the declared objects and all that the plan creates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    Atom(Atom),
    Equal(Term, Term),
    Fact(FactId, Vec<Term>),
    /// The parameter names an object that is not declared and that no other step creates; the
    /// placeholder gives its type. This stands only as a conjunct of an operator's precondition.
    NewObject(VariableId, ObjectId),
    Compare(Box<Comparison>),
    /// This stands only as a conjunct of the condition of an effect at a durative action's end.
    Earlier(Earlier, Box<Condition>),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Exists(Vec<VariableId>, Box<Condition>),
    Forall(Vec<VariableId>, Box<Condition>),
}

impl Default for Condition {
    fn default() -> Self {
        Self::And(Vec::new())
    }
}

impl Condition {
    /// The parts of a conjunction, however it is nested. Any other condition is its own one part.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            other => vec![other],
        }
    }

    /// The atom, and whether it must be true, if this is an atom under any number of negations.
    pub fn as_literal(&self) -> Option<(&Atom, bool)> {
        match self {
            Self::Atom(atom) => Some((atom, true)),
            Self::Not(inner) => inner.as_literal().map(|(atom, positive)| (atom, !positive)),
            _ => None,
        }
    }

    /// Visits each atom in written order, with whether an even number of negations is around it.
    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Atom, bool)) {
        self.visit_leaves(true, &mut |leaf, positive| {
            if let Self::Atom(atom) = leaf {
                visit(atom, positive);
            }
        });
    }

    /// Visits each comparison in written order.
    pub fn for_each_comparison<'a>(&'a self, visit: &mut impl FnMut(&'a Comparison)) {
        self.visit_leaves(true, &mut |leaf, _| {
            if let Self::Compare(comparison) = leaf {
                visit(comparison);
            }
        });
    }

    fn visit_leaves<'a>(&'a self, positive: bool, visit: &mut impl FnMut(&'a Self, bool)) {
        match self {
            Self::Atom(_) | Self::Compare(_) => visit(self, positive),
            Self::Equal(..) | Self::Fact(..) | Self::NewObject(..) => {}
            Self::Not(inner) => inner.visit_leaves(!positive, visit),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.visit_leaves(positive, visit));
            }
            Self::Exists(_, body) | Self::Forall(_, body) | Self::Earlier(_, body) => {
                body.visit_leaves(positive, visit)
            }
        }
    }
}

/// Conditions are tested before the step. An atom that is both added and deleted ends up true.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Effect {
    Add(Atom),
    Delete(Atom),
    /// Raises `total-cost`, in a task that has no other numbers and no time.
    Cost(Cost),
    Update(Box<Update>),
    And(Vec<Effect>),
    When(Condition, Box<Effect>),
    Forall(Vec<VariableId>, Box<Effect>),
}

impl Default for Effect {
    fn default() -> Self {
        Self::And(Vec::new())
    }
}

impl Effect {
    /// Visits this effect and all those inside it, in written order.
    pub fn for_each_part<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Add(_) | Self::Delete(_) | Self::Cost(_) | Self::Update(_) => {}
            Self::And(parts) => parts.iter().for_each(|part| part.for_each_part(visit)),
            Self::When(_, body) | Self::Forall(_, body) => body.for_each_part(visit),
        }
    }

    /// The same, to change them. The parts of an effect are those that it has after its visit.
    pub fn for_each_part_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        match self {
            Self::Add(_) | Self::Delete(_) | Self::Cost(_) | Self::Update(_) => {}
            Self::And(parts) => parts.iter_mut().for_each(|part| part.for_each_part_mut(visit)),
            Self::When(_, body) | Self::Forall(_, body) => body.for_each_part_mut(visit),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cost {
    Constant(f64),
    Function(FunctionId, Vec<Term>),
}
