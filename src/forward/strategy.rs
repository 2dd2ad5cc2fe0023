//! Which heuristics and queues make up a search. The loop knows none of them by name.

use super::ForwardSettings;
use super::ground::{GroundStates, landmarks};
use super::heuristics::{
    Dominance, Ff, GoalCount, GoalDistance, Heuristic, LandmarkCount, NextGoal, Novelty,
    SubgoalCount, Subgoaling, ValueNovelty,
};
use super::numeric::TimeWeight;
use super::queues::{Alternation, Greedy, SoftminType};
use crate::limits::{Budget, Stop};

pub(super) struct SearchStrategy<'a, S> {
    /// Each state is evaluated by all of them, in this order.
    pub heuristics: Vec<Box<dyn Heuristic<S> + 'a>>,
    pub queues: Alternation,
    /// Whether a state's successors are all evaluated as soon as it comes first. That suits cheap
    /// heuristics which know no preferred actions.
    pub is_eager: bool,
    /// It follows its heuristics' own plans from each new state, until it has done that so many
    /// times in a row without progress.
    pub lookaheads: u32,
    /// Whether applying one action again and again counts as one more action.
    pub repeats: bool,
}

impl<'a, S> SearchStrategy<'a, S> {
    pub fn new() -> Self {
        Self {
            heuristics: Vec::new(),
            queues: Alternation::default(),
            is_eager: false,
            lookaheads: 0,
            repeats: false,
        }
    }

    /// Adds a heuristic, and returns its place.
    pub fn add(&mut self, heuristic: impl Heuristic<S> + 'a) -> usize {
        self.heuristics.push(Box::new(heuristic));
        self.heuristics.len() - 1
    }

    /// Adds a queue for all actions and one for preferred actions, both by the same heuristics.
    pub fn add_greedy_pair(&mut self, keys: &[usize], budget: &Budget) {
        self.queues.add(Greedy::new(keys, budget), false);
        self.queues.add(Greedy::new(keys, budget), true);
    }
}

/// The strategies for ground tasks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Configuration {
    /// FF, landmarks, novelty and exploration, each with a queue (after Corrêa and Seipp's NOLAN).
    Alternation,
    /// FF alone, looking ahead from each state (after Vidal's YAHSP).
    Lookahead,
    /// Best-first width search (Lipovetzky and Geffner, 2017).
    Width,
    /// One goal after another.
    GoalAgenda,
    /// A relaxed plan that counts repetitions, beside the distance to the goal and novelty.
    Subgoaling,
    /// The same relaxed plan alone, looking ahead along it.
    Repetition,
    /// The same, looking ahead by means-ends analysis.
    MeansEnds,
    /// A relaxed plan that also makes up for what its own steps use up.
    Balance,
    /// The distance to the goal and novelty, which cost little, without dominated states.
    Distance,
    /// For tasks with time: a relaxed plan that takes what can be done soonest.
    Earliest,
}

/// Where there is no end of new states, looking ahead might never come to one that is known.
pub(super) const LOOKAHEADS_IN_VAIN: u32 = 6;

type StrategyOnGround<'a> = SearchStrategy<'a, GroundStates<'a>>;

impl Configuration {
    pub(super) fn strategy<'a>(
        self,
        space: &mut GroundStates<'a>,
        settings: &ForwardSettings,
        seed: u64,
    ) -> Result<StrategyOnGround<'a>, Stop> {
        let (budget, mut it) = (&settings.search.budget, SearchStrategy::new());
        let redundant = &space.task.redundant;
        let needs_timeline = space.task.temporal.as_ref().is_some_and(|it| it.needs_timeline());
        if needs_timeline {
            space.scheduler()?;
        }
        let is_endless = space.task.has_fluents() || needs_timeline;
        let lookaheads = if is_endless { LOOKAHEADS_IN_VAIN } else { u32::MAX };
        match self {
            Self::Alternation => {
                let ff = it.add(Ff::new(space, settings.preferred_actions)?);
                it.add_greedy_pair(&[ff], budget);
                let mut coarse = ff;
                if settings.landmarks {
                    coarse = it.add(LandmarkCount(landmarks(space)?));
                    it.add_greedy_pair(&[coarse, ff], budget);
                }
                if settings.novelty {
                    let novelty =
                        it.add(Novelty::of_literals(&[coarse], redundant, budget).and_pairs());
                    it.queues.add(Greedy::new(&[novelty, coarse, ff], budget), false);
                }
                if settings.exploration {
                    it.queues.add(SoftminType::new(ff, seed, budget), false);
                }
            }
            Self::Lookahead => {
                let ff = it.add(Ff::new(space, settings.preferred_actions)?);
                it.add_greedy_pair(&[ff], budget);
                it.lookaheads = lookaheads;
            }
            Self::Width => {
                let goals = match settings.landmarks {
                    true => it.add(LandmarkCount(landmarks(space)?)),
                    false => it.add(GoalCount),
                };
                let subgoals = it.add(SubgoalCount::new(space)?);
                let novelty = Novelty::of_literals(&[goals, subgoals], redundant, budget);
                let novelty = it.add(novelty.and_pairs().pruning());
                it.queues.add(Greedy::new(&[novelty, goals], budget), false);
                it.queues.add(Greedy::new(&[goals, novelty], budget), false);
                it.is_eager = true;
            }
            Self::Subgoaling => {
                it.add(Dominance::new(space)?);
                let plan = it.add(Subgoaling::new(space, settings.preferred_actions)?);
                let distance = it.add(GoalDistance);
                it.add_greedy_pair(&[plan], budget);
                it.add_greedy_pair(&[distance, plan], budget);
                if settings.novelty {
                    let novelty = it.add(ValueNovelty::new(plan, space)?);
                    it.add_greedy_pair(&[novelty, plan], budget);
                }
            }
            Self::Repetition | Self::MeansEnds => {
                let plan = Subgoaling::new(space, settings.preferred_actions)?;
                let plan = it.add(if matches!(self, Self::MeansEnds) {
                    plan.pursuing_goals()
                } else {
                    plan
                });
                it.add_greedy_pair(&[plan], budget);
                it.lookaheads = lookaheads;
            }
            Self::Balance => {
                it.add(Dominance::new(space)?);
                let plan = it.add(Subgoaling::new(space, settings.preferred_actions)?.balanced());
                it.add_greedy_pair(&[plan], budget);
                it.lookaheads = if settings.lookahead { lookaheads } else { 0 };
            }
            Self::Distance => {
                it.add(Dominance::new(space)?);
                let distance = it.add(GoalDistance);
                it.queues.add(Greedy::new(&[distance], budget), false);
                if settings.novelty {
                    let novelty = it.add(ValueNovelty::new(distance, space)?);
                    it.queues.add(Greedy::new(&[novelty, distance], budget), false);
                }
                (it.is_eager, it.repeats) = (true, true);
            }
            Self::Earliest => {
                space.scheduler()?;
                let paces = Some([TimeWeight(4.0), TimeWeight(0.3)]);
                let plan = it.add(Subgoaling::at_pace(space, settings.preferred_actions, paces)?);
                it.add_greedy_pair(&[plan], budget);
                it.lookaheads = if settings.lookahead { lookaheads } else { 0 };
            }
            Self::GoalAgenda => {
                let goals = it.add(GoalCount);
                let next = it.add(NextGoal::new(space, settings.preferred_actions)?);
                it.add_greedy_pair(&[goals, next], budget);
                it.lookaheads = if settings.lookahead { lookaheads } else { 0 };
            }
        }
        Ok(it)
    }
}
