//! One of several equal shares of a suite's runs.

use super::suite::SuiteRun;
use crate::search::long::Shard;

impl Shard {
    /// Runs are dealt out in the order of a hash, which is as good as shuffled, so that no
    /// shard gets all of one slow strategy or domain. They keep the suite's order.
    pub fn share<'a>(self, runs: &[SuiteRun<'a>]) -> Vec<SuiteRun<'a>> {
        let mut deck: Vec<usize> = (0..runs.len()).collect();
        // By names alone, so that shards agree even if one of them sees an edited task.
        deck.sort_by_cached_key(|&index| {
            let SuiteRun { task, strategy, repeat } = runs[index];
            xxhash_rust::xxh3::xxh3_64(
                format!("{} {} {repeat}", task.name, strategy.name).as_bytes(),
            )
        });
        let mut hand: Vec<usize> = deck.into_iter().skip(self.index - 1).step_by(self.of).collect();
        hand.sort_unstable();
        hand.into_iter().map(|index| runs[index]).collect()
    }
}
