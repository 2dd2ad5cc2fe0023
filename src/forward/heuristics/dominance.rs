//! Drops a state if another has been seen that differs only in having more of some resources.
//!
//! A *resource* is a fluent that comparisons want to be high, or want to be low. A few may want the
//! opposite, as one does that lets a tank be filled only when it is not full, so this is a guess.

use super::{Estimate, Evaluation, Heuristic};
use crate::forward::ground::GroundStates;
use crate::forward::space::{Effort, State};
use crate::ground::GroundTask;
use crate::ground::numbers::{FluentId, NumericLiteral};
use crate::limits::Stop;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// So many states that differ only in their resources are kept to compare with.
const MOST_RIVALS: usize = 24;

/// The table is emptied when it has taken this much memory, or a sixteenth of the limit.
const MOST_BYTES: u64 = 128 << 20;

pub(in crate::forward) struct Dominance {
    resources: Vec<(FluentId, f64)>,
    /// The bits of a state that are not those of resources or of comparisons.
    mask: State,
    rest: State,
    own: Vec<f64>,
    /// By a hash of those bits: the resources of each state that none has dominated, end to end.
    rivals: FxHashMap<u64, Vec<f64>>,
    bytes: usize,
}

/// Comparisons that want a resource the other way may be in one in so many of its conditions.
const RARELY: u64 = 8;

/// Each with 1 if more is better, and -1 if less is.
fn resources(ground: &GroundTask, effort: &mut Effort) -> Result<Vec<(FluentId, f64)>, Stop> {
    let numbers = &ground.numbers;
    let (mut uses, mut wants) =
        (vec![1; ground.literal_count()], vec![[0, 0]; numbers.fluent_count()]);
    for action in ground.actions() {
        effort.spend(2 + action.precondition.len())?;
        ground.literals_of(action.precondition).for_each(|literal| uses[literal.index()] += 1);
    }
    let mut is_operand = vec![false; numbers.fluent_count()];
    for (literal, meaning) in numbers.literals() {
        effort.spend(40)?;
        match meaning {
            NumericLiteral::Comparison(comparison) => {
                for trend in numbers.wanted_trends(comparison) {
                    wants[trend.fluent.index()][usize::from(trend.is_up)] += uses[literal.index()];
                }
            }
            NumericLiteral::Update(update) => {
                numbers.expressions.for_each_fluent(update.value, &mut |it| {
                    is_operand[it.index()] |= it != update.fluent
                });
            }
        }
    }
    let wants = wants.into_iter().enumerate().filter(|&(fluent, _)| !is_operand[fluent]);
    let clear = wants.filter(|&(_, [down, up])| RARELY * down.min(up) < down.max(up));
    Ok(clear
        .map(|(fluent, [down, up])| (fluent.into(), if up > down { 1.0 } else { -1.0 }))
        .collect())
}

impl Dominance {
    pub fn new(space: &mut GroundStates) -> Result<Self, Stop> {
        let (ground, numbers) = (&space.task.ground, &space.task.ground.numbers);
        let mut mask = State::with_capacity(ground.start.len());
        mask.insert_range(..);
        numbers.literals().for_each(|(literal, _)| mask.remove(literal.index()));
        let resources = resources(ground, &mut space.effort)?;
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
