//! The functions of `:functions`, and numbers as they are written.

use super::sections::Sections;
use super::typed_list::for_each_run;
use super::universe::{Signature, Universe};
use crate::syntax::note::{ReadLog, Result};
use crate::syntax::sexp::{Form, Sexp};
use crate::syntax::spelling::Misspellings;
use crate::task::{FunctionId, Names};
use std::cell::Cell;

pub(super) const TOTAL_COST: &str = "total-cost";
pub(super) const TOTAL_TIME: &str = "total-time";
pub(super) const OBJECT_FLUENTS: &str = "object fluents";

pub(super) struct Function<'a> {
    pub id: FunctionId,
    pub signature: Signature,
    pub is_numeric: bool,
    /// Whether anything but a starting value mentions it.
    pub is_used: Cell<bool>,
    first_call: Cell<Option<Form<'a>>>,
}

impl<'a> Function<'a> {
    /// All calls must have one number of arguments, and there is a warning if that is not the
    /// number declared.
    pub fn check_arity(&self, call: Form<'a>, log: &ReadLog) -> Result<()> {
        let (declared, first) = (self.signature.len(), self.first_call.get());
        match first {
            Some(first) if first.args.len() != call.args.len() => {
                let wrong = if first.args.len() == declared { call } else { first };
                return Err(wrong.wrong_arity(declared));
            }
            None if call.args.len() != declared => log.doubt(call.span, || {
                format!("{} is declared with another number of arguments", call.head)
            }),
            _ => {}
        }
        self.first_call.set(first.or(Some(call)));
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Functions<'a> {
    pub names: Names<FunctionId>,
    by_id: Vec<Function<'a>>,
}

impl<'a> Functions<'a> {
    /// `total-cost` needs no declaration.
    pub fn declare(sections: &Sections<'a>, universe: &Universe, log: &ReadLog) -> Result<Self> {
        let mut functions = Self::default();
        for section in &sections.functions {
            for_each_run(section.args, log, |run, kind| {
                let is_numeric = kind.is_none_or(|kind| is_number_type(kind, universe, log));
                run.iter()
                    .try_for_each(|&item| functions.declare_one(item, is_numeric, universe, log))
            })?;
        }
        if functions.named(TOTAL_COST).is_none() {
            functions.add(TOTAL_COST, Signature::new(), true);
        }
        functions.declare_from_start(sections, universe, log)?;
        Ok(functions)
    }

    fn declare_one(
        &mut self,
        item: Sexp,
        is_numeric: bool,
        universe: &Universe,
        log: &ReadLog,
    ) -> Result<()> {
        log.tick()?;
        let head = as_call(item, "a function such as `(fuel ?v)`")?;
        let (name, signature) = (head.head, universe.signature(head)?);
        match self.named(name.text) {
            _ if name.text == TOTAL_COST && signature.is_empty() => {}
            None => self.add(name.text, signature, is_numeric),
            Some(old) => {
                let message = format!("function {name} is declared twice");
                if (old.signature.len(), old.is_numeric) != (signature.len(), is_numeric) {
                    return Err(head.span.error(message));
                }
                log.warn(head.span, message);
            }
        }
        Ok(())
    }

    /// A function that `:init` gives a value needs no declaration, unless it looks like a slip.
    fn declare_from_start(
        &mut self,
        sections: &Sections<'a>,
        universe: &Universe,
        log: &ReadLog,
    ) -> Result<()> {
        let start = sections.init.iter().flat_map(|section| section.args);
        let (declared, mut misspellings) = (self.names.clone(), None);
        for call in start.filter_map(|item| item.args_of("=")?.first()?.as_form()) {
            log.tick()?;
            let name = call.head;
            if self.named(name.text).is_some() || !name.text.starts_with(char::is_alphabetic) {
                continue;
            }
            let index = misspellings.get_or_insert_with(|| {
                let mut index = Misspellings::new();
                declared.iter().for_each(|(_, known)| index.declare(known));
                index
            });
            if let Some(meant) = index.meant(name.text) {
                return Err(name.unknown("function", [meant]));
            }
            log.warn(name.span, format!("function {name} is not declared"));
            self.add(name.text, vec![universe.variable_type(None)?.objects; call.args.len()], true);
        }
        Ok(())
    }

    fn add(&mut self, name: &str, signature: Signature, is_numeric: bool) {
        let (id, (is_used, first_call)) = (self.names.intern(name), Default::default());
        self.by_id.push(Function { id, signature, is_numeric, is_used, first_call });
    }

    pub fn named(&self, name: &str) -> Option<&Function<'a>> {
        self.names.id(name).map(|id| &self.by_id[id.index()])
    }

    pub fn known(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|(_, name)| name)
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.named(name).is_some_and(|function| function.is_used.get())
    }

    /// `total-cost`, if it is in use and has no arguments, so that it starts at 0 unless told.
    pub fn total_cost(&self) -> Option<FunctionId> {
        let function = self.named(TOTAL_COST).filter(|function| function.is_used.get())?;
        function.first_call.get()?.args.is_empty().then_some(function.id)
    }

    /// The function that a word or a call names.
    pub fn of(&self, sexp: Sexp) -> Option<&Function<'a>> {
        self.named(sexp.as_word().or(sexp.as_form().map(|form| form.head.text))?)
    }

    pub fn is_object_fluent(&self, sexp: Sexp) -> bool {
        self.of(sexp).is_some_and(|function| !function.is_numeric)
    }
}

fn is_number_type(kind: Sexp, universe: &Universe, log: &ReadLog) -> bool {
    match kind.as_word() {
        Some("number") => true,
        Some(word @ ("int" | "integer" | "float" | "real" | "double"))
            if !universe.is_type(word) =>
        {
            log.warn(kind.span(), format!("`{word}` is read as `number`"));
            true
        }
        _ => false,
    }
}

/// A function without arguments needs no parentheses.
pub(super) fn as_call<'a>(sexp: Sexp<'a>, what: &str) -> Result<Form<'a>> {
    match sexp {
        Sexp::Word(_, span) => Ok(Form { head: sexp.name(what)?, args: &[], span }),
        Sexp::List(..) => sexp.form(what),
    }
}

/// Digits make a number, so `inf` and `nan` are names.
pub(super) fn number(sexp: Sexp) -> Option<f64> {
    sexp.as_word().filter(|word| word.contains(|c: char| c.is_ascii_digit()))?.parse().ok()
}

/// A number that can be calculated with. Adding zero turns -0 into 0.
pub(super) fn finite(sexp: Sexp) -> Result<f64> {
    match number(sexp) {
        Some(value) if value.is_finite() => Ok(value + 0.0),
        Some(_) => Err(sexp.span().error("this number is too large; the limit is about 1.8e308")),
        None => Err(sexp.expected("a number")),
    }
}
