//! Turns of about even length, whether a node takes nanoseconds or milliseconds.

use std::time::{Duration, Instant};

/// How many nodes to generate before looking up.
pub(super) struct Pace {
    turn: Duration,
    nodes: u64,
}

impl Pace {
    const MOST_NODES: u64 = 1 << 14;

    pub fn new(turn: Duration) -> Self {
        Self { turn, nodes: 32 }
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Learns from a turn that has just ended.
    pub fn learn(&mut self, began: Instant) {
        let took = began.elapsed();
        if took > 2 * self.turn {
            self.nodes = self.nodes.div_ceil(2);
        } else if took < self.turn {
            self.nodes = (self.nodes + self.nodes.div_ceil(2)).min(Self::MOST_NODES);
        }
    }
}
