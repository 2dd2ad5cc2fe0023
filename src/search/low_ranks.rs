//! The part of the frontier whose ranks are small whole numbers, as those of most searches are.

use super::Rank;
use super::arena::Arena;
use super::node::{NONE, TreeNode, TreeNodeId};

const VALUES: u32 = u64::BITS;

/// The nodes of one rank, chained through their `link` in the order that they are to be taken.
#[derive(Clone, Copy, Default)]
struct RankChain {
    first: TreeNodeId,
    /// Not kept up if the newest go first.
    last: TreeNodeId,
}

/// A chain for each value without a tie, and a bit for each chain that has a node.
pub(super) struct LowRanks {
    chains: Box<[RankChain; VALUES as usize]>,
    occupied: u64,
}

impl LowRanks {
    pub fn new() -> Self {
        Self { chains: Box::new([RankChain::default(); VALUES as usize]), occupied: 0 }
    }

    #[inline]
    pub fn takes(rank: Rank) -> bool {
        (rank.value / VALUES) | rank.tie == 0
    }

    #[inline]
    pub fn best(&self) -> Option<Rank> {
        (self.occupied != 0).then(|| Rank { value: self.occupied.trailing_zeros(), tie: 0 })
    }

    #[inline(always)]
    pub fn push<M: Copy>(
        &mut self,
        rank: Rank,
        node: TreeNodeId,
        newest_first: bool,
        nodes: &mut Arena<TreeNode<M>>,
    ) {
        let value = rank.value % VALUES;
        let chain = &mut self.chains[value as usize];
        if self.occupied >> value & 1 == 0 {
            *chain = RankChain { first: node, last: node };
            self.occupied |= 1 << value;
        } else if newest_first {
            nodes[node].link = std::mem::replace(&mut chain.first, node);
        } else {
            nodes[std::mem::replace(&mut chain.last, node)].link = node;
        }
    }

    /// Takes the next node, of which there must be one, and leaves its link free.
    #[inline(always)]
    pub fn pop<M: Copy>(&mut self, nodes: &mut Arena<TreeNode<M>>) -> TreeNodeId {
        let value = self.occupied.trailing_zeros() % VALUES;
        let chain = &mut self.chains[value as usize];
        let node = chain.first;
        chain.first = std::mem::replace(&mut nodes[node].link, NONE);
        self.occupied ^= u64::from(chain.first == NONE) << value;
        node
    }
}
