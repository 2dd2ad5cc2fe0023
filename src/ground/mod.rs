//! The ground task, and what is inferred of it.

mod action;
mod atoms;
mod axioms;
mod bits;
mod cost_scale;
mod elimination;
mod goal_order;
mod grounder;
mod grounding;
mod invariants;
mod lists;
mod mutex;
pub(crate) mod numbers;
mod pairs;
pub(crate) mod query;
mod relaxed;
mod step_cost;
mod task;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use action::{Action, ActionId, ConditionId};
pub(crate) use axioms::GroundAxioms;
pub(crate) use bits::{has, members};
pub(crate) use cost_scale::CostScale;
pub(crate) use elimination::{Simulator, eliminate_actions};
pub(crate) use goal_order::GoalOrder;
pub(crate) use grounder::Grounder;
pub(crate) use lists::{ListSlice, Lists};
pub(crate) use mutex::Mutexes;
pub(crate) use relaxed::{Costs, Relaxation, UNREACHABLE, WayId};
pub(crate) use step_cost::StepCosts;
pub(crate) use task::GroundTask;
