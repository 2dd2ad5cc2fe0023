//! A partial plan that a caller owns, and refines one flaw at a time.

use super::planner::prepare;
use crate::lifted::plan::{PlanView, Pruning, Refinement, Tables, WorkingPlan};
use crate::limits::Budget;
use crate::solution::Plan;
use crate::task::Task;
use std::fmt;
use std::sync::Arc;

/// A partial plan outside any search. Cloning takes constant time, and a child shares all but its
/// last refinement with its parent. Parameter domains are in use.
///
/// ```
/// let task = zpop::Task::parse(&[
///     include_str!("../../domains/blocks/domain.pddl"),
///     include_str!("../../domains/blocks/sussman-anomaly.pddl"),
/// ])?;
/// let first = zpop::PartialPlan::new(&task).expect("the goal is reachable");
/// assert_eq!(first.flaws()[0], "open condition (on a b) of the goal");
///
/// // Breadth-first search, always on the newest flaw.
/// let mut queue = std::collections::VecDeque::from([first]);
/// let plan = loop {
///     let partial = queue.pop_front().expect("there is a plan");
///     if let Some(plan) = partial.finish() {
///         break plan;
///     }
///     queue.extend(partial.refine(0));
/// };
/// assert_eq!(plan.steps().len(), 3);
/// # Ok::<(), zpop::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct PartialPlan {
    shared: Arc<(Task, Tables)>,
    refinements: im::Vector<Refinement>,
}

impl PartialPlan {
    /// The plan with no steps. `None` if the analysis shows that the task has no solution,
    /// or if a partial plan cannot hold the task: it has numbers or time, recursive derived
    /// predicates or ones that are too large to write out, or over a million effects.
    /// [`solve`](crate::solve) tells these apart.
    pub fn new(task: &Task) -> Option<Self> {
        let task = task.without_axioms(&Budget::default()).ok()?.ok()?.into_owned();
        let tables = prepare(&task, true, Pruning::default(), &Budget::default()).ok()?;
        WorkingPlan::new(&task, &tables, &Budget::default()).ok()?;
        Some(Self { shared: Arc::new((task, tables)), refinements: im::Vector::new() })
    }

    /// Looks at the plan as a rank or a flaw strategy would.
    pub fn view<T>(&self, look: impl FnOnce(&PlanView) -> T) -> T {
        look(&PlanView::new(self.unfold().described()))
    }

    /// The steps in the order that they were added. An unbound variable reads `?name.step`.
    pub fn steps(&self) -> Vec<String> {
        let plan = self.unfold();
        plan.steps().map(|step| plan.described().step(step)).collect()
    }

    /// Every pair of an earlier and a later step, as indexes into [`Self::steps`].
    pub fn orderings(&self) -> Vec<(usize, usize)> {
        let plan = self.unfold();
        let pairs = |first| plan.later_than(first).map(move |second| (first, second));
        (0..plan.steps().count()).flat_map(pairs).collect()
    }

    /// The producer, condition and consumer of each causal link. `None` is the start or the goal.
    pub fn links(&self) -> Vec<(Option<usize>, String, Option<usize>)> {
        let plan = self.unfold();
        let described = plan.described();
        let links = plan.links();
        links
            .map(|l| (l.producer.place(), described.condition(l.condition), l.consumer.place()))
            .collect()
    }

    /// The flaws in words, newest first, as in [`PlanView::flaws`].
    pub fn flaws(&self) -> Vec<String> {
        self.view(|view| view.flaws().iter().map(ToString::to_string).collect())
    }

    /// The consistent children that repair the flaw at an index of [`Self::flaws`]. There are none
    /// if the index is past the end. A child of over 65,534 steps or 16 million flaws is left out.
    pub fn refine(&self, flaw: usize) -> Vec<Self> {
        let mut plan = self.unfold();
        let flaws = PlanView::new(plan.described()).flaws();
        let mut refinements = Vec::new();
        if let Some(flaw) = flaws.get(flaw) {
            plan.refinements(flaw.id(), |refinement| refinements.push(refinement));
        }
        let child = |refinement| {
            let mut child = self.clone();
            child.refinements.push_back(refinement);
            child
        };
        refinements
            .into_iter()
            .filter(|&refinement| plan.refine(refinement).map(|()| plan.undo()).is_ok())
            .map(child)
            .collect()
    }

    /// The solution, if no flaw is left and every variable can be given an object.
    pub fn finish(&self) -> Option<Plan> {
        let (task, mut plan) = (&self.shared.0, self.unfold());
        plan.last_resort().is_none().then_some(())?;
        let budget = Budget::default();
        Plan::from_complete(task, &plan.finish().ok()?, &budget).ok()?.ok()
    }

    fn unfold(&self) -> WorkingPlan<'_> {
        let (task, tables) = &*self.shared;
        let mut plan =
            WorkingPlan::new(task, tables, &Budget::default()).expect("it was built before");
        for &refinement in &self.refinements {
            plan.refine(refinement).expect("each refinement was made before");
        }
        plan
    }
}

impl fmt::Debug for PartialPlan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("PartialPlan")
            .field("steps", &self.steps())
            .field("flaws", &self.flaws())
            .finish()
    }
}
