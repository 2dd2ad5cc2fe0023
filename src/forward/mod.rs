//! Search over states, forward from the start.
//!
//! [`search`] is one loop of greedy best-first search over a [`space`]. What guides it is a
//! [`strategy`]: some [`heuristics`] that give each state values, and some [`queues`] that order
//! states by them and take turns. [`member`] runs that loop in a portfolio, starts it again when
//! memory is spent, and shortens the sequence that it finds. [`numeric`] and [`temporal`] add what
//! tasks with numbers and time need. Once there is a plan, [`cheapest`] looks for a better one.

mod cheapest;
mod goal_record;
mod ground;
mod heuristics;
mod lifted;
mod member;
mod numeric;
mod packing;
mod queues;
mod registry;
mod rework;
mod search;
mod settings;
mod shorten;
mod space;
mod strategy;
mod temporal;

pub(crate) use cheapest::{
    CostAnalysis, CostedTask, Improver, exhaustive_member, improving_member,
};
pub(crate) use ground::{ForwardAnalysis, ForwardTask};
pub(crate) use lifted::{LiftedConfiguration, lifted_member};
pub(crate) use member::ground_member;
pub(crate) use rework::{MeasuredTask, MetricAnalysis, Rounds, UniformCost};
pub(crate) use settings::ForwardSettings;
pub(crate) use strategy::Configuration;
pub(crate) use temporal::{TemporalAnalysis, View};
