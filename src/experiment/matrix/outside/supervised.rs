//! How a supervisor is called, and what it answers.

use crate::experiment::matrix::child::Ending;
use serde::{Deserialize, Serialize};
use std::time::{Duration, SystemTime};

/// The hidden command of `zpop bench` that is a supervisor.
pub(crate) const SUPERVISE: &str = "supervise-planner";

/// What the supervisor saw.
#[derive(Deserialize, Serialize)]
pub(crate) struct Supervised {
    pub(super) ending: Ending,
    pub(super) started: SystemTime,
    pub(super) wall: Duration,
    pub(super) cpu: Duration,
    pub(super) peak_memory_bytes: u64,
}
