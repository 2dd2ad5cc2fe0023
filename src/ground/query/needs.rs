//! Relevance before grounding: the predicates and operators that a plan could come to need.

use super::form::Query;
use super::operator::{QueryAxiom, QueryOperator};
use crate::ground::Lists;
use crate::task::PredicateId;

pub(super) struct Needs {
    /// By predicate: whether an atom of it could be needed false, and true.
    pub literals: Vec<[bool; 2]>,
    /// By operator: whether it can make a needed literal true.
    pub operators: Vec<bool>,
}

struct Regression<'a> {
    needs: Needs,
    operators: &'a [QueryOperator],
    /// By operator and effect: whether the effect's condition has been marked.
    is_marked: Vec<Vec<bool>>,
    waiting: Vec<(PredicateId, bool)>,
}

impl Needs {
    pub fn new(
        predicates: usize,
        (operators, axioms, goal): (&[QueryOperator], &[QueryAxiom], &Query),
    ) -> Self {
        let makers = operators.iter().enumerate().flat_map(|(operator, it)| {
            it.effects.iter().enumerate().flat_map(move |(effect, it)| {
                let literals = it.literals.iter();
                literals
                    .map(move |(atom, made)| (atom.predicate.index(), (operator, effect, *made)))
            })
        });
        let makers = Lists::grouped(predicates, makers);
        let rules = axioms.iter().enumerate().map(|(at, it)| (it.head.predicate.index(), at));
        let rules = Lists::grouped(predicates, rules);
        let needs = Self {
            literals: vec![[false; 2]; predicates],
            operators: vec![false; operators.len()],
        };
        let is_marked = operators.iter().map(|it| vec![false; it.effects.len()]).collect();
        let mut regression = Regression { needs, operators, is_marked, waiting: Vec::new() };
        regression.mark(goal, true);
        // Which updates matter is left to the relevance of the ground task.
        for (number, operator) in operators.iter().enumerate() {
            if operator.effects.iter().any(|effect| !effect.updates.is_empty()) {
                regression.keep(number);
            }
        }
        while let Some((predicate, positive)) = regression.waiting.pop() {
            for &(operator, effect, made) in makers.get(predicate) {
                if made == positive {
                    regression.keep(operator);
                }
                regression.mark_effect(operator, effect);
            }
            // Even where only the head's falsity is needed, the body must be followed.
            for &rule in rules.get(predicate) {
                regression.mark(&axioms[rule].body, true);
                regression.mark(&axioms[rule].body, positive);
            }
        }
        regression.needs
    }
}

impl Regression<'_> {
    fn mark(&mut self, query: &Query, positive: bool) {
        query.for_each_atom(positive, &mut |atom, positive| {
            let is_needed = &mut self.needs.literals[atom.predicate.index()][usize::from(positive)];
            if !std::mem::replace(is_needed, true) {
                self.waiting.push((atom.predicate, positive));
            }
        });
    }

    fn keep(&mut self, operator: usize) {
        if std::mem::replace(&mut self.needs.operators[operator], true) {
            return;
        }
        let QueryOperator { precondition, effects, .. } = &self.operators[operator];
        self.mark(precondition, true);
        for (number, effect) in effects.iter().enumerate() {
            let mut predicates = effect.literals.iter().map(|(atom, _)| atom.predicate.index());
            if effect.has_numbers()
                || predicates.any(|predicate| self.needs.literals[predicate] != [false; 2])
            {
                self.mark_effect(operator, number);
            }
        }
    }

    /// A plan may need an effect on a tested predicate to take place, or not to.
    fn mark_effect(&mut self, operator: usize, effect: usize) {
        if self.needs.operators[operator]
            && !std::mem::replace(&mut self.is_marked[operator][effect], true)
        {
            let condition = &self.operators[operator].effects[effect].condition;
            self.mark(condition, true);
            self.mark(condition, false);
        }
    }
}
