//! The top of a search tree: the plans generated first, each with the number of plans below it.
//!
//! A linear-space search comes to a plan many times. Here it is one node, and all its visits count.

use crate::experiment::profile::run::Unprofiled;
use crate::lifted::plan::{FlawId, Refinement, WorkingPlan};
use crate::lifted::{Lifted, Refined};
use crate::limits::Budget;
use crate::search::NodeFailure;
use std::ops::Range;

/// More than a profile generates unless it is told to. They take 14 MiB.
const MOST_NODES: usize = 1 << 18;

/// The nodes take at most one part in this many of the memory limit.
const MEMORY_SHARE: u64 = 32;

pub(super) const ROOT: usize = 0;

pub(in crate::experiment::profile) struct TreeTop {
    nodes: Vec<TopNode>,
    capacity: usize,
    /// The names of the preferences that chose flaws.
    preferences: Vec<String>,
}

#[derive(Clone, Default)]
pub(super) struct TopNode {
    /// `None` for the root.
    pub edge: Option<Refinement>,
    /// Its live children, if they are kept. They come after it.
    children: Range<u32>,
    /// Only if its children are kept.
    pub flaw: Option<FlawId>,
    preference: u32,
    /// How often it was refined, if its children are kept.
    pub refinements: u64,
    /// The plans generated below it. Until the search ends, without those below its kept children.
    pub below: u64,
}

impl TreeTop {
    pub(super) fn capacity_under(budget: &Budget) -> usize {
        let bytes = budget.memory_limit().map_or(u64::MAX, |limit| limit / MEMORY_SHARE);
        (bytes / size_of::<TopNode>() as u64).min(MOST_NODES as u64) as usize
    }

    pub(super) fn new(capacity: usize) -> Self {
        // The rest is for the path to a solution. Until it is written to, it takes no memory.
        let mut nodes = Vec::with_capacity(capacity + capacity / 4);
        nodes.push(TopNode::default());
        Self { nodes, capacity, preferences: Vec::new() }
    }

    pub(super) fn node(&self, id: usize) -> &TopNode {
        &self.nodes[id]
    }

    pub(super) fn children(&self, id: usize) -> Range<usize> {
        let Range { start, end } = self.nodes[id].children;
        start as usize..end as usize
    }

    pub(super) fn child(&self, id: usize, edge: Refinement) -> Option<usize> {
        self.children(id).find(|&child| self.nodes[child].edge == Some(edge))
    }

    pub(super) fn preference(&self, id: usize) -> &str {
        &self.preferences[self.nodes[id].preference as usize]
    }

    /// The plans that came of taking this child of `parent`, the child itself among them.
    pub(super) fn plans_by(&self, parent: usize, child: usize) -> u64 {
        self.nodes[parent].refinements + self.nodes[child].below
    }

    pub(super) fn holds(&self, path: &[Refinement]) -> bool {
        path.iter().try_fold(ROOT, |node, &edge| self.child(node, edge)).is_some()
    }

    /// Notes the refinement of a kept plan, and keeps its children if there is room, or if it must.
    pub(super) fn refine(&mut self, id: usize, refined: &Refined, must_keep: bool) {
        let first = self.nodes.len();
        let has_room = must_keep || first + refined.children.len() <= self.capacity;
        // If there is no room now, there will be none at a later visit.
        if self.nodes[id].flaw.is_none() && has_room {
            let child = |edge| TopNode { edge: Some(edge), ..TopNode::default() };
            self.nodes.extend(refined.live().map(child));
            let known = self.preferences.iter().position(|name| *name == refined.why);
            let preference = known.unwrap_or(self.preferences.len()) as u32;
            self.preferences.extend(known.is_none().then(|| refined.why.clone()));
            let children = first as u32..self.nodes.len() as u32;
            self.nodes[id] = TopNode { children, flaw: refined.flaw, preference, ..self.nodes[id] };
        }
        self.nodes[id].refinements += 1;
    }

    /// Counts plans that were generated below this node, and below none of its kept children.
    pub(super) fn count(&mut self, id: usize, plans: u64) {
        self.nodes[id].below += plans;
    }

    /// For when the search has ended.
    pub(super) fn add_up(&mut self) {
        for id in (0..self.nodes.len()).rev() {
            self.nodes[id].below += self.children(id).map(|it| self.nodes[it].below).sum::<u64>();
        }
    }
}

/// A plan that is made again from the first plan, to be put into words.
pub(super) struct Replay<'a>(pub WorkingPlan<'a>);

impl<'a> Replay<'a> {
    pub fn new(lifted: &'a Lifted) -> Result<Self, Unprofiled> {
        Ok(Self(lifted.first_plan()?))
    }

    /// Goes down to a child that the search has been at.
    pub fn descend(&mut self, edge: Refinement) -> Result<(), Unprofiled> {
        self.0.refine(edge).map_err(|failure| match failure {
            NodeFailure::Stopped(stop) => Unprofiled::Stopped(stop),
            _ => Unprofiled::NoSearch("a plan could not be made a second time".to_owned()),
        })
    }

    pub fn flaw(&self, edge: Refinement) -> String {
        self.0.described().flaw(edge.flaw())
    }

    pub fn repair(&self, edge: Refinement) -> String {
        self.0.described().refinement(edge)
    }
}
