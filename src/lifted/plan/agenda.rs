//! The agenda: the flaws that still stand.

use super::columns::{AGENDA, AGENDA_SUMMARY, FLAWS, NOTES};
use super::flaw::Flaw;
use super::ids::{FlawId, VariableFrame};
use super::working_plan::{Fallible, WorkingPlan};
use crate::task::schema::LiteralId;

/// The agenda is one stack, kept as the first three of these bitsets so that a scan meets only what
/// it wants. The others are the index of a long agenda in `ways.rs`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FlawSet {
    /// Open conditions, disjunctions and facts.
    Conditions,
    Threats,
    StaticTables,
    /// Conditions whose ways must be counted in each plan.
    Uncounted,
    /// Ground conditions that only one new step can establish, unless a step of the plan can too.
    OneNewStep,
    /// Ground conditions that only the start can establish.
    OnlyStart,
}

const SETS: usize = 6;

/// A scan reads this many words of a set one by one. Above them, a summary lets it pass over 64
/// empty words at a time.
const PLAIN_WORDS: usize = 32;

#[inline]
fn cell(set: FlawSet, word: usize) -> usize {
    word * SETS + set as usize
}

/// A place in one set of flaws, going down from the top. It does not borrow the plan.
pub(super) struct AgendaScan {
    set: FlawSet,
    word: usize,
    bits: u64,
}

/// The same among threats and conditions together.
pub(crate) struct FlawScan {
    threats: AgendaScan,
    conditions: AgendaScan,
    top_threat: Option<FlawId>,
    top_condition: Option<FlawId>,
}

impl FlawScan {
    #[inline(always)]
    pub fn new(plan: &WorkingPlan, with_threats: bool, with_conditions: bool) -> Self {
        let (mut threats, mut conditions) =
            (plan.top(FlawSet::Threats), plan.top(FlawSet::Conditions));
        let top_threat = if with_threats { plan.descend(&mut threats) } else { None };
        let top_condition = if with_conditions { plan.descend(&mut conditions) } else { None };
        Self { threats, conditions, top_threat, top_condition }
    }

    /// The next flaw, and whether it is a threat.
    #[inline(always)]
    pub fn next(&mut self, plan: &WorkingPlan) -> Option<(FlawId, bool)> {
        if self.top_threat > self.top_condition {
            let id = self.top_threat?;
            self.top_threat = plan.descend(&mut self.threats);
            return Some((id, true));
        }
        let id = self.top_condition?;
        self.top_condition = plan.descend(&mut self.conditions);
        Some((id, false))
    }
}

impl WorkingPlan<'_> {
    #[inline]
    pub fn flaw(&self, id: FlawId) -> Flaw {
        self.store.get(FLAWS, id.0 as usize)
    }

    #[inline(always)]
    pub(super) fn open_condition(&self, id: FlawId) -> Option<(VariableFrame, LiteralId)> {
        Flaw::unpack_open(self.store.get(FLAWS.cast(), id.0 as usize))
    }

    /// Open conditions, disjunctions and facts, from the top down.
    #[inline]
    pub fn conditions(&self) -> impl Iterator<Item = FlawId> {
        self.agenda(FlawSet::Conditions)
    }

    #[inline]
    pub(super) fn agenda(&self, set: FlawSet) -> impl Iterator<Item = FlawId> {
        let mut scan = self.top(set);
        std::iter::from_fn(move || self.descend(&mut scan))
    }

    #[inline]
    pub(super) fn top(&self, set: FlawSet) -> AgendaScan {
        let word = self.size.flaws as usize / 64;
        AgendaScan { set, word, bits: self.store.get(AGENDA, cell(set, word)) }
    }

    /// A scan of the flaws that are older than `end`.
    #[inline(always)]
    pub(super) fn below(&self, set: FlawSet, end: u32) -> AgendaScan {
        let end = end.min(self.size.flaws);
        let word = end as usize / 64;
        let bits = self.store.get(AGENDA, cell(set, word)) & !(u64::MAX << (end % 64));
        AgendaScan { set, word, bits }
    }

    #[inline(always)]
    pub(super) fn descend(&self, scan: &mut AgendaScan) -> Option<FlawId> {
        while scan.bits == 0 {
            scan.word = scan.word.checked_sub(1)?;
            if scan.word >= PLAIN_WORDS {
                scan.word = self.occupied_word(scan.set, scan.word);
            }
            scan.bits = self.store.get(AGENDA, cell(scan.set, scan.word));
        }
        let bit = scan.bits.ilog2();
        scan.bits ^= 1 << bit;
        Some(FlawId(scan.word as u32 * 64 + bit))
    }

    /// The highest word up to `word` that has a flaw, or else the highest that has no summary.
    #[cold]
    fn occupied_word(&self, set: FlawSet, word: usize) -> usize {
        let mut mask = u64::MAX >> (63 - word % 64);
        for group in (0..=word / 64).rev() {
            let occupied = self.store.get(AGENDA_SUMMARY, cell(set, group)) & mask;
            if let Some(highest) = occupied.checked_ilog2() {
                return group * 64 + highest as usize;
            }
            mask = u64::MAX;
        }
        PLAIN_WORDS - 1
    }

    #[inline]
    pub(super) fn stands(&self, set: FlawSet, id: FlawId) -> bool {
        self.store.get(AGENDA, cell(set, id.0 as usize / 64)) >> (id.0 % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn push_flaw(&mut self, set: FlawSet, flaw: Flaw) -> Fallible<FlawId> {
        let id = self.record_flaw(flaw)?;
        self.toggle(set, id);
        Ok(id)
    }

    /// Numbers a flaw, but leaves it to `push_recorded` to put it on the agenda together with others.
    #[inline(always)]
    pub(super) fn record_flaw(&mut self, flaw: Flaw) -> Fallible<FlawId> {
        let id = FlawId(self.size.flaws);
        self.room.for_flaw(id.0, || self.store.bytes())?;
        self.size.flaws += 1;
        self.store.set(FLAWS, id.0 as usize, flaw);
        Ok(id)
    }

    /// Puts the flaws from `first` on onto the agenda, with one change for each word.
    #[inline(always)]
    pub(super) fn push_recorded(&mut self, set: FlawSet, mut first: u32) {
        while first < self.size.flaws {
            let count = (self.size.flaws - first).min(64 - first % 64);
            let bits = u64::MAX >> (64 - count) << (first % 64);
            self.flip_flaws(set, first as usize / 64, bits);
            first += count;
        }
    }

    /// Puts a flaw on the agenda, or takes it off.
    #[inline(always)]
    pub(super) fn toggle(&mut self, set: FlawSet, id: FlawId) {
        self.flip_flaws(set, id.0 as usize / 64, 1 << (id.0 % 64));
    }

    #[inline(always)]
    fn flip_flaws(&mut self, set: FlawSet, word: usize, bits: u64) {
        if word >= PLAIN_WORDS {
            return self.flip_flaws_and_summary(set, word, bits);
        }
        self.store.flip(AGENDA, cell(set, word), bits);
    }

    #[cold]
    fn flip_flaws_and_summary(&mut self, set: FlawSet, word: usize, bits: u64) {
        let before = self.store.get(AGENDA, cell(set, word));
        self.store.flip(AGENDA, cell(set, word), bits);
        if (before == 0) != (before == bits) {
            self.store.flip(AGENDA_SUMMARY, cell(set, word / 64), 1 << (word % 64));
        }
    }

    /// What is left when a strategy finds nothing to choose: the threats whose separation it
    /// delayed, then static tables, then facts that still wait. `None` for a plan without flaws.
    pub fn last_resort(&self) -> Option<FlawId> {
        let threat = self.threats().next().map(|(id, _)| id);
        threat
            .or_else(|| self.agenda(FlawSet::StaticTables).next())
            .or_else(|| self.conditions().next())
    }

    /// Keeps a number with a flaw, as part of the latest refinement.
    pub fn set_note(&mut self, id: FlawId, note: u32) {
        self.store.set(NOTES, id.0 as usize, note.into());
    }

    pub fn note(&self, id: FlawId) -> u32 {
        self.store.get(NOTES, id.0 as usize) as u32
    }
}
