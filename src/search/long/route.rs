//! Leaves as the moves that lead to them, which is how they get from one tree to another.

use crate::limits::Stop;
use crate::search::best_first::BestFirst;
use crate::search::log::Log;
use crate::search::node::{NONE, TreeNodeId};
use crate::search::tree::{ROOT, Tree};
use crate::search::{Rank, Space};

/// The way from the root of one tree to a node. Leaves that follow each other in a frontier are
/// mostly close kin, so the way to the next is found from the way to the last.
pub(super) struct Route<Move> {
    nodes: Vec<TreeNodeId>,
    moves: Vec<Move>,
}

impl<Move: Copy + PartialEq> Route<Move> {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), moves: Vec::new() }
    }

    /// The moves that lead to a node.
    pub fn to<S: Space<Move = Move>>(&mut self, mut node: TreeNodeId, tree: &Tree<S>) -> &[Move] {
        let depth = tree.nodes[node].depth as usize;
        self.nodes.resize(depth, NONE);
        self.moves.resize(depth, tree.nodes[node].edge);
        for (known, edge) in self.nodes.iter_mut().zip(&mut self.moves).rev() {
            if *known == node {
                break;
            }
            (*known, *edge, node) = (node, tree.nodes[node].edge, tree.nodes[node].parent);
        }
        &self.moves
    }

    /// Adds a leaf to a search, with those of its ancestors that are not on the way to the last.
    pub fn graft<S: Space<Move = Move>>(
        &mut self,
        moves: &[Move],
        rank: Rank,
        onto: &mut BestFirst<S>,
        log: &mut impl Log<Move>,
    ) -> Result<(), Stop> {
        let shared = shared_moves(&self.moves, &moves[..moves.len() - 1]);
        onto.reserve(moves.len() - shared)?;
        self.nodes.truncate(shared);
        self.moves.truncate(shared);
        let mut parent = self.nodes.last().copied().unwrap_or(ROOT);
        for &edge in &moves[shared..] {
            let node = onto.tree.add_below(parent, edge);
            log.added_inner(node, parent, edge);
            self.nodes.push(node);
            self.moves.push(edge);
            parent = node;
        }
        onto.queue(parent, rank, log);
        // A leaf is nobody's ancestor.
        self.nodes.pop();
        self.moves.pop();
        Ok(())
    }
}

/// How many moves two paths from the root begin with alike.
pub(super) fn shared_moves<Move: PartialEq>(one: &[Move], other: &[Move]) -> usize {
    one.iter().zip(other).take_while(|(one, other)| one == other).count()
}
