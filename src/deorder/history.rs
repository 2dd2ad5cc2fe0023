//! When each atom changes as the sequence runs.
//!
//! Time `t` is the moment just before step `t`. The goal is tested at the time after the last step.

use crate::task::{GroundAtom, Task};
use rustc_hash::{FxHashMap, FxHashSet};

/// An atom that some step changes, or that some link is about.
pub(super) type AtomId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct AtomValue {
    pub atom: AtomId,
    pub positive: bool,
}

pub(super) struct Timeline {
    pub atom: GroundAtom,
    starts_true: bool,
    /// The steps that change the atom's value, in rising order.
    changes: Vec<usize>,
}

impl Timeline {
    /// The value at a time, and the earliest step since which the atom has had it without a break.
    pub fn at(&self, time: usize) -> (bool, Option<usize>) {
        let earlier = &self.changes[..self.changes.partition_point(|&step| step < time)];
        (self.starts_true == earlier.len().is_multiple_of(2), earlier.last().copied())
    }

    /// The first step that changes the value which the atom has at a time.
    pub fn next_change(&self, time: usize) -> Option<usize> {
        self.changes.get(self.changes.partition_point(|&step| step < time)).copied()
    }
}

pub(super) struct History<'a> {
    start: FxHashSet<&'a GroundAtom>,
    ids: FxHashMap<GroundAtom, AtomId>,
    pub timelines: Vec<Timeline>,
}

impl<'a> History<'a> {
    pub fn new(task: &'a Task) -> Self {
        Self { start: task.start.iter().collect(), ids: FxHashMap::default(), timelines: vec![] }
    }

    /// As [`Timeline::at`], for any atom.
    pub fn at(&self, atom: &GroundAtom, time: usize) -> (bool, Option<usize>) {
        match self.ids.get(atom) {
            Some(&id) => self.timelines[id].at(time),
            None => (self.start.contains(atom), None),
        }
    }

    pub fn id(&self, atom: &GroundAtom) -> Option<AtomId> {
        self.ids.get(atom).copied()
    }

    pub fn intern(&mut self, atom: &GroundAtom) -> AtomId {
        self.id(atom).unwrap_or_else(|| {
            let starts_true = self.start.contains(atom);
            self.ids.insert(atom.clone(), self.timelines.len());
            self.timelines.push(Timeline { atom: atom.clone(), starts_true, changes: Vec::new() });
            self.timelines.len() - 1
        })
    }

    /// Gives a literal's atom its value after `step`, which must be the latest so far. A second
    /// call for one step overrides the first.
    pub fn set(&mut self, AtomValue { atom, positive }: AtomValue, step: usize) {
        let timeline = &mut self.timelines[atom];
        let differs = timeline.at(step + 1).0 != positive;
        if differs && timeline.changes.pop_if(|last| *last == step).is_none() {
            timeline.changes.push(step);
        }
    }
}
