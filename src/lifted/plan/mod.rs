//! The lifted partial plan of UCPOP (the paper's section 2.1).
//!
//! - [`Tables`] holds everything that is known before search, and is shared.
//! - A [`WorkingPlan`] is one partial plan in full. A search has a single one, and moves it through
//!   the tree: a [`Refinement`] leads to a child, and `undo` leads back.
//! - A step is an operator and a *frame*: a run of variables, one for each slot of the operator.
//!   A condition is a frame and a literal id, so nothing is ever instantiated.
//! - Flaws are only ever appended. The agenda is a bitset of those that still stand.
//!
//! The first two groups of files below are data. Each of the others adds one concern to
//! [`WorkingPlan`].

// What a plan is made of, and where it is kept.
mod causal_link;
mod columns;
mod flaw;
mod ids;
mod refinement;
mod replies;
mod room;
mod store;
mod threat_news;
mod working_plan;

// What is worked out before search.
mod achievers;
mod additive_costs;
mod additive_fixpoint;
mod domain_table;
mod effect_table;
mod operator_index;
mod small_tables;
mod tables;

// The constraints of a plan.
mod agenda;
mod bindings;
mod domains;
mod orderings;
mod small_plan;
mod unify;

// Its flaws and their repairs.
mod conditions;
mod establish;
mod facts;
mod finish;
mod refine;
mod repeated_conditions;
mod static_tables;
mod threat;
mod universe;

// What strategies, traces and profiles ask of it.
mod classify;
mod describe;
mod estimates;
mod forced_run;
mod pruned;
mod step_costs;
mod viability;
mod view;
mod view_parts;
mod ways;

pub(crate) use additive_costs::AdditiveCost;
pub(crate) use agenda::FlawScan;
pub(crate) use classify::{FlawClass, RepairClass};
pub(crate) use describe::Described;
pub(crate) use estimates::AdditiveMeasure;
pub(crate) use flaw::ThreatKind;
pub(crate) use ids::{FlawId, StepId};
pub(crate) use pruned::Pruned;
pub(crate) use refine::{Preview, SizeChange};
pub(crate) use refinement::{Refinement, Repair};
pub(crate) use store::BitFlip;
pub(crate) use tables::{Pruning, Tables};
pub(crate) use threat_news::QuietRepair;
pub(crate) use viability::Forecaster;
pub use view::{FlawKind, FlawView, PlanView, Ways};
pub use view_parts::{ConditionView, LinkView, StepView, TermView};
pub(crate) use ways::WaysLeft;
pub(crate) use working_plan::{PlanSize, SizeStep, WorkingPlan};
