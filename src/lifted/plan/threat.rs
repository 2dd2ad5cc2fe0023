//! Threats to causal links: finding them, telling how they stand, and resolving them.
//!
//! An effect threatens a link whatever its sign, which makes the search systematic. Since an add
//! wins over a delete, a step can also threaten a negative link that it produces itself. UCPOP
//! misses those, so they do not count toward UC, and vanish without a refinement when they expire.

use super::agenda::FlawSet;
use super::causal_link::CausalLink;
use super::columns::{ALTERNATIVES, FLAWS, LINKS};
use super::flaw::{Alternative, Flaw, LiftedThreat, ThreatKind};
use super::ids::{FlawId, StepId};
use super::refinement::Repair;
use super::threat_news::ThreatNews;
use super::unify::{StepCondition, Unifier};
use super::working_plan::{Fallible, PlanSize, WorkingPlan};
use crate::task::ones;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

impl<'t> WorkingPlan<'t> {
    /// The threats on the agenda, from the top down.
    #[inline]
    pub fn threats(&self) -> impl Iterator<Item = (FlawId, ThreatKind)> {
        self.agenda(FlawSet::Threats).filter_map(|id| Some((id, self.standing(id)?)))
    }

    /// How a threat on the agenda stands. `None` for one that needs no refinement.
    #[inline(always)]
    pub fn standing(&self, id: FlawId) -> Option<ThreatKind> {
        let threat = self.threat(id);
        Some(self.threat_kind(threat)).filter(|&kind| self.is_flaw(threat, kind))
    }

    /// The topmost threat that is not separable. This assumes that the flaw which the latest
    /// refinement repaired was that threat too, if there was one.
    #[inline(always)]
    pub fn top_nonseparable_threat(&self) -> Option<(FlawId, ThreatKind)> {
        match self.news.definite {
            Some(id) => Some((id, ThreatKind::Definite)),
            None if self.news.separable_from == 0 => None,
            None if self.is_small() => self.top_older_threat::<true>(),
            None => self.top_older_threat::<false>(),
        }
    }

    #[inline(never)]
    fn top_older_threat<const IS_SMALL: bool>(&self) -> Option<(FlawId, ThreatKind)> {
        let mut scan = self.below(FlawSet::Threats, self.news.separable_from);
        loop {
            let id = self.descend(&mut scan)?;
            let threat = self.threat(id);
            let kind = match (id.0 >= self.news.unbound_from, IS_SMALL) {
                (true, true) if self.small_is_ordered_away(threat) => ThreatKind::Expired,
                (true, false) if self.is_ordered_away(threat) => ThreatKind::Expired,
                (true, _) => continue,
                (false, true) => self.small_threat_kind(threat),
                (false, false) => self.any_threat_kind(threat),
            };
            if kind != ThreatKind::Separable && self.is_flaw(threat, kind) {
                return Some((id, kind));
            }
        }
    }

    #[inline]
    fn is_flaw(&self, threat: LiftedThreat, kind: ThreatKind) -> bool {
        kind != ThreatKind::Expired || !self.is_by_producer(threat)
    }

    #[inline(always)]
    pub(super) fn is_ordered_away(&self, threat: LiftedThreat) -> bool {
        let link = self.link(threat.link);
        self.precedes(threat.step, link.producer) | self.precedes(link.consumer, threat.step)
    }

    #[inline(always)]
    pub fn is_threat(&self, id: FlawId) -> bool {
        matches!(self.flaw(id), Flaw::Threat(_))
    }

    #[inline]
    pub(super) fn threat(&self, id: FlawId) -> LiftedThreat {
        debug_assert!(self.is_threat(id));
        self.store.get(FLAWS.cast(), id.0 as usize)
    }

    #[inline]
    pub(super) fn is_by_producer(&self, threat: LiftedThreat) -> bool {
        threat.step == self.link(threat.link).producer
    }

    #[inline(never)]
    pub fn threat_kind(&self, threat: LiftedThreat) -> ThreatKind {
        if self.is_small() {
            self.small_threat_kind(threat)
        } else {
            self.large_threat_kind(threat)
        }
    }

    #[inline(never)]
    fn large_threat_kind(&self, threat: LiftedThreat) -> ThreatKind {
        self.any_threat_kind(threat)
    }

    #[inline(always)]
    fn any_threat_kind(&self, threat: LiftedThreat) -> ThreatKind {
        match self.is_ordered_away(threat) {
            true => ThreatKind::Expired,
            false => self.threat_unifier(threat).into(),
        }
    }

    #[inline(always)]
    pub(super) fn threat_unifier(&self, threat: LiftedThreat) -> Unifier {
        let need = self.need_of(self.link(threat.link).condition);
        self.unify_with_step(
            need,
            &self.tables.effects[threat.effect.index()],
            self.step(threat.step).1,
        )
    }

    /// Finds the threats that a refinement brought: to its link, and then by its step.
    #[inline(always)]
    pub(super) fn detect_threats(&mut self, parent: PlanSize) -> Fallible {
        if self.size.links == parent.links {
            return Ok(());
        }
        let first = self.size.flaws;
        match self.is_small() {
            true => self.detect_small_threats(parent)?,
            false => self.detect_any_threats(parent)?,
        }
        self.push_recorded(FlawSet::Threats, first);
        self.news.separable_from = self.news.separable_from.min(first);
        Ok(())
    }

    #[inline(never)]
    fn detect_any_threats(&mut self, parent: PlanSize) -> Fallible {
        for index in parent.links..self.size.links {
            self.detect_threats_to(index)?;
        }
        if self.size.steps > parent.steps {
            self.detect_threats_by(StepId(parent.steps + StepId::DUMMIES), parent.links)?;
        }
        Ok(())
    }

    #[inline]
    fn detect_threats_to(&mut self, index: u32) -> Fallible {
        let CausalLink { producer, consumer, condition, .. } = self.link(index);
        let need = self.need_of(condition);
        for word in 0..self.step_words() {
            for bit in ones(self.touching_before(need.literal.predicate, consumer, word)) {
                let step = StepId((word * 64 + bit) as u32);
                let by_producer = step == producer;
                if !(by_producer & need.literal.positive | self.precedes(step, producer)) {
                    self.push_threats(step, index, need, by_producer)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn detect_threats_by(&mut self, step: StepId, older_links: u32) -> Fallible {
        for first in (0..older_links).step_by(64) {
            let touched = self.links_open_to(step, first..older_links.min(first + 64));
            for index in ones(touched).map(|bit| first + bit as u32) {
                let link = self.link(index);
                // Nothing precedes a new step yet, so only a producer can keep it out of a link.
                if !self.precedes(step, link.producer) {
                    self.push_threats(step, index, self.need_of(link.condition), false)?;
                }
            }
        }
        Ok(())
    }

    /// Which of up to 64 links may be on a predicate that a step affects. Few are, and which cannot
    /// be predicted, so they are selected first.
    #[inline(always)]
    pub(super) fn links_open_to(&self, step: StepId, links: Range<u32>) -> u64 {
        let touch_bits = self.tables.operators[self.step(step).0.index()].touch_bits;
        let links = links.start as usize..links.end as usize;
        self.store.select(LINKS, links, |link| touch_bits >> link.predicate_bit)
    }

    #[inline(always)]
    fn push_threats(
        &mut self,
        step: StepId,
        link: u32,
        need: StepCondition<'t>,
        by_producer: bool,
    ) -> Fallible {
        let (tables, (operator, frame)) = (self.tables, self.step(step));
        for id in self.effects_on(need, operator).rev() {
            let effect = &tables.effects[id.index()];
            if effect.positive || !by_producer {
                let unifier = self.unify_with_step(need, effect, frame);
                self.record_threat(LiftedThreat { step, link, effect: id }, unifier, by_producer)?;
            }
        }
        Ok(())
    }

    /// Numbers a threat if its effect unifies with its link.
    #[inline(always)]
    pub(super) fn record_threat(
        &mut self,
        threat: LiftedThreat,
        unifier: Unifier,
        by_producer: bool,
    ) -> Fallible {
        if unifier != Unifier::None {
            let id = self.record_flaw(Flaw::Threat(threat))?;
            self.size.threats += u32::from(!by_producer);
            if unifier == Unifier::Empty {
                self.news.definite = Some(id);
            }
        }
        Ok(())
    }

    /// Visits the ways to resolve a threat, in the order that children are made.
    #[inline(always)]
    pub(super) fn resolutions(
        &self,
        threat: LiftedThreat,
        kind: ThreatKind,
        mut visit: impl FnMut(Repair) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if kind == ThreatKind::Expired {
            return visit(Repair::Discard);
        }
        let deniable = self.tables.effects[threat.effect.index()].is_conditional;
        if deniable || kind == ThreatKind::Separable {
            visit(Repair::Confront)?;
        } else {
            visit(Repair::Hopeless)?;
        }
        let link = self.link(threat.link);
        if self.may_precede(threat.step, link.producer) {
            visit(Repair::Demote)?;
        }
        if link.consumer != StepId::GOAL && self.may_precede(link.consumer, threat.step) {
            visit(Repair::Promote)?;
        }
        Continue(())
    }

    /// Whether some threat has no resolution left.
    pub(super) fn is_doomed(&self) -> bool {
        self.agenda(FlawSet::Threats).any(|id| {
            let threat = self.threat(id);
            let hopeless = |it| if it == Repair::Hopeless { Continue(()) } else { Break(()) };
            self.resolutions(threat, self.threat_kind(threat), hopeless).is_continue()
        })
    }

    /// Whether a step that may come before an open condition's step could undo the condition.
    pub fn is_unsafe(&self, id: FlawId) -> bool {
        let Flaw::Open(frame, literal) = self.flaw(id) else { return false };
        let (need, consumer) = (self.need(frame, literal), self.owner(frame).0);
        self.steps().filter(|&step| self.may_precede(step, consumer)).any(|step| {
            let (operator, frame) = self.step(step);
            self.effects_on(need, operator).any(|id| {
                let effect = &self.tables.effects[id.index()];
                effect.positive != need.literal.positive
                    && self.unify_with_step(need, effect, frame) != Unifier::None
            })
        })
    }

    #[inline(always)]
    fn take_threat(&mut self, id: FlawId) -> (LiftedThreat, CausalLink) {
        let threat = self.threat(id);
        let link = self.link(threat.link);
        self.toggle(FlawSet::Threats, id);
        self.size.threats -= u32::from(threat.step != link.producer);
        (threat, link)
    }

    /// Demotes, promotes, or discards a threat that has expired.
    #[inline(always)]
    pub(super) fn resolve_by_ordering(&mut self, id: FlawId, resolution: Repair) {
        let (threat, link) = self.take_threat(id);
        match resolution {
            Repair::Demote => self.order(threat.step, link.producer),
            Repair::Promote => self.order(link.consumer, threat.step),
            _ => {}
        }
        self.news = ThreatNews::above(id.0, resolution != Repair::Discard);
    }

    /// Separation and confrontation in one: denies the unifier together with the effect's condition.
    #[inline(never)]
    pub(super) fn confront(&mut self, id: FlawId) -> Fallible {
        self.news = ThreatNews::above(id.0, false);
        let (threat, link) = self.take_threat(id);
        let need = self.need_of(link.condition);
        let effect = &self.tables.effects[threat.effect.index()];
        let (first, own) = (self.len(ALTERNATIVES), self.step(threat.step).1);
        let mut listed = 0;
        while let Some((a, b)) = { self.pairs(need, effect, Some(own)).nth(listed) } {
            self.append(ALTERNATIVES, Alternative::Unequal(a, b));
            listed += 1;
        }
        let frame = if effect.is_conditional { self.frame_for(effect, threat.step)? } else { own };
        for (&wanted, given) in need.literal.args.iter().zip(&effect.args) {
            let (true, Some(slot), None) = (given.is_universal, given.arg.slot(), given.repeats)
            else {
                continue;
            };
            let term = self.term(wanted, need.frame);
            if self.may_lie(term, given.range, false) {
                self.append(ALTERNATIVES, Alternative::Outside(term, given.range));
            }
            if effect.is_conditional {
                self.introduce_as(frame.variable(slot), term);
            }
        }
        if effect.is_conditional {
            self.append(ALTERNATIVES, Alternative::Deny(frame, effect.clause));
        }
        self.post_alternatives(first)
    }
}
