//! Numeric expressions and comparisons with their variables bound.

use super::bounds::Enclosure;
use crate::task::{Arithmetic, Comparator};
use std::rc::Rc;

/// A numeric fluent that the plan may change.
pub(in crate::solution::validate) type QuantityId = usize;

/// The terms of a linear expression: each quantity with its coefficient.
pub(in crate::solution::validate) type Slopes = Vec<(QuantityId, f64)>;

#[derive(Clone, Debug)]
pub(in crate::solution::validate) enum Amount {
    Number(f64),
    Quantity(QuantityId),
    /// The step's duration, or in the metric that of the plan.
    Duration,
    /// The text of a term that never has a value.
    Missing(Rc<str>),
    Binary(Arithmetic, Rc<[Amount; 2]>),
}

impl Amount {
    pub fn binary(operation: Arithmetic, left: Self, right: Self) -> Self {
        match (&left, &right) {
            (&Self::Number(a), &Self::Number(b)) if let Some(it) = operation.apply(a, b) => {
                Self::Number(it)
            }
            _ => Self::Binary(operation, Rc::new([left, right])),
        }
    }

    /// `None` if it is undefined.
    pub fn value(&self, of: &impl Fn(QuantityId) -> Option<f64>, duration: f64) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Quantity(quantity) => of(*quantity),
            Self::Duration => Some(duration),
            Self::Missing(_) => None,
            Self::Binary(operation, sides) => {
                operation.apply(sides[0].value(of, duration)?, sides[1].value(of, duration)?)
            }
        }
    }

    /// `None` if it may be undefined, or if nothing is known of it.
    pub fn bounds(
        &self,
        of: &impl Fn(QuantityId) -> Option<Enclosure>,
        duration: f64,
    ) -> Option<Enclosure> {
        match self {
            Self::Quantity(quantity) => of(*quantity),
            Self::Binary(operation, sides) => {
                sides[0].bounds(of, duration)?.combined(*operation, sides[1].bounds(of, duration)?)
            }
            _ => self.value(&|_| None, duration).map(Enclosure::exactly),
        }
    }

    /// Visits it and all its parts.
    pub fn for_each_part(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        if let Self::Binary(_, sides) = self {
            sides.iter().for_each(|side| side.for_each_part(visit));
        }
    }

    pub fn for_each_quantity(&self, visit: &mut impl FnMut(QuantityId)) {
        self.for_each_part(&mut |part| {
            if let Self::Quantity(quantity) = part {
                visit(*quantity);
            }
        });
    }

    /// The same with numbers in the place of the quantities that are known.
    pub fn given(&self, known: &impl Fn(QuantityId) -> Option<f64>) -> Self {
        match self {
            Self::Quantity(quantity) => known(*quantity).map_or_else(|| self.clone(), Self::Number),
            Self::Binary(operation, sides) => {
                Self::binary(*operation, sides[0].given(known), sides[1].given(known))
            }
            _ => self.clone(),
        }
    }

    /// Lists each quantity with its coefficient, times `factor`. Fails unless it is linear.
    fn add_slopes(&self, factor: f64, duration: f64, slopes: &mut Slopes) -> Option<()> {
        let constant = |side: &Self| side.value(&|_| None, duration);
        let mut add = |side: &Self, times: f64| side.add_slopes(factor * times, duration, slopes);
        match self {
            Self::Number(_) | Self::Duration => Some(()),
            Self::Missing(_) => None,
            Self::Quantity(quantity) => {
                slopes.push((*quantity, factor));
                factor.is_finite().then_some(())
            }
            Self::Binary(operation, sides) => {
                let [left, right] = &**sides;
                match operation {
                    Arithmetic::Add => add(left, 1.0).and(add(right, 1.0)),
                    Arithmetic::Subtract => add(left, 1.0).and(add(right, -1.0)),
                    Arithmetic::Multiply if let Some(times) = constant(left) => add(right, times),
                    Arithmetic::Multiply => add(left, constant(right)?),
                    Arithmetic::Divide => add(left, 1.0 / constant(right)?),
                }
            }
        }
    }
}

/// A comparison of two amounts, which may be an equation too.
#[derive(Clone, Debug)]
pub(in crate::solution::validate) struct Inequality {
    pub comparator: Comparator,
    pub left: Amount,
    pub right: Amount,
}

impl Inequality {
    /// `None` if a side is undefined.
    pub fn value(&self, of: &impl Fn(QuantityId) -> Option<f64>, duration: f64) -> Option<bool> {
        Some(self.comparator.holds(self.left.value(of, duration)?, self.right.value(of, duration)?))
    }

    /// What it comes to for all values within the bounds, if that is plain to see.
    pub fn throughout(
        &self,
        of: &impl Fn(QuantityId) -> Option<Enclosure>,
        duration: f64,
    ) -> Option<bool> {
        self.left.bounds(of, duration)?.compared(self.comparator, self.right.bounds(of, duration)?)
    }

    pub fn for_each_quantity(&self, visit: &mut impl FnMut(QuantityId)) {
        self.left.for_each_quantity(visit);
        self.right.for_each_quantity(visit);
    }

    /// The coefficients of the left side less the right, if it is enough to test the states in
    /// which that is least and greatest. That takes linear sides, and anything but a negated
    /// equation. `known` gives the quantities that are the same in all the states.
    pub fn slopes(
        &self,
        positive: bool,
        known: &impl Fn(QuantityId) -> Option<f64>,
        duration: f64,
    ) -> Option<Slopes> {
        let mut slopes = Vec::new();
        self.left.given(known).add_slopes(1.0, duration, &mut slopes)?;
        self.right.given(known).add_slopes(-1.0, duration, &mut slopes)?;
        (positive || self.comparator != Comparator::Equal).then_some(slopes)
    }
}
