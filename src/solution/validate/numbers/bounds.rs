//! Interval arithmetic. On single values it is exactly the language's own.

use crate::task::{Arithmetic, Comparator};

/// A value is certainly defined, and lies between these.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solution::validate) struct Enclosure {
    pub low: f64,
    pub high: f64,
}

impl Enclosure {
    pub fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn single_value(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    /// With room for one more value.
    pub fn or(self, value: f64) -> Self {
        Self { low: self.low.min(value), high: self.high.max(value) }
    }

    /// After an increase that is certain, or else may or may not have happened.
    pub fn shifted(self, by: f64, is_certain: bool) -> Option<Self> {
        let (down, up) = if is_certain { (by, by) } else { (by.min(0.0), by.max(0.0)) };
        let add =
            |value, by| if by == 0.0 { Some(value) } else { Arithmetic::Add.apply(value, by) };
        Some(Self { low: add(self.low, down)?, high: add(self.high, up)? })
    }

    /// `None` if the result may be undefined.
    pub fn combined(self, operation: Arithmetic, right: Self) -> Option<Self> {
        if operation == Arithmetic::Divide && (right.low..=right.high).contains(&0.0) {
            return None;
        }
        let first = Self::exactly(operation.apply(self.low, right.low)?);
        let corners = [(self.low, right.high), (self.high, right.low), (self.high, right.high)];
        corners.into_iter().try_fold(first, |all, (a, b)| Some(all.or(operation.apply(a, b)?)))
    }

    /// What the comparison comes to, if that is the same for all values.
    pub fn compared(self, comparator: Comparator, right: Self) -> Option<bool> {
        let [least, most] = [(self.low, right.high), (self.high, right.low)];
        let [at_least, at_most] = [least, most].map(|(a, b)| comparator.holds(a, b));
        let may_be_equal_between =
            comparator == Comparator::Equal && least.0 < least.1 && most.0 > most.1;
        (at_least == at_most && !may_be_equal_between).then_some(at_least)
    }
}
