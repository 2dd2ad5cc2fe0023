//! Best-first search.

use std::convert::Infallible;

use super::cursor::Cursor;
use super::frontier::Frontier;
use super::log::Log;
use super::node::TreeNodeId;
use super::tree::Tree;
use super::{Halt, Rank, Settings, Skipped, Space};
use crate::limits::Stop;

pub(super) struct BestFirst<S: Space> {
    pub tree: Tree<S>,
    pub frontier: Frontier,
    pub max_stored: u64,
    /// Whether the root has had its turn, here or in another search.
    pub has_begun: bool,
    /// Under a log, the leaf that has left the frontier and that the log has yet to hear of.
    pub in_hand: Option<(TreeNodeId, Rank)>,
    /// Whether the last expansion has been counted, and its children did not fit.
    pub is_full: bool,
    /// Under a log, the search pauses rather than take a leaf of a higher value.
    pub ceiling: u32,
}

/// The children of the node at the cursor did not fit.
pub(super) struct Full {
    /// That node, unless it is the root.
    pub leaf: Option<TreeNodeId>,
}

impl<S: Space> BestFirst<S> {
    pub fn new(settings: &Settings) -> Self {
        Self {
            tree: match &settings.quotas {
                Some(quotas) => Tree::new(&quotas.nodes, &quotas.records),
                None => Tree::new(&settings.budget, &settings.budget),
            },
            frontier: Frontier::new(&settings.budget, settings.newest_first),
            max_stored: settings.max_stored.unwrap_or(u64::MAX),
            has_begun: false,
            in_hand: None,
            is_full: false,
            ceiling: u32::MAX,
        }
    }

    pub fn run(
        &mut self,
        cursor: &mut Cursor<S>,
        log: &mut impl Log<S::Move>,
    ) -> Result<Infallible, Halt> {
        self.run_until_full(cursor, log)?;
        Err(Stop::Memory.into())
    }

    pub fn run_until_full<L: Log<S::Move>>(
        &mut self,
        cursor: &mut Cursor<S>,
        log: &mut L,
    ) -> Result<Full, Halt> {
        let mut leaf = None;
        loop {
            if self.has_begun {
                leaf = Some(self.visit_best(cursor, log)?);
            } else {
                cursor.proceed()?;
                self.has_begun = true;
            }
            cursor.expand(false)?;
            if let [(_, only)] = &mut cursor.children.live[..] {
                *only = cursor.space.look_ahead(*only);
            }
            if self.store(&cursor.children.live, log).is_err() {
                self.is_full = true;
                return Ok(Full { leaf });
            }
            if let Some(leaf) = leaf.filter(|_| !cursor.children.live.is_empty()) {
                self.tree.expect_return(leaf, cursor);
            }
        }
    }

    /// Takes the best leaf from the frontier, which must just have been asked for its rank.
    #[inline]
    pub fn pop(&mut self, log: &mut impl Log<S::Move>) -> TreeNodeId {
        let leaf = self.frontier.pop(&mut self.tree.nodes);
        log.popped(leaf);
        leaf
    }

    /// Puts a stored node in the frontier, which must have room.
    #[inline]
    pub fn queue(&mut self, leaf: TreeNodeId, rank: Rank, log: &mut impl Log<S::Move>) {
        self.frontier.push(rank, leaf, &mut self.tree.nodes);
        log.queued(leaf, rank);
    }

    /// Moves the cursor to the best leaf that is alive, and takes it from the frontier.
    #[inline]
    fn visit_best<L: Log<S::Move>>(
        &mut self,
        cursor: &mut Cursor<S>,
        log: &mut L,
    ) -> Result<TreeNodeId, Halt> {
        loop {
            let rank = self.frontier.best().ok_or_else(|| cursor.out_of_nodes())?;
            if L::IS_KEPT && rank.value > self.ceiling {
                return Err(Halt::Paused);
            }
            cursor.level = rank.value;
            cursor.proceed()?;
            let leaf = self.frontier.pop(&mut self.tree.nodes);
            if L::IS_KEPT {
                self.in_hand = Some((leaf, rank));
            }
            if !self.skip(leaf, rank, cursor, log) && self.tree.visit(leaf, cursor)? {
                return Ok(leaf);
            }
            self.log_pop(log);
        }
    }

    /// Tells the log of the leaf in hand, whose expansion can no longer fail.
    #[inline(always)]
    pub fn log_pop<L: Log<S::Move>>(&mut self, log: &mut L) {
        if L::IS_KEPT
            && let Some((leaf, _)) = self.in_hand.take()
        {
            log.popped(leaf);
        }
    }

    /// Expands a leaf without going there, if the space can.
    #[inline]
    fn skip(
        &mut self,
        leaf: TreeNodeId,
        rank: Rank,
        cursor: &mut Cursor<S>,
        log: &mut impl Log<S::Move>,
    ) -> bool {
        let Some(Skipped { live, dead }) = cursor.space.skip(rank, self.tree.nodes[leaf].edge)
        else {
            return false;
        };
        if let Some((rank, edge)) = live {
            if self.reserve(1).is_err() {
                return false;
            }
            self.log_pop(log);
            log.added_sibling(rank, edge);
            let child = self.tree.add_sibling(leaf, edge);
            self.frontier.push(rank, child, &mut self.tree.nodes);
        } else {
            self.tree.forget(leaf);
        }
        cursor.statistics.explored += 1;
        cursor.statistics.generated += u64::from(dead) + u64::from(live.is_some());
        true
    }

    #[inline]
    fn store(
        &mut self,
        children: &[(Rank, S::Move)],
        log: &mut impl Log<S::Move>,
    ) -> Result<(), Stop> {
        self.reserve(children.len())?;
        self.log_pop(log);
        for &(rank, edge) in children {
            log.added_child(rank, edge);
            let child = self.tree.add_child(edge);
            self.frontier.push(rank, child, &mut self.tree.nodes);
        }
        Ok(())
    }

    #[inline]
    pub fn reserve(&mut self, nodes: usize) -> Result<(), Stop> {
        if u64::from(self.tree.nodes.len()) + nodes as u64 > self.max_stored {
            return Err(Stop::Memory);
        }
        // The root takes a place too.
        self.tree.nodes.reserve(nodes + 1)?;
        self.frontier.reserve(nodes)
    }
}
