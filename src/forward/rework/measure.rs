//! The metric of a task with numbers or time, as something that a search can read off a state.

use crate::forward::space::State;
use crate::ground::numbers::{
    ExpressionId, Expressions, FluentId, FluentKey, Linear, Operation, bind, starting_value,
};
use crate::ground::{Action, GroundTask};
use crate::task::{
    Assignment, Comparator, Comparison, Condition, Effect, Expression, FunctionTerm, Metric, Task,
    Time, Update,
};

/// What the goal compares the metric with, in order to mention it.
pub(super) const BEYOND_ANY_METRIC: f64 = 1.7e308;

/// Whether the metric asks for more than the makespan, so that states must keep count of it.
pub(super) fn needs_counting(task: &Task) -> bool {
    let mut has_fluents = false;
    let metric = task.numbers.iter().flat_map(|it| &it.metric);
    metric.for_each(|it| it.expression.for_each_term(&mut |_| has_fluents = true));
    has_fluents || !task.has_time()
}

/// The same task with a goal that mentions the metric. Grounding then keeps the fluents of the
/// metric, and the actions that change them. Without time, a new fluent counts the steps.
pub(super) fn counting(task: &Task) -> Task {
    let mut task = task.clone();
    let has_time = task.has_time();
    let numbers = task.numbers.get_or_insert_default();
    let steps = FunctionTerm { function: numbers.functions.intern(":steps"), args: Vec::new() };
    numbers.values.insert((steps.function, Vec::new()), 0.0);
    numbers.metric.take_if(|_| numbers.metric_is_implied);
    let metric = numbers
        .metric
        .get_or_insert(Metric { is_maximized: false, expression: Expression::TotalTime });
    let mut counted = metric.expression.clone();
    if replace_total_time(&mut counted, &Expression::Function(steps.clone())) && !has_time {
        metric.expression = counted.clone();
        let step = Update {
            assignment: Assignment::Increase,
            fluent: steps,
            value: Expression::Number(1.0),
        };
        for operator in &mut task.operators {
            let effect = std::mem::take(&mut operator.effect);
            operator.effect = Effect::And(vec![effect, Effect::Update(Box::new(step.clone()))]);
        }
    }
    // It holds of any value, and says which way is better.
    let (comparator, worst) = match metric.is_maximized {
        true => (Comparator::AtLeast, -BEYOND_ANY_METRIC),
        false => (Comparator::AtMost, BEYOND_ANY_METRIC),
    };
    let mention = Comparison { comparator, left: counted, right: Expression::Number(worst) };
    let goal = std::mem::take(&mut task.goal.precondition);
    task.goal.precondition = Condition::And(vec![goal, Condition::Compare(Box::new(mention))]);
    task
}

/// Says whether there was any.
fn replace_total_time(expression: &mut Expression, by: &Expression) -> bool {
    match expression {
        Expression::TotalTime => {
            *expression = by.clone();
            true
        }
        Expression::Binary(_, sides) => {
            sides.iter_mut().filter_map(|it| replace_total_time(it, by).then_some(())).count() > 0
        }
        _ => false,
    }
}

/// Lower is better: a metric that is to be maximised is negated.
pub(in crate::forward) struct Measure {
    expressions: Expressions,
    root: ExpressionId,
    /// 1, or -1 if the metric is negated.
    pub sign: f64,
    /// Stands for the makespan, after the real fluents.
    clock: FluentId,
    /// How it changes with each fluent and with the makespan, near the start.
    pub slopes: Linear,
    pub is_linear: bool,
    /// Whether it is sure that no step lowers it.
    pub is_monotone: bool,
    /// By action: about what it adds, apart from time.
    pub costs: Vec<f64>,
}

impl Measure {
    /// `ground` comes from `task`, or from a translation of it.
    pub(super) fn new(task: &Task, ground: &GroundTask) -> Self {
        Self::of(task.numbers.as_ref().and_then(|it| it.metric.as_ref()), task, ground)
    }

    pub(super) fn of_makespan(task: &Task, ground: &GroundTask) -> Self {
        Self::of(None, task, ground)
    }

    fn of(metric: Option<&Metric>, task: &Task, ground: &GroundTask) -> Self {
        let (numbers, mut expressions) = (&ground.numbers, Expressions::default());
        let clock = numbers.fluent_count().into();
        let written = metric.map_or(&Expression::TotalTime, |it| &it.expression);
        let root = intern(written, &mut expressions, clock, &|key| match numbers.fluent(key) {
            Some(fluent) => Operation::Fluent(fluent),
            None => Operation::constant(starting_value(task, key)),
        });
        let sign = if metric.is_some_and(|it| it.is_maximized) { -1.0 } else { 1.0 };
        let linear = Linear::of(&expressions, root).map(|it| Linear::default().plus(sign, &it));
        let (slopes, costs) = Default::default();
        let mut it = Self {
            expressions,
            root,
            sign,
            clock,
            slopes,
            is_linear: linear.is_some(),
            is_monotone: false,
            costs,
        };
        it.slopes = linear.unwrap_or_else(|| it.differences(&numbers.start));
        let updates = numbers.literals().filter_map(|(literal, _)| numbers.as_update(literal));
        let mut counted = updates.filter(|update| it.slopes.weight(update.fluent) != 0.0);
        it.is_monotone = it.is_linear
            && it.time_slope() >= 0.0
            && counted.all(|update| {
                numbers
                    .constant_change(update)
                    .is_some_and(|by| by * it.slopes.weight(update.fluent) >= 0.0)
            });
        let start = |fluent: FluentId| numbers.start[fluent.index()];
        let cost = |action: Action| {
            let updates = action.adds.iter().filter_map(|&literal| numbers.as_update(literal));
            let changes = updates.filter_map(|update| {
                let (old, value) =
                    (start(update.fluent), numbers.expressions.value(update.value, &start));
                Some(
                    it.slopes.weight(update.fluent)
                        * (update.assignment.apply(Some(old), value)? - old),
                )
            });
            changes.filter(|it| it.is_finite()).sum()
        };
        it.costs = ground.actions().map(cost).collect();
        it
    }

    /// What it gains from one more of each fluent.
    fn differences(&self, start: &[f64]) -> Linear {
        let value = |raised: Option<FluentId>| {
            let fluent = |it: FluentId| {
                start.get(it.index()).unwrap_or(&1.0) + f64::from(Some(it) == raised)
            };
            self.sign * self.expressions.value(self.root, &fluent)
        };
        let mut fluents = Vec::new();
        self.expressions.for_each_fluent(self.root, &mut |it| fluents.push(it));
        fluents.sort_unstable();
        fluents.dedup();
        let terms = fluents.into_iter().map(|it| (it, value(Some(it)) - value(None)));
        Linear { terms: terms.filter(|it| it.1.is_normal()).collect(), constant: 0.0 }
    }

    pub fn time_slope(&self) -> f64 {
        self.slopes.weight(self.clock)
    }

    /// Whether it is the makespan, or rises with that alone.
    pub fn is_makespan(&self) -> bool {
        self.is_linear && self.slopes.terms.len() == 1 && self.time_slope() > 0.0
    }

    /// Infinite where the metric has no value.
    pub fn value(&self, ground: &GroundTask, state: &State, makespan: Time) -> f64 {
        let values = ground.numbers.values(state);
        let fluent = |it| if it == self.clock { makespan.to_f64() } else { values.get(it) };
        let value = self.sign * self.expressions.value(self.root, &fluent);
        if value.is_nan() { f64::INFINITY } else { value }
    }
}

fn intern(
    written: &Expression,
    expressions: &mut Expressions,
    clock: FluentId,
    fluent: &impl Fn(&FluentKey) -> Operation,
) -> ExpressionId {
    let operation = match written {
        Expression::Number(number) => Operation::constant(*number),
        Expression::Function(term) => {
            let mut key = FluentKey::default();
            bind(&mut key, term, &[]);
            fluent(&key)
        }
        Expression::Binary(arithmetic, sides) => {
            let [left, right] =
                sides.each_ref().map(|side| intern(side, expressions, clock, fluent));
            Operation::Binary(*arithmetic, left, right)
        }
        Expression::TotalTime | Expression::Duration => Operation::Fluent(clock),
    };
    expressions.intern(operation)
}
