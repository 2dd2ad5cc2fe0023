//! The state space of a ground task.

use super::ForwardTask;
use super::axioms::AxiomEvaluator;
use super::factored_graph::FactoredGraph;
use super::successors::SuccessorIndex;
use super::task::get_or_make;
use crate::engine::{Answer, Proof};
use crate::forward::numeric::SubgoalGraph;
use crate::forward::registry::StateId;
use crate::forward::space::{Effort, State, StateSpace, Trajectory};
use crate::forward::temporal::Scheduler;
use crate::ground::numbers::Pending;
use crate::ground::{ActionId, ConditionId};
use crate::limits::{Budget, Stop};
use crate::task::GroundAtom;
use std::ops::ControlFlow;

/// About what a step of an answer takes, with its objects.
const BYTES_A_STEP: usize = 96;

pub(crate) struct GroundStates<'a> {
    pub(in crate::forward) task: &'a ForwardTask,
    pub(in crate::forward) effort: Effort,
    /// Set where the schedule of each path is kept.
    pub(in crate::forward) scheduler: Option<Box<Scheduler<'a>>>,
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
            scheduler: None,
            updates: Pending::default(),
            firing: Vec::new(),
        }
    }

    fn successors(&mut self) -> Result<&'a SuccessorIndex, Stop> {
        get_or_make(&self.task.successors, || {
            SuccessorIndex::new(&self.task.ground, &mut self.effort)
        })
    }

    pub(in crate::forward) fn subgoal_graph(&mut self) -> Result<&'a SubgoalGraph, Stop> {
        get_or_make(&self.task.subgoal_graph, || {
            SubgoalGraph::new(&self.task.ground, &mut self.effort)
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

    fn open_goals(&self, state: &State) -> Option<Vec<(GroundAtom, bool)>> {
        let open = self.task.goal_literals.difference(state);
        let atoms = open.filter(|&it| self.task.ground.numbers.literal(it.into()).is_none());
        Some(atoms.map(|literal| self.task.ground.meaning(literal.into())).collect())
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

    fn is_repeatable(&self, action: ActionId) -> bool {
        let (numbers, action) = (&self.task.ground.numbers, self.task.ground.action(action));
        let shifts = |&literal: &ConditionId| {
            numbers.as_update(literal).is_some_and(|it| it.assignment.is_additive())
        };
        action.adds.iter().any(shifts)
            && !action.deletes.iter().any(|it| action.precondition.contains(it))
    }

    fn answer(&mut self, actions: &[ActionId]) -> Result<Option<Answer>, Stop> {
        self.effort.budget().room_for(BYTES_A_STEP * actions.len())?;
        let answer = match &self.task.temporal {
            Some(temporal) => self.answer_in_time(temporal, actions)?,
            None => Some(Answer::Sequence(actions.iter().map(|&it| self.task.step(it)).collect())),
        };
        if answer.as_ref().is_some_and(Answer::has_plan) {
            self.task.first_plan.get_or_init(|| actions.to_vec());
        }
        Ok(answer)
    }

    fn conclusion(&self, states: u64) -> Answer {
        match &self.task.temporal {
            Some(temporal) => self.conclusion_in_time(temporal, states),
            None => Answer::Proof(Proof::StateSpaceExhausted(states)),
        }
    }

    #[inline]
    fn admit(
        &mut self,
        parent: Option<(StateId, &State)>,
        path: &mut Trajectory,
    ) -> Result<bool, Stop> {
        if self.scheduler.is_none() { Ok(true) } else { self.schedule_path(parent, path) }
    }

    #[inline]
    fn is_better_than(&self, known: StateId) -> bool {
        self.scheduler.as_ref().is_some_and(|it| it.is_earlier_than(known))
    }

    #[inline]
    fn note_stored(&mut self) -> Result<(), Stop> {
        self.scheduler.as_mut().map_or(Ok(()), |it| it.store())
    }

    fn widen(&mut self) -> bool {
        self.scheduler.as_mut().is_some_and(|it| it.allow_more_copies())
    }

    fn forget_states(&mut self) {
        self.scheduler.iter_mut().for_each(|it| it.forget(self.effort.budget()));
    }

    #[inline]
    fn effort(&mut self) -> &mut Effort {
        &mut self.effort
    }

    fn effort_so_far(&self) -> u64 {
        self.effort.work()
    }
}
