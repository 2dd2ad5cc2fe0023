//! A task with numbers or time, as a classical task that can reach all that it can.

use super::{Condition, Effect, Operator, Task};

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
        if task.numbers.take().is_none() {
            return (task, shown);
        }
        let mut more = Vec::new();
        for operator in &mut task.operators {
            if let Some(durative) = operator.durative.take() {
                more.push(operator.clone());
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
