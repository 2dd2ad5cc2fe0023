//! Objects of the wrong type, and types without objects.

use super::clues::{Clues, Suspicion, points};
use super::edit::{ObjectKind, TaskEdit};
use super::habits::{Habits, Roles};
use crate::planner::diagnosis::allowance::Bounded;
use crate::planner::diagnosis::goals::as_literal;
use crate::task::{ObjectId, Task};
use std::collections::BTreeMap;

/// A name without the number that it ends in.
fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-' || c == '_')
}

/// The percentage of two objects' roles that they share.
fn likeness(a: &Roles, b: &Roles) -> i32 {
    let shared = a.intersection(b).count();
    (100 * shared).checked_div(a.len() + b.len() - shared).unwrap_or(100) as i32
}

/// By type that an object or a variable has: the objects that are declared with just that type.
fn members(task: &Task) -> BTreeMap<&str, Vec<ObjectId>> {
    let mut members = BTreeMap::<_, Vec<_>>::new();
    task.objects
        .iter()
        .for_each(|(object, _)| members.entry(task.type_of(object)).or_default().push(object));
    let variables = task.operators.iter().chain([&task.goal]).flat_map(|it| &it.variables);
    for variable in variables.filter(|it| it.objects.is_empty() && !it.type_name.starts_with('(')) {
        members.entry(&variable.type_name).or_default();
    }
    members
}

pub fn suspect_types(clues: &Clues, habits: &Habits, found: &mut Vec<Suspicion>) -> Bounded<()> {
    let (task, members) = (clues.task, members(clues.task));
    // By object: the sets that it would have to be in, for the start and the goal to be of use.
    let mut expected = vec![Vec::new(); task.objects.len()];
    let goals = Vec::from_iter(clues.goals.iter().filter_map(as_literal));
    for atom in task.start.iter().chain(goals.iter().map(|it| &it.0)) {
        for (column, object) in atom.args.iter().enumerate() {
            let sets = &mut expected[object.index()];
            sets.extend(clues.columns.get(&(atom.predicate, column)).filter(|_| sets.len() < 20));
        }
    }
    for (&name, objects) in &members {
        let supertypes =
            if objects.is_empty() { clues.outline.supertypes(name) } else { Vec::new() };
        let kind = ObjectKind { name: name.into(), example: objects.first().copied(), supertypes };
        if objects.is_empty() {
            found.push(Suspicion::new(TaskEdit::Type { object: None, kind: kind.clone() }, 55));
        }
        for (object, own_name) in task.objects.iter().filter(|it| task.type_of(it.0) != name) {
            let (own_type, roles) = (task.type_of(object), &habits.roles[object.index()]);
            clues.reach.work.spend(100 + 20 * habits.classes.len() + 5 * objects.len().min(50))?;
            let resemblance = |kind: &str| {
                let classes = habits.classes.iter().filter(|(class, count)| {
                    class.0 == kind && (**count > 1 || kind != own_type || class.1 != *roles)
                });
                classes.map(|(class, _)| likeness(roles, &class.1)).max()
            };
            let misfits = |it: ObjectId| {
                expected[object.index()].iter().filter(|set| !set.contains(it)).count()
            };
            let mended = match kind.example {
                Some(example) => misfits(object) as i32 - misfits(example) as i32,
                None => i32::from(misfits(object) > 0),
            };
            let is_named_like = |kind: &str| {
                let mut others = members[kind].iter().take(50).filter(|&&other| other != object);
                stem(own_name) == kind
                    || others.any(|&it| stem(task.objects.name(it)) == stem(own_name))
            };
            let likelihood = 25
                + 40 * mended.signum()
                + (resemblance(name).unwrap_or(50) - resemblance(own_type).unwrap_or(70)) * 3 / 10
                + points(objects.is_empty(), 25)
                + points(is_named_like(name), 25)
                + points(is_named_like(own_type), -25);
            found.push(Suspicion::new(
                TaskEdit::Type { object: Some(object), kind: kind.clone() },
                likelihood,
            ));
        }
    }
    Ok(())
}
