//! The goal and the metric.

use super::condition::{Copies, Scope};
use super::declarations::Declarations;
use super::definition::DefineForm;
use crate::syntax::note::Result;
use crate::syntax::sexp::Form;
use crate::task::{Metric, Operator};

pub(super) fn read<'a>(
    problem: DefineForm,
    sections: &[Form<'a>],
    declared: &Declarations<'a>,
) -> Result<Operator> {
    let goal = match sections {
        [] => return Err(problem.name.span.error("the problem has no `:goal`")),
        [_, again, ..] => return Err(again.head.span.error("the problem has a second `:goal`")),
        [section] => match section.args {
            [goal] => *goal,
            _ => {
                return Err(section
                    .span
                    .error("`:goal` takes one condition; join several with `and`"));
            }
        },
    };
    let mut scope = Scope::in_problem(declared);
    let precondition = scope.condition(goal, Copies::REQUIRED)?;
    Ok(Operator { variables: scope.variables, precondition, ..Operator::default() })
}

/// Must follow the actions, which decide whether `total-time` is a function of the domain's own.
pub(super) fn metric<'a>(
    sections: &[Form<'a>],
    declared: &Declarations<'a>,
) -> Result<Option<Metric>> {
    let (mut scope, mut first) = (Scope::in_problem(declared), None);
    scope.is_metric = true;
    for section in sections {
        let [direction, measure] = section.exactly()?;
        let is_maximized = match direction.as_word() {
            Some("minimize") => false,
            Some("maximize") => true,
            _ => return Err(direction.expected("`minimize` or `maximize`")),
        };
        let metric = Metric { is_maximized, expression: scope.expression(measure)? };
        if *first.get_or_insert_with(|| metric.clone()) != metric {
            return Err(section.head.span.error("the problem has a second `:metric`"));
        }
    }
    Ok(first)
}
