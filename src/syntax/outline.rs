//! Where in its files the parts of a task were written.
//!
//! A task keeps its texts and no places, since few runs ask for one. They are found when they are
//! wanted, by reading the texts again.

use super::lexer::{Language, Lexer, Token};
use super::note::{ReadLog, Span};
use super::pddl::Definitions;
use super::sexp::Sexp;
use super::{Diagnostic, DiagnosticKind, Source, parser};
use crate::limits::Budget;
use crate::task::{Task, WrittenText};
use bumpalo::Bump;
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::fmt;
use std::sync::Arc;

/// Longer texts were hardly written by hand, and are not worth their memory during a search.
const MOST_BYTES_KEPT: usize = 1 << 20;

/// The name of a text that a `TaskBuilder` makes, and that nobody can open.
pub(super) const BUILT: &str = "<builder>";

pub(super) fn texts_to_keep(sources: &[Source]) -> Arc<[WrittenText]> {
    let is_short = sources.iter().map(|it| it.text().len()).sum::<usize>() <= MOST_BYTES_KEPT;
    let kept = sources.iter().filter(|source| is_short && source.name() != BUILT);
    kept.map(|it| WrittenText { name: it.name().into(), text: it.text().into() }).collect()
}

/// It displays as `file:line:column`. Both count from one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Place {
    file: String,
    line: usize,
    column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A part of a domain or a problem. The first three are of the action of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Passage<'a> {
    Action(&'a str),
    Condition(&'a str),
    Effect(&'a str),
    Derived,
    Types,
    Constants,
    Objects,
    Init,
    Goal,
}

/// Empty for a task that has kept no texts.
#[derive(Default)]
pub(crate) struct Outline<'a> {
    texts: &'a [WrittenText],
    passages: FxHashMap<Passage<'a>, Vec<Span>>,
}

impl<'a> Outline<'a> {
    pub fn of(task: &'a Task, budget: &Budget) -> Self {
        Self::read(task, &ReadLog::new(budget)).unwrap_or_default()
    }

    fn read(task: &'a Task, log: &ReadLog) -> Option<Self> {
        let (arena, mut forms) = (Bump::new(), Vec::new());
        for (index, written) in (0..).zip(task.texts.iter()) {
            forms.extend(parser::parse(&written.text, index, Language::Pddl, &arena, log).ok()?);
        }
        let definitions = Definitions::find(&forms, log).ok()?;
        let problem = definitions.problem(Some(&task.problem)).ok()?;
        let domain = definitions.domain_of(problem, log).ok()?;
        let names = FxHashMap::from_iter(task.operators.iter().map(|it| (&*it.name, &*it.name)));
        let mut outline = Self { texts: &task.texts, passages: FxHashMap::default() };
        for section in domain.body.iter().chain(problem.body).filter_map(|it| it.as_form()) {
            let name = section.args.first().and_then(|name| names.get(name.as_word()?));
            let passage = match (section.head.text, name) {
                (":action" | ":durative-action", Some(name)) => {
                    outline.add_parts(name, section.args);
                    Passage::Action(name)
                }
                (":derived", _) => Passage::Derived,
                (":types", _) => Passage::Types,
                (":constants", _) => Passage::Constants,
                (":objects", _) => Passage::Objects,
                (":init", _) => Passage::Init,
                (":goal", _) => Passage::Goal,
                _ => continue,
            };
            outline.passages.entry(passage).or_default().push(section.span);
        }
        Some(outline)
    }

    fn add_parts(&mut self, action: &'a str, items: &[Sexp]) {
        for pair in items.windows(2) {
            let passage = match pair[0].as_word() {
                Some(":precondition" | ":condition") => Passage::Condition(action),
                Some(":effect") => Passage::Effect(action),
                _ => continue,
            };
            let span = Span { end: pair[1].span().end, ..pair[0].span() };
            self.passages.entry(passage).or_default().push(span);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.passages.is_empty()
    }

    /// The bytes that a look for something in a passage may have to read.
    pub fn size(&self, passage: Passage) -> usize {
        self.spans(passage).iter().map(|span| (span.end - span.start) as usize).sum()
    }

    fn spans(&self, passage: Passage) -> Vec<Span> {
        let passages: &FxHashMap<Passage<'_>, _> = &self.passages;
        passages.get(&passage).cloned().unwrap_or_default()
    }

    /// Each parenthesis and word of a passage.
    fn tokens(&self, passage: Passage) -> impl Iterator<Item = (&'a str, Span)> {
        let texts = self.texts;
        self.spans(passage).into_iter().flat_map(move |span| {
            let text = &texts[span.source as usize].text[span.start as usize..span.end as usize];
            tokens(text)
                .map(move |(start, token)| (token, Span { start: span.start + start, ..span }))
        })
    }

    fn place(&self, span: Span) -> Option<Place> {
        let (WrittenText { name, text }, start) = (&self.texts[span.source as usize], span.start);
        let located = Diagnostic::new(DiagnosticKind::Warning, "");
        let located = located.in_text(name, text, start as usize..start as usize);
        located.place().map(|(file, line, column)| Place { file: file.into(), line, column })
    }

    pub fn start_of(&self, passage: Passage) -> Option<Place> {
        self.place(*self.spans(passage).first()?)
    }

    fn span_of(&self, passage: Passage, formula: &str) -> Option<Span> {
        let wanted = Vec::from_iter(tokens(formula).map(|(_, token)| token));
        let written = Vec::from_iter(self.tokens(passage));
        let is_it = |run: &&[(&str, Span)]| {
            run.iter().zip(&wanted).all(|((written, _), wanted)| is_same_word(written, wanted))
        };
        written.windows(wanted.len().max(1)).find(is_it).map(|run| run[0].1)
    }

    /// Whether a passage has a formula, however that is spaced and whatever its case.
    pub fn has(&self, passage: Passage, formula: &str) -> bool {
        self.span_of(passage, formula).is_some()
    }

    pub fn find(&self, passage: Passage, formula: &str) -> Option<Place> {
        self.place(self.span_of(passage, formula)?)
    }

    /// The place of a formula, or failing that of its passage.
    pub fn near(&self, passage: Passage, formula: &str) -> Option<Place> {
        self.find(passage, formula).or_else(|| self.start_of(passage))
    }

    pub fn declaration(&self, object: &str) -> Option<Place> {
        self.find(Passage::Constants, object).or_else(|| self.near(Passage::Objects, object))
    }

    /// A type, and all that `:types` puts above it.
    pub fn supertypes(&self, kind: &str) -> Vec<String> {
        let words = Vec::from_iter(self.tokens(Passage::Types).map(|(word, _)| word));
        let (mut all, mut next) = (vec![kind.to_owned()], 0);
        while let Some(child) = all.get(next).cloned() {
            next += 1;
            let listed = (1..words.len())
                .filter(|&at| words[at - 1] != "-" && is_same_word(words[at], &child));
            for at in listed {
                let parent = words[at..].iter().skip_while(|&&word| word != "-").nth(1);
                all.extend(parent.map(|it| it.to_lowercase()).filter(|it| !all.contains(it)));
            }
        }
        all
    }
}

fn tokens(text: &str) -> impl Iterator<Item = (u32, &str)> {
    let tokens = Lexer::new(text, Language::Pddl).filter(|(token, _)| *token != Token::OddSpace);
    tokens.map(|(_, bytes)| (bytes.start as u32, &text[bytes]))
}

/// `wanted` is in lower case, and a number in it is written as short as it can be.
fn is_same_word(written: &str, wanted: &str) -> bool {
    written.eq_ignore_ascii_case(wanted)
        || !written.is_ascii() && written.to_lowercase() == wanted
        || written.contains('.') && written.parse().is_ok_and(|it: f64| wanted.parse() == Ok(it))
}
