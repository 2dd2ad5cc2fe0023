//! The state space of a ground task.

use super::ForwardTask;
use super::axioms::AxiomEvaluator;
use super::factored_graph::FactoredGraph;
use super::successors::SuccessorIndex;
use super::task::get_or_make;
use crate::forward::space::{Effort, State, StateSpace};
use crate::ground::numbers::Pending;
use crate::ground::{ActionId, ConditionId};
use crate::limits::{Budget, Stop};
use crate::solution::CompleteStep;
use std::ops::ControlFlow;

pub(crate) struct GroundStates<'a> {
    pub(in crate::forward) task: &'a ForwardTask,
    pub(in crate::forward) effort: Effort,
    axioms: AxiomEvaluator,
    updates: Pending,
    /// What the conditional effects of the action at hand add and delete.
    firing: Vec<(Option<ConditionId>, Option<ConditionId>)>,
}

impl<'a> GroundStates<'a> {
    pub(in crate::forward) fn new(task: &'a ForwardTask, budget: &Budget) -> Self {
        Self {
            task,
            effort: Effort::new(budget),
            axioms: AxiomEvaluator::default(),
            updates: Pending::default(),
            firing: Vec::new(),
        }
    }

    fn successors(&mut self) -> Result<&'a SuccessorIndex, Stop> {
        get_or_make(&self.task.successors, || {
            SuccessorIndex::new(&self.task.ground, &mut self.effort)
        })
    }

    /// `None` if factoring gains too little, or if there is no memory for it.
    pub(super) fn factored(&mut self) -> Result<Option<&'a FactoredGraph>, Stop> {
        let factor = || match FactoredGraph::new(&self.task.graph, &mut self.effort) {
            Err(Stop::Memory) => Ok(None),
            factored => factored,
        };
        get_or_make(&self.task.factored, factor).map(Option::as_ref)
    }

    /// A vector for a heuristic to work in, if there is memory for it.
    pub(in crate::forward) fn scratch<T: Clone>(
        &self,
        len: usize,
        value: T,
    ) -> Result<Vec<T>, Stop> {
        let mut vec = Vec::new();
        self.effort.budget().reserve(&mut vec, len)?;
        vec.resize(len, value);
        Ok(vec)
    }
}

impl StateSpace for GroundStates<'_> {
    fn start(&self) -> &State {
        &self.task.ground.start
    }

    #[inline]
    fn goals_left(&mut self, state: &State) -> Result<u32, Stop> {
        self.effort.spend(2 + state.as_slice().len() / 2)?;
        Ok(self.task.goals_left(state))
    }

    fn applicable(&mut self, state: &State, actions: &mut Vec<ActionId>) -> Result<(), Stop> {
        let work = self.successors()?.for_each_applicable(&self.task.ground, state, |action| {
            actions.push(action);
            ControlFlow::Continue(())
        });
        self.effort.spend(work)
    }

    fn only_action(&mut self, state: &State) -> Result<Option<ActionId>, Stop> {
        let mut only = None;
        let work = self.successors()?.for_each_applicable(&self.task.ground, state, |action| {
            only = only.xor(Some(action));
            if only.is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        self.effort.spend(work).map(|()| only)
    }

    #[inline]
    fn is_applicable(&mut self, action: ActionId, state: &State) -> Result<bool, Stop> {
        let precondition = self.task.ground.action(action).precondition;
        self.effort.spend(2 + precondition.len() / 2)?;
        Ok(self.task.ground.holds(precondition, state))
    }

    #[inline]
    fn apply(
        &mut self,
        action: ActionId,
        state: &mut State,
        added: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        let ground = &self.task.ground;
        let (action, first) = (ground.action(action), added.len());
        self.firing.clear();
        let firing = action.effects.iter().filter(|effect| ground.holds(effect.condition, state));
        self.firing.extend(firing.map(|effect| (effect.add, effect.delete)));
        for literal in action.deletes.iter().chain(self.firing.iter().flat_map(|(_, it)| it)) {
            state.remove(literal.index());
        }
        for literal in action.adds.iter().chain(self.firing.iter().flat_map(|(it, _)| it)) {
            if !state.put(literal.index()) {
                added.push(literal.0);
            }
        }
        if !ground.numbers.is_empty() {
            self.effort.spend(ground.numbers.update(state, (added, first), &mut self.updates))?;
        }
        let derivation = self.axioms.derive(ground, &self.task.axioms, state, added);
        self.effort.spend(
            4 + action.adds.len() + action.deletes.len() + 3 * action.effects.len() + derivation,
        )
    }

    fn step(&self, action: ActionId) -> CompleteStep {
        let action = self.task.ground.action(action);
        CompleteStep { operator: action.operator, args: action.args.to_vec() }
    }

    #[inline]
    fn effort(&mut self) -> &mut Effort {
        &mut self.effort
    }

    fn effort_so_far(&self) -> u64 {
        self.effort.work()
    }
}
