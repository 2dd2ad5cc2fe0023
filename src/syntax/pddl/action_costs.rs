//! Tells action costs from other numbers. Every search takes a task that has only those.
//!
//! They are one function without arguments that actions only increase, each time by a number or a
//! fixed function that is not negative, and that nothing reads but a metric which minimises it.

use super::functions::TOTAL_COST;
use crate::task::{
    Assignment, Condition, Cost, CostFunctions, Effect, Expression, FunctionId, FunctionTerm,
    Metric, Numbers, Task,
};
use rustc_hash::FxHashSet;

/// The bound keeps the sum over any plan finite.
fn is_cost(value: f64) -> bool {
    (0.0..=1e18).contains(&value)
}

/// What a plan's cost is.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Steps,
    /// The number of steps, though actions add up costs. Those must still have values.
    StepsDespiteCosts,
    Costs {
        initial: f64,
    },
}

/// Gives a task action costs in place of its numbers, if they are no more than that.
pub(super) fn recognize(task: &mut Task) {
    let Some(measure) = task.numbers.as_ref().and_then(|numbers| measure(task, numbers)) else {
        return;
    };
    let Numbers { functions, mut values, metric, .. } = task.numbers.take().unwrap_or_default();
    let initial = match measure {
        Measure::Steps => return,
        Measure::StepsDespiteCosts => 0.0,
        Measure::Costs { initial } => initial,
    };
    let (counts_steps, mut amounts) = (measure == Measure::StepsDespiteCosts, FxHashSet::default());
    for operator in &mut task.operators {
        operator.effect.for_each_part_mut(&mut |part| {
            let Effect::Update(update) = part else { return };
            *part = Effect::Cost(match &mut update.value {
                Expression::Function(FunctionTerm { function, args }) => {
                    amounts.insert(*function);
                    Cost::Function(*function, std::mem::take(args))
                }
                &mut Expression::Number(amount) if !counts_steps => Cost::Constant(amount),
                _ => Cost::Constant(0.0),
            });
        });
        if counts_steps {
            let effect = std::mem::take(&mut operator.effect);
            operator.effect = Effect::And(vec![effect, Effect::Cost(Cost::Constant(1.0))]);
        }
    }
    values.retain(|(function, _), _| amounts.contains(function));
    if counts_steps {
        values.values_mut().for_each(|value| *value = 0.0);
    }
    let is_metric = metric.is_some() && !counts_steps;
    task.costs = Some(CostFunctions { functions, values, initial, is_metric });
}

/// `None` if the task needs its numbers.
fn measure(task: &Task, numbers: &Numbers) -> Option<Measure> {
    if task.has_time() || compares_numbers(task) {
        return None;
    }
    let (total, amounts) = increases(task)?;
    let values = || numbers.values.iter().filter(|((function, _), _)| amounts.contains(function));
    if total.is_some_and(|total| amounts.contains(&total))
        || !amounts.is_empty() && !values().all(|(_, &value)| is_cost(value))
    {
        return None;
    }
    let initial = |total| numbers.values.get(&(total, Vec::new())).copied();
    let costs =
        |total| initial(total).filter(|&it| is_cost(it)).map(|initial| Measure::Costs { initial });
    let steps = || match total {
        Some(total) => initial(total).map(|_| Measure::StepsDespiteCosts),
        None => Some(Measure::Steps),
    };
    match &numbers.metric {
        None => match total {
            Some(total) if numbers.functions.name(total) == TOTAL_COST => costs(total),
            _ => steps(),
        },
        Some(Metric { is_maximized: false, expression: Expression::TotalTime }) => steps(),
        Some(Metric { is_maximized: false, expression: Expression::Function(term) })
            if term.args.is_empty() && total.is_none_or(|total| total == term.function) =>
        {
            costs(term.function)
        }
        Some(_) => None,
    }
}

fn compares_numbers(task: &Task) -> bool {
    let mut found = false;
    let mut search = |condition: &Condition| condition.for_each_comparison(&mut |_| found = true);
    for operator in task.operators.iter().chain([&task.goal]) {
        operator.for_each_condition(&mut search);
    }
    task.axioms.rules().iter().for_each(|rule| search(&rule.body));
    found
}

/// The function that all updates increase, if there are any, and the functions that give their
/// amounts. `None` if some update is of another kind.
fn increases(task: &Task) -> Option<(Option<FunctionId>, FxHashSet<FunctionId>)> {
    let (mut total, mut amounts, mut all_are_costs) = (None, FxHashSet::default(), true);
    for operator in &task.operators {
        operator.for_each_change(&mut |part| {
            let Effect::Update(update) = part else { return };
            let FunctionTerm { function, args } = &update.fluent;
            all_are_costs &= update.assignment == Assignment::Increase
                && args.is_empty()
                && total.get_or_insert(*function) == function;
            match &update.value {
                &Expression::Number(amount) => all_are_costs &= is_cost(amount),
                Expression::Function(term) => _ = amounts.insert(term.function),
                _ => all_are_costs = false,
            }
        });
    }
    all_are_costs.then_some((total, amounts))
}

/// Without time or a metric, what actions add to `total-cost` is a plan's cost, numbers or not.
pub(super) fn imply_metric(task: &mut Task) {
    let (has_time, Task { numbers: Some(numbers), operators, .. }) = (task.has_time(), task) else {
        return;
    };
    let total_cost = numbers.functions.id(TOTAL_COST);
    for operator in operators.iter().filter(|_| !has_time) {
        operator.for_each_change(&mut |part| match part {
            Effect::Update(update)
                if Some(update.fluent.function) == total_cost && update.fluent.args.is_empty() =>
            {
                numbers.metric_is_implied |= numbers.metric.is_none();
                numbers.metric.get_or_insert_with(|| Metric {
                    is_maximized: false,
                    expression: Expression::Function(update.fluent.clone()),
                });
            }
            _ => {}
        });
    }
}
