//! The `:duration` of a durative action.

use super::condition::Scope;
use super::durative::{TimeSpecifier, timed};
use super::expression::{DURATION, comparator};
use super::functions::number;
use super::requirements::Feature;
use crate::syntax::note::Result;
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{Arithmetic, Comparator, DurationConstraint, Expression, Time};

const WHAT: &str = "a duration such as `(= ?duration 5)`";

impl<'a> Scope<'_, 'a> {
    pub fn duration(&mut self, sexp: Sexp<'a>) -> Result<Vec<DurationConstraint>> {
        let mut constraints = Vec::new();
        if number(sexp).is_some() {
            self.declared.log.warn(sexp.span(), "a duration should be written `(= ?duration N)`");
            constraints.extend(self.bound(Comparator::Equal, sexp, false)?);
        } else {
            self.constraints(sexp, None, &mut constraints)?;
        }
        Ok(constraints)
    }

    fn constraints(
        &mut self,
        sexp: Sexp<'a>,
        time: Option<TimeSpecifier>,
        out: &mut Vec<DurationConstraint>,
    ) -> Result<()> {
        if sexp.is_empty_list() {
            return Ok(());
        }
        let form = sexp.form(WHAT)?;
        self.nested(1, form.span, |this| match (timed(sexp)?, comparator(form.head.text)) {
            (Some((TimeSpecifier::OverAll, _)), _) => {
                Err(form.span.error("a duration is bounded `at start` or `at end`, not `over all`"))
            }
            (Some((inner, body)), _) if time.is_none() => this.constraints(body, Some(inner), out),
            (_, Some(comparator)) => {
                let is_at_end = time == Some(TimeSpecifier::AtEnd);
                out.extend(this.constraint(form, comparator, is_at_end)?);
                Ok(())
            }
            _ if form.head.text == "and" => {
                form.args.iter().try_for_each(|&part| this.constraints(part, time, out))
            }
            _ => Err(sexp.expected(WHAT)),
        })
    }

    fn constraint(
        &mut self,
        form: Form<'a>,
        comparator: Comparator,
        is_at_end: bool,
    ) -> Result<Option<DurationConstraint>> {
        if comparator != Comparator::Equal {
            self.declared.requirements.used(Feature::DurationInequalities, form.head.span);
        }
        match form.exactly()? {
            [Sexp::Word(DURATION, _), bound] => self.bound(comparator, bound, is_at_end),
            [bound, Sexp::Word(DURATION, span)] => {
                self.declared.log.warn(span, "`?duration` should come before its bound");
                self.bound(comparator.mirrored(), bound, is_at_end)
            }
            [other, _] => Err(other.expected("`?duration`")),
        }
    }

    /// `None` for a bound that every duration meets.
    fn bound(
        &mut self,
        comparator: Comparator,
        sexp: Sexp<'a>,
        is_at_end: bool,
    ) -> Result<Option<DurationConstraint>> {
        let mut circular = None;
        sexp.for_each_part(&mut |part| {
            circular = circular.or((part.as_word() == Some(DURATION)).then_some(part.span()));
        });
        if let Some(span) = circular {
            return Err(span.error("`?duration` cannot stand in its own bound"));
        }
        let bound = self.expression(sexp)?;
        let is_upper = matches!(comparator, Comparator::Less | Comparator::AtMost);
        let is_lower = matches!(comparator, Comparator::Greater | Comparator::AtLeast);
        match bound.constant() {
            Some(value) if value < 0.0 && is_lower => return Ok(None),
            Some(value) if value < 0.0 => {
                return Err(sexp.span().error("a duration cannot be negative"));
            }
            Some(value) if Time::nearest(value).is_none() && is_upper => return Ok(None),
            Some(value) if Time::nearest(value).is_none() => {
                return Err(sexp.span().too_many(Time::LARGEST, "units of time"));
            }
            _ => {}
        }
        let (comparator, towards) = match comparator {
            Comparator::Less => (Comparator::AtMost, Arithmetic::Subtract),
            Comparator::Greater => (Comparator::AtLeast, Arithmetic::Add),
            _ => return Ok(Some(DurationConstraint { comparator, bound, is_at_end })),
        };
        let message = "PDDL has no strict bound on a duration; this one is moved in by 0.000001";
        self.declared.log.warn(sexp.span(), message);
        let tick = Expression::Number(Time(1).to_f64());
        let bound = Expression::Binary(towards, Box::new([bound, tick]));
        Ok(Some(DurationConstraint { comparator, bound, is_at_end }))
    }
}
