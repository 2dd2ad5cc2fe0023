//! Depth-first search of the nodes below one node whose ranks are within a threshold.

use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::log::Log;
use super::threshold::Threshold;
use super::{Halt, Space};

/// A node that waits on the stack.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Waiting<Move> {
    pub edge: Move,
    pub value: u32,
    pub parent_depth: u32,
    /// Whether an earlier search expanded it.
    pub again: bool,
}

#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Contour<Move> {
    pub stack: Vec<Waiting<Move>>,
    /// Under a log, the moves from the top to the cursor. Each waiting node's parent lies on it.
    pub path: Vec<Move>,
    /// Whether the top has been expanded.
    pub has_begun: bool,
    newest_first: bool,
    top_depth: u32,
    /// The value that the last search below the same node backed up, if there was one.
    searched_below: Option<u32>,
    /// The lowest value that has been cut off.
    pub backed_up: Option<u32>,
}

impl<Move: Copy> Contour<Move> {
    pub fn new(newest_first: bool) -> Self {
        Self {
            stack: Vec::new(),
            path: Vec::new(),
            has_begun: false,
            newest_first,
            top_depth: 0,
            searched_below: None,
            backed_up: None,
        }
    }

    /// Makes a finished contour ready for another top.
    #[inline]
    pub fn prepare(&mut self, searched_below: Option<u32>) {
        (self.has_begun, self.searched_below, self.backed_up) = (false, searched_below, None);
    }

    /// Deals the waiting nodes out like cards to this contour and `others` new ones, so that each
    /// gets some of the shallow nodes, which have the most below them.
    pub fn split(&mut self, others: usize) -> Vec<Self> {
        let stack = std::mem::take(&mut self.stack);
        let mut contours = vec![self.clone(); others];
        for (place, entry) in stack.into_iter().rev().enumerate().rev() {
            match (place % (others + 1)).checked_sub(1) {
                Some(other) => contours[other].stack.push(entry),
                None => self.stack.push(entry),
            }
        }
        contours
    }

    /// Begins at the node at the cursor.
    pub fn begin<S: Space<Move = Move>>(
        &mut self,
        threshold: &mut Threshold,
        cursor: &mut Cursor<S>,
    ) -> Result<(), Halt> {
        self.top_depth = cursor.depth;
        self.expand(self.searched_below.is_some(), threshold, cursor)?;
        self.has_begun = true;
        Ok(())
    }

    /// Searches on, and returns the cursor to where it began. The answer is the lowest value beyond
    /// the threshold, or `None` if the subtree is exhausted.
    pub fn finish<S: Space<Move = Move>, L: Log<Move>>(
        &mut self,
        threshold: &mut Threshold,
        cursor: &mut Cursor<S>,
    ) -> Result<Option<u32>, Halt> {
        while !self.stack.is_empty() {
            cursor.proceed()?;
            let Some(entry) = self.stack.pop() else { break };
            // The threshold may have been lowered since the entry was made.
            if self.admits(entry.value, threshold)
                && let Err(halt) = self.visit::<S, L>(entry, threshold, cursor)
            {
                // A limit that comes in the middle of a node must not lose it.
                if L::IS_KEPT && halt != Halt::Solved {
                    self.stack.push(entry);
                }
                return Err(halt);
            }
        }
        cursor.retreat_to(self.top_depth);
        self.path.clear();
        Ok(self.backed_up)
    }

    #[inline(always)]
    fn visit<S: Space<Move = Move>, L: Log<Move>>(
        &mut self,
        entry: Waiting<Move>,
        threshold: &mut Threshold,
        cursor: &mut Cursor<S>,
    ) -> Result<(), Halt> {
        cursor.retreat_to(entry.parent_depth);
        if L::IS_KEPT {
            self.path.truncate((entry.parent_depth - self.top_depth) as usize);
        }
        if !cursor.enter(entry.edge)? {
            return Ok(());
        }
        if L::IS_KEPT {
            self.path.push(entry.edge);
        }
        self.expand(entry.again, threshold, cursor)
    }

    #[inline]
    fn expand<S: Space<Move = Move>>(
        &mut self,
        again: bool,
        threshold: &mut Threshold,
        cursor: &mut Cursor<S>,
    ) -> Result<(), Halt> {
        cursor.expand(again)?;
        threshold.count_expansion();
        cursor.level = threshold.value();
        cursor.children.live.retain(|(rank, _)| self.admits(rank.value, threshold));
        cursor.stack_children(self.newest_first);
        cursor.poller.budget().reserve(&mut self.stack, cursor.children.live.len())?;
        for &(rank, edge) in &cursor.children.live {
            let again = again && Some(rank.value) < self.searched_below;
            self.stack.push(Waiting { edge, value: rank.value, parent_depth: cursor.depth, again });
        }
        Ok(())
    }

    #[inline]
    fn admits(&mut self, value: u32, threshold: &Threshold) -> bool {
        let is_within = value <= threshold.value();
        if !is_within {
            self.backed_up = Some(self.backed_up.map_or(value, |lowest| lowest.min(value)));
        }
        is_within
    }
}
