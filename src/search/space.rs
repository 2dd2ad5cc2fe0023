//! What a search asks of the tree that it explores.

use crate::limits::Stop;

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

/// The children of a node that the cursor has not been to.
pub(crate) struct Skipped<Move> {
    /// Its move leads straight from that node's parent.
    pub live: Option<(Rank, Move)>,
    pub dead: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expansion {
    /// The node is a solution. It does not count as explored.
    Solution,
    /// All of the node's children have been listed. With none, it is a dead end.
    AllChildren,
    /// Children that might lead to a solution have been left out.
    SomeChildren,
}

/// Why a node cannot be built. Only a dead end says anything about what lies below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeFailure {
    /// No solution lies below the node.
    DeadEnd,
    /// The space cannot represent the node, so the search passes it over.
    NoRoom,
    /// A limit of the run was reached.
    Stopped(Stop),
}

impl From<Stop> for NodeFailure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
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
    /// The part of such a record that has a fixed size.
    type Summary: Copy;

    /// The rank of the node at the cursor.
    fn rank(&mut self) -> Rank;

    /// Recognises a solution, or adds the node's children to `children`, which comes empty.
    fn expand(&mut self, children: &mut Children<Self::Move>) -> Result<Expansion, Stop>;

    /// Moves the cursor to a child. If that fails the cursor stays, and the child does not count as
    /// explored.
    fn enter(&mut self, child: Self::Move) -> Result<(), NodeFailure>;

    /// Moves the cursor up one edge or more.
    fn leave(&mut self, edges: u32);

    /// What entering the node at the cursor changed, which a search may keep for [`Self::reenter`].
    /// It may ask on the way back up too. A space whose moves are as quick to make again as to replay gives nothing.
    fn record(&self) -> Option<(Self::Summary, &[Self::Change])> {
        None
    }

    /// Does what `enter` did before, from its record, without working it out again.
    fn reenter(&mut self, _: &Self::Summary, _: &[Self::Change]) {
        unreachable!("this space gives no records");
    }

    /// Lets the move to the cursor's only child carry what [`Self::skip`] needs.
    fn look_ahead(&mut self, child: Self::Move) -> Self::Move {
        child
    }

    /// Expands a node without going there, if its move shows that at most one child lives.
    fn skip(&self, _rank: Rank, _node: Self::Move) -> Option<Skipped<Self::Move>> {
        None
    }

    /// How many nodes such moves have passed over on the way to the cursor.
    fn skipped(&self) -> u32 {
        0
    }

    /// About how many bytes the space holds in vectors that grow with the cursor's depth. A search
    /// stops while there is still room for them to double.
    fn growing_bytes(&self) -> usize {
        0
    }
}
