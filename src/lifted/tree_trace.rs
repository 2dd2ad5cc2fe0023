//! The search tree as JSON, one line for each plan refined. docs/anatomy.md has the fields.

use super::followed::{Follower, Refined};
use super::plan::{Described, Refinement};
use super::strategy::FlawChoice;
use super::{Observer, Trace};
use serde::Serialize;

/// Whole lines are handed on in pieces of about this size.
const PIECE_BYTES: usize = 1 << 16;

/// Numbers the plans as they are generated, and writes their lines.
pub(crate) struct TreeTracer<'a, O> {
    sink: &'a Trace,
    /// For the prose of `--trace`, if that is wanted too.
    prose: Option<O>,
    /// Lines that have not been handed on. The latest is always among them.
    lines: Vec<u8>,
    /// The ids of the plans from the first to the cursor.
    path: Vec<u64>,
    first_child: u64,
    generated: u64,
}

#[derive(Serialize)]
struct TracedPlan<'a> {
    id: u64,
    depth: usize,
    rank: f64,
    steps: u32,
    open: u32,
    threats: u32,
    flaw: Option<String>,
    flaw_kind: Option<&'a str>,
    chosen_as: Option<&'a str>,
    children: Vec<TracedChild>,
}

#[derive(Serialize)]
struct TracedChild {
    id: u64,
    rank: Option<f64>,
    repair: String,
    repair_kind: &'static str,
}

impl<'a, O> TreeTracer<'a, O> {
    /// `sink` gets several lines at a time, with their ends.
    pub fn new(sink: &'a Trace, prose: Option<O>) -> Self {
        Self { sink, prose, lines: Vec::new(), path: vec![1], first_child: 2, generated: 1 }
    }

    fn cursor(&self) -> u64 {
        self.path[self.path.len() - 1]
    }

    fn flush(&mut self) {
        self.sink.write(str::from_utf8(&self.lines).expect("JSON is UTF-8"));
        self.lines.clear();
    }
}

impl<O> Drop for TreeTracer<'_, O> {
    fn drop(&mut self) {
        self.flush();
    }
}

impl<O: Observer> Follower for TreeTracer<'_, O> {
    type Label = u64;

    fn refined(&mut self, plan: Described, refined: &Refined) {
        if self.lines.len() >= PIECE_BYTES {
            self.flush();
        }
        self.first_child = self.generated + 1;
        self.generated += refined.children.len() as u64;
        let children =
            refined.children.iter().zip(self.first_child..).map(|(child, id)| TracedChild {
                id,
                rank: child.rank,
                repair: plan.refinement(child.refinement),
                repair_kind: child.refinement.class().into(),
            });
        let size = plan.plan.size();
        let line = TracedPlan {
            id: self.cursor(),
            depth: self.path.len() - 1,
            rank: refined.rank,
            steps: size.steps,
            open: size.open,
            threats: size.threats,
            flaw: refined.flaw.map(|flaw| plan.flaw(flaw)),
            flaw_kind: refined.flaw.map(|flaw| plan.plan.flaw_class(flaw).into()),
            chosen_as: refined.flaw.and(Some(&refined.why)),
            children: children.collect(),
        };
        serde_json::to_writer(&mut self.lines, &line).expect("writing to memory cannot fail");
        self.lines.push(b'\n');

        if let (Some(prose), Some(flaw)) = (&mut self.prose, refined.flaw) {
            prose.chose(plan, || refined.rank, FlawChoice { flaw, why: &refined.why, kind: None });
            refined.children.iter().for_each(|it| prose.generated(plan, it.refinement, || it.rank));
        }
    }

    fn label(&self, place: usize) -> u64 {
        self.first_child + place as u64
    }

    fn descended(&mut self, _: Described, _: Refinement, id: u64) {
        self.path.push(id);
    }

    fn ascended(&mut self, edges: u32) {
        self.path.truncate(self.path.len() - edges as usize);
    }

    /// A solution is not refined, and so has no line. The last line names it.
    fn solved(&mut self) {
        if let Some(open) = self.lines.strip_suffix(b"}\n").map(<[u8]>::len) {
            self.lines.truncate(open);
            self.lines.extend(format!(",\"solution\":{}}}\n", self.cursor()).bytes());
        }
    }
}
