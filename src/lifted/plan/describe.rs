//! A working plan in words, for traces and for callers who refine a plan themselves.

use super::columns::ALTERNATIVES;
use super::effect_table::EffectEntry;
use super::flaw::{Alternative, Flaw, ThreatKind};
use super::ids::{FlawId, PlanTerm, StepId, VariableFrame};
use super::refinement::{Refinement, Repair};
use super::working_plan::WorkingPlan;
use crate::task::schema::{Arg, Conjunct, Literal, LiteralId, Slot};
use crate::task::{OperatorId, Task, list, signed};

/// A plan with the task that names its parts. An unbound variable reads `?name.step`.
#[derive(Clone, Copy)]
pub(crate) struct Described<'a> {
    pub plan: &'a WorkingPlan<'a>,
    task: &'a Task,
}

impl WorkingPlan<'_> {
    #[inline]
    pub fn described(&self) -> Described<'_> {
        Described { plan: self, task: self.task }
    }
}

impl Described<'_> {
    /// Steps are numbered from one, in the order that they were added.
    fn step_name(&self, step: StepId) -> String {
        match step.place() {
            Some(place) => format!("step {} {}", place + 1, self.step(step)),
            None if step == StepId::START => "the start".into(),
            None => "the goal".into(),
        }
    }

    pub fn step(&self, step: StepId) -> String {
        let (operator, frame) = self.plan.step(step);
        let parameters = self.plan.tables.schemas.operators[operator.index()].parameters();
        self.atom(&self.task.operator(operator).name, parameters.map(Arg::from), frame)
    }

    /// The literal of a flaw that is, or once was, an open condition.
    pub fn condition(&self, id: FlawId) -> String {
        let need = self.plan.need_of(id);
        self.literal(need.literal, need.frame)
    }

    /// A condition as its operator has it, such as `(at ?x ?y) of drive`.
    pub fn written_condition(&self, operator: OperatorId, literal: LiteralId) -> String {
        let (schemas, written) = (&self.plan.tables.schemas, self.task.operator(operator));
        let literal = &schemas.literals[literal.index()];
        let arg = |arg: &Arg| match arg.slot() {
            Some(slot) => {
                let variable = schemas.operators[operator.index()].slots[slot.index()].variable;
                written.variables[variable.index()].name.clone()
            }
            None => self.term(self.plan.term(*arg, VariableFrame(0))),
        };
        let atom = list(self.task.predicates.name(literal.predicate), literal.args.iter().map(arg));
        let owner = if operator == schemas.goal() { "the goal" } else { &written.name };
        format!("{} of {owner}", signed(literal.positive, atom))
    }

    pub fn flaw(&self, id: FlawId) -> String {
        let of = |frame| self.step_name(self.plan.owner(frame).0);
        match self.plan.flaw(id) {
            Flaw::Open(frame, _) => {
                format!("open condition {} of {}", self.condition(id), of(frame))
            }
            Flaw::Disjunction(frame, disjunction) => {
                format!(
                    "disjunction {} of {}",
                    self.conjunct(Conjunct::Or(disjunction), frame),
                    of(frame)
                )
            }
            Flaw::Separation { first, count } => {
                let disjuncts = (first..first + count).map(|index| self.alternative(index));
                format!("disjunction {}", list("or", disjuncts))
            }
            Flaw::Fact(frame, call) => {
                format!("fact {} of {}", self.conjunct(Conjunct::Fact(call), frame), of(frame))
            }
            Flaw::Threat(threat) => {
                let link = self.plan.link(threat.link);
                let kind = match self.plan.threat_kind(threat) {
                    ThreatKind::Expired => "expired",
                    ThreatKind::Definite => "definite",
                    ThreatKind::Separable => "separable",
                };
                format!(
                    "{kind} threat by {} to {} from {} to {}",
                    self.step_name(threat.step),
                    self.condition(link.condition),
                    self.step_name(link.producer),
                    self.step_name(link.consumer),
                )
            }
        }
    }

    /// A refinement that has not been made yet.
    pub fn refinement(&self, refinement: Refinement) -> String {
        let tables = self.plan.tables;
        let flaw = self.plan.flaw(refinement.flaw());
        let through = |effect: &EffectEntry| match effect.is_conditional {
            true => ", by a conditional effect",
            false => "",
        };
        match (refinement.repair(), flaw) {
            (Repair::NewStep(effect), _) => {
                let effect = &tables.effects[effect.index()];
                format!(
                    "add a step {}{}",
                    self.task.operator(effect.operator).name,
                    through(effect)
                )
            }
            (Repair::Reuse(step, effect), _) => {
                format!(
                    "reuse {}{}",
                    self.step_name(step),
                    through(&tables.effects[effect.index()])
                )
            }
            (Repair::StartingAtom(row), _) => {
                let predicate = self.plan.need_of(refinement.flaw()).literal.predicate;
                let objects =
                    tables.start.relation(predicate).row(row).iter().map(|&o| Arg::from(o));
                let atom =
                    self.atom(self.task.predicates.name(predicate), objects, VariableFrame(0));
                format!("link to the starting atom {atom}")
            }
            (Repair::ClosedWorld, _) => "link to the start, by the closed-world assumption".into(),
            (Repair::Disjunct(index), Flaw::Disjunction(frame, id)) => {
                let disjunct = &tables.schemas.disjunctions[id.index()][index as usize];
                format!("choose {}", self.conjunction(disjunct, frame))
            }
            (Repair::Disjunct(index), Flaw::Separation { first, .. }) => {
                format!("choose {}", self.alternative(first + index))
            }
            (Repair::Disjunct(index) | Repair::Answer(index), _) => {
                format!("take answer {}", index + 1)
            }
            (Repair::Confront | Repair::Hopeless, _) => "confront or separate".into(),
            (Repair::Demote, _) => "demote: the threat goes before the producer".into(),
            (Repair::Promote, _) => "promote: the threat goes after the consumer".into(),
            (Repair::Discard, _) => "discard the threat".into(),
            (Repair::Run(_), _) => "resolve threats that leave no choice".into(),
            (Repair::Guess(object), _) => {
                format!("try the object {}", self.task.objects.name(object))
            }
        }
    }

    fn alternative(&self, index: u32) -> String {
        let term = |term| self.term(self.plan.representative(term));
        match self.plan.store.get(ALTERNATIVES, index as usize) {
            Alternative::Unequal(a, b) => format!("(not (= {} {}))", term(a), term(b)),
            Alternative::Outside(a, _) => format!("({} is of another type)", term(a)),
            Alternative::Deny(frame, clause) => {
                self.conjunction(&self.plan.tables.schemas.clauses[clause.index()].negation, frame)
            }
        }
    }

    fn conjunction(&self, conjuncts: &[Conjunct], frame: VariableFrame) -> String {
        let shown = conjuncts.iter().filter(|conjunct| !matches!(conjunct, Conjunct::Exists(_)));
        let mut parts: Vec<_> = shown.map(|&conjunct| self.conjunct(conjunct, frame)).collect();
        if parts.len() == 1 { parts.remove(0) } else { list("and", parts) }
    }

    fn conjunct(&self, conjunct: Conjunct, frame: VariableFrame) -> String {
        let schemas = &self.plan.tables.schemas;
        match conjunct {
            Conjunct::Literal(id) => self.literal(&schemas.literals[id.index()], frame),
            Conjunct::Or(id) => list(
                "or",
                schemas.disjunctions[id.index()].iter().map(|d| self.conjunction(d, frame)),
            ),
            Conjunct::Equal(a, b) => self.atom("=", [a, b].into_iter(), frame),
            Conjunct::Unequal(a, b) => signed(false, self.atom("=", [a, b].into_iter(), frame)),
            Conjunct::Fact(id) => {
                let call = &schemas.fact_calls[id.index()];
                let name = &self.task.facts[call.fact.index()].name;
                signed(call.positive, self.atom(name, call.args.iter().copied(), frame))
            }
            Conjunct::NewObject(slot, _) => {
                self.atom("new-object", [slot.into()].into_iter(), frame)
            }
            Conjunct::Exists(_) | Conjunct::ForallCreated(_) => "(forall created objects)".into(),
            Conjunct::False => "(or)".into(),
        }
    }

    fn literal(&self, literal: &Literal, frame: VariableFrame) -> String {
        let name = self.task.predicates.name(literal.predicate);
        signed(literal.positive, self.atom(name, literal.args.iter().copied(), frame))
    }

    fn atom(&self, head: &str, args: impl Iterator<Item = Arg>, frame: VariableFrame) -> String {
        let arg = |arg: Arg| match arg.slot().map(|slot| frame.variable(slot)) {
            Some(variable) if !self.plan.is_introduced(variable) => self.term(variable),
            _ => self.term(self.plan.term(arg, frame)),
        };
        list(head, args.map(arg))
    }

    pub(super) fn term(&self, term: PlanTerm) -> String {
        if let Some(object) = self.plan.object(term) {
            return self.task.objects.name(object).to_owned();
        }
        let frames = self.plan.frames().take_while(|(frame, _)| frame.0 <= term.0);
        let (frame, _) = frames.last().expect("a variable has a frame");
        let (step, operator) = self.plan.owner(frame);
        let slot = Slot(term.0 - frame.0);
        let written =
            self.plan.tables.schemas.operators[operator.index()].slots[slot.index()].variable;
        let name = &self.task.operator(operator).variables[written.index()].name;
        step.place().map_or_else(|| name.clone(), |place| format!("{name}.{}", place + 1))
    }
}
