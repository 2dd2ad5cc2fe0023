//! Terms and conditions.

use super::declarations::Declarations;
use super::durative::{TimeSpecifier, is_timed};
use super::expression::comparator;
use super::functions::OBJECT_FLUENTS;
use super::relations::Meaning;
use super::requirements::Feature;
use super::typed_list::{self, TypedVariable};
use super::universe::{Signature, Type};
use crate::syntax::limits;
use crate::syntax::note::{Result, Span, quoted};
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{Atom, Comparator, Condition, ObjectId, Term, Variable, VariableId};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How many copies of a subformula there are once universal quantifiers are expanded. A negated
/// `exists` is universal too, so copies are counted for each way that the formula is used.
#[derive(Clone, Copy)]
pub(super) struct Copies {
    asserted: u64,
    denied: u64,
}

impl Copies {
    /// A precondition or a goal.
    pub const REQUIRED: Self = Self { asserted: 1, denied: 0 };
    /// The condition of an effect, which confrontation denies.
    pub const BOTH_WAYS: Self = Self { asserted: 1, denied: 1 };
    /// The body of an axiom, which only grounding expands.
    pub const NONE: Self = Self { asserted: 0, denied: 0 };

    fn negated(self) -> Self {
        Self { asserted: self.denied, denied: self.asserted }
    }

    fn extra(self) -> u64 {
        self.asserted.max(self.denied).saturating_sub(1)
    }
}

/// Reads the formulas of one operator.
pub(super) struct Scope<'d, 'a> {
    pub declared: &'d Declarations<'a>,
    pub variables: Vec<Variable>,
    /// The places where `new-object` may stand, each with its placeholder.
    pub creations: Vec<(Span, ObjectId)>,
    pub is_durative: bool,
    pub is_metric: bool,
    /// In a durative action, the time of the effect that is being read.
    pub effect_time: Option<TimeSpecifier>,
    /// Set while all time specifiers are known to be the same, and so can be passed over.
    pub skips_specifiers: bool,
    /// The first use of numbers that is more than an increase of `total-cost`.
    pub first_number: Option<Span>,
    /// The variable that each name in sight stands for.
    visible: FxHashMap<&'a str, VariableId>,
    depth: usize,
    in_domain: bool,
}

impl<'d, 'a> Scope<'d, 'a> {
    pub fn in_problem(declared: &'d Declarations<'a>) -> Self {
        Self {
            declared,
            variables: Vec::new(),
            creations: Vec::new(),
            is_durative: false,
            is_metric: false,
            effect_time: None,
            skips_specifiers: false,
            first_number: None,
            visible: FxHashMap::default(),
            depth: 0,
            in_domain: false,
        }
    }

    pub fn in_domain(declared: &'d Declarations<'a>) -> Self {
        Self { in_domain: true, ..Self::in_problem(declared) }
    }

    pub fn uses_numbers(&mut self, span: Span) {
        self.declared.requirements.used_number(span);
        self.first_number.get_or_insert(span);
    }

    /// A new variable that is not in sight.
    pub fn fresh(&mut self, variable: &TypedVariable) -> Result<VariableId> {
        let Type { name: type_name, objects } =
            self.declared.universe.variable_type(variable.kind)?;
        self.variables.push(Variable { name: variable.name.text.to_owned(), type_name, objects });
        Ok((self.variables.len() - 1).into())
    }

    /// Brings new variables into sight.
    pub fn bind(&mut self, variables: &[TypedVariable<'a>]) -> Result<Vec<VariableId>> {
        let bind = |variable: &TypedVariable<'a>| {
            let id = self.fresh(variable)?;
            self.visible.insert(variable.name.text, id);
            Ok(id)
        };
        variables.iter().map(bind).collect()
    }

    /// The innermost variable of this name.
    pub fn variable(&self, name: &str) -> Option<VariableId> {
        self.visible.get(name).copied()
    }

    /// Runs `read` so many levels deeper in the formula.
    pub fn nested<T>(
        &mut self,
        levels: usize,
        span: Span,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.declared.log.tick()?;
        self.depth += levels;
        if self.depth > limits::NESTING {
            return Err(span.too_many(limits::NESTING, "levels of nesting"));
        }
        let result = read(self);
        self.depth -= levels;
        result
    }

    /// Reads the body of `(quantifier (variables) body)`. Each variable counts as a level, since
    /// it is one to a phase that tries every object for it.
    pub fn quantified<T>(
        &mut self,
        form: Form<'a>,
        read: impl FnOnce(&mut Self, &[VariableId], Sexp<'a>) -> Result<T>,
    ) -> Result<(Vec<VariableId>, Box<T>)> {
        let [variables, body] = form.exactly()?;
        let variables =
            typed_list::variables(variables.list("a list of variables")?, self.declared.log)?;
        let hidden: Vec<_> = variables.iter().map(|it| self.variable(it.name.text)).collect();
        let ids = self.bind(&variables)?;
        let body =
            self.nested(ids.len().saturating_sub(1), form.span, |this| read(this, &ids, body))?;
        for (variable, hidden) in variables.iter().zip(hidden) {
            match hidden {
                Some(outer) => self.visible.insert(variable.name.text, outer),
                None => self.visible.remove(variable.name.text),
            };
        }
        Ok((ids, Box::new(body)))
    }

    pub fn times_bindings(&self, copies: u64, variables: &[VariableId]) -> u64 {
        let sizes = variables.iter().map(|id| self.variables[id.index()].objects.len() as u64);
        sizes.fold(copies, u64::saturating_mul)
    }

    /// The copies of the body of a quantifier, of which there are so many itself.
    pub fn under_quantifier(
        &self,
        mut copies: Copies,
        ids: &[VariableId],
        universal: bool,
    ) -> Copies {
        let expanded = if universal { &mut copies.asserted } else { &mut copies.denied };
        *expanded = self.times_bindings(*expanded, ids);
        copies
    }

    pub fn count_copies(&self, extra: u64) {
        self.declared.expanded.set(self.declared.expanded.get().saturating_add(extra));
    }

    /// Fails at a quantifier that has made too many.
    pub fn check_copies(&self, quantifier: Span) -> Result<()> {
        if self.declared.expanded.get() > limits::EXPANDED {
            let what = "subformulas from expanding quantifiers over their objects";
            return Err(quantifier.too_many(limits::EXPANDED, what));
        }
        Ok(())
    }

    pub fn condition(&mut self, sexp: Sexp<'a>, copies: Copies) -> Result<Condition> {
        let declared = self.declared;
        self.count_copies(copies.extra());
        if sexp.is_empty_list() {
            return Ok(Condition::default());
        }
        let form = sexp.form("a condition")?;
        self.nested(1, form.span, |this| match form.head.text {
            "and" => this.conditions(form.args, copies).map(Condition::And),
            "or" => {
                declared.requirements.used(Feature::Disjunction, form.head.span);
                this.conditions(form.args, copies).map(Condition::Or)
            }
            "not" => this.negation(form, copies),
            "imply" => this.implication(form, copies),
            "exists" | "forall" => this.quantifier(form, copies),
            "=" if this.equates_numbers(form) => this.comparison(form, Comparator::Equal),
            "=" => this.equality(form),
            _ if is_timed(form) => this.inner_specifier(sexp, copies),
            word => match comparator(word).filter(|_| this.is_about_numbers(form)) {
                Some(comparator) => this.comparison(form, comparator),
                None => this.atom(form),
            },
        })
    }

    fn conditions(&mut self, items: &[Sexp<'a>], copies: Copies) -> Result<Vec<Condition>> {
        let mut conditions = Vec::with_capacity(items.len());
        for &item in items {
            conditions.push(self.condition(item, copies)?);
        }
        Ok(conditions)
    }

    fn negation(&mut self, form: Form<'a>, copies: Copies) -> Result<Condition> {
        let [inner] = form.exactly()?;
        if inner.args_of("=").is_none() {
            self.declared.requirements.used(Feature::Negation, form.head.span);
        }
        Ok(Condition::Not(Box::new(self.condition(inner, copies.negated())?)))
    }

    fn implication(&mut self, form: Form<'a>, copies: Copies) -> Result<Condition> {
        self.declared.requirements.used(Feature::Disjunction, form.head.span);
        let [premise, conclusion] = form.exactly()?;
        let premise =
            self.nested(1, form.span, |this| this.condition(premise, copies.negated()))?;
        Ok(Condition::Or(vec![
            Condition::Not(Box::new(premise)),
            self.condition(conclusion, copies)?,
        ]))
    }

    fn quantifier(&mut self, form: Form<'a>, copies: Copies) -> Result<Condition> {
        let universal = form.head.text == "forall";
        let feature = if universal { Feature::Forall } else { Feature::Exists };
        self.declared.requirements.used(feature, form.head.span);
        let (ids, body) = self.quantified(form, |this, ids, body| {
            this.condition(body, this.under_quantifier(copies, ids, universal))
        })?;
        self.check_copies(form.span)?;
        Ok(if universal { Condition::Forall(ids, body) } else { Condition::Exists(ids, body) })
    }

    pub fn equality(&mut self, form: Form<'a>) -> Result<Condition> {
        let [a, b] = form.exactly()?;
        self.declared.requirements.used(Feature::Equality, form.head.span);
        Ok(Condition::Equal(self.term(a)?, self.term(b)?))
    }

    fn atom(&mut self, form: Form<'a>) -> Result<Condition> {
        let relation = self.declared.relation(form)?;
        let args = self.arguments(form, &relation.signature)?;
        match &relation.meaning {
            &Meaning::Predicate(predicate) | &Meaning::Derived(predicate) => {
                Ok(Condition::Atom(Atom { predicate, args }))
            }
            &Meaning::Fact(fact) => Ok(Condition::Fact(fact, args)),
            Meaning::NewObject => {
                match (self.creations.iter().find(|(span, _)| *span == form.span), &args[..]) {
                    (Some(&(_, placeholder)), &[Term::Variable(id)]) => {
                        Ok(Condition::NewObject(id, placeholder))
                    }
                    _ => Err(form.span.unsupported(
                        "`new-object` anywhere but on a parameter, as a conjunct of a precondition",
                    )),
                }
            }
        }
    }

    /// The arguments of an atom or a call. One that can never be of its declared type is doubted.
    pub fn arguments(&self, form: Form, signature: &Signature) -> Result<Vec<Term>> {
        let mut terms = Vec::with_capacity(form.args.len());
        for (place, &arg) in form.args.iter().enumerate() {
            let term = self.term(arg)?;
            let fits = signature.get(place).is_none_or(|declared| match term {
                Term::Object(object) => declared.contains(object),
                Term::Variable(id) => {
                    let objects = &self.variables[id.index()].objects;
                    Arc::ptr_eq(objects, declared)
                        || objects.intersects(declared)
                        || objects.is_empty()
                        || declared.is_empty()
                }
            });
            if !fits {
                self.declared.log.doubt(arg.span(), || {
                    format!("this is not of the type that {} is declared to take", form.head)
                });
            }
            terms.push(term);
        }
        Ok(terms)
    }

    fn term(&self, sexp: Sexp) -> Result<Term> {
        let Declarations { universe, functions, log, .. } = self.declared;
        if sexp.is_variable() {
            let name = sexp.variable()?;
            let unknown = || name.unknown("variable", self.visible.keys().copied());
            return self.variable(name.text).map(Term::Variable).ok_or_else(unknown);
        }
        let object = sexp.as_word().and_then(|word| universe.objects.id(word));
        let Some(object) = object else {
            match functions.of(sexp).map(|function| function.is_numeric) {
                Some(true) => return Err(sexp.span().error("this is a number, not an object")),
                Some(false) => return Err(sexp.span().unsupported(OBJECT_FLUENTS)),
                None => {}
            }
            let name = sexp.name("an object or a variable")?;
            let marked = format!("?{}", name.text);
            if self.variable(&marked).is_some() {
                let message = format!("unknown object {name}; did you mean {}?", quoted(&marked));
                return Err(name.span.error(message));
            }
            return universe.object(name).map(Term::Object);
        };
        if self.in_domain && object.index() >= universe.constants {
            let name = quoted(universe.objects.name(object));
            let message =
                format!("{name} is an object of the problem, not a constant of the domain");
            log.warn(sexp.span(), message);
        }
        Ok(Term::Object(object))
    }
}
