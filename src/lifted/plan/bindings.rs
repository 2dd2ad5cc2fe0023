//! Codesignation and non-codesignation constraints.
//!
//! Objects and variables are numbered together, objects first. Variables that codesignate form a
//! class, and each points straight at its representative: the class's object if it is bound, and
//! otherwise its oldest variable. So looking a term up is one load, and merging walks one ring.
//! An inequality with an object is a missing bit in a domain; only those between variables are
//! listed.

use super::columns::{FIRST_INEQUALITY, INEQUALITIES, TERMS};
use super::ids::{Domain, PlanTerm, StepId, VariableFrame};
use super::threat_news::ThreatNews;
use super::working_plan::{Fallible, WorkingPlan, require};
use crate::task::schema::{Arg, Slot};
use crate::task::{ObjectId, OperatorId};

impl WorkingPlan<'_> {
    /// Makes each object its own representative.
    pub(super) fn introduce_objects(&mut self) -> Fallible {
        for object in 0..self.tables.objects {
            self.room.for_terms(object as usize + 1, || self.store.bytes())?;
            self.store.set(TERMS, object as usize, (object, 0));
            self.give_own_domain(ObjectId(object));
            self.store.make_final();
        }
        self.size.terms = self.tables.objects;
        Ok(())
    }

    /// Sets variables aside. They cost nothing until they are introduced.
    #[inline(always)]
    pub(super) fn new_frame(
        &mut self,
        step: StepId,
        operator: OperatorId,
    ) -> Fallible<VariableFrame> {
        let frame = VariableFrame(self.size.terms + 1);
        let end = frame.0 as usize + self.tables.operators[operator.index()].domains.len();
        self.room.for_terms(end, || self.store.bytes())?;
        self.store.set(TERMS, self.size.terms as usize, (step.0, operator.0));
        self.size.terms = end as u32;
        Ok(frame)
    }

    /// A frame of the same step, which shares some slots with this one.
    pub(super) fn inner_frame(
        &mut self,
        outer: VariableFrame,
        shared: impl Iterator<Item = Slot>,
    ) -> Fallible<VariableFrame> {
        let (step, operator) = self.owner(outer);
        let inner = self.new_frame(step, operator)?;
        for slot in shared {
            self.introduce_as(inner.variable(slot), self.term(slot.into(), outer));
        }
        Ok(inner)
    }

    #[inline]
    pub(super) fn owner(&self, frame: VariableFrame) -> (StepId, OperatorId) {
        let (step, operator) = self.store.get(TERMS, frame.0 as usize - 1);
        (StepId(step), OperatorId(operator))
    }

    /// Every frame with its number of slots, oldest first.
    pub(super) fn frames(&self) -> impl Iterator<Item = (VariableFrame, u32)> {
        let at = |header: u32| {
            let frame = (header < self.size.terms).then_some(VariableFrame(header + 1))?;
            Some((frame, self.tables.operators[self.owner(frame).1.index()].domains.len() as u32))
        };
        std::iter::successors(at(self.tables.objects), move |&(frame, slots)| at(frame.0 + slots))
    }

    #[inline]
    pub(super) fn is_introduced(&self, variable: PlanTerm) -> bool {
        self.store.get(TERMS, variable.0 as usize) != (0, 0)
    }

    /// Makes a variable a class of its own.
    #[inline(always)]
    pub(super) fn introduce(&mut self, variable: PlanTerm, domain: Domain) -> Fallible {
        self.store.set(TERMS, variable.0 as usize, (variable.0, variable.0));
        self.set_domain(variable, domain)
    }

    /// Makes a variable a member of a representative's class.
    #[inline(always)]
    pub(super) fn introduce_as(&mut self, variable: PlanTerm, representative: PlanTerm) {
        let mut next = variable.0;
        if self.object(representative).is_none() {
            next = self.store.get(TERMS, representative.0 as usize).1;
            self.store.set(TERMS, representative.0 as usize, (representative.0, variable.0));
        }
        self.store.set(TERMS, variable.0 as usize, (representative.0, next));
    }

    /// The representative of an argument. The methods below all take representatives.
    #[inline]
    pub(super) fn term(&self, arg: Arg, frame: VariableFrame) -> PlanTerm {
        self.representative(PlanTerm(arg.number(frame.0)))
    }

    #[inline]
    pub(super) fn representative(&self, term: PlanTerm) -> PlanTerm {
        PlanTerm(self.store.get(TERMS, term.0 as usize).0)
    }

    #[inline]
    pub(super) fn object(&self, term: PlanTerm) -> Option<ObjectId> {
        (term.0 < self.tables.objects).then_some(ObjectId(term.0))
    }

    /// Whether two representatives codesignate, or could be made to.
    #[inline(always)]
    pub(super) fn may_codesignate(&self, a: PlanTerm, b: PlanTerm) -> bool {
        if self.is_narrow() {
            let overlap = self.narrow_domain(a) & self.narrow_domain(b) != 0;
            return overlap & (self.inequalities(b) == 0 || !self.are_unequal(a, b));
        }
        self.may_codesignate_wide(a, b)
    }

    #[inline(never)]
    fn may_codesignate_wide(&self, a: PlanTerm, b: PlanTerm) -> bool {
        let (older, newer) = (a.min(b), a.max(b));
        match self.object(older) {
            Some(object) => self.may_be(newer, object),
            None => self.wide_domains_overlap(a, b) && !self.are_unequal(older, newer),
        }
    }

    /// Whether an inequality is listed between two variables.
    #[inline]
    pub(super) fn are_unequal(&self, a: PlanTerm, b: PlanTerm) -> bool {
        self.unequal_to(b).any(|other| other == a)
    }

    #[inline]
    pub(super) fn unequal_to(&self, variable: PlanTerm) -> impl Iterator<Item = PlanTerm> {
        let mut cursor = self.inequalities(variable);
        std::iter::from_fn(move || self.next_inequality(&mut cursor))
    }

    #[inline(always)]
    pub(super) fn has_inequalities(&self, term: PlanTerm) -> bool {
        self.inequalities(term) != 0
    }

    /// A cursor into a variable's inequalities: one more than an index, and zero at the end.
    #[inline]
    fn inequalities(&self, variable: PlanTerm) -> u32 {
        self.store.get(FIRST_INEQUALITY, variable.0 as usize) as u32
    }

    #[inline]
    fn next_inequality(&self, cursor: &mut u32) -> Option<PlanTerm> {
        let (other, next) = self.store.get(INEQUALITIES, cursor.checked_sub(1)? as usize);
        *cursor = next;
        Some(self.representative(PlanTerm(other)))
    }

    fn list_inequality(&mut self, variable: PlanTerm, other: PlanTerm) {
        let index = self.append(INEQUALITIES, (other.0, self.inequalities(variable)));
        self.store.set(FIRST_INEQUALITY, variable.0 as usize, u64::from(index) + 1);
    }

    /// The paper's EQ constraint.
    #[inline(always)]
    pub(super) fn codesignate(&mut self, a: PlanTerm, b: PlanTerm) -> Fallible {
        if a == b { Ok(()) } else { self.merge_classes(a, b) }
    }

    #[inline(never)]
    fn merge_classes(&mut self, a: PlanTerm, b: PlanTerm) -> Fallible {
        require(self.may_codesignate(a, b))?;
        self.news = ThreatNews::NONE;
        let (kept, merged) = (a.min(b), a.max(b));
        self.relabel(merged, kept);
        let mut cursor = self.inequalities(merged);
        if self.object(kept).is_some() {
            while let Some(other) = self.next_inequality(&mut cursor) {
                self.separate(other, kept)?;
            }
            return Ok(());
        }
        while let Some(other) = self.next_inequality(&mut cursor) {
            if self.object(other).is_none() {
                self.list_inequality(kept, other);
            }
        }
        self.intersect_domains(kept, merged)
    }

    /// Points a whole class at a new representative, and joins their rings if it is a variable.
    #[inline]
    fn relabel(&mut self, merged: PlanTerm, kept: PlanTerm) {
        let mut member = merged.0;
        loop {
            let (_, mut next) = self.store.get(TERMS, member as usize);
            let is_last = next == merged.0;
            if is_last && self.object(kept).is_none() {
                next = self.store.get(TERMS, kept.0 as usize).1;
                self.store.set(TERMS, kept.0 as usize, (kept.0, merged.0));
            }
            self.store.set(TERMS, member as usize, (kept.0, next));
            if is_last {
                return;
            }
            member = next;
        }
    }

    /// The paper's NEQ constraint.
    pub(super) fn separate(&mut self, a: PlanTerm, b: PlanTerm) -> Fallible {
        require(a != b)?;
        if !self.may_codesignate(a, b) {
            return Ok(());
        }
        self.news = ThreatNews::NONE;
        let Some(object) = self.object(a.min(b)) else {
            self.list_inequality(a, b);
            self.list_inequality(b, a);
            return Ok(());
        };
        self.remove_object(a.max(b), object)
    }
}
