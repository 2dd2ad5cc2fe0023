//! Ways to take part of a plan out, so that a search can do that part differently.

use super::measure::Measure;
use crate::forward::ground::GroundStates;
use crate::forward::shorten::without_needless_steps;
use crate::forward::space::{StateSpace, Trajectory};
use crate::ground::ActionId;
use crate::limits::Stop;
use crate::task::Time;
use fastrand::Rng;

/// The work that may go into dropping needless steps, for each step.
pub(super) const SHORTENING_WORK: u64 = 1_000;

/// A plan, with the time at which each of its moves is done. Without time those are their places.
#[derive(Clone, Default)]
pub(super) struct DraftPlan {
    pub actions: Vec<ActionId>,
    pub ends: Vec<Time>,
    pub value: f64,
    pub makespan: Time,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ruin {
    /// Everything goes.
    All,
    /// What is done after some time goes.
    Tail,
    /// The steps that have some objects go, from some time on.
    Objects,
    /// A few steps go, or others come in between, and as much of the rest stays as can.
    Steps,
}

impl Ruin {
    pub const ALL: [Self; 4] = [Self::All, Self::Tail, Self::Objects, Self::Steps];

    /// Steps that can be taken one after another from the start.
    pub fn apply(
        self,
        plan: &DraftPlan,
        measure: &Measure,
        space: &mut GroundStates,
        random: &mut Rng,
    ) -> Result<Vec<ActionId>, Stop> {
        let (ground, count) = (&*space.task.ground, plan.actions.len());
        if self == Self::All || count == 0 && self != Self::Steps {
            return Ok(Vec::new());
        }
        let (place, width) = (random.usize(..=count), random.usize(..4));
        let from = plan
            .ends
            .get(place)
            .copied()
            .filter(|_| self == Self::Tail || random.bool())
            .unwrap_or_default();
        let mut objects = Vec::new();
        for _ in 0..if self == Self::Objects { 1 + width / 2 } else { 0 } {
            // The steps that end last are those that the makespan waits for.
            let places = (0..=random.usize(..3)).map(|_| random.usize(..count));
            let step = places.max_by_key(|&it| plan.ends[it]).expect("there is one at least");
            objects.extend(random.choice(ground.action(plan.actions[step]).args));
        }
        let mut path = Trajectory::default();
        path.begin(&ground.start);
        for at in 0..=count {
            if self == Self::Steps && at == place {
                (0..random.usize(..3))
                    .try_for_each(|_| take_any(&mut path, measure, space, random))?;
            }
            let Some(&action) = plan.actions.get(at) else { break };
            let goes = match self {
                Self::Tail => plan.ends[at] >= from,
                Self::Objects => {
                    plan.ends[at] >= from
                        && ground.action(action).args.iter().any(|it| objects.contains(it))
                }
                Self::Steps | Self::All => (place..place + width).contains(&at),
            };
            if !goes && space.is_applicable(action, &path.state)? {
                path.take(action, space)?;
            }
        }
        if self != Self::Objects || !measure.is_monotone {
            return Ok(path.steps);
        }
        // What was done only for the sake of those objects goes too.
        let goals_left = space.goals_left(&path.state)?;
        Ok(without_needless_steps(&path.steps, goals_left, SHORTENING_WORK * count as u64, space))
    }
}

/// Takes some action that can be applied: half of the time the cheapest of a few.
fn take_any(
    path: &mut Trajectory,
    measure: &Measure,
    space: &mut GroundStates,
    random: &mut Rng,
) -> Result<(), Stop> {
    let mut actions = Vec::new();
    space.applicable(&path.state, &mut actions)?;
    random.shuffle(&mut actions);
    let few = actions.into_iter().take(if random.bool() { 1 } else { 8 });
    let cheapest = few.min_by(|a, b| measure.costs[a.index()].total_cmp(&measure.costs[b.index()]));
    cheapest.map_or(Ok(()), |action| path.take(action, space))
}
