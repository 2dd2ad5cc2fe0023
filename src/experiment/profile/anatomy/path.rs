//! The path from the first plan to the solution, and what was wasted beside it.

use super::top::{ROOT, Replay, TreeTop};
use crate::experiment::profile::run::Unprofiled;
use crate::lifted::Lifted;
use crate::lifted::plan::Refinement;
use serde::Serialize;
use std::cmp::Reverse;

/// One refinement on the path. The first is that of the first plan.
#[derive(Serialize)]
pub(super) struct PathTurn {
    pub flaw: String,
    /// The right one.
    pub repair: String,
    /// The plans generated here and below, but for the right child and those below it.
    pub wasted: u64,
    /// The other live children, the most wasteful first.
    pub wrong_turns: Vec<WrongTurn>,
}

#[derive(Serialize)]
pub(super) struct WrongTurn {
    pub repair: String,
    /// The child and all below it.
    pub plans: u64,
}

/// As far as the top of the tree holds the path. That is all of it, unless memory ran short at
/// another point in the second search than in the first, and it found another plan.
pub(super) fn turns(
    lifted: &Lifted,
    top: &TreeTop,
    path: &[Refinement],
) -> Result<Vec<PathTurn>, Unprofiled> {
    let (mut plan, mut node, mut turns) = (Replay::new(lifted)?, ROOT, Vec::new());
    for &edge in path {
        let Some(right) = top.child(node, edge) else { break };
        let wrong_turn = |child| {
            let repair = plan.repair(top.node(child).edge?);
            (child != right).then(|| WrongTurn { repair, plans: top.plans_by(node, child) })
        };
        let mut wrong_turns = Vec::from_iter(top.children(node).filter_map(wrong_turn));
        wrong_turns.sort_by_key(|turn| Reverse(turn.plans));
        let wasted = top.node(node).below - top.node(right).below - 1;
        turns.push(PathTurn {
            flaw: plan.flaw(edge),
            repair: plan.repair(edge),
            wasted,
            wrong_turns,
        });
        plan.descend(edge)?;
        node = right;
    }
    Ok(turns)
}
