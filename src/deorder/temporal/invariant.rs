//! Supports the conditions that belong to no happening: those `over all`, and the goal.
//!
//! These interfere with nothing, so their constraints have no gap. An invariant may be true for one
//! reason first and for another later. It is then covered in *legs*: what a leg rests on is there
//! by the happening that ends the leg before, and stays up to the one that ends its own. Whenever
//! those happenings come, each instant of the step lies in some leg.

use super::access::{Accesses, StateAccess};
use super::demand::{AtStake, NetworkDraft};
use crate::deorder::history::AtomValue;
use crate::deorder::mentions::StatePart;
use crate::deorder::numeric::{CourseId, Courses, Leeway, Requirement, sources};
use crate::deorder::occurrence::Occurrence;
use crate::deorder::support::Evaluator;
use crate::deorder::truth::Truth;
use crate::limits::{Stop, capacity};
use crate::solution::{Needed, ReasonKind};
use crate::task::{Condition, Time};
use rustc_hash::FxHashSet;

/// Invariants are weighed against each of this many changes of a fluent. If it has more, they keep
/// their order, so that only the nearest need a constraint.
const MOST_WEIGHED: u32 = 512;

struct Protector<'p, 'a> {
    evaluator: &'p mut Evaluator<'a>,
    accesses: &'p Accesses,
    draft: &'p mut NetworkDraft<'a>,
    /// The fluents whose changes have been put in order.
    queued: FxHashSet<CourseId>,
    /// The places of the start and the end of the step in hand.
    span: [usize; 2],
    /// For the fields of [`Accesses`] that have these names.
    holds: Vec<(StatePart, usize)>,
    tests: Vec<(usize, bool, Requirement)>,
}

/// A comparison that a leg rests on.
struct Bound {
    requirement: Requirement,
    subject: AtStake,
    /// `None` if it holds whatever the order of increases and decreases.
    leeway: Option<Leeway>,
}

pub(super) fn protect<'a>(
    evaluator: &mut Evaluator<'a>,
    accesses: &mut Accesses,
    draft: &mut NetworkDraft<'a>,
) -> Result<(), Stop> {
    let chronicle = draft.chronicle;
    let (queued, span, holds, tests) = Default::default();
    let mut protector = Protector { evaluator, accesses, draft, queued, span, holds, tests };
    for &fluent in &protector.accesses.chained {
        protector.queue(fluent, protector.draft.epsilon, ReasonKind::Rounds)?;
    }
    for step in 0..chronicle.steps.len() {
        if let Some(durative) = chronicle.durative(step) {
            protector.cover(step, &durative.invariant)?;
        }
    }
    for (step, quantities) in &protector.accesses.watches {
        protector.freeze(*step, quantities)?;
    }
    protector.goal()?;
    let Protector { holds, tests, .. } = protector;
    accesses.holds = holds;
    accesses.tests.extend(tests);
    Ok(())
}

impl<'a> Protector<'_, 'a> {
    /// What makes a condition true in the state at a place.
    fn support(
        &mut self,
        condition: &Condition,
        owner: &Occurrence<'a>,
        place: usize,
    ) -> Result<(Vec<AtomValue>, Vec<Requirement>), Stop> {
        self.evaluator.enter_as(place, owner);
        let truth = self.evaluator.settled(|it| it.prove(condition, true))?;
        self.draft.is_valid &= matches!(truth, Truth::Holds(_));
        self.evaluator.courses.divide();
        self.evaluator.take_support()
    }

    fn cover(&mut self, step: usize, invariant: &Condition) -> Result<(), Stop> {
        let chronicle = self.draft.chronicle;
        let [start, end] = chronicle.spans[step];
        self.span = [start, end];
        let mut opening = start;
        while chronicle.clock(opening) < chronicle.clock(end) {
            let state = chronicle.after(chronicle.clock(opening));
            let (literals, requirements) =
                self.support(invariant, &chronicle.occurrences[start], state)?;
            let is_inside = |place: &usize| chronicle.clock(*place) < chronicle.clock(end);
            let timelines = &self.evaluator.history.timelines;
            let breaks = literals.iter().filter_map(|it| timelines[it.atom].next_change(state));
            let mut closing = breaks.filter(is_inside).min().unwrap_or(end);

            // The changes that could cut the leg short have first claim on a comparison's leeway.
            let mut bounds: Vec<_> =
                requirements.into_iter().map(|it| self.bound(it, state)).collect();
            let mut absorbed = Vec::new();
            for bound in &mut bounds {
                for fluent in bound.requirement.fluents(&self.evaluator.courses) {
                    let first = self.absorb_inside(bound, fluent, state, closing)?;
                    closing = first.filter(is_inside).map_or(closing, |it| it.min(closing));
                    absorbed.push(first);
                }
            }
            let mut absorbed = absorbed.into_iter();
            for bound in &mut bounds {
                for fluent in bound.requirement.fluents(&self.evaluator.courses) {
                    self.holds.push((StatePart::Fluent(fluent), step));
                    self.lean_on(bound, fluent, state, opening, step)?;
                    if let Some(first) = absorbed.next().flatten() {
                        self.hold_off(bound, fluent, first, closing)?;
                    }
                }
            }
            for literal in literals {
                if opening == start && closing == end {
                    let consumer = Some((step, Needed::OverAll));
                    self.draft.link(&self.evaluator.history, literal, state, consumer)?;
                }
                self.keep(literal, state, [opening, closing])?;
                self.holds.push((StatePart::Atom(literal.atom), step));
            }
            self.tests.extend(bounds.into_iter().map(|it| (start, true, it.requirement)));
            opening = closing;
        }
        Ok(())
    }

    /// The reason for a demand at one end of a leg, which is `plain` if that is an end of the step.
    fn kind(&self, end: usize, plain: ReasonKind) -> ReasonKind {
        if self.span.contains(&end) { plain } else { ReasonKind::Relays }
    }

    /// Keeps a literal true from one happening to another.
    fn keep(
        &mut self,
        literal: AtomValue,
        state: usize,
        [from, to]: [usize; 2],
    ) -> Result<(), Stop> {
        let timeline = &self.evaluator.history.timelines[literal.atom];
        let subject = AtStake::Literal(literal);
        if let Some(producer) = timeline.at(state).1 {
            self.draft.demand(
                [producer, from],
                Time::ZERO,
                self.kind(from, ReasonKind::Enables),
                subject,
            )?;
        }
        if let Some(first) = timeline.next_change(state) {
            let mut threats = self.accesses.since(StatePart::Atom(literal.atom), first).peekable();
            let group = threats.peek().map(|threat| threat.group);
            for threat in threats.take_while(|threat| Some(threat.group) == group) {
                self.draft.demand(
                    [to, threat.place],
                    Time::ZERO,
                    self.kind(to, ReasonKind::Sustains),
                    subject,
                )?;
            }
        }
        Ok(())
    }

    fn bound(&mut self, requirement: Requirement, state: usize) -> Bound {
        let courses = &self.evaluator.courses;
        let is_loose = requirement.holds(&|id| courses.all[id].epoch_at(state).range);
        let leeway = (!is_loose).then(|| Leeway::new(&requirement, courses, state));
        Bound { subject: self.draft.subject(requirement.text(courses)), requirement, leeway }
    }

    /// Lets the changes up to `closing` come at any time, while the comparison allows. Returns the
    /// first change that is not dealt with.
    fn absorb_inside(
        &mut self,
        bound: &mut Bound,
        fluent: CourseId,
        state: usize,
        closing: usize,
    ) -> Result<Option<usize>, Stop> {
        let Evaluator { courses, poller, .. } = &mut *self.evaluator;
        let course = &courses.all[fluent];
        if bound.leeway.is_none() {
            return Ok(course.epoch_at(state).closer);
        }
        for change in &course.changes[course.place(state)..] {
            poller.tick()?;
            if change.step >= closing || !bound.absorbs(fluent, change.by, courses) {
                return Ok(Some(change.step));
            }
        }
        Ok(None)
    }

    /// Puts the earlier changes that a comparison cannot do without before the leg.
    fn lean_on(
        &mut self,
        bound: &mut Bound,
        fluent: CourseId,
        state: usize,
        opening: usize,
        step: usize,
    ) -> Result<(), Stop> {
        let from = match (&bound.leeway, self.evaluator.courses.all[fluent].epoch_at(state).opener)
        {
            (Some(_), _) => state,
            (None, opener) => opener.map_or(0, |opener| opener + 1),
        };
        let changes = self.accesses.before(StatePart::Fluent(fluent), from);
        for place in self.unabsorbed(bound, fluent, changes, -1.0)? {
            self.draft.demand(
                [place, opening],
                Time::ZERO,
                self.kind(opening, ReasonKind::Enables),
                bound.subject,
            )?;
            self.draft.depend(place, Some(step), self.evaluator.courses.text(fluent));
        }
        Ok(())
    }

    /// Puts the changes from `first` on that would break a comparison after the leg.
    fn hold_off(
        &mut self,
        bound: &mut Bound,
        fluent: CourseId,
        first: usize,
        closing: usize,
    ) -> Result<(), Stop> {
        let changes = self.accesses.since(StatePart::Fluent(fluent), first);
        for place in self.unabsorbed(bound, fluent, changes, 1.0)? {
            self.draft.demand(
                [closing, place],
                Time::ZERO,
                self.kind(closing, ReasonKind::Sustains),
                bound.subject,
            )?;
        }
        Ok(())
    }

    /// The nearest changes that a comparison cannot absorb. All beyond them are ordered by way of
    /// those. `sign` is -1 for changes that the sequence has made already.
    fn unabsorbed<'s>(
        &mut self,
        bound: &mut Bound,
        fluent: CourseId,
        accesses: impl Iterator<Item = &'s StateAccess>,
        sign: f64,
    ) -> Result<Vec<usize>, Stop> {
        let most = capacity("weighed changes", MOST_WEIGHED) as usize;
        if bound.leeway.is_some() && self.evaluator.courses.all[fluent].changes.len() > most {
            self.queue(fluent, Time::ZERO, ReasonKind::Fences)?;
        }
        let is_queued = self.queued.contains(&fluent);
        let Evaluator { courses, poller, .. } = &mut *self.evaluator;
        let course = &courses.all[fluent];
        let (mut places, mut group) = (Vec::new(), None);
        for (turn, access) in accesses.filter(|it| it.write.is_some()).enumerate() {
            poller.tick()?;
            if group.is_some_and(|group| is_queued || group != access.group) {
                break;
            }
            let by = course.changes[course.place(access.place)].by.map(|by| sign * by);
            if turn >= most || !bound.absorbs(fluent, by, courses) {
                places.push(access.place);
                group = Some(access.group);
            }
        }
        Ok(places)
    }

    /// Keeps all changes of a fluent in order, and up to `apart` from each other if they were.
    fn queue(&mut self, fluent: CourseId, apart: Time, kind: ReasonKind) -> Result<(), Stop> {
        if self.queued.insert(fluent) {
            let (chronicle, subject) =
                (self.draft.chronicle, AtStake::StatePart(StatePart::Fluent(fluent)));
            for pair in self.evaluator.courses.all[fluent].changes.windows(2) {
                let places = [pair[0].step, pair[1].step];
                let gap = (chronicle.clock(places[1]) - chronicle.clock(places[0])).min(apart);
                self.draft.demand(places, gap, kind, subject)?;
            }
        }
        Ok(())
    }

    /// Lets a step pass through the same values of some quantities in every schedule, so that a
    /// condition on them is true all through it just if it was.
    fn freeze(&mut self, step: usize, quantities: &[StatePart]) -> Result<(), Stop> {
        let chronicle = self.draft.chronicle;
        let [start, end] = chronicle.spans[step];
        let mut inside = Vec::new();
        for &quantity in quantities {
            let subject = AtStake::StatePart(quantity);
            for access in self.accesses.since(quantity, 0).filter(|it| it.write.is_some()) {
                let places = match chronicle.clock(access.place) {
                    clock if clock <= chronicle.clock(start) => [access.place, start],
                    clock if clock >= chronicle.clock(end) => [end, access.place],
                    _ => {
                        inside.push((access.place, subject));
                        continue;
                    }
                };
                self.draft.demand(places, Time::ZERO, ReasonKind::Decides, subject)?;
            }
        }
        inside.sort_unstable_by_key(|it| it.0);
        let Some(&(_, subject)) = inside.last() else { return Ok(()) };
        let mut previous = start;
        for (place, subject) in inside.into_iter().chain([(end, subject)]) {
            let gap = (chronicle.clock(place) - chronicle.clock(previous)).min(self.draft.epsilon);
            self.draft.demand([previous, place], gap, ReasonKind::Decides, subject)?;
            if gap == Time::ZERO {
                self.draft.demand([place, previous], gap, ReasonKind::Decides, subject)?;
            }
            previous = place;
        }
        Ok(())
    }

    /// The goal is tested after all that happens, timed effects too, so it needs no constraint.
    fn goal(&mut self) -> Result<(), Stop> {
        let chronicle = self.draft.chronicle;
        let (goal, state) = (Occurrence::of_goal(chronicle.task), chronicle.occurrences.len());
        let (literals, requirements) = self.support(goal.condition, &goal, state)?;
        let Evaluator { history, courses, poller, .. } = &mut *self.evaluator;
        for literal in literals {
            self.draft.link(history, literal, state, None)?;
        }
        for requirement in requirements {
            for (place, fluent) in sources(&requirement, courses, state, poller)? {
                self.draft.depend(place, None, courses.text(fluent));
            }
        }
        Ok(())
    }
}

impl Bound {
    /// Whether a change may come at any time. An assignment, which adds nothing, never may.
    fn absorbs(&mut self, fluent: CourseId, by: Option<f64>, courses: &Courses) -> bool {
        by.is_some_and(|by| {
            self.leeway
                .as_mut()
                .is_none_or(|it| it.absorbs((fluent, by), &self.requirement, courses))
        })
    }
}
