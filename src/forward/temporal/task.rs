//! A view of a task with time, ground and made ready for forward search.

use super::deadlines::missed_deadline;
use super::footprints::Footprints;
use super::translate::{StepRole, Translation, View, translate};
use super::windows::NEVER;
use crate::engine::{NoSearch, Preparation, Proof};
use crate::forward::ground::{ForwardAnalysis, ForwardTask};
use crate::forward::space::{Effort, State};
use crate::ground::numbers::{FluentKey, starting_value, written_value};
use crate::ground::{ActionId, ConditionId, GroundTask};
use crate::limits::{Budget, Resumable, WorkMeter};
use crate::solution::{CompleteStep, ScheduledStep};
use crate::task::{Expression, Task, Time};
use std::sync::{Arc, OnceLock};

/// The least and the greatest duration that a step may have. One that is too large for a time, or
/// undefined, is [`NEVER`].
#[derive(Clone, Copy, Debug)]
pub(super) struct DurationRange {
    pub shortest: Time,
    pub longest: Time,
}

/// What a ground translation must know to turn its sequences into schedules.
pub(in crate::forward) struct TemporalTask {
    pub(super) translation: Translation,
    pub epsilon: Time,
    /// By operator: whether its duration is the same in every state.
    pub(super) is_static: Vec<bool>,
    broken: Option<ConditionId>,
    /// Many searches end without these.
    pub footprints: OnceLock<Footprints>,
}

impl TemporalTask {
    pub fn view(&self) -> View {
        self.translation.view
    }

    pub fn is_complete(&self) -> bool {
        self.translation.is_complete
    }

    /// Whether some sequences have no schedule. Otherwise steps can be laid end to end.
    pub fn needs_timeline(&self) -> bool {
        match self.view() {
            View::Whole => !self.translation.timed.is_empty(),
            View::Overlapping | View::Exact => true,
            View::Relaxed => false,
        }
    }

    pub(super) fn is_broken(&self, state: &State) -> bool {
        self.broken.is_some_and(|literal| state.contains(literal.index()))
    }

    pub(super) fn span(
        &self,
        ground: &GroundTask,
        action: ActionId,
        state: &State,
    ) -> DurationRange {
        let (action, values) = (ground.action(action), ground.numbers.values(state));
        let (bounds, is_end) = match &self.translation.roles[action.operator.index()] {
            StepRole::Whole(_, bounds) | StepRole::Start(_, bounds) => (bounds, false),
            StepRole::End { bounds, .. } => (bounds, true),
            _ => return DurationRange { shortest: Time::ZERO, longest: Time::ZERO },
        };
        let fluent = |key: &FluentKey| match ground.numbers.fluent(key) {
            Some(fluent) => values.get(fluent),
            None => starting_value(&self.translation.task, key),
        };
        let time = |bound: &Expression| Time::nearest(written_value(bound, action.args, &fluent));
        let longest = bounds.upper.iter().filter_map(time).min().unwrap_or(NEVER).max(Time::ZERO);
        let shortest = match bounds.fixed() {
            Some(_) if bounds.upper.len() == 1 && longest != NEVER => longest,
            _ => bounds.lower.iter().map(|it| time(it).unwrap_or(NEVER)).max().unwrap_or_default(),
        };
        // A step that may take some time does, so that its start and its end are two instants.
        let least = if is_end { Time::ZERO } else { self.epsilon.min(longest) };
        DurationRange { shortest: shortest.max(least), longest }
    }

    /// The duration of an action that is taken whole in a state.
    pub fn duration(&self, ground: &GroundTask, action: ActionId, state: &State) -> Time {
        self.span(ground, action, state).shortest
    }

    /// The task's own step for an action that is whole, a start or instantaneous.
    pub fn step(
        &self,
        ground: &GroundTask,
        (action, start, duration): (ActionId, Time, Time),
    ) -> ScheduledStep {
        let action = ground.action(action);
        let (StepRole::Instant(operator)
        | StepRole::Whole(operator, _)
        | StepRole::Start(operator, _)) = self.translation.roles[action.operator.index()]
        else {
            unreachable!("ends and timed effects are not steps")
        };
        ScheduledStep {
            step: CompleteStep { operator, args: action.args.to_vec() },
            start,
            duration,
        }
    }
}

/// Translates, grounds and analyses, in turns.
pub(crate) struct TemporalAnalysis<'a>(Resumable<'a, Result<ForwardTask, NoSearch>>);

impl<'a> TemporalAnalysis<'a> {
    pub fn new(task: &'a Task, view: View, epsilon: Time, budget: Budget) -> Self {
        let own = budget.clone();
        Self(Resumable::new(&budget, move |mut meter| async move {
            prepare(task, view, epsilon, &own, &mut meter).await
        }))
    }
}

pub(in crate::forward) async fn prepare(
    task: &Task,
    view: View,
    epsilon: Time,
    budget: &Budget,
    meter: &mut WorkMeter,
) -> Result<ForwardTask, NoSearch> {
    if view == View::Overlapping && !View::overlap_may_help(task) {
        return Err(NoSearch::Unfit(NO_PROOF.into()));
    }
    let translation = translate(task, view, meter).await?;
    let ground = Arc::new(GroundTask::in_turns(&translation.task, meter).await?);
    match (&ground.goal, translation.is_complete) {
        (Some(_), _) => {}
        (None, true) => return Err(NoSearch::Proved(Proof::UnreachableWithoutDeletes)),
        (None, false) => return Err(NoSearch::Unfit(NO_PROOF.into())),
    }
    let is_static = |role: &StepRole| match role {
        StepRole::Whole(_, bounds) | StepRole::Start(_, bounds) | StepRole::End { bounds, .. } => {
            bounds.all().all(|bound| translation.usage.is_static(bound))
        }
        _ => true,
    };
    let mut literals = (0..ground.literal_count()).map(ConditionId::from);
    let temporal = TemporalTask {
        is_static: translation.roles.iter().map(is_static).collect(),
        broken: literals
            .find(|&it| ground.atom(it).0 == translation.broken && ground.is_positive(it)),
        footprints: OnceLock::new(),
        translation,
        epsilon,
    };
    if view == View::Relaxed && temporal.is_complete() && !task.timed.is_empty() {
        let mut effort = Effort::new(budget);
        missed_deadline(&temporal, &ground, &mut effort)?
            .map_or(Ok(()), |it| Err(NoSearch::Proved(it)))?;
        meter.step(effort.work() as usize).await?;
    }
    Ok(ForwardAnalysis::at_once(ground, budget, meter).await?.with_time(temporal))
}

/// Why a run ends without an answer, once every view has been searched to its end.
pub(super) const NO_PROOF: &str = "no search found a plan, but none covers every duration and every overlap that this task allows";

impl Preparation for TemporalAnalysis<'_> {
    type Output = ForwardTask;

    fn advance(&mut self, until: u64) -> Result<Option<ForwardTask>, NoSearch> {
        self.0.resume(until).transpose()
    }

    fn work(&self) -> u64 {
        self.0.spent()
    }
}
