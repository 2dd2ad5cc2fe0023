//! How far the goal's comparisons are from holding, in all, and 1 for each other open goal: the
//! Manhattan distance of Chen and Thiébaux (2024).

use super::{Estimate, Evaluation, Heuristic};
use crate::forward::ground::GroundStates;
use crate::limits::Stop;

/// A value counts in such parts of 1.
const PARTS: f64 = 16.0;

pub(in crate::forward) struct GoalDistance;

impl Heuristic<GroundStates<'_>> for GoalDistance {
    fn evaluate(&mut self, space: &mut GroundStates, it: Evaluation) -> Result<Estimate, Stop> {
        let (graph, task) = (space.subgoal_graph()?, space.task);
        let distance: f64 =
            task.goals().iter().map(|&goal| graph.distance(goal, &task.ground, it.state)).sum();
        space.effort.spend(3 * task.goals().len())?;
        Ok(Estimate::Value((PARTS * distance).ceil() as u32))
    }
}
