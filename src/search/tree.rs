//! The part of the tree that best-first search has generated, and travel within it.

use super::Space;
use super::arena::{Arena, PAGE, WhenSpent};
use super::cursor::Cursor;
use crate::limits::{Budget, Stop};

/// An index into the nodes. A parent's is lower than its children's.
pub(super) type NodeId = u32;

/// No node, or no record.
pub(super) const NONE: u32 = u32::MAX;

/// The root has no move, so the nodes hold a stand-in for it.
const ROOT: NodeId = 0;

/// Records may take this many bytes for each node stored.
const RECORD_BYTES_A_NODE: usize = 24;

/// What records may take on top of that, so that a small search keeps them all.
const RECORD_BYTES_FREE: usize = 1 << 20;

/// All that is kept of a node: 20 bytes with a move of 8.
#[derive(Clone, Copy)]
pub(super) struct Node<Move> {
    parent: NodeId,
    depth: u32,
    /// In the frontier, the next node of its run. Once expanded, its record.
    pub link: u32,
    edge: Move,
}

/// Where the changes of one node are.
#[derive(Clone, Copy)]
struct Record {
    start: u32,
    len: u32,
}

pub(super) struct Tree<S: Space> {
    pub nodes: Arena<Node<S::Move>>,
    /// A cache of what entering a node changed. Most nodes of a large search are entered only once,
    /// so there a node gets its record the second time.
    records: Arena<Record>,
    changes: Arena<S::Change>,
    records_are_full: bool,
    /// By depth, the stored nodes that the cursor is at or below.
    path: Vec<NodeId>,
}

impl<S: Space> Tree<S> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            nodes: Arena::new(budget, WhenSpent::Refuse),
            records: Arena::new(budget, WhenSpent::Refuse),
            changes: Arena::new(budget, WhenSpent::Refuse),
            records_are_full: false,
            path: vec![ROOT],
        }
    }

    /// Stores a child of the node that was visited last. Room must have been reserved.
    #[inline]
    pub fn add_child(&mut self, edge: S::Move) -> NodeId {
        let depth = self.path.len();
        let child = Node { parent: self.path[depth - 1], depth: depth as u32, link: NONE, edge };
        if self.nodes.len() == ROOT {
            self.nodes.push(Node { depth: 0, ..child });
        }
        self.nodes.push(child)
    }

    /// Moves the cursor to a leaf, by way of the ancestor that they share. The answer is `false`
    /// if the leaf turns out to be dead.
    #[inline]
    pub fn visit(&mut self, leaf: NodeId, cursor: &mut Cursor<S>) -> Result<bool, Stop> {
        let Node { parent, depth, edge, .. } = self.nodes[leaf];
        self.travel(parent, depth as usize - 1, cursor)?;
        let is_alive = cursor.enter(edge);
        if is_alive {
            cursor.poller.budget().reserve(&mut self.path, 1)?;
            self.path.push(leaf);
        }
        Ok(is_alive)
    }

    /// Tells the tree that the node at the cursor has children, so the search may come back to it.
    #[inline]
    pub fn expect_return(&mut self, node: NodeId, cursor: &Cursor<S>) {
        if self.record_bytes() < RECORD_BYTES_FREE {
            self.keep_record(node, cursor);
        }
    }

    #[inline]
    fn travel(&mut self, target: NodeId, depth: usize, cursor: &mut Cursor<S>) -> Result<(), Stop> {
        // The path has been this long before, so it does not allocate.
        self.path.resize(depth + 1, NONE);
        let (mut node, mut shared) = (target, depth);
        while self.path[shared] != node {
            self.path[shared] = node;
            node = self.nodes[node].parent;
            shared -= 1;
        }
        cursor.retreat_to(shared as u32);
        for depth in shared + 1..=depth {
            let Node { link, edge, .. } = self.nodes[self.path[depth]];
            if link == NONE {
                self.enter_again(self.path[depth], cursor)?;
            } else {
                let Record { start, len } = self.records[link];
                cursor.reenter(edge, self.changes.slice(start, len));
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn enter_again(&mut self, node: NodeId, cursor: &mut Cursor<S>) -> Result<(), Stop> {
        let is_alive = cursor.enter(self.nodes[node].edge);
        assert!(is_alive, "a node must be a function of the moves that lead to it");
        if self.record_bytes() < RECORD_BYTES_FREE + self.nodes.len() as usize * RECORD_BYTES_A_NODE
        {
            self.keep_record(node, cursor);
        }
        cursor.keep_limits()
    }

    fn record_bytes(&self) -> usize {
        self.changes.len() as usize * size_of::<S::Change>()
            + self.records.len() as usize * size_of::<Record>()
    }

    fn keep_record(&mut self, node: NodeId, cursor: &Cursor<S>) {
        if !self.records_are_full {
            match self.record(cursor.space.changes()) {
                Ok(record) => self.nodes[node].link = record,
                Err(_) => self.records_are_full = true,
            }
        }
    }

    fn record(&mut self, changes: &[S::Change]) -> Result<u32, Stop> {
        if changes.len() > PAGE {
            return Ok(NONE);
        }
        self.records.reserve(1)?;
        let start = self.changes.push_slice(changes)?;
        Ok(self.records.push(Record { start, len: changes.len() as u32 }))
    }
}
