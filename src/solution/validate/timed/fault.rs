//! Says what has gone wrong in a schedule.

use super::history::SlotUse;
use super::snap::{SlotId, Snaps};
use super::state::Situation;
use crate::limits::Stop;
use crate::solution::validate::formula::Formula;
use crate::solution::validate::instantiate::Instance;
use crate::solution::validate::numbers::{Amount, Inapplicable, QuantityWrite};
use crate::solution::validate::verdict::{CheckFailure, Invalid};
use crate::solution::{Moment, Needed, Point, TimePoint};
use crate::task::{Comparator, DurationConstraint, GroundAtom, Time};

/// How many values a message lists.
const MOST_VALUES: usize = 6;

impl Situation<'_> {
    /// A condition of a step, or the goal, does not hold in this state.
    pub fn unmet(&self, step: usize, at: Needed, now: Time, duration: Time) -> CheckFailure {
        self.find_unmet(step, at, now, duration).map_or_else(Into::into, Into::into)
    }

    fn find_unmet(
        &self,
        step: usize,
        at: Needed,
        now: Time,
        duration: Time,
    ) -> Result<Invalid, Stop> {
        let Snaps { resolved, fluents, .. } = self.snaps;
        let truth = self.truth(duration.to_f64());
        let settle = |formula: Formula| formula.given(&truth);
        let mut instance =
            Instance::of_step(resolved, step, |it: &GroundAtom| fluents.meaning(it).map(settle));
        instance.settle = &settle;
        let mut conditions = resolved.steps[step].0.conditions();
        let whole = conditions.nth(at as usize).expect("the step has a condition there");
        let condition = instance.unmet(whole)?.unwrap_or_default();
        let conjuncts = self.snaps.instance(step).condition(whole)?.conjuncts();
        let failed =
            conjuncts.into_iter().find(|it| !it.holds(&truth)).unwrap_or(Formula::Constant(false));

        let is_goal = step == resolved.plan.steps.len();
        let (place, when) = match at {
            _ if is_goal && !resolved.task.timed.is_empty() => {
                ("", " after all timed effects".into())
            }
            _ if is_goal => ("", String::new()),
            _ if self.snaps.continuations[step].is_none() => ("", self.snaps.at_time(now)),
            Needed::Start => (" at its start", self.snaps.at_time(now)),
            Needed::OverAll => (" all through", format!(" from {now}")),
            Needed::End => (" at its end", self.snaps.at_time(now)),
        };
        let verdict = if failed.value(&truth).is_some() { "false" } else { "undefined" };
        let values = self.values_in(&self.compared_in(&failed));
        let why = format!("needs {condition}{place}, which is {verdict}{when}{values}");
        Ok(Invalid {
            condition: Some(condition),
            ..resolved.plan.fault((!is_goal).then_some(step), why)
        })
    }

    /// The condition of an effect is neither true nor false.
    pub fn undecided(&self, moment: Moment, now: Time, guard: &Formula, duration: f64) -> Invalid {
        let mut amounts = self.compared_in(&guard.given(&self.truth(duration)));
        amounts.retain(|amount| amount.value(&self.values(), duration).is_none());
        let values = self.values_in(&amounts);
        self.snaps.cannot(moment, now, &format!("the condition of an effect is undefined{values}"))
    }

    pub fn inapplicable(
        &self,
        moment: Moment,
        now: Time,
        write: &QuantityWrite,
        why: Inapplicable,
    ) -> Invalid {
        let fluent = self.snaps.resolved.quantity_text(write.quantity);
        let why = match why {
            Inapplicable::Undefined(amount) => {
                format!("the new value of {fluent} {}", self.why_undefined(amount))
            }
            Inapplicable::Clash => format!("two of its effects on {fluent} do not go together"),
        };
        Invalid { condition: Some(fluent), ..self.snaps.cannot(moment, now, &why) }
    }

    pub fn is_beyond_any_time(&self, bound: &Amount) -> bool {
        bound.value(&self.values(), 0.0).is_some_and(|value| value > Time::LARGEST)
    }

    /// The value of a bound on a step's duration.
    pub fn duration_bound(&self, step: usize, bound: &Amount, now: Time) -> Result<Time, Invalid> {
        let value = bound.value(&self.values(), 0.0);
        value.and_then(Time::nearest).ok_or_else(|| {
            let too_long = |_| format!("is beyond {}", Time::LARGEST);
            let why = value.map_or_else(|| self.why_undefined(bound.clone()), too_long);
            self.snaps.cannot(
                Moment::Step(TimePoint::start(step)),
                now,
                &format!("its duration {why}"),
            )
        })
    }

    fn why_undefined(&self, amount: Amount) -> String {
        let values = self.values_in(&[amount]);
        let why = if values.contains("has no value") {
            "is undefined"
        } else {
            "divides by zero or overflows"
        };
        format!("{why}{values}")
    }

    /// The sides of the comparisons that a formula depends on.
    fn compared_in(&self, formula: &Formula) -> Vec<Amount> {
        let tests = self.snaps.fluents.beneath(formula).into_iter();
        let inequalities = tests.filter_map(|it| self.snaps.resolved.quantities.inequality(it));
        inequalities.flat_map(|it| [it.left, it.right]).collect()
    }

    /// `, where (fuel a) is 3 and (load a) has no value`, or nothing.
    fn values_in(&self, amounts: &[Amount]) -> String {
        let mut told = Vec::new();
        let mut tell = |part: &Amount| {
            let (term, value) = match part {
                _ if told.len() == MOST_VALUES => return,
                &Amount::Quantity(it) => (self.snaps.resolved.quantity_text(it), self.values()(it)),
                Amount::Missing(term) => (term.to_string(), None),
                _ => return,
            };
            let text = value
                .map_or_else(|| format!("{term} has no value"), |it| format!("{term} is {it}"));
            if !told.contains(&text) {
                told.push(text);
            }
        };
        amounts.iter().for_each(|amount| amount.for_each_part(&mut tell));
        if told.is_empty() { String::new() } else { format!(", where {}", told.join(" and ")) }
    }
}

impl Snaps<'_> {
    fn at_time(&self, now: Time) -> String {
        if self.resolved.task.has_time() { format!(" at {now}") } else { String::new() }
    }

    fn cannot(&self, moment: Moment, now: Time, why: &str) -> Invalid {
        self.fault(moment, &format!("cannot be taken{}: {why}", self.at_time(now)))
    }

    fn fault(&self, moment: Moment, predicate: &str) -> Invalid {
        let plan = self.resolved.plan;
        let step =
            if let Moment::Step(point) = moment { Some(plan.steps[point.step].id) } else { None };
        Invalid { step, ..Invalid::of_plan(&format!("{} {predicate}", self.describe(moment))) }
    }

    /// `the end of step 2 (burn t1)`.
    pub(super) fn describe(&self, moment: Moment) -> String {
        let TimePoint { step, point } = match moment {
            Moment::Step(point) => point,
            Moment::Timed(time) => return format!("the timed effect at {time}"),
        };
        let name = self.resolved.plan.describe(Some(step), "");
        match (&self.continuations[step], point) {
            (None, _) => name,
            (_, Point::Start) => format!("the start of {name}"),
            (_, Point::End) => format!("the end of {name}"),
        }
    }

    pub(super) fn wrong_duration(
        &self,
        step: usize,
        duration: Time,
        constraint: &DurationConstraint,
        bound: Time,
    ) -> Invalid {
        let how = match constraint.comparator {
            Comparator::AtMost => "at most ",
            Comparator::AtLeast => "at least ",
            _ => "",
        };
        let written = self.instance(step).expression_text(&constraint.bound);
        let why = format!("lasts {duration}, but must last {how}{bound}");
        Invalid {
            condition: Some(format!("({} ?duration {written})", constraint.comparator)),
            ..self.resolved.plan.fault(Some(step), why)
        }
    }

    /// Two uses, the earlier first, are too close. A step is blamed, and not a timed effect.
    pub(super) fn interference(
        &self,
        slot: SlotId,
        [earlier, later]: [SlotUse; 2],
        epsilon: Time,
    ) -> Invalid {
        let subject = match self.quantity(slot) {
            Some(quantity) => self.resolved.quantity_text(quantity),
            None => self
                .fluents
                .atoms()
                .filter(|it| it.1 == slot)
                .map(|it| self.resolved.text(it.0))
                .collect(),
        };
        let (own, other, side) = match later.moment {
            Moment::Step(_) => (later, earlier, "after"),
            Moment::Timed(_) => (earlier, later, "before"),
        };
        let (when, advice) = match later.time - earlier.time {
            Time::ZERO if !self.resolved.task.has_time() => {
                (" at the same time as".into(), String::new())
            }
            Time::ZERO => (format!(" at {}, the same time as", own.time), String::new()),
            gap => (
                format!(" at {}, only {gap} {side}", own.time),
                format!(", and epsilon is {epsilon}"),
            ),
        };
        let others = format!("{} {} it", self.describe(other.moment), other.usage);
        let why = format!("{} {subject}{when} {others}: they interfere{advice}", own.usage);
        Invalid { condition: Some(subject), ..self.fault(own.moment, &why) }
    }
}
