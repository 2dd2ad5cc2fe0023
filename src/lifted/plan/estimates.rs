//! What a plan's open conditions will still take, by the additive heuristic (Younes and Simmons,
//! 2003). A condition with variables costs as much as its cheapest instance.

use super::additive_costs::{AdditiveCost, AdditiveCosts};
use super::columns::ALTERNATIVES;
use super::flaw::{Alternative, Flaw};
use super::ids::{FlawId, PlanTerm, VariableFrame};
use super::unify::StepCondition;
use super::working_plan::WorkingPlan;
use crate::task::ObjectId;
use crate::task::schema::{Arg, Conjunct};
use std::ops::ControlFlow::Break;

/// One of VHPOP's four measures of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AdditiveMeasure {
    /// Whether a condition is free if a step of the plan may establish it.
    pub heeds_reuse: bool,
    pub is_work: bool,
}

impl AdditiveMeasure {
    pub const ADD: Self = Self { heeds_reuse: false, is_work: false };
    pub const ADDR: Self = Self { heeds_reuse: true, is_work: false };
    pub const ADD_WORK: Self = Self { heeds_reuse: false, is_work: true };
    pub const ADDR_WORK: Self = Self { heeds_reuse: true, is_work: true };

    pub fn of(self, AdditiveCost { cost, work }: AdditiveCost) -> u32 {
        if self.is_work { work } else { cost }
    }
}

/// Each estimate is `None` for what can never be made true.
impl<'t> WorkingPlan<'t> {
    /// The sum over the open conditions.
    pub fn estimate(&self, heeds_reuse: bool) -> Option<AdditiveCost> {
        let add = |sum, id| Some(sum + self.estimate_of(id, heeds_reuse)?);
        self.conditions().try_fold(AdditiveCost::default(), add)
    }

    pub fn estimate_of(&self, id: FlawId, heeds_reuse: bool) -> Option<AdditiveCost> {
        match self.flaw(id) {
            Flaw::Open(frame, literal) => {
                self.estimate_literal(self.need(frame, literal), heeds_reuse)
            }
            Flaw::Disjunction(frame, id) => {
                self.estimate_all(&[Conjunct::Or(id)], frame, heeds_reuse)
            }
            Flaw::Separation { first, count } => {
                let estimate = |index| match self.store.get(ALTERNATIVES, index as usize) {
                    Alternative::Unequal(a, b) => (self.representative(a)
                        != self.representative(b))
                    .then(AdditiveCost::default),
                    Alternative::Outside(..) => Some(AdditiveCost::default()),
                    Alternative::Deny(frame, clause) => {
                        let negation = &self.tables.schemas.clauses[clause.index()].negation;
                        self.estimate_all(negation, frame, heeds_reuse)
                    }
                };
                (first..first + count).filter_map(estimate).min()
            }
            Flaw::Fact(..) | Flaw::Threat(_) => Some(AdditiveCost::default()),
        }
    }

    fn estimate_all(
        &self,
        conjuncts: &[Conjunct],
        frame: VariableFrame,
        heeds_reuse: bool,
    ) -> Option<AdditiveCost> {
        let free_unless = |a, b, fails: &dyn Fn(PlanTerm, PlanTerm) -> bool| {
            let terms = self.term_if_introduced(a, frame).zip(self.term_if_introduced(b, frame));
            terms.is_none_or(|(a, b)| !fails(a, b)).then(AdditiveCost::default)
        };
        let estimate = |conjunct| match conjunct {
            Conjunct::Literal(id) => self.estimate_literal(self.need(frame, id), heeds_reuse),
            Conjunct::Or(id) => {
                let disjuncts = self.tables.schemas.disjunctions[id.index()].iter();
                disjuncts.filter_map(|it| self.estimate_all(it, frame, heeds_reuse)).min()
            }
            Conjunct::Equal(a, b) => free_unless(a, b, &|a, b| !self.may_codesignate(a, b)),
            Conjunct::Unequal(a, b) => free_unless(a, b, &|a, b| a == b),
            Conjunct::False => None,
            _ => Some(AdditiveCost::default()),
        };
        conjuncts.iter().try_fold(AdditiveCost::default(), |sum, &it| Some(sum + estimate(it)?))
    }

    /// The variables of a disjunct that has not been chosen are not in the plan yet.
    fn term_if_introduced(&self, arg: Arg, frame: VariableFrame) -> Option<PlanTerm> {
        let is_there = arg.slot().is_none_or(|slot| self.is_introduced(frame.variable(slot)));
        is_there.then(|| self.term(arg, frame))
    }

    fn additive_costs(&self) -> &'t AdditiveCosts {
        self.tables.additive_costs.as_ref().expect("they are found for a strategy that needs them")
    }

    fn estimate_literal(&self, need: StepCondition<'t>, heeds_reuse: bool) -> Option<AdditiveCost> {
        let (costs, literal) = (self.additive_costs(), need.literal);
        let terms = || literal.args.iter().map(|&arg| self.term_if_introduced(arg, need.frame));
        let is_in_plan = terms().all(|term| term.is_some());
        if heeds_reuse && is_in_plan && self.existing_steps(need, |_, _| Break(())).is_break() {
            return Some(AdditiveCost::ONE_LINK);
        }
        if !literal.positive && (!is_in_plan || self.has_instance_outside_start(need)) {
            return Some(costs.given(literal.predicate));
        }
        let fits = |args: &[ObjectId]| match is_in_plan {
            true => self.unifies_with_atom(need, args),
            false => {
                terms().zip(args).all(|(term, &it)| term.is_none_or(|term| self.may_be(term, it)))
            }
        };
        let mut candidates = costs.like(literal).candidates(terms().map(|term| self.object(term?)));
        candidates.find(|(args, _)| fits(args)).map(|(_, cost)| cost)
    }

    /// Whether an atom has more instances than there are starting atoms that unify with it.
    fn has_instance_outside_start(&self, need: StepCondition<'t>) -> bool {
        let mut instances = 1_usize;
        for (position, term) in self.terms(need).enumerate() {
            if self.object(term).is_none() && self.terms(need).take(position).all(|it| it != term) {
                instances = instances.saturating_mul(self.domain_size(term));
            }
        }
        self.starting_atoms(need).take(instances).count() < instances
    }
}
