//! The action landmarks that LM-cut has found, each stored once. Most serve many states.

use crate::limits::{Budget, Stop};
use crate::search::{Arena, SliceId, Slices, WhenSpent};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Places in the cache of known landmarks. One that is lost from it is stored again.
const CACHED: usize = 1 << 14;

/// Every plan from some state has one of these actions, and this much of its cost is booked here.
#[derive(Clone, Copy)]
struct Cut {
    actions: SliceId,
    cost: u32,
}

pub(super) struct LandmarkPool {
    cuts: Arena<Cut>,
    actions: Slices<u32>,
    known: Vec<u32>,
}

impl LandmarkPool {
    pub fn new(budget: &Budget) -> Self {
        let (cuts, actions) = (Arena::new(budget, WhenSpent::Refuse), Slices::new(budget));
        Self { cuts, actions, known: vec![u32::MAX; CACHED] }
    }

    /// The actions, sorted, and the cost.
    #[inline]
    pub fn get(&self, landmark: u32) -> (&[u32], u32) {
        let Cut { actions, cost } = self.cuts[landmark];
        (self.actions.get(actions), cost)
    }

    pub fn intern(&mut self, actions: &[u32], cost: u32) -> Result<u32, Stop> {
        let place = FxBuildHasher.hash_one((actions, cost)) as usize % CACHED;
        if self.known[place] == u32::MAX || self.get(self.known[place]) != (actions, cost) {
            self.cuts.reserve(1)?;
            self.known[place] =
                self.cuts.push(Cut { actions: self.actions.push(&[actions])?, cost });
        }
        Ok(self.known[place])
    }
}
