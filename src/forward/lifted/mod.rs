//! Forward search without grounding (Corrêa, Pommerening, Helmert and Francès, 2020).
//!
//! The [`states`] find their actions by joins on the [`atoms`] that hold. The one heuristic is a
//! [`relaxed_plan`], read off a Datalog [`exploration`] (Corrêa, Francès, Pommerening and Helmert,
//! 2021).

mod atoms;
mod exploration;
mod relaxed_plan;
mod states;
#[cfg(test)]
mod tests;

use super::heuristics::{GoalCount, Novelty, SubgoalCount};
use super::member::ForwardMember;
use super::queues::Greedy;
use super::settings::ForwardSettings;
use super::space::State;
use super::strategy::SearchStrategy;
use crate::engine::{Board, Engine, NoSearch};
use crate::limits::{Abandoned, Stop};
use crate::task::Task;
use relaxed_plan::LiftedFf;
pub(super) use states::LiftedStates;

/// The strategies for lifted tasks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LiftedConfiguration {
    /// FF, looking ahead from each state.
    Lookahead,
    /// Best-first width search, which needs a relaxed plan only now and then.
    Width,
}

/// A search of a task as it is written. The task must not create objects.
pub(crate) fn lifted_member<'a>(
    task: &'a Task,
    configuration: LiftedConfiguration,
    settings: ForwardSettings,
    board: &'a Board,
) -> Result<impl Engine + 'a, NoSearch> {
    let (space, own) =
        (LiftedStates::new(task, &settings.search.budget).map_err(as_stop)?, settings.clone());
    let make_strategy = move |space: &mut LiftedStates<'a>, _| configuration.strategy(space, &own);
    Ok(ForwardMember::new(space, Box::new(make_strategy), settings, board))
}

/// A search's meter gives up for want of room, or at the end of its allowance. Either way the search
/// must start again.
pub(super) fn as_stop(abandoned: Abandoned) -> Stop {
    match abandoned {
        Abandoned::Unfit => Stop::Memory,
        Abandoned::Stopped(stop) => stop,
    }
}

impl LiftedConfiguration {
    fn strategy<'a>(
        self,
        space: &mut LiftedStates<'a>,
        settings: &ForwardSettings,
    ) -> Result<SearchStrategy<'a, LiftedStates<'a>>, Stop> {
        let (budget, mut it) = (&settings.search.budget, SearchStrategy::new());
        let ff = LiftedFf::new(space, settings.preferred_actions).map_err(as_stop)?;
        match self {
            Self::Lookahead => {
                let keys = [it.add(ff), it.add(GoalCount)];
                it.add_greedy_pair(&keys, budget);
                it.lookaheads = if settings.lookahead { u32::MAX } else { 0 };
            }
            Self::Width => {
                let (goals, subgoals) = (it.add(GoalCount), it.add(SubgoalCount::with(ff, budget)));
                let novelty = Novelty::of_literals(&[goals, subgoals], &State::new(), budget);
                let novelty = it.add(novelty.and_pairs());
                it.queues.add(Greedy::new(&[novelty, goals, subgoals], budget), false);
                it.is_eager = true;
            }
        }
        Ok(it)
    }
}
