//! The paper's planner, whole: Gerevini and Schubert, *Accelerating Partial-Order Planners*.
//!
//! | the paper | here |
//! |---|---|
//! | 2.1, steps, causal links, orderings and bindings | [`plan`]: `causal_link.rs`, `orderings.rs`, `bindings.rs` |
//! | 2.1, establishing an open condition | `plan/establish.rs` |
//! | 2.1, promotion, demotion, separation and confrontation | `plan/threat.rs` |
//! | 2.2, S+OC | [`strategy`]: `rank/` |
//! | 2.3, ZLIFO, and 3.2, ZLIFO* | `strategy/flaws/zlifo.rs`, which counts with `plan/ways.rs` |
//! | LC, LCFR and the other rivals of section 3 | `strategy/flaws/`: `named.rs`, `preference.rs`, `cost.rs` |
//! | 4, `find-parameter-domains` | [`parameter_domains`] |
//! | 5.1, domains in unification | `plan/domains.rs` and `plan/unify.rs`; `plan/pruned.rs` counts what they rule out |
//! | 6.2, domains as an aid to debugging | [`analysis`] |
//! | 6.3, further work | `plan/static_tables.rs`, and `is_doomed` in `plan/threat.rs` |
//!
//! The paper's when-clauses are the task's normal form, [`crate::task::schema`].
//!
//! [`planner`] puts these together, [`space`] makes them a tree to search, and [`member`] lets that
//! search take turns in a portfolio.

mod analysis;
mod followed;
mod literal_index;
mod long;
mod member;
mod numeric_summary;
mod observer;
mod parameter_domains;
mod partial_plan;
pub(crate) mod plan;
mod planner;
mod space;
pub(crate) mod strategy;
mod trace;
mod tree_trace;

pub use analysis::{Analysis, analyze};
pub(crate) use analysis::{analyze_within, no_object_could_help};
pub(crate) use followed::{Follower, Refined};
pub(crate) use long::LiftedEnd;
pub(crate) use member::{LiftedMember, is_small};
pub(crate) use observer::{Observer, SearchPhase};
pub use partial_plan::PartialPlan;
pub(crate) use planner::{Lifted, LiftedSettings};
pub(crate) use trace::Trace;
pub(crate) use tree_trace::TreeTracer;
