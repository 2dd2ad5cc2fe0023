//! Timed initial literals and fluents: `(at 9 (open))` and `(at 9 (= (price) 2))`.

use super::condition::Scope;
use super::expression::assignment;
use super::functions::number;
use super::requirements::Feature;
use crate::syntax::note::{Result, Span};
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{Assignment, Atom, Effect, Expression, FunctionTerm, Time, TimedEffect, Update};
use rustc_hash::FxHashMap;

/// The timed effects that have been read so far.
#[derive(Default)]
pub(super) struct Timetable {
    effects: Vec<(Time, Effect)>,
    truths: FxHashMap<(Time, Atom), bool>,
    values: FxHashMap<(Time, FunctionTerm), f64>,
}

impl Timetable {
    pub fn read<'a>(&mut self, form: Form<'a>, scope: &mut Scope<'_, 'a>) -> Result<()> {
        scope.declared.requirements.used(Feature::TimedLiterals, form.head.span);
        let [time, change] = form.exactly()?;
        let instant = match number(time) {
            None => return Err(time.expected("a time, which is a number")),
            Some(value) if value < 0.0 => {
                return Err(time.span().error("a time cannot be negative"));
            }
            Some(value) => Time::nearest(value),
        };
        let instant =
            instant.ok_or_else(|| time.span().too_many(Time::LARGEST, "units of time"))?;
        self.change(instant, change, scope)
    }

    fn change<'a>(&mut self, time: Time, sexp: Sexp<'a>, scope: &mut Scope<'_, 'a>) -> Result<()> {
        let (log, form) = (scope.declared.log, sexp.form("an atom")?);
        log.tick()?;
        match (form.head.text, assignment(form.head.text).filter(|_| scope.is_about_numbers(form)))
        {
            ("and", _) => {
                log.warn(form.head.span, "each timed literal should have an `at` of its own");
                form.args.iter().try_for_each(|&part| self.change(time, part, scope))
            }
            ("not", _) => {
                self.literal(time, form.exactly::<1>()?[0].form("an atom")?, false, scope)
            }
            ("=", _) => self.value(time, form, scope),
            (_, Some(Assignment::Assign)) => {
                log.warn(form.head.span, "a timed fluent should be written with `=`");
                self.value(time, form, scope)
            }
            (_, Some(_)) => {
                Err(form.span.unsupported("timed effects that do more than give a value"))
            }
            _ => self.literal(time, form, true, scope),
        }
    }

    fn literal(&mut self, time: Time, form: Form, holds: bool, scope: &Scope) -> Result<()> {
        let atom = scope.listed_atom(form)?;
        match self.truths.insert((time, atom.clone()), holds) {
            Some(before) if before != holds => {
                Err(form.span.error(format!("this becomes both true and false at time {time}")))
            }
            Some(_) => repeated(form.span, scope),
            None => {
                let effect = if holds { Effect::Add(atom) } else { Effect::Delete(atom) };
                scope.declared.log.push(&mut self.effects, (time, effect))
            }
        }
    }

    fn value<'a>(&mut self, time: Time, form: Form<'a>, scope: &mut Scope<'_, 'a>) -> Result<()> {
        scope.declared.requirements.used_number(form.span);
        let [fluent, value] = form.exactly()?;
        let (fluent, value) = (scope.fluent(fluent)?, scope.constant(value)?);
        match self.values.insert((time, fluent.clone()), value) {
            Some(before) if before != value => {
                Err(form.span.error(format!("this already gets the value {before} at time {time}")))
            }
            Some(_) => repeated(form.span, scope),
            None => {
                let value = Expression::Number(value);
                let update = Box::new(Update { assignment: Assignment::Assign, fluent, value });
                scope.declared.log.push(&mut self.effects, (time, Effect::Update(update)))
            }
        }
    }

    /// One effect for each time, earliest first.
    pub fn finish(self, scope: &Scope) -> Result<Vec<TimedEffect>> {
        let (Self { mut effects, .. }, log) = (self, scope.declared.log);
        log.make_room(size_of_val(&effects[..]))?;
        effects.sort_by_key(|&(time, _)| time);
        let mut timed = Vec::new();
        for (time, effect) in effects {
            log.tick()?;
            match timed.last_mut() {
                Some(TimedEffect { time: last, effect: Effect::And(parts) }) if *last == time => {
                    log.push(parts, effect)?;
                }
                _ => {
                    log.push(&mut timed, TimedEffect { time, effect: Effect::And(vec![effect]) })?
                }
            }
        }
        Ok(timed)
    }
}

fn repeated(span: Span, scope: &Scope) -> Result<()> {
    scope.declared.log.warn(span, "a timed literal or fluent is listed twice in `:init`");
    Ok(())
}
