//! Expressions as weighted sums of fluents, for reasoning about what an update does to them.
//!
//! Their arithmetic is plain floating point, so they guide a search and never decide a state.

use super::{ExpressionId, Expressions, FluentId, Operation};
use crate::task::Arithmetic;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Linear {
    /// In the order of the fluents. No weight is zero.
    pub terms: Vec<(FluentId, f64)>,
    pub constant: f64,
}

impl Linear {
    pub fn fluent(fluent: FluentId) -> Self {
        Self { terms: vec![(fluent, 1.0)], constant: 0.0 }
    }

    /// `None` if the expression is not linear.
    pub fn of(expressions: &Expressions, id: ExpressionId) -> Option<Self> {
        let mut sum = Self::default();
        sum.collect(expressions, id, 1.0)?;
        Some(sum.merged())
    }

    fn collect(&mut self, expressions: &Expressions, id: ExpressionId, weight: f64) -> Option<()> {
        match expressions.get(id) {
            Operation::Constant(bits) => self.constant += weight * f64::from_bits(bits),
            Operation::Fluent(fluent) => self.terms.push((fluent, weight)),
            Operation::Rounded(inner) => self.collect(expressions, inner, weight)?,
            Operation::Binary(arithmetic, left, right) => {
                let mut collect = |side, weight| self.collect(expressions, side, weight);
                match (arithmetic, expressions.constant(left), expressions.constant(right)) {
                    (Arithmetic::Add, ..) => collect(left, weight).and(collect(right, weight)),
                    (Arithmetic::Subtract, ..) => {
                        collect(left, weight).and(collect(right, -weight))
                    }
                    (Arithmetic::Multiply, Some(factor), _) => collect(right, weight * factor),
                    (Arithmetic::Multiply, _, Some(factor)) => collect(left, weight * factor),
                    (Arithmetic::Divide, _, Some(by)) if by != 0.0 => collect(left, weight / by),
                    _ => None,
                }?;
            }
        }
        Some(())
    }

    fn merged(mut self) -> Self {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, first| {
            first.1 += if first.0 == later.0 { later.1 } else { 0.0 };
            first.0 == later.0
        });
        self.terms.retain(|term| term.1 != 0.0);
        self
    }

    /// This sum plus `weight` times another.
    pub fn plus(mut self, weight: f64, other: &Self) -> Self {
        self.terms.extend(other.terms.iter().map(|&(fluent, its)| (fluent, weight * its)));
        self.constant += weight * other.constant;
        self.merged()
    }

    pub fn weight(&self, fluent: FluentId) -> f64 {
        let place = self.terms.binary_search_by_key(&fluent, |term| term.0);
        place.map_or(0.0, |place| self.terms[place].1)
    }

    #[inline]
    pub fn value(&self, fluent: impl Fn(FluentId) -> f64) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(id, weight)| sum + weight * fluent(id))
    }
}
