//! Time, and what an action has when it takes time.

use super::formula::{Condition, Effect};
use super::numeric::{Comparator, Expression};
use std::fmt;
use std::ops::{Add, Neg, Sub};

/// An instant or a length of time, in whole millionths, so that schedules add up exactly.
///
/// It displays with three decimals, or as many more as it needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Time(pub i64);

impl Time {
    pub const ZERO: Self = Self(0);
    /// The shortest time that is not zero.
    pub const TICK: Self = Self(1);
    pub const DEFAULT_EPSILON: Self = Self(1000);
    const TICKS: f64 = 1e6;
    /// Below this a float still tells millionths apart.
    pub const LARGEST: f64 = 4e9;

    /// The nearest time, or `None` for a number that is too large.
    pub fn nearest(value: f64) -> Option<Self> {
        (value.abs() <= Self::LARGEST).then(|| Self((value * Self::TICKS).round() as i64))
    }

    pub fn to_f64(self) -> f64 {
        self.0 as f64 / Self::TICKS
    }
}

// Sums saturate, so that `Time(i64::MAX)` can stand for "never".
impl Add for Time {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Time {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (sign, ticks) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
        let decimals = format!("{:06}", ticks % 1_000_000);
        let (kept, optional) = decimals.split_at(3);
        f.pad(&format!("{sign}{}.{kept}{}", ticks / 1_000_000, optional.trim_end_matches('0')))
    }
}

/// What a durative action has besides its start, which is its operator's precondition and effect.
#[derive(Clone, Debug, Default)]
pub(crate) struct Durative {
    /// All of these must hold.
    pub duration: Vec<DurationConstraint>,
    /// `over all`: it holds after the start and before the end.
    pub invariant: Condition,
    pub end_condition: Condition,
    /// The condition of a `When` in it is tested at the end, but for any conjuncts that are
    /// [`Condition::Earlier`].
    pub end_effect: Effect,
}

/// `(comparator ?duration bound)`, where the comparator is `<=`, `=` or `>=`.
///
/// The bound is rounded to the nearest [`Time`], and `?duration` is the step's own duration.
#[derive(Clone, Debug)]
pub(crate) struct DurationConstraint {
    pub comparator: Comparator,
    /// It does not mention `?duration`.
    pub bound: Expression,
    /// Whether the bound is read just before the end, and not just before the start.
    pub is_at_end: bool,
}

/// When the condition of an effect at an action's end is tested, if not at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Earlier {
    AtStart,
    OverAll,
}

/// A timed initial literal or fluent: something that happens at a time, whatever the plan does.
#[derive(Clone, Debug)]
pub(crate) struct TimedEffect {
    pub time: Time,
    /// An `And` of adds, deletes and assignments of numbers, none with a variable.
    pub effect: Effect,
}

#[cfg(test)]
mod tests {
    use super::Time;

    #[test]
    fn a_time_shows_three_decimals_or_as_many_as_it_needs() {
        let shown =
            [5.0, 0.0005, -1.25, 10.0 / 3.0].map(|it| Time::nearest(it).unwrap().to_string());
        assert_eq!(shown, ["5.000", "0.0005", "-1.250", "3.333333"]);
        assert_eq!(Time::nearest(f64::NAN), None);
    }
}
