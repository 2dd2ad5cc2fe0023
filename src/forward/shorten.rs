//! Action elimination in any state space.

use super::space::{State, StateSpace};
use crate::ground::{ActionId, Simulator, eliminate_actions};

/// Drops the steps without which no more than so many goals are left open, until `work` is done.
pub(super) fn without_needless_steps(
    actions: &[ActionId],
    goals_left: u32,
    work: u64,
    space: &mut impl StateSpace,
) -> Vec<ActionId> {
    let (start, until) = (space.start().clone(), space.effort_so_far() + work);
    let mut replay = Replay { space, added: Vec::new(), goals_left, until };
    eliminate_actions(actions, start, &mut replay).into_iter().map(|place| actions[place]).collect()
}

/// Runs plans for action elimination, until its work is done.
struct Replay<'a, S> {
    space: &'a mut S,
    added: Vec<u32>,
    goals_left: u32,
    until: u64,
}

impl<S: StateSpace> Simulator for Replay<'_, S> {
    fn try_apply(&mut self, action: ActionId, state: &mut State) -> Option<bool> {
        let is_applicable = self.space.is_applicable(action, state).ok()?;
        if is_applicable {
            self.added.clear();
            self.space.apply(action, state, &mut self.added).ok()?;
        }
        Some(is_applicable)
    }

    fn is_goal(&mut self, state: &State) -> Option<bool> {
        (self.space.effort_so_far() < self.until)
            .then_some(self.space.goals_left(state).ok()? <= self.goals_left)
    }
}
