//! Weighted A* for a plan below some cost, with lazy evaluation, preferred actions and reopening
//! (Richter and Westphal, 2010). It drops states on the word of its guide, and so proves nothing.

use super::open_list::OpenList;
use super::task::CostedTask;
use super::tree::{PathTree, ROOT};
use super::worker::GroundWorker;
use crate::engine::Limit;
use crate::forward::ForwardSettings;
use crate::forward::space::{State, StateSpace};
use crate::ground::ActionId;
use crate::limits::Stop;
use crate::search::{SliceId, Slices};

/// The extra turns that queues of preferred actions get whenever an estimate reaches a new low.
const BOOST: i64 = 1000;

/// How far the goal seems.
#[derive(Clone, Copy, Default)]
pub(super) struct Distance {
    /// The cost and the steps of a relaxed plan.
    pub cost: f32,
    pub steps: u32,
    /// How many landmarks are left, if the guide counts them.
    pub landmarks: u32,
}

/// A state to evaluate.
pub(super) struct Visit<'a> {
    pub state: &'a State,
    /// What the guide noted of the state before it. `None` for the first.
    pub parent_notes: Option<&'a [usize]>,
    /// To be filled in.
    pub notes: &'a mut Vec<usize>,
    pub preferred: &'a mut Vec<ActionId>,
}

/// What a search is for, and what steers it.
pub(super) trait Guide<'a> {
    fn is_goal(&self, state: &State, worker: &mut GroundWorker<'a>) -> Result<bool, Stop>;

    /// `None` for a dead end.
    fn evaluate(
        &mut self,
        visit: Visit,
        worker: &mut GroundWorker<'a>,
    ) -> Result<Option<Distance>, Stop>;

    fn allows(&self, _: ActionId) -> bool {
        true
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Weighting {
    /// The weight of an estimate against the cost so far.
    pub weight: f64,
    /// What each step of a relaxed plan counts beyond its cost, so that free steps count too.
    pub step_cost: f64,
    /// What each landmark counts. At 0 they have no queues.
    pub landmark_cost: f64,
    /// A state is dropped if this share of its relaxed plan's cost would take it past the bound.
    pub trust: f64,
}

#[derive(Clone, Copy, Default)]
enum Standing {
    #[default]
    New,
    DeadEnd,
    Goal,
    Evaluated(Distance),
}

#[derive(Clone, Copy, Default)]
struct LazyNode {
    standing: Standing,
    notes: SliceId,
    preferred: SliceId,
    /// Listed once the preferred actions have all been tried.
    others: Option<SliceId>,
    /// How many of both have been tried since it was last reached more cheaply.
    tried: u32,
}

struct TurnTaker {
    /// By the bits of a value that is not negative, and then by steps.
    states: OpenList<(u64, u32)>,
    only_preferred: bool,
    counts_landmarks: bool,
    /// The turns that it has had, less its boosts.
    turns: i64,
}

pub(super) enum Advance {
    Searching,
    /// A way to a goal, for no more than the bound. The search can go on.
    Found(Vec<ActionId>),
    Exhausted,
}

pub(super) struct WeightedSearch {
    weighting: Weighting,
    tree: PathTree<LazyNode>,
    queues: [TurnTaker; 4],
    actions: Slices<ActionId>,
    notes: Slices<usize>,
    /// The lowest of each estimate so far.
    lowest: [f64; 2],
    pub evaluations: u64,
    /// The state whose successors are being made, unpacked.
    parent: (u32, State),

    // Buffers for the successor at hand.
    child: State,
    new_notes: Vec<usize>,
    listed: Vec<ActionId>,
}

impl WeightedSearch {
    pub fn new(settings: &ForwardSettings) -> Self {
        let budget = &settings.search.budget;
        Self {
            weighting: Weighting::default(),
            tree: PathTree::new(settings),
            queues: std::array::from_fn(|place| TurnTaker {
                states: OpenList::new(budget),
                only_preferred: place % 2 == 0,
                counts_landmarks: place >= 2,
                turns: 0,
            }),
            actions: Slices::new(budget),
            notes: Slices::new(budget),
            lowest: [0.0; 2],
            evaluations: 0,
            parent: (ROOT, State::new()),
            child: State::new(),
            new_notes: Vec::new(),
            listed: Vec::new(),
        }
    }

    /// Starts afresh, and keeps its memory.
    pub fn begin<'a>(
        &mut self,
        start: &State,
        weighting: Weighting,
        guide: &mut impl Guide<'a>,
        worker: &mut GroundWorker<'a>,
    ) -> Result<Advance, Limit> {
        for queue in &mut self.queues {
            queue.states.clear();
            queue.turns = 0;
        }
        self.actions.clear();
        self.notes.clear();
        (self.weighting, self.lowest, self.evaluations) = (weighting, [f64::INFINITY; 2], 0);
        worker.count_generated()?;
        self.tree.begin(start, worker.space.effort())?;
        self.parent = (ROOT, start.clone());
        self.child.clone_from(start);
        Ok(self.reach(ROOT, u64::MAX, guide, worker)?)
    }

    /// Makes one state. `bound` is the most that a plan may cost.
    pub fn step<'a>(
        &mut self,
        bound: u64,
        guide: &mut impl Guide<'a>,
        worker: &mut GroundWorker<'a>,
        task: &CostedTask,
    ) -> Result<Advance, Limit> {
        let Some(action) = self.next_action(bound, guide, worker, task)? else {
            return Ok(Advance::Exhausted);
        };
        let parent = self.parent.0;
        let g = self.tree[parent].g.saturating_add(task.cost(action));
        if g <= bound {
            worker.generate(&self.parent.1, action, &mut self.child)?;
            let id = self.tree.intern(&self.child, worker.space.effort())?;
            if self.tree.relax(id, g, parent, action) {
                return Ok(self.reach(id, bound, guide, worker)?);
            }
        }
        Ok(Advance::Searching)
    }

    fn is_hopeless(&self, id: u32, bound: u64) -> bool {
        let Standing::Evaluated(distance) = self.tree[id].own.standing else { return true };
        self.tree[id].g as f64 + self.weighting.trust * f64::from(distance.cost) > bound as f64
    }

    /// Takes an action from the queue whose turn it is, and makes its state the parent.
    fn next_action<'a>(
        &mut self,
        bound: u64,
        guide: &impl Guide<'a>,
        worker: &mut GroundWorker<'a>,
        task: &CostedTask,
    ) -> Result<Option<ActionId>, Stop> {
        loop {
            worker.spend(10)?;
            let waiting = (0..self.queues.len()).filter(|&it| !self.queues[it].states.is_empty());
            let Some(place) = waiting.min_by_key(|&it| self.queues[it].turns) else {
                return Ok(None);
            };
            let id = self.queues[place].states.peek().expect("it is not empty");
            let LazyNode { preferred, others, tried, .. } = self.tree[id].own;
            let past_preferred = (tried as usize).checked_sub(preferred.len());
            let is_spent = past_preferred.is_some_and(|tried| {
                self.queues[place].only_preferred || others.is_some_and(|it| tried == it.len())
            });
            if is_spent || self.is_hopeless(id, bound) {
                self.queues[place].states.pop();
                continue;
            }
            if std::mem::replace(&mut self.parent.0, id) != id {
                self.tree.unpack(id, &mut self.parent.1);
            }
            let (list, at) = match (past_preferred, others) {
                (None, _) => (preferred, tried as usize),
                (Some(tried), Some(others)) => (others, tried),
                (Some(_), None) => {
                    self.listed.clear();
                    worker.space.applicable(&self.parent.1, &mut self.listed)?;
                    self.listed.retain(|&action| guide.allows(action));
                    self.tree[id].own.others = Some(self.store_listed(worker, task)?);
                    continue;
                }
            };
            self.queues[place].turns += 1;
            self.tree[id].own.tried += 1;
            return Ok(Some(self.actions.get(list)[at]));
        }
    }

    /// The cheapest actions are tried first, and equals in random order.
    fn store_listed(
        &mut self,
        worker: &mut GroundWorker,
        task: &CostedTask,
    ) -> Result<SliceId, Stop> {
        worker.spend(4 * self.listed.len())?;
        worker.random.shuffle(&mut self.listed);
        self.listed.sort_by_key(|&action| task.cost(action));
        self.actions.push(&[&self.listed])
    }

    /// Queues `child`, which is new or has been reached more cheaply.
    fn reach<'a>(
        &mut self,
        id: u32,
        bound: u64,
        guide: &mut impl Guide<'a>,
        worker: &mut GroundWorker<'a>,
    ) -> Result<Advance, Stop> {
        if let Standing::New = self.tree[id].own.standing {
            self.tree[id].own.standing = self.evaluate(id, guide, worker)?;
        }
        let distance = match self.tree[id].own.standing {
            Standing::Goal => return Ok(Advance::Found(self.tree.path_to(id))),
            Standing::Evaluated(distance) if !self.is_hopeless(id, bound) => distance,
            _ => return Ok(Advance::Searching),
        };
        let (Weighting { weight, step_cost, landmark_cost, .. }, node) =
            (self.weighting, &mut self.tree[id]);
        node.own.tried = 0;
        let estimates = [
            f64::from(distance.cost) + step_cost * f64::from(distance.steps),
            landmark_cost * f64::from(distance.landmarks),
        ];
        let is_progress = estimates.iter().zip(self.lowest).any(|(&new, lowest)| new < lowest);
        self.lowest = std::array::from_fn(|place| self.lowest[place].min(estimates[place]));
        for queue in &mut self.queues[..if landmark_cost > 0.0 { 4 } else { 2 }] {
            if !queue.only_preferred || node.own.preferred.len() > 0 {
                worker.spend(20)?;
                let value = node.g as f64 + weight * estimates[usize::from(queue.counts_landmarks)];
                queue.states.push((value.to_bits(), distance.steps), id)?;
            }
            queue.turns -= BOOST * i64::from(is_progress && queue.only_preferred);
        }
        Ok(Advance::Searching)
    }

    fn evaluate<'a>(
        &mut self,
        id: u32,
        guide: &mut impl Guide<'a>,
        worker: &mut GroundWorker<'a>,
    ) -> Result<Standing, Stop> {
        if guide.is_goal(&self.child, worker)? {
            return Ok(Standing::Goal);
        }
        worker.count_explored();
        self.evaluations += 1;
        self.listed.clear();
        let visit = Visit {
            state: &self.child,
            parent_notes: (id != ROOT).then(|| self.notes.get(self.tree[self.parent.0].own.notes)),
            notes: &mut self.new_notes,
            preferred: &mut self.listed,
        };
        let Some(distance) = guide.evaluate(visit, worker)? else { return Ok(Standing::DeadEnd) };
        worker.spend(20 + 2 * self.listed.len())?;
        worker.random.shuffle(&mut self.listed);
        let own = &mut self.tree[id].own;
        own.preferred = self.actions.push(&[&self.listed])?;
        own.notes = self.notes.push(&[&self.new_notes])?;
        Ok(Standing::Evaluated(distance))
    }
}

/// A small whole number for a cost, by which relaxed plans choose their actions. It is never 0.
pub(super) fn weight_of(cost: u64, mean_cost: f64) -> u32 {
    const MEAN_WEIGHT: f64 = 8.0;
    const MOST_WEIGHT: f64 = 2000.0;
    1 + (MEAN_WEIGHT * cost as f64 / mean_cost).round().min(MOST_WEIGHT) as u32
}
