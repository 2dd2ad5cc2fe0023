//! Novelty where there are numbers: 0 if a state has a literal, or a value of a fluent, that no state
//! as near to the goal has had, and otherwise 1 (after Katz, Lipovetzky, Moshkovich and Tuisov, 2017).

use super::{Estimate, Evaluation, Heuristic};
use crate::forward::ground::GroundStates;
use crate::limits::Stop;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Features share the places of a table of this size. One that is pushed out only seems new again.
const PLACES: usize = 1 << 15;

pub(in crate::forward) struct ValueNovelty {
    /// The place of the heuristic that says how near a state is.
    key: usize,
    /// A feature's hash, and the lowest value of a state that has had it.
    best: Vec<(u32, u32)>,
}

impl ValueNovelty {
    pub fn new(key: usize, space: &GroundStates) -> Result<Self, Stop> {
        Ok(Self { key, best: space.scratch(PLACES, (0, 0))? })
    }
}

impl Heuristic<GroundStates<'_>> for ValueNovelty {
    fn evaluate(&mut self, space: &mut GroundStates, it: Evaluation) -> Result<Estimate, Stop> {
        let (numbers, value) = (&space.task.ground.numbers, it.earlier_values[self.key]);
        let values = numbers.values(it.state);
        let fluents =
            (0..numbers.fluent_count()).map(|it| (it + 1, values.get(it.into()).to_bits()));
        let mut is_novel = false;
        for (name, bits) in fluents.chain(it.added.iter().map(|&literal| (0, u64::from(literal)))) {
            // A small whole number has all its information in the high bits of its float.
            let hash = FxBuildHasher.hash_one((name, bits ^ bits >> 32));
            // The hash has only as many bits as a `usize`.
            let check = (hash >> (usize::BITS - 32)) as u32;
            let place = &mut self.best[hash as usize % PLACES];
            if place.0 != check || value < place.1 {
                (*place, is_novel) = ((check, value), true);
            }
        }
        space.effort.spend(4 + numbers.fluent_count() + it.added.len())?;
        Ok(Estimate::Value(u32::from(!is_novel)))
    }

    fn measures_progress(&self) -> bool {
        false
    }
}
