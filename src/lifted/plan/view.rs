//! What a caller's own rank or flaw strategy sees of a partial plan.

use super::describe::Described;
use super::flaw::{Flaw, ThreatKind};
use super::ids::{FlawId, StepId};
use super::refinement::Repair;
use super::view_parts::{ConditionView, LinkView, StepView};
use std::fmt;

/// A partial plan in the middle of a search.
#[derive(Clone, Copy)]
pub struct PlanView<'a>(Described<'a>);

/// What is wrong with a partial plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlawKind {
    /// A condition that no causal link supports yet.
    OpenCondition,
    /// A condition with a choice of disjuncts.
    Disjunction,
    /// A condition that a procedure answers.
    Fact,
    /// A threat that only an ordering or confrontation can resolve.
    DefiniteThreat,
    /// A threat that an inequality could resolve too.
    SeparableThreat,
    /// A threat that later constraints have already resolved.
    ExpiredThreat,
}

/// The ways to repair a flaw by kind, as far as unification and orderings tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ways {
    /// Effects of actions that a new step could establish an open condition by.
    pub new_steps: usize,
    /// The same if parameters had only their types and no smaller domains. ZLIFO counts these.
    pub new_steps_by_type: usize,
    /// Effects of the plan's own steps.
    pub existing_steps: usize,
    /// Starting atoms or, for a negative condition, 1 if the start may lack the atom.
    pub start: usize,
    /// Disjuncts, less those that are one equality or inequality which the bindings rule out.
    pub disjuncts: usize,
    /// Answers of a fact. For one that still waits, the values to try for an argument.
    pub answers: usize,
    /// Promotion and demotion of a threat.
    pub orderings: usize,
    /// 1 if a threat can be separated or confronted.
    pub confrontations: usize,
}

/// One flaw of a [`PlanView`]. It prints as a sentence.
#[derive(Clone, Copy)]
pub struct FlawView<'a> {
    plan: Described<'a>,
    id: FlawId,
    kind: FlawKind,
}

impl<'a> PlanView<'a> {
    pub(crate) fn new(plan: Described<'a>) -> Self {
        Self(plan)
    }

    /// The number of steps, S.
    pub fn steps(&self) -> usize {
        self.0.plan.size().steps as usize
    }

    /// The number of open conditions, OC. A disjunction counts as one.
    pub fn open_conditions(&self) -> usize {
        self.0.plan.size().open as usize
    }

    /// The number of threats on the agenda, UC.
    pub fn threats(&self) -> usize {
        self.0.plan.size().threats as usize
    }

    /// The number of causal links, CL.
    pub fn links(&self) -> usize {
        self.0.plan.size().links as usize
    }

    /// A step by its index, which counts from 0 in the order that steps were added.
    pub fn step(&self, index: usize) -> Option<StepView<'a>> {
        Some(StepView { plan: self.0, id: self.step_id(index)? })
    }

    fn step_id(&self, index: usize) -> Option<StepId> {
        (index < self.steps()).then(|| StepId(index as u32 + StepId::DUMMIES))
    }

    /// The causal links, oldest first.
    pub fn causal_links(&self) -> Vec<LinkView<'a>> {
        self.0.plan.links().map(|link| LinkView { plan: self.0, link }).collect()
    }

    /// Whether one step must come before another, directly or through others. `false` if either
    /// index is past the end.
    pub fn precedes(&self, earlier: usize, later: usize) -> bool {
        let steps = self.step_id(earlier).zip(self.step_id(later));
        steps.is_some_and(|(earlier, later)| self.0.plan.precedes(earlier, later))
    }

    /// The flaws that can be repaired now, newest first.
    pub fn flaws(&self) -> Vec<FlawView<'a>> {
        let plan = self.0.plan;
        let threats = plan.threats().map(|(id, _)| id);
        let mut ids: Vec<_> =
            threats.chain(plan.conditions().filter(|&id| !plan.is_waiting(id))).collect();
        if ids.is_empty() {
            ids.extend(plan.last_resort());
        }
        ids.sort_unstable_by_key(|&id| std::cmp::Reverse(id));
        ids.into_iter().map(|id| FlawView::new(self.0, id)).collect()
    }
}

impl<'a> FlawView<'a> {
    fn new(plan: Described<'a>, id: FlawId) -> Self {
        let kind = match plan.plan.flaw(id) {
            Flaw::Open(..) => FlawKind::OpenCondition,
            Flaw::Disjunction(..) | Flaw::Separation { .. } => FlawKind::Disjunction,
            Flaw::Fact(..) => FlawKind::Fact,
            Flaw::Threat(threat) => match plan.plan.threat_kind(threat) {
                ThreatKind::Definite => FlawKind::DefiniteThreat,
                ThreatKind::Separable => FlawKind::SeparableThreat,
                ThreatKind::Expired => FlawKind::ExpiredThreat,
            },
        };
        Self { plan, id, kind }
    }

    /// Which kind of flaw this is.
    pub fn kind(&self) -> FlawKind {
        self.kind
    }

    /// The number of ways to repair the flaw, as far as unification and orderings tell.
    pub fn repairs(&self) -> usize {
        let mut count = 0;
        self.plan
            .plan
            .refinements(self.id, |r| count += usize::from(r.repair() != Repair::Hopeless));
        count
    }

    /// The same by kind of repair.
    pub fn ways(&self) -> Ways {
        let (plan, mut ways) = (self.plan.plan, Ways::default());
        plan.refinements(self.id, |refinement| match refinement.repair() {
            Repair::NewStep(_) => ways.new_steps += 1,
            Repair::Reuse(..) => ways.existing_steps += 1,
            Repair::StartingAtom(_) | Repair::ClosedWorld => ways.start += 1,
            Repair::Answer(_) | Repair::Guess(_) => ways.answers += 1,
            Repair::Demote | Repair::Promote => ways.orderings += 1,
            Repair::Confront => ways.confrontations += 1,
            Repair::Disjunct(_) | Repair::Hopeless | Repair::Discard | Repair::Run(_) => {}
        });
        match plan.flaw(self.id) {
            Flaw::Open(frame, literal) => {
                let (need, achievers) =
                    (plan.need(frame, literal), &plan.tables.achievers[literal.index()]);
                let possible = achievers.possible_matches.iter();
                let matching = possible.filter(|&&it| plan.unifies_with_operator(need, it, false));
                ways.new_steps_by_type = achievers.sure_matches + matching.count();
            }
            flaw @ (Flaw::Disjunction(..) | Flaw::Separation { .. }) => {
                ways.disjuncts = plan.possible_disjuncts(flaw);
            }
            Flaw::Fact(..) | Flaw::Threat(_) => {}
        }
        ways
    }

    /// The open condition, the fact, or the condition of the threatened link. A disjunction has none.
    pub fn condition(&self) -> Option<ConditionView<'a>> {
        let plan = self.plan.plan;
        match plan.flaw(self.id) {
            Flaw::Open(frame, literal) => {
                Some(ConditionView::of_literal(self.plan, plan.need(frame, literal)))
            }
            Flaw::Fact(frame, call) => {
                let call = &plan.tables.schemas.fact_calls[call.index()];
                Some(ConditionView::of_fact(self.plan, call, frame))
            }
            _ => self.link().map(|link| link.condition()),
        }
    }

    /// The index of the step that needs the condition, or that is the threat. `None` for the goal,
    /// and for a disjunction that separation or confrontation brought.
    pub fn step(&self) -> Option<usize> {
        match self.plan.plan.flaw(self.id) {
            Flaw::Threat(threat) => threat.step.place(),
            _ => self.plan.plan.consumer(self.id)?.place(),
        }
    }

    /// The link that a threat may undo.
    pub fn link(&self) -> Option<LinkView<'a>> {
        let Flaw::Threat(threat) = self.plan.plan.flaw(self.id) else { return None };
        Some(LinkView { plan: self.plan, link: self.plan.plan.link(threat.link) })
    }

    /// How many refinements have been made since the one that brought the flaw.
    pub fn age(&self) -> usize {
        self.plan.plan.store.transactions_since(|before| before.flaws > self.id.0)
    }

    pub(crate) fn id(&self) -> FlawId {
        self.id
    }

    pub(crate) fn is_separable(&self) -> bool {
        self.kind == FlawKind::SeparableThreat
    }
}

impl fmt::Display for FlawView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.plan.flaw(self.id))
    }
}
