//! A quick way to show that a task has many reachable states.

use crate::engine::Limit;
use crate::forward::cheapest::worker::Worker;
use crate::forward::space::{State, StateSpace};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// The walk gives up once it has made this many states for each that was new, and a few more.
const MOST_REPEATS: usize = 4;
const GRACE: usize = 30;

/// Whether the successors of a random walk are more than so many states. A walk seldom comes back,
/// so it tells that far sooner than a search in order of cost does. Only fingerprints are kept,
/// which can count too few but never too many.
pub(super) async fn has_more_states<S: StateSpace>(
    than: usize,
    worker: &mut Worker<'_, S>,
) -> Result<bool, Limit> {
    let (mut state, mut next) = (worker.space.start().clone(), State::new());
    let (mut seen, mut made, mut actions) = (FxHashSet::default(), 0, Vec::new());
    while made <= MOST_REPEATS * seen.len() + GRACE {
        actions.clear();
        worker.space.allow(super::LONGEST_EXPANSION);
        worker.space.applicable(&state, &mut actions)?;
        for &action in &actions {
            worker.generate(&state, action, &mut next)?;
            let length = next.as_slice().iter().rposition(|&word| word != 0).map_or(0, |it| it + 1);
            worker.spend(6 + length / 4)?;
            seen.insert(FxBuildHasher.hash_one(&next.as_slice()[..length]));
            if seen.len() > than {
                return Ok(true);
            }
        }
        made += actions.len().max(1);
        match worker.random.choice(&actions) {
            Some(&action) => worker.apply(action, &mut state)?,
            None => state.clone_from(worker.space.start()),
        }
        worker.pause().await;
    }
    Ok(false)
}
