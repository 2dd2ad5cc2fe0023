//! The steps, links, conditions and terms that a caller's own strategy sees.

use super::causal_link::CausalLink;
use super::describe::Described;
use super::ids::{PlanTerm, StepId, VariableFrame};
use super::unify::StepCondition;
use crate::task::schema::{Arg, FactCall};
use std::fmt;

/// One step of a [`PlanView`](crate::PlanView).
#[derive(Clone, Copy)]
pub struct StepView<'a> {
    pub(super) plan: Described<'a>,
    pub(super) id: StepId,
}

impl<'a> StepView<'a> {
    /// The name of its action.
    pub fn action(&self) -> &'a str {
        &self.plan.plan.task.operator(self.plan.plan.step(self.id).0).name
    }

    /// The terms of the action's parameters.
    pub fn arguments(&self) -> Vec<TermView<'a>> {
        let (operator, frame) = self.plan.plan.step(self.id);
        let parameters = self.plan.plan.tables.schemas.operators[operator.index()].parameters();
        parameters.map(|slot| TermView::new(self.plan, slot.into(), frame)).collect()
    }
}

/// One causal link of a [`PlanView`](crate::PlanView).
#[derive(Clone, Copy)]
pub struct LinkView<'a> {
    pub(super) plan: Described<'a>,
    pub(super) link: CausalLink,
}

impl<'a> LinkView<'a> {
    /// The index of the step that gives the condition. `None` is the start.
    pub fn producer(&self) -> Option<usize> {
        self.link.producer.place()
    }

    /// The index of the step that needs it. `None` is the goal.
    pub fn consumer(&self) -> Option<usize> {
        self.link.consumer.place()
    }

    /// What must hold from the one to the other.
    pub fn condition(&self) -> ConditionView<'a> {
        ConditionView::of_literal(self.plan, self.plan.plan.need_of(self.link.condition))
    }
}

/// A literal of a [`PlanView`](crate::PlanView), or a call of a fact.
#[derive(Clone, Copy)]
pub struct ConditionView<'a> {
    plan: Described<'a>,
    predicate: &'a str,
    positive: bool,
    args: &'a [Arg],
    frame: VariableFrame,
}

impl<'a> ConditionView<'a> {
    pub(super) fn of_literal(plan: Described<'a>, need: StepCondition<'a>) -> Self {
        let StepCondition { literal, frame, .. } = need;
        let predicate = plan.plan.task.predicates.name(literal.predicate);
        Self { plan, predicate, positive: literal.positive, args: &literal.args, frame }
    }

    pub(super) fn of_fact(plan: Described<'a>, call: &'a FactCall, frame: VariableFrame) -> Self {
        let predicate = &plan.plan.task.facts[call.fact.index()].name;
        Self { plan, predicate, positive: call.positive, args: &call.args, frame }
    }

    /// The name of the predicate or the fact.
    pub fn predicate(&self) -> &'a str {
        self.predicate
    }

    /// `false` if the atom must not hold.
    pub fn is_positive(&self) -> bool {
        self.positive
    }

    /// Its terms under the plan's bindings.
    pub fn arguments(&self) -> Vec<TermView<'a>> {
        self.args.iter().map(|&arg| TermView::new(self.plan, arg, self.frame)).collect()
    }
}

/// An object or a variable of a [`PlanView`](crate::PlanView). Two terms of one plan are equal if
/// they must codesignate. An unbound variable prints as `?name.step`, with steps counted from 1.
#[derive(Clone, Copy)]
pub struct TermView<'a> {
    plan: Described<'a>,
    term: PlanTerm,
}

impl<'a> TermView<'a> {
    fn new(plan: Described<'a>, arg: Arg, frame: VariableFrame) -> Self {
        Self { plan, term: plan.plan.term(arg, frame) }
    }

    /// The name of the object, unless this is a variable that is still unbound.
    pub fn object(&self) -> Option<&'a str> {
        Some(self.plan.plan.task.objects.name(self.plan.plan.object(self.term)?))
    }

    /// The task's objects that its type, its parameter domain and the bindings still allow.
    pub fn domain(&self) -> Vec<&'a str> {
        let (plan, task) = (self.plan.plan, self.plan.plan.task);
        if let Some(object) = self.object() {
            return vec![object];
        }
        let declared = plan.domain(self.term).filter(|&it| !task.placeholders.contains(it));
        declared.map(|object| task.objects.name(object)).collect()
    }

    /// Whether it is, or could still be made, the same as another term of the same plan.
    pub fn may_equal(&self, other: &Self) -> bool {
        std::ptr::eq(self.plan.plan, other.plan.plan)
            && self.plan.plan.may_codesignate(self.term, other.term)
    }
}

impl PartialEq for TermView<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.term == other.term
    }
}

impl Eq for TermView<'_> {}

impl fmt::Display for TermView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.plan.term(self.term))
    }
}

impl fmt::Debug for TermView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
