//! The durations that a step may have, and the choice of one where effects depend on it.

use super::Usage;
use crate::ground::query::variables_of;
use crate::task::{
    Arithmetic, Assignment, Comparator, Comparison, Condition, DurationConstraint, Effect,
    Expression, Operator, Task, Time, Update,
};

/// An action is tried with no more durations than this.
const MOST_CHOICES: usize = 12;

/// The values to aim at are looked for in no more operators than this.
const MOST_OPERATORS: usize = 200;

/// Bounds on a duration, as expressions over an operator's parameters.
#[derive(Clone, Debug, Default)]
pub(in crate::forward::temporal) struct Bounds {
    pub lower: Vec<Expression>,
    pub upper: Vec<Expression>,
}

pub(super) fn compare(left: Expression, comparator: Comparator, right: Expression) -> Condition {
    Condition::Compare(Box::new(Comparison { comparator, left, right }))
}

impl Bounds {
    pub fn add(&mut self, comparator: Comparator, bound: &Expression) {
        self.lower.extend((comparator != Comparator::AtMost).then(|| bound.clone()));
        self.upper.extend((comparator != Comparator::AtLeast).then(|| bound.clone()));
    }

    pub fn all(&self) -> impl Iterator<Item = &Expression> {
        self.lower.iter().chain(&self.upper)
    }

    /// The one duration that they leave, if they have an equation.
    pub fn fixed(&self) -> Option<&Expression> {
        self.lower.iter().find(|bound| self.upper.contains(bound))
    }

    /// What must hold for there to be a duration between two numbers.
    pub(super) fn conditions(&self, [least, most]: [f64; 2]) -> Vec<Condition> {
        let (mut conditions, least) = (Vec::new(), Expression::Number(least));
        for upper in &self.upper {
            for lower in self.lower.iter().filter(|&it| it != upper).chain([&least]) {
                if !matches!((lower, upper), (Expression::Number(a), Expression::Number(b)) if a <= b)
                {
                    conditions.push(compare(lower.clone(), Comparator::AtMost, upper.clone()));
                }
            }
        }
        // This also keeps the fluents that the bound reads in the state.
        let largest =
            |it: &Expression| compare(it.clone(), Comparator::AtMost, Expression::Number(most));
        conditions.extend(
            self.lower.iter().filter(|it| !matches!(it, Expression::Number(_))).map(largest),
        );
        conditions
    }
}

pub(super) fn mentions_duration(expression: &Expression) -> bool {
    match expression {
        Expression::Binary(_, sides) => sides.iter().any(mentions_duration),
        other => *other == Expression::Duration,
    }
}

pub(super) fn condition_reads_duration(condition: &Condition) -> bool {
    let mut reads = false;
    condition.for_each_comparison(&mut |it| {
        reads |= [&it.left, &it.right].into_iter().any(mentions_duration)
    });
    reads
}

pub(super) fn effect_reads_duration(effect: &Effect) -> bool {
    let mut reads = false;
    effect.for_each_part(&mut |part| match part {
        Effect::When(condition, _) => reads |= condition_reads_duration(condition),
        Effect::Update(update) => reads |= mentions_duration(&update.value),
        _ => {}
    });
    reads
}

pub(super) fn reads_duration(operator: &Operator) -> bool {
    operator.conditions().any(condition_reads_duration)
        || operator.effects().any(effect_reads_duration)
}

/// Whether what an action does depends on a duration that is the planner's to choose.
pub(super) fn has_choice(operator: &Operator) -> bool {
    let is_equation = |it: &DurationConstraint| it.comparator == Comparator::Equal && !it.is_at_end;
    operator.durative.as_ref().is_some_and(|it| !it.duration.iter().any(is_equation))
        && reads_duration(operator)
}

/// Copies of such an action, each with one duration: a bound, 1, or one that brings a fluent just
/// to a value that it is compared with. Others might be needed, so the copies prove nothing.
pub(super) fn with_chosen_durations(operator: &Operator, task: &Task) -> Vec<Operator> {
    let constraints = operator.durative.iter().flat_map(|it| &it.duration);
    let mut choices: Vec<_> = constraints.map(|it| it.bound.clone()).collect();
    choices.push(Expression::Number(1.0));
    let mut comparisons = Vec::new();
    for other in
        [&task.goal, operator].into_iter().chain(task.operators.iter().take(MOST_OPERATORS))
    {
        let is_own = std::ptr::eq(other, operator);
        other.for_each_condition(&mut |it| {
            it.for_each_comparison(&mut |it| comparisons.push((it, is_own)))
        });
    }
    for (Comparison { comparator, left, right }, is_own) in comparisons {
        // A strict comparison is met a little to one side of its value, if at all.
        let is_strict = matches!(comparator, Comparator::Less | Comparator::Greater);
        let first = choices.len();
        for (side, target) in [(left, right), (right, left)] {
            if mentions_duration(target)
                || !is_in_scope(target, if is_own { operator.arity } else { 0 })
            {
                continue;
            } else if *side == Expression::Duration && is_own {
                choices.push(target.clone());
            }
            operator.for_each_change(&mut |part| {
                if let (Effect::Update(update), Expression::Function(term)) = (part, side)
                    && update.fluent.function == term.function
                {
                    choices.extend(
                        time_to_reach(update, target).filter(|it| is_in_scope(it, operator.arity)),
                    );
                }
            });
        }
        if is_strict {
            let near = |it: Expression| {
                [-1.0, 1.0].map(|side| plus(it.clone(), side * Time::DEFAULT_EPSILON.to_f64()))
            };
            let beside: Vec<_> = choices.drain(first..).flat_map(near).collect();
            choices.extend(beside);
        }
    }
    let mut distinct = Vec::new();
    for choice in choices {
        if distinct.len() < MOST_CHOICES && !distinct.contains(&choice) {
            distinct.push(choice);
        }
    }
    let copy = |bound| {
        let mut copy = operator.clone();
        let equation =
            DurationConstraint { comparator: Comparator::Equal, bound, is_at_end: false };
        copy.durative.as_mut().expect("it has a duration").duration.insert(0, equation);
        copy
    };
    distinct.into_iter().map(copy).collect()
}

fn plus(expression: Expression, number: f64) -> Expression {
    Expression::Binary(Arithmetic::Add, Box::new([expression, Expression::Number(number)]))
}

/// Whether an action reads a duration that may fall between two times.
pub(super) fn is_rounded(operator: &Operator, usage: &Usage) -> bool {
    let mut bounds = operator.durative.iter().flat_map(|it| &it.duration);
    bounds.any(|it| !usage.is_whole_time(&it.bound)) && reads_duration(operator)
}

/// Such an action with the time just above its duration, and with that just below. A battery that is
/// charged for a third of an hour would otherwise never be quite full, or else always overflow.
pub(super) fn rounded_both_ways(operator: Operator, usage: &Usage) -> Vec<Operator> {
    if !is_rounded(&operator, usage) {
        return vec![operator];
    }
    let copy = |nudge: f64| {
        let mut copy = operator.clone();
        for constraint in copy.durative.iter_mut().flat_map(|it| &mut it.duration) {
            constraint.bound = plus(constraint.bound.clone(), nudge * Time::TICK.to_f64());
        }
        copy
    };
    vec![copy(0.499), copy(-0.499)]
}

fn is_in_scope(expression: &Expression, arity: usize) -> bool {
    let mut is_in_scope = true;
    expression.for_each_term(&mut |term| {
        is_in_scope &= variables_of(&term.args).all(|it| it.index() < arity);
    });
    is_in_scope
}

/// The duration for which an update at a steady rate brings its fluent to a value.
fn time_to_reach(update: &Update, target: &Expression) -> Option<Expression> {
    let rate = match &update.value {
        Expression::Duration => Expression::Number(1.0),
        Expression::Binary(Arithmetic::Multiply, sides) => match &**sides {
            [Expression::Duration, rate] | [rate, Expression::Duration]
                if !mentions_duration(rate) =>
            {
                rate.clone()
            }
            _ => return None,
        },
        _ => return None,
    };
    let (fluent, target) = (Expression::Function(update.fluent.clone()), target.clone());
    let difference = |sides| Expression::Binary(Arithmetic::Subtract, Box::new(sides));
    let change = match update.assignment {
        Assignment::Increase => difference([target, fluent]),
        Assignment::Decrease => difference([fluent, target]),
        Assignment::Assign => target,
        Assignment::ScaleUp | Assignment::ScaleDown => return None,
    };
    Some(Expression::Binary(Arithmetic::Divide, Box::new([change, rate])))
}
