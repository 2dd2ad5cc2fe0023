//! Strong stubborn sets (Alkhazraji, Wehrle, Mattmüller and Helmert, 2012): of actions that commute,
//! one order is enough. Some cheapest plan from each state begins with an action of its set.
//!
//! A set has all the actions that give one open goal. For each of its actions that does not apply,
//! it has all that give one missing precondition. For each that applies, it has all that it could
//! disable, and all whose effects conflict with its own. Those that could disable it need not be
//! there, since it is only ever moved to the front of a plan. It is built literal by literal (Röger,
//! Helmert, Seipp and Sievers, 2020).

use crate::forward::cheapest::relaxation::RelaxedRules;
use crate::forward::cheapest::task::CostedTask;
use crate::forward::ground::GroundStates;
use crate::forward::space::{Effort, State, StateSpace};
use crate::ground::{ActionId, ConditionId, GroundTask, Lists};
use crate::limits::Stop;
use fixedbitset::FixedBitSet;

/// Pruning stops for good unless it has dropped this share of the actions of so many states.
const LEAST_SHARE: f64 = 0.15;
const TRIAL_STATES: u64 = 300;

pub(super) struct StubbornSets<'a> {
    task: &'a GroundTask,
    rules: &'a RelaxedRules,
    /// By literal.
    deleters: Lists<u32>,
    set: FixedBitSet,
    /// Actions of the set whose own demands have yet to be met.
    waiting: Vec<u32>,
    /// The literals whose givers, users and deleters are in the set.
    taken: [FixedBitSet; 3],
    states: u64,
    /// How many actions those states had, and how many of them were dropped.
    applicable: u64,
    dropped: u64,
}

#[derive(Clone, Copy)]
enum Role {
    Gives,
    Uses,
    Deletes,
}

impl<'a> StubbornSets<'a> {
    /// `None` unless all conditions are literals, and no effect or literal depends on another.
    pub fn new(task: &'a CostedTask, space: &mut GroundStates) -> Result<Option<Self>, Stop> {
        let (rules, task) = (task.rules(space.effort())?, &*task.ground);
        let is_plain = task.condition_count() == task.literal_count()
            && task.axioms().is_empty()
            && task.actions().all(|action| action.effects.is_empty());
        if !is_plain {
            return Ok(None);
        }
        let deletes = task.actions().map(|action| action.deletes.len()).sum::<usize>();
        space.effort().spend(4 * task.action_count() + 2 * deletes)?;
        space
            .effort()
            .budget()
            .room_for(4 * (deletes + task.literal_count() + task.action_count()))?;
        let pairs = task
            .actions()
            .zip(0..)
            .flat_map(|(it, number)| it.deletes.iter().map(move |it| (it.index(), number)));
        Ok(Some(Self {
            task,
            rules,
            deleters: Lists::grouped(task.literal_count(), pairs),
            set: FixedBitSet::with_capacity(task.action_count()),
            waiting: Vec::new(),
            taken: std::array::from_fn(|_| FixedBitSet::with_capacity(task.literal_count())),
            states: 0,
            applicable: 0,
            dropped: 0,
        }))
    }

    /// Keeps those of a state's actions that are in its stubborn set. It must not be a goal state.
    pub fn prune(
        &mut self,
        state: &State,
        actions: &mut Vec<ActionId>,
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        let pays = self.dropped as f64 >= LEAST_SHARE * self.applicable as f64;
        let goal = self.task.goal.as_deref().unwrap_or_default();
        let open = goal.iter().find(|goal| !state.contains(goal.index()));
        let Some(&open) = open.filter(|_| pays || self.states < TRIAL_STATES) else {
            return Ok(());
        };
        self.set.clear();
        self.waiting.clear();
        self.taken.iter_mut().for_each(FixedBitSet::clear);
        let (mut work, mut outside) = (self.take(Role::Gives, open), actions.len());
        while let Some(action) = self.waiting.pop().filter(|_| outside > 0) {
            let action = self.task.action(ActionId(action));
            work += 4 + action.precondition.len();
            let missing = action.precondition.iter().filter(|it| !state.contains(it.index()));
            let taken = &self.taken[Role::Gives as usize];
            match missing.min_by_key(|it| !taken.contains(it.index())) {
                Some(&missing) => work += self.take(Role::Gives, missing),
                None => {
                    outside -= 1;
                    for &literal in action.deletes {
                        work += self.take(Role::Uses, literal) + self.take(Role::Gives, literal);
                    }
                    action
                        .adds
                        .iter()
                        .for_each(|&literal| work += self.take(Role::Deletes, literal));
                }
            }
        }
        actions.retain(|action| self.set.contains(action.index()));
        self.states += 1;
        self.applicable += (actions.len() + outside) as u64;
        self.dropped += outside as u64;
        effort.spend(work + self.set.len() / 256)
    }

    /// Adds the actions that have some role for a literal. Returns its work.
    fn take(&mut self, role: Role, literal: ConditionId) -> usize {
        if self.taken[role as usize].put(literal.index()) {
            return 1;
        }
        let lists = [&self.rules.givers, &self.rules.users, &self.deleters][role as usize];
        // The one rule that is no action is the goal's.
        for &action in lists.get(literal.index()) {
            if (action as usize) < self.set.len() && !self.set.put(action as usize) {
                self.waiting.push(action);
            }
        }
        2 + lists.get(literal.index()).len() / 2
    }
}
