//! The updates of one action, and what they add to its precondition.
//!
//! A step is inapplicable if it would read an undefined value, or update one fluent in two ways.
//! Both are said in the precondition here, so that applying an action can never fail.

use super::formula::{ConjunctionId, Part};
use super::template::Workspace;
use crate::ground::numbers::{ExpressionId, GroundUpdate, Linear, NumericLiteral, Operation};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::{Arithmetic, Assignment, Comparator, Update};

#[derive(Default)]
pub(super) struct ActionUpdates {
    /// Each with the condition under which it is made.
    updates: Vec<(GroundUpdate, ConjunctionId)>,
    /// What the precondition must have besides.
    pub guards: Vec<Part>,
    /// Whether one of those can never hold.
    pub is_impossible: bool,
}

impl ActionUpdates {
    #[inline]
    pub fn clear(&mut self) {
        self.updates.clear();
        self.guards.clear();
        self.is_impossible = false;
    }

    pub fn add(
        &mut self,
        update: &Update,
        when: ConjunctionId,
        space: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let (assignment, numbers) = (update.assignment, &mut space.numbers);
        let fluent = numbers.fluent(&update.fluent, &space.binding);
        let value = numbers.expression(&update.value, &space.binding, meter)?;
        let old = numbers.expressions.intern(Operation::Fluent(fluent));
        // Only what may fail is mentioned, or every counter of costs would become part of the state.
        let arithmetic = match assignment {
            Assignment::Assign => None,
            Assignment::Increase => Some(Arithmetic::Add),
            Assignment::Decrease => Some(Arithmetic::Subtract),
            Assignment::ScaleUp => Some(Arithmetic::Multiply),
            Assignment::ScaleDown => Some(Arithmetic::Divide),
        };
        let new = arithmetic
            .map_or(value, |it| numbers.expressions.intern(Operation::Binary(it, old, value)));
        let scales = matches!(assignment, Assignment::ScaleUp | Assignment::ScaleDown);
        if scales || numbers.may_overflow(fluent, value) {
            let largest = numbers.expressions.intern(Operation::constant(f64::MAX));
            self.require(&[when], Some((Comparator::AtMost, [new, largest])), space, meter)?;
        } else {
            // Two fluents may feed on each other, and a product of them soon overflows.
            if Linear::of(&numbers.expressions, value).is_none() {
                let largest = numbers.expressions.intern(Operation::constant(f64::MAX));
                self.require(&[when], Some((Comparator::AtMost, [value, largest])), space, meter)?;
            }
            for read in [value].into_iter().chain(arithmetic.map(|_| old)) {
                self.require(&[when], Some((Comparator::Equal, [read, read])), space, meter)?;
            }
        }
        meter.push(&mut self.updates, (GroundUpdate { assignment, fluent, value, rank: 0 }, when))
    }

    /// Asks that a condition be true or false, which it is not where it rests on an undefined value.
    pub fn require_defined(
        &mut self,
        condition: ConjunctionId,
        space: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let negation = space.formulas.not(condition, meter)?;
        self.require_either([Some(condition), negation].into_iter().flatten(), space, meter)
    }

    /// The literal of each update, with its condition.
    #[inline]
    pub fn finish(
        &mut self,
        space: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<Vec<(Part, ConjunctionId)>, Abandoned> {
        let mut literals = Vec::new();
        if self.updates.is_empty() {
            return Ok(literals);
        }
        let mut updates = std::mem::take(&mut self.updates);
        updates.sort_by_key(|it| it.0.fluent);
        for rivals in updates.chunk_by(|a, b| a.0.fluent == b.0.fluent) {
            let commute = rivals.iter().all(|it| it.0.assignment.is_additive());
            for (place, &(update, when)) in rivals.iter().enumerate() {
                for &(other, its_when) in if commute { &[] } else { &rivals[..place] } {
                    let kinds = [update.assignment, other.assignment];
                    if !kinds.iter().all(|it| it.is_additive()) {
                        let values = [update.value, other.value];
                        let same = (kinds == [Assignment::Assign; 2])
                            .then_some((Comparator::Equal, values));
                        self.require(&[when, its_when], same, space, meter)?;
                    }
                    meter.spend(2)?;
                }
                let meaning = NumericLiteral::Update(GroundUpdate { rank: place as u32, ..update });
                let atom = space.numbers.atom(meaning, &mut space.numbering, meter)?;
                meter.push(&mut literals, (Part::literal(atom, true), when))?;
            }
        }
        self.updates = updates;
        Ok(literals)
    }

    /// Asks that not all of some conditions hold, unless a comparison does.
    fn require(
        &mut self,
        conditions: &[ConjunctionId],
        unless: Option<(Comparator, [ExpressionId; 2])>,
        space: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let mut ways = Vec::new();
        if let Some((comparator, sides)) = unless {
            match space.numbers.compare(comparator, sides, &mut space.numbering, meter)? {
                Ok(atom) => {
                    meter.push(&mut space.formulas.parts, Part::literal(atom, true))?;
                    ways.extend(space.formulas.close_conjunction(0, meter)?);
                }
                Err(true) => return Ok(()),
                Err(false) => {}
            }
        }
        for &condition in conditions {
            ways.extend(space.formulas.not(condition, meter)?);
        }
        self.require_either(ways.into_iter(), space, meter)
    }

    fn require_either(
        &mut self,
        ways: impl Iterator<Item = ConjunctionId>,
        Workspace { formulas, .. }: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let from = formulas.disjuncts.len();
        formulas.disjuncts.extend(ways);
        match formulas.close_disjunction(from, meter)? {
            Some(guard) => self.guards.extend_from_slice(formulas.conjunction(guard)),
            None => self.is_impossible = true,
        }
        Ok(())
    }
}
