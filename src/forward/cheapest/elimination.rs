//! Greedy action elimination (Balyo, Chrpa and Kilani, 2014): a step goes, with those that then
//! cannot be applied, if the rest still reach the goal. The steps that save most go first.

use super::task::CostedTask;
use super::worker::GroundWorker;
use crate::forward::space::{State, StateSpace};
use crate::ground::{ActionId, ConditionId, GroundTask, Lists};
use crate::limits::Stop;
use std::cmp::Reverse;

struct Trials<'a> {
    actions: &'a [ActionId],
    is_dropped: Vec<bool>,
    /// By step: the goals that no later step can give. A trial fails as soon as one is missed.
    last_chances: Lists<ConditionId>,
    state: State,
    /// The steps that the last trial went without.
    skipped: Vec<usize>,
}

/// Gives up looking for more once it has done so much work.
pub(super) async fn eliminate(
    actions: &[ActionId],
    work: u64,
    worker: &mut GroundWorker<'_>,
    task: &CostedTask,
) -> Result<Vec<ActionId>, Stop> {
    let (start, until) = (&task.ground.start, worker.work().saturating_add(work));
    worker.spend(start.len() / 8 + 10 * actions.len())?;
    let mut trials = Trials {
        actions,
        is_dropped: vec![false; actions.len()],
        last_chances: last_chances(actions, &task.ground),
        state: State::new(),
        skipped: Vec::new(),
    };
    let (mut state, mut savings) = (start.clone(), Vec::new());
    for (place, &action) in actions.iter().enumerate() {
        if worker.work() < until && trials.can_skip(place, &state, worker)? {
            let costs = trials.skipped.iter().map(|&step| task.cost(actions[step]));
            savings
                .push((Reverse((costs.fold(0, u64::saturating_add), trials.skipped.len())), place));
        }
        worker.apply(action, &mut state)?;
        worker.pause().await;
    }
    savings.sort_unstable();
    for (_, place) in savings {
        if trials.is_dropped[place] || worker.work() > until.saturating_add(work) {
            continue;
        }
        state.clone_from(start);
        let mut earlier = (0..place).filter(|&step| !trials.is_dropped[step]);
        earlier.try_for_each(|step| worker.apply(actions[step], &mut state))?;
        if trials.can_skip(place, &state, worker)? {
            trials.skipped.iter().for_each(|&step| trials.is_dropped[step] = true);
        }
        worker.pause().await;
    }
    let kept = actions.iter().zip(trials.is_dropped).filter(|(_, is_dropped)| !is_dropped);
    Ok(kept.map(|(&action, _)| action).collect())
}

fn last_chances(actions: &[ActionId], task: &GroundTask) -> Lists<ConditionId> {
    let (mut open, mut pairs) = (State::with_capacity(task.literal_count()), Vec::new());
    open.extend(task.literals_of(task.goal.as_deref().unwrap_or_default()).map(ConditionId::index));
    for (place, &action) in actions.iter().enumerate().rev() {
        let action = task.action(action);
        for add in action.adds.iter().copied().chain(action.effects.iter().filter_map(|it| it.add))
        {
            pairs.extend(open.contains(add.index()).then_some((place, add)));
            open.remove(add.index());
        }
    }
    Lists::grouped(actions.len(), pairs.into_iter())
}

impl Trials<'_> {
    /// Whether the goal is reached without a step, from the state before it.
    fn can_skip(
        &mut self,
        first: usize,
        before: &State,
        worker: &mut GroundWorker,
    ) -> Result<bool, Stop> {
        worker.spend(2 + before.as_slice().len() / 8)?;
        self.state.clone_from(before);
        self.skipped.clear();
        for place in (first..self.actions.len()).filter(|&place| !self.is_dropped[place]) {
            let action = self.actions[place];
            if place > first && worker.space.is_applicable(action, &self.state)? {
                worker.apply(action, &mut self.state)?;
            } else {
                self.skipped.push(place);
            }
            if self.last_chances.get(place).iter().any(|goal| !self.state.contains(goal.index())) {
                return Ok(false);
            }
        }
        Ok(worker.space.goals_left(&self.state)? == 0)
    }
}
