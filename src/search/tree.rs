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

/// All that is kept of a node: 16 bytes with a move of 8.
#[derive(Clone, Copy)]
pub(super) struct Node<Move> {
    parent: NodeId,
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
    /// A cache of what entering a node changed. Most nodes are entered only once, so a node gets
    /// its record the second time.
    records: Arena<Record>,
    changes: Arena<S::Change>,
    records_are_full: bool,
    /// The stored node that the cursor is at or below, and its depth.
    at: NodeId,
    depth: u32,
    /// The nodes still to enter on the way to another, the last first.
    route: Vec<NodeId>,
}

impl<S: Space> Tree<S> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            nodes: Arena::new(budget, WhenSpent::Refuse),
            records: Arena::new(budget, WhenSpent::Refuse),
            changes: Arena::new(budget, WhenSpent::Refuse),
            records_are_full: false,
            at: ROOT,
            depth: 0,
            route: Vec::new(),
        }
    }

    /// Stores a child of the node that was visited last. Room must have been reserved.
    #[inline]
    pub fn add_child(&mut self, edge: S::Move) -> NodeId {
        let child = Node { parent: self.at, link: NONE, edge };
        if self.nodes.len() == ROOT {
            self.nodes.push(child);
        }
        self.nodes.push(child)
    }

    /// Moves the cursor to a leaf, by way of the ancestor that they share. The answer is `false`
    /// if the leaf turns out to be dead.
    #[inline]
    pub fn visit(&mut self, leaf: NodeId, cursor: &mut Cursor<S>) -> Result<bool, Stop> {
        let Node { parent, edge, .. } = self.nodes[leaf];
        if parent != self.at {
            self.travel(parent, cursor)?;
        }
        let is_alive = cursor.enter(edge);
        if is_alive {
            self.at = leaf;
            self.depth += 1;
        }
        Ok(is_alive)
    }

    fn travel(&mut self, target: NodeId, cursor: &mut Cursor<S>) -> Result<(), Stop> {
        // Of two different nodes, the later cannot be an ancestor of the other.
        let mut ancestor = target;
        while ancestor != self.at {
            if ancestor < self.at {
                self.at = self.nodes[self.at].parent;
                self.depth -= 1;
            } else {
                cursor.poller.budget().reserve(&mut self.route, 1)?;
                self.route.push(ancestor);
                ancestor = self.nodes[ancestor].parent;
            }
        }
        cursor.retreat_to(self.depth);
        while let Some(node) = self.route.pop() {
            self.reenter(node, cursor)?;
        }
        (self.at, self.depth) = (target, cursor.depth);
        Ok(())
    }

    #[inline]
    fn reenter(&mut self, node: NodeId, cursor: &mut Cursor<S>) -> Result<(), Stop> {
        let Node { link, edge, .. } = self.nodes[node];
        if link != NONE {
            let Record { start, len } = self.records[link];
            cursor.reenter(edge, self.changes.slice(start, len));
            return Ok(());
        }
        let is_alive = cursor.enter(edge);
        assert!(is_alive, "a node must be a function of the moves that lead to it");
        if self.has_room_for_records() {
            match self.record(cursor.space.changes()) {
                Ok(record) => self.nodes[node].link = record,
                Err(_) => self.records_are_full = true,
            }
        }
        cursor.keep_limits()
    }

    fn has_room_for_records(&self) -> bool {
        let taken = self.changes.len() as usize * size_of::<S::Change>()
            + self.records.len() as usize * size_of::<Record>();
        let allowed = RECORD_BYTES_FREE + self.nodes.len() as usize * RECORD_BYTES_A_NODE;
        !self.records_are_full && taken < allowed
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
