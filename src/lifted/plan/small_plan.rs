//! Unification in a small plan: a quicker way to the answers of `unify.rs`.
//!
//! Most searches never leave plans whose terms and links a byte can number, and whose sets of steps
//! and of objects fit one word. Most literals have at most two arguments. A test is then a few
//! loads and no loop, and anything else goes the general way.

use super::causal_link::CausalLink;
use super::columns::{DOMAINS, FIRST_INEQUALITY, LATER, LINKS, STEPS, TERMS, TOUCHING};
use super::effect_table::EffectEntry;
use super::flaw::{LiftedThreat, ThreatKind};
use super::ids::{PlanTerm, StepId, VariableFrame};
use super::small_tables::{ArgPair, EffectShape, ShortEffect};
use super::store::NEAR;
use super::unify::{StepCondition, Unifier};
use super::working_plan::{Fallible, PlanSize, WorkingPlan};
use crate::task::schema::{EffectId, LiteralId};
use crate::task::{OperatorId, PredicateId, ones};
use std::ops::ControlFlow::{self, Continue};

/// A condition with its first two terms looked up, to be tested against many effects.
#[derive(Clone, Copy)]
pub(super) struct ShortCondition {
    id: LiteralId,
    frame: VariableFrame,
    terms: [u8; 2],
    domains: [u64; 2],
}

impl<'t> WorkingPlan<'t> {
    #[inline(always)]
    pub(super) fn is_small(&self) -> bool {
        let PlanSize { terms, steps, links, .. } = self.size;
        (terms < self.tables.small.most_terms)
            & (steps <= u64::BITS - StepId::DUMMIES)
            & (links <= NEAR as u32)
    }

    #[inline(always)]
    fn pair(&self, args: &ArgPair, frame: VariableFrame) -> [u8; 2] {
        let term = |position| self.store.head(TERMS, args.term(position, frame)).0 as u8;
        [term(0), term(1)]
    }

    #[inline(always)]
    fn short(&self, frame: VariableFrame, id: LiteralId) -> ShortCondition {
        let terms = self.pair(&self.tables.small.literals[id.index()], frame);
        let domains = [self.store.head(DOMAINS, terms[0]), self.store.head(DOMAINS, terms[1])];
        ShortCondition { id, frame, terms, domains }
    }

    #[inline(always)]
    fn small_step(&self, step: StepId) -> (OperatorId, VariableFrame) {
        let (operator, frame) = self.store.head(STEPS, step.0 as u8);
        (OperatorId(operator), VariableFrame(frame))
    }

    #[inline(always)]
    fn small_precedes(&self, a: StepId, b: StepId) -> bool {
        self.store.head(LATER, a.0 as u8) >> (b.0 % 64) & 1 == 1
    }

    /// The real steps that affect a predicate and may come before `consumer`.
    #[inline(always)]
    fn small_touching_before(&self, predicate: PredicateId, consumer: StepId) -> u64 {
        let excluded = self.store.head(LATER, consumer.0 as u8) | 1 << (consumer.0 % 64);
        self.store.get(TOUCHING, predicate.index()) & !excluded
    }

    #[inline(always)]
    fn unify_short(
        &self,
        need: ShortCondition,
        effect: &ShortEffect,
        frame: VariableFrame,
    ) -> Unifier {
        let unifier = self.unify_pairs(need, self.pair(&effect.args, frame));
        let is_ruled_out = (unifier == Unifier::None) & (effect.shape != EffectShape::Universal);
        if effect.shape == EffectShape::Pair || is_ruled_out {
            return unifier;
        }
        self.unify_rest(need.frame, need.id, effect, frame, unifier)
    }

    #[inline(always)]
    fn unify_pairs(&self, need: ShortCondition, [b0, b1]: [u8; 2]) -> Unifier {
        let clashes = |domain: u64, term| domain & self.store.head(DOMAINS, term) == 0;
        if clashes(need.domains[0], b0) | clashes(need.domains[1], b1) {
            return Unifier::None;
        }
        let [a0, a1] = need.terms;
        if (a0 == b0) & (a1 == b1) {
            return Unifier::Empty;
        }
        let has_inequalities = |term| self.store.head(FIRST_INEQUALITY, term) != 0;
        let may_be_unequal = |a, b| has_inequalities(a) & has_inequalities(b);
        let share_a_term = (a0 == a1) | (a0 == b1) | (b0 == a1) | (b0 == b1);
        let is_in_doubt = share_a_term | may_be_unequal(a0, b0) | may_be_unequal(a1, b1);
        match is_in_doubt && !self.pairs_hold([a0, b0, a1, b1], share_a_term) {
            true => Unifier::None,
            false => Unifier::Binding,
        }
    }

    /// Whether two pairs of terms can be equated at once.
    #[inline(never)]
    fn pairs_hold(&self, terms: [u8; 4], share_a_term: bool) -> bool {
        let [a0, b0, a1, b1] = terms.map(|term| PlanTerm(term.into()));
        let fits = |a, b| self.may_codesignate(a, b);
        let fit_across = || fits(a0, a1) && fits(a0, b1) && fits(b0, a1) && fits(b0, b1);
        fits(a0, b0) && fits(a1, b1) && (!share_a_term || fit_across())
    }

    /// Ends the test of an effect that is more than a pair of terms.
    #[inline(never)]
    fn unify_rest(
        &self,
        need_frame: VariableFrame,
        literal: LiteralId,
        effect: &ShortEffect,
        frame: VariableFrame,
        of_pairs: Unifier,
    ) -> Unifier {
        let entry: &EffectEntry = &self.tables.effects[effect.id.index()];
        if effect.shape != EffectShape::Narrowed {
            return self.unify_with_step(self.need(need_frame, literal), entry, frame);
        }
        let allowed = self.tables.small.allowed[effect.id.index()].by_domains;
        let mut fits = overlap(self.short(need_frame, literal).domains, allowed);
        for &(slot, domain) in entry.narrowed.iter() {
            let term = self.store.head(TERMS, frame.variable(slot).0 as u8).0 as u8;
            fits &= self.store.head(DOMAINS, term) & self.tables.domains.first_word(domain) != 0;
        }
        if fits { of_pairs } else { Unifier::None }
    }

    /// Tests an effect of a step that is not yet in the plan, if that is quick.
    #[inline(always)]
    pub(super) fn fits_small_operator(
        &self,
        need: StepCondition,
        effect: EffectId,
        by_domains: bool,
    ) -> Option<bool> {
        let allowed = &self.tables.small.allowed[effect.index()];
        let objects = if by_domains { allowed.by_domains } else { allowed.by_types };
        let fits = overlap(self.short(need.frame, need.id).domains, objects);
        (allowed.decide | !fits).then_some(fits)
    }

    #[inline(always)]
    pub(super) fn small_existing_steps(
        &self,
        need: StepCondition<'t>,
        mut visit: impl FnMut(StepId, EffectId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (predicate, short) = (need.literal.predicate, self.short(need.frame, need.id));
        let consumer = StepId(self.store.head(TERMS, (need.frame.0 - 1) as u8).0);
        let mut steps = self.small_touching_before(predicate, consumer);
        while let Some(step) = steps.checked_ilog2().map(StepId) {
            steps ^= 1 << step.0;
            let (operator, frame) = self.small_step(step);
            for effect in self.tables.small.effects_on(predicate, operator) {
                if effect.positive == need.literal.positive
                    && self.unify_short(short, effect, frame) != Unifier::None
                {
                    visit(step, effect.id)?;
                }
            }
        }
        Continue(())
    }

    /// The starting atoms that unify with a condition's atom, as bits, if there are few in all.
    #[inline(always)]
    pub(super) fn small_starting_atoms(&self, need: StepCondition<'t>) -> Option<u64> {
        let (small, objects) = (&self.tables.small, self.tables.objects as usize);
        let relation = small.relations[need.literal.predicate.index()]?;
        let (mut rows, mut first) = (relation.rows, relation.first as usize);
        let (mut variables, mut is_in_doubt) = (0_u64, false);
        for arg in &need.literal.args {
            if rows == 0 {
                return Some(0);
            }
            let term = self.store.head(TERMS, arg.number(need.frame.0) as u8).0 as u8;
            let by_object = &small.rows_by_object[first..first + objects + 1];
            first += objects + 1;
            if usize::from(term) < objects {
                rows &= by_object[usize::from(term)];
                continue;
            }
            let (domain, present) = (self.store.head(DOMAINS, term), by_object[objects]);
            if present & !domain != 0 {
                rows &= ones(present & domain).fold(0, |rows, object| rows | by_object[object]);
            }
            // Two variables may be the same one, or have to differ.
            let is_tied = self.store.head(FIRST_INEQUALITY, term) != 0;
            is_in_doubt |= (variables >> (term % 64) & 1 == 1) | (variables != 0) & is_tied;
            variables |= 1 << (term % 64);
        }
        Some(if is_in_doubt { self.unifying_rows(need, rows) } else { rows })
    }

    #[inline(never)]
    fn unifying_rows(&self, need: StepCondition<'t>, rows: u64) -> u64 {
        let relation = self.tables.start.relation(need.literal.predicate);
        let unifies = |&row: &usize| self.unifies_with_atom(need, relation.row(row as u32));
        ones(rows).filter(unifies).fold(0, |rows, row| rows | 1 << row)
    }

    #[inline(always)]
    pub(super) fn small_is_ordered_away(&self, threat: LiftedThreat) -> bool {
        let link = self.store.head(LINKS, threat.link as u8);
        self.small_precedes(threat.step, link.producer)
            | self.small_precedes(link.consumer, threat.step)
    }

    #[inline(always)]
    pub(super) fn small_threat_kind(&self, threat: LiftedThreat) -> ThreatKind {
        if self.small_is_ordered_away(threat) {
            return ThreatKind::Expired;
        }
        let (frame, literal) = self.literal_of(self.store.head(LINKS, threat.link as u8).condition);
        let effect = &self.tables.small.effects[threat.effect.index()];
        self.unify_short(self.short(frame, literal), effect, self.small_step(threat.step).1).into()
    }

    /// Finds the threats that a refinement brought: to its link, and then by its step.
    #[inline(never)]
    pub(super) fn detect_small_threats(&mut self, parent: PlanSize) -> Fallible {
        for index in parent.links..self.size.links {
            let CausalLink { producer, consumer, condition, .. } =
                self.store.head(LINKS, index as u8);
            let need = self.need_of(condition);
            let (predicate, short) = (need.literal.predicate, self.short(need.frame, need.id));
            let harmless = u64::from(need.literal.positive) << (producer.0 % 64);
            for step in ones(self.small_touching_before(predicate, consumer) & !harmless) {
                let step = StepId(step as u32);
                if !self.small_precedes(step, producer) {
                    self.push_small_threats(step, index, predicate, short, step == producer)?;
                }
            }
        }
        if self.size.steps > parent.steps {
            let step = StepId(parent.steps + StepId::DUMMIES);
            for first in (0..parent.links.div_ceil(64)).map(|word| word * 64) {
                for bit in ones(self.links_open_to(step, first..parent.links.min(first + 64))) {
                    let index = first + bit as u32;
                    let link = self.store.head(LINKS, index as u8);
                    if !self.small_precedes(step, link.producer) {
                        let need = self.need_of(link.condition);
                        let short = self.short(need.frame, need.id);
                        self.push_small_threats(step, index, need.literal.predicate, short, false)?;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn push_small_threats(
        &mut self,
        step: StepId,
        link: u32,
        predicate: PredicateId,
        need: ShortCondition,
        by_producer: bool,
    ) -> Fallible {
        let (tables, (operator, frame)) = (self.tables, self.small_step(step));
        for effect in tables.small.effects_on(predicate, operator).iter().rev() {
            if effect.positive | !by_producer {
                let threat = LiftedThreat { step, link, effect: effect.id };
                self.record_threat(threat, self.unify_short(need, effect, frame), by_producer)?;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn overlap(a: [u64; 2], b: [u64; 2]) -> bool {
    (a[0] & b[0] != 0) & (a[1] & b[1] != 0)
}
