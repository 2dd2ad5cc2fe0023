//! Effects.

use super::condition::{Copies, Scope};
use super::durative::is_timed;
use super::expression::assignment;
use super::relations::Meaning;
use super::requirements::Feature;
use crate::syntax::note::Result;
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{Atom, Comparator, Effect, VariableId};

impl<'a> Scope<'_, 'a> {
    /// The effect stands under quantifiers that make `copies` of it.
    pub fn effect(&mut self, sexp: Sexp<'a>, copies: u64) -> Result<Effect> {
        if sexp.is_empty_list() {
            return Ok(Effect::default());
        }
        let form = sexp.form("an effect")?;
        self.nested(1, form.span, |this| match form.head.text {
            "and" => this.effects(form.args, copies).map(Effect::And),
            "not" => this.change(form.exactly::<1>()?[0].form("an atom")?, Effect::Delete),
            "when" => this.conditional(form, copies),
            "forall" => this
                .for_all_objects(form, copies, Self::effect)
                .map(|(ids, body)| Effect::Forall(ids, body)),
            _ if is_timed(form) => Err(this.misplaced_specifier(sexp)),
            word => match assignment(word).filter(|_| this.is_about_numbers(form)) {
                Some(assignment) => this.update(form, assignment),
                None => this.change(form, Effect::Add),
            },
        })
    }

    /// Reads the body of a `forall` among effects, of which there are more copies.
    pub fn for_all_objects<T>(
        &mut self,
        form: Form<'a>,
        copies: u64,
        read: impl FnOnce(&mut Self, Sexp<'a>, u64) -> Result<T>,
    ) -> Result<(Vec<VariableId>, Box<T>)> {
        self.declared.requirements.used(Feature::ConditionalEffects, form.head.span);
        let quantified = self.quantified(form, |this, ids, body| {
            let copies = this.times_bindings(copies, ids);
            this.count_copies(copies.saturating_sub(1));
            read(this, body, copies)
        })?;
        self.check_copies(form.span).map(|()| quantified)
    }

    fn effects(&mut self, items: &[Sexp<'a>], copies: u64) -> Result<Vec<Effect>> {
        let mut effects = Vec::with_capacity(items.len());
        for &item in items {
            effects.push(self.effect(item, copies)?);
        }
        Ok(effects)
    }

    fn conditional(&mut self, form: Form<'a>, copies: u64) -> Result<Effect> {
        self.declared.requirements.used(Feature::ConditionalEffects, form.head.span);
        let [condition, effect] = form.exactly()?;
        let condition = match self.effect_time {
            Some(time) => self.effect_condition(condition, time)?,
            None => self.condition(condition, Copies::BOTH_WAYS)?,
        };
        Ok(Effect::When(condition, Box::new(self.effect(effect, copies)?)))
    }

    fn change(&mut self, form: Form<'a>, change: fn(Atom) -> Effect) -> Result<Effect> {
        if form.head.text != "=" {
            return self.listed_atom(form).map(change);
        } else if self.equates_numbers(form) {
            self.comparison(form, Comparator::Equal)?;
            return Err(form.head.span.error("an effect gives a value with `assign`, not `=`"));
        }
        self.equality(form)?;
        let message = "no effect changes `=`, so this is skipped; was it meant as a precondition?";
        self.declared.log.warn(form.span, message);
        Ok(Effect::default())
    }

    /// An atom of the kind that a state lists, so neither derived nor a fact.
    pub fn listed_atom(&self, form: Form) -> Result<Atom> {
        let relation = self.declared.relation(form)?;
        let what = match relation.meaning {
            Meaning::Predicate(predicate) => {
                return Ok(Atom { predicate, args: self.arguments(form, &relation.signature)? });
            }
            Meaning::Derived(_) => "a derived predicate",
            Meaning::Fact(_) | Meaning::NewObject => "a fact",
        };
        Err(form.span.error(format!("{} is {what}, so it can only be tested", form.head)))
    }
}
