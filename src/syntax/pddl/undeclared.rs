//! Predicates that are used without a declaration. They are taken if `:init` has them, or if the
//! domain declares none at all.

use super::action::WrittenAction;
use super::durative::is_timed;
use super::expression::{assignment, comparator};
use super::relations::{CONNECTIVES, Relations, missing_feature};
use super::sections::Sections;
use super::universe::Universe;
use crate::syntax::note::{ReadLog, Result};
use crate::syntax::sexp::{Form, Sexp};
use crate::syntax::spelling::{Misspellings, suggestion};

pub(super) fn declare<'a>(
    relations: &mut Relations<'a>,
    sections: &Sections<'a>,
    actions: &[WrittenAction<'a>],
    universe: &Universe,
    log: &ReadLog,
) -> Result<()> {
    let declares_none = sections.predicates.iter().all(|section| section.args.is_empty());
    let mut formulas = Vec::new();
    if declares_none {
        formulas.extend(actions.iter().flat_map(|it| [it.precondition, it.effect]).flatten());
        formulas.extend(relations.rules.iter().map(|rule| rule.body));
        formulas.extend(sections.goals.iter().flat_map(|section| section.args));
    }
    let start = sections.init.iter().flat_map(|section| section.args);
    let anything = universe.variable_type(None)?.objects;
    // Made when the first undeclared predicate is met, so it holds only the declared ones.
    let mut misspellings = None;
    let mut declare = |atom: Form<'a>, is_start: bool| {
        let name = atom.head;
        log.tick()?;
        // `(assign fuel 1)` may be an effect on a number, but in `:init` it can only be an atom.
        let is_numeric = comparator(name.text).is_some() || assignment(name.text).is_some();
        let is_keyword = (is_numeric || missing_feature(name.text).is_some())
            && !(is_start && name.text.starts_with(char::is_alphabetic));
        if relations.named(name.text).is_some() || is_keyword {
            return Ok(());
        }
        if misspellings.is_none() {
            let index = misspellings.insert(Misspellings::new());
            for declared in relations.names() {
                log.tick()?;
                index.declare(declared);
            }
        }
        if let Some(meant) = misspellings.as_ref().and_then(|index| index.meant(name.text)) {
            return Err(name.unknown("predicate", [meant]));
        }
        if universe.is_type(name.text) {
            log.warn(name.span, format!("{name} is a type, but is read here as a new predicate"));
        } else if declares_none {
            log.warn(name.span, "there is no `:predicates`, so each is declared by its first use");
        } else {
            log.warn_with(name.span, || {
                let suggestion = suggestion(name.text, relations.names());
                format!("predicate {name} is not declared{suggestion}")
            });
        }
        relations.add_predicate(atom, vec![anything.clone(); atom.args.len()], log)
    };
    let mut all = formulas.iter().map(|it| (*it, false)).chain(start.map(|it| (*it, true)));
    all.try_for_each(|(sexp, is_start)| for_each_atom(sexp, &mut |atom| declare(atom, is_start)))
}

/// Visits the parts of a formula that look like atoms.
fn for_each_atom<'a>(sexp: Sexp<'a>, visit: &mut impl FnMut(Form<'a>) -> Result<()>) -> Result<()> {
    let Some(form) = sexp.as_form() else { return Ok(()) };
    let parts = match form.head.text {
        "=" => &[],
        "exists" | "forall" => form.args.get(1..).unwrap_or_default(),
        _ if is_timed(form) => &form.args[1..],
        word if CONNECTIVES.contains(&word) => form.args,
        word if word.starts_with(['?', ':']) => &[],
        _ if form.args.iter().all(|arg| arg.as_word().is_some()) => return visit(form),
        _ => &[],
    };
    parts.iter().try_for_each(|&part| for_each_atom(part, visit))
}
