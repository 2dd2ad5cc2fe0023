//! Random models.
//!
//! Divisors are 0 or powers of two, and numbers are small, so no value is ever rounded. With time,
//! a happening tests each fluent that it changes against a bound, so that there are few states.

use super::model::*;
use fastrand::Rng;

struct Generator {
    random: Rng,
    has_time: bool,
    /// Out of ten conditions or effects.
    numeric: u8,
}

pub fn generate(seed: u64, has_time: bool) -> Model {
    let mut random = Rng::with_seed(seed);
    let numeric = if has_time { [0, 0, 2][random.usize(..3)] } else { 6 };
    let mut it = Generator { random, has_time, numeric };
    let mut model = Model { has_costs: !has_time && it.random.bool(), ..Model::default() };
    model.start.atoms = [(); PREDICATES].map(|()| [it.random.u8(..3) == 0, it.random.u8(..3) == 0]);
    let mut value = || (it.random.u8(..12) > 0).then(|| f64::from(it.random.u8(..3)).to_bits());
    model.start.values = [(); FUNCTIONS].map(|()| [value(), value()]);
    let mut room = if has_time { 5 } else { 10 };
    while room > 0 && model.actions.len() < 5 {
        let arity = [0, 0, 0, 1, 1, 2][it.random.usize(..6)].min(usize::ilog2(room) as usize);
        room -= 1 << arity;
        model.actions.push(it.action(arity));
    }
    for time in (0..9).filter(|_| has_time && seed.is_multiple_of(2)) {
        let (predicate, term) = (it.random.usize(..PREDICATES), it.term(0));
        match it.random.u8(..10) {
            0 | 1 => model.timed.push((time, Effect::Set(predicate, term, it.random.bool()))),
            2 if numeric > 0 => {
                model.timed.push((time, Effect::Update("assign", 0, term, it.number())))
            }
            _ => {}
        }
    }
    model.goal = (0..it.random.usize(1..3)).map(|_| it.condition(0, false)).collect();
    model
}

/// A goal that asks for what a state has: all its atoms, or only some, and some of its values. One in
/// four is then changed a little, which often leaves it just out of reach.
pub fn goal_like(state: &State, is_whole: bool, random: &mut Rng) -> Vec<Condition> {
    let mut goal = Vec::new();
    for object in [0, 1] {
        for predicate in (0..PREDICATES).filter(|_| is_whole || random.bool()) {
            let atom = Condition::Atom(predicate, Term(object));
            goal.push(if state.atoms[predicate][object] {
                atom
            } else {
                Condition::Not(Box::new(atom))
            });
        }
        for function in 0..FUNCTIONS {
            let Some(bits) = state.values[function][object].filter(|_| is_whole || random.bool())
            else {
                continue;
            };
            let (fluent, value) = (
                Expression::Fluent(function, Term(object)),
                Expression::Number(f64::from_bits(bits)),
            );
            goal.push(Condition::Compare(["=", "=", "<=", ">="][random.usize(..4)], fluent, value));
        }
    }
    if !goal.is_empty() && random.u8(..4) == 0 {
        let part = goal.swap_remove(random.usize(..goal.len()));
        goal.push(Condition::Not(Box::new(part)));
    }
    goal
}

impl Generator {
    fn term(&mut self, arity: usize) -> Term {
        match arity {
            0 => Term(self.random.usize(..2)),
            _ if self.random.u8(..5) == 0 => self.term(0),
            _ => Term(2 + self.random.usize(..arity)),
        }
    }

    fn number(&mut self) -> Expression {
        Expression::Number(
            [0.0, 1.0, 1.0, 2.0, 3.0, 0.5][self.random.usize(..if self.has_time { 4 } else { 6 })],
        )
    }

    fn fluent(&mut self, term: Term) -> Expression {
        Expression::Fluent(self.random.usize(..FUNCTIONS), term)
    }

    fn expression(&mut self, arity: usize) -> Expression {
        let term = self.term(arity);
        match self.random.u8(..if self.has_time { 6 } else { 10 }) {
            0..5 => self.number(),
            5..8 => self.fluent(term),
            8 => Expression::Binary(
                ['+', '-', '*'][self.random.usize(..3)],
                Box::new([self.fluent(term), self.expression(arity)]),
            ),
            _ => {
                let divisor = Expression::Number([2.0, 2.0, 4.0, 0.0][self.random.usize(..4)]);
                Expression::Binary('/', Box::new([self.fluent(term), divisor]))
            }
        }
    }

    fn condition(&mut self, arity: usize, is_quantified: bool) -> Condition {
        let term = if is_quantified { QUANTIFIED } else { self.term(arity) };
        match self.random.u8(..20) {
            0 => Condition::Or(vec![
                self.condition(arity, is_quantified),
                self.condition(arity, is_quantified),
            ]),
            1 if !is_quantified => Condition::Forall(Box::new(self.condition(arity, true))),
            2..6 => Condition::Not(Box::new(self.condition(arity, is_quantified))),
            _ if self.random.u8(..10) < self.numeric => {
                let sign = ["<", "<=", "=", ">=", ">=", ">"][self.random.usize(..6)];
                Condition::Compare(sign, self.fluent(term), self.expression(arity))
            }
            _ => Condition::Atom(self.random.usize(..PREDICATES), term),
        }
    }

    /// Adds the bounds that its updates need to `guards`.
    fn effect(&mut self, arity: usize, is_quantified: bool, guards: &mut Vec<Condition>) -> Effect {
        let term = if is_quantified { QUANTIFIED } else { self.term(arity) };
        match self.random.u8(..20) {
            0 | 1 => Effect::When(
                self.condition(arity, is_quantified),
                Box::new(self.effect(arity, is_quantified, guards)),
            ),
            2 if !is_quantified => Effect::Forall(Box::new(self.effect(arity, true, guards))),
            _ if self.random.u8(..10) < self.numeric => {
                let kinds =
                    ["increase", "increase", "decrease", "assign", "scale-up", "scale-down"];
                let kind = kinds[self.random.usize(..if self.has_time { 4 } else { 6 })];
                let function = self.random.usize(..FUNCTIONS);
                let value = if kind.starts_with("scale") {
                    Expression::Number(2.0)
                } else {
                    self.expression(arity)
                };
                for (sign, bound) in [("<=", 3.0), (">=", 0.0)] {
                    let guard = Condition::Compare(
                        sign,
                        Expression::Fluent(function, term),
                        Expression::Number(bound),
                    );
                    if kind != "assign" && (self.has_time || self.random.u8(..8) > 0) {
                        guards.push(if is_quantified {
                            Condition::Forall(Box::new(guard))
                        } else {
                            guard
                        });
                    }
                }
                Effect::Update(kind, function, term, value)
            }
            _ => Effect::Set(self.random.usize(..PREDICATES), term, self.random.u8(..3) > 0),
        }
    }

    fn conditions(&mut self, arity: usize, counts: &[usize]) -> Vec<Condition> {
        (0..counts[self.random.usize(..counts.len())])
            .map(|_| self.condition(arity, false))
            .collect()
    }

    fn snap(&mut self, arity: usize, conditions: &[usize], least_effects: usize) -> Snap {
        let mut conditions = self.conditions(arity, conditions);
        let effects = (0..least_effects + self.random.usize(..2))
            .map(|_| self.effect(arity, false, &mut conditions));
        Snap { effects: effects.collect(), conditions }
    }

    fn action(&mut self, arity: usize) -> Action {
        let cost = self.random.u32(..5);
        if !self.has_time || self.random.u8(..6) == 0 {
            return Action {
                arity,
                cost,
                start: self.snap(arity, &[0, 1, 1], 1),
                ..Action::default()
            };
        }
        let least = self.random.u8(1..4);
        let duration = Some([least, least + u8::from(self.random.u8(..5) == 0)]);
        let (mut start, mut end) =
            (self.snap(arity, &[0, 0, 1], 0), self.snap(arity, &[0, 0, 0, 1], 1));
        // Something lent for the step's duration, or used up by it, is what makes time matter.
        let (predicate, term) = (self.random.usize(..PREDICATES), self.term(arity));
        match self.random.u8(..4) {
            0 | 1 => {
                start.effects.push(Effect::Set(predicate, term, true));
                end.effects.push(Effect::Set(predicate, term, false));
            }
            2 => {
                start.conditions.push(Condition::Atom(predicate, term));
                start.effects.push(Effect::Set(predicate, term, false));
            }
            _ => {}
        }
        Action { arity, cost, start, duration, invariant: self.conditions(arity, &[0, 1, 1]), end }
    }
}
