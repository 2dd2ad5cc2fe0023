//! Recursive best-first search (Korf, 1993), with the recursion on an explicit stack.

use std::convert::Infallible;

use serde::{Deserialize, Serialize};

use super::contour::{Contour, Waiting};
use super::cursor::Cursor;
use super::{Halt, Space};

/// A child of a node on the path.
#[derive(Clone, Copy, Deserialize, Serialize)]
struct Sibling<Move> {
    edge: Move,
    /// Its own value.
    value: u32,
    /// The lowest value that is known to wait below it. Higher than `value` once it has been
    /// expanded and left.
    stored: u32,
}

/// One call of the recursion: a node on the path.
#[derive(Clone, Copy, Deserialize, Serialize)]
struct Call {
    /// Where its children begin among the siblings. They are sorted, with the best at the end.
    first: usize,
    /// The best alternative elsewhere. The node is left when all its children are worse.
    bound: u32,
}

#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Rbfs<Move> {
    calls: Vec<Call>,
    siblings: Vec<Sibling<Move>>,
    newest_first: bool,
}

impl<Move: Copy> Rbfs<Move> {
    pub fn new(newest_first: bool) -> Self {
        Self { calls: Vec::new(), siblings: Vec::new(), newest_first }
    }

    /// The moves from the root to the node of the last call.
    pub fn path(&self) -> Vec<Move> {
        self.calls.iter().skip(1).map(|call| self.siblings[call.first - 1].edge).collect()
    }

    /// The move from there to the node that is expanded next, or that was found to be a solution.
    pub fn next_move(&self) -> Option<Move> {
        self.siblings.last().map(|best| best.edge)
    }

    /// What is left to do, as a depth-first search from the root. Between two rises of its level,
    /// RBFS expands the nodes that such a search does with the level as its threshold.
    pub fn to_contour(&self, level: u32) -> Contour<Move> {
        let mut contour = Contour::new(self.newest_first);
        contour.prepare(Some(level));
        (contour.path, contour.has_begun) = (self.path(), !self.calls.is_empty());
        for (depth, call) in self.calls.iter().enumerate() {
            // The last sibling of each call but the deepest is on the path.
            let end = self.calls.get(depth + 1).map_or(self.siblings.len(), |next| next.first - 1);
            contour.stack.extend(self.siblings[call.first..end].iter().map(|sibling| Waiting {
                edge: sibling.edge,
                value: sibling.stored,
                parent_depth: depth as u32,
                again: sibling.stored > sibling.value,
            }));
        }
        contour
    }

    pub fn run<S: Space<Move = Move>>(
        &mut self,
        cursor: &mut Cursor<S>,
    ) -> Result<Infallible, Halt> {
        if self.calls.is_empty() {
            cursor.proceed()?;
            cursor.level = cursor.space.rank().value;
            cursor.statistics.iterations = 1;
            self.expand(None, u32::MAX, cursor)?;
        }
        loop {
            let Call { first, bound } = *self.calls.last().ok_or_else(|| cursor.out_of_nodes())?;
            let mut children = self.siblings[first..].iter().rev();
            let Some(&best) = children.next().filter(|best| best.stored <= bound) else {
                self.back_up(first, cursor);
                continue;
            };
            let bound = children.next().map_or(bound, |second| second.stored.min(bound));
            cursor.proceed()?;
            if best.stored > cursor.level {
                cursor.level = best.stored;
                cursor.statistics.iterations += 1;
            }
            if cursor.enter(best.edge)? {
                self.expand((best.stored > best.value).then_some(best.stored), bound, cursor)?;
            } else {
                self.siblings.pop();
            }
        }
    }

    /// Expands the node at the cursor. If it was expanded before, its children inherit its value.
    #[inline]
    fn expand<S: Space<Move = Move>>(
        &mut self,
        inherited: Option<u32>,
        bound: u32,
        cursor: &mut Cursor<S>,
    ) -> Result<(), Halt> {
        cursor.expand(inherited.is_some())?;
        cursor.stack_children(self.newest_first);
        let (budget, children) = (cursor.poller.budget(), &cursor.children.live);
        budget.reserve(&mut self.calls, 1)?;
        budget.reserve(&mut self.siblings, children.len())?;
        self.calls.push(Call { first: self.siblings.len(), bound });
        let floor = inherited.unwrap_or(0);
        for &(rank, edge) in children {
            self.siblings.push(Sibling { edge, value: rank.value, stored: rank.value.max(floor) });
        }
        Ok(())
    }

    /// Leaves the node at the cursor, whose children begin at `first`. It takes the value of the
    /// best of them, or is forgotten if it has none.
    #[inline]
    fn back_up<S: Space>(&mut self, first: usize, cursor: &mut Cursor<S>) {
        let backed_up = self.siblings[first..].last().map(|best| best.stored);
        self.siblings.truncate(first);
        self.calls.pop();
        let (Some(parent), Some(node)) = (self.calls.last(), self.siblings.pop()) else { return };
        cursor.retreat_to(cursor.depth - 1);
        if let Some(stored) = backed_up {
            let worse =
                self.siblings[parent.first..].partition_point(|other| other.stored > stored);
            self.siblings.insert(parent.first + worse, Sibling { stored, ..node });
        }
    }
}
