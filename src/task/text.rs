//! Atoms, literals and expressions as PDDL text.

use super::{Expression, FunctionTerm, Task, Term};

/// `(head arg ...)`
pub(crate) fn list(head: &str, args: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    args.into_iter().fold(format!("({head}"), |text, arg| text + " " + arg.as_ref()) + ")"
}

pub(crate) fn signed(positive: bool, atom: String) -> String {
    if positive { atom } else { list("not", [atom]) }
}

impl Task {
    /// An expression of a task with numbers. `name` says what stands for each argument.
    pub(crate) fn expression_text<'a>(
        &self,
        expression: &Expression,
        name: &impl Fn(Term) -> &'a str,
    ) -> String {
        match expression {
            Expression::Number(value) => value.to_string(),
            Expression::Function(term) => self.fluent_text(term, name),
            Expression::Duration => "?duration".to_owned(),
            Expression::TotalTime => "(total-time)".to_owned(),
            Expression::Binary(operation, sides) => {
                list(&operation.to_string(), sides.iter().map(|it| self.expression_text(it, name)))
            }
        }
    }

    pub(crate) fn fluent_text<'a>(
        &self,
        term: &FunctionTerm,
        name: &impl Fn(Term) -> &'a str,
    ) -> String {
        let numbers = self.numbers.as_ref().expect("only a task with numbers has function terms");
        list(numbers.functions.name(term.function), term.args.iter().copied().map(name))
    }
}
