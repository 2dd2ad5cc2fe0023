//! Best-first and linear-space search over any tree. Nothing here knows of planning.
//!
//! A [`Space`] holds one node in full and moves along the edges of its tree. A [`Searcher`] steers
//! it through a `Cursor`, which counts and keeps the limits, by one of four algorithms. Those that
//! remember the tree keep it in an `Arena`, with its leaves in a `Frontier`.
//!
//! [`long`] gives those searches threads, checkpoints and shards.

mod arena;
mod best_first;
mod bit_field;
mod bounded;
mod contour;
mod cursor;
mod frontier;
mod heap;
mod ida;
mod log;
pub(crate) mod long;
mod low_ranks;
mod node;
mod outcome;
mod progress;
mod rbfs;
mod records;
mod searcher;
mod settings;
mod slices;
mod space;
mod threshold;
mod tree;

pub(crate) use arena::Arena;
pub(crate) use bit_field::BitField;
pub(crate) use heap::WhenSpent;
pub(crate) use outcome::{Halt, Statistics};
pub use progress::Progress;
pub(crate) use progress::Reporter;
pub(crate) use searcher::Searcher;
pub use settings::Search;
pub(crate) use settings::Settings;
pub(crate) use slices::{SliceId, Slices};
pub(crate) use space::{Children, Expansion, NodeFailure, Rank, Skipped, Space};

#[cfg(test)]
mod tests;
