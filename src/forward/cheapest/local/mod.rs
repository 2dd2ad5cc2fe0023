//! Local search: the best plan is changed a part at a time.
//!
//! Its moves are action [`elimination`](super::elimination), search of the plan's
//! [`neighbourhood`], and planning again for [`window`]s of several kinds. They take turns, and one
//! that has saved more for its work gets more.

mod footprints;
mod neighbourhood;
mod subtask;
mod window;

use super::elimination::eliminate;
use super::incumbent::Route;
use super::task::CostedTask;
use super::worker::GroundWorker;
use crate::engine::Limit;
use crate::ground::ActionId;
use crate::limits::Stop;
use neighbourhood::Neighbourhood;
use std::sync::Arc;
use subtask::Freedom;
use window::{WindowKind, Windows};

/// The move that has lately saved most for its work gets this many times the work of one that has
/// saved nothing.
const MOST_FAVOUR: f64 = 10.0;

/// How much of a move's record is left after each further try.
const MEMORY: f64 = 0.9;

/// Local search gives up once memory has been spent in this many moves in a row.
const MOST_SHORTAGES: u32 = 20;

enum Move {
    Elimination,
    Neighbourhood(Neighbourhood),
    Window(WindowKind),
}

struct Contender {
    of: Move,
    /// Its work so far, each part divided by the favour that it was in. The least goes next.
    debt: f64,
    /// What it has lately saved, as a share of the plan's cost, and the work that this took.
    saved: f64,
    work: f64,
}

impl Contender {
    fn rate(&self) -> f64 {
        self.saved / self.work.max(1.0)
    }
}

pub(super) async fn search(worker: &mut GroundWorker<'_>, task: &CostedTask) -> Result<(), Limit> {
    let moves = [
        Move::Elimination,
        Move::Window(WindowKind::new(Freedom::OwnObjects, 2.0)),
        Move::Neighbourhood(Neighbourhood::default()),
        Move::Window(WindowKind::new(Freedom::KeepingLinks, 5.0)),
        Move::Window(WindowKind::new(Freedom::KeepingLinks, 1.5)),
        Move::Window(WindowKind::new(Freedom::Full, 2.0)),
    ];
    let mut contenders = moves.map(|of| Contender { of, debt: 0.0, saved: 0.0, work: 0.0 });
    let (mut windows, mut eliminated, mut shortages) = (None, None::<Arc<Route>>, 0);
    while let Some(route) = task.incumbent.route().filter(|_| !task.incumbent.is_settled()) {
        // A plan that has been through elimination has nothing more to lose by it.
        let is_lean = eliminated.as_ref().is_some_and(|it| Arc::ptr_eq(it, &route));
        let best_rate = contenders.iter().map(Contender::rate).fold(f64::MIN_POSITIVE, f64::max);
        let contenders = contenders[usize::from(is_lean)..].iter_mut();
        let next = contenders.min_by(|a, b| a.debt.total_cmp(&b.debt)).expect("there are moves");
        let before = worker.work();
        let found = match &mut next.of {
            Move::Elimination => {
                eliminated = Some(route.clone());
                shorten(&route, worker, task).await
            }
            Move::Neighbourhood(it) => it.search(&route, worker, task).await,
            Move::Window(kind) => {
                let windows = windows.get_or_insert_with(|| Windows::new(&worker.settings));
                windows.replan(kind, &route, worker, task).await
            }
        };
        let found = match found {
            Err(Limit::Budget(Stop::Memory)) if shortages < MOST_SHORTAGES => {
                (windows, shortages) = (None, shortages + 1);
                None
            }
            found => found.inspect(|_| shortages = 0)?.map(|actions| task.route(actions)),
        };
        found.iter().for_each(|found| task.submit(found, worker));
        let saved = found.map_or(0, |found| route.cost.saturating_sub(found.cost));
        let work = (worker.work() - before).max(1) as f64;
        next.saved = MEMORY * next.saved + saved as f64 / route.cost as f64;
        next.work = MEMORY * next.work + work;
        next.debt += work / (1.0 + (MOST_FAVOUR - 1.0) * (next.rate() / best_rate).min(1.0));
        worker.pause().await;
    }
    Ok(())
}

/// Elimination takes time by the square of a plan's steps, so on a long plan it is cut short.
async fn shorten(
    route: &Route,
    worker: &mut GroundWorker<'_>,
    task: &CostedTask,
) -> Result<Option<Vec<ActionId>>, Limit> {
    let work = worker.work() / 2 + 2000 * route.actions.len() as u64;
    let actions = eliminate(&route.actions, work, worker, task).await?;
    Ok((actions.len() < route.actions.len()).then_some(actions))
}
