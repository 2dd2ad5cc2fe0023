//! Which events use each atom and numeric fluent in one schedule, and whether they interfere.
//!
//! Uses of one kind in a row form a group, whose members may happen in any order or at once. Two
//! uses in different groups interfere, and must be at least epsilon apart.

use super::snap::SlotId;
use crate::solution::Moment;
use crate::task::Time;

#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(super) enum UseKind {
    Tests,
    Adds,
    Deletes,
    /// An increase or a decrease.
    #[strum(to_string = "changes")]
    Shifts,
    /// Any other update, or several kinds of use at once. It goes with no other use.
    Changes,
}

#[derive(Clone, Copy)]
pub(super) struct SlotUse {
    pub moment: Moment,
    pub time: Time,
    pub usage: UseKind,
    /// The value that it finds, after any earlier uses of the same instant, and the one it leaves.
    pub before: Option<f64>,
    pub after: Option<f64>,
    /// How much it adds, if its usage is to shift.
    pub shift: f64,
}

impl SlotUse {
    /// Whether no planner could keep the two further apart, as long as they do not coincide: they
    /// are both timed effects, or the two ends of one step.
    pub fn is_tied_to(&self, other: &Self) -> bool {
        match (self.moment, other.moment) {
            (Moment::Timed(_), Moment::Timed(_)) => true,
            (Moment::Step(a), Moment::Step(b)) => a.step == b.step && self.time != other.time,
            _ => false,
        }
    }
}

/// The uses of one slot, in the order of their times.
#[derive(Clone, Default)]
pub(super) struct SlotHistory {
    accesses: Vec<SlotUse>,
    /// Where each group begins.
    groups: Vec<usize>,
}

impl SlotHistory {
    /// Fails with an earlier use that is too close.
    pub fn record(&mut self, access: SlotUse, epsilon: Time) -> Result<(), SlotUse> {
        let last = self.accesses.last().map(|last| last.usage);
        if last != Some(access.usage) || access.usage == UseKind::Changes {
            self.groups.push(self.accesses.len());
        }
        let others = self.accesses[..self.groups[self.groups.len() - 1]].iter().rev();
        let mut near = others.take_while(|other| access.time - other.time < epsilon);
        let goes_with =
            |other: &SlotUse| other.usage == access.usage && other.usage != UseKind::Changes;
        if let Some(&other) = near.find(|other| !goes_with(other) && !other.is_tied_to(&access)) {
            return Err(other);
        }
        self.accesses.push(access);
        Ok(())
    }

    pub fn last(&self) -> Option<&SlotUse> {
        self.accesses.last()
    }

    pub fn groups(&self) -> impl Iterator<Item = &[SlotUse]> + Clone {
        let ends = self.groups.iter().copied().skip(1).chain([self.accesses.len()]);
        self.groups.iter().zip(ends).map(|(&start, end)| &self.accesses[start..end])
    }
}

/// By slot: the groups that may give it another value.
pub(super) struct ValueChanges<'a>(Vec<Vec<&'a [SlotUse]>>);

impl<'a> ValueChanges<'a> {
    pub fn new(histories: &'a [SlotHistory]) -> Self {
        let changes = |group: &&[SlotUse]| group.iter().any(|it| it.before != it.after);
        Self(histories.iter().map(|it| it.groups().filter(changes).collect()).collect())
    }

    /// The groups of a slot, and how many of them have begun by a time.
    pub fn at(&self, slot: SlotId, time: Time) -> (&[&'a [SlotUse]], usize) {
        let groups = &self.0[slot];
        (groups, groups.partition_point(|group| group[0].time <= time))
    }
}
