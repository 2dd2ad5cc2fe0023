//! Runs of threats that leave no choice.
//!
//! UCPOP makes a plan for each threat that has expired, or that only one ordering can resolve, and
//! on some tasks those are most of all plans. The first plan of such a run can follow it to its end
//! at little cost. A search then counts and queues the others without going back to build them.

use super::flaw::ThreatKind;
use super::ids::FlawId;
use super::refinement::{ForcedRun, Refinement, Repair};
use super::threat_news::ThreatNews;
use super::working_plan::WorkingPlan;
use crate::limits::capacity;
use std::ops::ControlFlow::Continue;

impl Refinement {
    /// The children of the plan that this leads to, if that plan is inside a run: how many are dead,
    /// and the live one, if any, as a refinement of the same parent as this one.
    ///
    /// Each definite threat has one dead child, the hopeless confrontation.
    #[inline]
    pub fn children_in_run(self) -> Option<(u32, Option<Self>)> {
        let run = self.run()?;
        let Some((reached, resolution)) = run.threat_from(run.reached + 1) else {
            return run.is_doomed.then_some((1, None));
        };
        let next = Self::new(self.flaw(), Repair::Run(ForcedRun { reached, ..run }));
        Some((u32::from(resolution != Repair::Discard), Some(next)))
    }
}

/// What can be done about the topmost threat that is not separable.
enum TopThreat {
    Forced(FlawId, Repair),
    Doomed,
    FlawChoice,
    /// There is no such threat.
    Clear,
}

impl WorkingPlan<'_> {
    /// Extends the only resolution of the topmost threat to the run that it starts. Any other
    /// refinement stays as it is.
    #[inline(always)]
    pub fn with_run(&mut self, only: Refinement) -> Refinement {
        match only.is_ordering() {
            true => self.run_from(only),
            false => only,
        }
    }

    #[inline(never)]
    fn run_from(&mut self, only: Refinement) -> Refinement {
        let (first, resolutions) = (only.flaw(), ForcedRun::code(only.repair()).unwrap_or(0));
        let mut run = ForcedRun { resolutions, reached: 0, is_doomed: false, is_clear: false };
        let mut top = TopThreat::Forced(first, only.repair());
        let mut within =
            first.0.saturating_sub(capacity("forced run", ForcedRun::PLACES) - 1)..first.0 + 1;
        self.store.begin(self.size);
        while let TopThreat::Forced(id, resolution) = top
            && within.contains(&id.0)
        {
            run.resolutions |= ForcedRun::code(resolution).unwrap_or(0) << (2 * (first.0 - id.0));
            within.end = id.0;
            self.resolve_by_ordering(id, resolution);
            top = self.top_threat();
        }
        self.undo();
        run.is_doomed = matches!(top, TopThreat::Doomed);
        run.is_clear = matches!(top, TopThreat::Clear);
        Refinement::new(first, Repair::Run(run))
    }

    /// Resolves the threats of a run as far as it has been reached.
    pub(super) fn follow(&mut self, first: FlawId, run: ForcedRun) {
        let mut from = 0;
        while let Some((place, resolution)) = run.threat_from(from).filter(|it| it.0 <= run.reached)
        {
            self.resolve_by_ordering(FlawId(first.0 - place), resolution);
            self.size.skipped += u32::from(place > 0);
            from = place + 1;
        }
        if run.is_clear && run.threat_from(from).is_none() {
            // All threats that are left are known to be separable, and need no unifying again.
            self.news = ThreatNews::above(0, false);
        }
    }

    #[inline(always)]
    fn top_threat(&self) -> TopThreat {
        let Some((id, kind)) = self.top_nonseparable_threat() else { return TopThreat::Clear };
        if kind == ThreatKind::Expired {
            return TopThreat::Forced(id, Repair::Discard);
        }
        let mut top = TopThreat::Doomed;
        _ = self.resolutions(self.threat(id), kind, |resolution| {
            top = match (&top, resolution) {
                (_, Repair::Hopeless) => TopThreat::Doomed,
                (TopThreat::Doomed, Repair::Demote | Repair::Promote) => {
                    TopThreat::Forced(id, resolution)
                }
                _ => TopThreat::FlawChoice,
            };
            Continue(())
        });
        top
    }
}
