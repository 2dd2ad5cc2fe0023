//! Interval arithmetic, with the language's own rounding at each end.

use crate::task::{Arithmetic, Comparator};

/// The least and the greatest value that something can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::deorder) struct ValueRange {
    pub low: f64,
    pub high: f64,
}

impl ValueRange {
    pub fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// Here and below, `None` means that some value may be undefined.
    pub fn around(value: f64, margin: f64) -> Option<Self> {
        Self::point(value).stretched(-margin)?.stretched(margin)
    }

    /// The values if `by` may or may not be added.
    pub fn stretched(self, by: f64) -> Option<Self> {
        Some(match by {
            0.0 => self,
            ..0.0 => Self { low: Arithmetic::Add.apply(self.low, by)?, ..self },
            _ => Self { high: Arithmetic::Add.apply(self.high, by)?, ..self },
        })
    }

    pub fn combine(self, operation: Arithmetic, other: Self) -> Option<Self> {
        if operation == Arithmetic::Divide && other.low <= 0.0 && other.high >= 0.0 {
            return None;
        }
        let mut range = Self::point(operation.apply(self.low, other.low)?);
        if self.low < self.high || other.low < other.high {
            for (a, b) in [(self.low, other.high), (self.high, other.low), (self.high, other.high)]
            {
                let corner = operation.apply(a, b)?;
                range = Self { low: range.low.min(corner), high: range.high.max(corner) };
            }
        }
        Some(range)
    }

    /// What a comparison gives, if that is the same for all values.
    pub fn compare(self, comparator: Comparator, other: Self) -> Option<bool> {
        let most_apart = comparator.holds(self.low, other.high);
        let agrees = most_apart == comparator.holds(self.high, other.low);
        let may_meet = self.low <= other.high && other.low <= self.high;
        let hides_equality = comparator == Comparator::Equal && !most_apart && may_meet;
        (agrees && !hides_equality).then_some(most_apart)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_is_decided_just_if_all_values_agree() {
        use Comparator::*;
        let ranges = || (0..4).flat_map(|low| (low..4).map(move |high| low..=high));
        let range = |it: &std::ops::RangeInclusive<i32>| ValueRange {
            low: f64::from(*it.start()),
            high: f64::from(*it.end()),
        };
        for comparator in [Less, AtMost, Equal, AtLeast, Greater] {
            for (left, right) in ranges().flat_map(|a| ranges().map(move |b| (a.clone(), b))) {
                let pairs = left.clone().flat_map(|a| right.clone().map(move |b| (a, b)));
                let all: Vec<_> =
                    pairs.map(|(a, b)| comparator.holds(a.into(), b.into())).collect();
                let agreed = all.iter().all(|&it| it == all[0]).then_some(all[0]);
                assert_eq!(range(&left).compare(comparator, range(&right)), agreed);
            }
        }
    }
}
