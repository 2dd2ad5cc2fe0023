//! The cheapest plan of the ground task so far, and how much cheaper one could be.

use crate::ground::ActionId;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Actions that reach the goal, and the units that they cost.
pub(super) struct Route {
    pub actions: Vec<ActionId>,
    pub cost: u64,
}

impl Route {
    /// Lower is better.
    pub fn merit(&self) -> (u64, usize) {
        (self.cost, self.actions.len())
    }

    /// The mean cost of a step, which is never 0.
    pub fn mean_cost(&self) -> f64 {
        self.cost.max(1) as f64 / self.actions.len().max(1) as f64
    }
}

/// It has no plan at first if the run's first plan has steps that grounding has dropped.
pub(super) struct Incumbent {
    route: Mutex<Option<Arc<Route>>>,
    /// That of the route, for searches to read at each state.
    cost: AtomicU64,
    bound: AtomicU64,
}

impl Incumbent {
    pub fn new() -> Self {
        Self { route: Mutex::default(), cost: u64::MAX.into(), bound: 0.into() }
    }

    pub fn route(&self) -> Option<Arc<Route>> {
        self.route.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    #[inline]
    pub fn cost(&self) -> u64 {
        self.cost.load(Relaxed)
    }

    /// Keeps a route that is no worse, and says whether it is better.
    pub fn replace(&self, new: &Arc<Route>) -> bool {
        let mut route = self.route.lock().unwrap_or_else(PoisonError::into_inner);
        let order = route.as_ref().map(|old| new.merit().cmp(&old.merit()));
        if order.is_none_or(|order| order.is_le()) {
            self.cost.store(new.cost, Relaxed);
            *route = Some(new.clone());
        }
        order.is_none_or(|order| order.is_lt())
    }

    pub fn bound(&self) -> u64 {
        self.bound.load(Relaxed)
    }

    /// Says whether the bound was lower.
    pub fn raise_bound(&self, units: u64) -> bool {
        self.bound.fetch_max(units, Relaxed) < units
    }

    /// Whether no search of the ground task can do better.
    pub fn is_settled(&self) -> bool {
        self.bound() >= self.cost()
    }
}
