//! Runs one schedule.
//!
//! The events of one instant all read the state before it. An invariant holds in each state from
//! the one after its step's start to the one before its end. The metric is read when the last step
//! has ended, and the goal when the last timed effect has happened too.

use super::history::{SlotHistory, SlotUse, UseKind};
use super::snap::{SlotId, Snap, Snaps};
use super::state::Situation;
use crate::solution::validate::formula::{Fluent, Formula};
use crate::solution::validate::verdict::CheckFailure;
use crate::solution::{Moment, Needed, Point, TimePoint, Timing};
use crate::task::{Comparator, Earlier, Time};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Planners print durations with as few as three decimals, so one may miss its bound by less than
/// epsilon, within these limits.
const TOLERANCES: [Time; 2] = [Time(1_000), Time(10_000)];

/// A plan file rounds a start, a duration and the next start, each by up to half a tick. So its
/// events may be this much closer than epsilon, or a hundredth of epsilon if that is less.
const ROUNDING: Time = Time(2);

/// When a step is to run.
#[derive(Clone, Copy)]
pub(super) struct Slated {
    /// `None` is epsilon after the end of the step that is listed before it.
    pub start: Option<Time>,
    /// `None` is the one that the domain gives.
    pub duration: Option<Time>,
}

/// What a valid schedule does.
pub(super) struct Execution {
    pub timings: Vec<Timing>,
    /// By slot. They are empty unless events may coincide.
    pub histories: Vec<SlotHistory>,
    pub latches: FxHashMap<Fluent, Option<bool>>,
    pub cost: Option<f64>,
}

/// A formula that is watched while its step runs: the invariant, or else a latch's.
#[derive(Clone, Copy)]
struct Watched<'a> {
    step: usize,
    latch: Option<Fluent>,
    formula: &'a Formula,
}

struct Executor<'a> {
    snaps: &'a Snaps<'a>,
    slated: &'a [Slated],
    epsilon: Time,
    state: Situation<'a>,
    timings: Vec<Timing>,
    histories: Vec<SlotHistory>,
    agenda: BinaryHeap<Reverse<(Time, Moment)>>,
    /// By slot.
    watched: Vec<Vec<Watched<'a>>>,
    /// How many steps have not ended.
    unfinished: usize,
}

impl Snaps<'_> {
    pub(super) fn execute(
        &self,
        slated: &[Slated],
        epsilon: Time,
    ) -> Result<Execution, CheckFailure> {
        let (state, task) = (Situation::at_start(self), self.resolved.task);
        let slots = if self.resolved.may_coincide() { state.slots().len() } else { 0 };
        self.resolved.room_for(slots * (size_of::<SlotHistory>() + size_of::<Vec<Watched>>()))?;
        let starts = slated.iter().enumerate().filter_map(|(step, it)| {
            let start = it.start.or((step == 0).then_some(Time::ZERO))?;
            Some((start, Moment::Step(TimePoint::start(step))))
        });
        let timed = task.timed.iter().map(|timed| (timed.time, Moment::Timed(timed.time)));
        let mut run = Executor {
            snaps: self,
            slated,
            epsilon,
            state,
            timings: vec![Timing::default(); slated.len()],
            histories: vec![SlotHistory::default(); slots],
            agenda: starts.chain(timed).map(Reverse).collect(),
            watched: vec![Vec::new(); slots],
            unfinished: slated.len(),
        };
        let mut makespan = Time::ZERO;
        while run.unfinished > 0 {
            makespan = run.advance()?;
        }
        let length = if task.has_time() { makespan.to_f64() } else { slated.len() as f64 };
        let cost = self.resolved.numbers().metric.as_ref().map_or(Some(length), |metric| {
            self.instance(slated.len())
                .amount(&metric.expression)
                .value(&run.state.values(), length)
        });
        while !run.agenda.is_empty() {
            run.advance()?;
        }
        if !self.starts[slated.len()].condition.holds(&run.state.truth(0.0)) {
            return Err(run.state.unmet(slated.len(), Needed::Start, Time::ZERO, Time::ZERO));
        }
        let Executor { timings, histories, state, .. } = run;
        Ok(Execution { timings, histories, latches: state.latches, cost })
    }
}

impl<'a> Executor<'a> {
    /// Carries out all the events of the next instant, and returns its time.
    fn advance(&mut self) -> Result<Time, CheckFailure> {
        let Reverse((now, _)) =
            *self.agenda.peek().expect("a step that has not ended has an event");
        let mut events = Vec::new();
        while let Some(&Reverse((_, moment))) = self.agenda.peek().filter(|it| it.0.0 == now) {
            self.snaps.resolved.tick()?;
            self.agenda.pop();
            events.push(moment);
            if let Moment::Step(point) = moment {
                self.arrive(point, now)?;
            }
        }
        let mut changed = Vec::new();
        for &moment in &events {
            self.snaps.resolved.tick()?;
            self.take_effect(moment, now, &mut changed)?;
        }
        for &(slot, value) in &changed {
            self.state.set(slot, value);
        }
        if !self.watched.is_empty() {
            self.watch(&events, changed.into_iter().map(|it| it.0).collect(), now)?;
        }
        Ok(now)
    }

    /// Tests the conditions at one end of a step, and puts what follows it on the agenda.
    fn arrive(
        &mut self,
        TimePoint { step, point }: TimePoint,
        now: Time,
    ) -> Result<(), CheckFailure> {
        let continuation = &self.snaps.continuations[step];
        let snap = self.snaps.at(Moment::Step(TimePoint { step, point }));
        if point == Point::Start {
            let duration = self.duration(step, now)?;
            self.timings[step] = Timing { start: now, duration, slack: Time::ZERO };
        }
        let duration = self.timings[step].duration;
        if !snap.condition.holds(&self.state.truth(duration.to_f64())) {
            let at = if point == Point::Start { Needed::Start } else { Needed::End };
            return Err(self.state.unmet(step, at, now, duration));
        }
        self.check_duration(step, snap, now)?;
        match continuation.as_ref().filter(|_| point == Point::Start) {
            Some(continuation) => {
                self.agenda.push(Reverse((now + duration, Moment::Step(TimePoint::end(step)))));
                for (latch, _, formula) in
                    continuation.latches.iter().filter(|it| it.1 == Earlier::AtStart)
                {
                    let value = formula.value(&self.state.truth(duration.to_f64()));
                    self.state.latches.insert(*latch, value);
                }
            }
            None => {
                self.unfinished -= 1;
                if self.slated.get(step + 1).is_some_and(|next| next.start.is_none()) {
                    let next = Moment::Step(TimePoint::start(step + 1));
                    self.agenda.push(Reverse((now + self.epsilon, next)));
                }
            }
        }
        Ok(())
    }

    /// How long a step that starts now takes.
    fn duration(&self, step: usize, now: Time) -> Result<Time, CheckFailure> {
        let fault = |why: &str| self.snaps.resolved.plan.fault(Some(step), why).into();
        let is_durative = self.snaps.continuations[step].is_some();
        let fixed =
            self.snaps.starts[step].bounds.iter().find(|it| it.0.comparator == Comparator::Equal);
        let duration = match (self.slated[step].duration, fixed) {
            (Some(duration), _) => duration,
            (None, Some((_, bound))) => self.state.duration_bound(step, bound, now)?,
            (None, None) if !is_durative => Time::ZERO,
            (None, None) => {
                return Err(fault("needs a duration, as in `[2.5]`: the domain leaves it open"));
            }
        };
        if now < Time::ZERO {
            Err(fault(&format!("starts at {now}, before time zero")))
        } else if duration < Time::ZERO {
            Err(fault(&format!("has the negative duration {duration}")))
        } else if duration > Time::ZERO && !is_durative {
            Err(fault(&format!("has the duration {duration}, but its action is instantaneous")))
        } else {
            Ok(duration)
        }
    }

    fn check_duration(&self, step: usize, snap: &Snap, now: Time) -> Result<(), CheckFailure> {
        let duration = self.timings[step].duration;
        let tolerance = self.epsilon.clamp(TOLERANCES[0], TOLERANCES[1]);
        for (constraint, amount) in &snap.bounds {
            // A vast upper bound is a usual way to say that there is none.
            if constraint.comparator == Comparator::AtMost && self.state.is_beyond_any_time(amount)
            {
                continue;
            }
            let bound = self.state.duration_bound(step, amount, now)?;
            let is_too_long =
                constraint.comparator != Comparator::AtLeast && duration - bound >= tolerance;
            let is_too_short =
                constraint.comparator != Comparator::AtMost && bound - duration >= tolerance;
            if is_too_long || is_too_short {
                return Err(self.snaps.wrong_duration(step, duration, constraint, bound).into());
            }
        }
        Ok(())
    }

    /// Works out what an event changes, and that it interferes with no other.
    fn take_effect(
        &mut self,
        moment: Moment,
        now: Time,
        changed: &mut Vec<(SlotId, f64)>,
    ) -> Result<(), CheckFailure> {
        let (snaps, snap) = (self.snaps, self.snaps.at(moment));
        let duration = match moment {
            Moment::Step(point) => self.timings[point.step].duration.to_f64(),
            Moment::Timed(_) => 0.0,
        };
        let (truth, values) = (self.state.truth(duration), self.state.values());
        if let Some(guard) = snap.guards.iter().find(|guard| guard.value(&truth).is_none()) {
            return Err(self.state.undecided(moment, now, guard, duration).into());
        }
        let find = |slot: SlotId| {
            let last = self.histories.get(slot).and_then(SlotHistory::last);
            let before = last.map_or(self.state.slots()[slot], |last| last.after);
            SlotUse { moment, time: now, usage: UseKind::Tests, before, after: before, shift: 0.0 }
        };
        let (mut accesses, mut reads) = (Vec::new(), snap.reads.clone());
        for writes in snap.writes.chunk_by(|a, b| a.0 == b.0) {
            let does = |value| writes.iter().any(|it| it.1 == value && it.2.holds(&truth));
            let usage = match (does(true), does(false)) {
                (true, true) => UseKind::Changes,
                (true, false) => UseKind::Adds,
                (false, true) => UseKind::Deletes,
                (false, false) => continue,
            };
            let after = Some((usage != UseKind::Deletes).into());
            accesses.push((writes[0].0, SlotUse { usage, after, ..find(writes[0].0) }));
        }
        for write in &snap.updates {
            let slot = snaps.slot(write.quantity);
            let result = write.result(find(slot).before, &truth, &values, duration);
            let result = result.map_err(|why| self.state.inapplicable(moment, now, write, why))?;
            let Some(written) = result else { continue };
            let usage = if written.shift.is_some() { UseKind::Shifts } else { UseKind::Changes };
            let (after, shift) = (Some(written.value), written.shift.unwrap_or_default());
            accesses.push((slot, SlotUse { usage, after, shift, ..find(slot) }));
            for update in write.updates.iter().filter(|update| update.guard.holds(&truth)) {
                update.amount.for_each_quantity(&mut |read| reads.push(snaps.slot(read)));
            }
        }
        changed.extend(accesses.iter().filter_map(|(slot, access)| Some((*slot, access.after?))));
        if self.histories.is_empty() {
            return Ok(());
        }
        reads.sort_unstable();
        reads.dedup();
        let written = accesses.len();
        for slot in reads {
            match accesses[..written].binary_search_by_key(&slot, |it| it.0) {
                Ok(own) => accesses[own].1.usage = UseKind::Changes,
                Err(_) => accesses.push((slot, find(slot))),
            }
        }
        let is_rounded = snaps.resolved.plan.schedule.is_none();
        let leeway = if is_rounded { ROUNDING.min(Time(self.epsilon.0 / 100)) } else { Time::ZERO };
        for (slot, access) in accesses {
            let recorded = self.histories[slot].record(access, self.epsilon - leeway);
            recorded.map_err(|other| snaps.interference(slot, [other, access], self.epsilon))?;
        }
        Ok(())
    }

    /// Tests the invariants of the steps that have just started, and of those that go on and
    /// mention something that has changed.
    fn watch(
        &mut self,
        events: &[Moment],
        mut changed: Vec<SlotId>,
        now: Time,
    ) -> Result<(), CheckFailure> {
        let goes_on = |step: usize| self.timings[step].time_of(Point::End) > now;
        let mut due = Vec::new();
        changed.sort_unstable();
        changed.dedup();
        for slot in changed {
            self.watched[slot].retain(|watched| goes_on(watched.step));
            due.extend(&self.watched[slot]);
        }
        for &moment in events {
            let Moment::Step(TimePoint { step, point: Point::Start }) = moment else { continue };
            let Some(it) = self.snaps.continuations[step].as_ref().filter(|_| goes_on(step)) else {
                continue;
            };
            let latches = it.latches.iter().filter(|latch| latch.1 == Earlier::OverAll);
            let latches = latches.map(|(latch, _, formula)| (Some(*latch), formula));
            for (latch, formula) in latches.chain([(None, &it.invariant)]) {
                self.snaps.resolved.tick()?;
                let watched = Watched { step, latch, formula };
                self.snaps
                    .slots_beneath(formula)
                    .iter()
                    .for_each(|&it| self.watched[it].push(watched));
                due.push(watched);
            }
        }
        due.sort_unstable_by_key(|watched| (watched.step, watched.latch));
        due.dedup_by_key(|watched| (watched.step, watched.latch));
        for Watched { step, latch, formula } in due {
            self.snaps.resolved.tick()?;
            let duration = self.timings[step].duration;
            let value = formula.value(&self.state.truth(duration.to_f64()));
            match latch {
                _ if value == Some(true) => {}
                None => return Err(self.state.unmet(step, Needed::OverAll, now, duration)),
                // Once false, it stays false.
                Some(latch) => {
                    let held = self.state.latches.entry(latch).or_insert(value);
                    *held = held.or(value);
                }
            }
        }
        Ok(())
    }
}
