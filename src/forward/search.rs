//! Greedy best-first search over alternating queues (Richter and Westphal, 2010).
//!
//! Evaluation is lazy: a queue holds states that have been evaluated and still have actions to try,
//! and a successor is made and evaluated only when its parent comes first. So most states never
//! have more than their preferred actions listed.

use super::goal_record::GoalRecord;
use super::heuristics::{Estimate, Evaluation};
use super::packing::{Packer, unpack};
use super::registry::{StateId, StateRegistry};
use super::space::{State, StateSpace, Trajectory};
use super::strategy::SearchStrategy;
use crate::ground::ActionId;
use crate::limits::{Budget, Stop};
use crate::search::Statistics;

/// Forced steps may go round in a circle, so a state is stored after so many.
const MOST_FORCED_STEPS: usize = 200;

/// A search that ends before this has no need of an index of all actions.
const STATES_BEFORE_FORCED_STEPS: u32 = 20;

/// Once so many states in a row have had a choice, only one in [`RARE_CHECKS`] is checked for one.
const USUAL_CHECKS: u32 = 500;
const RARE_CHECKS: u32 = 64;

/// One search prunes and stops at every state, and the next prunes and passes through forced ones.
/// Any after those keeps all states.
const PRUNING_SEARCHES: u32 = 2;

/// Marks an action in a state's list that is to be applied again and again, at most so many times.
const REPEATEDLY: u32 = 1 << 31;
const MOST_REPETITIONS: usize = 100;

pub(super) enum SearchStatus {
    Searching,
    Solved(Vec<ActionId>),
    /// No queue has a state left.
    Exhausted,
}

pub(super) struct GreedySearch<'a, S> {
    strategy: SearchStrategy<'a, S>,
    registry: StateRegistry,
    /// Shuffles each state's actions, unless they are to be tried in the task's order.
    random: Option<fastrand::Rng>,
    /// The lowest value that each heuristic has given.
    best_values: Vec<u32>,
    /// The state that last lowered one of those, and how often that has happened.
    pub best: StateId,
    pub improvements: u64,
    /// How many searches before it dropped the states that a heuristic called expendable, and then
    /// ran out of others.
    pub exhaustions: u32,
    /// Whether it has dropped any.
    pub has_pruned: bool,
    pub goals: GoalRecord,

    /// How many states have been made since one left no choice.
    since_forced: u32,
    /// What is left of a path to follow first, last run first.
    replay: Vec<Vec<ActionId>>,
    /// The state that was evaluated last, if the next step is to look ahead from it.
    look_from: Option<StateId>,
    /// How often it has looked ahead since it made progress or took a state from a queue.
    looks_in_vain: u32,
    /// The state whose successors are being made, unpacked.
    parent: (Option<StateId>, State),
    /// Under eager evaluation, the actions of `parent` that are still to be tried, last first.
    untried: Vec<ActionId>,

    // Buffers for the successor at hand.
    path: Trajectory,
    packer: Packer,
    values: Vec<u32>,
    notes: Vec<usize>,
    actions: Vec<ActionId>,
}

impl<'a, S: StateSpace> GreedySearch<'a, S> {
    /// It goes along `replay` first, which is a result of [`Self::path_to_best`].
    pub fn new(
        strategy: SearchStrategy<'a, S>,
        seed: Option<u64>,
        mut replay: Vec<Vec<ActionId>>,
        budget: &Budget,
    ) -> Self {
        let note_words = strategy.heuristics.iter().map(|it| it.note_words()).sum();
        replay.reverse();
        Self {
            registry: StateRegistry::new(note_words, budget),
            random: seed.map(fastrand::Rng::with_seed),
            best_values: vec![u32::MAX; strategy.heuristics.len()],
            best: 0,
            improvements: 0,
            exhaustions: 0,
            has_pruned: false,
            goals: GoalRecord::default(),
            since_forced: 0,
            replay,
            look_from: None,
            looks_in_vain: 0,
            parent: (None, State::new()),
            untried: Vec::new(),
            path: Trajectory::default(),
            packer: Packer::default(),
            values: Vec::new(),
            notes: vec![0; note_words],
            actions: Vec::new(),
            strategy,
        }
    }

    pub fn stored(&self) -> u32 {
        self.registry.len()
    }

    pub fn best_value(&self) -> u32 {
        self.best_values.first().copied().unwrap_or(0)
    }

    pub fn path_to_best(&self) -> Vec<Vec<ActionId>> {
        self.registry.path_to(self.best)
    }

    /// Makes one state, and evaluates it if it is new.
    pub fn step(
        &mut self,
        space: &mut S,
        statistics: &mut Statistics,
    ) -> Result<SearchStatus, Stop> {
        if self.registry.len() == 0 {
            self.path.begin(space.start());
        } else if let Some(steps) = self.replay.pop() {
            self.begin_at(self.registry.len() - 1, space);
            steps.into_iter().try_for_each(|action| self.path.take(action, space))?;
        } else {
            if !self.look_ahead(space)? {
                let Some(action) = self.next_action(space)? else {
                    return Ok(SearchStatus::Exhausted);
                };
                self.path.begin(&self.parent.1);
                self.looks_in_vain = 0;
                match action.0 & REPEATEDLY {
                    0 => self.path.take(action, space)?,
                    _ => self.repeat(ActionId(action.0 ^ REPEATEDLY), space)?,
                }
            }
            self.take_forced_steps(space)?;
        }
        statistics.generated += 1;
        if !space.admit(self.parent.0.map(|id| (id, &self.parent.1)), &mut self.path)? {
            self.replay.clear();
            return Ok(SearchStatus::Searching);
        }
        self.visit(space, statistics)
    }

    /// Applies an action until it cannot be applied, or a goal is won or lost.
    fn repeat(&mut self, action: ActionId, space: &mut S) -> Result<(), Stop> {
        let goals_left = space.goals_left(&self.path.state)?;
        while self.path.steps.len() < MOST_REPETITIONS
            && space.is_applicable(action, &self.path.state)?
            && space.goals_left(&self.path.state)? == goals_left
        {
            self.path.take(action, space)?;
        }
        Ok(())
    }

    /// Passes through states that leave no choice, as evaluating them would decide nothing. Tasks
    /// that split one move into many actions are mostly such states.
    fn take_forced_steps(&mut self, space: &mut S) -> Result<(), Stop> {
        self.since_forced = self.since_forced.wrapping_add(1);
        let is_due =
            self.since_forced < USUAL_CHECKS || self.since_forced.is_multiple_of(RARE_CHECKS);
        // What is new in a forced state counts for novelty, which may be just what is needed.
        let stops_at_each = self.strategy.is_eager && self.exhaustions == 0;
        if stops_at_each || !is_due || self.registry.len() < STATES_BEFORE_FORCED_STEPS {
            return Ok(());
        }
        for _ in 0..MOST_FORCED_STEPS {
            match space.only_action(&self.path.state)? {
                Some(action) if space.goals_left(&self.path.state)? > 0 => {
                    self.path.take(action, space)?
                }
                _ => break,
            }
            self.since_forced = 0;
        }
        Ok(())
    }

    /// Follows a heuristic's own plan. One step is no gain, as that is a preferred action anyway.
    fn look_ahead(&mut self, space: &mut S) -> Result<bool, Stop> {
        let Some(id) = self.look_from.take() else { return Ok(false) };
        self.begin_at(id, space);
        self.looks_in_vain = self.looks_in_vain.saturating_add(1);
        for heuristic in &mut self.strategy.heuristics {
            heuristic.look_ahead(space, &mut self.path)?;
        }
        Ok(self.path.steps.len() > 1)
    }

    /// Takes the next action from the queue whose turn it is, and makes its state the parent.
    fn next_action(&mut self, space: &mut S) -> Result<Option<ActionId>, Stop> {
        while self.untried.is_empty() {
            space.effort().spend(10)?;
            let Some((id, only_preferred)) = self.strategy.queues.peek() else { return Ok(None) };
            let node = *self.registry.node(id);
            let has_action = (node.tried as usize) < node.actions.len();
            if has_action && !(only_preferred && node.is_past_preferred) {
                self.strategy.queues.count_turn();
                self.registry.node(id).tried += 1;
                self.load(id, space);
                return Ok(Some(self.registry.actions.get(node.actions)[node.tried as usize]));
            } else if only_preferred || node.is_past_preferred {
                self.strategy.queues.pop();
            } else {
                self.list_actions(id, space)?;
            }
        }
        Ok(self.untried.pop())
    }

    /// Lists the actions of a state whose preferred actions have all been tried.
    fn list_actions(&mut self, id: StateId, space: &mut S) -> Result<(), Stop> {
        self.load(id, space);
        self.actions.clear();
        space.applicable(&self.parent.1, &mut self.actions)?;
        if self.strategy.repeats {
            let repeatable = self.actions.iter().filter(|&&it| space.is_repeatable(it));
            let repeated: Vec<_> = repeatable.map(|it| ActionId(it.0 | REPEATEDLY)).collect();
            self.actions.splice(..0, repeated);
        }
        if let Some(random) = &mut self.random {
            random.shuffle(&mut self.actions);
        }
        if self.strategy.is_eager {
            self.strategy.queues.count_turn();
            self.untried.extend(self.actions.drain(..).rev());
        }
        let actions = self.registry.actions.push(&[&self.actions])?;
        let node = self.registry.node(id);
        (node.actions, node.tried, node.is_past_preferred) = (actions, 0, true);
        Ok(())
    }

    fn begin_at(&mut self, id: StateId, space: &S) {
        self.load(id, space);
        self.path.begin(&self.parent.1);
    }

    #[inline]
    fn load(&mut self, id: StateId, space: &S) {
        if self.parent.0.replace(id) != Some(id) {
            unpack(self.registry.packed(id), space.start(), &mut self.parent.1);
        }
    }

    /// Stores and queues the state at the end of the path, unless it is known.
    fn visit(&mut self, space: &mut S, statistics: &mut Statistics) -> Result<SearchStatus, Stop> {
        let (parent, Trajectory { steps, state, added }) = (self.parent.0, &self.path);
        space.effort().spend(40 + state.as_slice().len())?;
        let packed = self.packer.pack(state, space.start());
        let (known, vacancy) = self.registry.find(packed);
        if known.is_some_and(|known| !space.is_better_than(known)) {
            self.replay.clear();
            return Ok(SearchStatus::Searching);
        }
        let goals_left = space.goals_left(state)?;
        if goals_left == 0 {
            // Repeated actions make plans that are far longer than the states on the way are many.
            let depth = parent.map_or(0, |it| self.registry.node(it).depth as usize);
            space.effort().budget().room_for(32 * depth)?;
            let runs = self.registry.path_to(parent.unwrap_or(0));
            return Ok(SearchStatus::Solved([&runs.concat(), &steps[..]].concat()));
        }

        self.goals.note(state, added, goals_left);
        statistics.explored += 1;
        self.values.clear();
        self.actions.clear();
        let (mut noted, mut is_dead_end) = (0, false);
        for heuristic in &mut self.strategy.heuristics {
            let own = noted..noted + heuristic.note_words();
            noted = own.end;
            let evaluation = Evaluation {
                state,
                added,
                goals_left,
                earlier_values: &self.values,
                parent_notes: parent.map(|parent| &self.registry.notes(parent)[own.clone()]),
                notes: &mut self.notes[own],
                preferred: &mut self.actions,
            };
            match heuristic.evaluate(space, evaluation)? {
                Estimate::DeadEnd => {
                    is_dead_end = true;
                    break;
                }
                Estimate::Expendable(_)
                    if parent.is_some() && self.exhaustions < PRUNING_SEARCHES =>
                {
                    self.has_pruned = true;
                    self.replay.clear();
                    return Ok(SearchStatus::Searching);
                }
                Estimate::Value(value) | Estimate::Expendable(value) => self.values.push(value),
            }
        }
        if let Some(random) = &mut self.random {
            random.shuffle(&mut self.actions);
        }

        space.effort().spend(60 + packed.len() + self.notes.len())?;
        let words = [&self.notes[..], packed];
        let id = self.registry.insert(vacancy, (parent, steps), words, &self.actions)?;
        space.note_stored()?;
        let depth = self.registry.node(id).depth;
        statistics.max_depth = statistics.max_depth.max(depth);
        if !is_dead_end {
            self.strategy.queues.push(id, &self.values, depth, !self.actions.is_empty())?;
            self.note_progress(id);
            self.look_from = (self.looks_in_vain < self.strategy.lookaheads).then_some(id);
        }
        Ok(SearchStatus::Searching)
    }

    /// Takes note if the state is nearer to the goal than any before it, by some heuristic.
    fn note_progress(&mut self, id: StateId) {
        let mut has_improved = false;
        for (place, heuristic) in self.strategy.heuristics.iter().enumerate() {
            if self.values[place] < self.best_values[place] && heuristic.measures_progress() {
                self.best_values[place] = self.values[place];
                has_improved = true;
            }
        }
        if has_improved {
            (self.best, self.improvements) = (id, self.improvements + 1);
            self.looks_in_vain = 0;
            self.strategy.queues.boost_preferred();
        }
    }
}
