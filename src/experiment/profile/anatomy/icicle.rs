//! The large subtrees of a search, as an icicle shows them.

use super::top::{ROOT, Replay, TreeTop};
use crate::experiment::profile::run::Unprofiled;
use crate::lifted::Lifted;
use crate::lifted::plan::{Refinement, RepairClass};
use serde::{Serialize, Serializer};
use std::cmp::Reverse;

/// A subtree is shown if it has at least one plan in this many.
const FINEST: u64 = 500;
const MOST_LEVELS: usize = 24;

/// What came of one way to repair a flaw that had several.
#[derive(Serialize)]
pub(super) struct Subtree {
    /// How many such choices were made above it. Forced ones do not count.
    pub level: usize,
    /// Where it begins among all plans, if each subtree lies inside its parent's, the largest first.
    pub start: u64,
    pub plans: u64,
    pub flaw: String,
    pub repair: String,
    #[serde(serialize_with = "name")]
    pub repair_kind: RepairClass,
    pub holds_solution: bool,
}

fn name<S: Serializer>(class: &RepairClass, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(class.into())
}

struct SubtreeWalk<'a> {
    top: &'a TreeTop,
    plan: Replay<'a>,
    least_plans: u64,
    subtrees: Vec<Subtree>,
}

/// Each comes before those inside it.
pub(super) fn subtrees(
    lifted: &Lifted,
    top: &TreeTop,
    solution: Option<&[Refinement]>,
) -> Result<Vec<Subtree>, Unprofiled> {
    let least_plans = top.node(ROOT).below.div_ceil(FINEST);
    let mut walk =
        SubtreeWalk { top, plan: Replay::new(lifted)?, least_plans, subtrees: Vec::new() };
    walk.below(ROOT, 0, 0, solution)?;
    Ok(walk.subtrees)
}

impl SubtreeWalk<'_> {
    /// The plan is at `node`, and is there again afterwards. `rest` leads from it to the solution.
    fn below(
        &mut self,
        mut node: usize,
        level: usize,
        mut start: u64,
        mut rest: Option<&[Refinement]>,
    ) -> Result<(), Unprofiled> {
        let (top, mut forced) = (self.top, 0);
        // Only a child that the search has refined is sure to be consistent.
        let way_to = |child| top.node(child).edge.filter(|_| top.node(child).flaw.is_some());
        while let only = top.children(node)
            && only.len() == 1
            && let Some(edge) = way_to(only.start)
        {
            self.plan.descend(edge)?;
            (node, rest, forced) = (only.start, after(rest, edge), forced + 1);
        }
        let mut children =
            Vec::from_iter(top.children(node).filter(|_| top.children(node).len() > 1));
        children.sort_by_key(|&child| Reverse(top.plans_by(node, child)));
        for child in children {
            let plans = top.plans_by(node, child);
            let Some(edge) = top.node(child).edge.filter(|_| plans >= self.least_plans) else {
                break;
            };
            let rest = after(rest, edge);
            self.subtrees.push(Subtree {
                level,
                start,
                plans,
                flaw: self.plan.flaw(edge),
                repair: self.plan.repair(edge),
                repair_kind: edge.class(),
                holds_solution: rest.is_some(),
            });
            if level + 1 < MOST_LEVELS && way_to(child).is_some() {
                self.plan.descend(edge)?;
                self.below(child, level + 1, start, rest)?;
                self.plan.0.undo();
            }
            start += plans;
        }
        (0..forced).for_each(|_| self.plan.0.undo());
        Ok(())
    }
}

/// What is left of a path after this edge, if it takes it.
fn after(path: Option<&[Refinement]>, edge: Refinement) -> Option<&[Refinement]> {
    path?.strip_prefix(&[edge])
}
