//! Counts what the domains of variables rule out: the four uses of the paper's section 5.1.
//!
//! A match is put down to domains if it fails although no two objects clash and no inequality
//! between variables stands in its way. Types and inequalities with objects narrow domains too.

use super::effect_table::EffectEntry;
use super::flaw::Flaw;
use super::ids::{FlawId, StepId, VariableFrame};
use super::unify::{StepCondition, Unifier};
use super::working_plan::{PlanSize, WorkingPlan};

#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub(crate) struct Pruned {
    pub new_steps: u64,
    pub reused_steps: u64,
    pub starting_atoms: u64,
    pub threats_never_posted: u64,
    pub threats_expired: u64,
}

impl<'t> WorkingPlan<'t> {
    /// Adds what domains did for the flaw that is about to be repaired.
    pub fn count_pruned_repairs(&self, id: FlawId, pruned: &mut Pruned) {
        match self.flaw(id) {
            Flaw::Open(frame, literal) => self.count_pruned_ways(self.need(frame, literal), pruned),
            Flaw::Threat(threat) => {
                let need = self.need_of(self.link(threat.link).condition);
                let effect = &self.tables.effects[threat.effect.index()];
                pruned.threats_expired +=
                    u64::from(self.is_pruned(need, effect, self.step(threat.step).1));
            }
            _ => {}
        }
    }

    /// Adds the threats that the latest refinement was spared.
    pub fn count_pruned_threats(&self, parent: PlanSize, pruned: &mut Pruned) {
        for (index, link) in self.links().enumerate() {
            let is_new = |step: &StepId| {
                index as u32 >= parent.links || step.0 >= parent.steps + StepId::DUMMIES
            };
            for step in self.steps().filter(is_new) {
                if self.may_fall_between(step, link.producer, link.consumer) {
                    pruned.threats_never_posted +=
                        self.pruned_effects(self.need_of(link.condition), step).count() as u64;
                }
            }
        }
    }

    fn count_pruned_ways(&self, need: StepCondition<'t>, pruned: &mut Pruned) {
        let (tables, literal) = (self.tables, need.literal);
        for (id, (written, effect)) in
            tables.schemas.effects.iter().zip(&tables.effects).enumerate()
        {
            pruned.new_steps += u64::from(
                (written.literal.predicate, effect.positive)
                    == (literal.predicate, literal.positive)
                    && self.has_no_clash(need, effect, None)
                    && !self.unifies_with_operator(need, id.into(), true),
            );
        }
        for step in self.steps().filter(|&step| self.may_precede(step, self.owner(need.frame).0)) {
            let effects = self.pruned_effects(need, step);
            pruned.reused_steps +=
                effects.filter(|effect| effect.positive == literal.positive).count() as u64;
        }
        if literal.positive {
            let relation = tables.start.relation(literal.predicate);
            let is_pruned = |&&row: &&u32| {
                let args = || self.terms(need).zip(relation.row(row));
                args().all(|(term, object)| self.object(term).is_none_or(|bound| bound == *object))
                    && args().any(|(term, &object)| !self.may_be(term, object))
            };
            pruned.starting_atoms +=
                self.candidate_rows(need).iter().filter(is_pruned).count() as u64;
        }
    }

    fn pruned_effects(
        &self,
        need: StepCondition<'t>,
        step: StepId,
    ) -> impl Iterator<Item = &'t EffectEntry> {
        let (tables, (operator, frame)) = (self.tables, self.step(step));
        let ids = tables.schemas.operators[operator.index()].effects.clone();
        ids.filter(move |&id| {
            tables.schemas.effects[id].literal.predicate == need.literal.predicate
        })
        .map(move |id| &tables.effects[id])
        .filter(move |effect| self.is_pruned(need, effect, frame))
    }

    fn is_pruned(
        &self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: VariableFrame,
    ) -> bool {
        self.has_no_clash(need, effect, Some(frame))
            && self.unify_with_step(need, effect, frame) == Unifier::None
    }

    fn has_no_clash(
        &self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: Option<VariableFrame>,
    ) -> bool {
        self.pairs(need, effect, frame).all(|(a, b)| match (self.object(a), self.object(b)) {
            (Some(_), Some(_)) => false,
            (None, None) => !self.are_unequal(a, b),
            _ => true,
        })
    }
}
