//! The ways to establish an open condition: a new step, a step of the plan, or the start.

use super::agenda::FlawSet;
use super::causal_link::CausalLink;
use super::columns::{self, FLAWS, LINKS};
use super::effect_table::EffectEntry;
use super::flaw::{Alternative, Flaw};
use super::ids::{FlawId, StepId, VariableFrame};
use super::refinement::Repair;
use super::unify::{StepCondition, Unifier};
use super::working_plan::{Fallible, WorkingPlan};
use crate::task::ones;
use crate::task::schema::{EffectId, LiteralId};
use std::ops::ControlFlow::{self, Continue};

impl<'t> WorkingPlan<'t> {
    /// Visits the effects of earlier steps that unify with a condition, newest step first.
    #[inline(always)]
    pub(super) fn existing_steps(
        &self,
        need: StepCondition<'t>,
        visit: impl FnMut(StepId, EffectId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self.is_small() {
            true => self.small_existing_steps(need, visit),
            false => self.any_existing_steps(need, visit),
        }
    }

    #[inline(never)]
    fn any_existing_steps(
        &self,
        need: StepCondition<'t>,
        mut visit: impl FnMut(StepId, EffectId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (predicate, consumer) = (need.literal.predicate, self.owner(need.frame).0);
        for word in (0..self.step_words()).rev() {
            for bit in ones(self.touching_before(predicate, consumer, word).reverse_bits()) {
                let step = StepId((word * 64 + 63 - bit) as u32);
                let (operator, frame) = self.step(step);
                for id in self.effects_on(need, operator) {
                    let effect = &self.tables.effects[id.index()];
                    if effect.positive == need.literal.positive
                        && self.unify_with_step(need, effect, frame) != Unifier::None
                    {
                        visit(step, id)?;
                    }
                }
            }
        }
        Continue(())
    }

    #[inline]
    pub(super) fn candidate_rows(&self, need: StepCondition<'t>) -> &'t [u32] {
        let relation = self.tables.start.relation(need.literal.predicate);
        relation.candidates(self.terms(need).map(|term| self.object(term)))
    }

    /// The starting atoms that unify with a condition's atom.
    #[inline(always)]
    pub(super) fn starting_atoms(&self, need: StepCondition<'t>) -> impl Iterator<Item = u32> {
        let relation = self.tables.start.relation(need.literal.predicate);
        let mut is_ground = true;
        let known = self.terms(need).map(|term| self.object(term));
        let few = relation.agreeing(known.inspect(|object| is_ground &= object.is_some()));
        // A small relation gives its rows as bits, and a large one as a list.
        let (is_exact, mut bits) = (is_ground && few.is_some(), ones(few.unwrap_or(0)));
        let mut many = if few.is_some() { &[] } else { self.candidate_rows(need) }.iter().copied();
        let rows =
            std::iter::from_fn(move || bits.next().map(|row| row as u32).or_else(|| many.next()));
        rows.filter(move |&row| is_exact || self.unifies_with_atom(need, relation.row(row)))
    }

    /// The same as bits, in a small plan and a small relation.
    #[inline(always)]
    fn starting_atoms_as_bits(&self, need: StepCondition<'t>) -> Option<u64> {
        if self.is_small() { self.small_starting_atoms(need) } else { None }
    }

    #[inline(never)]
    fn visit_starting_atoms(
        &self,
        need: StepCondition<'t>,
        visit: impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.starting_atoms(need).try_for_each(visit)
    }

    /// How many starting atoms unify with a condition's atom: none, one, or two for any more.
    #[inline(always)]
    pub(super) fn count_starting_atoms(&self, need: StepCondition<'t>) -> usize {
        match self.starting_atoms_as_bits(need) {
            Some(rows) => usize::from(rows != 0) + usize::from(rows & rows.wrapping_sub(1) != 0),
            None => self.count_listed_starting_atoms(need),
        }
    }

    #[inline(never)]
    fn count_listed_starting_atoms(&self, need: StepCondition<'t>) -> usize {
        self.starting_atoms(need).take(2).count()
    }

    /// Visits every way, in the order that children are made.
    #[inline(always)]
    pub(super) fn establishers(
        &self,
        need: StepCondition<'t>,
        mut visit: impl FnMut(Repair) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let achievers = &self.tables.achievers[need.id.index()];
        for &(effect, is_sure) in achievers.effects.iter() {
            if is_sure || self.unifies_with_operator(need, effect, true) {
                visit(Repair::NewStep(effect))?;
            }
        }
        if !achievers.is_static {
            self.existing_steps(
                need,
                #[inline(always)]
                |step, effect| visit(Repair::Reuse(step, effect)),
            )?;
        }
        match (need.literal.positive, self.starting_atoms_as_bits(need)) {
            (true, Some(rows)) => {
                for row in ones(rows) {
                    visit(Repair::StartingAtom(row as u32))?;
                }
                Continue(())
            }
            (true, None) => self.visit_starting_atoms(need, |row| visit(Repair::StartingAtom(row))),
            (false, rows) => {
                let is_given = || {
                    rows.map_or_else(|| self.count_listed_starting_atoms(need) > 0, |it| it != 0)
                };
                match rows != Some(0) && self.is_ground(need) && is_given() {
                    true => Continue(()),
                    false => visit(Repair::ClosedWorld),
                }
            }
        }
    }

    /// Whether only the start can establish an open condition.
    pub fn is_static(&self, id: FlawId) -> bool {
        matches!(self.flaw(id), Flaw::Open(_, literal) if self.tables.achievers[literal.index()].is_static)
    }

    /// The step that needs a condition. A threat has none, nor has a disjunction of separations.
    pub fn consumer(&self, id: FlawId) -> Option<StepId> {
        match self.flaw(id) {
            Flaw::Open(frame, _) | Flaw::Disjunction(frame, _) | Flaw::Fact(frame, _) => {
                Some(self.owner(frame).0)
            }
            Flaw::Separation { .. } | Flaw::Threat(_) => None,
        }
    }

    #[inline]
    pub(super) fn link(&self, index: u32) -> CausalLink {
        self.store.get(LINKS, index as usize)
    }

    pub fn links(&self) -> impl Iterator<Item = CausalLink> {
        (0..self.size.links).map(|index| self.link(index))
    }

    /// The literal of a flaw that is, or once was, an open condition.
    #[inline(always)]
    pub(super) fn need_of(&self, condition: FlawId) -> StepCondition<'t> {
        let (frame, literal) = self.literal_of(condition);
        self.need(frame, literal)
    }

    #[inline(always)]
    pub(super) fn literal_of(&self, condition: FlawId) -> (VariableFrame, LiteralId) {
        debug_assert!(matches!(self.flaw(condition), Flaw::Open(..)));
        let (frame, literal) = self.store.get(FLAWS.cast(), condition.0 as usize);
        (VariableFrame(frame), LiteralId(literal))
    }

    #[inline(always)]
    pub(super) fn add_link(&mut self, producer: StepId, condition: FlawId, need: StepCondition) {
        let consumer = self.owner(need.frame).0;
        let predicate_bit = need.literal.predicate.0 % 64;
        let link = CausalLink { producer, consumer, condition, predicate_bit };
        self.store.set(LINKS, self.size.links as usize, link);
        self.size.links += 1;
    }

    /// Takes an open condition off the agenda, and links it to its producer.
    #[inline(always)]
    pub(super) fn close(&mut self, id: FlawId, need: StepCondition, producer: StepId) {
        if self.tables.pruning.static_tables && self.stands(FlawSet::StaticTables, id) {
            self.toggle(FlawSet::StaticTables, id);
        } else {
            self.toggle(FlawSet::Conditions, id);
            self.size.open -= 1;
        }
        self.add_link(producer, id, need);
    }

    #[inline(never)]
    pub(super) fn establish_by_new_step(&mut self, id: FlawId, effect: EffectId) -> Fallible {
        let (need, tables) = (self.need_of(id), self.tables);
        let effect = &tables.effects[effect.index()];
        let (step, frame) = self.add_step(effect.operator, self.owner(need.frame).0)?;
        self.close(id, need, step);
        self.bind_to_effect(need, effect, frame)?;
        let domains = &tables.operators[effect.operator.index()].domains;
        for slot in tables.schemas.operators[effect.operator.index()].parameters() {
            if !self.is_introduced(frame.variable(slot)) {
                self.introduce(frame.variable(slot), domains[slot.index()])?;
            }
        }
        self.require_clause(effect, frame)?;
        self.post_precondition(effect.operator, frame)
    }

    #[inline(never)]
    pub(super) fn establish_by_reuse(
        &mut self,
        id: FlawId,
        step: StepId,
        effect: EffectId,
    ) -> Fallible {
        let need = self.need_of(id);
        let effect = &self.tables.effects[effect.index()];
        let frame = self.frame_for(effect, step)?;
        self.close(id, need, step);
        let consumer = self.owner(need.frame).0;
        if !self.precedes(step, consumer) {
            self.news.separable_from = u32::MAX;
            self.order(step, consumer);
        }
        self.bind_to_effect(need, effect, frame)?;
        self.require_clause(effect, frame)
    }

    /// The step's own frame, or a new one if the effect has universal variables to fill.
    #[inline]
    pub(super) fn frame_for(
        &mut self,
        effect: &EffectEntry,
        step: StepId,
    ) -> Fallible<VariableFrame> {
        let (operator, frame) = self.step(step);
        if !effect.is_universal {
            return Ok(frame);
        }
        self.inner_frame(frame, self.tables.schemas.operators[operator.index()].parameters())
    }

    /// Asks for what makes an effect fire.
    #[inline(always)]
    fn require_clause(&mut self, effect: &EffectEntry, frame: VariableFrame) -> Fallible {
        for &(slot, domain) in effect.narrowed.iter() {
            self.confine(self.term(slot.into(), frame), domain, true)?;
        }
        self.post(self.tables.schemas.extra_condition(effect.clause), frame)
    }

    #[inline(never)]
    pub(super) fn establish_by_starting_atom(&mut self, id: FlawId, row: u32) -> Fallible {
        let need = self.need_of(id);
        self.close(id, need, StepId::START);
        self.bind_to_atom(need, self.tables.start.relation(need.literal.predicate).row(row))
    }

    /// The atom must differ from each starting atom that it unifies with.
    #[inline(never)]
    pub(super) fn establish_by_closed_world(&mut self, id: FlawId) -> Fallible {
        let need = self.need_of(id);
        self.close(id, need, StepId::START);
        let relation = self.tables.start.relation(need.literal.predicate);
        if self.starting_atoms_as_bits(need) == Some(0) {
            return Ok(());
        }
        for atom in self.candidate_rows(need).iter().map(|&row| relation.row(row)) {
            if !self.unifies_with_atom(need, atom) {
                continue;
            }
            let first = self.len(columns::ALTERNATIVES);
            for (position, &object) in atom.iter().enumerate() {
                let term = self.term(need.literal.args[position], need.frame);
                let is_repeat = self.terms(need).take(position).any(|earlier| earlier == term);
                if self.object(term).is_none() && !is_repeat {
                    self.append(columns::ALTERNATIVES, Alternative::Unequal(term, object.into()));
                }
            }
            self.post_alternatives(first)?;
        }
        Ok(())
    }
}
