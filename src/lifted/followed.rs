//! Following a search through its tree, for a trace or an anatomy.
//!
//! [`Followed`] stands between a search and the [`PlanSpace`], so it works under every search and no
//! search knows of it. A follower may put a label on each plan. The label travels in the move that
//! leads to the plan, so it is kept for just as long as the search keeps that plan.

use super::Observer;
use super::plan::{BitFlip, Described, FlawId, Refinement, SizeStep};
use super::space::PlanSpace;
use super::strategy::FlawChoice;
use crate::limits::Stop;
use crate::search::{Children, Expansion, NodeFailure, Rank, Space};
use std::borrow::{Borrow, BorrowMut};

/// Is told of each move of the search's cursor, and of what is found there.
pub(crate) trait Follower {
    type Label: Copy;

    /// The plan at the cursor has been refined. These calls number `explored`, and their children,
    /// with the first plan, number `generated`.
    fn refined(&mut self, plan: Described, refined: &Refined);

    /// The label for a child of the plan that was refined last, by its place among them all.
    fn label(&self, place: usize) -> Self::Label;

    /// The cursor has gone down to this plan.
    fn descended(&mut self, plan: Described, by: Refinement, label: Self::Label);

    fn ascended(&mut self, edges: u32);

    /// A child that had a rank has proved inconsistent, now that it was built.
    fn refused(&mut self, _: Refinement) {}

    /// The plan at the cursor is a solution.
    fn solved(&mut self);
}

/// What came of refining one plan.
#[derive(Default)]
pub(crate) struct Refined {
    pub rank: f64,
    /// `None` for a plan that has no flaw, but whose variables cannot all be bound.
    pub flaw: Option<FlawId>,
    /// The preference that chose the flaw.
    pub why: String,
    pub children: Vec<RankedChild>,
}

#[derive(Clone, Copy)]
pub(crate) struct RankedChild {
    pub refinement: Refinement,
    /// `None` if it is inconsistent.
    pub rank: Option<f64>,
}

impl Refined {
    pub fn live(&self) -> impl Iterator<Item = Refinement> {
        self.children.iter().filter(|child| child.rank.is_some()).map(|child| child.refinement)
    }
}

impl Observer for Refined {
    fn chose(&mut self, _: Described, rank: impl FnOnce() -> f64, choice: FlawChoice) {
        (self.rank, self.flaw) = (rank(), Some(choice.flaw));
        self.why.push_str(choice.why);
    }

    fn generated(&mut self, _: Described, by: Refinement, rank: impl FnOnce() -> Option<f64>) {
        self.children.push(RankedChild { refinement: by, rank: rank() });
    }
}

/// Aligned as a [`Refinement`] is, so that a stored plan grows by the label and no more.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Labelled<L: Copy> {
    refinement: Refinement,
    label: L,
}

/// A label does not make another move of it.
impl<L: Copy> PartialEq for Labelled<L> {
    fn eq(&self, other: &Self) -> bool {
        self.refinement == other.refinement
    }
}

pub(super) struct Followed<'a, F: Follower> {
    space: PlanSpace<'a, Refined>,
    follower: &'a mut F,
    rank_scale: f64,
    children: Children<Refinement>,
    /// The moves that lead to the cursor.
    path: Vec<Labelled<F::Label>>,
}

impl<'a, F: Follower> Followed<'a, F> {
    pub fn new(space: PlanSpace<'a, Refined>, follower: &'a mut F, rank_scale: f64) -> Self {
        let children = Children { live: Vec::new(), dead: 0 };
        Self { space, follower, rank_scale, children, path: Vec::new() }
    }

    fn descended(&mut self, by: Labelled<F::Label>) {
        self.path.push(by);
        self.follower.descended(self.space.watched().0, by.refinement, by.label);
    }
}

/// No plan is skipped: forced runs are followed one plan at a time, which gives the same counts.
impl<F: Follower> Space for Followed<'_, F> {
    type Move = Labelled<F::Label>;
    type Change = BitFlip;
    type Summary = (SizeStep, Self::Move);

    fn rank(&mut self) -> Rank {
        self.space.rank()
    }

    fn expand(&mut self, children: &mut Children<Self::Move>) -> Result<Expansion, Stop> {
        let refined = self.space.watched().1;
        refined.flaw = None;
        refined.why.clear();
        refined.children.clear();
        self.children.live.clear();
        self.children.dead = 0;
        let expansion = self.space.expand(&mut self.children)?;
        if expansion == Expansion::Solution {
            self.follower.solved();
            return Ok(expansion);
        }
        if self.space.watched().1.flaw.is_none() {
            self.space.watched().1.rank = f64::from(self.rank().value) / self.rank_scale;
        }
        let (plan, refined) = self.space.watched();
        self.follower.refined(plan, refined);
        let places = (0..refined.children.len()).filter(|&it| refined.children[it].rank.is_some());
        let labelled = |(&(rank, refinement), place)| {
            (rank, Labelled { refinement, label: self.follower.label(place) })
        };
        children.live.extend(self.children.live.iter().zip(places).map(labelled));
        children.dead = self.children.dead;
        Ok(expansion)
    }

    fn enter(&mut self, child: Self::Move) -> Result<(), NodeFailure> {
        let entered = self.space.enter(child.refinement);
        match entered {
            Ok(()) => self.descended(child),
            Err(NodeFailure::DeadEnd) => self.follower.refused(child.refinement),
            Err(_) => {}
        }
        entered
    }

    fn leave(&mut self, edges: u32) {
        self.space.leave(edges);
        self.path.truncate(self.path.len() - edges as usize);
        self.follower.ascended(edges);
    }

    fn record(&self) -> Option<(Self::Summary, &[BitFlip])> {
        let (size, changes) = self.space.record()?;
        Some(((size, *self.path.last()?), changes))
    }

    fn reenter(&mut self, (size, by): &Self::Summary, changes: &[BitFlip]) {
        self.space.reenter(size, changes);
        self.descended(*by);
    }

    fn growing_bytes(&self) -> usize {
        // A follower has a path of its own, of about this size.
        self.space.growing_bytes() + 4 * size_of_val(&self.path[..])
    }
}

impl<'a, F: Follower> Borrow<PlanSpace<'a, Refined>> for Followed<'a, F> {
    fn borrow(&self) -> &PlanSpace<'a, Refined> {
        &self.space
    }
}

impl<'a, F: Follower> BorrowMut<PlanSpace<'a, Refined>> for Followed<'a, F> {
    fn borrow_mut(&mut self) -> &mut PlanSpace<'a, Refined> {
        &mut self.space
    }
}
