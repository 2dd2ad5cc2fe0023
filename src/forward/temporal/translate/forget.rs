//! A relaxation that loses track of what a step would have to remember until its end.
//!
//! An action can overlap itself any number of times, so no finite state says what duration each
//! copy has, or what held at its start. The atoms and fluents that depend on that are forgotten: no
//! effect changes them, and every condition on them is taken to be met.

use super::Usage;
use super::durations::{condition_reads_duration, has_choice, is_rounded, mentions_duration};
use super::usage::for_each_function;
use crate::task::{Axioms, Condition, Effect, Expression, Operator, Task};

struct Forgotten {
    predicates: Vec<bool>,
    functions: Vec<bool>,
    /// Whether `?duration` is unknown in the operator at hand.
    duration: bool,
}

pub(super) fn forget_memories(task: &mut Task, usage: &Usage) {
    let (predicates, functions) =
        (vec![false; usage.is_made.len()], vec![false; usage.is_updated.len()]);
    let mut forgotten = Forgotten { predicates, functions, duration: false };
    let is_unknown = |operator: &Operator| {
        let mut bounds = operator.durative.iter().flat_map(|it| &it.duration);
        has_choice(operator)
            || is_rounded(operator, usage)
            || bounds.any(|it| !usage.is_static(&it.bound))
    };
    loop {
        let before = forgotten.count();
        for operator in &task.operators {
            forgotten.duration = is_unknown(operator);
            operator.effects().for_each(|effect| forgotten.spread(effect, false));
        }
        for rule in task.axioms.rules() {
            forgotten.predicates[rule.head.index()] |= forgotten.is_in(&rule.body);
        }
        if forgotten.count() == before {
            break;
        }
    }
    let rules = task.axioms.rules().iter().filter(|it| !forgotten.predicates[it.head.index()]);
    task.axioms = Axioms::new(rules.cloned().collect());
    for operator in task.operators.iter_mut().chain([&mut task.goal]) {
        forgotten.duration = is_unknown(operator);
        forgotten.relax(&mut operator.precondition, true);
        forgotten.drop_from(&mut operator.effect);
        if let Some(durative) = &mut operator.durative {
            durative.duration.retain(|it| !forgotten.is_in_expression(&it.bound));
            forgotten.relax(&mut durative.invariant, true);
            forgotten.relax(&mut durative.end_condition, true);
            forgotten.drop_from(&mut durative.end_effect);
        }
    }
}

impl Forgotten {
    fn count(&self) -> usize {
        self.predicates.iter().chain(&self.functions).filter(|&&it| it).count()
    }

    fn is_in_expression(&self, expression: &Expression) -> bool {
        let mut is_in = self.duration && mentions_duration(expression);
        expression.for_each_term(&mut |term| is_in |= self.functions[term.function.index()]);
        is_in
    }

    fn is_in(&self, condition: &Condition) -> bool {
        let mut is_in = self.duration && condition_reads_duration(condition);
        condition.for_each_atom(&mut |atom, _| is_in |= self.predicates[atom.predicate.index()]);
        for_each_function(condition, &mut |function| is_in |= self.functions[function]);
        let mut parts = condition.conjuncts().into_iter();
        is_in || parts.any(|it| matches!(it, Condition::Earlier(..)))
    }

    /// Forgets what an effect changes under a condition, or by a value, that is forgotten.
    fn spread(&mut self, effect: &Effect, is_unsure: bool) {
        match effect {
            Effect::Add(atom) | Effect::Delete(atom) => {
                self.predicates[atom.predicate.index()] |= is_unsure
            }
            Effect::Update(it) => {
                self.functions[it.fluent.function.index()] |=
                    is_unsure || self.is_in_expression(&it.value);
            }
            Effect::And(parts) => parts.iter().for_each(|part| self.spread(part, is_unsure)),
            Effect::When(condition, body) => self.spread(body, is_unsure || self.is_in(condition)),
            Effect::Forall(_, body) => self.spread(body, is_unsure),
            Effect::Cost(_) => {}
        }
    }

    fn drop_from(&self, effect: &mut Effect) {
        effect.for_each_part_mut(&mut |part| {
            let is_forgotten = match &*part {
                Effect::Add(atom) | Effect::Delete(atom) => self.predicates[atom.predicate.index()],
                Effect::Update(update) => self.functions[update.fluent.function.index()],
                Effect::When(condition, _) => self.is_in(condition),
                _ => false,
            };
            if is_forgotten {
                *part = Effect::default();
            }
        });
    }

    fn relax(&self, condition: &mut Condition, positive: bool) {
        match condition {
            Condition::Not(body) => self.relax(body, !positive),
            Condition::Exists(_, body) | Condition::Forall(_, body) => self.relax(body, positive),
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter_mut().for_each(|it| self.relax(it, positive))
            }
            leaf if self.is_in(leaf) => {
                *leaf =
                    if positive { Condition::And(Vec::new()) } else { Condition::Or(Vec::new()) };
            }
            _ => {}
        }
    }
}
