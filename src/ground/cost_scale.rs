//! Costs as whole numbers, so that sums are exact and equal in any order.

use crate::task::{Cost, Effect, Task};

/// No amount has more units than this, which leaves a sum room for many.
const MOST_UNITS: i128 = 1 << 48;

/// `digits` times ten to the power `exponent`.
#[derive(Clone, Copy)]
struct Scientific {
    digits: i128,
    exponent: i32,
}

impl Scientific {
    /// The shortest decimal that reads as `number`, which is how it was written.
    fn of(number: f64) -> Self {
        if number == f64::from(number as i32) {
            return Self { digits: number as i128, exponent: 0 };
        }
        let text = format!("{number:e}");
        let (mantissa, exponent) = text.split_once('e').expect("a cost is finite");
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len()) as i32;
        Self {
            digits: mantissa.replace('.', "").parse().expect("it has 17 digits at most"),
            exponent: exponent.parse::<i32>().expect("an exponent is whole") - places,
        }
    }

    /// In units of ten to this power, rounded down. `None` if those are too many to count.
    fn in_units(self, exponent: i32) -> Option<i128> {
        let factor = 10_i128.checked_pow(self.exponent.abs_diff(exponent));
        match self.exponent >= exponent && self.digits != 0 {
            true => self.digits.checked_mul(factor?),
            false => Some(factor.map_or(0, |factor| self.digits / factor)),
        }
    }
}

/// The unit in which a task's costs are counted: the last decimal place that any of them has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CostScale {
    /// The unit is ten to this power.
    exponent: i32,
    /// Whether the costs span too many digits for that, so that they are rounded down.
    is_rounded: bool,
    /// The starting value of `total-cost`.
    initial: f64,
}

impl CostScale {
    /// The default is the scale for counting steps.
    pub fn of(task: &Task) -> Self {
        let Some(costs) = &task.costs else { return Self::default() };
        let (mut finest, mut greatest) = (None::<i32>, 0.0_f64);
        let mut note = |amount: f64| {
            if amount > 0.0 {
                let exponent = Scientific::of(amount).exponent;
                finest = Some(finest.map_or(exponent, |finest| finest.min(exponent)));
                greatest = greatest.max(amount);
            }
        };
        costs.values.values().copied().for_each(&mut note);
        for operator in &task.operators {
            operator.effect.for_each_part(&mut |part| {
                if let Effect::Cost(Cost::Constant(amount)) = part {
                    note(*amount);
                }
            });
        }
        let (finest, greatest) = (finest.unwrap_or(0), Scientific::of(greatest));
        let fits = |&exponent: &i32| greatest.in_units(exponent).is_some_and(|it| it <= MOST_UNITS);
        let exponent = (finest..).find(fits).expect("a large enough unit fits any amount");
        Self { exponent, is_rounded: exponent > finest, initial: costs.initial }
    }

    /// One of the task's amounts.
    pub fn units(self, amount: f64) -> u64 {
        Scientific::of(amount).in_units(self.exponent).unwrap_or(0) as u64
    }

    /// The least that `total-cost` can be after steps that cost so many units. Where an `f64` could
    /// not tell that from a little more, this is a little less.
    pub fn least_total(self, units: u64) -> f64 {
        let parts = [
            Scientific { digits: units.into(), exponent: self.exponent },
            Scientific::of(self.initial),
        ];
        let exponent =
            self.exponent.min(if self.initial == 0.0 { i32::MAX } else { parts[1].exponent });
        let read = |digits: i128, exponent: i32| -> f64 {
            format!("{digits}e{exponent}").parse().expect("it is a number")
        };
        let [steps, initial] = parts.map(|part| part.in_units(exponent));
        match steps.zip(initial).and_then(|(steps, initial)| steps.checked_add(initial)) {
            Some(sum) if !self.is_rounded && sum.abs() < 10_i128.pow(15) => read(sum, exponent),
            _ if units == 0 && self.initial == 0.0 => 0.0,
            _ => (read(units.into(), self.exponent).next_down() + self.initial).next_down(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(amounts: [&str; 2], initial: &str) -> CostScale {
        let [a, b] = amounts;
        let text = format!(
            "(define (domain d) (:predicates (p)) (:functions (total-cost))
               (:action a :effect (and (p) (increase (total-cost) {a})))
               (:action b :effect (and (p) (increase (total-cost) {b}))))
             (define (problem p) (:domain d) (:init (= (total-cost) {initial})) (:goal (p)))"
        );
        CostScale::of(&Task::parse(&[&text]).unwrap())
    }

    #[test]
    fn decimals_are_counted_exactly() {
        let it = scale(["0.1", "0.25"], "1.005");
        assert_eq!([it.units(0.1), it.units(0.25), it.units(0.0)], [10, 25, 0]);
        assert_eq!(it.least_total(35), 1.355);
        let it = scale(["0.000001", "1000000"], "0");
        assert_eq!(it.least_total(it.units(1e6) + it.units(1e-6)), 1_000_000.000_001);
    }

    #[test]
    fn costs_that_span_too_many_digits_give_a_bound_that_no_plan_meets() {
        let it = scale(["1", "1e18"], "0");
        assert_eq!(it.units(1.0), 0);
        assert!((0.999e18..1e18).contains(&it.least_total(it.units(1e18))));
        let it = scale(["1", "2"], "1e18");
        assert!(it.least_total(1) < 1e18);
    }
}
