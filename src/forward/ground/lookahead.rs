//! Following a relaxed plan for as long as it really applies (Vidal, 2004). Where it mostly does,
//! one evaluation buys many steps.

use super::relaxed_graph::{Achiever, NO_ACTION};
use super::{GroundStates, RelaxedPlan};
use crate::forward::space::{State, Trajectory};
use crate::ground::{ActionId, ConditionId};
use crate::limits::Stop;

/// Takes every step of the plan that can be taken, cheapest first. When none can, another action
/// stands in for one of them. The plan is used up.
pub(in crate::forward) fn follow(
    plan: &mut RelaxedPlan,
    space: &mut GroundStates,
    path: &mut Trajectory,
) -> Result<(), Stop> {
    let subgoals = &mut plan.subgoals;
    subgoals.sort_by_key(|it| it.cost);
    loop {
        let (steps, mut kept) = (path.steps.len(), 0);
        space.effort.spend(4 * subgoals.len())?;
        for place in 0..subgoals.len() {
            let subgoal = subgoals[place];
            let is_literal = space.task.ground.is_literal(ConditionId(subgoal.literal));
            if is_literal && path.state.contains(subgoal.literal as usize) {
                continue;
            } else if works(subgoal.achiever, space, &path.state) {
                path.take(subgoal.achiever.action, space)?;
            } else {
                subgoals[kept] = subgoal;
                kept += 1;
            }
        }
        subgoals.truncate(kept);
        if path.steps.len() == steps {
            let literals = subgoals.iter().map(|it| it.literal);
            let Some((place, action)) = stand_in(literals, space, &path.state)? else {
                return Ok(());
            };
            subgoals.remove(place);
            path.take(action, space)?;
        }
    }
}

/// An action that gives one of some literals at once, and the place of the first such literal.
fn stand_in(
    literals: impl Iterator<Item = u32>,
    space: &mut GroundStates,
    state: &State,
) -> Result<Option<(usize, ActionId)>, Stop> {
    for (place, literal) in literals.enumerate() {
        let achievers = space.task.graph.achievers.get(literal as usize);
        space.effort.spend(1 + achievers.len())?;
        if let Some(achiever) = achievers.iter().find(|&&it| works(it, space, state)) {
            return Ok(Some((place, achiever.action)));
        }
    }
    Ok(None)
}

/// Whether the action can be applied, and the literals that its effect depends on hold.
#[inline]
fn works(Achiever { rule, action }: Achiever, space: &GroundStates, state: &State) -> bool {
    let (ground, needs) = (&space.task.ground, space.task.graph.rules.needs.get(rule as usize));
    needs
        .iter()
        .all(|&need| need as usize >= ground.literal_count() || state.contains(need as usize))
        && action != NO_ACTION
        && ground.holds(ground.action(action).precondition, state)
}
