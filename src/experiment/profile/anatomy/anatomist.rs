//! Follows a search, and tells the census, the blame and the top of the tree what happens.

use super::blame::{Blame, BlameContext};
use super::census::Census;
use super::top::{ROOT, TreeTop};
use crate::lifted::plan::{Described, Refinement};
use crate::lifted::{Follower, Refined};

pub(super) struct Anatomist {
    pub census: Census,
    pub blame: Blame,
    pub top: TreeTop,
    pub solution: Option<Vec<Refinement>>,
    /// A path whose plans are to be kept with their children, however late they come.
    wanted: Vec<Refinement>,
    /// The plans from the first to the cursor.
    places: Vec<TreePlace>,
    /// The refinements between them.
    edges: Vec<Refinement>,
}

#[derive(Clone, Copy)]
struct TreePlace {
    /// The plan's node in the top of the tree, or else that of its nearest ancestor there.
    node: usize,
    is_kept: bool,
    is_wanted: bool,
    context: BlameContext,
}

impl Anatomist {
    pub fn new(top: TreeTop, wanted: Vec<Refinement>) -> Self {
        let context = BlameContext::default();
        Self {
            census: Census::default(),
            blame: Blame::default(),
            top,
            solution: None,
            wanted,
            places: vec![TreePlace { node: ROOT, is_kept: true, is_wanted: true, context }],
            edges: Vec::new(),
        }
    }

    pub fn finish(mut self) -> Self {
        self.ascended(self.edges.len() as u32);
        self.top.add_up();
        self
    }

    fn cursor(&self) -> TreePlace {
        self.places[self.edges.len()]
    }
}

impl Follower for Anatomist {
    type Label = ();

    fn refined(&mut self, plan: Described, refined: &Refined) {
        let TreePlace { node, is_kept, is_wanted, context } = self.cursor();
        self.census.refined(plan, refined, self.edges.len());
        self.blame.refined(plan, refined, context);
        self.top.count(node, refined.children.len() as u64);
        if is_kept {
            self.top.refine(node, refined, is_wanted);
        }
    }

    fn label(&self, _: usize) {}

    fn descended(&mut self, plan: Described, by: Refinement, (): ()) {
        let parent = self.cursor();
        let kept = parent.is_kept.then(|| self.top.child(parent.node, by)).flatten();
        self.places.push(TreePlace {
            node: kept.unwrap_or(parent.node),
            is_kept: kept.is_some(),
            is_wanted: parent.is_wanted && self.wanted.get(self.edges.len()) == Some(&by),
            context: self.blame.descended(plan, by, parent.context),
        });
        self.edges.push(by);
    }

    fn ascended(&mut self, edges: u32) {
        self.edges.truncate(self.edges.len() - edges as usize);
        for place in self.places.drain(self.edges.len() + 1..) {
            self.blame.left(place.context);
        }
    }

    fn refused(&mut self, child: Refinement) {
        self.census.inconsistent(child);
    }

    fn solved(&mut self) {
        self.blame.acquit(self.places[1..].iter().map(|place| place.context));
        self.solution = Some(self.edges.clone());
    }
}
