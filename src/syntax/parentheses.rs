//! Guesses which parenthesis is to blame when they do not balance. The text shows the fault only
//! at its end, which may be far from the cause.

use super::note::Span;
use super::sexp::{Form, Sexp};

/// A list that has been opened and not yet closed.
#[derive(Clone, Copy)]
pub(super) struct OpenList {
    pub parenthesis: Span,
    /// Where its items start, among those of all open lists.
    pub first_item: usize,
}

/// A `define` starts inside nothing, a section inside `define` alone, and the parts of an action
/// inside the action alone. Any other list that is open at such a word should have been closed.
pub(super) fn left_open(open: &[OpenList], word: &str, items: usize) -> Option<Span> {
    let outer = match open {
        [outer @ .., last] if last.first_item == items && word == "define" => outer,
        [outer @ .., last] if last.first_item == items && word.starts_with(':') => {
            outer.get(1..)?
        }
        _ if matches!(word, ":precondition" | ":duration" | ":condition" | ":effect") => {
            open.get(2..)?
        }
        _ => return None,
    };
    outer.last().map(|list| list.parenthesis)
}

/// The `)` that ends a list too soon, given the top-level items before a `)` that closes nothing.
/// All that follows it stands one level too high, so it comes just before the first item that is
/// out of place.
pub(super) fn closed_early(items: &[Sexp], text: &str) -> Option<Span> {
    let last = items.iter().rposition(|item| item.args_of("define").is_some())?;
    let [define, after @ ..] = &items[last..] else { return None };
    within(*define, text).or_else(|| after.first().map(|_| closing(*define)))
}

/// The `)` of a list.
pub(super) fn closing(list: Sexp) -> Span {
    let span = list.span();
    Span { start: span.end - 1, ..span }
}

fn within(sexp: Sexp, text: &str) -> Option<Span> {
    let form = sexp.as_form()?;
    for (place, &item) in form.args.iter().enumerate() {
        if let Some(before @ Sexp::List(..)) = place.checked_sub(1).map(|before| form.args[before])
            && (is_out_of_place(form, place) || is_lined_up_inside(before, item, text))
        {
            return Some(closing(before));
        }
        if let Some(found) = within(item, text) {
            return Some(found);
        }
    }
    let takes_two = matches!(form.head.text, "forall" | "exists" | "when" | "imply" | ":derived");
    (takes_two && form.args.len() < 2).then(|| closing(sexp))
}

fn is_out_of_place(form: Form, place: usize) -> bool {
    let item = form.args[place];
    match form.head.text {
        "define" => !item.as_form().is_some_and(|section| section.head.text.starts_with(':')),
        // After the name, keywords and their values take turns.
        ":action" | ":durative-action" => {
            place % 2 == 1 && !item.as_word().is_some_and(|word| word.starts_with(':'))
        }
        ":goal" | "not" => place >= 1,
        "forall" | "exists" | "when" | "imply" | ":derived" => place >= 2,
        _ => false,
    }
}

/// Whether an item starts a line, right below an operand of the `and` or `or` before it.
fn is_lined_up_inside(before: Sexp, item: Sexp, text: &str) -> bool {
    let Some(last) = before.args_of("and").or(before.args_of("or")).and_then(<[_]>::last) else {
        return false;
    };
    // No one indents further, and a text may be one long line.
    const WIDEST: usize = 200;
    let line_before = |sexp: Sexp| {
        let before = &text.as_bytes()[..sexp.span().start as usize];
        let column = before.iter().rev().take(WIDEST).position(|c| matches!(c, b'\n' | b'\r'))?;
        Some(&before[before.len() - column..])
    };
    line_before(item).zip(line_before(*last)).is_some_and(|(indent, above)| {
        indent.trim_ascii().is_empty() && indent.len() == above.len()
    })
}
