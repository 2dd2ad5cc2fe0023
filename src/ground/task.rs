//! The task without variables.
//!
//! Negation is compiled away: "p is false" is a literal of its own, which the deleters of p add.
//! Conjunctions, adds and deletes are sorted. A disjunction mentions only those before it.

use super::action::Actions;
use super::atoms::{AtomId, Atoms};
use super::axioms::GroundAxiom;
use super::numbers::{GroundNumbers, Pending};
use super::{Action, ActionId, ConditionId, GroundAxioms, ListSlice, Lists};
use crate::task::{GroundAtom, ObjectId, PredicateId};
use fixedbitset::FixedBitSet;

#[derive(Debug)]
pub(crate) struct GroundTask {
    pub(super) actions: Actions,
    pub(super) axioms: GroundAxioms,
    pub numbers: GroundNumbers,
    /// The literals that hold at the start, derived ones included, and then the fluents' values.
    pub start: FixedBitSet,
    /// `None` if the goal is out of reach even when deletes are ignored.
    pub goal: Option<Box<[ConditionId]>>,
    /// For each literal, its negation, if any condition asks for that.
    pub opposites: Vec<Option<ConditionId>>,
    pub has_conditional_deletes: bool,
    /// The disjuncts of all disjunctions, and the number of the first of each.
    pub(super) disjuncts: Lists<ConditionId>,
    pub(super) first_disjuncts: Vec<u32>,
    /// What each literal stands for.
    pub(super) literals: Vec<(AtomId, bool)>,
    pub(super) atoms: Atoms,
}

impl GroundTask {
    #[inline]
    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    pub fn condition_count(&self) -> usize {
        self.literals.len() + self.first_disjuncts.len() - 1
    }

    #[inline]
    pub fn is_literal(&self, condition: ConditionId) -> bool {
        condition.index() < self.literals.len()
    }

    /// The literals among some conditions.
    #[inline]
    pub fn literals_of(&self, conditions: &[ConditionId]) -> impl Iterator<Item = ConditionId> {
        conditions.iter().copied().filter(|&condition| self.is_literal(condition))
    }

    /// The literals of a state, without the bits of the values that may follow them.
    #[inline]
    pub fn literals_in(&self, state: &FixedBitSet) -> impl Iterator<Item = usize> {
        state.ones().take_while(|&literal| literal < self.literals.len())
    }

    #[inline]
    pub fn disjuncts(&self, disjunction: ConditionId) -> ListSlice<'_, ConditionId> {
        let bounds = &self.first_disjuncts[disjunction.index() - self.literals.len()..];
        self.disjuncts.slice(bounds[0] as usize..bounds[1] as usize)
    }

    #[inline]
    pub fn action(&self, action: ActionId) -> Action<'_> {
        self.actions.get(action.index())
    }

    #[inline]
    pub fn action_count(&self) -> usize {
        self.actions.len()
    }

    /// In the order of their ids.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = Action<'_>> + Clone {
        (0..self.actions.len()).map(|action| self.actions.get(action))
    }

    pub fn axioms(&self) -> &GroundAxioms {
        &self.axioms
    }

    /// Whether a literal says that its atom is true.
    #[inline]
    pub fn is_positive(&self, literal: ConditionId) -> bool {
        self.literals[literal.index()].1
    }

    /// A literal's atom, and whether it says that the atom is true.
    pub fn meaning(&self, literal: ConditionId) -> (GroundAtom, bool) {
        let (atom, positive) = self.literals[literal.index()];
        let (predicate, args) = self.atoms.spell(atom);
        (GroundAtom { predicate, args: args.to_vec() }, positive)
    }

    /// A literal's predicate and arguments.
    pub fn atom(&self, literal: ConditionId) -> (PredicateId, &[ObjectId]) {
        self.atoms.spell(self.literals[literal.index()].0)
    }

    /// The truth of an atom that no action changes, of a predicate that some condition tests.
    pub fn constant(&self, atom: &GroundAtom) -> Option<bool> {
        self.atoms.find(atom.predicate, atom.args.iter().copied()).err()
    }

    pub fn holds(&self, conditions: &[ConditionId], state: &FixedBitSet) -> bool {
        conditions.iter().all(|&condition| match self.is_literal(condition) {
            true => state.contains(condition.index()),
            false => self.disjuncts(condition).iter().any(|disjunct| self.holds(disjunct, state)),
        })
    }

    /// Turns a state into the one that follows an action.
    pub fn apply(&self, action: ActionId, state: &mut FixedBitSet) {
        let action = self.action(action);
        let firing = action.effects.iter().filter(|effect| self.holds(effect.condition, state));
        let firing: Vec<_> = firing.collect();
        for &literal in action.deletes.iter().chain(firing.iter().flat_map(|e| &e.delete)) {
            state.remove(literal.index());
        }
        let adds = action.adds.iter().chain(firing.iter().flat_map(|e| &e.add));
        adds.clone().for_each(|literal| state.insert(literal.index()));
        if !self.numbers.is_empty() {
            let mut added = adds.map(|literal| literal.0).collect();
            self.numbers.update(state, (&mut added, 0), &mut Pending::default());
        }
        self.derive(state);
    }

    pub(super) fn initialize_numbers(&mut self) {
        let mut start = std::mem::take(&mut self.start);
        if !self.numbers.is_empty() {
            self.numbers.initialize(&mut start);
        }
        self.derive(&mut start);
        self.start = start;
    }

    /// Brings a state's derived literals up to date. It is plain, and too slow for a search.
    fn derive(&self, state: &mut FixedBitSet) {
        for stratum in self.axioms.strata() {
            let axioms = stratum.axioms.clone().map(|number| self.axioms.get(number));
            axioms.clone().for_each(|axiom| state.remove(axiom.head.index()));
            let mut goes_on = true;
            while std::mem::take(&mut goes_on) {
                for GroundAxiom { head, condition, .. } in axioms.clone() {
                    if !state.contains(head.index()) && self.holds(condition, state) {
                        state.insert(head.index());
                        goes_on = stratum.is_recursive;
                    }
                }
            }
            for head in axioms.map(|axiom| axiom.head.index()) {
                if let Some(opposite) = self.opposites[head] {
                    state.set(opposite.index(), !state.contains(head));
                }
            }
        }
    }
}
