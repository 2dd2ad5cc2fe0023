//! Restarting weighted A* (Richter, Thayer and Ruml, 2010): each search is for a cheaper plan than
//! the best, and after each success estimates weigh less.

use super::elimination::eliminate;
use super::task::CostedTask;
use super::weighted::{Advance, Distance, Guide, Visit, WeightedSearch, Weighting, weight_of};
use super::worker::GroundWorker;
use crate::engine::{Limit, Preparation};
use crate::forward::ground::{
    Exploration, ForwardAnalysis, ForwardTask, GroundStates, RelaxedPlan, landmarks,
};
use crate::forward::heuristics::{Estimate, Evaluation, Heuristic, LandmarkCount};
use crate::forward::space::{State, StateSpace};
use crate::ground::ActionId;
use crate::limits::Stop;

const WEIGHTS: [f64; 7] = [50.0, 5.0, 3.0, 2.0, 1.5, 1.2, 1.0];

/// The evaluations that the first search may make, and how they grow after each failure.
const FIRST_PATIENCE: f64 = 5000.0;
const PATIENCE_GROWTH: f64 = 1.5;

/// Actions are weighed anew once the mean cost of the best plan's steps has fallen so many times.
const MOST_DRIFT: f64 = 8.0;

/// The FF heuristic on weighted actions, and the landmark count.
struct CostGuide<'a, 'w> {
    task: &'w CostedTask,
    /// The task whose relaxed graph has the weights.
    weighted: GroundStates<'w>,
    exploration: Exploration<'w>,
    plan: RelaxedPlan,
    actions: Vec<ActionId>,
    landmarks: Option<LandmarkCount<'a>>,
}

impl<'a> Guide<'a> for CostGuide<'a, '_> {
    fn is_goal(&self, state: &State, worker: &mut GroundWorker<'a>) -> Result<bool, Stop> {
        Ok(worker.space.goals_left(state)? == 0)
    }

    fn evaluate(
        &mut self,
        visit: Visit,
        worker: &mut GroundWorker<'a>,
    ) -> Result<Option<Distance>, Stop> {
        let (Visit { state, parent_notes, notes, preferred }, space) = (visit, &mut self.weighted);
        let before = space.effort_so_far();
        let is_reached = match self.exploration.run(space, state)? {
            Some(supporters) => {
                self.plan.extract(space, space.task.goals(), supporters).map(|_| true)?
            }
            None => false,
        };
        worker.spend((space.effort_so_far() - before) as usize)?;
        if !is_reached {
            return Ok(None);
        }
        self.plan.list_actions(&mut self.actions);
        for &action in self.actions.iter().filter(|_| worker.settings.preferred_actions) {
            preferred.extend(worker.space.is_applicable(action, state)?.then_some(action));
        }
        let (cost, steps) = (self.task.cost_of(&self.actions) as f32, self.actions.len() as u32);
        let mut distance = Distance { cost, steps, landmarks: 0 };
        if let Some(count) = &mut self.landmarks {
            notes.resize(Heuristic::<GroundStates>::note_words(count), 0);
            let goals_left = worker.space.goals_left(state)?;
            let added = &worker.added;
            let it = Evaluation {
                state,
                added,
                goals_left,
                earlier_values: &[],
                parent_notes,
                notes,
                preferred,
            };
            if let Estimate::Value(left) = count.evaluate(&mut worker.space, it)? {
                distance.landmarks = left;
            }
        }
        Ok(Some(distance))
    }
}

pub(super) async fn search(worker: &mut GroundWorker<'_>, task: &CostedTask) -> Result<(), Limit> {
    let (mut level, mut patience, mut failures) = (0, FIRST_PATIENCE, 0);
    while task.is_open() {
        let scale = mean_cost(task);
        let weighted = weigh(worker, task, scale)?;
        let space =
            GroundStates::new(weighted.as_ref().unwrap_or(worker.space.task), worker.budget());
        let mut guide = CostGuide {
            task,
            exploration: Exploration::new(&space)?,
            plan: RelaxedPlan::new(&space)?,
            weighted: space,
            actions: Vec::new(),
            landmarks: match worker.settings.landmarks {
                true => Some(LandmarkCount(landmarks(&mut worker.space)?)),
                false => None,
            },
        };
        while task.is_open() && (weighted.is_none() || mean_cost(task) * MOST_DRIFT > scale) {
            worker.pause().await;
            let mut search = WeightedSearch::new(&worker.settings);
            let weighting = weighting(WEIGHTS[level], failures, &mut guide, worker)?;
            match attempt(&mut search, weighting, patience as u64, &mut guide, worker).await {
                Ok(Some(actions)) => {
                    let actions = eliminate(&actions, worker.work(), worker, task).await?;
                    task.submit(&task.route(actions), worker);
                    level = (level + 1).min(WEIGHTS.len() - 1);
                }
                Err(Limit::Budget(Stop::Memory)) if search.evaluations > 0 => {
                    (level, failures) = (worker.random.usize(..WEIGHTS.len()), failures + 1);
                }
                Ok(None) => {
                    (level, failures) = ((level + 2) % WEIGHTS.len(), failures + 1);
                    patience = patience.max(search.evaluations as f64 * PATIENCE_GROWTH);
                }
                Err(limit) => return Err(limit),
            }
        }
    }
    Ok(())
}

fn mean_cost(task: &CostedTask) -> f64 {
    task.incumbent.route().map_or(task.range[1].max(1) as f64, |route| route.mean_cost())
}

/// The task with costs in its relaxed graph, unless all actions cost the same.
fn weigh(
    worker: &mut GroundWorker,
    task: &CostedTask,
    mean_cost: f64,
) -> Result<Option<ForwardTask>, Limit> {
    if task.range[0] == task.range[1] {
        return Ok(None);
    }
    worker.budget().room_for(4 * task.costs().len())?;
    let mut analysis = ForwardAnalysis::new(task.ground.clone(), worker.budget());
    analysis.weights = task.costs().iter().map(|&cost| weight_of(cost, mean_cost)).collect();
    let weighted = analysis.advance(u64::MAX);
    worker.spend(analysis.work() as usize)?;
    weighted.or_else(|no_search| no_search.answer().map(|_| None))
}

/// After a failure, the next search is steered a little differently.
fn weighting<'a>(
    weight: f64,
    failures: u32,
    guide: &mut CostGuide<'a, '_>,
    worker: &mut GroundWorker<'a>,
) -> Result<Weighting, Stop> {
    let (task, notes, preferred) = (guide.task, &mut Vec::new(), &mut Vec::new());
    let visit = Visit { state: &task.ground.start, parent_notes: None, notes, preferred };
    let first = guide.evaluate(visit, worker)?.unwrap_or_default();
    let step_cost = match task.range[0] == task.range[1] {
        true => 0.0,
        false => mean_cost(task) * [0.2, 1.0, 0.05][failures as usize % 3],
    };
    let whole = f64::from(first.cost) + step_cost * f64::from(first.steps);
    let counts_landmarks = first.landmarks > 0 && failures % 4 != 2;
    Ok(Weighting {
        weight,
        step_cost,
        landmark_cost: if counts_landmarks { whole / f64::from(first.landmarks) } else { 0.0 },
        trust: if failures.is_multiple_of(2) { 1.0 } else { 0.5 },
    })
}

/// `None` if it runs out of states or of patience.
async fn attempt<'a>(
    search: &mut WeightedSearch,
    weighting: Weighting,
    patience: u64,
    guide: &mut CostGuide<'a, '_>,
    worker: &mut GroundWorker<'a>,
) -> Result<Option<Vec<ActionId>>, Limit> {
    let task = guide.task;
    let mut advance = search.begin(&task.ground.start, weighting, guide, worker)?;
    loop {
        match advance {
            Advance::Found(actions) => return Ok(Some(actions)),
            Advance::Searching if search.evaluations < patience => worker.pause().await,
            _ => return Ok(None),
        }
        advance = search.step(task.incumbent.cost().saturating_sub(1), guide, worker, task)?;
    }
}
