//! Putting a step's conditions on the agenda, and choosing among disjuncts.

use super::agenda::FlawSet;
use super::columns::ALTERNATIVES;
use super::flaw::{Alternative, Flaw};
use super::ids::{FlawId, VariableFrame};
use super::unify::StepCondition;
use super::working_plan::{Fallible, WorkingPlan, require};
use crate::search::NodeFailure;
use crate::task::OperatorId;
use crate::task::schema::{Conjunct, DisjunctionId, LiteralId};

impl<'t> WorkingPlan<'t> {
    /// Posts the conditions that a step starts with, which are known to have no repeats.
    #[inline(always)]
    pub(super) fn post_precondition(
        &mut self,
        operator: OperatorId,
        frame: VariableFrame,
    ) -> Fallible {
        let mut first = self.size.flaws;
        for &conjunct in self.tables.schemas.precondition(operator) {
            match conjunct {
                Conjunct::Literal(literal) if !self.is_table(literal) => {
                    self.size.open += 1;
                    self.record_flaw(Flaw::Open(frame, literal))?;
                }
                _ => {
                    self.push_recorded(FlawSet::Conditions, first);
                    match conjunct {
                        Conjunct::Literal(literal) => self.open(frame, literal).map(drop)?,
                        _ => self.post_conjunct(conjunct, frame)?,
                    }
                    first = self.size.flaws;
                }
            }
        }
        self.push_recorded(FlawSet::Conditions, first);
        Ok(())
    }

    /// Posts further conditions of a step, in written order, so that the last is on top.
    #[inline]
    pub(super) fn post(&mut self, conjuncts: &[Conjunct], frame: VariableFrame) -> Fallible {
        conjuncts.iter().try_for_each(|&conjunct| self.post_conjunct(conjunct, frame))
    }

    fn post_conjunct(&mut self, conjunct: Conjunct, frame: VariableFrame) -> Fallible {
        match conjunct {
            Conjunct::Literal(literal) => self.post_literal(self.need(frame, literal)),
            Conjunct::Or(disjunction) => self.post_disjunction(frame, disjunction),
            Conjunct::Equal(a, b) => self.codesignate(self.term(a, frame), self.term(b, frame)),
            Conjunct::Unequal(a, b) => self.separate(self.term(a, frame), self.term(b, frame)),
            Conjunct::Fact(call) => {
                self.size.facts += 1;
                self.push_flaw(FlawSet::Conditions, Flaw::Fact(frame, call)).map(drop)
            }
            Conjunct::NewObject(slot, placeholder) => {
                self.create(frame.variable(slot), placeholder)
            }
            Conjunct::Exists(slot) if self.is_introduced(frame.variable(slot)) => Ok(()),
            Conjunct::Exists(slot) => {
                let domains = &self.tables.operators[self.owner(frame).1.index()].domains;
                self.introduce(frame.variable(slot), domains[slot.index()])
            }
            Conjunct::ForallCreated(universal) => self.post_universal(frame, universal),
            Conjunct::False => Err(NodeFailure::DeadEnd),
        }
    }

    #[inline]
    fn is_table(&self, id: LiteralId) -> bool {
        self.tables.pruning.static_tables
            && self.tables.achievers[id.index()].is_static
            && self.tables.schemas.literals[id.index()].positive
    }

    fn open(&mut self, frame: VariableFrame, id: LiteralId) -> Fallible<FlawId> {
        let is_table = self.is_table(id);
        self.size.open += u32::from(!is_table);
        let part = if is_table { FlawSet::StaticTables } else { FlawSet::Conditions };
        self.push_flaw(part, Flaw::Open(frame, id))
    }

    /// A literal that the step already has is not added again, and its negation ends the plan.
    fn post_literal(&mut self, need: StepCondition<'t>) -> Fallible {
        if let Some(positive) = self.sign_already_needed(need) {
            return require(positive == need.literal.positive);
        }
        let id = self.open(need.frame, need.id)?;
        self.remember_literal(id, need);
        Ok(())
    }

    fn post_disjunction(&mut self, frame: VariableFrame, disjunction: DisjunctionId) -> Fallible {
        if !self.is_already_open(frame, disjunction) {
            self.size.open += 1;
            let id = self.push_flaw(FlawSet::Conditions, Flaw::Disjunction(frame, disjunction))?;
            self.remember_disjunction(id, frame, disjunction);
        }
        Ok(())
    }

    /// Asks that one of the alternatives from `first` on holds.
    pub(super) fn post_alternatives(&mut self, first: u32) -> Fallible {
        match self.len(ALTERNATIVES) - first {
            0 => Err(NodeFailure::DeadEnd),
            1 => self.post_alternative(first),
            count => {
                self.size.open += 1;
                self.push_flaw(FlawSet::Conditions, Flaw::Separation { first, count }).map(drop)
            }
        }
    }

    fn post_alternative(&mut self, index: u32) -> Fallible {
        match self.store.get(ALTERNATIVES, index as usize) {
            Alternative::Unequal(a, b) => {
                self.separate(self.representative(a), self.representative(b))
            }
            Alternative::Outside(term, range) => {
                self.confine(self.representative(term), range, false)
            }
            Alternative::Deny(frame, clause) => {
                self.post(&self.tables.schemas.clauses[clause.index()].negation, frame)
            }
        }
    }

    pub(super) fn disjuncts(&self, flaw: Flaw) -> u32 {
        match flaw {
            Flaw::Disjunction(_, id) => self.tables.schemas.disjunctions[id.index()].len() as u32,
            Flaw::Separation { count, .. } => count,
            _ => unreachable!("only a disjunction has disjuncts"),
        }
    }

    /// The disjuncts, less those that are a lone equality or inequality which the bindings rule out.
    pub(super) fn possible_disjuncts(&self, flaw: Flaw) -> usize {
        let is_possible = |index: &u32| match flaw {
            Flaw::Disjunction(frame, id) => {
                match self.tables.schemas.disjunctions[id.index()][*index as usize][..] {
                    [Conjunct::Equal(a, b)] => {
                        self.may_codesignate(self.term(a, frame), self.term(b, frame))
                    }
                    [Conjunct::Unequal(a, b)] => self.term(a, frame) != self.term(b, frame),
                    _ => true,
                }
            }
            Flaw::Separation { first, .. } => {
                match self.store.get(ALTERNATIVES, (first + index) as usize) {
                    Alternative::Unequal(a, b) => self.representative(a) != self.representative(b),
                    _ => true,
                }
            }
            _ => false,
        };
        (0..self.disjuncts(flaw)).filter(is_possible).count()
    }

    /// Whether two disjuncts stay possible under any bindings.
    pub(super) fn always_leaves_choice(&self, flaw: Flaw) -> bool {
        let Flaw::Disjunction(_, id) = flaw else { return false };
        let disjuncts = self.tables.schemas.disjunctions[id.index()].iter();
        let mut sure =
            disjuncts.filter(|it| !matches!(it[..], [Conjunct::Equal(..) | Conjunct::Unequal(..)]));
        sure.nth(1).is_some()
    }

    pub(super) fn choose_disjunct(&mut self, id: FlawId, index: u32) -> Fallible {
        self.toggle(FlawSet::Conditions, id);
        self.size.open -= 1;
        match self.flaw(id) {
            Flaw::Disjunction(frame, disjunction) => self.post(
                &self.tables.schemas.disjunctions[disjunction.index()][index as usize],
                frame,
            ),
            Flaw::Separation { first, .. } => self.post_alternative(first + index),
            _ => unreachable!("only a disjunction has disjuncts"),
        }
    }
}
