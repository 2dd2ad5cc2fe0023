//! Actions to operators.

use super::action::WrittenAction;
use super::condition::{Copies, Scope};
use super::declarations::Declarations;
use super::relations::Meaning;
use super::sections::Sections;
use crate::syntax::DiagnosticKind;
use crate::syntax::note::{ReadFault, Result};
use crate::syntax::sexp::Sexp;
use crate::task::Operator;
use rustc_hash::FxHashSet;
use std::cell::LazyCell;

/// An action that needs a missing feature is left out if it plainly can never be taken.
pub(super) fn read_all<'a>(
    actions: &[WrittenAction<'a>],
    sections: &Sections<'a>,
    declared: &'_ Declarations<'a>,
) -> Result<Vec<Operator>> {
    let may_hold = LazyCell::new(|| {
        let start = sections.init.iter().flat_map(|section| section.args).copied();
        let mut heads = FxHashSet::default();
        for formula in actions.iter().filter_map(|action| action.effect).chain(start) {
            formula.for_each_part(&mut |part| heads.extend(part.as_form().map(|it| it.head.text)));
        }
        heads
    });
    let mut operators = Vec::with_capacity(actions.len());
    for action in actions {
        declared.log.tick()?;
        match read(action, declared) {
            Err(ReadFault::Note(note))
                if note.kind == DiagnosticKind::Unsupported
                    && is_never_taken(action, &may_hold, declared) =>
            {
                let outcome = format!("{} can never be taken, and is left out", action.name);
                declared.log.warn(note.span, format!("{}; {outcome}", note.message));
            }
            operator => operators.push(operator?),
        }
    }
    Ok(operators)
}

fn read<'a>(action: &WrittenAction<'a>, declared: &Declarations<'a>) -> Result<Operator> {
    let mut scope = Scope::in_domain(declared);
    let arity = scope.bind(&action.parameters)?.len();
    if !declared.universe.placeholders.is_empty() {
        for (form, parameter) in action.creations() {
            let placeholder = declared.universe.placeholder(parameter.kind);
            scope.creations.extend(placeholder.map(|placeholder| (form.span, placeholder)));
        }
    }
    let precondition = action.precondition.map(|sexp| scope.condition(sexp, Copies::REQUIRED));
    let precondition = precondition.transpose()?.unwrap_or_default();
    let effect = action.effect.map(|sexp| scope.effect(sexp, 1)).transpose()?.unwrap_or_default();
    let name = action.name.text.to_owned();
    Ok(Operator { name, variables: scope.variables, arity, precondition, effect, durative: None })
}

/// Whether a parameter has no objects, or a precondition is of a predicate that never holds.
fn is_never_taken(
    action: &WrittenAction,
    may_hold: &FxHashSet<&str>,
    declared: &Declarations,
) -> bool {
    let never_holds = |conjunct: Sexp| {
        let name = conjunct.as_form()?.head.text;
        let is_listed = matches!(declared.relations.named(name)?.meaning, Meaning::Predicate(_));
        Some(is_listed && !may_hold.contains(name))
    };
    let mut types = action.parameters.iter().map(|it| declared.universe.variable_type(it.kind));
    types.any(|kind| kind.is_ok_and(|kind| kind.objects.is_empty()))
        || action.conjuncts().any(|conjunct| never_holds(conjunct) == Some(true))
}
