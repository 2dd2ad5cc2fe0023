//! Operators in the form that the paper reasons about: when-clauses over literals.
//!
//! Negation is pushed down to the literals, a universal condition is expanded over the objects,
//! and every other variable has a numbered *slot* in its operator. A step is then only an operator
//! and a run of plan variables, one for each slot; nothing below is ever instantiated.

use super::ids::ids;
use super::{FactId, ObjectId, ObjectSet, OperatorId, PredicateId, VariableId};
use std::ops::Range;
use std::sync::Arc;

ids! {
    /// A variable of one operator in normal form. The parameters come first.
    Slot,
    /// Literals of one operator that are written alike have the same id.
    LiteralId,
    DisjunctionId,
    FactCallId,
    UniversalId,
    ClauseId,
    EffectId,
}

/// An object or a slot, told apart by the top bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arg(u32);

impl Arg {
    const SLOT: u32 = 1 << 31;

    #[inline]
    pub fn slot(self) -> Option<Slot> {
        self.0.checked_sub(Self::SLOT).map(Slot)
    }

    #[inline]
    pub fn object(self) -> Option<ObjectId> {
        (self.0 < Self::SLOT).then_some(ObjectId(self.0))
    }

    /// An object's number, or a slot's number counted from `first`, without a branch.
    #[inline]
    pub fn number(self, first: u32) -> u32 {
        let is_slot = (self.0 as i32 >> 31) as u32;
        self.0.wrapping_add(first.wrapping_sub(Self::SLOT) & is_slot)
    }
}

impl From<Slot> for Arg {
    #[inline]
    fn from(slot: Slot) -> Self {
        Self(slot.0 | Self::SLOT)
    }
}

impl From<ObjectId> for Arg {
    fn from(object: ObjectId) -> Self {
        Self(object.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub predicate: PredicateId,
    pub positive: bool,
    pub args: Box<[Arg]>,
}

#[derive(Clone, Debug)]
pub(crate) struct FactCall {
    pub fact: FactId,
    pub positive: bool,
    pub args: Box<[Arg]>,
}

/// Conjuncts in written order.
pub(crate) type Conjunction = Vec<Conjunct>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Conjunct {
    Literal(LiteralId),
    Or(DisjunctionId),
    Equal(Arg, Arg),
    Unequal(Arg, Arg),
    Fact(FactCallId),
    /// The slot is a new object of the placeholder's type.
    NewObject(Slot, ObjectId),
    /// Introduces a slot that the following conjuncts use.
    Exists(Slot),
    /// What a universal condition asks of the objects that the plan creates.
    ForallCreated(UniversalId),
    False,
}

#[derive(Clone, Debug)]
pub(crate) struct Universal {
    pub slot: Slot,
    /// The slots that are in scope outside the quantifier.
    pub outer: Vec<Slot>,
    pub body: Conjunction,
}

/// A condition shared by some effects. An operator's *primary* clause holds its precondition and
/// its unconditional effects; the condition of a secondary clause comes on top of it.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub operator: OperatorId,
    /// The universally quantified slots. Each effect of the clause mentions all of them.
    pub universals: Vec<Slot>,
    pub condition: Conjunction,
    /// What confrontation asks for. Nothing can meet it for a clause that always fires.
    pub negation: Conjunction,
}

#[derive(Clone, Debug)]
pub(crate) struct EffectLiteral {
    pub literal: Literal,
    pub clause: ClauseId,
}

#[derive(Clone, Debug)]
pub(crate) struct SlotType {
    /// The written variable that the slot stands for.
    pub variable: VariableId,
    pub objects: Arc<ObjectSet>,
}

/// One operator. Its literals, clauses and effects are ranges of those in [`Schemas`].
#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub arity: usize,
    pub slots: Vec<SlotType>,
    pub literals: Range<usize>,
    /// The primary clause is the first.
    pub clauses: Range<usize>,
    pub effects: Range<usize>,
}

impl Schema {
    #[inline]
    pub fn primary(&self) -> ClauseId {
        self.clauses.start.into()
    }

    pub fn parameters(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.arity).map(Slot::from)
    }
}

/// A whole task in normal form.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schemas {
    /// The task's operators under their own ids, and then the goal.
    pub operators: Vec<Schema>,
    pub clauses: Vec<Clause>,
    pub effects: Vec<EffectLiteral>,
    pub literals: Vec<Literal>,
    pub disjunctions: Vec<Vec<Conjunction>>,
    pub fact_calls: Vec<FactCall>,
    pub universals: Vec<Universal>,
}

impl Schemas {
    /// The paper's `*end*`.
    pub fn goal(&self) -> OperatorId {
        (self.operators.len() - 1).into()
    }

    /// The operator that a clause belongs to.
    #[inline]
    pub fn owner(&self, clause: ClauseId) -> &Schema {
        &self.operators[self.clauses[clause.index()].operator.index()]
    }

    #[inline]
    pub fn precondition(&self, operator: OperatorId) -> &[Conjunct] {
        &self.clauses[self.operators[operator.index()].clauses.start].condition
    }

    /// The positive literals among the conjuncts of a clause and of its operator's precondition.
    pub fn required(&self, clause: ClauseId) -> impl Iterator<Item = (LiteralId, &Literal)> {
        let precondition = self.precondition(self.clauses[clause.index()].operator);
        precondition.iter().chain(self.extra_condition(clause)).filter_map(|conjunct| {
            match *conjunct {
                Conjunct::Literal(id) => {
                    Some((id, &self.literals[id.index()])).filter(|(_, l)| l.positive)
                }
                _ => None,
            }
        })
    }

    /// What a clause needs besides its operator's precondition.
    #[inline]
    pub fn extra_condition(&self, clause: ClauseId) -> &[Conjunct] {
        if self.owner(clause).primary() == clause {
            &[]
        } else {
            &self.clauses[clause.index()].condition
        }
    }
}
