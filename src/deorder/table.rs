//! The derived atoms that have been asked about at one time of the sequence.

use super::truth::{DerivedId, Premise, Since, Truth};
use crate::task::{Condition, GroundAtom};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Default)]
pub(super) struct Question {
    /// `None` for a guard.
    pub atom: Option<GroundAtom>,
    pub stratum: usize,
    /// Set when the atom is found true, from atoms that were found true before it.
    pub derivation: Option<(Since, Vec<Premise>)>,
    /// The atoms to try again if this one is found true.
    pub waiting: Vec<DerivedId>,
    pub is_queued: bool,
    pub is_explained: bool,
}

#[derive(Default)]
pub(super) struct DerivedTable {
    ids: FxHashMap<GroundAtom, DerivedId>,
    pub entries: Vec<Question>,
    /// Lowest stratum first, so an atom below the one in hand is final unless it is queued itself.
    pub queue: BinaryHeap<(Reverse<usize>, DerivedId)>,
    /// The atom whose rules are being tried.
    pub in_hand: Option<DerivedId>,
    /// Whether those rules have asked about a lower atom that is still queued.
    pub must_retry: bool,
    /// What is known of the step's guards having each value. One that holds has an entry, as if it
    /// were a derived atom, so that all the effects under it share one proof.
    pub guards: FxHashMap<(*const Condition, bool), Option<(Since, DerivedId)>>,
}

impl DerivedTable {
    /// Whether a derived atom has `value`, as far as is known.
    pub fn ask(&mut self, atom: &GroundAtom, stratum: usize, value: bool) -> (Truth, DerivedId) {
        let id = self.ids.get(atom).copied().unwrap_or_else(|| self.insert(atom, stratum));
        let asker = self.in_hand.filter(|&asker| self.entries[asker].stratum == stratum);
        let entry = &mut self.entries[id];
        let truth = match (&entry.derivation, asker) {
            (Some((since, _)), _) if value => Truth::Holds(*since),
            (Some(_), _) => Truth::Fails,
            (None, Some(asker)) => {
                entry.waiting.push(asker);
                Truth::Open
            }
            (None, None) if entry.is_queued => {
                self.must_retry = true;
                Truth::Open
            }
            (None, None) if value => Truth::Fails,
            (None, None) => Truth::Holds(Since::Start),
        };
        (truth, id)
    }

    fn insert(&mut self, atom: &GroundAtom, stratum: usize) -> DerivedId {
        let id = self.entries.len();
        self.ids.insert(atom.clone(), id);
        self.entries.push(Question { atom: Some(atom.clone()), stratum, ..Question::default() });
        self.enqueue(id);
        id
    }

    pub fn enqueue(&mut self, id: DerivedId) {
        let entry = &mut self.entries[id];
        if entry.derivation.is_none() && !std::mem::replace(&mut entry.is_queued, true) {
            self.queue.push((Reverse(entry.stratum), id));
        }
    }
}
