//! The states of a ground task, and what is worked out once for all searches of them.

mod and_or;
mod axioms;
mod cost_queue;
mod exploration;
mod factored_graph;
mod landmark_labels;
mod landmarks;
mod local_exploration;
mod lookahead;
mod relaxed_graph;
mod relaxed_plan;
mod states;
mod successors;
mod supporters;
mod task;
#[cfg(test)]
mod tests;

pub(super) use exploration::Exploration;
pub(super) use landmark_labels::landmarks;
pub(super) use landmarks::Landmarks;
pub(super) use local_exploration::LocalExploration;
pub(super) use lookahead::follow;
pub(super) use relaxed_plan::RelaxedPlan;
pub(crate) use states::GroundStates;
pub(super) use task::get_or_make;
pub(crate) use task::{ForwardAnalysis, ForwardTask};
