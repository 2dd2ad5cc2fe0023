//! The search that completes a ruined plan. Each round has other weights, drawn at random.

use super::measure::Measure;
use crate::forward::ForwardSettings;
use crate::forward::ground::GroundStates;
use crate::forward::heuristics::{Dominance, Estimate, Evaluation, Heuristic, Subgoaling};
use crate::forward::numeric::TimeWeight;
use crate::forward::strategy::{LOOKAHEADS_IN_VAIN, SearchStrategy};
use crate::limits::Stop;
use crate::task::Time;
use fastrand::Rng;
use std::sync::Arc;

/// How one round weighs things.
#[derive(Clone, Copy, Debug)]
pub(super) struct Taste {
    /// What an action of average cost counts for, besides 1 for being an action at all.
    thrift: f64,
    /// By how much of itself each weight may be raised at random.
    noise: f64,
    /// How many average actions it is worth to save the time of one, in choosing achievers.
    pace: f64,
    /// How much the cost so far counts beside the estimate of the rest. At 1 it would be A*.
    urgency: f64,
    looks_ahead: bool,
    pursues_goals: bool,
    is_balanced: bool,
}

impl Taste {
    /// The one that has done best by itself, for a run with work for few rounds.
    pub fn first() -> Self {
        Self {
            thrift: 3.0,
            noise: 0.0,
            pace: 4.0,
            urgency: 0.3,
            looks_ahead: true,
            pursues_goals: false,
            is_balanced: false,
        }
    }

    pub fn random(random: &mut Rng) -> Self {
        let mut pick = |choices: &[f64]| choices[random.usize(..choices.len())];
        Self {
            thrift: pick(&[0.0, 3.0, 8.0, 20.0]),
            noise: pick(&[0.0, 0.3, 1.0]),
            pace: pick(&[0.3, 1.0, 2.0, 8.0]),
            urgency: pick(&[0.0, 0.3, 0.6, 0.9]),
            looks_ahead: random.bool(),
            pursues_goals: random.u8(..4) == 0,
            is_balanced: random.u8(..3) == 0,
        }
    }

    /// No plan is looked for whose value is above `ceiling`.
    pub fn strategy<'a>(
        self,
        space: &mut GroundStates<'a>,
        (measure, ceiling): (Arc<Measure>, f64),
        settings: &ForwardSettings,
        random: &mut Rng,
    ) -> Result<SearchStrategy<'a, GroundStates<'a>>, Stop> {
        let footprints = space.scheduler()?.map(|it| it.timeline.footprints);
        let cost = |action: usize| {
            let duration = footprints.map_or(0.0, |it| it.duration(action.into()).to_f64());
            (measure.costs[action] + measure.time_slope() * duration).max(0.0)
        };
        let count = measure.costs.len();
        let mean = ((0..count).map(cost).sum::<f64>() / count as f64).max(f64::MIN_POSITIVE);
        let (scale, mut weights) = (self.thrift / mean, space.scratch(count, 1)?);
        for (action, weight) in weights.iter_mut().enumerate() {
            let plain = 2.0 * (1.0 + scale * cost(action)).min(1e4);
            *weight = (plain * (1.0 + self.noise * random.f64())).round() as u32;
        }
        space.effort.spend(3 * count)?;
        let average = 2.0 * (1.0 + self.thrift);
        let share_of_time = footprints
            .map(|it| (measure.time_slope() * it.typical_duration.to_f64() / mean).clamp(0.0, 1.0));
        let paces = share_of_time
            .map(|share| [self.pace, self.urgency].map(|it| TimeWeight(it * share * average)));

        let mut it = SearchStrategy::new();
        let start = measure.value(&space.task.ground, &space.task.ground.start, Time::ZERO);
        let spent =
            it.add(CostSoFar { measure, ceiling, start, scale: self.urgency * average / mean });
        if footprints.is_none() {
            it.add(Dominance::new(space)?);
        }
        let plan =
            Subgoaling::at_pace(space, settings.preferred_actions, paces)?.weighted(weights, spent);
        let has_fluents = space.task.has_fluents();
        let plan = if self.pursues_goals && has_fluents { plan.pursuing_goals() } else { plan };
        let plan = it.add(if self.is_balanced && has_fluents { plan.balanced() } else { plan });
        it.add_greedy_pair(&[plan], &settings.search.budget);
        it.lookaheads = if self.looks_ahead && settings.lookahead { LOOKAHEADS_IN_VAIN } else { 0 };
        Ok(it)
    }
}

/// What the steps so far have added to the metric, apart from time.
struct CostSoFar {
    measure: Arc<Measure>,
    ceiling: f64,
    start: f64,
    scale: f64,
}

impl Heuristic<GroundStates<'_>> for CostSoFar {
    fn evaluate(&mut self, space: &mut GroundStates, it: Evaluation) -> Result<Estimate, Stop> {
        let makespan = space.scheduler.as_ref().map_or(Time::ZERO, |it| it.timeline.makespan());
        let value = |makespan| self.measure.value(&space.task.ground, it.state, makespan);
        Ok(match self.measure.is_monotone && value(makespan) > self.ceiling {
            true => Estimate::DeadEnd,
            false => {
                Estimate::Value(((value(Time::ZERO) - self.start) * self.scale).min(1e8) as u32)
            }
        })
    }

    fn measures_progress(&self) -> bool {
        false
    }
}
