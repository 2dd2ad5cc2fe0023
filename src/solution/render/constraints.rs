//! The constraints of a plan with time, each with its reason, and the critical path.

use super::sorted::with_key;
use crate::solution::{Constraint, Moment, Plan, Point, Reason, ReasonKind, Schedule, TimePoint};
use crate::task::Time;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::fmt::{self, Display};

/// A constraint with what is known of it. A plan that was read has no reasons.
#[derive(Clone, Copy)]
pub(super) struct Restriction<'a> {
    pub constraint: &'a Constraint,
    pub reason: Option<&'a Reason>,
    pub is_safeguard: bool,
}

impl Restriction<'_> {
    /// Whether it only passes something on from one step to another.
    pub fn is_causal(&self) -> bool {
        use ReasonKind::{Enables, Feeds, Supports};
        self.reason.is_some_and(|reason| matches!(reason.kind, Supports | Enables | Feeds))
    }
}

impl Plan {
    /// By the step that each one bounds.
    pub(super) fn restrictions(&self) -> Vec<Restriction<'_>> {
        let Some(Schedule { constraints, safeguards, .. }) = &self.schedule else { return vec![] };
        let point = |moment| if let Moment::Step(at) = moment { Some(at) } else { None };
        let reasons = self.reasons.iter().map(|it| ((point(it.earlier), point(it.later)), it));
        let reasons: FxHashMap<_, _> = reasons.collect();
        let all =
            constraints.iter().map(|it| (it, false)).chain(safeguards.iter().map(|it| (it, true)));
        let mut all = Vec::from_iter(all.map(|(constraint, is_safeguard)| {
            let key = match *constraint {
                Constraint { from: None, to, max: Some(_), .. } => (Some(to), None),
                Constraint { from, to, .. } => (from, Some(to)),
            };
            Restriction { constraint, reason: reasons.get(&key).copied(), is_safeguard }
        }));
        all.sort_by_key(|it| {
            (it.constraint.to, it.is_safeguard, it.constraint.max, it.constraint.from)
        });
        all
    }

    /// When a point comes in the earliest schedule. `None` is time zero.
    pub(super) fn time_of(&self, point: Option<TimePoint>) -> Time {
        let known = self.schedule.as_ref().zip(point);
        known.map_or(Time::ZERO, |(it, at)| it.timings[at.step].time_of(at.point))
    }

    pub(super) fn is_instant(&self, step: usize) -> bool {
        self.schedule.as_ref().is_none_or(|it| it.timings[step].duration == Time::ZERO)
    }

    /// `starts`, `ends`, or for an instantaneous step `happens`.
    pub(super) fn verb(&self, at: TimePoint) -> &'static str {
        match at.point {
            _ if self.is_instant(at.step) => "happens",
            Point::Start => "starts",
            Point::End => "ends",
        }
    }

    /// What follows the verb of the point that is bounded: `0.001 or more after step 2 ends`.
    pub(super) fn bounds(&self, &Constraint { from, min, max, .. }: &Constraint) -> impl Display {
        fmt::from_fn(move |f| {
            match (from.is_some(), min, max) {
                (false, Time::ZERO, Some(max)) => write!(f, "by {max}"),
                (false, min, Some(max)) => write!(f, "between {min} and {max}"),
                (false, min, None) => write!(f, "at {min} or later"),
                (true, Time::ZERO, None) => f.write_str("no sooner than"),
                (true, min, None) => write!(f, "{min} or more after"),
                (true, min, Some(max)) => write!(f, "{min} to {max} after"),
            }?;
            from.map_or(Ok(()), |at| {
                write!(f, " step {} {}", self.steps[at.step].id, self.verb(at))
            })
        })
    }

    /// The same with the reason.
    pub(super) fn justified<'a>(&'a self, restriction: Restriction<'a>) -> impl Display {
        fmt::from_fn(move |f| {
            self.bounds(restriction.constraint).fmt(f)?;
            if restriction.is_safeguard {
                f.write_str(" (implied, unless a step overruns)")?;
            }
            restriction.reason.map_or(Ok(()), |reason| write!(f, ": {}", self.sentence(reason)))
        })
    }

    pub(super) fn sentence<'a>(&'a self, reason: &'a Reason) -> impl Display {
        let [a, b] = [reason.earlier, reason.later].map(|moment| {
            fmt::from_fn(move |f| match moment {
                Moment::Step(at) => write!(f, "step {}", self.steps[at.step].id),
                Moment::Timed(time) => write!(f, "the timed effect at {time}"),
            })
        });
        let it = &reason.subject;
        fmt::from_fn(move |f| match reason.kind {
            ReasonKind::Supports => write!(f, "{b} relies on {a} for {it}"),
            ReasonKind::Enables => write!(f, "{b} relies on {a} for {it}, over all"),
            ReasonKind::Sustains => write!(f, "{b} threatens {it}, which {a} needs over all"),
            ReasonKind::Protects => write!(f, "{b} threatens {it}, which {a} needs"),
            ReasonKind::Precedes => write!(f, "{a} would undo {it}, which {b} makes true"),
            ReasonKind::Feeds => write!(f, "{a} changes {it}, which {b} reads"),
            ReasonKind::Overwrites => write!(f, "{b} changes {it}, which {a} reads"),
            ReasonKind::Interferes => write!(f, "{a} and {b} interfere on {it}"),
            ReasonKind::Relays => write!(f, "a step's invariant rests on {it} between them"),
            ReasonKind::Decides => write!(f, "an effect depends on how {it} changes over all"),
            ReasonKind::Rounds => write!(f, "the rounding of {it} depends on their order"),
            ReasonKind::Fences => write!(f, "the many steps that use {it} go in batches"),
        })
    }

    /// Steps from time zero to the end of the plan, each held back by the constraint beside it.
    /// The first has none if it starts at zero.
    pub(super) fn critical_path<'a>(
        &self,
        restrictions: &[Restriction<'a>],
    ) -> Vec<(usize, Option<Restriction<'a>>)> {
        let Some(schedule) = &self.schedule else { return Vec::new() };
        let is_tight = |it: &&Restriction| {
            let Constraint { from, to, min, .. } = *it.constraint;
            !it.is_safeguard && self.time_of(Some(to)) - self.time_of(from) == min
        };
        let source = |it: &Restriction| it.constraint.from.map(|from| from.step);
        let mut tight: Vec<_> = restrictions.iter().filter(is_tight).copied().collect();
        tight.sort_by_key(source);

        // By step, once it is reached: how.
        let mut reached = vec![None; self.steps.len()];
        let mut pending = VecDeque::from([None]);
        for step in (0..self.steps.len()).filter(|&it| schedule.timings[it].start == Time::ZERO) {
            reached[step] = Some(None);
            pending.push_back(Some(step));
        }
        while let Some(from) = pending.pop_front() {
            for &restriction in with_key(&tight, from, source) {
                let to = restriction.constraint.to.step;
                if reached[to].is_none() {
                    reached[to] = Some(Some(restriction));
                    pending.push_back(Some(to));
                }
            }
        }
        let end = schedule.end();
        let is_last = |&step: &usize| self.time_of(Some(TimePoint::end(step))) == end;
        let last = (0..self.steps.len()).find(is_last).map(|step| (step, reached[step].flatten()));
        let back = |it: &(usize, Option<Restriction>)| {
            it.1.as_ref().and_then(source).map(|step| (step, reached[step].flatten()))
        };
        let mut path: Vec<_> = std::iter::successors(last, back).collect();
        path.reverse();
        path
    }
}
