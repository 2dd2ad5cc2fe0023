//! Whether a formula holds all through a span of time, in every schedule.
//!
//! The network must keep apart all events that interfere, so that each does the same in every
//! schedule. A state in the span is then fixed by which events have happened: by a cut. Some
//! schedule has a given cut unless an event outside it can never be later than one inside it.

use super::gaps::{Gaps, Separation};
use super::history::{SlotUse, UseKind, ValueChanges};
use super::snap::{SlotId, Snaps};
use crate::limits::Stop;
use crate::solution::Moment;
use crate::solution::validate::derive::Derived;
use crate::solution::validate::formula::Formula;
use crate::solution::validate::numbers::{Enclosure, Shift, Slopes, extreme_cuts};
use crate::task::Time;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// The states from just after one event until just before a time that is tied to another.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub from: Moment,
    pub until: Moment,
    /// How long after `until` the stretch ends.
    pub beyond: Time,
    /// That of the step whose formula it is.
    pub duration: f64,
}

/// How one slot may change in a stretch.
struct Track<'a> {
    slot: SlotId,
    /// Its value if none of the changes has happened.
    base: Option<f64>,
    /// Each with the number of its event, in the order of their groups.
    changes: Vec<(usize, &'a SlotUse)>,
}

/// The events that may change a formula in a stretch.
pub(super) struct Exposure<'a> {
    snaps: &'a Snaps<'a>,
    formula: &'a Formula,
    stretch: Stretch,
    pub events: Vec<Moment>,
    /// By rising slot.
    tracks: Vec<Track<'a>>,
}

impl<'a> Exposure<'a> {
    pub fn new(
        snaps: &'a Snaps<'a>,
        formula: &'a Formula,
        stretch: Stretch,
        changes: &ValueChanges<'a>,
        gaps: &mut Gaps,
    ) -> Result<Self, Stop> {
        let mut exposure = Self { snaps, formula, stretch, events: Vec::new(), tracks: Vec::new() };
        let mut numbers = FxHashMap::default();
        for slot in snaps.slots_beneath(formula) {
            snaps.resolved.tick()?;
            let (base, loose) = exposure.changes_of(slot, changes, gaps)?;
            let numbered = loose.into_iter().map(|access| {
                let number = numbers.entry(access.moment).or_insert_with(|| {
                    exposure.events.push(access.moment);
                    exposure.events.len() - 1
                });
                (*number, access)
            });
            let changes = numbered.collect();
            exposure.tracks.push(Track { slot, base, changes });
        }
        Ok(exposure)
    }

    /// The value that the changes before the stretch leave, and the changes that may be in it.
    fn changes_of(
        &self,
        slot: SlotId,
        changes: &ValueChanges<'a>,
        gaps: &mut Gaps,
    ) -> Result<(Option<f64>, Vec<&'a SlotUse>), Stop> {
        let Stretch { from, until, beyond, .. } = self.stretch;
        let is_past =
            |it: &SlotUse, gaps: &mut Gaps| gaps.keep(Separation::in_order(it.moment, from));
        let (groups, mut first) = changes.at(slot, gaps.earliest(from));
        // Once one member of a group is past, so are all the groups before it.
        'back: while first > 0 {
            for access in groups[first - 1] {
                if is_past(access, gaps)? {
                    first -= usize::from(access.usage == UseKind::Shifts);
                    break 'back;
                }
            }
            first -= 1;
        }
        let mut base = match first.checked_sub(1) {
            Some(previous) => groups[previous].last().and_then(|last| last.after),
            None => self.snaps.start_of(slot),
        };
        let (mut loose, mut has_ended) = (Vec::new(), false);
        for group in &groups[first..] {
            for access in *group {
                if access.usage == UseKind::Shifts && is_past(access, gaps)? {
                    base = base.and_then(|it| {
                        Some(Enclosure::exactly(it).shifted(access.shift, true)?.low)
                    });
                } else if gaps.keep(Separation::in_order(until, access.moment).by(beyond))? {
                    has_ended = true;
                } else {
                    loose.push(access);
                }
            }
            if has_ended {
                break;
            }
        }
        Ok((base, loose))
    }

    /// What the formula comes to in all the cuts that agree with what is said of each event.
    pub fn value(&self, has_happened: &impl Fn(usize) -> Option<bool>) -> Option<bool> {
        let bounds = |slot| self.track(slot).bounds(has_happened);
        let known = |fluent| match self.snaps.resolved.quantities.inequality(fluent) {
            Some(inequality) => {
                inequality.throughout(&|it| bounds(self.snaps.slot(it)), self.stretch.duration)
            }
            None => Some(bounds(fluent)?.single_value()? == 1.0),
        };
        let is_one_state = (0..self.events.len()).all(|event| has_happened(event).is_some());
        let derived = if is_one_state { Derived::of_one_state() } else { Derived::default() };
        self.formula.value(&|fluent| derived.value(fluent, self.snaps.fluents, &known))
    }

    fn track(&self, slot: SlotId) -> &Track<'a> {
        &self.tracks[self.tracks.partition_point(|track| track.slot < slot)]
    }

    /// Which events have happened, in a state of the stretch in which the formula is not true.
    pub fn failing_cut(&self, gaps: &mut Gaps) -> Result<Option<Vec<bool>>, Stop> {
        if self.value(&|_| None) == Some(true) {
            return Ok(None);
        }
        let (events, resolved) = (self.events.len(), self.snaps.resolved);
        resolved.room_for(events * events / 8)?;
        // By event: those that are never earlier, itself among them.
        let mut never_earlier = vec![FixedBitSet::with_capacity(events); events];
        for (first, row) in self.events.iter().zip(&mut never_earlier) {
            for (second, &moment) in self.events.iter().enumerate() {
                row.set(second, gaps.keep(Separation::in_order(*first, moment))?);
            }
        }
        let precedes = |first: usize, second| never_earlier[first].contains(second);
        if let Some((slopes, shifts)) = self.linear() {
            let polled = |first, second| resolved.tick().map(|()| precedes(first, second));
            let closed = |cut: Vec<usize>| {
                Vec::from_iter((0..events).map(|event| cut.iter().any(|&it| precedes(event, it))))
            };
            let mut cuts = extreme_cuts(&slopes, &shifts, &polled)?.into_iter().map(closed);
            return Ok(cuts.find(|cut| self.value(&|event| Some(cut[event])) != Some(true)));
        }
        let mut stack = vec![vec![None; events]];
        while let Some(cut) = stack.pop() {
            resolved.tick()?;
            if self.value(&|event| cut[event]) == Some(true) {
                continue;
            }
            let Some(open) = cut.iter().position(Option::is_none) else {
                return Ok(Some(cut.into_iter().flatten().collect()));
            };
            let (mut with, mut without) = (cut.clone(), cut);
            (0..events).filter(|&it| precedes(it, open)).for_each(|it| with[it] = Some(true));
            never_earlier[open].ones().for_each(|it| without[it] = Some(false));
            stack.extend([with, without]);
        }
        Ok(None)
    }

    /// The slopes and the shifts, if the formula is one linear comparison. An assignment keeps its
    /// place among all the changes of its fluent, so it counts as a shift too.
    fn linear(&self) -> Option<(Slopes, Vec<Shift>)> {
        let (test, positive) = self.formula.literal()?;
        let known = |it| self.track(self.snaps.slot(it)).bounds(&|_| None)?.single_value();
        let inequality = self.snaps.resolved.quantities.inequality(test)?;
        let slopes = inequality.slopes(positive, &known, self.stretch.duration)?;
        let mut shifts = Vec::new();
        for Track { slot, changes, .. } in &self.tracks {
            let quantity = self.snaps.quantity(*slot)?;
            for &(event, access) in changes {
                shifts.push(Shift { event, quantity, by: access.after? - access.before? });
            }
        }
        Some((slopes, shifts))
    }

    /// What puts all the events of a cut at least `gap` before all the others, inside the stretch.
    pub fn separations(&self, cut: &[bool], gap: Time) -> impl Iterator<Item = Separation> {
        let side = move |inside| {
            self.events.iter().zip(cut).filter(move |it| *it.1 == inside).map(|it| *it.0)
        };
        side(true).chain([self.stretch.from]).flat_map(move |earlier| {
            let outside = side(false).chain([self.stretch.until]);
            outside.map(move |later| Separation::in_order(earlier, later).by(gap))
        })
    }
}

impl Track<'_> {
    fn bounds(&self, has_happened: &impl Fn(usize) -> Option<bool>) -> Option<Enclosure> {
        let mut bounds = self.base.map(Enclosure::exactly);
        for &(event, access) in &self.changes {
            bounds = match (has_happened(event), access.usage) {
                (Some(false), _) => bounds,
                (known, UseKind::Shifts) => {
                    bounds.and_then(|it| it.shifted(access.shift, known.is_some()))
                }
                (Some(true), _) => access.after.map(Enclosure::exactly),
                (None, _) => bounds.zip(access.after).map(|(bounds, value)| bounds.or(value)),
            };
        }
        bounds
    }
}
