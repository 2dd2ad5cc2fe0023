//! Effects, with action costs.

use super::condition::{Copies, Scope};
use super::relations::{Meaning, NUMERIC_FLUENTS, TOTAL_COST};
use super::requirements::Feature;
use crate::syntax::note::Result;
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{Atom, Cost, Effect};

impl<'a> Scope<'a> {
    /// The effect stands under quantifiers that make `copies` of it.
    pub fn effect(&mut self, sexp: Sexp<'a>, copies: u64) -> Result<Effect> {
        if sexp.is_empty_list() {
            return Ok(Effect::default());
        }
        let form = sexp.form("an effect")?;
        self.nested(1, form.span, |this| match form.head.text {
            "and" => this.effects(form.args, copies).map(Effect::And),
            "not" => this.listed_atom(form.exactly::<1>()?[0].form("an atom")?).map(Effect::Delete),
            "when" => this.conditional(form, copies),
            "forall" => {
                this.context.requirements.used(Feature::ConditionalEffects, form.head.span);
                let (ids, body) = this.quantified(form, |this, ids, body| {
                    let copies = this.times_bindings(copies, ids);
                    this.count_copies(copies.saturating_sub(1));
                    this.effect(body, copies)
                })?;
                this.check_copies(form.span)?;
                Ok(Effect::Forall(ids, body))
            }
            "increase" if form.args.first().is_some_and(|&target| is_total_cost(target)) => {
                this.cost(form).map(Effect::Cost)
            }
            _ => this.listed_atom(form).map(Effect::Add),
        })
    }

    fn effects(&mut self, items: &[Sexp<'a>], copies: u64) -> Result<Vec<Effect>> {
        let mut effects = Vec::with_capacity(items.len());
        for &item in items {
            effects.push(self.effect(item, copies)?);
        }
        Ok(effects)
    }

    fn conditional(&mut self, form: Form<'a>, copies: u64) -> Result<Effect> {
        self.context.requirements.used(Feature::ConditionalEffects, form.head.span);
        let [condition, effect] = form.exactly()?;
        let condition = self.condition(condition, Copies::BOTH_WAYS)?;
        Ok(Effect::When(condition, Box::new(self.effect(effect, copies)?)))
    }

    /// An atom of the kind that a state lists, so neither derived nor a fact.
    pub fn listed_atom(&self, form: Form) -> Result<Atom> {
        let relation = self.context.relations.get(form.head)?;
        let what = match relation.meaning {
            Meaning::Predicate(predicate) => {
                return Ok(Atom { predicate, args: self.arguments(form, &relation.signature)? });
            }
            Meaning::Derived(_) => "a derived predicate",
            Meaning::Fact(_) | Meaning::NewObject => "a fact",
        };
        Err(form.span.error(format!("{} is {what}, so it can only be tested", form.head)))
    }

    fn cost(&self, form: Form) -> Result<Cost> {
        self.context.requirements.used(Feature::Costs, form.head.span);
        self.context.has_costs.set(true);
        let [_, amount] = form.exactly()?;
        if let Some(call) = amount.as_form() {
            let (function, signature) = self.context.relations.function(call.head)?;
            return Ok(Cost::Function(function, self.arguments(call, signature)?));
        }
        cost_value(amount).map(Cost::Constant)
    }
}

pub(super) fn is_total_cost(sexp: Sexp) -> bool {
    sexp.as_word() == Some(TOTAL_COST) || matches!(sexp.args_of(TOTAL_COST), Some([]))
}

pub(super) fn cost_value(sexp: Sexp) -> Result<f64> {
    // The bound keeps the sum over any plan finite.
    match sexp.as_word().and_then(|word| word.parse::<f64>().ok()) {
        Some(value) if (0.0..=1e18).contains(&value) => Ok(value.abs()),
        Some(value) if value < 0.0 => {
            Err(sexp.span().unsupported(format!("negative costs or {NUMERIC_FLUENTS}")))
        }
        _ => Err(sexp.expected("a number from 0 to 1e18")),
    }
}
