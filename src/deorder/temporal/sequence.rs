//! A schedule as one sequence of starts, ends and timed effects.

use crate::deorder::occurrence::Occurrence;
use crate::limits::{Budget, Stop};
use crate::solution::{Moment, Point, ScheduledStep, TimePoint};
use crate::task::{Condition, Durative, Task, Time};

static ALWAYS: Condition = Condition::And(Vec::new());

/// A place in the sequence stands for its occurrence, and for the state just before that.
pub(super) struct Chronicle<'a> {
    pub task: &'a Task,
    pub steps: &'a [ScheduledStep],
    pub occurrences: Vec<Occurrence<'a>>,
    /// By place.
    pub moments: Vec<Moment>,
    /// By step, the places of its start and its end. An instantaneous action has only one.
    pub spans: Vec<[usize; 2]>,
}

/// The order of what happens at one time. It matters only if those happenings interfere.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Ending,
    Timed,
    Starting,
}

impl<'a> Chronicle<'a> {
    pub fn new(task: &'a Task, steps: &'a [ScheduledStep], budget: &Budget) -> Result<Self, Stop> {
        let count = 2 * steps.len() + task.timed.len();
        budget.room_for(count * (2 * size_of::<Occurrence>() + 96))?;
        let mut all = Vec::with_capacity(count);
        for (index, &ScheduledStep { ref step, start, duration }) in steps.iter().enumerate() {
            let first = Occurrence { clock: start, duration, ..Occurrence::of_step(task, step) };
            all.push((Phase::Starting, Moment::Step(TimePoint::start(index)), first));
            if let Some(durative) = &task.operator(step.operator).durative {
                let (condition, effect) = (&durative.end_condition, &durative.end_effect);
                let last = Occurrence { condition, effect, clock: start + duration, ..first };
                let phase = if duration > Time::ZERO { Phase::Ending } else { Phase::Starting };
                all.push((phase, Moment::Step(TimePoint::end(index)), last));
            }
        }
        for timed in &task.timed {
            let (condition, effect, clock) = (&ALWAYS, &timed.effect, timed.time);
            let occurrence = Occurrence { condition, effect, clock, ..Occurrence::of_goal(task) };
            all.push((Phase::Timed, Moment::Timed(clock), occurrence));
        }
        all.sort_unstable_by(|a, b| (a.2.clock, &a.0, a.1).cmp(&(b.2.clock, &b.0, b.1)));

        let mut spans = vec![[0; 2]; steps.len()];
        for (place, (_, moment, occurrence)) in all.iter_mut().enumerate() {
            match *moment {
                Moment::Step(TimePoint { step, point: Point::Start }) => spans[step] = [place; 2],
                Moment::Step(TimePoint { step, point: Point::End }) => {
                    (occurrence.start, spans[step][1]) = (Some(spans[step][0]), place);
                }
                Moment::Timed(_) => {}
            }
        }
        let (moments, occurrences) = all.into_iter().map(|it| (it.1, it.2)).unzip();
        Ok(Self { task, steps, occurrences, moments, spans })
    }

    pub fn durative(&self, step: usize) -> Option<&'a Durative> {
        self.task.operator(self.steps[step].step.operator).durative.as_deref()
    }

    pub fn clock(&self, place: usize) -> Time {
        self.occurrences[place].clock
    }

    /// The state that follows all that happens at one time.
    pub fn after(&self, clock: Time) -> usize {
        self.occurrences.partition_point(|it| it.clock <= clock)
    }
}
