//! Searches that prove how cheap a plan can be. None of them ever forgets a state: when memory is
//! spent it retires, and the bound stays where it was.

mod astar;
mod census;
mod landmark_pool;
mod lm_cut;
mod stubborn;
mod uniform_cost;

pub(super) use astar::astar;
pub(super) use uniform_cost::blind;
pub(crate) use uniform_cost::exhaustive_member;

/// A search cannot pause within a state, so it gives up on one that takes more work than this.
const LONGEST_EXPANSION: u64 = 30_000_000;
