//! Steps and their ordering constraints, as a transitively closed bit matrix.
//!
//! The start is before every step without a bit to say so.

use super::columns::{LATER, STEPS, TOUCHING};
use super::ids::{StepId, VariableFrame};
use super::working_plan::{Fallible, WorkingPlan};
use crate::task::{OperatorId, PredicateId, ones};

/// Where one word of a step's row of the matrix is. Tiles of 64 by 64 steps are laid out in growing squares, so
/// no cell moves as a plan grows, and the first 64 steps are simply one word each.
#[inline]
fn cell(step: StepId, word: usize) -> usize {
    let band = step.index() / 64;
    if band | word == 0 {
        return step.index();
    }
    let tile = if band >= word { band * band + word } else { word * word + word + 1 + band };
    tile * 64 + step.index() % 64
}

/// One word of the set that holds only `step`.
#[inline]
fn step_word(step: StepId, word: usize) -> u64 {
    u64::from(step.index() / 64 == word) << (step.0 % 64)
}

impl WorkingPlan<'_> {
    /// Adds a step that comes before `consumer`. Its variables are not yet introduced.
    #[inline]
    pub(super) fn add_step(
        &mut self,
        operator: OperatorId,
        consumer: StepId,
    ) -> Fallible<(StepId, VariableFrame)> {
        let step = StepId(self.size.steps + StepId::DUMMIES);
        self.room.for_step(step)?;
        let frame = self.new_frame(step, operator)?;
        self.size.steps += 1;
        self.store.set(STEPS, step.index(), (operator.0, frame.0));
        self.add_successors(step, consumer);
        for &predicate in &self.tables.operators[operator.index()].touches {
            let cell = self.touching_cell(predicate, step.index() / 64);
            self.store.insert(TOUCHING, cell, 1 << (step.0 % 64));
        }
        Ok((step, frame))
    }

    /// Whether a real step or the goal must come before another step.
    #[inline]
    pub fn precedes(&self, a: StepId, b: StepId) -> bool {
        // Spelt out, the usual case is one load.
        if a.0 | b.0 < 64 {
            return self.store.get(LATER, a.index()) >> b.0 & 1 == 1;
        }
        std::hint::cold_path();
        self.store.get(LATER, cell(a, b.index() / 64)) >> (b.0 % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn may_precede(&self, a: StepId, b: StepId) -> bool {
        a != b && b != StepId::START && !self.precedes(b, a)
    }

    /// Whether a real step may fall strictly between two others.
    pub(super) fn may_fall_between(&self, step: StepId, first: StepId, last: StepId) -> bool {
        step != first && step != last && !self.precedes(step, first) && !self.precedes(last, step)
    }

    /// Orders one real step before another, which it must be allowed to precede, and updates the
    /// transitive closure: all that comes up to `a` gains all that comes from `b` on.
    #[inline(never)]
    pub(super) fn order(&mut self, a: StepId, b: StepId) {
        if self.precedes(a, b) {
            return;
        }
        if self.step_words() > 1 {
            return self.order_wide(a, b);
        }
        let (rows, gained) = (0..self.steps_with_dummies(), self.later(b, 0) | 1 << b.0);
        // A step that already precedes `b` has nothing to gain.
        let earlier = self.store.select(LATER, rows, |later| later >> a.0 & !(later >> b.0));
        ones(earlier | 1 << a.0).for_each(|row| self.store.insert(LATER, row, gained));
    }

    /// The same in a plan of more than 64 steps.
    #[inline(never)]
    fn order_wide(&mut self, a: StepId, b: StepId) {
        for word in 0..self.step_words() {
            let first = StepId(word as u32 * 64);
            let rows = (self.steps_with_dummies() - first.index()).min(64);
            let tile = cell(first, a.index() / 64);
            let earlier = self.store.select(LATER, tile..tile + rows, |later| later >> (a.0 % 64));
            for bit in ones(earlier | step_word(a, word)) {
                self.add_successors(StepId((word * 64 + bit) as u32), b);
            }
        }
    }

    /// Puts `next`, and all that follows it, after a step.
    #[inline]
    fn add_successors(&mut self, step: StepId, next: StepId) {
        if self.step_words() == 1 {
            return self.store.insert(LATER, step.index(), self.later(next, 0) | 1 << next.0);
        }
        for word in 0..self.step_words() {
            let later = self.later(next, word) | step_word(next, word);
            self.store.insert(LATER, cell(step, word), later);
        }
    }

    /// One word of the steps that must come after a step.
    #[inline]
    pub(super) fn later(&self, step: StepId, word: usize) -> u64 {
        self.store.get(LATER, cell(step, word))
    }

    #[inline]
    fn steps_with_dummies(&self) -> usize {
        (self.size.steps + StepId::DUMMIES) as usize
    }

    #[inline]
    pub(super) fn step_words(&self) -> usize {
        self.steps_with_dummies().div_ceil(64)
    }

    /// One word of the real steps that affect a predicate and may come before `consumer`.
    #[inline]
    pub(super) fn touching_before(
        &self,
        predicate: PredicateId,
        consumer: StepId,
        word: usize,
    ) -> u64 {
        let excluded = self.later(consumer, word) | step_word(consumer, word);
        self.store.get(TOUCHING, self.touching_cell(predicate, word)) & !excluded
    }

    #[inline]
    fn touching_cell(&self, predicate: PredicateId, word: usize) -> usize {
        word * self.tables.predicates + predicate.index()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_of_tiles_fills_its_cells_exactly_once() {
        let rows = (0..256).flat_map(|step| (0..4).map(move |word| cell(StepId(step), word)));
        let mut cells: Vec<_> = rows.collect();
        cells.sort_unstable();
        assert_eq!(cells, (0..1024).collect::<Vec<_>>());
    }
}
