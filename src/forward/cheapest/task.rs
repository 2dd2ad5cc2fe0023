//! The costs of a ground task's actions, and what the searches for cheaper plans share.

use super::incumbent::{Incumbent, Route};
use super::relaxation::RelaxedRules;
use super::worker::GroundWorker;
use crate::engine::{Board, NoSearch, Objective, Preparation};
use crate::forward::ground::{ForwardTask, GroundStates, get_or_make};
use crate::forward::space::{Effort, StateSpace};
use crate::ground::{ActionId, CostScale, GroundTask, StepCosts};
use crate::limits::{Budget, Stop};
use crate::solution::CompleteStep;
use crate::task::{Effect, ObjectId, PredicateId, Task};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

pub(crate) struct CostedTask {
    pub(super) ground: Arc<GroundTask>,
    scale: CostScale,
    /// By action, in the scale's units. Any part that depends on the state is left out, so a bound
    /// on these costs is a bound on the true ones.
    pub(super) costs: Vec<u64>,
    /// Whether nothing has been left out.
    pub(crate) is_exact: bool,
    /// The least and the greatest of `costs`.
    pub(super) range: [u64; 2],
    pub(super) incumbent: Incumbent,
    /// Whether the first incumbent differs from the plan that it was made of, and so may be better.
    is_unannounced: AtomicBool,
    rules: OnceLock<RelaxedRules>,
}

impl CostedTask {
    #[inline]
    pub(super) fn cost(&self, action: ActionId) -> u64 {
        self.costs[action.index()]
    }

    pub(super) fn costs(&self) -> &[u64] {
        &self.costs
    }

    pub(super) fn cost_of(&self, actions: &[ActionId]) -> u64 {
        actions.iter().fold(0, |sum, &action| sum.saturating_add(self.cost(action)))
    }

    pub(super) fn route(&self, actions: Vec<ActionId>) -> Arc<Route> {
        Arc::new(Route { cost: self.cost_of(&actions), actions })
    }

    /// Whether a search of this task has anything left to find.
    pub(crate) fn is_open(&self) -> bool {
        !self.incumbent.is_settled() || self.is_unannounced.load(Relaxed)
    }

    pub(crate) fn has_plan(&self) -> bool {
        self.incumbent.cost() < u64::MAX
    }

    /// The bound, as a share of the cost of the cheapest plan so far.
    pub(crate) fn share_proved(&self) -> f64 {
        self.incumbent.bound() as f64 / self.incumbent.cost().max(1) as f64
    }

    /// They are made when a search first asks for them.
    pub(super) fn rules(&self, effort: &mut Effort) -> Result<&RelaxedRules, Stop> {
        get_or_make(&self.rules, || RelaxedRules::new(&self.ground, effort))
    }

    /// Every search begins with this.
    pub(super) fn announce_first(&self, worker: &mut GroundWorker) {
        if self.is_unannounced.swap(false, Relaxed) {
            self.incumbent.route().into_iter().for_each(|route| worker.announce(&route.actions));
        }
    }

    /// Offers actions that reach the goal.
    pub(super) fn submit(&self, route: &Arc<Route>, worker: &mut GroundWorker) {
        if self.incumbent.replace(route) {
            worker.announce(&route.actions);
        }
    }

    /// Takes note that no plan costs less than so many units, or else than the incumbent.
    pub(super) fn prove(&self, units: u64, board: &Board) {
        let units = units.min(self.incumbent.cost());
        if units < u64::MAX && self.incumbent.raise_bound(units) {
            board.tighten_bound(self.scale.least_total(units));
        }
    }
}

pub(crate) struct CostAnalysis<'a> {
    task: &'a Task,
    space: GroundStates<'a>,
    board: &'a Board,
}

impl<'a> CostAnalysis<'a> {
    pub fn new(
        task: &'a Task,
        forward: &'a ForwardTask,
        board: &'a Board,
        budget: &Budget,
    ) -> Self {
        Self { task, space: GroundStates::new(forward, budget), board }
    }

    /// Fills in what each action is sure to cost, and says whether that is all.
    fn find_costs(&mut self, scale: CostScale, costs: &mut [u64]) -> Result<bool, Stop> {
        let (task, mut steps) = (self.task, StepCosts::new(self.task, scale));
        let (mut changes, mut start) = (vec![false; task.predicates.len()], FxHashSet::default());
        if steps.are_conditional() {
            for operator in &task.operators {
                operator.effect.for_each_part(&mut |part| {
                    if let Effect::Add(atom) | Effect::Delete(atom) = part {
                        changes[atom.predicate.index()] = true;
                    }
                });
            }
            self.space.effort().budget().room_for(64 * task.start.len())?;
            start.extend(task.start.iter().map(|atom| (atom.predicate, &atom.args[..])));
        }
        let known = |predicate: PredicateId, args: &[ObjectId]| {
            let is_static = !changes[predicate.index()] && !task.axioms.is_derived(predicate);
            is_static.then(|| start.contains(&(predicate, args)))
        };
        for (action, cost) in self.space.task.ground.actions().zip(costs) {
            *cost = steps.least(action.operator, action.args, &known);
            self.space.effort().spend(2 + std::mem::take(&mut steps.work))?;
        }
        Ok(!steps.has_left_out)
    }

    /// The actions of a plan. Where grounding has dropped a step, the likest one that applies
    /// stands in for it, if there is any. `None` if they do not reach the goal.
    fn actions_of(&mut self, steps: &[CompleteStep]) -> Result<Option<Vec<ActionId>>, Stop> {
        let (ground, space) = (self.space.task.ground.clone(), &mut self.space);
        space.effort().budget().room_for(128 * steps.len())?;
        let mut ids: FxHashMap<_, _> =
            steps.iter().map(|step| ((step.operator, &step.args[..]), None)).collect();
        for (number, action) in ground.actions().enumerate() {
            space.effort().spend(3)?;
            if let Some(id) = ids.get_mut(&(action.operator, action.args)) {
                *id = Some(ActionId::from(number));
            }
        }
        let (mut state, mut actions, mut others) = (ground.start.clone(), Vec::new(), Vec::new());
        for step in steps {
            let mut found = ids[&(step.operator, &step.args[..])];
            if found.is_none() {
                others.clear();
                space.applicable(&state, &mut others)?;
                others.retain(|&other| ground.action(other).operator == step.operator);
                found = others.iter().copied().max_by_key(|&other| {
                    ground.action(other).args.iter().zip(&step.args).filter(|(a, b)| a == b).count()
                });
            }
            if let Some(action) = found
                && space.is_applicable(action, &state)?
            {
                space.apply(action, &mut state, &mut Vec::new())?;
                actions.push(action);
            }
        }
        Ok((space.goals_left(&state)? == 0).then_some(actions))
    }
}

impl Preparation for CostAnalysis<'_> {
    type Output = CostedTask;

    /// It takes a fraction of the time that grounding did, and does not pause.
    fn advance(&mut self, _until: u64) -> Result<Option<CostedTask>, NoSearch> {
        let ground = self.space.task.ground.clone();
        let mut costs = self.space.scratch(ground.action_count(), 1)?;
        let (mut scale, mut is_exact) = (CostScale::default(), true);
        if self.board.objective != Objective::FewestSteps {
            scale = CostScale::of(self.task);
            is_exact = self.find_costs(scale, &mut costs)?;
        }
        let range = [costs.iter().min(), costs.iter().max()].map(|it| it.copied().unwrap_or(0));
        let (incumbent, (is_unannounced, rules)) = (Incumbent::new(), Default::default());
        let task =
            CostedTask { ground, scale, costs, is_exact, range, incumbent, is_unannounced, rules };
        self.board.tighten_bound(scale.least_total(0));
        if let Some(best) = self.board.best()
            && let Some(actions) = self.actions_of(&best.sequence)?
        {
            let is_same = |(&action, step): (&ActionId, &CompleteStep)| {
                let action = task.ground.action(action);
                (action.operator, action.args) == (step.operator, &step.args[..])
            };
            let is_news = actions.len() < best.sequence.len()
                || !actions.iter().zip(&best.sequence).all(is_same);
            task.is_unannounced.store(is_news, Relaxed);
            task.incumbent.replace(&task.route(actions));
        }
        Ok(Some(task))
    }

    fn work(&self) -> u64 {
        self.space.effort_so_far()
    }
}
