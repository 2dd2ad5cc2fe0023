//! The conditions and effects of durative actions, sorted by when they hold or happen.

use super::condition::{Copies, Scope};
use super::expression::CONTINUOUS_EFFECTS;
use super::requirements::Feature;
use crate::syntax::note::{ReadFault, Result};
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{Condition, Earlier, Effect};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TimeSpecifier {
    AtStart,
    OverAll,
    AtEnd,
}

/// The time specifier and the body of `(at start ...)`, `(over all ...)` or `(at end ...)`. No atom
/// has a list for an argument, so `(at start depot)` is still an atom.
pub(super) fn timed(sexp: Sexp) -> Result<Option<(TimeSpecifier, Sexp)>> {
    let Some(form) = sexp.as_form().filter(|&form| is_timed(form)) else { return Ok(None) };
    let time = match (form.head.text, form.args[0].as_word()) {
        ("at", Some("start")) => TimeSpecifier::AtStart,
        ("at", Some("end")) => TimeSpecifier::AtEnd,
        ("over", Some("all")) => TimeSpecifier::OverAll,
        ("at", _) => return Err(form.args[0].expected("`start` or `end`")),
        _ => return Err(form.args[0].expected("`all`")),
    };
    match form.args {
        &[_, body] => Ok(Some((time, body))),
        _ => Err(form.span.error("a time specifier takes one formula; join several with `and`")),
    }
}

pub(super) fn is_timed(form: Form) -> bool {
    matches!((form.head.text, form.args), ("at" | "over", [Sexp::Word(..), Sexp::List(..), ..]))
}

/// The time specifiers anywhere in a formula, each once.
fn specifiers(sexp: Sexp) -> Vec<TimeSpecifier> {
    let mut found = Vec::new();
    sexp.for_each_part(&mut |part| match timed(part) {
        Ok(Some((time, _))) if !found.contains(&time) => found.push(time),
        _ => {}
    });
    found
}

/// One part stands alone, so that a formula gets no deeper than it was written.
fn joined<T>(mut parts: Vec<T>, and: fn(Vec<T>) -> T) -> T {
    if parts.len() == 1 { parts.remove(0) } else { and(parts) }
}

/// Conjuncts, by when they must hold.
#[derive(Default)]
pub(super) struct TimedConditions {
    pub at_start: Vec<Condition>,
    pub over_all: Vec<Condition>,
    pub at_end: Vec<Condition>,
}

impl TimedConditions {
    fn push(&mut self, time: TimeSpecifier, condition: Condition) {
        let conjuncts = match time {
            TimeSpecifier::AtStart => &mut self.at_start,
            TimeSpecifier::OverAll => &mut self.over_all,
            TimeSpecifier::AtEnd => &mut self.at_end,
        };
        match condition {
            Condition::And(parts) => conjuncts.extend(parts),
            other => conjuncts.push(other),
        }
    }

    /// The times that have any conjuncts, each with its conjunction.
    fn parts(self) -> impl Iterator<Item = (TimeSpecifier, Condition)> {
        use TimeSpecifier::*;
        let all = [(AtStart, self.at_start), (OverAll, self.over_all), (AtEnd, self.at_end)];
        let some = all.into_iter().filter(|(_, conjuncts)| !conjuncts.is_empty());
        some.map(|(time, conjuncts)| (time, joined(conjuncts, Condition::And)))
    }
}

#[derive(Default)]
pub(super) struct TimedEffects {
    pub at_start: Vec<Effect>,
    pub at_end: Vec<Effect>,
}

impl TimedEffects {
    fn push(&mut self, time: TimeSpecifier, effect: Effect) {
        let all =
            if time == TimeSpecifier::AtStart { &mut self.at_start } else { &mut self.at_end };
        match effect {
            Effect::And(parts) => all.extend(parts),
            other => all.push(other),
        }
    }

    /// The times that have any effects, each with them.
    fn parts(self) -> impl Iterator<Item = (TimeSpecifier, Box<Effect>)> {
        let all = [(TimeSpecifier::AtStart, self.at_start), (TimeSpecifier::AtEnd, self.at_end)];
        let some = all.into_iter().filter(|(_, effects)| !effects.is_empty());
        some.map(|(time, effects)| (time, Box::new(joined(effects, Effect::And))))
    }
}

impl<'a> Scope<'_, 'a> {
    pub fn timed_conditions(
        &mut self,
        sexp: Sexp<'a>,
        copies: Copies,
        out: &mut TimedConditions,
    ) -> Result<()> {
        if sexp.is_empty_list() {
            return Ok(());
        }
        let form = sexp.form("a condition")?;
        self.nested(1, form.span, |this| match (timed(sexp)?, form.head.text) {
            (Some((time, body)), _) => this.condition(body, copies).map(|it| out.push(time, it)),
            (_, "and") => {
                form.args.iter().try_for_each(|&part| this.timed_conditions(part, copies, out))
            }
            (_, "forall") => this.timed_universal(form, copies, out),
            _ => this.loosely_timed(sexp, copies, out),
        })
    }

    fn timed_universal(
        &mut self,
        form: Form<'a>,
        copies: Copies,
        out: &mut TimedConditions,
    ) -> Result<()> {
        self.declared.requirements.used(Feature::Forall, form.head.span);
        let mut inner = TimedConditions::default();
        let (ids, _) = self.quantified(form, |this, ids, body| {
            let copies = this.under_quantifier(copies, ids, true);
            this.timed_conditions(body, copies, &mut inner)
        })?;
        for (time, body) in inner.parts() {
            out.push(time, Condition::Forall(ids.clone(), Box::new(body)));
        }
        self.check_copies(form.span)
    }

    /// PDDL allows only `and` and `forall` around time specifiers. Other connectives have a plain
    /// meaning if all that is inside them is about one instant, or about no time at all.
    fn loosely_timed(
        &mut self,
        sexp: Sexp<'a>,
        copies: Copies,
        out: &mut TimedConditions,
    ) -> Result<()> {
        let (log, span, times) = (self.declared.log, sexp.span(), specifiers(sexp));
        self.skips_specifiers = true;
        let condition = self.condition(sexp, copies);
        self.skips_specifiers = false;
        let condition = condition?;
        if self.has_untimed_test(sexp) {
            let message = "this condition needs `at start`, `over all` or `at end` around it";
            return Err(span.error(message));
        }
        let time = match times[..] {
            [] => {
                log.warn(span, "this has no time specifier, and is read as `at start`");
                TimeSpecifier::AtStart
            }
            [time] if time != TimeSpecifier::OverAll => {
                log.warn(span, "the time specifier belongs around this, and is read so");
                time
            }
            _ => {
                let what = "connectives but `and` and `forall` around `over all` or several times";
                return Err(span.unsupported(what));
            }
        };
        out.push(time, condition);
        Ok(())
    }

    /// Whether a condition, which has been read, tests the state outside any time specifier.
    fn has_untimed_test(&self, sexp: Sexp) -> bool {
        let Some(form) = sexp.as_form().filter(|&form| !is_timed(form)) else { return false };
        match form.head.text {
            "=" => self.equates_numbers(form),
            "exists" | "forall" => self.has_untimed_test(form.args[1]),
            "and" | "or" | "not" | "imply" => form.args.iter().any(|&it| self.has_untimed_test(it)),
            _ => true,
        }
    }

    /// A time specifier that is met inside a condition which is about one time.
    pub fn inner_specifier(&mut self, sexp: Sexp<'a>, copies: Copies) -> Result<Condition> {
        match timed(sexp)? {
            Some((_, body)) if self.skips_specifiers => self.condition(body, copies),
            _ => Err(self.misplaced_specifier(sexp)),
        }
    }

    pub fn misplaced_specifier(&self, sexp: Sexp) -> ReadFault {
        sexp.span().error(match self.is_durative {
            true => "a time specifier cannot stand inside another",
            false => "a time specifier can stand only in a `:durative-action`",
        })
    }

    pub fn timed_effects(
        &mut self,
        sexp: Sexp<'a>,
        copies: u64,
        out: &mut TimedEffects,
    ) -> Result<()> {
        if sexp.is_empty_list() {
            return Ok(());
        }
        let form = sexp.form("an effect")?;
        self.nested(1, form.span, |this| match (timed(sexp)?, form.head.text) {
            (Some((time, body)), _) if time != TimeSpecifier::OverAll => {
                this.effect_time = Some(time);
                let effect = this.effect(body, copies);
                this.effect_time = None;
                effect.map(|effect| out.push(time, effect))
            }
            (_, "and") => {
                form.args.iter().try_for_each(|&part| this.timed_effects(part, copies, out))
            }
            (_, "forall" | "when") => this.around_timed_effects(form, copies, out),
            _ => Err(this.untimed_effect(sexp, copies)),
        })
    }

    /// A `forall` or a `when` goes around the effects of the start and around those of the end.
    fn around_timed_effects(
        &mut self,
        form: Form<'a>,
        copies: u64,
        out: &mut TimedEffects,
    ) -> Result<()> {
        let mut inner = TimedEffects::default();
        if form.head.text == "forall" {
            let (ids, _) = self.for_all_objects(form, copies, |this, body, copies| {
                this.timed_effects(body, copies, &mut inner)
            })?;
            inner.parts().for_each(|(time, it)| out.push(time, Effect::Forall(ids.clone(), it)));
            return Ok(());
        }
        self.declared.requirements.used(Feature::ConditionalEffects, form.head.span);
        let [condition, body] = form.exactly()?;
        self.timed_effects(body, copies, &mut inner)?;
        if specifiers(condition).is_empty() {
            let message = "this has no time specifier, so it is tested when its effect happens";
            self.declared.log.warn(condition.span(), message);
        }
        for (time, effect) in inner.parts() {
            out.push(time, Effect::When(self.effect_condition(condition, time)?, effect));
        }
        Ok(())
    }

    /// The condition of a `when` whose effect happens at this time.
    pub fn effect_condition(&mut self, sexp: Sexp<'a>, time: TimeSpecifier) -> Result<Condition> {
        if specifiers(sexp).is_empty() {
            return self.condition(sexp, Copies::BOTH_WAYS);
        }
        let (mut all, mut conjuncts) = (TimedConditions::default(), Vec::new());
        self.timed_conditions(sexp, Copies::BOTH_WAYS, &mut all)?;
        for (tested, condition) in all.parts() {
            conjuncts.push(match tested {
                _ if tested == time => condition,
                _ if time == TimeSpecifier::AtStart => {
                    let message = "an effect `at start` cannot depend on what holds later";
                    return Err(sexp.span().error(message));
                }
                TimeSpecifier::AtStart => Condition::Earlier(Earlier::AtStart, Box::new(condition)),
                _ => Condition::Earlier(Earlier::OverAll, Box::new(condition)),
            });
        }
        Ok(Condition::And(conjuncts))
    }

    fn untimed_effect(&mut self, sexp: Sexp<'a>, copies: u64) -> ReadFault {
        let mut is_continuous = false;
        sexp.for_each_part(&mut |part| is_continuous |= part.as_word() == Some("#t"));
        if is_continuous {
            return sexp.span().unsupported(CONTINUOUS_EFFECTS);
        }
        // What is no effect at all, such as `(oneof ...)`, has its own message.
        match sexp.as_form().is_some_and(is_timed) {
            true => sexp.span().error("an effect happens `at start` or `at end`, not `over all`"),
            false => self.effect(sexp, copies).err().unwrap_or_else(|| {
                sexp.span().error("this effect needs `at start` or `at end` around it")
            }),
        }
    }
}
