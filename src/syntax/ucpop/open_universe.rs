//! In UCPOP a variable may stand for any symbol or number, but a task has finitely many objects.
//! Where that could lose a plan, the task says so, and a failed search then proves nothing.

use super::lisp::Lisp;
use crate::syntax::facts::integer;
use crate::syntax::limits;
use crate::syntax::note::{Result, Span};
use crate::syntax::sexp::Name;
use crate::task::{Condition, Effect, Operator, Task, Term, VariableId};
use std::collections::BTreeSet;

/// How far from each integer in the text a fact may take the numbers that it makes.
const REACH: i64 = 32;

/// Facts count in integers alone.
pub(super) fn check_integers(objects: &[Name]) -> Result<()> {
    let is_number = |text: &str| {
        let mut parts = text.splitn(2, '/');
        text.contains(|c: char| c.is_ascii_digit()) && parts.all(|part| part.parse::<f64>().is_ok())
    };
    match objects.iter().find(|name| is_number(name.text) && integer(name.text).is_none()) {
        Some(name) => {
            Err(name.span.unsupported("facts about numbers that are not 64-bit integers"))
        }
        None => Ok(()),
    }
}

pub(super) fn nearby_integers<'a>(
    objects: &[Name],
    span: Span,
    lisp: Lisp<'a>,
) -> Result<Vec<Name<'a>>> {
    let mut nearby = BTreeSet::new();
    for number in objects.iter().filter_map(|name| integer(name.text)).chain([0]) {
        lisp.log.tick()?;
        nearby.extend(number.saturating_sub(REACH)..=number.saturating_add(REACH));
        if nearby.len() > limits::OBJECTS {
            return Err(span.too_many(limits::OBJECTS, "objects"));
        }
    }
    let name = |number: i64| Name { text: lisp.arena.alloc_str(&number.to_string()), span };
    Ok(nearby.into_iter().map(name).collect())
}

/// Which objects a plan might need, and the task lacks.
pub(super) fn missing_objects(task: &Task, makes_numbers: bool) -> Option<String> {
    if makes_numbers {
        return Some(format!(
            "a fact may make numbers more than {REACH} away from those in the problem"
        ));
    }
    if task.has_axioms() {
        return missing_objects(&task.with_axioms_as_operators(), false);
    }
    task.operators.iter().chain([&task.goal]).find_map(|operator| {
        let variable = &operator.variables[loose_variable(operator)?.index()].name;
        Some(format!(
            "{variable} of {} may stand for an object that the problem does not name",
            operator.name
        ))
    })
}

/// A variable that no condition ties to the objects of the state. Where there is none, no state
/// that a plan reaches mentions an object that the problem does not.
fn loose_variable(operator: &Operator) -> Option<VariableId> {
    let parameters = (0..operator.arity).map(VariableId::from);
    let Operator { precondition, effect, .. } = operator;
    let mut loose = parameters.filter(|&id| !ties(precondition, true, id));
    loose.next().or_else(|| in_condition(precondition)).or_else(|| in_effect(effect))
}

fn in_condition(condition: &Condition) -> Option<VariableId> {
    match condition {
        Condition::Not(inner) => in_condition(inner),
        Condition::And(parts) | Condition::Or(parts) => parts.iter().find_map(in_condition),
        Condition::Exists(ids, body) | Condition::Forall(ids, body) => {
            // The objects that matter make the body true for `exists`, and false for `forall`.
            let truth = matches!(condition, Condition::Exists(..));
            ids.iter().copied().find(|&id| !ties(body, truth, id)).or_else(|| in_condition(body))
        }
        _ => None,
    }
}

fn in_effect(effect: &Effect) -> Option<VariableId> {
    match effect {
        Effect::And(parts) => parts.iter().find_map(in_effect),
        Effect::When(condition, body) => in_condition(condition).or_else(|| in_effect(body)),
        Effect::Forall(ids, body) => {
            ids.iter().copied().find(|&id| adds_for_any(body, id)).or_else(|| in_effect(body))
        }
        _ => None,
    }
}

/// Whether the effect may add an atom when the variable is an object that no state mentions.
fn adds_for_any(effect: &Effect, id: VariableId) -> bool {
    match effect {
        Effect::Add(atom) => atom.args.contains(&Term::Variable(id)),
        Effect::And(parts) => parts.iter().any(|part| adds_for_any(part, id)),
        Effect::When(condition, body) => !ties(condition, true, id) && adds_for_any(body, id),
        Effect::Forall(_, body) => adds_for_any(body, id),
        Effect::Delete(_) | Effect::Cost(_) | Effect::Update(_) => false,
    }
}

/// Whether the condition can have this truth only when the variable is an object of the task.
fn ties(condition: &Condition, truth: bool, id: VariableId) -> bool {
    let variable = Term::Variable(id);
    match condition {
        Condition::Atom(atom) => truth && atom.args.contains(&variable),
        // UCPOP waits for the arguments of a fact to be bound, or has the fact name them.
        Condition::Fact(_, args) => truth && args.contains(&variable),
        Condition::NewObject(created, _) => *created == id,
        Condition::Equal(term, Term::Object(_)) | Condition::Equal(Term::Object(_), term) => {
            truth && *term == variable
        }
        Condition::Equal(..) | Condition::Compare(_) | Condition::Earlier(..) => false,
        Condition::Not(inner) => ties(inner, !truth, id),
        Condition::And(parts) | Condition::Or(parts) => {
            let mut each = parts.iter().map(|part| ties(part, truth, id));
            if truth == matches!(condition, Condition::And(_)) {
                each.any(|ties| ties)
            } else {
                each.all(|ties| ties)
            }
        }
        Condition::Exists(_, body) => truth && ties(body, truth, id),
        Condition::Forall(_, body) => !truth && ties(body, truth, id),
    }
}
