//! Planning again for a window: some steps that lie together in one of the orders that a plan allows
//! (after Siddiqui and Haslum, 2015). The new steps start where those did, and must give what the
//! rest of the plan needs.

use super::footprints::Footprints;
use super::subtask::{Freedom, Gap, Subtask};
use crate::engine::Limit;
use crate::forward::ForwardSettings;
use crate::forward::cheapest::incumbent::Route;
use crate::forward::cheapest::task::CostedTask;
use crate::forward::cheapest::weighted::{Advance, WeightedSearch, Weighting};
use crate::forward::cheapest::worker::GroundWorker;
use crate::forward::space::{State, StateSpace};
use crate::ground::ActionId;
use crate::limits::Stop;
use std::sync::Arc;

const FIRST_LENGTH: f64 = 12.0;

/// The evaluations that a window may take: at first, and at most before they are few again.
const LEAST_PATIENCE: f64 = 100.0;
const MOST_PATIENCE: f64 = 200_000.0;

/// One way to plan for windows, and the length and patience that it has come to.
pub(super) struct WindowKind {
    freedom: Freedom,
    weight: f64,
    length: f64,
    patience: f64,
}

impl WindowKind {
    pub fn new(freedom: Freedom, weight: f64) -> Self {
        Self { freedom, weight, length: FIRST_LENGTH, patience: LEAST_PATIENCE }
    }

    /// Windows grow while searches cope with them. Patience grows as windows that save nothing come
    /// to cover the plan.
    fn adapt(&mut self, has_coped: bool, has_saved: bool, steps: usize) {
        let covered = (self.length / steps as f64).min(0.25);
        self.patience *= if has_saved { 0.9 } else { 1.0 + covered / 4.0 };
        if !(LEAST_PATIENCE..MOST_PATIENCE).contains(&self.patience) {
            self.patience = LEAST_PATIENCE;
        }
        self.length =
            (self.length * if has_coped { 1.15 } else { 0.87 }).min(steps as f64).max(3.0);
    }
}

/// What is kept from one window to the next.
pub(super) struct Windows {
    search: WeightedSearch,
    footprints: Option<(Arc<Route>, Footprints)>,
}

impl Windows {
    pub fn new(settings: &ForwardSettings) -> Self {
        Self { search: WeightedSearch::new(settings), footprints: None }
    }

    /// The plan with other steps in some window, for no more cost. A plan that costs the same has
    /// other windows, and so is a way out of a local optimum.
    pub async fn replan(
        &mut self,
        kind: &mut WindowKind,
        route: &Arc<Route>,
        worker: &mut GroundWorker<'_>,
        task: &CostedTask,
    ) -> Result<Option<Vec<ActionId>>, Limit> {
        let footprints = match self.footprints.take().filter(|(of, _)| Arc::ptr_eq(of, route)) {
            Some((_, footprints)) => footprints,
            None => Footprints::new(&route.actions, &task.ground, worker)?,
        };
        let (_, footprints) = self.footprints.insert((route.clone(), footprints));
        worker.spend(footprints.size())?;
        let (steps, random) = (route.actions.len(), &mut worker.random);
        let order = match [0.0, 0.03, 0.15, 1.0].get(random.usize(..5)) {
            Some(&jumps) => footprints.shuffled(jumps, random),
            None => (0..steps as u32).collect(),
        };
        // A window may reach past either end, so that the steps there are covered as often as others.
        let length = ((kind.length * (0.6 + 0.8 * random.f64())) as usize).clamp(1, steps);
        let first =
            random.usize(..=steps - length / 2).saturating_sub(length / 4).min(steps - length);
        let window = first..first + length;

        let mut plan: Vec<_> = order.iter().map(|&step| route.actions[step as usize]).collect();
        let mut start = task.ground.start.clone();
        if !run(&plan[..first], &mut start, worker)? {
            return Ok(None);
        }
        let goal = footprints.needed_before(&order[window.end..], task.ground.literal_count());
        let mut links = &goal & &start;
        let deleted = order[window.clone()].iter().flat_map(|&step| footprints.deleted_by(step));
        deleted.for_each(|&literal| links.remove(literal as usize));
        let (old, mean_cost) = (&plan[window.clone()], route.mean_cost());
        let gap = Gap { start: &start, goal, links, old, mean_cost };
        let mut subtask = Subtask::new(gap, kind.freedom, worker, task)?;

        let step_cost = if task.range[0] == task.range[1] { 0.0 } else { 0.1 * mean_cost };
        let weighting =
            Weighting { weight: kind.weight, step_cost, landmark_cost: 0.0, trust: 1.0 };
        let (old_cost, mut best) = (task.cost_of(old), None::<Vec<ActionId>>);
        let mut advance = self.search.begin(&start, weighting, &mut subtask, worker)?;
        let mut bound = Some(old_cost);
        let has_coped = loop {
            match advance {
                Advance::Found(new) => bound = task.cost_of(best.insert(new)).checked_sub(1),
                Advance::Searching if self.search.evaluations < kind.patience as u64 => {}
                Advance::Searching => break best.is_some(),
                Advance::Exhausted => break true,
            }
            let Some(bound) = bound else { break true };
            worker.pause().await;
            advance = self.search.step(bound, &mut subtask, worker, task)?;
        };
        kind.adapt(
            has_coped,
            bound.is_none_or(|it| it.saturating_add(1) < old_cost) && old_cost > 0,
            steps,
        );
        let Some(new) = best.filter(|new| new != old) else { return Ok(None) };
        plan.splice(window, new);
        let is_valid =
            run(&plan[first..], &mut start, worker)? && worker.space.goals_left(&start)? == 0;
        Ok(is_valid.then_some(plan))
    }
}

/// Applies some actions, and says whether each could be.
fn run(actions: &[ActionId], state: &mut State, worker: &mut GroundWorker) -> Result<bool, Stop> {
    for &action in actions {
        if !worker.space.is_applicable(action, state)? {
            return Ok(false);
        }
        worker.apply(action, state)?;
    }
    Ok(true)
}
