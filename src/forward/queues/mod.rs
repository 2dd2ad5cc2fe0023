//! Which state is expanded next. A new kind of queue is a file here, and a line in a strategy.

mod alternation;
mod buckets;
mod greedy;
mod softmin;

pub(super) use alternation::Alternation;
pub(super) use buckets::{Bucket, Buckets};
pub(super) use greedy::Greedy;
pub(super) use softmin::SoftminType;

use super::registry::StateId;
use crate::limits::Stop;

pub(super) trait Queue: Send {
    /// `values` are those of the strategy's heuristics, in order.
    fn push(&mut self, state: StateId, values: &[u32], depth: u32) -> Result<(), Stop>;

    /// The state to try an action of. It stays in the queue.
    fn peek(&mut self) -> Option<StateId>;

    /// Removes the state that [`Self::peek`] gave last.
    fn pop(&mut self);
}
