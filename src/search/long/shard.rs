//! One of N parts of a tree, for processes that cannot talk to each other.
//!
//! Each of them searches the same *top* of the tree, and keeps every Nth of its leaves. The top is
//! a fixed number of nodes in a fixed order, so it depends on no limit, thread or search.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::position::Position;
use super::route::Route;
use crate::limits::Stop;
use crate::search::best_first::BestFirst;
use crate::search::contour::Contour;
use crate::search::cursor::Cursor;
use crate::search::frontier::Frontier;
use crate::search::log::Log;
use crate::search::node::TreeNodeId;
use crate::search::threshold::Threshold;
use crate::search::tree::Tree;
use crate::search::{Halt, Rank, Search, Searcher, Settings, Space};

/// Subtrees differ greatly in size, and only hundreds of them for each shard even that out. But each
/// shard generates the whole top, and must hold it.
const TOP_NODES_A_SHARD: u64 = 1400;
const MOST_TOP_NODES: u64 = 1 << 20;

/// The Ith of N parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub(crate) struct Shard {
    /// Counts from one.
    pub index: usize,
    pub of: usize,
}

impl Shard {
    /// Leaves are dealt in rounds, best first, so that each shard gets as many of each rank. Each
    /// round starts at another shard, or else one might get the first child of every family.
    fn owning(place: usize, of: usize) -> Self {
        let first = xxh3_64(&((place / of) as u64).to_le_bytes()) % of as u64;
        let index = (u128::from(first) + place as u128) % of as u128;
        Self { index: index as usize + 1, of }
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok();
        match text.split_once('/').and_then(|(index, of)| number(index).zip(number(of))) {
            Some((index, of)) if (1..=of).contains(&index) => Ok(Self { index, of }),
            _ => Err("expected I/N with I from 1 to N, such as 2/8"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.of)
    }
}

/// The top of a tree that is shared out.
///
/// It grows rank by rank, but breadth-first among all nodes up to the highest rank so far. Best-first
/// order would dive wherever ranks fall, and leave a few huge subtrees beside many tiny ones.
pub(super) struct Top<S: Space> {
    tree: Tree<S>,
    frontier: Frontier,
    /// By node, its own rank.
    ranks: Vec<Rank>,
    /// Where the cursor is, unless at the root.
    leaf: Option<TreeNodeId>,
}

/// A shard's leaves, and a digest of all shards' leaves, by which they can tell that they agree.
pub(super) struct Part<S: Space> {
    pub position: Position<S::Move>,
    pub tree: BestFirst<S>,
    pub top_digest: u64,
}

impl<S: Space<Move: PartialEq>> Top<S> {
    pub fn new(Settings { budget, .. }: &Settings) -> Self {
        let (tree, frontier) = (Tree::new(budget, budget), Frontier::new(budget, false));
        Self { tree, frontier, ranks: Vec::new(), leaf: None }
    }

    /// Searches the top for `of` shards. [`Halt::Paused`] means that the plan limit came first.
    pub fn search(&mut self, of: usize, cursor: &mut Cursor<S>, limit: u64) -> Result<(), Halt> {
        let nodes = TOP_NODES_A_SHARD.saturating_mul(of as u64).min(MOST_TOP_NODES);
        let end = cursor.statistics.generated + nodes;
        (cursor.pause_at, cursor.level) = (limit, cursor.space.rank().value);
        self.expand(cursor)?;
        while cursor.statistics.generated < end {
            cursor.level = self.frontier.best().ok_or_else(|| cursor.out_of_nodes())?.value;
            let leaf = self.frontier.pop(&mut self.tree.nodes);
            if self.tree.visit(leaf, cursor)? {
                self.leaf = Some(leaf);
                self.expand(cursor)?;
            }
        }
        Ok(())
    }

    fn expand(&mut self, cursor: &mut Cursor<S>) -> Result<(), Halt> {
        cursor.proceed()?;
        cursor.expand(false)?;
        // The root takes a place too.
        let places = cursor.children.live.len() + 1;
        self.tree.nodes.reserve(places)?;
        self.frontier.reserve(places)?;
        cursor.poller.budget().reserve(&mut self.ranks, places)?;
        for &(rank, edge) in &cursor.children.live {
            let (child, value) = (self.tree.add_child(edge), rank.value.max(cursor.level));
            self.ranks.resize(child as usize + 1, rank);
            self.frontier.push(Rank { value, tie: 0 }, child, &mut self.tree.nodes);
        }
        Ok(())
    }

    /// After [`Halt::Solved`].
    pub fn path_to_solution(&self) -> Vec<S::Move> {
        self.leaf.map_or(Vec::new(), |leaf| Route::new().to(leaf, &self.tree).to_vec())
    }

    /// All leaves, best first. Those that are alike in rank and depth are often alike in size.
    fn take_leaves(&mut self, cursor: &Cursor<S>) -> Result<Vec<(Rank, TreeNodeId)>, Stop> {
        let mut leaves = Vec::new();
        while self.frontier.best().is_some() {
            let leaf = self.frontier.pop(&mut self.tree.nodes);
            cursor.poller.budget().reserve(&mut leaves, 1)?;
            leaves.push((self.ranks[leaf as usize], leaf));
        }
        leaves.sort_unstable();
        Ok(leaves)
    }

    /// Takes one shard's leaves, and returns the cursor to the root.
    pub fn deal(
        mut self,
        shard: Shard,
        cursor: &mut Cursor<S>,
        settings: &Settings,
        log: &mut impl Log<S::Move>,
    ) -> Result<Part<S>, Halt> {
        cursor.retreat_to(0);
        // The part must hold its leaves, whatever limit there is on stored nodes.
        let mut tree =
            BestFirst { has_begun: true, max_stored: u64::MAX, ..BestFirst::new(settings) };
        let (mut from, mut onto, mut digest) = (Route::new(), Route::new(), Xxh3Default::new());
        for (place, (rank, leaf)) in self.take_leaves(cursor)?.into_iter().enumerate() {
            cursor.keep_limits()?;
            digest.update(&rank.value.to_le_bytes());
            if Shard::owning(place, shard.of) == shard {
                onto.graft(from.to(leaf, &self.tree), rank, &mut tree, log)?;
            }
        }
        tree.max_stored = settings.max_stored.unwrap_or(u64::MAX);
        let least = tree.frontier.best().ok_or_else(|| cursor.out_of_nodes())?.value;
        let deepening = |threshold| Position::Deepening { threshold, pieces: Vec::new() };
        let position = match settings.search {
            Search::Bounded | Search::BestFirst => Position::Growing,
            Search::Ida => deepening(Threshold::new(least)),
            Search::Rbfs => deepening(Threshold::by_korfs_rule(least)),
        };
        cursor.statistics.iterations += u64::from(!matches!(position, Position::Growing));
        Ok(Part { position, tree, top_digest: digest.digest() })
    }
}

impl<S: Space<Move: PartialEq>> Searcher<S> {
    /// Searches one shard, or else the whole tree, to its end, or until `limit` nodes have been generated. The search is in
    /// one thread and is not saved, so any space will do.
    pub fn run_shard(
        mut self,
        shard: Option<Shard>,
        settings: &Settings,
        limit: u64,
    ) -> (Self, Halt) {
        let Some(shard) = shard.filter(|shard| shard.of > 1) else {
            let halt = self.run(limit);
            return (self, halt);
        };
        let ((mut cursor, _), mut top) = (self.into_parts(), Top::new(settings));
        let searched = top.search(shard.of, &mut cursor, limit);
        match searched.and_then(|()| top.deal(shard, &mut cursor, settings, &mut ())) {
            Ok(Part { position, tree, .. }) => {
                let mut searcher = Self::at(position, Some(tree), cursor, settings);
                let halt = searcher.run(limit);
                (searcher, halt)
            }
            Err(halt) => (Self { halt, ..Self::at_root(cursor, settings) }, halt),
        }
    }
}

/// For simulations: how many nodes the top for `of` shards has, and for each of its leaves the
/// shard that gets it and the nodes below it whose values are at most `most`.
pub(crate) fn piece_sizes<S: Space<Move: PartialEq>>(
    space: S,
    of: usize,
    most: u32,
) -> Result<(u64, Vec<(Shard, u64)>), Halt> {
    let settings = &Settings::default();
    let (mut cursor, mut top) = (Cursor::new(space, settings), Top::new(settings));
    top.search(of, &mut cursor, u64::MAX)?;
    cursor.pause_at = u64::MAX;
    let (top_nodes, mut pieces) = (cursor.statistics.generated, Vec::new());
    let mut contour = Contour::new(false);
    let mut threshold = Threshold::by_korfs_rule(most);
    for (_, leaf) in top.take_leaves(&cursor)?.into_iter().filter(|(rank, _)| rank.value <= most) {
        let before = cursor.statistics.generated;
        if top.tree.visit(leaf, &mut cursor)? {
            contour.prepare(None);
            contour.begin(&mut threshold, &mut cursor)?;
            contour.finish::<S, ()>(&mut threshold, &mut cursor)?;
        }
        pieces.push((Shard::owning(pieces.len(), of), cursor.statistics.generated - before));
    }
    Ok((top_nodes, pieces))
}
