//! UCPOP's conditions and effects, rewritten as PDDL's. Nothing is declared in UCPOP, so this also
//! gathers the predicates, objects and variables that it meets.

use super::lisp::{self, Lisp};
use crate::syntax::limits;
use crate::syntax::note::{Result, Span};
use crate::syntax::sexp::{Form, Name, Sexp};
use rustc_hash::{FxHashMap, FxHashSet};

/// What one operator, axiom or goal mentions.
#[derive(Default)]
pub(super) struct Mentions<'a> {
    /// The predicates that it tests.
    pub reads: Vec<&'a str>,
    /// The predicates that it changes or derives.
    pub writes: Vec<&'a str>,
    /// The variables that nothing binds.
    pub free: Vec<Sexp<'a>>,
}

pub(super) struct Rewriter<'a> {
    pub lisp: Lisp<'a>,
    /// Every use of an object.
    pub objects: Vec<Name<'a>>,
    /// A declaration for each predicate, in the order that they were met.
    pub predicates: Vec<Sexp<'a>>,
    pub mentions: Mentions<'a>,
    pub visible: Vec<&'a str>,
    /// What PDDL calls each relation. To UCPOP, one name with two arities is two predicates.
    names: FxHashMap<(&'a str, usize), &'a str>,
    taken: FxHashSet<&'a str>,
}

/// `:and` and `and` are the same.
pub(super) fn keyword(word: &str) -> &str {
    word.strip_prefix(':').unwrap_or(word)
}

pub(super) fn is_nil(sexp: Sexp) -> bool {
    sexp.is_empty_list() || sexp.as_word() == Some("nil")
}

/// A form that is data, and not a call for Lisp to run.
pub(super) fn literal<'a>(sexp: Sexp<'a>, what: &str) -> Result<Form<'a>> {
    let form = sexp.form(what)?;
    if lisp::is_prefix(form.head.text) {
        return Err(form.span.unsupported("a part of a task that Lisp must be run to compute"));
    }
    Ok(form)
}

/// The items of a list that is data.
pub(super) fn items<'a>(sexp: Option<Sexp<'a>>, what: &str) -> Result<&'a [Sexp<'a>]> {
    let Some(sexp) = sexp.filter(|&sexp| !is_nil(sexp)) else { return Ok(&[]) };
    if sexp.as_form().is_some() {
        literal(sexp, what)?;
    }
    sexp.list(what)
}

/// The variables of a quantifier or an operator, and the conditions that restrict them.
pub(super) struct Binder<'a> {
    pub variables: Vec<Sexp<'a>>,
    pub guards: Vec<Sexp<'a>>,
}

impl<'a> Rewriter<'a> {
    pub fn new(lisp: Lisp<'a>) -> Self {
        let (objects, predicates, mentions, visible, names, taken) = Default::default();
        Self { lisp, objects, predicates, mentions, visible, names, taken }
    }

    /// Fixes what PDDL calls a relation, before any formula is met.
    pub fn alias(&mut self, name: &'a str, arity: usize, alias: &'a str) {
        self.names.insert((name, arity), alias);
        self.taken.insert(alias);
    }

    /// What PDDL calls the relation at the head of this atom.
    pub fn relation(&mut self, atom: Form<'a>) -> Result<&'a str> {
        let (written, arity) = (atom.head.sexp().name("a predicate")?, atom.args.len());
        if let Some(name) = self.names.get(&(written.text, arity)) {
            return Ok(name);
        } else if written.text == "=" {
            return Err(written.span.error("UCPOP's language writes equality as `eq`"));
        }
        let mut name = written.text;
        while !self.taken.insert(name) {
            let message = format!(
                "{written} is also used with another number of arguments, as another predicate"
            );
            self.lisp.log.warn(atom.span, message);
            name = self.lisp.arena.alloc_str(&format!("{name}/{arity}"));
        }
        self.names.insert((written.text, arity), name);
        self.predicates.push(self.declaration(atom.span, name, arity));
        Ok(name)
    }

    /// `(name ?0 ?1 ...)`
    pub fn declaration(&self, span: Span, name: &'a str, arity: usize) -> Sexp<'a> {
        self.lisp.form(span, name, (0..arity).map(|index| self.slot(span, index)))
    }

    /// A variable that no text can name.
    pub fn slot(&self, span: Span, index: usize) -> Sexp<'a> {
        Sexp::Word(self.lisp.arena.alloc_str(&format!("?({index})")), span)
    }

    pub fn term(&mut self, sexp: Sexp<'a>) -> Result<Sexp<'a>> {
        if let Ok(name) = sexp.variable() {
            if !self.visible.contains(&name.text)
                && self.mentions.free.iter().all(|v| v.as_word() != Some(name.text))
            {
                if self.mentions.free.len() == limits::VARIABLES {
                    return Err(name.span.too_many(limits::VARIABLES, "free variables"));
                }
                self.mentions.free.push(sexp);
            }
            return Ok(sexp);
        }
        if sexp.as_form().is_some() {
            literal(sexp, "")?;
        }
        let sexp = if is_nil(sexp) { Sexp::Word("nil", sexp.span()) } else { sexp };
        let mut name = sexp.name("an object or a variable")?;
        // To Lisp, `+7`, `07` and `7.` are all 7.
        if let Ok(number) = name.text.strip_suffix('.').unwrap_or(name.text).parse::<i64>() {
            name.text = self.lisp.arena.alloc_str(&number.to_string());
        }
        self.objects.push(name);
        Ok(name.sexp())
    }

    fn call(&mut self, head: &'a str, form: Form<'a>) -> Result<Sexp<'a>> {
        self.lisp.log.tick()?;
        let args: Vec<_> = form.args.iter().map(|&arg| self.term(arg)).collect::<Result<_>>()?;
        Ok(self.lisp.form(form.span, head, args))
    }

    /// An atom that an effect or the starting state asserts or denies.
    pub fn written_atom(&mut self, sexp: Sexp<'a>) -> Result<Sexp<'a>> {
        let form = literal(sexp, "an atom")?;
        if keyword(form.head.text) == "not" {
            let atom = self.written_atom(form.exactly::<1>()?[0])?;
            return Ok(self.lisp.form(form.span, "not", [atom]));
        }
        let name = self.relation(form)?;
        self.mentions.writes.push(name);
        self.call(name, form)
    }

    pub fn condition(&mut self, sexp: Sexp<'a>) -> Result<Sexp<'a>> {
        let lisp = self.lisp;
        if is_nil(sexp) {
            return Ok(lisp.form(sexp.span(), "and", []));
        }
        let form = literal(sexp, "a condition")?;
        match keyword(form.head.text) {
            head @ ("and" | "or" | "not" | "imply") => {
                Ok(lisp.form(form.span, head, self.conditions(form.args)?))
            }
            "eq" => self.call("=", form),
            "neq" => Ok(lisp.form(form.span, "not", [self.call("=", form)?])),
            head @ ("exists" | "forall") => self.quantifier(head, form),
            _ => {
                let name = self.relation(form)?;
                self.mentions.reads.push(name);
                self.call(name, form)
            }
        }
    }

    pub fn conditions(&mut self, items: &[Sexp<'a>]) -> Result<Vec<Sexp<'a>>> {
        let mut conditions = Vec::with_capacity(items.len());
        for &item in items {
            conditions.push(self.condition(item)?);
        }
        Ok(conditions)
    }

    /// The guards and then the conjuncts of a condition, as one conjunction.
    pub fn guarded(
        &mut self,
        span: Span,
        mut guards: Vec<Sexp<'a>>,
        body: Option<Sexp<'a>>,
    ) -> Result<Sexp<'a>> {
        if let Some(body) = body {
            let body = self.condition(body)?;
            guards.extend(body.args_of("and").unwrap_or(&[body]));
        }
        Ok(if let [only] = guards[..] { only } else { self.lisp.form(span, "and", guards) })
    }

    /// `(forall (block ?x) ...)` speaks of each `?x` for which `(block ?x)` holds at the time.
    fn quantifier(&mut self, head: &'a str, form: Form<'a>) -> Result<Sexp<'a>> {
        let (variables, body) = match *form.args {
            [variables] => (variables, None),
            [variables, body] => (variables, Some(body)),
            _ => return Err(form.wrong_arity(2)),
        };
        let (lisp, span, outer) = (self.lisp, form.span, self.visible.len());
        let Binder { variables, guards } = self.bind(Some(variables))?;
        let body = if head == "exists" {
            self.guarded(span, guards, body)?
        } else {
            let body = self.condition(body.unwrap_or(Sexp::List(&[], span)))?;
            if guards.is_empty() {
                body
            } else {
                lisp.form(span, "imply", [self.guarded(span, guards, None)?, body])
            }
        };
        self.visible.truncate(outer);
        Ok(lisp.form(span, head, [lisp.list(span, variables), body]))
    }

    /// Brings into sight the variables of `(?x (block ?y))`, or the new ones of an atom.
    pub fn bind(&mut self, list: Option<Sexp<'a>>) -> Result<Binder<'a>> {
        let entries = items(list, "a list of variables")?;
        let (mut variables, mut guards) = (Vec::new(), Vec::new());
        let mut add = |this: &mut Self, variable: Sexp<'a>| {
            if variables.len() == limits::VARIABLES {
                return Err(variable.span().too_many(limits::VARIABLES, "variables in one list"));
            }
            this.visible.push(variable.variable()?.text);
            variables.push(variable);
            Ok(())
        };
        match (list, entries) {
            (Some(atom), [predicate @ Sexp::Word(..), args @ ..]) if !predicate.is_variable() => {
                for &arg in args {
                    if arg.variable().is_ok_and(|name| !self.visible.contains(&name.text)) {
                        add(self, arg)?;
                    }
                }
                guards.push(atom);
            }
            _ => {
                for &entry in entries {
                    match entry {
                        Sexp::List(&[_, variable, ..], _) => {
                            add(self, variable)?;
                            guards.push(entry);
                        }
                        _ => add(self, entry)?,
                    }
                }
            }
        }
        Ok(Binder { variables, guards: self.conditions(&guards)? })
    }

    pub fn effect(&mut self, sexp: Sexp<'a>) -> Result<Sexp<'a>> {
        let lisp = self.lisp;
        if is_nil(sexp) {
            return Ok(lisp.form(sexp.span(), "and", []));
        }
        let form = literal(sexp, "an effect")?;
        match keyword(form.head.text) {
            "and" => {
                let mut effects = Vec::with_capacity(form.args.len());
                for &part in form.args {
                    effects.push(self.effect(part)?);
                }
                Ok(lisp.form(form.span, "and", effects))
            }
            "when" => {
                let [condition, effect] = form.exactly()?;
                self.general_effect(None, Some(condition), effect)
            }
            "forall" => {
                let [variables, effect] = form.exactly()?;
                self.general_effect(Some(variables), None, effect)
            }
            // These only tell UCPOP which effects to try first.
            "primary" | "side" if form.head.text.starts_with(':') => {
                self.effect(form.exactly::<1>()?[0])
            }
            "or" | "imply" | "exists" | "eq" | "neq" => Err(sexp.expected("an effect")),
            _ => self.written_atom(sexp),
        }
    }

    /// For all of the variables, when the condition holds, the effect.
    pub fn general_effect(
        &mut self,
        variables: Option<Sexp<'a>>,
        condition: Option<Sexp<'a>>,
        effect: Sexp<'a>,
    ) -> Result<Sexp<'a>> {
        let (lisp, span, outer) = (self.lisp, effect.span(), self.visible.len());
        let Binder { variables, guards } = self.bind(variables)?;
        let mut effect = if guards.is_empty() && condition.is_none() {
            self.effect(effect)?
        } else {
            lisp.form(span, "when", [self.guarded(span, guards, condition)?, self.effect(effect)?])
        };
        if !variables.is_empty() {
            effect = lisp.form(span, "forall", [lisp.list(span, variables), effect]);
        }
        self.visible.truncate(outer);
        Ok(effect)
    }
}
