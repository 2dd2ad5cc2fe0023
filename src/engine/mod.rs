//! What all engines are: something that searches in turns, and answers after each.

mod answer;
mod approach;
mod best_plan;
mod board;
mod objective;
mod preparation;
mod stats;
mod tree_search;

pub use answer::FoundBy;
pub(crate) use answer::{Answer, Limit, NoSearch, Proof, Retirement};
pub(crate) use approach::Approach;
pub(crate) use best_plan::{BestPlan, PlanListener};
pub(crate) use board::Board;
pub(crate) use objective::Objective;
pub(crate) use preparation::{Preparation, Prepared};
pub use stats::Stats;
pub(crate) use tree_search::{CountsWork, search_until};

/// A member of the portfolio.
///
/// Turns are measured in units of work: a count that follows running time, at a few nanoseconds a
/// unit, and is the same on every machine. So with one thread, the same input gives the same plan.
pub(crate) trait Engine: Send {
    /// Goes on until [`Self::work`] has reached `until`, or as soon after that as it can pause.
    /// Only an engine that has answered [`Answer::Paused`] gets another turn, or one that improves
    /// plans and has answered with a plan.
    fn take_turn(&mut self, until: u64) -> Result<Answer, Limit>;

    /// The work done so far.
    fn work(&self) -> u64;

    /// A count that rises whenever the engine comes nearer to a plan than it has ever been.
    fn progress(&self) -> u64 {
        0
    }

    /// How near it has come to the goal, if it keeps a record of that.
    fn approach(&self) -> Option<Approach> {
        None
    }
}
