//! A ground task made ready for forward search.

use super::axioms::AxiomIndex;
use super::factored_graph::FactoredGraph;
use super::landmarks::Landmarks;
use super::relaxed_graph::RelaxedGraph;
use super::successors::SuccessorIndex;
use crate::engine::{NoSearch, Preparation, Proof};
use crate::forward::numeric::SubgoalGraph;
use crate::forward::space::{Effort, State};
use crate::forward::temporal::TemporalTask;
use crate::ground::{ActionId, ConditionId, GroundTask};
use crate::limits::{Budget, Stop, WorkMeter};
use crate::solution::CompleteStep;
use crate::task::ones;
use std::sync::{Arc, OnceLock};

pub(crate) struct ForwardTask {
    pub(in crate::forward) ground: Arc<GroundTask>,
    goals: Box<[ConditionId]>,
    pub(super) goal_literals: State,
    goal_disjunctions: Vec<ConditionId>,
    /// What novelty leaves out: negative literals whose atoms are in the state too, and the bits of
    /// values.
    pub(in crate::forward) redundant: State,
    pub(super) axioms: AxiomIndex,
    pub(super) graph: RelaxedGraph,
    /// Set if the ground task is a translation of one with time.
    pub(in crate::forward) temporal: Option<TemporalTask>,
    /// The actions of the first plan that a search has found in it.
    pub(in crate::forward) first_plan: OnceLock<Vec<ActionId>>,
    // Many searches end before they need these.
    pub(super) successors: OnceLock<SuccessorIndex>,
    pub(super) factored: OnceLock<Option<FactoredGraph>>,
    pub(super) landmarks: OnceLock<Landmarks>,
    pub(super) subgoal_graph: OnceLock<SubgoalGraph>,
}

impl ForwardTask {
    pub(crate) fn goals(&self) -> &[ConditionId] {
        &self.goals
    }

    pub(in crate::forward) fn with_time(self, temporal: TemporalTask) -> Self {
        Self { temporal: Some(temporal), ..self }
    }

    pub(in crate::forward) fn step(&self, action: ActionId) -> CompleteStep {
        let action = self.ground.action(action);
        CompleteStep { operator: action.operator, args: action.args.to_vec() }
    }

    pub(crate) fn is_solved(&self) -> bool {
        self.first_plan.get().is_some()
    }

    /// Whether its states have numbers in them.
    pub(crate) fn has_fluents(&self) -> bool {
        self.ground.numbers.fluent_count() > 0
    }

    /// About the work of evaluating one state.
    pub(crate) fn size(&self) -> u64 {
        self.graph.rules.size() as u64
    }

    pub(super) fn goals_left(&self, state: &State) -> u32 {
        let open =
            self.goal_disjunctions.iter().filter(|&&goal| !self.ground.holds(&[goal], state));
        (self.goal_literals.difference_count(state) + open.count()) as u32
    }

    pub(in crate::forward) fn first_open_goal(&self, state: &State) -> Option<ConditionId> {
        let words = self.goal_literals.as_slice().iter().zip(state.as_slice()).enumerate();
        let literal = words.into_iter().find_map(|(index, (goals, state))| {
            Some(index * usize::BITS as usize + ones((goals & !state) as u64).next()?)
        });
        let is_open = |goal: &ConditionId| !self.ground.holds(&[*goal], state);
        literal
            .map(ConditionId::from)
            .or_else(|| self.goal_disjunctions.iter().copied().find(is_open))
    }
}

/// The content of a cell, which is made now if no search has needed it before.
pub(in crate::forward) fn get_or_make<T>(
    cell: &OnceLock<T>,
    make: impl FnOnce() -> Result<T, Stop>,
) -> Result<&T, Stop> {
    match cell.get() {
        Some(content) => Ok(content),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

pub(crate) struct ForwardAnalysis {
    ground: Arc<GroundTask>,
    effort: Effort,
    /// By action: what it costs in the relaxed graph. If there are none, each costs 1.
    pub(in crate::forward) weights: Vec<u32>,
}

impl ForwardAnalysis {
    pub fn new(ground: Arc<GroundTask>, budget: &Budget) -> Self {
        Self { ground, effort: Effort::new(budget), weights: Vec::new() }
    }

    /// The same as a part of a longer preparation, whose meter counts its work.
    pub(in crate::forward) async fn at_once(
        ground: Arc<GroundTask>,
        budget: &Budget,
        meter: &mut WorkMeter,
    ) -> Result<ForwardTask, NoSearch> {
        let mut analysis = Self::new(ground, budget);
        let forward = analysis.advance(u64::MAX)?.expect("it does not pause");
        meter.step(analysis.work() as usize).await?;
        Ok(forward)
    }
}

impl Preparation for ForwardAnalysis {
    type Output = ForwardTask;

    /// It takes a fraction of the time that grounding did, and does not pause.
    fn advance(&mut self, _until: u64) -> Result<Option<ForwardTask>, NoSearch> {
        let ground = self.ground.clone();
        let goals =
            ground.goal.clone().ok_or(NoSearch::Proved(Proof::UnreachableWithoutDeletes))?;
        let [mut goal_literals, mut redundant] =
            [(); 2].map(|()| State::with_capacity(ground.literal_count()));
        goal_literals.extend(ground.literals_of(&goals).map(ConditionId::index));
        redundant.extend((0..ground.literal_count()).filter(|&literal| {
            !ground.is_positive(literal.into()) && ground.opposites[literal].is_some()
        }));
        let weight = |action: ActionId| self.weights.get(action.index()).copied().unwrap_or(1);
        redundant.grow(ground.start.len());
        redundant.insert_range(ground.literal_count()..);
        Ok(Some(ForwardTask {
            goal_disjunctions: goals.iter().copied().filter(|&it| !ground.is_literal(it)).collect(),
            goal_literals,
            redundant,
            axioms: AxiomIndex::new(&ground, &mut self.effort)?,
            graph: RelaxedGraph::new(&ground, &goals, &weight, &mut self.effort)?,
            goals,
            successors: OnceLock::new(),
            factored: OnceLock::new(),
            landmarks: OnceLock::new(),
            subgoal_graph: OnceLock::new(),
            temporal: None,
            first_plan: OnceLock::new(),
            ground,
        }))
    }

    fn work(&self) -> u64 {
        self.effort.work()
    }
}
