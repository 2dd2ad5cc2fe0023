//! Refinements: the edges between a plan and its children.

use super::ids::{EFFECT_BITS, FLAW_BITS, FlawId, STEP_BITS, StepId};
use crate::search::BitField;
use crate::task::ObjectId;
use crate::task::schema::EffectId;

/// One way to deal with a flaw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repair {
    NewStep(EffectId),
    Reuse(StepId, EffectId),
    /// By its row among the starting atoms of its predicate.
    StartingAtom(u32),
    ClosedWorld,
    Disjunct(u32),
    /// Confrontation or separation.
    Confront,
    /// Confrontation of an effect that is certain. UCPOP builds this child, so it is counted.
    Hopeless,
    /// The threat goes before the producer.
    Demote,
    /// The threat goes after the consumer.
    Promote,
    /// An expired threat leaves the agenda.
    Discard,
    /// Several of those three in a row.
    Run(ForcedRun),
    /// One answer of a fact.
    Answer(u32),
    /// A value for the first unbound argument of a fact that will not answer without.
    Guess(ObjectId),
}

/// A flaw and its repair in eight bytes: all that a search keeps of most plans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(crate) struct Refinement(u64);

/// The bits are what a checkpoint keeps, so a change to them needs a new version of its format.
impl From<Refinement> for u64 {
    #[inline]
    fn from(refinement: Refinement) -> Self {
        refinement.0
    }
}

impl From<u64> for Refinement {
    #[inline]
    fn from(bits: u64) -> Self {
        Self(bits)
    }
}

impl Refinement {
    const FLAW: BitField = BitField::lowest(FLAW_BITS);
    const DETAIL: BitField = Self::FLAW.then(STEP_BITS + EFFECT_BITS);
    const TAG: BitField = Self::DETAIL.then(4);
    /// The detail of a reuse.
    const STEP: BitField = BitField::lowest(STEP_BITS);
    const EFFECT: BitField = Self::STEP.then(EFFECT_BITS);
    const RUN: u32 = 12;

    #[inline(always)]
    pub fn new(flaw: FlawId, repair: Repair) -> Self {
        let (tag, detail): (u32, u64) = match repair {
            Repair::NewStep(effect) => (0, effect.0.into()),
            Repair::Reuse(step, effect) => (1, Self::STEP.put(step.0) | Self::EFFECT.put(effect.0)),
            Repair::StartingAtom(row) => (2, row.into()),
            Repair::ClosedWorld => (3, 0),
            Repair::Disjunct(index) => (4, index.into()),
            Repair::Confront => (5, 0),
            Repair::Hopeless => (6, 0),
            Repair::Demote => (7, 0),
            Repair::Promote => (8, 0),
            Repair::Discard => (9, 0),
            Repair::Answer(index) => (10, index.into()),
            Repair::Guess(object) => (11, object.0.into()),
            Repair::Run(run) => (Self::RUN, run.pack()),
        };
        Self(Self::TAG.put(tag) | Self::DETAIL.put(detail) | Self::FLAW.put(flaw.0))
    }

    #[inline]
    pub fn flaw(self) -> FlawId {
        FlawId(Self::FLAW.get(self.0))
    }

    /// Whether it demotes, promotes or discards a threat. One test is quicker than [`Self::repair`].
    #[inline(always)]
    pub(super) fn is_ordering(self) -> bool {
        let tag = |repair| Self::TAG.get(Self::new(FlawId(0), repair).0);
        (tag(Repair::Demote)..=tag(Repair::Discard)).contains(&Self::TAG.get(self.0))
    }

    #[inline(always)]
    pub(super) fn run(self) -> Option<ForcedRun> {
        let is_run = Self::TAG.get(self.0) == Self::RUN;
        is_run.then(|| ForcedRun::unpack(Self::DETAIL.get_wide(self.0)))
    }

    #[inline(always)]
    pub fn repair(self) -> Repair {
        let detail = Self::DETAIL.get_wide(self.0);
        let number = detail as u32;
        match Self::TAG.get(self.0) {
            0 => Repair::NewStep(EffectId(number)),
            1 => Repair::Reuse(StepId(Self::STEP.get(detail)), EffectId(Self::EFFECT.get(detail))),
            2 => Repair::StartingAtom(number),
            3 => Repair::ClosedWorld,
            4 => Repair::Disjunct(number),
            5 => Repair::Confront,
            6 => Repair::Hopeless,
            7 => Repair::Demote,
            8 => Repair::Promote,
            9 => Repair::Discard,
            10 => Repair::Answer(number),
            11 => Repair::Guess(ObjectId(number)),
            _ => Repair::Run(ForcedRun::unpack(detail)),
        }
    }
}

/// Threats that leave no choice, resolved one after another from the top of the agenda down.
/// `forced_run.rs` finds and follows them. A threat's *place* is how far it lies below the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ForcedRun {
    /// Two bits for each place: zero, or else one more than an index into [`Self::RESOLUTIONS`].
    pub(super) resolutions: u32,
    /// The place of the last threat that this plan has resolved.
    pub(super) reached: u32,
    /// Whether the threat after the last has no resolution.
    pub(super) is_doomed: bool,
    /// Whether only separable threats are left after the last.
    pub(super) is_clear: bool,
}

impl ForcedRun {
    /// As many as fit in a refinement.
    pub(super) const PLACES: u32 = 15;
    const RESOLUTIONS: [Repair; 3] = [Repair::Discard, Repair::Demote, Repair::Promote];

    const IS_DOOMED: BitField = BitField::lowest(1);
    const IS_CLEAR: BitField = Self::IS_DOOMED.then(1);
    const REACHED: BitField = Self::IS_CLEAR.then(4);
    const CODES: BitField = Self::REACHED.then(2 * Self::PLACES);

    #[inline]
    fn pack(self) -> u64 {
        Self::CODES.put(self.resolutions)
            | Self::REACHED.put(self.reached)
            | Self::IS_CLEAR.put(self.is_clear)
            | Self::IS_DOOMED.put(self.is_doomed)
    }

    #[inline]
    fn unpack(bits: u64) -> Self {
        Self {
            resolutions: Self::CODES.get(bits),
            reached: Self::REACHED.get(bits),
            is_doomed: Self::IS_DOOMED.get(bits) == 1,
            is_clear: Self::IS_CLEAR.get(bits) == 1,
        }
    }

    /// The two bits that stand for a resolution, if a run may have it.
    #[inline]
    pub(super) fn code(resolution: Repair) -> Option<u32> {
        match resolution {
            Repair::Discard => Some(1),
            Repair::Demote => Some(2),
            Repair::Promote => Some(3),
            _ => None,
        }
    }

    /// The first threat of the run from `place` on, and its resolution.
    #[inline]
    pub(super) fn threat_from(self, place: u32) -> Option<(u32, Repair)> {
        let rest = Some(self.resolutions >> (2 * place)).filter(|&rest| rest != 0)?;
        let gap = rest.trailing_zeros() / 2;
        Some((place + gap, Self::RESOLUTIONS[(rest >> (2 * gap) & 3) as usize - 1]))
    }
}
