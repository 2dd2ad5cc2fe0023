//! Uniform-cost search, which needs nothing but states and what each step costs.

use super::LONGEST_EXPANSION;
use super::census::has_more_states;
use crate::engine::{Board, Engine, Limit, NoSearch, Objective};
use crate::forward::ForwardSettings;
use crate::forward::cheapest::open_list::OpenList;
use crate::forward::cheapest::task::CostedTask;
use crate::forward::cheapest::tree::{PathTree, ROOT};
use crate::forward::cheapest::worker::{GroundWorker, Worker, in_turns};
use crate::forward::lifted::{LiftedStates, as_stop};
use crate::forward::space::{State, StateSpace};
use crate::ground::{ActionId, CostScale, StepCosts};
use crate::limits::Stop;
use crate::task::Task;

/// How a search learns what steps cost, and what it does with its findings.
trait Accounts<S: StateSpace> {
    /// Never more than the step does cost.
    fn cost(&mut self, action: ActionId, state: &State, space: &mut S) -> Result<u64, Stop>;

    /// A way that costs this much or more is not worth following from a state that is no goal.
    fn ceiling(&self) -> u64;

    /// No plan costs less than this.
    fn prove(&mut self, units: u64, board: &Board);
}

/// A cheapest plan, unless none is below the ceiling, or it would take over `most_states` to tell.
async fn cheapest_first<S: StateSpace>(
    worker: &mut Worker<'_, S>,
    accounts: &mut impl Accounts<S>,
    most_states: u32,
) -> Result<Option<Vec<ActionId>>, Limit> {
    if most_states < u32::MAX && has_more_states(most_states as usize, worker).await? {
        return Ok(None);
    }
    let (mut tree, mut open) =
        (PathTree::<()>::new(&worker.settings), OpenList::new(worker.budget()));
    let (mut state, mut next, mut actions) =
        (worker.space.start().clone(), State::new(), Vec::new());
    tree.begin(&state, worker.space.effort())?;
    open.push(0, ROOT)?;
    // Telling the board takes longer than expanding a state, so it waits for a rise of some size.
    let mut proved = 0;
    while let Some((g, id)) = open.pop().filter(|&(g, _)| g < accounts.ceiling()) {
        if g != tree[id].g {
            continue;
        }
        tree.unpack(id, &mut state);
        worker.space.allow(LONGEST_EXPANSION);
        let is_goal = worker.space.goals_left(&state)? == 0;
        if is_goal || g > proved + proved / 64 {
            accounts.prove(g, worker.board);
            proved = g;
        }
        if is_goal {
            return Ok(Some(tree.path_to(id)));
        }
        worker.count_explored();
        worker.spend(20 + state.as_slice().len() / 2)?;
        actions.clear();
        worker.space.applicable(&state, &mut actions)?;
        for &action in &actions {
            let g = g.saturating_add(accounts.cost(action, &state, &mut worker.space)?);
            if g < accounts.ceiling() {
                worker.generate(&state, action, &mut next)?;
                let child = tree.intern(&next, worker.space.effort())?;
                if tree.len() > most_states {
                    return Ok(None);
                }
                if tree.relax(child, g, id, action) {
                    open.push(g, child)?;
                }
            }
        }
        worker.pause().await;
    }
    accounts.prove(accounts.ceiling(), worker.board);
    Ok(None)
}

impl<S: StateSpace> Accounts<S> for &CostedTask {
    fn cost(&mut self, action: ActionId, _: &State, _: &mut S) -> Result<u64, Stop> {
        Ok(CostedTask::cost(self, action))
    }

    fn ceiling(&self) -> u64 {
        self.incumbent.cost()
    }

    fn prove(&mut self, units: u64, board: &Board) {
        CostedTask::prove(self, units, board);
    }
}

/// Searches the ground task.
pub(in crate::forward::cheapest) async fn blind(
    worker: &mut GroundWorker<'_>,
    mut task: &CostedTask,
    most_states: u32,
) -> Result<(), Limit> {
    if let Some(actions) = cheapest_first(worker, &mut task, most_states).await? {
        task.submit(&task.route(actions), worker);
    }
    Ok(())
}

/// Costs as the state decides them. Without `steps`, each costs 1.
struct LiftedAccounts<'a> {
    scale: CostScale,
    steps: Option<StepCosts<'a>>,
}

impl Accounts<LiftedStates<'_>> for LiftedAccounts<'_> {
    fn cost(
        &mut self,
        action: ActionId,
        state: &State,
        space: &mut LiftedStates,
    ) -> Result<u64, Stop> {
        let Some(steps) = &mut self.steps else { return Ok(1) };
        space.tables.load(state, &mut space.meter).map_err(as_stop)?;
        let (step, database) = (space.step(action), &space.tables.database);
        let units = steps.least(step.operator, &step.args, &|predicate, args| {
            Some(database.table(predicate).find(args.iter().copied()).is_some())
        });
        space.effort().spend(10 + std::mem::take(&mut steps.work)).map(|()| units)
    }

    fn ceiling(&self) -> u64 {
        u64::MAX
    }

    fn prove(&mut self, units: u64, board: &Board) {
        if units < u64::MAX {
            board.tighten_bound(self.scale.least_total(units));
        }
    }
}

/// Searches the task as it is written, with nothing left out as irrelevant to the goal. That serves
/// where grounding is slow, and where what a step costs depends on its state.
pub(crate) fn exhaustive_member<'a>(
    task: &'a Task,
    most_states: u32,
    settings: ForwardSettings,
    board: &'a Board,
) -> Result<impl Engine + 'a, NoSearch> {
    let scale = (board.objective != Objective::FewestSteps).then(|| CostScale::of(task));
    let space =
        LiftedStates::with(task, scale.is_some(), &settings.search.budget).map_err(as_stop)?;
    let steps = scale.map(|scale| StepCosts::new(task, scale));
    let mut accounts = LiftedAccounts { scale: scale.unwrap_or_default(), steps };
    Ok(in_turns(space, settings, board, move |mut worker| async move {
        let found = cheapest_first(&mut worker, &mut accounts, most_states).await?;
        found.iter().for_each(|actions| worker.announce(actions));
        Ok(())
    }))
}
