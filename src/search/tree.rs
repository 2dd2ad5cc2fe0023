//! The part of the tree that best-first search has generated, and travel within it.

use super::Space;
use super::arena::Arena;
use super::cursor::Cursor;
use super::heap::WhenSpent;
use super::node::{NONE, TreeNode, TreeNodeId};
use super::records::{RecordId, Records};
use crate::limits::{Budget, Stop};

/// The root has no move, so the nodes hold a stand-in for it.
pub(super) const ROOT: TreeNodeId = 0;

/// Records may take this many bytes for each node stored.
const RECORD_BYTES_A_NODE: usize = 24;

/// What records may take on top of that, so that a small search keeps them all. Beyond this, the
/// pages for a record that may never be used cost more than building a node again does.
const RECORD_BYTES_FREE: usize = 128 << 10;

/// A node on the path that has children and no record yet.
#[derive(Clone, Copy)]
struct Unrecorded {
    node: TreeNodeId,
    depth: u32,
    /// Not zero while a leaf waits below it.
    waiting: u32,
}

pub(super) struct Tree<S: Space> {
    pub nodes: Arena<TreeNode<S::Move>>,
    /// Most nodes of a large search are entered only once, so there a node gets its record the
    /// second time.
    records: Records<S>,
    /// By depth, the stored nodes that the cursor is at or below, and on the way down their records.
    path: Vec<(TreeNodeId, RecordId)>,
    /// In a small search a node gets its record when the cursor leaves it, and only if the search
    /// can come back. Many subtrees die at once, and fresh memory is slow to touch.
    unrecorded: Vec<Unrecorded>,
}

impl<S: Space> Tree<S> {
    pub fn new(for_nodes: &Budget, for_records: &Budget) -> Self {
        Self {
            nodes: Arena::new(for_nodes, WhenSpent::Refuse),
            records: Records::new(for_records),
            path: vec![(ROOT, NONE)],
            unrecorded: Vec::new(),
        }
    }

    /// Stores a child of the node that was visited last. Room must have been reserved.
    #[inline]
    pub fn add_child(&mut self, edge: S::Move) -> TreeNodeId {
        let depth = self.path.len();
        let child =
            TreeNode { parent: self.path[depth - 1].0, depth: depth as u32, link: NONE, edge };
        if self.nodes.len() == ROOT {
            self.nodes.push(TreeNode { depth: 0, ..child });
        }
        self.nodes.push(child)
    }

    /// Stores a node that has the same parent as another. Room must have been reserved.
    #[inline]
    pub fn add_sibling(&mut self, of: TreeNodeId, edge: S::Move) -> TreeNodeId {
        self.nodes.push(TreeNode { link: NONE, edge, ..self.nodes[of] })
    }

    /// Stores a child of any node. Room must have been reserved.
    #[inline]
    pub fn add_below(&mut self, parent: TreeNodeId, edge: S::Move) -> TreeNodeId {
        let child = TreeNode { parent, depth: 0, link: NONE, edge };
        if self.nodes.len() == ROOT {
            self.nodes.push(child);
        }
        self.nodes.push(TreeNode { depth: self.nodes[parent].depth + 1, ..child })
    }

    /// Moves the cursor to a leaf, by way of the ancestor that they share. The answer is `false`
    /// if the leaf cannot be entered.
    #[inline]
    pub fn visit(&mut self, leaf: TreeNodeId, cursor: &mut Cursor<S>) -> Result<bool, Stop> {
        let TreeNode { parent, depth, edge, .. } = self.nodes[leaf];
        if cursor.depth + 1 != depth || self.path.last().is_none_or(|it| it.0 != parent) {
            self.travel(parent, depth as usize - 1, cursor)?;
        }
        if let Some(last) = self.unrecorded.last_mut() {
            last.waiting = last.waiting.saturating_sub(u32::from(last.node == parent));
        }
        let is_alive = cursor.enter(edge)?;
        if is_alive {
            cursor.poller.budget().reserve(&mut self.path, 1)?;
            self.path.push((leaf, NONE));
        }
        Ok(is_alive)
    }

    /// Tells the tree that the node at the cursor has children, so the search may come back to it.
    #[inline]
    pub fn expect_return(&mut self, node: TreeNodeId, cursor: &Cursor<S>) {
        if self.records.bytes < RECORD_BYTES_FREE {
            let waiting = cursor.children.live.len() as u32;
            self.unrecorded.push(Unrecorded { node, depth: cursor.depth, waiting });
        }
    }

    /// Tells the tree that a leaf has turned out to have no children, without a visit.
    #[inline]
    pub fn forget(&mut self, leaf: TreeNodeId) {
        let parent = self.nodes[leaf].parent;
        if let Some(above) = self.unrecorded.iter_mut().rev().find(|it| it.node <= parent) {
            above.waiting = above.waiting.saturating_sub(u32::from(above.node == parent));
        }
    }

    /// Goes up to the ancestor at `depth`, and records the nodes on the way that a leaf waits below.
    #[inline(always)]
    fn retreat_to(&mut self, depth: u32, cursor: &mut Cursor<S>) {
        while let Some(left) = self.unrecorded.pop_if(|it| it.depth > depth) {
            if left.waiting > 0 {
                cursor.retreat_to(left.depth);
                self.keep_record(left.node, 0, cursor);
                if let Some(above) = self.unrecorded.last_mut() {
                    above.waiting = u32::MAX;
                }
            }
        }
        cursor.retreat_to(depth);
    }

    #[inline(never)]
    fn travel(
        &mut self,
        target: TreeNodeId,
        depth: usize,
        cursor: &mut Cursor<S>,
    ) -> Result<(), Stop> {
        // The path has been this long before, so it does not allocate.
        self.path.resize(depth + 1, (NONE, NONE));
        let (mut node, mut next) = (target, depth + 1);
        for place in self.path.iter_mut().rev() {
            if place.0 == node {
                break;
            }
            let TreeNode { parent, link, .. } = self.nodes[node];
            (*place, node, next) = ((node, link), parent, next - 1);
        }
        self.retreat_to(next as u32 - 1, cursor);
        while next <= depth {
            for &(_, record) in self.path[next..].iter().take_while(|place| place.1 != NONE) {
                let (summary, changes) = self.records.get(record);
                cursor.space.reenter(summary, changes);
                next += 1;
            }
            cursor.depth = next as u32 - 1;
            if let Some(&(node, _)) = self.path.get(next) {
                self.enter_again(node, cursor)?;
                next += 1;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn enter_again(&mut self, node: TreeNodeId, cursor: &mut Cursor<S>) -> Result<(), Stop> {
        let is_alive = cursor.enter(self.nodes[node].edge)?;
        assert!(is_alive, "a node must be a function of the moves that lead to it");
        self.keep_record(node, self.nodes.len() as usize * RECORD_BYTES_A_NODE, cursor);
        cursor.keep_limits()
    }

    /// Records the node at the cursor, unless records take `allowed` bytes more than the free ones.
    #[inline]
    fn keep_record(&mut self, node: TreeNodeId, allowed: usize, cursor: &Cursor<S>) {
        if self.records.bytes < RECORD_BYTES_FREE + allowed {
            self.nodes[node].link = self.records.keep(&cursor.space).unwrap_or(NONE);
        }
    }
}
