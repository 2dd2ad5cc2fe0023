//! A repair in words, and as changes to the text.

use super::edit::{TaskEdit, WrittenLiteral};
use crate::planner::diagnosis::goals::goal_text;
use crate::planner::diagnosis::report::{Finding, TextChange, TriedRepair};
use crate::planner::diagnosis::words::{Wording, atom_text, counted, listed, quote};
use crate::syntax::{Outline, Passage, Place};
use crate::task::{OperatorId, Task, Time, list};

/// One edit.
struct DescribedEdit {
    change: TextChange,
    /// Where it is made, in words.
    within: String,
    place: Option<Place>,
}

pub fn describe(edits: &[TaskEdit], steps: usize, task: &Task, outline: &Outline) -> TriedRepair {
    let parts = Vec::from_iter(edits.iter().map(|edit| described(edit, task, outline)));
    let removed = listed(&Vec::from_iter(parts.iter().filter_map(|it| it.change.remove.clone())));
    let added = listed(&Vec::from_iter(parts.iter().filter_map(|it| it.change.add.clone())));
    let within = &parts[0].within;
    let opening = match (removed.is_empty(), added.is_empty()) {
        (true, _) => format!("With {added} in {within}"),
        (_, true) => format!("Without {removed} in {within}"),
        _ => format!("With {added} instead of {removed} in {within}"),
    };
    let text = format!("{opening} there is a plan of {}.", counted(steps, "step"));
    let finding = Finding { text, place: parts[0].place.clone() };
    TriedRepair { finding, steps, changes: parts.into_iter().map(|it| it.change).collect() }
}

fn described(edit: &TaskEdit, task: &Task, outline: &Outline) -> DescribedEdit {
    let written = |operator: &OperatorId, (atom, positive): &WrittenLiteral| {
        Wording::as_written(task, &task.operator(*operator).variables).literal(atom, *positive)
    };
    let name = |operator: &OperatorId| task.operator(*operator).name.as_str();
    // The last is the text to point at, if that is not the text to remove.
    let (passage, remove, add, mark) = match edit {
        TaskEdit::Start { old, new } => {
            let [old, new] = [old, new].map(|it| it.as_ref().map(|atom| atom_text(task, atom)));
            (Passage::Init, old, new, None)
        }
        TaskEdit::Need { operator, old, new } | TaskEdit::Effect { operator, old, new } => {
            let passage = match edit {
                TaskEdit::Effect { .. } => Passage::Effect(name(operator)),
                _ if edit.changes_an_action(task) => Passage::Condition(name(operator)),
                _ => Passage::Goal,
            };
            let new = new.as_ref().map(|new| written(operator, new));
            (passage, Some(written(operator, old)), new, None)
        }
        TaskEdit::NewEffect { operator, scope, new } => {
            let mut text = written(operator, new);
            if task.operator(*operator).durative.is_some() {
                text = list(if scope.is_at_end { "at end" } else { "at start" }, [text]);
            }
            (Passage::Effect(name(operator)), None, Some(text), None)
        }
        TaskEdit::DropGoal(goal) => (Passage::Goal, Some(goal_text(task, goal)), None, None),
        TaskEdit::Type { object, kind } => {
            let old = object.map(|it| (task.objects.name(it).to_owned(), task.type_of(it)));
            let object =
                old.as_ref().map_or_else(|| kind.name_of_new_object(task), |it| it.0.clone());
            let is_constant = outline.has(Passage::Constants, &object);
            let passage = if is_constant { Passage::Constants } else { Passage::Objects };
            let old = old.map(|(object, kind)| format!("{object} - {kind}"));
            (passage, old, Some(format!("{object} - {}", kind.name)), Some(object))
        }
        TaskEdit::Value { term, old, new } => {
            let text = |value: &f64| list("=", [term.subject(task), value.to_string()]);
            (Passage::Init, old.as_ref().map(text), Some(text(new)), None)
        }
        TaskEdit::Reschedule { literal: (atom, positive), old, new } => {
            let literal = Wording::as_written(task, &[]).literal(atom, *positive);
            let text = |time: &Time| list("at", [&time.to_f64().to_string(), &literal]);
            (Passage::Init, Some(text(old)), Some(text(new)), None)
        }
    };
    let place = match mark.as_ref().or(remove.as_ref()) {
        Some(text) => outline.near(passage, text),
        None => outline.start_of(passage),
    };
    let (section, action) = match passage {
        Passage::Condition(action) => (":precondition", Some(action.to_owned())),
        Passage::Effect(action) => (":effect", Some(action.to_owned())),
        Passage::Goal => (":goal", None),
        Passage::Constants => (":constants", None),
        Passage::Objects => (":objects", None),
        _ => (":init", None),
    };
    let nested = match edit {
        TaskEdit::NewEffect { scope, .. } if scope.nested > 0 => Some(scope.nested),
        _ => None,
    };
    let within = match (&action, nested) {
        (Some(action), Some(nested)) => {
            format!("`when` or `forall` number {nested} of `{}`", quote(action))
        }
        (Some(action), None) => format!("the {} of `{}`", &section[1..], quote(action)),
        (None, _) => section.to_owned(),
    };
    DescribedEdit { change: TextChange { section, action, nested, remove, add }, within, place }
}
