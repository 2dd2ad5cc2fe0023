//! A comparison as something to aim at: how far off it is, and how much nearer an action brings it.

use crate::ground::numbers::{
    FluentId, GroundComparison, GroundNumbers, GroundUpdate, Linear, Sign, Values,
};
use crate::task::Assignment;

/// No action is counted more often than this.
const MOST_REPETITIONS: f64 = 100_000.0;

/// Keeps rounding errors from adding a repetition.
const TOLERANCE: f64 = 1e-9;

pub(super) struct Target {
    pub sign: Sign,
    pub margin: Margin,
}

pub(super) enum Margin {
    Linear(Linear),
    Opaque(GroundComparison),
}

/// What the updates of one effect do to a target's margin.
#[derive(Clone, Copy, Debug)]
pub(in crate::forward) enum MarginChange {
    Constant(f64),
    /// They assign values that meet the target.
    Sufficient,
    /// It depends on the state. Where it is of no help, it is taken to become this much.
    Variable(f64),
}

impl Target {
    pub fn of(comparison: GroundComparison, numbers: &GroundNumbers) -> Self {
        let margin = numbers.margin(comparison).map_or(Margin::Opaque(comparison), Margin::Linear);
        Self { sign: comparison.sign().0, margin }
    }

    #[inline]
    pub fn margin(&self, numbers: &GroundNumbers, fluent: impl Fn(FluentId) -> f64) -> f64 {
        match &self.margin {
            Margin::Linear(linear) => linear.value(fluent),
            Margin::Opaque(it) => {
                let difference = numbers.expressions.value(it.left, &fluent)
                    - numbers.expressions.value(it.right, &fluent);
                if it.sign().1 { difference } else { -difference }
            }
        }
    }

    /// How some updates change the margin, and that as a sum if it depends on the state. `None` if
    /// they can never help.
    pub fn change_by(
        &self,
        updates: &[GroundUpdate],
        numbers: &GroundNumbers,
    ) -> Option<(MarginChange, Option<Linear>)> {
        let (Margin::Linear(margin), unknown) =
            (&self.margin, Some((MarginChange::Variable(1.0), None)))
        else {
            return Some((MarginChange::Variable(1.0), None));
        };
        let mut change = Linear::default();
        for (place, &update) in updates.iter().enumerate() {
            let weight = margin.weight(update.fluent);
            if let Some(by) = numbers.constant_change(update).or((weight == 0.0).then_some(0.0)) {
                change.constant += weight * by;
                continue;
            }
            let Some(value) = Linear::of(&numbers.expressions, update.value) else {
                return unknown;
            };
            change = match update.assignment {
                Assignment::Increase => change.plus(weight, &value),
                Assignment::Decrease => change.plus(-weight, &value),
                // Two assignments of one fluent have the same value.
                Assignment::Assign
                    if updates[..place].iter().any(|it| it.fluent == update.fluent) =>
                {
                    change
                }
                Assignment::Assign => {
                    change.plus(weight, &value).plus(-weight, &Linear::fluent(update.fluent))
                }
                Assignment::ScaleUp | Assignment::ScaleDown => return unknown,
            };
        }
        let is_one_sided = matches!(self.sign, Sign::Positive | Sign::NotNegative);
        let Some(&(_, first_weight)) = change.terms.first() else {
            let helps = if is_one_sided { change.constant > 0.0 } else { change.constant != 0.0 };
            return helps.then_some((MarginChange::Constant(change.constant), None));
        };
        let after = margin.clone().plus(1.0, &change);
        let may_meet = match self.sign {
            Sign::Positive | Sign::NotNegative => after.constant >= -TOLERANCE,
            Sign::Zero => after.constant.abs() <= TOLERANCE,
            Sign::NotZero => true,
        };
        if after.terms.is_empty() && may_meet {
            return Some((MarginChange::Sufficient, None));
        }
        // Scaled, so that changes which are multiples of each other ask for the same.
        let unit = first_weight.abs();
        Some((
            MarginChange::Variable(unit),
            is_one_sided.then(|| Linear::default().plus(1.0 / unit, &change)),
        ))
    }

    /// How often some updates must be made to meet the target, which is not met. `None` if they only
    /// lead away from it.
    #[inline]
    pub fn repetitions(
        &self,
        change: MarginChange,
        updates: &[GroundUpdate],
        numbers: &GroundNumbers,
        values: Values,
    ) -> Option<u32> {
        let margin = self.margin(numbers, |it| values.get(it));
        let count = |by: f64| {
            let times = match self.sign {
                Sign::NotZero if by != 0.0 => 1.0,
                Sign::Zero if margin * by <= 0.0 && by != 0.0 => (-margin / by - TOLERANCE).ceil(),
                Sign::NotNegative if by > 0.0 => (-margin / by - TOLERANCE).ceil(),
                Sign::Positive if by > 0.0 => (-margin / by + TOLERANCE).floor() + 1.0,
                _ => return None,
            };
            Some((times.min(MOST_REPETITIONS) as u32).max(1))
        };
        match change {
            MarginChange::Sufficient => Some(1),
            MarginChange::Constant(by) => count(by),
            MarginChange::Variable(unit) => {
                let after = |fluent: FluentId| {
                    updates.iter().filter(|it| it.fluent == fluent).fold(
                        values.get(fluent),
                        |old, it| {
                            let value = numbers.expressions.value(it.value, &|it| values.get(it));
                            it.assignment.apply(Some(old), value).unwrap_or(f64::NAN)
                        },
                    )
                };
                let guess = || 2 + (margin.abs() / unit).min(MOST_REPETITIONS) as u32;
                match margin.is_nan() {
                    true => Some(1),
                    false => {
                        Some(count(self.margin(numbers, after) - margin).unwrap_or_else(guess))
                    }
                }
            }
        }
    }
}
