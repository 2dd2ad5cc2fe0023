//! Bounds on the values that numbers can ever have, if each effect may be repeated at will.

use super::propositions::{Assigned, objects_of};
use crate::task::{
    Arithmetic, Assignment, Comparator, Comparison, Expression, FunctionId, ObjectId, Update,
};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ValueBounds {
    pub low: f64,
    pub high: f64,
}

impl ValueBounds {
    const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The same with no bound on each side that `other` passes.
    fn opened_towards(self, other: Self) -> Self {
        let low = if other.low < self.low { f64::NEG_INFINITY } else { self.low };
        Self { low, high: if other.high > self.high { f64::INFINITY } else { self.high } }
    }

    fn combine(self, sign: Arithmetic, other: Self) -> Self {
        if sign == Arithmetic::Divide && other.low <= 0.0 && other.high >= 0.0 {
            return Self::ALL;
        }
        let corner = |left: f64, right: f64| {
            let unrounded = match sign {
                Arithmetic::Add => left + right,
                Arithmetic::Subtract => left - right,
                Arithmetic::Multiply => left * right,
                Arithmetic::Divide => left / right,
            };
            // Where infinities cancel, the other corners give the bounds, and zero lies between.
            let unrounded = if unrounded.is_nan() { 0.0 } else { unrounded };
            Self::point(sign.apply(left, right).unwrap_or(unrounded))
        };
        let side = |left| corner(left, other.low).hull(corner(left, other.high));
        side(self.low).hull(side(self.high))
    }
}

/// By function term that can have a value.
#[derive(Default)]
pub struct FluentBounds(pub FxHashMap<(FunctionId, Vec<ObjectId>), ValueBounds>);

impl FluentBounds {
    /// `None` if it never has a value.
    pub fn of(&self, expression: &Expression, binding: &Assigned) -> Option<ValueBounds> {
        match expression {
            Expression::Number(number) => Some(ValueBounds::point(*number)),
            Expression::Function(term) => {
                self.0.get(&(term.function, objects_of(&term.args, binding).collect())).copied()
            }
            Expression::Duration | Expression::TotalTime => {
                Some(ValueBounds { low: 0.0, high: f64::INFINITY })
            }
            Expression::Binary(sign, sides) => {
                Some(self.of(&sides[0], binding)?.combine(*sign, self.of(&sides[1], binding)?))
            }
        }
    }

    /// Whether some values within the bounds make a comparison true, or else false.
    pub fn allow(&self, comparison: &Comparison, positive: bool, binding: &Assigned) -> bool {
        let sides = self.of(&comparison.left, binding).zip(self.of(&comparison.right, binding));
        sides.is_some_and(|(left, right)| match comparison.comparator {
            Comparator::Equal if positive => left.low <= right.high && right.low <= left.high,
            comparator => [(left.low, right.high), (left.high, right.low)]
                .iter()
                .any(|&(left, right)| comparator.holds(left, right) == positive),
        })
    }

    /// Makes room for an update, and says whether any was needed. Assignments can feed each other
    /// without end, so a caller that `is_impatient` has a bound that moves removed at once.
    pub fn admit(&mut self, update: &Update, binding: &Assigned, is_impatient: bool) -> bool {
        let Some(value) = self.of(&update.value, binding) else { return false };
        let key = (update.fluent.function, objects_of(&update.fluent.args, binding).collect());
        let (old, zero) = (self.0.get(&key).copied(), ValueBounds::point(0.0));
        let repeated = |change: ValueBounds| zero.opened_towards(change);
        let new = match (update.assignment, old) {
            (Assignment::Assign, None) => value,
            (_, None) => return false,
            (Assignment::Assign, Some(old)) if is_impatient => old.opened_towards(value),
            (Assignment::Assign, Some(old)) => old.hull(value),
            (Assignment::Increase, Some(old)) => old.combine(Arithmetic::Add, repeated(value)),
            (Assignment::Decrease, Some(old)) => old.combine(Arithmetic::Subtract, repeated(value)),
            (Assignment::ScaleUp | Assignment::ScaleDown, Some(_)) => ValueBounds::ALL,
        };
        let new = old.map_or(new, |old| old.hull(new));
        self.0.insert(key, new) != Some(new)
    }
}
