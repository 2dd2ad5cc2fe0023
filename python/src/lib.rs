//! `zpop._zpop`, the native half of the Python package. It hands answers over as JSON, and the
//! other half makes Python objects of them.

mod callbacks;
mod commands;
mod errors;
mod plan;
mod settings;
mod views;
mod worker;

use pyo3::prelude::*;
use zpop::cli::{Allocator, LastResort};
use zpop::host::Metered;

#[global_allocator]
static ALLOCATOR: Metered<LastResort<Allocator>> = Metered(LastResort(Allocator));

#[pymodule(gil_used = true)]
mod _zpop {
    #[pymodule_export]
    use crate::commands::{analyze, command, deorder, example, solve, validate};
    #[pymodule_export]
    use crate::plan::NativePlan;
    #[pymodule_export]
    use crate::views::{Condition, Flaw, PartialLink, PartialPlan, PartialStep, Term, Ways};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
