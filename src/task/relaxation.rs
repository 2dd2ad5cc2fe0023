//! A task with numbers or time, as a classical task that can reach all that it can.

use super::{
    Arithmetic, Comparator, Condition, Durative, Effect, Expression, Numbers, Operator, Task,
};

impl Task {
    /// The task without its numbers, time and axioms. It has other plans, and serves only analyses
    /// that ask which atoms could ever be true, and which objects an action could ever take.
    ///
    /// Operators keep their ids, and those for the axioms follow, up to the count that is returned.
    /// A durative action needs all its conditions at once. What its start does may be what makes
    /// the later ones true, so each start is one more operator, and the timed effects are another.
    pub(crate) fn relaxed_to_classical(&self) -> (Self, usize) {
        let mut task = self.with_axioms_as_operators();
        let shown = task.operators.len();
        let Some(numbers) = task.numbers.take() else { return (task, shown) };
        let (constants, mut more) = (constant_ranges(self, &numbers), Vec::new());
        for operator in &mut task.operators {
            if let Some(mut durative) = operator.durative.take() {
                more.push(operator.clone());
                // A step of no length has no instant at which its invariant must hold.
                if !takes_time(&durative, &constants) {
                    durative.invariant = Condition::default();
                }
                let start = std::mem::take(&mut operator.precondition);
                operator.precondition =
                    Condition::And(vec![start, durative.invariant, durative.end_condition]);
                let start = std::mem::take(&mut operator.effect);
                operator.effect = Effect::And(vec![start, durative.end_effect]);
            }
        }
        let timed = std::mem::take(&mut task.timed).into_iter().map(|it| it.effect);
        more.push(Operator { effect: Effect::And(timed.collect()), ..Operator::default() });
        task.operators.extend(more);
        for operator in task.operators.iter_mut().chain([&mut task.goal]) {
            relax(&mut operator.precondition, true);
            operator.effect.for_each_part_mut(&mut |part| match part {
                Effect::Update(_) => *part = Effect::default(),
                Effect::When(condition, _) => relax(condition, true),
                _ => {}
            });
        }
        (task, shown)
    }
}

/// The least and the greatest of some values.
type Range = [f64; 2];

/// By function: the range of its values, if it has some and nothing changes it.
fn constant_ranges(task: &Task, numbers: &Numbers) -> Vec<Option<Range>> {
    let mut ranges = vec![None; numbers.functions.len()];
    for ((function, _), &value) in &numbers.values {
        let [low, high] = ranges[function.index()].unwrap_or([value; 2]);
        ranges[function.index()] = Some([value.min(low), value.max(high)]);
    }
    let timed = task.timed.iter().map(|it| &it.effect);
    for effect in task.operators.iter().flat_map(Operator::effects).chain(timed) {
        effect.for_each_part(&mut |part| {
            if let Effect::Update(update) = part {
                ranges[update.fluent.function.index()] = None;
            }
        });
    }
    ranges
}

/// Whether a duration of zero is sure to be wrong. A plan may round a duration to thousandths.
fn takes_time(durative: &Durative, constants: &[Option<Range>]) -> bool {
    let mut lower_bounds =
        durative.duration.iter().filter(|it| it.comparator != Comparator::AtMost);
    lower_bounds.any(|it| range(&it.bound, constants).is_some_and(|[low, _]| low >= 0.001))
}

fn range(expression: &Expression, constants: &[Option<Range>]) -> Option<Range> {
    match expression {
        &Expression::Number(value) => Some([value; 2]),
        Expression::Function(term) => constants[term.function.index()],
        Expression::Binary(operation, sides) => {
            let ([a, b], [c, d]) = (range(&sides[0], constants)?, range(&sides[1], constants)?);
            if *operation == Arithmetic::Divide && c <= 0.0 && d >= 0.0 {
                return None;
            }
            let mut corners = [(a, c), (a, d), (b, c), (b, d)].into_iter();
            corners.try_fold([f64::MAX, f64::MIN], |[low, high], (left, right)| {
                operation.apply(left, right).map(|value| [value.min(low), value.max(high)])
            })
        }
        Expression::Duration | Expression::TotalTime => None,
    }
}

/// Takes comparisons as met. Negated atoms are too, since an atom may be false at an action's start
/// and true at its end.
fn relax(condition: &mut Condition, positive: bool) {
    match condition {
        Condition::Compare(_) if positive => *condition = Condition::And(Vec::new()),
        Condition::Compare(_) | Condition::Atom(_) if !positive => {
            *condition = Condition::Or(Vec::new());
        }
        Condition::Earlier(_, body) => {
            *condition = std::mem::take(body);
            relax(condition, positive);
        }
        Condition::Not(body) => relax(body, !positive),
        Condition::Exists(_, body) | Condition::Forall(_, body) => relax(body, positive),
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter_mut().for_each(|part| relax(part, positive));
        }
        _ => {}
    }
}
