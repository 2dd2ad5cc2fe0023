//! Plan neighbourhood graph search (Nakhost and Müller, 2010): a few states are expanded around each
//! state of a plan, and the cheapest way to a goal through all of them is the new plan.

use crate::engine::Limit;
use crate::forward::cheapest::incumbent::Route;
use crate::forward::cheapest::open_list::OpenList;
use crate::forward::cheapest::task::CostedTask;
use crate::forward::cheapest::tree::{PathTree, ROOT};
use crate::forward::cheapest::worker::GroundWorker;
use crate::forward::space::{State, StateSpace};
use crate::ground::ActionId;
use crate::limits::Stop;
use crate::search::{SliceId, Slices};
use std::collections::VecDeque;

#[derive(Default)]
pub(super) struct Neighbourhood {
    /// How many states beyond the plan's own are expanded around each.
    reach: usize,
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// `None` until it is expanded.
    edges: Option<SliceId>,
    /// The last state of the plan, counting from 1, in whose neighbourhood it was met.
    near: u32,
    is_goal: bool,
}

struct PlanGraph {
    states: PathTree<Vertex>,
    edges: Slices<(ActionId, u32)>,
    // Buffers for the state at hand.
    pair: [State; 2],
    actions: Vec<ActionId>,
    listed: Vec<(ActionId, u32)>,
}

impl Neighbourhood {
    /// Each search looks further than the last, until memory is spent.
    pub async fn search(
        &mut self,
        route: &Route,
        worker: &mut GroundWorker<'_>,
        task: &CostedTask,
    ) -> Result<Option<Vec<ActionId>>, Limit> {
        let reach = std::mem::take(&mut self.reach);
        let (pair, actions, listed) = Default::default();
        let (states, edges) = (PathTree::new(&worker.settings), Slices::new(worker.budget()));
        let mut graph = PlanGraph { states, edges, pair, actions, listed };
        graph.surround(&route.actions, reach, worker).await?;
        let found = graph.cheapest_path(route.cost, worker, task).await?;
        self.reach = reach.saturating_mul(if found.is_some() { 2 } else { 3 }).saturating_add(2);
        Ok(found)
    }
}

impl PlanGraph {
    /// Searches breadth first from each state of a plan.
    async fn surround(
        &mut self,
        plan: &[ActionId],
        reach: usize,
        worker: &mut GroundWorker<'_>,
    ) -> Result<(), Limit> {
        let (mut state, mut queue) = (worker.space.start().clone(), VecDeque::new());
        self.states.begin(&state, worker.space.effort())?;
        for (&action, near) in plan.iter().zip(1..) {
            queue.clear();
            queue.push_back(self.states.intern(&state, worker.space.effort())?);
            let mut room = reach;
            while let Some(id) = queue.pop_front() {
                let edges = self.expand(id, worker)?;
                worker.spend(4 + 2 * edges.len().min(room))?;
                for &(_, next) in self.edges.get(edges) {
                    if room > 0 && std::mem::replace(&mut self.states[next].own.near, near) != near
                    {
                        queue.push_back(next);
                        room -= 1;
                    }
                }
                worker.pause().await;
            }
            worker.apply(action, &mut state)?;
        }
        Ok(())
    }

    fn expand(&mut self, id: u32, worker: &mut GroundWorker) -> Result<SliceId, Limit> {
        if let Some(edges) = self.states[id].own.edges {
            return Ok(edges);
        }
        let [state, next] = &mut self.pair;
        worker.count_explored();
        self.states.unpack(id, state);
        self.actions.clear();
        self.listed.clear();
        worker.space.applicable(state, &mut self.actions)?;
        worker.random.shuffle(&mut self.actions);
        for &action in &self.actions {
            worker.generate(state, action, next)?;
            let to = self.states.intern(next, worker.space.effort())?;
            self.states[to].own.is_goal = worker.space.goals_left(next)? == 0;
            self.listed.push((action, to));
        }
        Ok(*self.states[id].own.edges.insert(self.edges.push(&[&self.listed])?))
    }

    /// By Dijkstra's algorithm. `None` unless it costs less than `bound`.
    async fn cheapest_path(
        &mut self,
        bound: u64,
        worker: &mut GroundWorker<'_>,
        task: &CostedTask,
    ) -> Result<Option<Vec<ActionId>>, Stop> {
        let mut open = OpenList::new(worker.budget());
        open.push(0, ROOT)?;
        while let Some((g, id)) = open.pop() {
            let node = self.states[id];
            if node.own.is_goal {
                return Ok(Some(self.states.path_to(id)));
            }
            let Some(edges) = node.own.edges.filter(|_| g == node.g) else { continue };
            worker.spend(30 + 4 * edges.len())?;
            for &(action, to) in self.edges.get(edges) {
                let (g, Vertex { edges, is_goal, .. }) =
                    (g.saturating_add(task.cost(action)), self.states[to].own);
                if g < bound && (is_goal || edges.is_some()) && self.states.relax(to, g, id, action)
                {
                    open.push(g, to)?;
                }
            }
            worker.pause().await;
        }
        Ok(None)
    }
}
