//! What a search asks of the tree that it explores.

/// Lower is better. Linear-space searches bound `value` alone, and order siblings by both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub value: u32,
    pub tie: u32,
}

/// The children of one node, in the order that they were made.
#[derive(Debug)]
pub(crate) struct Children<Move> {
    pub live: Vec<(Rank, Move)>,
    /// Children that count as generated but are already known to lead nowhere.
    pub dead: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expansion {
    /// The node is a solution. It does not count as explored.
    Solution,
    /// The node's children, if it has any, have been listed.
    Branch,
}

/// A tree with a cursor: the space holds one node in full, and moves along edges.
///
/// A search therefore stores only moves. A node must be a function of the moves that lead to it,
/// so that going there again finds the same children.
pub(crate) trait Space {
    /// An edge of the tree. One is kept for each node generated, so it should be small.
    type Move: Copy;
    /// One entry in the record of what a move changed.
    type Change: Copy;

    /// The rank of the node at the cursor.
    fn rank(&mut self) -> Rank;

    /// Recognises a solution, or adds the node's children to `children`, which comes empty.
    fn expand(&mut self, children: &mut Children<Self::Move>) -> Expansion;

    /// Moves the cursor to a child. A child may turn out to be dead only now: then the cursor
    /// stays, the answer is `false`, and the child does not count as explored.
    fn enter(&mut self, child: Self::Move) -> bool;

    /// Moves the cursor to its parent.
    fn leave(&mut self);

    /// What entering the node at the cursor changed. A search may keep this for [`Self::reenter`].
    fn changes(&self) -> &[Self::Change];

    /// Does what `enter` did before, from its record, without working it out again.
    fn reenter(&mut self, child: Self::Move, changes: &[Self::Change]);

    /// About how many bytes the space holds in vectors that grow with the cursor's depth. A search
    /// stops while there is still room for them to double.
    fn growing_bytes(&self) -> usize {
        0
    }
}
