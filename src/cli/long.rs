//! The arguments of a long search, and what its result has of its own.

use super::exit::{CommandError, Exit};
use super::guard::{Guard, resolve};
use super::limits::duration;
use super::stream;
use crate::planner::LongFacts;
use crate::search::long::{CheckpointSettings, Shard, Spent, Subject};
use clap::ValueHint;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::time::Duration;

const SAVE_EVERY: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
#[command(next_help_heading = "Long searches")]
pub(super) struct LongArgs {
    /// Save the search of the paper's planner in this file, and go on from it if it is there
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["trace", "trace_file"])]
    checkpoint: Option<PathBuf>,

    /// How often to save it; a limit or a signal saves as well [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    checkpoint_every: Option<Duration>,

    /// Search only the Ith of N parts of the paper's planner's tree, counting from 1; `zpop join`
    /// reads the results
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

impl LongArgs {
    pub fn checkpoint(&self) -> Option<CheckpointSettings> {
        let path = self.checkpoint.as_ref()?;
        Some(CheckpointSettings {
            // Through a symbolic link it is the target that is replaced.
            path: path.is_symlink().then(|| resolve(path).ok()).flatten().unwrap_or(path.clone()),
            every: self.checkpoint_every.unwrap_or(SAVE_EVERY),
            warn: |what| stream::warn(what),
        })
    }

    pub fn warning(&self) -> Option<String> {
        (self.checkpoint_every.is_some() && self.checkpoint.is_none())
            .then(|| "--checkpoint-every has no effect here: there is no --checkpoint".to_owned())
    }

    /// Keeps the checkpoint off the inputs, and every other output off the checkpoint.
    pub fn guard(
        &self,
        inputs: &[PathBuf],
        plan_file: &Option<PathBuf>,
    ) -> Result<(), CommandError> {
        let Some(path) = &self.checkpoint else { return Ok(()) };
        if path == "-" || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(CommandError::new(Exit::Usage, "--checkpoint needs the name of a file"));
        }
        let mut guard = Guard::reading(inputs)?;
        guard.check("--checkpoint", path)?;
        guard.protect(path, "the checkpoint")?;
        guard.claim_all(&[("--plan-file", plan_file)])
    }
}

/// Which part of which search a result is of.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct ShardJson {
    #[serde(flatten)]
    pub shard: Shard,
    /// `None` if a limit came before the task had been read.
    #[serde(flatten)]
    pub subject: Option<Subject>,
    /// A digest of the plans that were dealt out, if it came to that.
    pub top: Option<String>,
}

/// The fields that a long search adds to a result.
#[derive(Serialize)]
pub(super) struct LongJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    exhausted: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<ShardJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    resumed: Option<Spent>,
}

impl LongJson {
    pub fn new(shard: Option<Shard>, facts: &LongFacts) -> Self {
        let top = facts.top_digest.map(|digest| format!("{digest:016x}"));
        Self {
            exhausted: shard.map(|_| facts.is_exhausted),
            shard: shard.map(|shard| ShardJson { shard, subject: facts.subject.clone(), top }),
            resumed: facts.resumed,
        }
    }
}
