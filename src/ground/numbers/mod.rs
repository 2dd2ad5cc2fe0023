//! The numbers of a ground task.
//!
//! Comparisons and updates are literals, numbered after those of real atoms. A comparison's literal
//! is in a state just when it holds there, so conditions need nothing new. An update's literal is
//! added by each effect that makes the update, and never stays in a state: [`GroundNumbers::update`]
//! takes it out and carries it out. The fluents' values follow a state's literals, 64 bits each.

mod expression;
mod linear;
mod trend;

pub(crate) use expression::{
    ExpressionId, Expressions, FluentId, FluentKey, Operation, bind, starting_value, written_value,
};
pub(crate) use linear::Linear;
pub(crate) use trend::Sign;

use super::{ConditionId, Lists};
use crate::task::{Assignment, Comparator};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// The words of a state that one value takes.
const VALUE_WORDS: usize = (u64::BITS / usize::BITS) as usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GroundComparison {
    pub comparator: Comparator,
    /// A negated comparison holds where both sides have values and the comparator does not.
    pub positive: bool,
    pub left: ExpressionId,
    pub right: ExpressionId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GroundUpdate {
    pub assignment: Assignment,
    pub fluent: FluentId,
    pub value: ExpressionId,
    /// How many updates of the same fluent come before it in its action.
    pub rank: u32,
}

/// What a literal that is not an atom's stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NumericLiteral {
    Comparison(GroundComparison),
    Update(GroundUpdate),
}

/// Only fluents that an action changes and a condition depends on are here. An action whose
/// precondition holds reads no undefined value.
#[derive(Debug, Default)]
pub(crate) struct GroundNumbers {
    pub expressions: Expressions,
    pub(super) fluents: FxHashMap<FluentKey, FluentId>,
    /// By fluent.
    pub start: Vec<f64>,
    pub(super) first_literal: usize,
    pub(super) literals: Vec<NumericLiteral>,
    /// By fluent: the comparisons that read it.
    pub(super) readers: Lists<ConditionId>,
}

/// The fluents' values in one state.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a>(&'a [usize]);

impl Values<'_> {
    #[inline]
    pub fn get(self, fluent: FluentId) -> f64 {
        let words = self.0[fluent.index() * VALUE_WORDS..][..VALUE_WORDS].iter();
        f64::from_bits(words.rfold(0, |bits, &word| bits << 32 | word as u64))
    }
}

/// Room for [`GroundNumbers::update`] to work in.
#[derive(Default)]
pub(crate) struct Pending(Vec<(GroundUpdate, f64)>);

impl GroundNumbers {
    pub fn fluent_count(&self) -> usize {
        self.start.len()
    }

    /// Whether the task is as good as one without numbers.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.literals.is_empty()
    }

    pub fn fluent(&self, key: &FluentKey) -> Option<FluentId> {
        self.fluents.get(key).copied()
    }

    #[inline]
    pub fn literal(&self, literal: ConditionId) -> Option<NumericLiteral> {
        self.literals.get(literal.index().wrapping_sub(self.first_literal)).copied()
    }

    #[inline]
    pub fn as_update(&self, literal: ConditionId) -> Option<GroundUpdate> {
        match self.literal(literal)? {
            NumericLiteral::Update(update) => Some(update),
            NumericLiteral::Comparison(_) => None,
        }
    }

    pub fn literals(&self) -> impl Iterator<Item = (ConditionId, NumericLiteral)> + Clone {
        (self.first_literal..).map(ConditionId::from).zip(self.literals.iter().copied())
    }

    pub fn comparisons(&self) -> impl Iterator<Item = (ConditionId, GroundComparison)> + Clone {
        self.literals().filter_map(|(literal, meaning)| match meaning {
            NumericLiteral::Comparison(comparison) => Some((literal, comparison)),
            NumericLiteral::Update(_) => None,
        })
    }

    /// The bit of a state at which the values begin.
    #[inline]
    fn first_value_bit(&self) -> usize {
        (self.first_literal + self.literals.len()).next_multiple_of(64)
    }

    /// The bits of a state, with its values.
    pub fn state_bits(&self) -> usize {
        self.first_value_bit() + 64 * self.start.len()
    }

    #[inline]
    pub fn values<'a>(&self, state: &'a FixedBitSet) -> Values<'a> {
        let words = state.as_slice().get(self.first_value_bit() / usize::BITS as usize..);
        Values(words.unwrap_or_default())
    }

    #[inline]
    pub fn set_value(&self, state: &mut FixedBitSet, fluent: FluentId, value: f64) {
        let first = self.first_value_bit() / usize::BITS as usize + fluent.index() * VALUE_WORDS;
        for (place, word) in state.as_mut_slice()[first..][..VALUE_WORDS].iter_mut().enumerate() {
            *word = (value.to_bits() >> (32 * place)) as usize;
        }
    }

    #[inline]
    pub fn holds(&self, comparison: GroundComparison, fluent: &impl Fn(FluentId) -> f64) -> bool {
        let GroundComparison { comparator, positive, left, right } = comparison;
        let [left, right] = [left, right].map(|side| self.expressions.value(side, fluent));
        comparator.holds(left, right) == positive && !left.is_nan() && !right.is_nan()
    }

    /// Gives the starting state its values and its comparisons.
    pub(super) fn initialize(&self, state: &mut FixedBitSet) {
        state.grow(self.state_bits());
        for (fluent, &value) in self.start.iter().enumerate() {
            self.set_value(state, fluent.into(), value);
        }
        for (literal, comparison) in self.comparisons() {
            state.set(literal.index(), self.holds(comparison, &|it| self.start[it.index()]));
        }
    }

    /// Carries out the updates among the literals that a step has added, from `added[first]` on.
    /// Comparisons that become true join those literals. Returns the work that it took.
    pub fn update(
        &self,
        state: &mut FixedBitSet,
        (added, first): (&mut Vec<u32>, usize),
        Pending(pending): &mut Pending,
    ) -> usize {
        pending.clear();
        for &literal in &added[first..] {
            if let Some(update) = self.as_update(ConditionId(literal)) {
                state.remove(literal as usize);
                let values = self.values(state);
                pending.push((update, self.expressions.value(update.value, &|it| values.get(it))));
            }
        }
        pending.sort_unstable_by_key(|(update, _)| update.rank);
        for &(GroundUpdate { assignment, fluent, .. }, value) in &*pending {
            let new = assignment.apply(Some(self.values(state).get(fluent)), value);
            self.set_value(state, fluent, new.unwrap_or(f64::NAN));
        }
        let mut work = 8 * pending.len();
        for (update, _) in &*pending {
            let readers = self.readers.get(update.fluent);
            work += 2 * readers.len();
            for &literal in readers {
                let Some(NumericLiteral::Comparison(comparison)) = self.literal(literal) else {
                    unreachable!("only comparisons are readers")
                };
                let values = self.values(state);
                if !self.holds(comparison, &|it| values.get(it)) {
                    state.remove(literal.index());
                } else if !state.put(literal.index()) {
                    added.push(literal.0);
                }
            }
        }
        work
    }
}
