//! A line for each refinement: the flaw, why it was chosen, and its children.

use super::Observer;
use crate::lifted::plan::{Described, Refinement};
use crate::lifted::strategy::FlawChoice;
use std::fmt;
use std::sync::Arc;

/// Where the lines of a trace go.
#[derive(Clone)]
pub(crate) struct Trace(Arc<dyn Fn(&str) + Send + Sync>);

impl Trace {
    pub fn new(write_line: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self(Arc::new(write_line))
    }

    pub(super) fn write(&self, text: &str) {
        (self.0)(text);
    }

    pub fn observer(&self) -> impl Observer {
        Tracer { write_line: &*self.0, explored: 0, generated: 1 }
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Trace")
    }
}

struct Tracer<'a> {
    write_line: &'a (dyn Fn(&str) + Send + Sync),
    explored: u64,
    generated: u64,
}

impl Observer for Tracer<'_> {
    fn chose(&mut self, described: Described, rank: impl FnOnce() -> f64, choice: FlawChoice) {
        self.explored += 1;
        let size = described.plan.size();
        let steps = described
            .plan
            .steps()
            .zip(1..)
            .map(|(step, n)| format!("{n} {}", described.step(step)));
        let steps = steps.collect::<Vec<_>>().join(", ");
        (self.write_line)(&format!(
            "refinement {}: rank {}, S={} OC={} UC={}\n  steps: {}\n  flaw: {}\n  chosen as: {}",
            self.explored,
            rank(),
            size.steps,
            size.open,
            size.threats,
            if steps.is_empty() { "none" } else { &steps },
            described.flaw(choice.flaw),
            choice.why,
        ));
    }

    fn generated(
        &mut self,
        described: Described,
        refinement: Refinement,
        rank: impl FnOnce() -> Option<f64>,
    ) {
        self.generated += 1;
        let rank = rank().map_or("inconsistent".into(), |rank| format!("rank {rank}"));
        (self.write_line)(&format!(
            "    child {}: {} ({rank})",
            self.generated,
            described.refinement(refinement)
        ));
    }
}
