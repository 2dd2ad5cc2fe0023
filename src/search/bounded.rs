//! Iterative deepening below the frontier of a best-first search that has filled its memory
//! (Bu and Korf, "A*+IDA*", 2019).

use std::convert::Infallible;

use super::best_first::BestFirst;
use super::contour::Contour;
use super::cursor::Cursor;
use super::log::Log;
use super::node::TreeNodeId;
use super::threshold::Threshold;
use super::{Halt, Rank, Space};

/// The tie of a leaf that has been searched below. It follows the untouched leaves of its value.
const SEARCHED: u32 = u32::MAX;

/// The rank of a leaf below which all that is left has this value or more.
pub(super) fn searched_up_to(value: u32) -> Rank {
    Rank { value, tie: SEARCHED }
}

/// That value, if the leaf has been searched below.
pub(super) fn searched_below(leaf: Rank) -> Option<u32> {
    (leaf.tie == SEARCHED).then_some(leaf.value)
}

/// The tree no longer grows. An iteration searches below each leaf that is within the threshold,
/// best first, and puts it back with the lowest value that was cut off there.
pub(super) struct Frozen<S: Space> {
    pub stored: BestFirst<S>,
    pub contour: Contour<S::Move>,
    pub threshold: Threshold,
    /// The leaf that is being searched below.
    pub leaf: Option<TreeNodeId>,
}

impl<S: Space> Frozen<S> {
    /// Takes over from a search that could not store the children of `leaf`. Its frontier must have
    /// room for that leaf.
    pub fn new(
        mut stored: BestFirst<S>,
        leaf: TreeNodeId,
        newest_first: bool,
        cursor: &mut Cursor<S>,
        log: &mut impl Log<S::Move>,
    ) -> Self {
        (stored.in_hand, stored.is_full) = (None, false);
        log.popped(leaf);
        if let Some(least) = cursor.children.live.iter().map(|(rank, _)| rank.value).min() {
            stored.queue(leaf, searched_up_to(least), log);
        }
        cursor.statistics.iterations += 1;
        let (contour, threshold) = (Contour::new(newest_first), Threshold::new(cursor.level));
        Self { stored, contour, threshold, leaf: None }
    }

    pub fn run<L: Log<S::Move>>(
        &mut self,
        cursor: &mut Cursor<S>,
        log: &mut L,
    ) -> Result<Infallible, Halt> {
        loop {
            if let Some(leaf) = self.leaf {
                if let Some(backed_up) = self.search_below::<L>(leaf, cursor)? {
                    self.stored.frontier.reserve(1)?;
                    self.stored.queue(leaf, searched_up_to(backed_up), log);
                }
                self.leaf = None;
            }
            let best = self.stored.frontier.best().ok_or_else(|| cursor.out_of_nodes())?;
            cursor.proceed()?;
            if best.value > self.threshold.value() {
                self.threshold.raise(best.value);
                cursor.statistics.iterations += 1;
            }
            self.leaf = Some(self.stored.pop(log));
            self.contour.prepare(searched_below(best));
        }
    }

    #[inline]
    fn search_below<L: Log<S::Move>>(
        &mut self,
        leaf: TreeNodeId,
        cursor: &mut Cursor<S>,
    ) -> Result<Option<u32>, Halt> {
        if !self.contour.has_begun {
            if !self.stored.tree.visit(leaf, cursor)? {
                return Ok(None);
            }
            self.contour.begin(&mut self.threshold, cursor)?;
        }
        self.contour.finish::<S, L>(&mut self.threshold, cursor)
    }
}
