//! The length of a relaxed plan that repeats its actions until their comparisons hold. With time,
//! that plan takes what can be done soonest, and its makespan may count too.

use super::{Estimate, Evaluation, Heuristic};
use crate::forward::ground::GroundStates;
use crate::forward::numeric::{MeansEnds, SubgoalExploration, SubgoalPlan, TimeWeight};
use crate::forward::space::Trajectory;
use crate::limits::Stop;

/// What an action counts for in a value that has the makespan in it.
const STEP: f64 = 8.0;

pub(in crate::forward) struct Subgoaling<'a> {
    exploration: SubgoalExploration<'a>,
    plan: SubgoalPlan,
    prefers_actions: bool,
    /// Whether it looks ahead by means-ends analysis, and not along its plan.
    pursues_goals: bool,
    /// How much the makespan counts in its value.
    urgency: Option<TimeWeight>,
    /// The place of a heuristic whose value is added to its own.
    addend: Option<usize>,
}

impl<'a> Subgoaling<'a> {
    pub fn new(space: &mut GroundStates<'a>, prefers_actions: bool) -> Result<Self, Stop> {
        Self::at_pace(space, prefers_actions, None)
    }

    /// The paces are for choosing achievers, and for the value.
    pub fn at_pace(
        space: &mut GroundStates<'a>,
        prefers_actions: bool,
        paces: Option<[TimeWeight; 2]>,
    ) -> Result<Self, Stop> {
        let exploration = SubgoalExploration::new(space, paces.map(|it| it[0]))?;
        let plan = SubgoalPlan::new(space, &exploration)?;
        Ok(Self {
            exploration,
            plan,
            prefers_actions,
            pursues_goals: false,
            addend: None,
            urgency: paces.map(|it| it[1]),
        })
    }

    /// Gives each action a cost, and has an earlier heuristic say what the way so far has cost.
    pub fn weighted(mut self, weights: Vec<u32>, cost_so_far: usize) -> Self {
        self.exploration.weights = weights;
        Self { addend: Some(cost_so_far), ..self }
    }

    pub fn balanced(mut self) -> Self {
        self.exploration.is_exhaustive = true;
        self
    }

    pub fn pursuing_goals(self) -> Self {
        Self { pursues_goals: true, ..self }
    }
}

impl<'a> Heuristic<GroundStates<'a>> for Subgoaling<'a> {
    fn evaluate(&mut self, space: &mut GroundStates<'a>, it: Evaluation) -> Result<Estimate, Stop> {
        if !self.exploration.run(space, it.state)? {
            return Ok(Estimate::DeadEnd);
        }
        let first = it.preferred.len();
        let length = self.plan.extract(space, (&self.exploration, it.state), it.preferred)?;
        let length = length.saturating_add(self.addend.map_or(0, |place| it.earlier_values[place]));
        if !self.prefers_actions {
            it.preferred.truncate(first);
        }
        let Some((TimeWeight(pace), scheduler)) = self.urgency.zip(space.scheduler.as_ref()) else {
            return Ok(Estimate::Value(length));
        };
        let makespan = scheduler.timeline.makespan().max(self.exploration.goal_time());
        let durations = makespan.0 as f64 / scheduler.timeline.footprints.typical_duration.0 as f64;
        Ok(Estimate::Value((STEP * (f64::from(length) + pace * durations)) as u32))
    }

    fn look_ahead(
        &mut self,
        space: &mut GroundStates<'a>,
        path: &mut Trajectory,
    ) -> Result<(), Stop> {
        match self.pursues_goals {
            true => MeansEnds::pursue(&self.exploration, space, path),
            false => self.plan.follow(&self.exploration, space, path),
        }
    }
}
