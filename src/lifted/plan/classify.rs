//! Flaws and repairs by kind, and by the part of the task that they come from.

use super::flaw::{Flaw, ThreatKind};
use super::ids::FlawId;
use super::refinement::{Refinement, Repair};
use super::working_plan::WorkingPlan;
use crate::task::OperatorId;
use crate::task::schema::LiteralId;
use strum::{EnumCount, IntoStaticStr, VariantArray};

/// Traces and profiles show these names.
#[derive(Clone, Copy, PartialEq, EnumCount, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum FlawClass {
    OpenCondition,
    Disjunction,
    Fact,
    DefiniteThreat,
    SeparableThreat,
    ExpiredThreat,
}

/// Traces and profiles show these names.
#[derive(Clone, Copy, PartialEq, EnumCount, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum RepairClass {
    NewStep,
    Reuse,
    /// A link to a starting atom, or to the lack of one.
    Start,
    /// Promotion or demotion.
    Ordering,
    /// Confrontation or separation.
    Confrontation,
    Disjunct,
    /// Of a fact.
    Answer,
    Discard,
}

impl Refinement {
    pub fn class(self) -> RepairClass {
        match self.repair() {
            Repair::NewStep(_) => RepairClass::NewStep,
            Repair::Reuse(..) => RepairClass::Reuse,
            Repair::StartingAtom(_) | Repair::ClosedWorld => RepairClass::Start,
            Repair::Demote | Repair::Promote | Repair::Run(_) => RepairClass::Ordering,
            Repair::Confront | Repair::Hopeless => RepairClass::Confrontation,
            Repair::Disjunct(_) => RepairClass::Disjunct,
            Repair::Answer(_) | Repair::Guess(_) => RepairClass::Answer,
            Repair::Discard => RepairClass::Discard,
        }
    }
}

impl WorkingPlan<'_> {
    pub fn flaw_class(&self, id: FlawId) -> FlawClass {
        match self.flaw(id) {
            Flaw::Open(..) => FlawClass::OpenCondition,
            Flaw::Disjunction(..) | Flaw::Separation { .. } => FlawClass::Disjunction,
            Flaw::Fact(..) => FlawClass::Fact,
            Flaw::Threat(threat) => match self.threat_kind(threat) {
                ThreatKind::Definite => FlawClass::DefiniteThreat,
                ThreatKind::Separable => FlawClass::SeparableThreat,
                ThreatKind::Expired => FlawClass::ExpiredThreat,
            },
        }
    }

    /// Which condition of which operator a flaw is or was, if it is an open condition.
    #[inline]
    pub fn origin_of(&self, id: FlawId) -> Option<(OperatorId, LiteralId)> {
        let Flaw::Open(frame, literal) = self.flaw(id) else { return None };
        Some((self.owner(frame).1, literal))
    }

    /// The operator of the step that a refinement adds, if it adds one.
    #[inline]
    pub fn operator_added_by(&self, refinement: Refinement) -> Option<OperatorId> {
        let Repair::NewStep(effect) = refinement.repair() else { return None };
        Some(self.tables.effects[effect.index()].operator)
    }
}
