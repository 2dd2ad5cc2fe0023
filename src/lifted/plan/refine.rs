//! Listing the children of a plan, and becoming one of them.

use super::effect_table::Growth;
use super::flaw::{Flaw, ThreatKind};
use super::ids::FlawId;
use super::refinement::{Refinement, Repair};
use super::threat_news::ThreatNews;
use super::working_plan::{Fallible, PlanSize, WorkingPlan, require};
use crate::search::NodeFailure;
use std::ops::ControlFlow::{self, Continue};

/// What is known of a child without building it.
pub(crate) enum Preview {
    Dead,
    /// How its size differs if it lives, in all that ranks count.
    Size(SizeChange),
    /// The same, but for the threats that it will bring.
    SizeButThreats(SizeChange),
    Unknown,
}

/// What a refinement adds to a plan's size.
#[derive(Clone, Copy, Default)]
pub(crate) struct SizeChange {
    pub steps: i32,
    pub links: i32,
    pub open: i32,
    pub facts: i32,
    pub threats: i32,
}

impl SizeChange {
    #[inline]
    pub fn added_to(self, size: PlanSize) -> PlanSize {
        PlanSize {
            steps: size.steps.wrapping_add_signed(self.steps),
            links: size.links.wrapping_add_signed(self.links),
            open: size.open.wrapping_add_signed(self.open),
            facts: size.facts.wrapping_add_signed(self.facts),
            threats: size.threats.wrapping_add_signed(self.threats),
            ..size
        }
    }
}

impl WorkingPlan<'_> {
    /// Visits the refinements that repair a flaw, in the order that children are made.
    pub fn refinements(&self, id: FlawId, mut visit: impl FnMut(Refinement)) {
        self.visit_refinements(id, &mut visit);
    }

    /// One copy of the code serves every such caller.
    #[inline(never)]
    fn visit_refinements(&self, id: FlawId, visit: &mut dyn FnMut(Refinement)) {
        _ = self.repairs(id, None, |repair| {
            visit(Refinement::new(id, repair));
            Continue(())
        });
    }

    /// The same for a caller in a hurry, who may stop early and may know how a threat stands.
    #[inline(always)]
    pub fn repairs(
        &self,
        id: FlawId,
        kind: Option<ThreatKind>,
        mut visit: impl FnMut(Repair) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if let Some((frame, literal)) = self.open_condition(id) {
            return self.establishers(self.need(frame, literal), visit);
        }
        if self.is_threat(id) {
            let threat = self.threat(id);
            return self.resolutions(
                threat,
                kind.unwrap_or_else(|| self.threat_kind(threat)),
                visit,
            );
        }
        self.compound_repairs(id, &mut visit)
    }

    #[inline(never)]
    pub(super) fn compound_repairs(
        &self,
        id: FlawId,
        visit: &mut dyn FnMut(Repair) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self.flaw(id) {
            Flaw::Fact(frame, call) => self.fact_repairs(frame, call, visit),
            disjunction => {
                (0..self.disjuncts(disjunction)).map(Repair::Disjunct).try_for_each(visit)
            }
        }
    }

    /// Whether ways to establish a condition are dropped for a threat that they force.
    #[inline]
    pub fn looks_for_forced_threats(&self) -> bool {
        self.tables.pruning.forced_threats
    }

    /// `false` if a child is known to be a dead end: it is inconsistent or, if forced threats are
    /// looked for, has one. A child that there is no room to build may yet be viable.
    pub fn is_viable(&mut self, refinement: Refinement) -> bool {
        let looks = self.looks_for_forced_threats() && self.is_establishment(refinement);
        let parent = self.size;
        self.store.begin(parent);
        let mut outcome = self.repair(refinement);
        // Threats alone make no plan inconsistent.
        if looks && outcome.is_ok() {
            outcome = self.detect_threats(parent).and_then(|()| require(!self.is_doomed()));
        }
        self.undo();
        outcome != Err(NodeFailure::DeadEnd)
    }

    #[inline]
    pub fn is_establishment(&self, refinement: Refinement) -> bool {
        matches!(self.flaw(refinement.flaw()), Flaw::Open(..))
    }

    #[inline(always)]
    pub fn preview(&self, id: FlawId, repair: Repair) -> Preview {
        let (steps, Growth { open, facts }) = match repair {
            Repair::Hopeless => return Preview::Dead,
            Repair::Demote | Repair::Promote | Repair::Discard => {
                let threats = -i32::from(!self.is_by_producer(self.threat(id)));
                return Preview::Size(SizeChange { threats, ..SizeChange::default() });
            }
            _ if self.tables.pruning.static_tables => return Preview::Unknown,
            Repair::StartingAtom(_) => (0, Growth::default()),
            Repair::Reuse(_, effect) if !self.tables.effects[effect.index()].is_conditional => {
                (0, Growth::default())
            }
            Repair::NewStep(effect) => match self.tables.effects[effect.index()].growth {
                Some(growth) => (1, growth),
                None => return Preview::Unknown,
            },
            _ => return Preview::Unknown,
        };
        let (open, facts) = (open as i32 - 1, facts as i32);
        Preview::SizeButThreats(SizeChange { steps, links: 1, open, facts, threats: 0 })
    }

    /// Becomes the child, or fails and stays as it is.
    #[inline(never)]
    pub fn refine(&mut self, refinement: Refinement) -> Fallible {
        self.refine_observed(refinement, || ())
    }

    /// The same, and tells a profiler when threat detection begins.
    #[inline(always)]
    pub fn refine_observed(
        &mut self,
        refinement: Refinement,
        before_threats: impl FnOnce(),
    ) -> Fallible {
        let parent = self.size;
        self.store.begin(parent);
        let outcome = self.repair(refinement).and_then(|()| {
            before_threats();
            self.detect_threats(parent)
        });
        if outcome.is_err() {
            self.undo();
        }
        outcome
    }

    #[inline(never)]
    fn repair(&mut self, refinement: Refinement) -> Fallible {
        let id = refinement.flaw();
        // A condition is repaired when every threat is separable. A threat brings its own news.
        self.news = ThreatNews::above(0, false);
        match refinement.repair() {
            Repair::NewStep(effect) => self.establish_by_new_step(id, effect)?,
            Repair::Reuse(step, effect) => self.establish_by_reuse(id, step, effect)?,
            Repair::StartingAtom(row) => self.establish_by_starting_atom(id, row)?,
            Repair::ClosedWorld => self.establish_by_closed_world(id)?,
            Repair::Disjunct(index) => self.choose_disjunct(id, index)?,
            Repair::Answer(index) => self.take_answer(id, index)?,
            Repair::Guess(object) => self.guess(id, object)?,
            Repair::Hopeless => return Err(NodeFailure::DeadEnd),
            Repair::Confront => self.confront(id)?,
            Repair::Run(run) => self.follow(id, run),
            resolution => self.resolve_by_ordering(id, resolution),
        }
        self.propagate_tables()
    }
}
