//! What a state is worth. A new heuristic is a file here, and a line in a strategy.

mod dominance;
mod ff;
mod goal_count;
mod goal_distance;
mod landmark_count;
mod next_goal;
mod novelty;
mod subgoal_count;
mod subgoaling;
mod value_novelty;

pub(super) use dominance::Dominance;
pub(super) use ff::Ff;
pub(super) use goal_count::GoalCount;
pub(super) use goal_distance::GoalDistance;
pub(super) use landmark_count::LandmarkCount;
pub(super) use next_goal::NextGoal;
pub(super) use novelty::Novelty;
pub(super) use subgoal_count::{SubgoalCount, Subgoals};
pub(super) use subgoaling::Subgoaling;
pub(super) use value_novelty::ValueNovelty;

use super::space::{State, Trajectory};
use crate::ground::ActionId;
use crate::limits::Stop;

/// A state that is new and not a goal, and what is known of the way to it.
pub(super) struct Evaluation<'a> {
    pub state: &'a State,
    /// The literals that became true since its parent. Some may be false again.
    pub added: &'a [u32],
    pub goals_left: u32,
    /// From the heuristics that come before this one in the strategy.
    pub earlier_values: &'a [u32],
    /// What this heuristic noted of the parent. `None` for the starting state.
    pub parent_notes: Option<&'a [usize]>,
    /// To be filled in, and stored with the state.
    pub notes: &'a mut [usize],
    /// To be added to: applicable actions that are worth trying first.
    pub preferred: &'a mut Vec<ActionId>,
}

pub(super) enum Estimate {
    /// Lower is better.
    Value(u32),
    /// It is proved that no plan goes through the state.
    DeadEnd,
    /// A value so poor that the state need not be kept. A search that drops one proves nothing.
    Expendable(u32),
}

pub(super) trait Heuristic<S>: Send {
    fn evaluate(&mut self, space: &mut S, evaluation: Evaluation) -> Result<Estimate, Stop>;

    /// How many words it stores with each state.
    fn note_words(&self) -> usize {
        0
    }

    /// Whether a value below all before it means that the goal is nearer.
    fn measures_progress(&self) -> bool {
        true
    }

    /// Extends a path that begins at the state that was evaluated last, as far as it knows a way.
    fn look_ahead(&mut self, _: &mut S, _: &mut Trajectory) -> Result<(), Stop> {
        Ok(())
    }
}
