//! A search taken apart into what is left to do, and put together again.

use serde::{Deserialize, Serialize};

use super::route::Route;
use crate::limits::Stop;
use crate::search::best_first::BestFirst;
use crate::search::bounded::Frozen;
use crate::search::contour::Contour;
use crate::search::cursor::Cursor;
use crate::search::ida::Ida;
use crate::search::node::TreeNodeId;
use crate::search::rbfs::Rbfs;
use crate::search::searcher::Algorithm;
use crate::search::threshold::Threshold;
use crate::search::{Halt, Search, Searcher, Settings, Space};

/// What is left to do, besides the leaves that wait in the frontiers of stored trees.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Position<Move> {
    Start,
    /// Best-first search, of which the trees say all.
    Growing,
    /// Iterative deepening below the trees' leaves or, if there is no tree, below the root.
    Deepening {
        threshold: Threshold,
        pieces: Vec<Piece<Move>>,
    },
    Recursing(Rbfs<Move>),
    /// The moves that lead to the solution.
    Solved(Vec<Move>),
    /// No node is left.
    Finished,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize, Serialize)]
pub(super) struct LeafId {
    pub tree: usize,
    pub node: TreeNodeId,
}

/// The search below one leaf in this iteration, or a part of that.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Piece<Move> {
    /// `None` is the root.
    pub leaf: Option<LeafId>,
    pub contour: Contour<Move>,
}

impl<Move> Position<Move> {
    /// Whether a [`Searcher`] can go on from here. What a team has left may be in more parts.
    pub fn suits_one_thread(&self, trees: usize) -> bool {
        trees <= 1 && !matches!(self, Self::Deepening { pieces, .. } if pieces.len() > 1)
    }
}

impl<S: Space<Move: PartialEq>> Searcher<S> {
    /// Goes on from a position that suits one thread, once [`Self::find_place`] has been called.
    pub(super) fn at(
        position: Position<S::Move>,
        tree: Option<BestFirst<S>>,
        cursor: Cursor<S>,
        settings: &Settings,
    ) -> Self {
        let newest_first = settings.newest_first;
        let algorithm = match (position, tree) {
            (Position::Growing, Some(tree)) if settings.search == Search::Bounded => {
                Algorithm::Filling(Some(tree))
            }
            (Position::Growing, Some(tree)) => Algorithm::BestFirst(tree),
            (Position::Deepening { threshold, mut pieces }, tree) => {
                let piece = pieces.pop();
                let (has_begun, leaf) = (piece.is_some(), piece.as_ref().and_then(|it| it.leaf));
                let contour = piece.map_or(Contour::new(newest_first), |piece| piece.contour);
                match tree {
                    Some(stored) => {
                        let leaf = leaf.map(|leaf| leaf.node);
                        Algorithm::Frozen(Frozen { stored, contour, threshold, leaf })
                    }
                    None => Algorithm::Ida(Ida { contour, threshold, has_begun }),
                }
            }
            (Position::Recursing(search), _) => Algorithm::Rbfs(search),
            _ => return Self::at_root(cursor, settings),
        };
        Self { cursor, algorithm, newest_first, halt: Halt::Paused }
    }

    /// Moves the cursor from the root to where it was. `false` if the moves do not lead there.
    pub(super) fn find_place(&mut self) -> Result<bool, Stop> {
        let cursor = &mut self.cursor;
        match &mut self.algorithm {
            Algorithm::Frozen(Frozen { stored, contour, leaf: Some(leaf), .. })
                if contour.has_begun =>
            {
                Ok(stored.tree.visit(*leaf, cursor)? && cursor.follow(&contour.path)?)
            }
            Algorithm::Ida(search) => cursor.follow(&search.contour.path),
            Algorithm::Rbfs(search) => cursor.follow(&search.path()),
            _ => Ok(true),
        }
    }

    /// It must have run under a log.
    pub(super) fn position(&self) -> Position<S::Move> {
        match self.halt {
            Halt::Solved => return Position::Solved(self.path_to_solution()),
            Halt::Exhausted | Halt::Incomplete => return Position::Finished,
            Halt::Paused | Halt::Stopped(_) => {}
        }
        match &self.algorithm {
            Algorithm::BestFirst(search) | Algorithm::Filling(Some(search))
                if search.tree.nodes.len() > 0 =>
            {
                Position::Growing
            }
            Algorithm::BestFirst(_) | Algorithm::Filling(_) => Position::Start,
            Algorithm::Frozen(Frozen { contour, threshold, leaf, .. }) => {
                let piece =
                    |node| Piece { leaf: Some(LeafId { tree: 0, node }), contour: contour.clone() };
                let pieces = Vec::from_iter(leaf.map(piece));
                Position::Deepening { threshold: threshold.clone(), pieces }
            }
            Algorithm::Ida(Ida { contour, threshold, has_begun }) => {
                let piece = has_begun.then(|| Piece { leaf: None, contour: contour.clone() });
                Position::Deepening { threshold: threshold.clone(), pieces: Vec::from_iter(piece) }
            }
            Algorithm::Rbfs(search) => Position::Recursing(search.clone()),
        }
    }

    fn path_to_solution(&self) -> Vec<S::Move> {
        let to = |leaf: Option<TreeNodeId>, search: &BestFirst<S>| {
            leaf.map_or(Vec::new(), |leaf| Route::new().to(leaf, &search.tree).to_vec())
        };
        match &self.algorithm {
            Algorithm::BestFirst(search) | Algorithm::Filling(Some(search)) => {
                to(search.in_hand.map(|(leaf, _)| leaf), search)
            }
            Algorithm::Filling(None) => Vec::new(),
            Algorithm::Frozen(Frozen { stored, contour, leaf, .. }) => {
                [to(*leaf, stored), contour.path.clone()].concat()
            }
            Algorithm::Ida(search) => search.contour.path.clone(),
            Algorithm::Rbfs(search) => {
                search.path().into_iter().chain(search.next_move()).collect()
            }
        }
    }

    /// Makes the root a piece, if `bounded` has just found that it cannot store the root's children.
    pub(super) fn begin_first_iteration(&mut self) {
        if let Algorithm::Ida(search) = &mut self.algorithm
            && !search.has_begun
        {
            search.begin(&mut self.cursor);
        }
    }

    pub(super) fn tree(&mut self) -> Option<&mut BestFirst<S>> {
        match &mut self.algorithm {
            Algorithm::BestFirst(search) | Algorithm::Filling(Some(search)) => Some(search),
            Algorithm::Frozen(search) => Some(&mut search.stored),
            Algorithm::Filling(None) | Algorithm::Rbfs(_) | Algorithm::Ida(_) => None,
        }
    }

    pub(super) fn into_parts(self) -> (Cursor<S>, Option<BestFirst<S>>) {
        let tree = match self.algorithm {
            Algorithm::BestFirst(search) | Algorithm::Filling(Some(search)) => Some(search),
            Algorithm::Frozen(search) => Some(search.stored),
            Algorithm::Filling(None) | Algorithm::Rbfs(_) | Algorithm::Ida(_) => None,
        };
        (self.cursor, tree)
    }
}
