//! Search for a cheaper plan than the one in hand, and for a proof that there is none.
//! `docs/costs.md` gives the reasons for the design.
//!
//! All searches share a ground [`task`] with its costs, and the cheapest plan so far, the
//! [`incumbent`]. [`local`] search changes parts of that plan, [`restarts`] plan afresh under its
//! cost, and [`optimal`] search raises the bound. Each is an `async fn` that a [`worker`] runs in
//! turns.

mod elimination;
mod incumbent;
mod local;
mod open_list;
mod optimal;
mod radix_heap;
mod relaxation;
mod restarts;
mod task;
#[cfg(test)]
mod tests;
mod tree;
mod weighted;
mod worker;

pub(crate) use optimal::exhaustive_member;
pub(crate) use task::{CostAnalysis, CostedTask};

use super::ForwardSettings;
use super::ground::{ForwardTask, GroundStates};
use crate::engine::{Board, Engine};

/// The searches of a ground task with costs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Improver {
    Local,
    Restarts,
    /// A* with LM-cut.
    Optimal,
    /// Uniform-cost search, which gives up once it has stored so many states.
    Blind(u32),
}

pub(crate) fn improving_member<'a>(
    (forward, task): (&'a ForwardTask, &'a CostedTask),
    improver: Improver,
    settings: ForwardSettings,
    board: &'a Board,
) -> impl Engine + 'a {
    let space = GroundStates::new(forward, &settings.search.budget);
    worker::in_turns(space, settings, board, move |mut worker| async move {
        task.announce_first(&mut worker);
        match improver {
            Improver::Local => local::search(&mut worker, task).await,
            Improver::Restarts => restarts::search(&mut worker, task).await,
            Improver::Optimal => optimal::astar(&mut worker, task).await,
            Improver::Blind(states) => optimal::blind(&mut worker, task, states).await,
        }
    })
}
