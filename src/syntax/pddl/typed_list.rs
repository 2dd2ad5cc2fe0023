//! Lists such as `a b - block c`.

use crate::syntax::limits;
use crate::syntax::note::{Log, Result};
use crate::syntax::sexp::{Name, Sexp, is_variable};

/// An item, and the type that is written after it.
pub(super) type Typed<'a, T> = (T, Option<Sexp<'a>>);

/// Pairs each item with its type. A dash that touches a neighbour is still a dash: `-van` always,
/// and `a-` when `is_type` accepts what follows.
pub(super) fn split<'a>(
    items: &[Sexp<'a>],
    is_type: impl Fn(Sexp) -> bool,
    log: &Log,
) -> Result<Vec<Typed<'a, Sexp<'a>>>> {
    const CRAMPED: &str = "the `-` before a type needs a space on each side";
    let mut typed = Vec::with_capacity(items.len());
    let mut untyped_from = 0;
    let mut items = items.iter().copied().peekable();
    while let Some(item) = items.next() {
        log.tick()?;
        let kind = match item {
            Sexp::Word("-", span) => {
                items.next().ok_or_else(|| span.error("no type follows this `-`"))?
            }
            Sexp::Word(text, span) if text.strip_prefix('-').is_some_and(starts_like_name) => {
                log.warn(span, CRAMPED);
                Sexp::Word(&text[1..], span)
            }
            Sexp::Word(text, span)
                if let Some(text) = text.strip_suffix('-')
                    && let Some(kind) = items.next_if(|&next| is_type(next)) =>
            {
                log.warn(span, CRAMPED);
                typed.push((Sexp::Word(text, span), None));
                kind
            }
            _ => {
                typed.push((item, None));
                continue;
            }
        };
        if untyped_from == typed.len() {
            log.warn(kind.span(), "nothing is declared with this type");
        }
        typed[untyped_from..].iter_mut().for_each(|(_, slot)| *slot = Some(kind));
        untyped_from = typed.len();
    }
    Ok(typed)
}

fn starts_like_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

/// A list of variables whose names do not matter, as in the declaration of a predicate.
pub(super) fn slots<'a>(items: &[Sexp<'a>], log: &Log) -> Result<Vec<Typed<'a, Name<'a>>>> {
    let is_type =
        |next: Sexp| !next.as_word().is_some_and(|word| is_variable(word) || word.starts_with('-'));
    let typed = split(items, is_type, log)?;
    if let Some((extra, _)) = typed.get(limits::VARIABLES) {
        return Err(extra.span().too_many(limits::VARIABLES, "variables in one list"));
    }
    typed.into_iter().map(|(item, kind)| Ok((item.variable()?, kind))).collect()
}

/// A list of distinct variables.
pub(super) fn variables<'a>(items: &[Sexp<'a>], log: &Log) -> Result<Vec<Typed<'a, Name<'a>>>> {
    let variables = slots(items, log)?;
    for (index, (name, _)) in variables.iter().enumerate() {
        if variables[..index].iter().any(|(earlier, _)| earlier.text == name.text) {
            return Err(name.span.error(format!("{name} is twice in this list")));
        }
    }
    Ok(variables)
}

/// The names in `t` or `(either t u ...)`.
pub(super) fn type_names(kind: Sexp) -> Result<Vec<Name>> {
    match kind.args_of("either") {
        Some(names @ [_, ..]) => names.iter().map(|name| name.name("a type")).collect(),
        _ => Ok(vec![kind.name("a type")?]),
    }
}
