//! Moving a formula to another operator, whose own variables then come before those of the formula.

use crate::task::{Condition, Effect, Expression, Term, VariableId};

fn shift_variables(variables: &mut [VariableId], by: usize) {
    variables.iter_mut().for_each(|it| *it = (it.index() + by).into());
}

fn shift_terms<'a>(terms: impl IntoIterator<Item = &'a mut Term>, by: usize) {
    for term in terms {
        if let Term::Variable(variable) = term {
            shift_variables(std::slice::from_mut(variable), by);
        }
    }
}

fn shift_expression(expression: &mut Expression, by: usize) {
    match expression {
        Expression::Function(term) => shift_terms(&mut term.args, by),
        Expression::Binary(_, sides) => {
            sides.iter_mut().for_each(|side| shift_expression(side, by))
        }
        Expression::Number(_) | Expression::Duration | Expression::TotalTime => {}
    }
}

pub(super) fn shift_condition(condition: &mut Condition, by: usize) {
    match condition {
        Condition::Atom(atom) => shift_terms(&mut atom.args, by),
        Condition::Equal(left, right) => shift_terms([left, right], by),
        Condition::Fact(_, args) => shift_terms(args, by),
        Condition::NewObject(variable, _) => shift_variables(std::slice::from_mut(variable), by),
        Condition::Compare(it) => {
            [&mut it.left, &mut it.right].into_iter().for_each(|side| shift_expression(side, by))
        }
        Condition::Not(body) | Condition::Earlier(_, body) => shift_condition(body, by),
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter_mut().for_each(|it| shift_condition(it, by))
        }
        Condition::Exists(bound, body) | Condition::Forall(bound, body) => {
            shift_variables(bound, by);
            shift_condition(body, by);
        }
    }
}

pub(super) fn shift_effect(effect: &mut Effect, by: usize) {
    effect.for_each_part_mut(&mut |part| match part {
        Effect::Add(atom) | Effect::Delete(atom) => shift_terms(&mut atom.args, by),
        Effect::Update(update) => {
            shift_terms(&mut update.fluent.args, by);
            shift_expression(&mut update.value, by);
        }
        Effect::When(condition, _) => shift_condition(condition, by),
        Effect::Forall(bound, _) => shift_variables(bound, by),
        Effect::And(_) | Effect::Cost(_) => {}
    });
}
