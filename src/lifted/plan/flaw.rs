//! The flaws of a plan, and how each is packed into one cell.

use super::ids::{
    CONDITION_BITS, Domain, EFFECT_BITS, FLAW_BITS, PlanTerm, STEP_BITS, StepId, TERM_BITS,
    VariableFrame,
};
use super::store::Packed;
use crate::search::BitField;
use crate::task::schema::{ClauseId, DisjunctionId, EffectId, FactCallId, LiteralId};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Flaw {
    Open(VariableFrame, LiteralId),
    Disjunction(VariableFrame, DisjunctionId),
    /// A disjunction that arose during search: a run of the plan's alternatives.
    Separation {
        first: u32,
        count: u32,
    },
    Fact(VariableFrame, FactCallId),
    Threat(LiftedThreat),
}

impl Flaw {
    const FRAME: BitField = BitField::lowest(32);
    const CONDITION: BitField = Self::FRAME.then(CONDITION_BITS);
    const TAG: BitField = Self::CONDITION.then(4);

    /// The same as `unpack` for an open condition, but with one test and not a jump.
    #[inline(always)]
    pub(super) fn unpack_open(bits: u64) -> Option<(VariableFrame, LiteralId)> {
        let (frame, literal) = Packed::unpack(bits);
        (Self::TAG.get(bits) == 0).then_some((VariableFrame(frame), LiteralId(literal)))
    }
}

impl Packed for Flaw {
    #[inline]
    fn pack(self) -> u64 {
        let condition = |frame: u32, id: u32| Self::FRAME.put(frame) | Self::CONDITION.put(id);
        let (tag, body): (u32, _) = match self {
            // With a tag of zero, the cell can also be read as a plain pair.
            Self::Open(frame, literal) => (0, condition(frame.0, literal.0)),
            Self::Disjunction(frame, disjunction) => (1, condition(frame.0, disjunction.0)),
            Self::Separation { first, count } => (2, condition(first, count)),
            Self::Fact(frame, call) => (3, condition(frame.0, call.0)),
            Self::Threat(threat) => (4, threat.pack()),
        };
        Self::TAG.put(tag) | body
    }

    #[inline]
    fn unpack(bits: u64) -> Self {
        let (frame, id) = (Self::FRAME.get(bits), Self::CONDITION.get(bits));
        match Self::TAG.get(bits) {
            0 => Self::Open(VariableFrame(frame), LiteralId(id)),
            1 => Self::Disjunction(VariableFrame(frame), DisjunctionId(id)),
            2 => Self::Separation { first: frame, count: id },
            3 => Self::Fact(VariableFrame(frame), FactCallId(id)),
            _ => Self::Threat(LiftedThreat::unpack(bits)),
        }
    }
}

/// An effect of a step that may undo a causal link: the paper's *unsafe condition*.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LiftedThreat {
    pub(super) step: StepId,
    /// An index into the plan's links.
    pub(super) link: u32,
    pub(super) effect: EffectId,
}

impl LiftedThreat {
    const STEP: BitField = BitField::lowest(STEP_BITS);
    /// Each link closes a flaw, so there are no more links than flaws.
    const LINK: BitField = Self::STEP.then(FLAW_BITS);
    const EFFECT: BitField = Self::LINK.then(EFFECT_BITS);
}

impl Packed for LiftedThreat {
    #[inline]
    fn pack(self) -> u64 {
        Self::STEP.put(self.step.0) | Self::LINK.put(self.link) | Self::EFFECT.put(self.effect.0)
    }

    #[inline]
    fn unpack(bits: u64) -> Self {
        Self {
            step: StepId(Self::STEP.get(bits)),
            link: Self::LINK.get(bits),
            effect: EffectId(Self::EFFECT.get(bits)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ThreatKind {
    /// Later constraints have already resolved the threat.
    Expired,
    /// Only an ordering or confrontation can resolve it.
    Definite,
    /// An inequality could resolve it too: the paper's *potential* threat.
    Separable,
}

/// One disjunct of a disjunction that arose during search.
#[derive(Clone, Copy)]
pub(super) enum Alternative {
    Unequal(PlanTerm, PlanTerm),
    Outside(PlanTerm, Domain),
    /// The condition of an effect is false.
    Deny(VariableFrame, ClauseId),
}

impl Alternative {
    const SECOND: BitField = BitField::lowest(32);
    const FIRST: BitField = Self::SECOND.then(TERM_BITS);
    const TAG: BitField = Self::FIRST.then(2);
}

impl Packed for Alternative {
    fn pack(self) -> u64 {
        let (tag, first, second): (u32, _, _) = match self {
            Self::Unequal(a, b) => (0, a.0, b.0),
            Self::Outside(term, domain) => (1, term.0, domain.0),
            Self::Deny(frame, clause) => (2, frame.0, clause.0),
        };
        Self::TAG.put(tag) | Self::FIRST.put(first) | Self::SECOND.put(second)
    }

    fn unpack(bits: u64) -> Self {
        let (first, second) = (Self::FIRST.get(bits), Self::SECOND.get(bits));
        match Self::TAG.get(bits) {
            0 => Self::Unequal(PlanTerm(first), PlanTerm(second)),
            1 => Self::Outside(PlanTerm(first), Domain(second)),
            _ => Self::Deny(VariableFrame(first), ClauseId(second)),
        }
    }
}
