//! Trees in which each node is a function of a seed.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::limits::Stop;
use crate::search::{Children, Expansion, NodeFailure, Rank, Space};

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub depth: usize,
    /// The fewest and the most children of a node above that depth.
    pub branching: (u32, u32),
    /// The least and the most by which a child's value exceeds its parent's.
    pub rise: (i32, i32),
    pub ties: u32,
    /// One node in this many is a solution.
    pub solutions: Option<u32>,
    /// Whether some children are dead, when they are made or when they are entered.
    pub has_dead: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RandomNode {
    pub seed: u64,
    rank: Rank,
}

#[derive(Clone)]
pub struct RandomTree {
    shape: Shape,
    path: Vec<RandomNode>,
    changes: Vec<u64>,
    /// The seed of each node expanded, in order.
    pub expanded: Vec<u64>,
    /// Why the children that cannot be entered fail.
    pub failure: NodeFailure,
}

impl RandomTree {
    pub fn new(shape: Shape, seed: u64) -> Self {
        let root = RandomNode { seed, rank: Rank { value: 1000, tie: 0 } };
        Self {
            shape,
            path: vec![root],
            changes: Vec::new(),
            expanded: Vec::new(),
            failure: NodeFailure::DeadEnd,
        }
    }

    pub fn node(&self) -> RandomNode {
        self.path[self.path.len() - 1]
    }

    pub fn is_at_solution(&self) -> bool {
        self.shape.solutions.is_some_and(|odds| Rng::with_seed(!self.node().seed).u32(..odds) == 0)
    }

    /// The nodes that best-first search must expand, found by keeping each leaf whole.
    pub fn textbook_order(&self, newest_first: bool) -> Vec<u64> {
        let mut leaves = BTreeMap::from([((self.node().rank, 0), self.clone())]);
        let (mut order, mut age) = (Vec::new(), 0);
        while let Some((_, mut leaf)) = leaves.pop_first() {
            let mut children = Children { live: Vec::new(), dead: 0 };
            if leaf.expand(&mut children) == Ok(Expansion::Solution) {
                break;
            }
            order.append(&mut leaf.expanded);
            for (rank, edge) in children.live {
                age += if newest_first { -1 } else { 1 };
                let mut child = leaf.clone();
                if child.enter(edge).is_ok() {
                    leaves.insert((rank, age), child);
                }
            }
        }
        order
    }
}

fn changes(node: RandomNode) -> impl Iterator<Item = u64> {
    (0..node.seed % 40).map(move |index| node.seed ^ index)
}

impl Space for RandomTree {
    type Move = RandomNode;
    type Change = u64;
    type Summary = RandomNode;

    fn rank(&mut self) -> Rank {
        self.node().rank
    }

    fn expand(&mut self, children: &mut Children<RandomNode>) -> Result<Expansion, Stop> {
        if self.is_at_solution() {
            return Ok(Expansion::Solution);
        }
        let (RandomNode { seed, rank }, shape) = (self.node(), self.shape);
        self.expanded.push(seed);
        let mut rng = Rng::with_seed(seed);
        if self.path.len() <= shape.depth {
            children.dead = u32::from(shape.has_dead && rng.bool());
            for _ in 0..rng.u32(shape.branching.0..=shape.branching.1) {
                let value = rank.value.saturating_add_signed(rng.i32(shape.rise.0..=shape.rise.1));
                let rank = Rank { value, tie: rng.u32(..=shape.ties) };
                children.live.push((rank, RandomNode { seed: rng.u64(..), rank }));
            }
        }
        Ok(Expansion::AllChildren)
    }

    fn enter(&mut self, child: RandomNode) -> Result<(), NodeFailure> {
        if self.shape.has_dead && child.seed.is_multiple_of(7) {
            return Err(self.failure);
        }
        self.path.push(child);
        self.changes.clear();
        self.changes.extend(changes(child));
        Ok(())
    }

    fn leave(&mut self, edges: u32) {
        assert!(self.path.len() > edges as usize, "left the root");
        self.path.truncate(self.path.len() - edges as usize);
        self.changes = changes(self.node()).collect();
    }

    fn record(&self) -> Option<(RandomNode, &[u64])> {
        Some((self.node(), &self.changes))
    }

    fn reenter(&mut self, &child: &RandomNode, record: &[u64]) {
        assert!(changes(child).eq(record.iter().copied()), "the record of another node");
        self.path.push(child);
    }

    fn growing_bytes(&self) -> usize {
        size_of_val(&self.path[..])
    }
}
