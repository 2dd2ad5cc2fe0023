//! Drops a state if another has been seen that differs only in having more of some resources.
//!
//! A *resource* is a fluent that every comparison wants to be high, or every one low, and that no
//! update reads. Whatever works with less of it works with more.

use super::{Estimate, Evaluation, Heuristic};
use crate::forward::ground::GroundStates;
use crate::forward::space::State;
use crate::ground::numbers::{FluentId, NumericLiteral};
use crate::limits::Stop;
use crate::task::Assignment;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// So many states that differ only in their resources are kept to compare with.
const MOST_RIVALS: usize = 24;

/// The table is emptied when it has taken this much memory, or a sixteenth of the limit.
const MOST_BYTES: u64 = 128 << 20;

pub(in crate::forward) struct Dominance {
    /// Each with 1 if more is better, and -1 if less is.
    resources: Vec<(FluentId, f64)>,
    /// The bits of a state that are not those of resources or of comparisons.
    mask: State,
    rest: State,
    own: Vec<f64>,
    /// By a hash of those bits: the resources of each state that none has dominated, end to end.
    rivals: FxHashMap<u64, Vec<f64>>,
    bytes: usize,
}

impl Dominance {
    pub fn new(space: &mut GroundStates) -> Result<Self, Stop> {
        let (ground, numbers) = (&space.task.ground, &space.task.ground.numbers);
        let mut is_wanted = vec![[false; 2]; numbers.fluent_count()];
        let mut mask = State::with_capacity(ground.start.len());
        mask.insert_range(..);
        for (literal, meaning) in numbers.literals() {
            space.effort.spend(40)?;
            mask.remove(literal.index());
            match meaning {
                NumericLiteral::Comparison(comparison) => {
                    for trend in numbers.wanted_trends(comparison) {
                        is_wanted[trend.fluent.index()][usize::from(trend.is_up)] = true;
                    }
                }
                NumericLiteral::Update(update) => {
                    numbers
                        .expressions
                        .for_each_fluent(update.value, &mut |it| is_wanted[it.index()] = [true; 2]);
                    if matches!(update.assignment, Assignment::ScaleUp | Assignment::ScaleDown) {
                        is_wanted[update.fluent.index()] = [true; 2];
                    }
                }
            }
        }
        let wanted = is_wanted.iter().enumerate().filter(|(_, [down, up])| down != up);
        let resources: Vec<_> =
            wanted.map(|(it, &[_, up])| (it.into(), if up { 1.0 } else { -1.0 })).collect();
        resources.iter().for_each(|&(fluent, _)| numbers.set_value(&mut mask, fluent, 0.0));
        let (rest, own, rivals, bytes) = Default::default();
        Ok(Self { resources, mask, rest, own, rivals, bytes })
    }
}

impl Heuristic<GroundStates<'_>> for Dominance {
    fn evaluate(&mut self, space: &mut GroundStates, it: Evaluation) -> Result<Estimate, Stop> {
        if self.resources.is_empty() {
            return Ok(Estimate::Value(0));
        }
        let limit = space.effort.budget().memory_limit();
        if self.bytes as u64 > limit.map_or(MOST_BYTES, |limit| MOST_BYTES.min(limit / 16)) {
            (self.rivals, self.bytes) = Default::default();
        }
        let (values, width) = (space.task.ground.numbers.values(it.state), self.resources.len());
        self.own.clear();
        self.own.extend(self.resources.iter().map(|&(fluent, sign)| sign * values.get(fluent)));
        self.rest.clone_from(it.state);
        self.rest.intersect_with(&self.mask);
        let rivals = self.rivals.entry(FxBuildHasher.hash_one(self.rest.as_slice())).or_default();
        space.effort.spend(25 + self.rest.as_slice().len() + width + rivals.len() / 6)?;
        let covers =
            |more: &[f64], less: &[f64]| more.iter().zip(less).all(|(more, less)| more >= less);
        if rivals.chunks(width).any(|rival| covers(rival, &self.own)) {
            return Ok(Estimate::Expendable(1));
        }
        let room = rivals.capacity();
        let beaten = rivals.chunks(width).position(|rival| covers(&self.own, rival));
        let place = beaten.or((rivals.len() == MOST_RIVALS * width).then_some(0));
        place.into_iter().for_each(|place| _ = rivals.drain(place * width..(place + 1) * width));
        rivals.extend_from_slice(&self.own);
        self.bytes += 8 * (rivals.capacity() - room) + if room == 0 { 80 } else { 0 };
        Ok(Estimate::Value(0))
    }

    fn measures_progress(&self) -> bool {
        false
    }
}
