//! How far a search came before its limit, from what it recorded.

use super::allowance::Allowance;
use super::goals::{as_literal, conjuncts, goal_text};
use super::report::NearestState;
use crate::engine::Approach;
use crate::limits::Budget;
use crate::task::Task;
use rustc_hash::FxHashSet;

/// This is done after the time is up, so it may take only a few milliseconds.
const WORK: u64 = 1_000_000;

pub(in crate::planner) fn nearest_state(task: &Task, approach: &Approach) -> Option<NearestState> {
    let goals = &conjuncts(task, &Allowance::new(&Budget::default(), WORK)).ok()?;
    let [open, never] = [&approach.open, &approach.never].map(FxHashSet::from_iter);
    let mut nearest = NearestState::default();
    let (mut unnamed, mut open_goals) = (Vec::new(), FxHashSet::default());
    for goal in goals {
        let text = goal_text(task, goal);
        match as_literal(goal) {
            Some(literal) if open.contains(&literal) => {
                nearest.never.extend(never.contains(&literal).then(|| text.clone()));
                nearest.resisted.push(text);
                open_goals.insert(literal);
            }
            Some((atom, _)) if !task.axioms.is_derived(atom.predicate) => {
                nearest.reached.push(text)
            }
            _ => unnamed.push(text),
        }
    }
    match (approach.goals_left as usize).saturating_sub(open_goals.len()) {
        0 => nearest.reached.append(&mut unnamed),
        others if others >= unnamed.len() => nearest.resisted.append(&mut unnamed),
        others => (nearest.unknown, nearest.unknown_open) = (unnamed, others),
    }
    Some(nearest)
}
