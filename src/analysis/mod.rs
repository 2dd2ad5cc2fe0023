//! What is known before search.

mod bits;
mod goal_order;
mod ground;
mod meter;
mod mutex;
mod parameter_domains;
mod relaxed;
mod state_check;
#[cfg(test)]
mod tests;

pub(crate) use bits::{Bits, has, members};
pub(crate) use goal_order::GoalOrder;
pub(crate) use ground::{Action, ActionId, ConditionId, GroundTask};
pub(crate) use meter::Abandoned;
pub(crate) use mutex::Mutexes;
pub(crate) use parameter_domains::ParameterDomains;
pub(crate) use relaxed::{Costs, Relaxation, UNREACHABLE, WayId};
pub(crate) use state_check::{StateCheck, Verdict};
