//! A task with numbers or time, made ready for improving its first plan.

use super::measure::{Measure, counting, needs_counting};
use crate::engine::{NoSearch, Preparation};
use crate::forward::ground::{ForwardAnalysis, ForwardTask};
use crate::forward::temporal::prepare;
use crate::ground::{ActionId, GroundTask};
use crate::limits::{Budget, Resumable, WorkMeter};
use crate::solution::CompleteStep;
use crate::task::Task;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) struct MeasuredTask {
    /// Set where the task had to be ground again, with its metric.
    counting: Option<ForwardTask>,
    pub(super) measure: Arc<Measure>,
    pub(super) first_plan: Vec<ActionId>,
}

impl MeasuredTask {
    /// The task whose actions and fluents it speaks of, given the one that it was made from.
    pub(super) fn forward<'a>(&'a self, solved: &'a ForwardTask) -> &'a ForwardTask {
        self.counting.as_ref().unwrap_or(solved)
    }
}

pub(crate) struct MetricAnalysis<'a>(Resumable<'a, Result<MeasuredTask, NoSearch>>);

impl<'a> MetricAnalysis<'a> {
    /// `solved` is the view of the task in which a search has found a plan.
    pub fn new(task: &'a Task, solved: &'a ForwardTask, budget: Budget) -> Self {
        let own = budget.clone();
        Self(Resumable::new(&budget, move |mut meter| async move {
            analyse(task, solved, &own, &mut meter).await
        }))
    }
}

async fn analyse(
    task: &Task,
    solved: &ForwardTask,
    budget: &Budget,
    meter: &mut WorkMeter,
) -> Result<MeasuredTask, NoSearch> {
    let found = solved.first_plan.get().map_or(&[][..], Vec::as_slice);
    if !needs_counting(task) {
        meter.step(2 * solved.ground.action_count()).await?;
        return Ok(MeasuredTask {
            counting: None,
            measure: Arc::new(Measure::new(task, &solved.ground)),
            first_plan: found.to_vec(),
        });
    }
    meter.hold(task.bytes_to_copy())?;
    let task = counting(task);
    let forward = match &solved.temporal {
        Some(temporal) => prepare(&task, temporal.view(), temporal.epsilon, budget, meter).await?,
        None => {
            ForwardAnalysis::at_once(
                Arc::new(GroundTask::in_turns(&task, meter).await?),
                budget,
                meter,
            )
            .await?
        }
    };
    let steps: Vec<_> = found.iter().map(|&action| solved.step(action)).collect();
    let mut actions: FxHashMap<_, _> =
        steps.iter().map(|it| ((it.operator, &it.args[..]), None)).collect();
    for (number, action) in forward.ground.actions().enumerate() {
        actions
            .get_mut(&(action.operator, action.args))
            .into_iter()
            .for_each(|it| *it = Some(number.into()));
        meter.step(12).await?;
    }
    let first_plan = steps
        .iter()
        .filter_map(|it: &CompleteStep| actions[&(it.operator, &it.args[..])])
        .collect();
    Ok(MeasuredTask {
        measure: Arc::new(Measure::new(&task, &forward.ground)),
        counting: Some(forward),
        first_plan,
    })
}

impl Preparation for MetricAnalysis<'_> {
    type Output = MeasuredTask;

    fn advance(&mut self, until: u64) -> Result<Option<MeasuredTask>, NoSearch> {
        self.0.resume(until).transpose()
    }

    fn work(&self) -> u64 {
        self.0.spent()
    }
}
