//! Which way an update moves its fluent, and which way a comparison wants one to move.

use super::{FluentId, GroundComparison, GroundNumbers, GroundUpdate, Linear};
use crate::task::{Assignment, Comparator};

/// A fluent's going up, or its going down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Trend {
    pub fluent: FluentId,
    pub is_up: bool,
}

impl Trend {
    /// Its place among the trends of all fluents.
    pub fn index(self) -> usize {
        2 * self.fluent.index() + usize::from(self.is_up)
    }

    fn both(fluent: FluentId) -> [Self; 2] {
        [false, true].map(|is_up| Self { fluent, is_up })
    }
}

/// What a comparison asks of its [`GroundNumbers::margin`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Positive,
    NotNegative,
    Zero,
    NotZero,
}

impl GroundComparison {
    /// The sign that it asks for, and whether that is of its left side less its right, or else of
    /// the reverse.
    pub fn sign(self) -> (Sign, bool) {
        match (self.comparator, self.positive) {
            (Comparator::Greater, true) | (Comparator::AtMost, false) => (Sign::Positive, true),
            (Comparator::Less, true) | (Comparator::AtLeast, false) => (Sign::Positive, false),
            (Comparator::AtLeast, true) | (Comparator::Less, false) => (Sign::NotNegative, true),
            (Comparator::AtMost, true) | (Comparator::Greater, false) => (Sign::NotNegative, false),
            (Comparator::Equal, true) => (Sign::Zero, true),
            (Comparator::Equal, false) => (Sign::NotZero, true),
        }
    }
}

impl Linear {
    /// Those that raise it.
    pub fn trends(&self) -> impl Iterator<Item = Trend> {
        self.terms.iter().map(|&(fluent, weight)| Trend { fluent, is_up: weight > 0.0 })
    }
}

impl GroundNumbers {
    /// The difference of a comparison's sides, if that is linear and always has a value.
    pub fn margin(&self, comparison: GroundComparison) -> Option<Linear> {
        let side = |id| match self.expressions.may_be_undefined(id, &self.start) {
            true => None,
            false => Linear::of(&self.expressions, id),
        };
        let (left, right) = (side(comparison.left)?, side(comparison.right)?);
        Some(if comparison.sign().1 { left.plus(-1.0, &right) } else { right.plus(-1.0, &left) })
    }

    /// A comparison that is false stays so until one of these takes place. Each comes once.
    pub fn wanted_trends(&self, comparison: GroundComparison) -> Vec<Trend> {
        let mut trends = Vec::new();
        match (self.margin(comparison), comparison.sign().0) {
            (Some(margin), Sign::Positive | Sign::NotNegative) => trends.extend(margin.trends()),
            _ => {
                for side in [comparison.left, comparison.right] {
                    self.expressions
                        .for_each_fluent(side, &mut |it| trends.extend(Trend::both(it)));
                }
                trends.sort_unstable();
                trends.dedup();
            }
        }
        trends
    }

    /// How much an update adds to its fluent, if that is the same in every state.
    pub fn constant_change(&self, update: GroundUpdate) -> Option<f64> {
        match update.assignment {
            Assignment::Increase => self.expressions.constant(update.value),
            Assignment::Decrease => self.expressions.constant(update.value).map(|it| -it),
            _ => None,
        }
    }

    /// The ways in which an update may move its fluent.
    pub fn trends(&self, update: GroundUpdate) -> impl Iterator<Item = Trend> + Clone + use<> {
        let change = self.constant_change(update);
        let is_possible =
            move |it: &Trend| change.is_none_or(|by| by != 0.0 && (by > 0.0) == it.is_up);
        Trend::both(update.fluent).into_iter().filter(is_possible)
    }
}
