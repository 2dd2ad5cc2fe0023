//! The goal as a list of goals.

use super::allowance::{Allowance, Bounded};
use super::words::Wording;
use crate::task::{Condition, Expression, GroundAtom, ObjectId, Task, Term, VariableId};

/// A universal goal with more instances than this stays one goal.
const MOST_INSTANCES: usize = 1000;

/// The conjuncts of the goal, with one for each instance of a `forall`.
pub(super) fn conjuncts(task: &Task, work: &Allowance) -> Bounded<Vec<Condition>> {
    let (mut goals, mut pending) = (Vec::new(), vec![task.goal.precondition.clone()]);
    let objects = |id: &VariableId| &task.goal.variables[id.index()].objects;
    while let Some(goal) = pending.pop() {
        let mut size = 1;
        goal.for_each_atom(&mut |_, _| size += 1);
        work.spend(20 * size)?;
        match goal {
            Condition::And(parts) => pending.extend(parts.into_iter().rev()),
            Condition::Forall(ref ids, ref body)
                if let Some((first, rest)) = ids.split_first()
                    && ids.iter().fold(1, |all, id| objects(id).len().saturating_mul(all))
                        <= MOST_INSTANCES =>
            {
                for object in Vec::from_iter(objects(first).iter()).into_iter().rev() {
                    work.spend(40 * size)?;
                    let mut body = body.clone();
                    substitute(&mut body, *first, object);
                    let is_whole = rest.is_empty();
                    pending.push(if is_whole {
                        *body
                    } else {
                        Condition::Forall(rest.into(), body)
                    });
                }
            }
            goal => goals.push(goal),
        }
    }
    Ok(goals)
}

/// The literal that a goal is, if it is one.
pub(super) fn as_literal(goal: &Condition) -> Option<(GroundAtom, bool)> {
    let (atom, positive) = goal.as_literal()?;
    let object = |term: &Term| if let Term::Object(it) = *term { Some(it) } else { None };
    let args = atom.args.iter().map(object).collect::<Option<_>>()?;
    Some((GroundAtom { predicate: atom.predicate, args }, positive))
}

pub(super) fn goal_text(task: &Task, goal: &Condition) -> String {
    Wording::as_written(task, &task.goal.variables).condition(goal)
}

fn substitute(condition: &mut Condition, variable: VariableId, object: ObjectId) {
    let replace = |term: &mut Term| {
        if *term == Term::Variable(variable) {
            *term = Term::Object(object);
        }
    };
    match condition {
        Condition::Atom(atom) => atom.args.iter_mut().for_each(replace),
        Condition::Equal(left, right) => [left, right].into_iter().for_each(replace),
        Condition::Fact(_, args) => args.iter_mut().for_each(replace),
        Condition::NewObject(..) => {}
        Condition::Compare(comparison) => {
            let mut pending = vec![&mut comparison.left, &mut comparison.right];
            while let Some(expression) = pending.pop() {
                match expression {
                    Expression::Function(term) => term.args.iter_mut().for_each(replace),
                    Expression::Binary(_, sides) => pending.extend(sides.iter_mut()),
                    _ => {}
                }
            }
        }
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter_mut().for_each(|part| substitute(part, variable, object));
        }
        Condition::Earlier(_, body)
        | Condition::Not(body)
        | Condition::Exists(_, body)
        | Condition::Forall(_, body) => substitute(body, variable, object),
    }
}
