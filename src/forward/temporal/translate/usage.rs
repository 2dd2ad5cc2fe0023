//! What a whole task does with each predicate and function.

use crate::task::{Arithmetic, Atom, Condition, Effect, Expression, Task, Time};

#[derive(Debug)]
pub(in crate::forward::temporal) struct Usage {
    /// By predicate: whether an action can make an atom of it false, and true.
    pub is_made: Vec<[bool; 2]>,
    /// By predicate: whether a condition can ask for an atom of it to be false, and true.
    pub is_needed: Vec<[bool; 2]>,
    /// By predicate: whether a timed effect sets an atom of it.
    pub is_timed: Vec<bool>,
    /// By predicate: whether only timed effects change it, and only actions test it, each as a plain
    /// conjunct. Such a predicate says when a step may run, and need not be part of any state.
    pub is_window: Vec<bool>,
    /// By function: whether anything changes it.
    pub is_updated: Vec<bool>,
    /// By function: whether it is only ever increased and decreased, and only the goal reads it.
    pub is_tally: Vec<bool>,
    /// By function: whether each of its starting values is above zero, and is a whole time.
    starts_positive: Vec<bool>,
    starts_whole: Vec<bool>,
    /// By predicate and by function: whether an axiom's body mentions it.
    pub is_beneath_axioms: [Vec<bool>; 2],
}

/// Visits each atom that an effect may set, with the truth that it gives.
pub(super) fn for_each_set<'a>(effect: &'a Effect, visit: &mut impl FnMut(&'a Atom, bool)) {
    effect.for_each_part(&mut |part| match part {
        Effect::Add(atom) => visit(atom, true),
        Effect::Delete(atom) => visit(atom, false),
        _ => {}
    });
}

/// Visits the number of each function that a condition reads.
pub(super) fn for_each_function(condition: &Condition, visit: &mut impl FnMut(usize)) {
    condition.for_each_comparison(&mut |comparison| {
        for side in [&comparison.left, &comparison.right] {
            side.for_each_term(&mut |term| visit(term.function.index()));
        }
    });
}

fn is_whole_time(value: f64) -> bool {
    Time::nearest(value).is_some_and(|it| it.to_f64() == value)
}

impl Usage {
    pub fn of(task: &Task) -> Self {
        let predicates = task.predicates.len();
        let functions = task.numbers.as_ref().map_or(0, |it| it.functions.len());
        let mut it = Self {
            is_made: vec![[false; 2]; predicates],
            is_needed: vec![[false; 2]; predicates],
            is_timed: vec![false; predicates],
            is_window: vec![true; predicates],
            is_updated: vec![false; functions],
            is_tally: vec![true; functions],
            starts_positive: vec![true; functions],
            starts_whole: vec![true; functions],
            is_beneath_axioms: [vec![false; predicates], vec![false; functions]],
        };
        for operator in &task.operators {
            for conjunct in operator.conditions().flat_map(Condition::conjuncts) {
                it.note_condition(conjunct, conjunct.as_literal().is_some());
            }
            for effect in operator.effects() {
                for_each_set(effect, &mut |atom, truth| {
                    it.is_made[atom.predicate.index()][usize::from(truth)] = true;
                });
                it.note_effect(effect);
            }
            for constraint in operator.durative.iter().flat_map(|it| &it.duration) {
                it.note_expression(&constraint.bound);
            }
        }
        for ((function, _), &value) in task.numbers.iter().flat_map(|it| &it.values) {
            it.starts_positive[function.index()] &= value >= Time::TICK.to_f64();
            it.starts_whole[function.index()] &= is_whole_time(value);
        }
        for timed in &task.timed {
            for_each_set(&timed.effect, &mut |atom, _| it.is_timed[atom.predicate.index()] = true);
            it.note_effect(&timed.effect);
        }
        // The goal is tested when all is done, so it does not care in which order a sum was made.
        let is_tally = it.is_tally.clone();
        it.note_condition(&task.goal.precondition, false);
        it.is_tally = is_tally;
        for rule in task.axioms.rules() {
            it.note_condition(&rule.body, false);
            rule.body.for_each_atom(&mut |atom, _| {
                it.is_beneath_axioms[0][atom.predicate.index()] = true;
                it.is_needed[atom.predicate.index()] = [true; 2];
            });
            for_each_function(&rule.body, &mut |function| it.is_beneath_axioms[1][function] = true);
        }
        for (predicate, is_window) in it.is_window.iter_mut().enumerate() {
            *is_window &= it.is_timed[predicate] && it.is_made[predicate] == [false; 2];
        }
        it
    }

    fn note_condition(&mut self, condition: &Condition, may_be_window: bool) {
        condition.for_each_atom(&mut |atom, positive| {
            self.is_needed[atom.predicate.index()][usize::from(positive)] = true;
            self.is_window[atom.predicate.index()] &= may_be_window;
        });
        for_each_function(condition, &mut |function| self.is_tally[function] = false);
    }

    fn note_expression(&mut self, expression: &Expression) {
        expression.for_each_term(&mut |term| self.is_tally[term.function.index()] = false);
    }

    fn note_effect(&mut self, effect: &Effect) {
        effect.for_each_part(&mut |part| match part {
            Effect::When(condition, _) => {
                self.note_condition(condition, false);
                condition
                    .for_each_atom(&mut |it, _| self.is_needed[it.predicate.index()] = [true; 2]);
            }
            Effect::Update(update) => {
                self.is_updated[update.fluent.function.index()] = true;
                self.is_tally[update.fluent.function.index()] &= update.assignment.is_additive();
                self.note_expression(&update.value);
            }
            _ => {}
        });
    }

    /// Whether an expression has the same value in every state.
    pub fn is_static(&self, expression: &Expression) -> bool {
        let mut is_static = true;
        expression.for_each_term(&mut |term| is_static &= !self.is_updated[term.function.index()]);
        is_static
    }

    /// Whether an expression is a time above zero wherever it has a value.
    pub fn is_positive(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Number(number) => *number >= Time::TICK.to_f64(),
            Expression::Function(term) => {
                self.is_static(expression) && self.starts_positive[term.function.index()]
            }
            Expression::Binary(Arithmetic::Add, sides) => {
                sides.iter().all(|it| self.is_positive(it))
            }
            _ => false,
        }
    }

    /// Whether an expression is sure to need no rounding to be a time.
    pub fn is_whole_time(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Number(number) => is_whole_time(*number),
            Expression::Function(term) => {
                self.is_static(expression) && self.starts_whole[term.function.index()]
            }
            _ => false,
        }
    }

    /// Whether a condition has the same truth in every state.
    pub fn is_constant(&self, condition: &Condition, task: &Task) -> bool {
        let mut is_constant = true;
        condition.for_each_atom(&mut |Atom { predicate, .. }, _| {
            is_constant &= self.is_made[predicate.index()] == [false; 2]
                && !self.is_timed[predicate.index()]
                && !task.axioms.is_derived(*predicate);
        });
        for_each_function(condition, &mut |function| is_constant &= !self.is_updated[function]);
        is_constant
    }
}
