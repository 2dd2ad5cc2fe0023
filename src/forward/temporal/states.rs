//! What the state space of a translation adds to that of a ground task: which paths have a
//! schedule, and what that is.

use super::task::NO_PROOF;
use super::{Footprints, Scheduler, TemporalTask, View};
use crate::engine::{Answer, Proof, Retirement};
use crate::forward::ground::{GroundStates, get_or_make};
use crate::forward::registry::StateId;
use crate::forward::space::{State, StateSpace, Trajectory};
use crate::ground::ActionId;
use crate::limits::Stop;
use crate::solution::ScheduledStep;
use crate::task::Time;

impl<'a> GroundStates<'a> {
    /// From now on it keeps the schedule of each path. `None` for a task without time.
    pub(in crate::forward) fn scheduler(&mut self) -> Result<Option<&mut Scheduler<'a>>, Stop> {
        let (ground, effort) = (&*self.task.ground, &mut self.effort);
        if let (Some(temporal), None) = (&self.task.temporal, &self.scheduler) {
            let footprints =
                get_or_make(&temporal.footprints, || Footprints::new(temporal, ground, effort))?;
            effort.budget().room_for(32 * footprints.variable_count)?;
            self.scheduler =
                Some(Box::new(Scheduler::new(temporal, ground, footprints, effort.budget())));
        }
        Ok(self.scheduler.as_deref_mut())
    }

    /// Goes along a path again, and passes over each step that has no place in the schedule, or that
    /// needed one that had none. Returns `false` if no step is left of a path that had some.
    pub(in crate::forward) fn schedule_path(
        &mut self,
        parent: Option<(StateId, &State)>,
        path: &mut Trajectory,
    ) -> Result<bool, Stop> {
        let Some(mut scheduler) = self.scheduler.take() else { return Ok(true) };
        let mut go = || {
            if !scheduler.travel(parent.map(|it| it.0), &mut self.effort)? {
                return Ok(false);
            }
            let steps = std::mem::take(&mut path.steps);
            path.begin(parent.map_or(&self.task.ground.start, |it| it.1));
            let mut before = State::new();
            for &action in &steps {
                if self.is_applicable(action, &path.state)? {
                    let added = path.added.len();
                    before.clone_from(&path.state);
                    path.take(action, self)?;
                    if !scheduler.try_add(action, [&before, &path.state], &mut self.effort)? {
                        path.steps.pop();
                        path.added.truncate(added);
                        std::mem::swap(&mut path.state, &mut before);
                    }
                }
            }
            scheduler.stamp(&mut path.state, &mut self.effort)?;
            Ok(steps.is_empty() || !path.steps.is_empty())
        };
        let is_admitted = go();
        self.scheduler = Some(scheduler);
        is_admitted
    }

    /// A plan of the relaxed view is none of the task, and shows only that the view proves nothing.
    pub(in crate::forward) fn answer_in_time(
        &mut self,
        temporal: &TemporalTask,
        actions: &[ActionId],
    ) -> Result<Option<Answer>, Stop> {
        match temporal.view() {
            View::Relaxed => Ok(Some(Answer::Retired(Retirement::Finished))),
            _ => Ok(self.schedule(temporal, actions)?.map(Answer::Schedule)),
        }
    }

    pub(in crate::forward) fn conclusion_in_time(
        &self,
        temporal: &TemporalTask,
        states: u64,
    ) -> Answer {
        match temporal.is_complete() && self.scheduler.as_ref().is_none_or(|it| it.is_exact()) {
            true => Answer::Proof(Proof::NoSchedule(states)),
            false => Answer::Retired(Retirement::GaveUp(NO_PROOF.into())),
        }
    }

    /// The schedule of a sequence that reaches the goal, if it has one.
    fn schedule(
        &mut self,
        temporal: &TemporalTask,
        actions: &[ActionId],
    ) -> Result<Option<Vec<ScheduledStep>>, Stop> {
        let (ground, mut path) = (&*self.task.ground, Trajectory::default());
        if self.scheduler.is_some() {
            path.steps.extend_from_slice(actions);
            if !self.schedule_path(None, &mut path)? || path.steps.len() < actions.len() {
                return Ok(None);
            }
            let steps = self.scheduler.iter().flat_map(|it| it.steps());
            let mut steps: Vec<_> = steps.map(|step| temporal.step(ground, step)).collect();
            steps.sort_by_key(|step| step.start);
            return Ok(Some(steps));
        }
        let (mut steps, mut time) = (Vec::new(), Time::ZERO);
        path.begin(&ground.start);
        for &action in actions {
            let duration = temporal.duration(ground, action, &path.state);
            steps.push(temporal.step(ground, (action, time, duration)));
            time = time + duration + temporal.epsilon;
            path.added.clear();
            path.take(action, self)?;
        }
        Ok(Some(steps))
    }
}
