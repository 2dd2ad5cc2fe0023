//! Sets of steps that share their common parts.
//!
//! A bit for each pair of 100,000 steps would take over a gigabyte. But what comes before one step
//! is mostly what came before an earlier one. So a set is a tree of bit blocks that is never
//! changed, and a new set copies only the paths on which it differs from those that it is made of.

use rustc_hash::FxHashMap;
use std::array;

/// A leaf has a bit for each of 256 steps. Any other node has eight children.
type TrieNode = [u32; 8];

/// The index of a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StepSet(u32);

impl StepSet {
    /// The node of all zeros, which is empty at every level.
    pub const EMPTY: Self = Self(0);
}

pub(crate) struct SharedSets {
    nodes: Vec<TrieNode>,
    /// By node, how many steps are under it.
    lens: Vec<u32>,
    /// The level of a whole set. Leaves are at level 0.
    height: u32,
    /// The unions of inner nodes so far. Two long chains meet again and again with the same past.
    unions: FxHashMap<(StepSet, StepSet), StepSet>,
}

/// The word, or the child, of a node at this level that a step is in.
fn slot(step: usize, level: u32) -> usize {
    (step >> (5 + 3 * level)) % 8
}

impl SharedSets {
    /// For the steps below `steps`.
    pub fn new(steps: usize) -> Self {
        let height = (0..).find(|level| steps <= 256 << (3 * level)).expect("the range is endless");
        Self {
            nodes: vec![TrieNode::default()],
            lens: vec![0],
            height,
            unions: FxHashMap::default(),
        }
    }

    pub fn len(&self, set: StepSet) -> usize {
        self.lens[set.0 as usize] as usize
    }

    pub fn contains(&self, set: StepSet, step: usize) -> bool {
        let descend = |node: u32, level| self.nodes[node as usize][slot(step, level)];
        (0..=self.height).rev().fold(set.0, descend) >> (step % 32) & 1 == 1
    }

    pub fn with(&mut self, set: StepSet, step: usize) -> StepSet {
        self.with_at(self.height, set, step)
    }

    pub fn union(&mut self, a: StepSet, b: StepSet) -> StepSet {
        self.union_at(self.height, a, b)
    }

    fn with_at(&mut self, level: u32, set: StepSet, step: usize) -> StepSet {
        let mut node = self.nodes[set.0 as usize];
        let entry = &mut node[slot(step, level)];
        *entry = match level {
            0 => *entry | 1 << (step % 32),
            _ => self.with_at(level - 1, StepSet(*entry), step).0,
        };
        self.add(level, node)
    }

    fn union_at(&mut self, level: u32, a: StepSet, b: StepSet) -> StepSet {
        if a == b || a == StepSet::EMPTY || b == StepSet::EMPTY {
            return StepSet(a.0.max(b.0));
        }
        if level > 0
            && let Some(&known) = self.unions.get(&(a, b))
        {
            return known;
        }
        let (left, right) = (self.nodes[a.0 as usize], self.nodes[b.0 as usize]);
        let node = array::from_fn(|slot| match level {
            0 => left[slot] | right[slot],
            _ => self.union_at(level - 1, StepSet(left[slot]), StepSet(right[slot])).0,
        });
        // Of two equal nodes the older is kept, so that sets come to share it.
        let existing = [(left, a), (right, b)].into_iter().filter(|it| it.0 == node);
        let existing = existing.map(|it| it.1).min_by_key(|set| set.0);
        let union = existing.unwrap_or_else(|| self.add(level, node));
        if level > 0 {
            self.unions.insert((a, b), union);
        }
        union
    }

    fn add(&mut self, level: u32, node: TrieNode) -> StepSet {
        let len =
            |entry: u32| if level == 0 { entry.count_ones() } else { self.lens[entry as usize] };
        self.lens.push(node.map(len).iter().sum());
        self.nodes.push(node);
        StepSet(u32::try_from(self.nodes.len() - 1).expect("the nodes take less than 128 GiB"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn sets_agree_with_plain_ones_at_every_height() {
        for steps in [1, 256, 257, 2049, 20_000] {
            let mut rng = fastrand::Rng::with_seed(steps as u64);
            let mut sets = SharedSets::new(steps);
            let mut all = vec![(StepSet::EMPTY, BTreeSet::new())];
            for _ in 0..300 {
                let [(a, plain_a), (b, plain_b)] = [(); 2].map(|()| &all[rng.usize(..all.len())]);
                let step = if rng.u8(..20) == 0 { steps - 1 } else { rng.usize(..steps) };
                let union = sets.union(*a, *b);
                let (set, mut plain) = (sets.with(union, step), plain_a | plain_b);
                plain.insert(step);
                assert_eq!(sets.len(set), plain.len());
                assert!(plain.iter().all(|&step| sets.contains(set, step)));
                let other = rng.usize(..steps);
                assert_eq!(sets.contains(set, other), plain.contains(&other));
                all.push((set, plain));
            }
        }
    }

    /// Each of a third of the steps comes after one step of each of two chains.
    #[test]
    fn joining_long_chains_takes_a_few_nodes_a_step() {
        let steps = 60_000;
        let mut sets = SharedSets::new(steps);
        let (mut left, mut right) = (StepSet::EMPTY, StepSet::EMPTY);
        for step in (0..steps).step_by(3) {
            (left, right) = (sets.with(left, step), sets.with(right, step + 1));
            let both = sets.union(left, right);
            assert_eq!(sets.len(both), step / 3 * 2 + 2);
        }
        // A step copies a path of four nodes, and a union also joins the leaves beside that path.
        assert!(sets.nodes.len() < 6 * steps, "{}", sets.nodes.len());
    }
}
