//! Where the time and the plans of a lifted search go.
//!
//! One search is run four ways, so that no measurement disturbs another: plain for its speed,
//! sampled for the share of each phase, tallied for its choices and for what domains pruned, and
//! followed for its anatomy.

mod anatomy;
// Cargo.toml has pprof under the same condition.
#[cfg_attr(
    not(all(
        unix,
        any(
            target_arch = "x86_64",
            target_arch = "aarch64",
            target_arch = "riscv64",
            target_arch = "loongarch64"
        )
    )),
    path = "no_flame_graph.rs"
)]
mod flame_graph;
mod measure;
mod report;
mod run;
mod sampler;
mod share;
mod tally;

pub(crate) use flame_graph::FlameGraph;
pub(crate) use measure::ProfileSet;
pub(crate) use run::Unprofiled;
