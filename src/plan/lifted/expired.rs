//! Runs of expired threats.
//!
//! UCPOP makes a plan for each expired threat that it takes off the agenda, and on some tasks those
//! are half of all plans. Taking one off changes nothing else, so the first plan of such a run
//! already shows all the others. A search can then count and queue them without building them.

use super::agenda::Part;
use super::{Danger, FlawId, Refinement, Repair, WorkingPlan};

/// Expired threats that are discarded one after another, from the top down. They are bits in the
/// aligned span of 32 flaws that holds them all, so that a refinement has room for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run(pub(super) u32);

impl Run {
    pub(super) const NONE: Self = Self(0);
}

impl FlawId {
    /// The flaw of the same span that has the highest of some bits.
    #[inline]
    fn highest_of(self, bits: u32) -> Option<Self> {
        Some(Self(self.0 & !31 | bits.checked_ilog2()?))
    }

    /// The bits of the flaws that lie below this one in its span.
    #[inline]
    fn below(self) -> u32 {
        (1 << (self.0 % 32)) - 1
    }
}

impl Refinement {
    /// The refinement of the same plan that discards one threat more of the run.
    #[inline]
    pub fn next_in_run(self) -> Option<Self> {
        let (id, Repair::Discard(run)) = (self.flaw(), self.repair()) else { return None };
        Some(Self::new(id.highest_of(run.0 & id.below())?, Repair::Discard(run)))
    }
}

impl WorkingPlan<'_> {
    /// Adds to the discarding of a threat the run that follows it, under a strategy that takes the
    /// topmost threat that is not separable. Any other refinement stays as it is.
    #[inline]
    pub fn with_run(&self, refinement: Refinement) -> Refinement {
        let (first, Repair::Discard(_)) = (refinement.flaw(), refinement.repair()) else {
            return refinement;
        };
        let mut run = 1 << (first.0 % 32);
        let mut rest =
            (self.word_of(Part::Threats, first) >> (first.0 & 32)) as u32 & first.below();
        while let Some(id) = first.highest_of(rest) {
            rest &= id.below();
            let threat = self.threat(id);
            match self.danger(threat) {
                Danger::Definite => break,
                Danger::Separable => {}
                Danger::Expired => run |= u32::from(!self.is_by_producer(threat)) << (id.0 % 32),
            }
        }
        Refinement::new(first, Repair::Discard(Run(run)))
    }

    #[inline]
    pub(super) fn discard(&mut self, last: FlawId, run: Run) {
        let bits = run.0 & !last.below() | 1 << (last.0 % 32);
        self.toggle_all(Part::Threats, last, u64::from(bits) << (last.0 & 32));
        self.size.threats -= bits.count_ones();
        self.size.skipped += bits.count_ones() - 1;
        self.just_ordered = Some(last);
    }
}
