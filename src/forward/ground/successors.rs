//! Finding the applicable actions without looking at the others.
//!
//! Each action is listed under the literal of its precondition that is least likely to hold, so a
//! state need only look under its own literals.

use crate::forward::space::{Effort, State};
use crate::ground::{ActionId, ConditionId, GroundTask, Lists};
use crate::limits::Stop;
use crate::task::ones;
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

pub(super) struct SuccessorIndex {
    /// By literal.
    candidates: Lists<WatchedAction>,
    /// The literals that have any.
    watched: State,
    /// The actions whose preconditions have no literal.
    unwatched: Vec<ActionId>,
}

#[derive(Clone, Copy, Default)]
struct WatchedAction {
    action: ActionId,
    /// Its second rarest literal. Testing that rules most actions out before they are fetched.
    guard: ConditionId,
}

impl SuccessorIndex {
    pub fn new(task: &GroundTask, effort: &mut Effort) -> Result<Self, Stop> {
        effort.budget().room_for(24 * task.action_count() + 24 * task.literal_count())?;
        let chances = chances(task, effort)?;
        let (mut listed, mut unwatched) = (Vec::with_capacity(task.action_count()), Vec::new());
        for (number, action) in task.actions().enumerate() {
            effort.spend(6 + action.precondition.len())?;
            let rarest = |other: Option<ConditionId>| {
                let literals =
                    task.literals_of(action.precondition).filter(|&it| Some(it) != other);
                literals.min_by_key(|literal| chances[literal.index()])
            };
            match rarest(None) {
                Some(first) => {
                    let guard = rarest(Some(first)).unwrap_or(first);
                    listed.push((first, WatchedAction { action: number.into(), guard }));
                }
                None => unwatched.push(number.into()),
            }
        }
        let listed = listed.iter().map(|&(literal, candidate)| (literal.index(), candidate));
        let mut watched = State::with_capacity(task.literal_count());
        watched.extend(listed.clone().map(|(literal, _)| literal));
        Ok(Self { candidates: Lists::grouped(task.literal_count(), listed), watched, unwatched })
    }

    /// Visits the applicable actions, and returns the work that this took.
    #[inline]
    pub fn for_each_applicable(
        &self,
        task: &GroundTask,
        state: &State,
        mut visit: impl FnMut(ActionId) -> ControlFlow<()>,
    ) -> usize {
        let (mut listed, mut tested) = (state.as_slice().len(), 0);
        let mut test = |action: ActionId| {
            tested += 1;
            match task.holds(task.action(action).precondition, state) {
                true => visit(action),
                false => ControlFlow::Continue(()),
            }
        };
        let words = state.as_slice().iter().zip(self.watched.as_slice());
        let mut literals = words.enumerate().flat_map(|(index, (holding, watched))| {
            ones((holding & watched) as u64).map(move |bit| index * usize::BITS as usize + bit)
        });
        if self.unwatched.iter().copied().try_for_each(&mut test).is_continue() {
            _ = literals.try_for_each(|literal| {
                let candidates = self.candidates.get(literal);
                listed += 4 + candidates.len();
                let mut guarded = candidates.iter().filter(|it| state.contains(it.guard.index()));
                guarded.try_for_each(|it| test(it.action))
            });
        }
        listed / 2 + 5 * tested
    }
}

/// For each literal, a guess at how often it holds: the share of the literals of its predicate and
/// sign that hold at the start, in millionths.
fn chances(task: &GroundTask, effort: &mut Effort) -> Result<Vec<u32>, Stop> {
    let mut counts = FxHashMap::<_, (u64, u64)>::default();
    let mut kinds = Vec::with_capacity(task.literal_count());
    for literal in 0..task.literal_count() {
        effort.spend(15)?;
        let (atom, positive) = task.meaning(literal.into());
        let (holding, all) = counts.entry((atom.predicate, positive)).or_insert((1, 1));
        (*holding, *all) = (*holding + u64::from(task.start.contains(literal)), *all + 1);
        kinds.push((atom.predicate, positive));
    }
    Ok(kinds.iter().map(|kind| (counts[kind].0 * 1_000_000 / counts[kind].1) as u32).collect())
}
