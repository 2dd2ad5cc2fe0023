//! Searches that take hours: threads, checkpoints, shards, and estimates of how far they have come.
//!
//! A node is the moves that lead to it, so any cursor of the same space can take up any part of the
//! work. One form of what is left to do, a `Position` beside the stored trees, serves to save a
//! search, to hand it to a team of threads, and to start a shard.
//!
//! | file | its job |
//! |---|---|
//! | `driver.rs` | runs a search to its end, and saves it when that is due |
//! | `position.rs` | a search taken apart into what is left to do, and put together again |
//! | `team.rs`, `meeting.rs` | threads, and the one lock at which they meet |
//! | `growing.rs`, `deepening.rs` | what they do in best-first order, and in linear space |
//! | `route.rs` | leaves as moves from the root, to take them from tree to tree |
//! | `journal.rs` | the changes to a tree as bytes, and their replay |
//! | `checkpoint.rs`, `file.rs` | what a checkpoint holds, and how it gets onto the disk whole |
//! | `shard.rs` | the top of the tree, and whose each leaf of it is |
//! | `forecast.rs`, `pace.rs` | estimates, and turns of even length |

mod checkpoint;
mod deepening;
mod driver;
mod file;
mod forecast;
mod growing;
mod journal;
mod lock;
mod meeting;
mod pace;
mod position;
mod route;
mod shard;
mod team;

pub(crate) use checkpoint::{Checkpoint, CheckpointError, CheckpointSettings, Spent, Subject};
pub(crate) use driver::{LongSearch, Workforce};
pub(crate) use file::is_checkpoint;
pub(crate) use shard::{Shard, piece_sizes};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Space;

/// A move that means the same to every cursor of a space, in any thread or process.
pub(crate) trait PortableMove:
    Copy + PartialEq + Send + From<u64> + Into<u64> + Serialize + DeserializeOwned
{
}

impl<T> PortableMove for T where
    T: Copy + PartialEq + Send + From<u64> + Into<u64> + Serialize + DeserializeOwned
{
}

/// A space whose search can be saved, and shared between threads.
pub(crate) trait PortableSpace:
    Space<Move: PortableMove, Change: Send, Summary: Send> + Send
{
    /// Nodes that the space has built for its own purposes, and not as children.
    fn costed(&self) -> u64 {
        0
    }

    /// Copies what it often writes into memory of the calling thread, so that no cache line holds
    /// both that and what other threads read.
    fn move_in(&mut self) {}
}
