//! The repair cost of a flaw: how many consistent children it has (Joslin and Pollack, 1994).

use crate::lifted::plan::{FlawId, Forecaster, Refinement, Repair, ThreatKind, WorkingPlan};

#[derive(Default)]
pub(super) struct RepairCosts {
    /// Whether every child is built to be counted, as in the paper.
    pub builds_children: bool,
    pub plans_built: u64,
    forecaster: Forecaster,
    refinements: Vec<Refinement>,
}

impl RepairCosts {
    /// The cost that was remembered, or else the present one, counted no further than `enough`.
    #[inline]
    pub fn of(
        &mut self,
        plan: &mut WorkingPlan,
        id: FlawId,
        kind: Option<ThreatKind>,
        enough: usize,
    ) -> usize {
        // A note is one more than the cost, so that zero means that there is none.
        match plan.note(id).checked_sub(1) {
            Some(cost) => cost as usize,
            None => self.count(plan, id, kind, enough),
        }
    }

    /// Builds only the children that are in doubt, and only if the others are not enough.
    #[inline(never)]
    fn count(
        &mut self,
        plan: &mut WorkingPlan,
        id: FlawId,
        kind: Option<ThreatKind>,
        enough: usize,
    ) -> usize {
        if self.builds_children {
            return self.viable_refinements(plan, id, enough).len();
        }
        if plan.tick().is_err() {
            return 0;
        }
        self.refinements.clear();
        let mut living =
            self.forecaster.count_living(plan, id, kind, enough, &mut self.refinements);
        if living < enough && !self.refinements.is_empty() {
            living += self.keep_viable(plan, enough - living).len();
        }
        living
    }

    pub fn remember(&mut self, plan: &mut WorkingPlan, id: FlawId, kind: Option<ThreatKind>) {
        let cost = self.count(plan, id, kind, usize::MAX);
        plan.set_note(id, cost as u32 + 1);
    }

    /// Builds a flaw's children until `enough` have turned out consistent, and returns those.
    pub fn viable_refinements(
        &mut self,
        plan: &mut WorkingPlan,
        id: FlawId,
        enough: usize,
    ) -> &[Refinement] {
        self.refinements.clear();
        if plan.tick().is_ok() {
            plan.refinements(id, |refinement| self.refinements.push(refinement));
        }
        self.keep_viable(plan, enough)
    }

    #[inline(never)]
    fn keep_viable(&mut self, plan: &mut WorkingPlan, enough: usize) -> &[Refinement] {
        let mut viable = 0;
        self.refinements.retain(|&refinement| {
            if viable == enough || refinement.repair() == Repair::Hopeless || plan.tick().is_err() {
                return false;
            }
            self.plans_built += 1;
            let lives = plan.is_viable(refinement);
            viable += usize::from(lives);
            lives
        });
        &self.refinements
    }
}
