//! What a search tells of the changes to its tree, so that it can be saved or shared out.

use super::Rank;
use super::node::TreeNodeId;

/// A type parameter of each search, so that `()`, which keeps nothing, costs nothing.
pub(super) trait Log<Move> {
    /// Whether the search must also keep track of where it is, to be taken up again from there.
    const IS_KEPT: bool;

    /// The best leaf has left the frontier. Best-first search says so only once it knows that the
    /// leaf's children fit, so that its log never ends in the middle of an expansion.
    #[inline(always)]
    fn popped(&mut self, _leaf: TreeNodeId) {}

    /// A child of that leaf, or of the root at first, has been stored and queued.
    #[inline(always)]
    fn added_child(&mut self, _: Rank, _: Move) {}

    /// The same for a node that has the same parent as that leaf.
    #[inline(always)]
    fn added_sibling(&mut self, _: Rank, _: Move) {}

    /// A node has been stored, but not queued.
    #[inline(always)]
    fn added_inner(&mut self, _node: TreeNodeId, _parent: TreeNodeId, _: Move) {}

    /// A node that was stored earlier has joined the frontier.
    #[inline(always)]
    fn queued(&mut self, _leaf: TreeNodeId, _: Rank) {}
}

impl<Move> Log<Move> for () {
    const IS_KEPT: bool = false;
}
