//! A* with LM-cut, for a cheaper plan than the incumbent.
//!
//! A new state is queued by the landmarks that it inherits, and evaluated only when it comes first.
//! Most never do, and one that cannot beat the incumbent is not even made.

use super::lm_cut::LmCut;
use super::stubborn::StubbornSets;
use crate::engine::Limit;
use crate::forward::cheapest::open_list::OpenList;
use crate::forward::cheapest::task::CostedTask;
use crate::forward::cheapest::tree::{PathTree, ROOT};
use crate::forward::cheapest::worker::GroundWorker;
use crate::forward::space::{State, StateSpace};
use crate::ground::ActionId;
use crate::limits::Stop;
use crate::search::{SliceId, Slices};

#[derive(Clone, Copy, Default)]
struct Bounded {
    /// The most that any plan from the state has been shown to cost.
    h: u64,
    /// `None` until it is evaluated, and if that has shown it to be hopeless.
    landmarks: Option<SliceId>,
    /// Whether it has been expanded since it was last reached more cheaply.
    is_closed: bool,
}

struct Astar<'a> {
    task: &'a CostedTask,
    heuristic: LmCut<'a>,
    stubborn: Option<StubbornSets<'a>>,
    tree: PathTree<Bounded>,
    /// By f, and then by h.
    open: OpenList<(u64, u64)>,
    lists: Slices<u32>,

    // Buffers for the state at hand.
    state: State,
    next: State,
    landmarks: Vec<u32>,
    actions: Vec<ActionId>,
    /// By action: the cost of the state's landmarks that it is in. All are 0 between states.
    meets: Vec<u32>,
}

pub(in crate::forward::cheapest) async fn astar(
    worker: &mut GroundWorker<'_>,
    task: &CostedTask,
) -> Result<(), Limit> {
    let mut it = Astar {
        task,
        heuristic: LmCut::new(task, &mut worker.space)?,
        stubborn: StubbornSets::new(task, &mut worker.space)?,
        tree: PathTree::new(&worker.settings),
        open: OpenList::new(worker.budget()),
        lists: Slices::new(worker.budget()),
        state: task.ground.start.clone(),
        next: State::new(),
        landmarks: Vec::new(),
        actions: Vec::new(),
        meets: worker.space.scratch(task.costs().len(), 0)?,
    };
    it.tree.begin(&it.state, worker.space.effort())?;
    it.queue(ROOT)?;
    while let Some(((f, _), id)) = it.open.pop().filter(|&((f, _), _)| f < task.incumbent.cost()) {
        worker.spend(20)?;
        worker.pause().await;
        if it.tree[id].own.is_closed || f != it.f(id) {
            continue;
        }
        task.prove(f, worker.board);
        it.tree.unpack(id, &mut it.state);
        if worker.space.goals_left(&it.state)? == 0 {
            task.submit(&task.route(it.tree.path_to(id)), worker);
            return Ok(());
        }
        if it.tree[id].own.landmarks.is_none() {
            it.evaluate(id, worker).await?;
        }
        match it.tree[id].own.landmarks.filter(|_| it.f(id) == f) {
            Some(landmarks) => it.expand(id, landmarks, worker)?,
            None => it.queue(id)?,
        }
    }
    task.prove(u64::MAX, worker.board);
    Ok(())
}

impl Astar<'_> {
    fn f(&self, id: u32) -> u64 {
        self.tree[id].g.saturating_add(self.tree[id].own.h)
    }

    fn queue(&mut self, id: u32) -> Result<(), Stop> {
        match self.f(id) < self.task.incumbent.cost() {
            true => self.open.push((self.f(id), self.tree[id].own.h), id),
            false => Ok(()),
        }
    }

    /// It stops as soon as the state cannot beat the incumbent.
    async fn evaluate(&mut self, id: u32, worker: &mut GroundWorker<'_>) -> Result<(), Stop> {
        let (node, pool) = (self.tree[id], &self.heuristic.pool);
        self.landmarks.clear();
        if let Some(parents) = self.tree[node.parent].own.landmarks {
            let is_left = |&&it: &&u32| pool.get(it).0.binary_search(&node.action.0).is_err();
            self.landmarks.extend(self.lists.get(parents).iter().filter(is_left));
            worker.spend(4 * parents.len())?;
        }
        worker.count_explored();
        let inherited =
            self.heuristic.begin(&self.state, &self.landmarks, worker.space.effort())?;
        let mut h = inherited.unwrap_or(u64::MAX);
        while node.g.saturating_add(h) < self.task.incumbent.cost() {
            let Some((landmark, cost)) = self.heuristic.next_landmark(worker.space.effort())?
            else {
                self.tree[id].own.landmarks = Some(self.lists.push(&[&self.landmarks])?);
                break;
            };
            self.landmarks.push(landmark);
            h = h.saturating_add(cost);
            if id == ROOT {
                self.task.prove(h, worker.board);
            }
            worker.pause().await;
        }
        self.tree[id].own.h = node.own.h.max(h);
        Ok(())
    }

    fn expand(
        &mut self,
        id: u32,
        landmarks: SliceId,
        worker: &mut GroundWorker,
    ) -> Result<(), Limit> {
        self.tree[id].own.is_closed = true;
        self.actions.clear();
        worker.space.applicable(&self.state, &mut self.actions)?;
        if let Some(stubborn) = &mut self.stubborn {
            stubborn.prune(&self.state, &mut self.actions, worker.space.effort())?;
        }
        let (node, mut whole) = (self.tree[id], 0);
        for &landmark in self.lists.get(landmarks) {
            let (actions, cost) = self.heuristic.pool.get(landmark);
            actions.iter().for_each(|&action| self.meets[action as usize] += cost);
            whole += u64::from(cost);
            worker.spend(4 + actions.len() / 2)?;
        }
        for place in 0..self.actions.len() {
            let action = self.actions[place];
            let (cost, left) =
                (self.task.cost(action), whole - u64::from(self.meets[action.index()]));
            let h = left.saturating_mul(self.heuristic.unit).max(node.own.h.saturating_sub(cost));
            let g = node.g.saturating_add(cost);
            if g.saturating_add(h) < self.task.incumbent.cost() {
                worker.generate(&self.state, action, &mut self.next)?;
                let child = self.tree.intern(&self.next, worker.space.effort())?;
                let is_cheaper = self.tree.relax(child, g, id, action);
                let own = &mut self.tree[child].own;
                if is_cheaper || h > own.h && !own.is_closed {
                    (own.h, own.is_closed) = (own.h.max(h), false);
                    worker.spend(15)?;
                    self.queue(child)?;
                }
            }
        }
        for &landmark in self.lists.get(landmarks) {
            self.heuristic.pool.get(landmark).0.iter().for_each(|&it| self.meets[it as usize] = 0);
        }
        Ok(())
    }
}
