//! What one step does to one numeric fluent.

use super::amount::{Amount, Inequality, QuantityId};
use super::table::{GroundTest, Quantities};
use crate::solution::validate::formula::{Connective, Fluent, Formula};
use crate::task::{Arithmetic, Assignment, Comparator};

#[derive(Clone)]
pub(in crate::solution::validate) struct GuardedUpdate {
    pub guard: Formula,
    pub assignment: Assignment,
    pub amount: Amount,
}

#[derive(Clone)]
pub(in crate::solution::validate) struct QuantityWrite {
    pub step: usize,
    pub quantity: QuantityId,
    /// In written order.
    pub updates: Vec<GuardedUpdate>,
}

/// Why a step's updates cannot be made.
pub(in crate::solution::validate) enum Inapplicable {
    Undefined(Amount),
    /// Two of them do not go together.
    Clash,
}

/// What the updates that fire come to.
#[derive(Clone, Copy)]
pub(in crate::solution::validate) struct Written {
    pub value: f64,
    /// How much they add, if they are all increases and decreases.
    pub shift: Option<f64>,
}

impl QuantityWrite {
    /// One for each quantity that a step's updates are of.
    pub fn gather(step: usize, mut updates: Vec<(QuantityId, GuardedUpdate)>) -> Vec<Self> {
        updates.sort_by_key(|update| update.0);
        let mut writes = Vec::<Self>::new();
        for (quantity, update) in updates {
            match writes.last_mut().filter(|write| write.quantity == quantity) {
                Some(write) => write.updates.push(update),
                None => writes.push(Self { step, quantity, updates: vec![update] }),
            }
        }
        writes
    }

    /// `None` if no update fires. `old` differs from the state's value only after another step of
    /// the same instant.
    pub fn result(
        &self,
        old: Option<f64>,
        truth: &impl Fn(Fluent) -> Option<bool>,
        values: &impl Fn(QuantityId) -> Option<f64>,
        duration: f64,
    ) -> Result<Option<Written>, Inapplicable> {
        let mut so_far = None::<(Assignment, Written)>;
        for update in self.updates.iter().filter(|update| update.guard.holds(truth)) {
            let undefined = || Inapplicable::Undefined(self.outcome(update));
            let assignment = update.assignment;
            let amount = update.amount.value(values, duration).ok_or_else(undefined)?;
            let (old, shift) = match so_far {
                None => (old, Some(0.0)),
                Some((Assignment::Assign, it))
                    if assignment == Assignment::Assign && it.value == amount =>
                {
                    continue;
                }
                Some((_, it)) if it.shift.is_some() && assignment.is_additive() => {
                    (Some(it.value), it.shift)
                }
                Some(_) => return Err(Inapplicable::Clash),
            };
            let value = assignment.apply(old, amount).ok_or_else(undefined)?;
            let shift = assignment.apply(shift, amount).filter(|_| assignment.is_additive());
            so_far = Some((assignment, Written { value, shift }));
        }
        Ok(so_far.map(|it| it.1))
    }

    /// The value that an update would give by itself.
    pub fn outcome(&self, update: &GuardedUpdate) -> Amount {
        let operation = match update.assignment {
            Assignment::Assign => return update.amount.clone(),
            Assignment::Increase => Arithmetic::Add,
            Assignment::Decrease => Arithmetic::Subtract,
            Assignment::ScaleUp => Arithmetic::Multiply,
            Assignment::ScaleDown => Arithmetic::Divide,
        };
        Amount::binary(operation, Amount::Quantity(self.quantity), update.amount.clone())
    }

    /// Visits formulas that are all true just where the updates can be made.
    pub fn for_each_need<E>(
        &self,
        quantities: &Quantities,
        visit: &mut impl FnMut(Formula) -> Result<(), E>,
    ) -> Result<(), E> {
        for (index, update) in self.updates.iter().enumerate() {
            let defined = quantities.definedness(&self.outcome(update));
            visit(Connective::Or.join([defined, !update.guard.clone()]))?;
            if update.assignment.is_additive() {
                continue;
            }
            let later = &self.updates[index + 1..];
            let earlier = self.updates[..index].iter().filter(|it| it.assignment.is_additive());
            for other in earlier.chain(later) {
                let agree = match [update.assignment, other.assignment] {
                    [Assignment::Assign, Assignment::Assign] => {
                        let (left, right) = (update.amount.clone(), other.amount.clone());
                        let equation = Inequality { comparator: Comparator::Equal, left, right };
                        quantities.formula(GroundTest::Compare(equation))
                    }
                    _ => Formula::Constant(false),
                };
                visit(Connective::Or.join([agree, !update.guard.clone(), !other.guard.clone()]))?;
            }
        }
        Ok(())
    }
}
