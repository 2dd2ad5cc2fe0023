//! What the latest refinement shows about a plan's threats, so that few need a second look.
//!
//! This serves strategies that always take the topmost threat that is not separable. Under those,
//! every threat above the flaw that was repaired was separable in the parent.

use super::ids::FlawId;
use super::refinement::{Refinement, Repair};
use super::working_plan::WorkingPlan;

/// It lasts only until the plan moves on.
#[derive(Clone, Copy)]
pub(super) struct ThreatNews {
    /// The topmost definite threat among the new ones.
    pub definite: Option<FlawId>,
    /// The other threats from this flaw on are separable, or are no flaws.
    pub separable_from: u32,
    /// So are those from this flaw on, unless an ordering has resolved them.
    pub unbound_from: u32,
    quiet: Option<QuietRepair>,
}

impl ThreatNews {
    pub const NONE: Self =
        Self { definite: None, separable_from: u32::MAX, unbound_from: u32::MAX, quiet: None };

    /// After a refinement that has bound nothing yet, in a plan whose threats from `first` on were
    /// separable. One that `orders` steps may have resolved any of them.
    #[inline(always)]
    pub fn above(first: u32, orders: bool) -> Self {
        let separable_from = if orders { u32::MAX } else { first };
        Self { definite: None, separable_from, unbound_from: first, quiet: None }
    }
}

/// A refinement that took no child away from any other flaw, so that the parent's repair costs are
/// lower bounds in the plan that it led to.
#[derive(Clone, Copy)]
pub(crate) struct QuietRepair {
    pub flaw: FlawId,
    /// The flaws from this one on are new.
    pub first_new: FlawId,
}

impl WorkingPlan<'_> {
    /// Notes whether the refinement that has just been made was quiet: it bound no variable that the
    /// parent had, ordered none of its steps, and gave none of them a condition.
    #[inline]
    pub fn note_if_quiet(&mut self, refinement: Refinement, first_new: FlawId) {
        let is_quiet = self.news.unbound_from != u32::MAX
            && !self.tables.pruning.is_any()
            // A created object brings conditions for older steps.
            && self.task.placeholders.is_empty()
            && matches!(
                refinement.repair(),
                Repair::NewStep(_) | Repair::StartingAtom(_) | Repair::ClosedWorld | Repair::Discard
            );
        self.news.quiet = is_quiet.then_some(QuietRepair { flaw: refinement.flaw(), first_new });
    }

    #[inline]
    pub fn quiet_repair(&self) -> Option<QuietRepair> {
        self.news.quiet
    }
}
