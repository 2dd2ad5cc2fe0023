//! What a search notes of the goals as it goes, in case it ends without a plan.

use super::space::{State, StateSpace};
use crate::engine::Approach;

#[derive(Default)]
pub(super) struct GoalRecord {
    /// The fewest goals that a state has left open, and the first such state.
    fewest_left: Option<u32>,
    nearest: State,
    /// The literals that have held in some state.
    ever: State,
}

impl GoalRecord {
    /// `added` are the literals that became true on the way from a state that was noted before.
    #[inline]
    pub fn note(&mut self, state: &State, added: &[u32], goals_left: u32) {
        added.iter().for_each(|&literal| self.ever.grow_and_insert(literal as usize));
        if self.fewest_left.is_none_or(|fewest| goals_left < fewest) {
            if self.fewest_left.replace(goals_left).is_none() {
                self.ever.union_with(state);
            }
            self.nearest.clone_from(state);
        }
    }

    pub fn approach(&self, space: &impl StateSpace) -> Option<Approach> {
        let (goals_left, open) = (self.fewest_left?, space.open_goals(&self.nearest)?);
        let mut never = space.open_goals(&self.ever)?;
        never.retain(|&(_, positive)| positive);
        Some(Approach { goals_left, open, never })
    }
}
