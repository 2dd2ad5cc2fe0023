//! S-expressions that remember where they were written.

use super::lexer::{Language, Lexer, Token};
use super::limits;
use super::note::{Error, Log, Result, Span, quoted, unknown_name};
use bumpalo::Bump;

/// Trees live in an arena and borrow from the text, so none is ever dropped piece by piece.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sexp<'a> {
    /// In lower case.
    Word(&'a str, Span),
    List(&'a [Sexp<'a>], Span),
}

/// A list that starts with a word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Form<'a> {
    pub head: Name<'a>,
    pub args: &'a [Sexp<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Sexp<'a> {
    pub fn span(self) -> Span {
        let (Self::Word(_, span) | Self::List(_, span)) = self;
        span
    }

    pub fn as_word(self) -> Option<&'a str> {
        match self {
            Self::Word(text, _) => Some(text),
            Self::List(..) => None,
        }
    }

    pub fn as_form(self) -> Option<Form<'a>> {
        match self {
            Self::List(&[Self::Word(text, at), ref args @ ..], span) => {
                Some(Form { head: Name { text, span: at }, args, span })
            }
            _ => None,
        }
    }

    /// The arguments, if this is a form with that head.
    pub fn args_of(self, head: &str) -> Option<&'a [Self]> {
        self.as_form().filter(|form| form.head.text == head).map(|form| form.args)
    }

    pub fn is_empty_list(self) -> bool {
        matches!(self, Self::List([], _))
    }

    pub fn is_variable(self) -> bool {
        self.as_word().is_some_and(is_variable)
    }

    pub fn form(self, what: &str) -> Result<Form<'a>> {
        self.as_form().ok_or_else(|| self.expected(what))
    }

    pub fn list(self, what: &str) -> Result<&'a [Self]> {
        match self {
            Self::List(items, _) => Ok(items),
            Self::Word(..) => Err(self.expected(what)),
        }
    }

    /// A word that is neither a variable nor a keyword.
    pub fn name(self, what: &str) -> Result<Name<'a>> {
        match self {
            Self::Word(text, span) if !text.starts_with(['?', ':']) => Ok(Name { text, span }),
            _ => Err(self.expected(what)),
        }
    }

    pub fn variable(self) -> Result<Name<'a>> {
        match self {
            Self::Word(text, span) if is_variable(text) => Ok(Name { text, span }),
            _ => Err(self.expected("a variable such as `?x`")),
        }
    }

    pub fn expected(self, what: &str) -> Error {
        let found = match self {
            Self::Word(text, _) => quoted(text),
            Self::List([], _) => "`()`".to_owned(),
            Self::List([Self::Word(head, _), ..], _) => quoted(&format!("({head} ...)")),
            Self::List(..) => "a list of lists".to_owned(),
        };
        self.span().error(format!("expected {what}, found {found}"))
    }
}

pub(super) fn is_variable(word: &str) -> bool {
    word.len() > 1 && word.starts_with('?')
}

impl<'a> Form<'a> {
    pub fn exactly<const N: usize>(self) -> Result<[Sexp<'a>; N]> {
        self.args.try_into().map_err(|_| self.wrong_arity(N))
    }

    pub fn wrong_arity(self, arity: usize) -> Error {
        let (head, given) = (self.head, self.args.len());
        let plural = if arity == 1 { "" } else { "s" };
        self.span.error(format!("{head} takes {arity} argument{plural}, not {given}"))
    }
}

impl<'a> Name<'a> {
    pub fn sexp(self) -> Sexp<'a> {
        Sexp::Word(self.text, self.span)
    }

    pub fn unknown<'k>(self, what: &str, known: impl IntoIterator<Item = &'k str>) -> Error {
        self.span.error(unknown_name(what, self.text, known))
    }
}

impl std::fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&quoted(self.text))
    }
}

/// The values in `:key value ...`, in the order of `keys`. `lacking` names the feature behind a
/// key that is known and not supported.
pub(super) fn properties<'a, const N: usize>(
    items: &[Sexp<'a>],
    keys: [&str; N],
    lacking: impl Fn(&str) -> Option<&'static str>,
) -> Result<[Option<Sexp<'a>>; N]> {
    let mut values = [None; N];
    for pair in items.chunks(2) {
        let Sexp::Word(text, span) = pair[0] else {
            return Err(pair[0].expected(&format!("one of {}", keys.join(", "))));
        };
        let key = Name { text, span };
        if let Some(feature) = lacking(text) {
            return Err(span.unsupported(feature));
        }
        let index = keys.iter().position(|known| *known == text);
        let index = index.ok_or_else(|| key.unknown("keyword", keys))?;
        let value =
            pair.get(1).filter(|value| !value.as_word().is_some_and(|word| keys.contains(&word)));
        let value = value.ok_or_else(|| span.error(format!("{key} has no value")))?;
        if values[index].replace(*value).is_some() {
            return Err(span.error(format!("{key} is given twice")));
        }
    }
    Ok(values)
}

/// The top-level expressions of the text numbered `source`.
pub(super) fn parse<'a>(
    text: &'a str,
    source: u32,
    language: Language,
    arena: &'a Bump,
    log: &Log,
) -> Result<&'a [Sexp<'a>]> {
    // The finished items of all open lists, and for each of those its parenthesis and first item.
    let mut items = Vec::with_capacity(128);
    let mut open: Vec<(Span, usize)> = Vec::with_capacity(16);
    // The first list that was still open when a new section began: the likeliest to lack a `)`.
    let mut suspect = None;
    for (token, bytes) in Lexer::new(text, language) {
        log.tick()?;
        let span = Span { source, start: bytes.start as u32, end: bytes.end as u32 };
        match token {
            Token::Open if open.len() == limits::NESTING => {
                return Err(span.too_many(limits::NESTING, "levels of nesting"));
            }
            Token::Open => open.push((span, items.len())),
            Token::Close => {
                let (start, first) =
                    open.pop().ok_or_else(|| span.error("this `)` closes nothing"))?;
                let list = arena.alloc_slice_copy(&items[first..]);
                items.truncate(first);
                items.push(Sexp::List(list, Span { end: span.end, ..start }));
                if open.is_empty() {
                    suspect = None;
                }
            }
            Token::Word => {
                let mut word = lower_case(&text[bytes], arena);
                if language == Language::Pddl {
                    word = plain_punctuation(word, span, arena, log);
                    suspect = suspect.or_else(|| left_open(&open, word, items.len()));
                }
                if !word.is_empty() {
                    items.push(Sexp::Word(word, span));
                }
            }
            Token::OddSpace => {
                log.warn(span, "a no-break or other special space is read as a space")
            }
            Token::Control => return Err(span.error("a control character; is this a text file?")),
            Token::Unclosed => return Err(span.error("this string or comment is never closed")),
        }
    }
    match open.last() {
        Some(&(last, _)) => Err(suspect.unwrap_or(last).error("this `(` is never closed")),
        None => Ok(arena.alloc_slice_copy(&items)),
    }
}

/// A `define` starts inside nothing, a section inside `define` alone, and the parts of an action
/// inside the action alone. Any other list that is open at such a word should have been closed.
fn left_open(open: &[(Span, usize)], word: &str, items: usize) -> Option<Span> {
    let outer = match open {
        [outer @ .., (_, first)] if *first == items && word == "define" => outer,
        [outer @ .., (_, first)] if *first == items && word.starts_with(':') => outer.get(1..)?,
        _ if matches!(word, ":precondition" | ":effect") => open.get(2..)?,
        _ => return None,
    };
    outer.last().map(|&(span, _)| span)
}

/// Word processors turn `-` into other dashes, and people put commas between names. Taken as parts
/// of names, either would silently change what a list declares.
fn plain_punctuation<'a>(mut word: &'a str, span: Span, arena: &'a Bump, log: &Log) -> &'a str {
    let is_dash = |c| matches!(c, '\u{2010}'..='\u{2015}' | '\u{2212}');
    if !word.is_ascii() && word.contains(is_dash) {
        log.warn(span, "a typographic dash is read as `-`");
        word = arena.alloc_str(&word.replace(is_dash, "-"));
    }
    let trimmed = word.trim_matches(',');
    if trimmed.len() < word.len() {
        log.warn(span, "a comma is read as a space");
    } else if word.contains(',') {
        log.warn(span, "this is read as one name; only spaces set names apart");
    }
    trimmed
}

fn lower_case<'a>(word: &'a str, arena: &'a Bump) -> &'a str {
    if !word.is_ascii() {
        arena.alloc_str(&word.to_lowercase())
    } else if word.bytes().any(|byte| byte.is_ascii_uppercase()) {
        let copy = arena.alloc_str(word);
        copy.make_ascii_lowercase();
        copy
    } else {
        word
    }
}
