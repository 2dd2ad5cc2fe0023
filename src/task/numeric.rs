//! Numeric expressions, comparisons and updates, and what their arithmetic means.
//!
//! The arithmetic here is the definition of the language. The validator and every search use it,
//! and so they agree on each rounding.

use super::formula::Term;
use super::ids::{FunctionId, ObjectId};
use super::names::Names;
use rustc_hash::FxHashMap;

/// The functions of a task with numbers or time. `total-cost` is one like any other, with a value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers {
    pub functions: Names<FunctionId>,
    /// The starting values. A fluent that is not here is undefined until it is assigned.
    pub values: FxHashMap<(FunctionId, Vec<ObjectId>), f64>,
    /// Without one, a plan is measured by its makespan, or without time by its steps.
    pub metric: Option<Metric>,
    /// Whether the metric is `total-cost` only because actions change that, with no `:metric`.
    pub metric_is_implied: bool,
}

/// What makes one plan better than another: an expression without variables, in the final state.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Metric {
    pub is_maximized: bool,
    pub expression: Expression,
}

/// All terms of one function have the same number of arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionTerm {
    pub function: FunctionId,
    pub args: Vec<Term>,
}

/// A sum or a product of more than two terms nests to the left, in runs of 16 if it is long.
/// `(- x)` is `(- 0 x)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    Function(FunctionTerm),
    /// `?duration`, which stands only in a durative action.
    Duration,
    /// `total-time`, which stands only in a metric: the makespan, or without time the steps.
    TotalTime,
    Binary(Arithmetic, Box<[Expression; 2]>),
}

impl Expression {
    /// Visits each function term in written order.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a FunctionTerm)) {
        match self {
            Self::Function(term) => visit(term),
            Self::Binary(_, sides) => sides.iter().for_each(|side| side.for_each_term(visit)),
            Self::Number(_) | Self::Duration | Self::TotalTime => {}
        }
    }

    /// Its value, if it is made of numbers alone and has one.
    pub fn constant(&self) -> Option<f64> {
        match self {
            &Self::Number(value) => Some(value),
            Self::Binary(operation, sides) => {
                operation.apply(sides[0].constant()?, sides[1].constant()?)
            }
            Self::Function(_) | Self::Duration | Self::TotalTime => None,
        }
    }

    /// How deeply its operations nest.
    pub fn depth(&self) -> usize {
        match self {
            Self::Binary(_, sides) => 1 + sides[0].depth().max(sides[1].depth()),
            _ => 0,
        }
    }

    /// How many operations it has.
    pub fn operations(&self) -> u64 {
        match self {
            Self::Binary(_, sides) => 1 + sides[0].operations() + sides[1].operations(),
            _ => 0,
        }
    }

    /// A copy with other arguments.
    pub fn substituted(&self, term: &impl Fn(&Term) -> Term) -> Self {
        match self {
            Self::Function(FunctionTerm { function, args }) => {
                let args = args.iter().map(term).collect();
                Self::Function(FunctionTerm { function: *function, args })
            }
            Self::Binary(operation, sides) => {
                Self::Binary(*operation, Box::new(sides.each_ref().map(|it| it.substituted(term))))
            }
            Self::Number(_) | Self::Duration | Self::TotalTime => self.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
pub(crate) enum Arithmetic {
    #[strum(to_string = "+")]
    Add,
    #[strum(to_string = "-")]
    Subtract,
    #[strum(to_string = "*")]
    Multiply,
    #[strum(to_string = "/")]
    Divide,
}

impl Arithmetic {
    /// The result, or `None` for a division by zero or an overflow.
    ///
    /// A result within rounding error of a number with nine decimals is that number. So 0.1 + 0.2
    /// is 0.3, and a sum of such numbers below a million is the same in any order.
    #[inline]
    pub fn apply(self, left: f64, right: f64) -> Option<f64> {
        let (result, magnitude) = match self {
            Self::Add => (left + right, left.abs() + right.abs()),
            Self::Subtract => (left - right, left.abs() + right.abs()),
            Self::Multiply => (left * right, (left * right).abs()),
            Self::Divide => (left / right, (left / right).abs()),
        };
        // Adding zero turns -0 into 0, so that equal values have equal bits.
        if result == result as i64 as f64 {
            return Some(result + 0.0);
        }
        let nearest = (result * 1e9).round_ties_even() / 1e9;
        let is_near = (result - nearest).abs() <= 2.0 * f64::EPSILON * magnitude;
        result.is_finite().then_some(if is_near { nearest } else { result } + 0.0)
    }
}

/// A step that has to evaluate a comparison with an undefined side is inapplicable. In a formula
/// that means that neither the comparison nor its negation holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub comparator: Comparator,
    pub left: Expression,
    pub right: Expression,
}

impl Comparison {
    /// Visits each function term in written order.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a FunctionTerm)) {
        self.left.for_each_term(visit);
        self.right.for_each_term(visit);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
pub(crate) enum Comparator {
    #[strum(to_string = "<")]
    Less,
    #[strum(to_string = "<=")]
    AtMost,
    #[strum(to_string = "=")]
    Equal,
    #[strum(to_string = ">=")]
    AtLeast,
    #[strum(to_string = ">")]
    Greater,
}

impl Comparator {
    #[inline]
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Equal => left == right,
            Self::AtLeast => left >= right,
            Self::Greater => left > right,
        }
    }

    /// The comparator that says the same once the two sides are swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Equal => Self::Equal,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
        }
    }
}

/// A numeric effect. Its `value` is read in the state before the step.
///
/// Several increases and decreases of one fluent in one step add up, in written order. Any other
/// two updates of one fluent make the step inapplicable, unless both assign the same value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Update {
    pub assignment: Assignment,
    pub fluent: FunctionTerm,
    pub value: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Assignment {
    Assign,
    Increase,
    Decrease,
    ScaleUp,
    ScaleDown,
}

impl Assignment {
    /// The fluent's new value, or `None` if the step is inapplicable.
    #[inline]
    pub fn apply(self, old: Option<f64>, value: f64) -> Option<f64> {
        match self {
            Self::Assign => Some(value + 0.0),
            Self::Increase => Arithmetic::Add.apply(old?, value),
            Self::Decrease => Arithmetic::Subtract.apply(old?, value),
            Self::ScaleUp => Arithmetic::Multiply.apply(old?, value),
            Self::ScaleDown => Arithmetic::Divide.apply(old?, value),
        }
    }

    /// Whether it commutes with others of its kind on the same fluent.
    pub fn is_additive(self) -> bool {
        matches!(self, Self::Increase | Self::Decrease)
    }
}

#[cfg(test)]
mod tests {
    use super::Arithmetic::{Add, Divide, Multiply, Subtract};

    #[test]
    fn decimals_are_exact_and_other_numbers_are_left_alone() {
        assert_eq!(Add.apply(0.1, 0.2), Some(0.3));
        assert_eq!(Multiply.apply(1.1, 1.1), Some(1.21));
        assert_eq!(Subtract.apply(1000.1, 1000.0), Some(0.1));
        assert_eq!(Add.apply(1e-12, 2e-12), Some(1e-12 + 2e-12));
        assert_eq!(Divide.apply(1.0, 3.0), Some(1.0 / 3.0));
        assert_eq!(Add.apply(9e15, 1.0), Some(9e15 + 1.0));
        assert_eq!(Multiply.apply(-1.0, 0.0).map(f64::to_bits), Some(0));
    }

    #[test]
    fn division_by_zero_and_overflow_have_no_value() {
        assert_eq!(Divide.apply(1.0, 0.0), None);
        assert_eq!(Divide.apply(0.0, 0.0), None);
        assert_eq!(Multiply.apply(1e200, 1e200), None);
    }

    #[test]
    fn a_sum_of_decimals_is_the_same_in_any_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let parts: Vec<_> = (0..30).map(|_| random.i64(-9_999_999..9_999_999)).collect();
            let sum = parts.iter().try_fold(0.0, |sum, &part| Add.apply(sum, part as f64 / 1e3));
            assert_eq!(sum, Some(parts.iter().sum::<i64>() as f64 / 1e3));
        }
    }
}
