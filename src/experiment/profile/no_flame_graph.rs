//! Takes the place of `flame_graph.rs` where pprof does not run, or could deadlock.

use super::run::Unprofiled;
use crate::experiment::report::Icicle;
use crate::lifted::Lifted;
use std::time::Duration;

const CAUSE: &str = "the stack can be sampled only on Unix, by a 64-bit build for x86, ARM, RISC-V or \
                     LoongArch";

#[derive(Default)]
pub(crate) struct FlameGraph(());

impl FlameGraph {
    pub const UNSUPPORTED: Option<&str> = Some(CAUSE);

    pub fn add(&mut self, _: &Lifted, _: Duration) -> Result<Result<(), &str>, Unprofiled> {
        Ok(Err(CAUSE))
    }

    pub fn icicle(&self) -> Option<Icicle> {
        None
    }

    pub fn svg(&self, _title: &str) -> Result<Vec<u8>, &str> {
        Err(CAUSE)
    }
}
