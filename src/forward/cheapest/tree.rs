//! The states that a search has met, each with the cheapest way to it that is known.

use crate::forward::ForwardSettings;
use crate::forward::packing::{Packer, unpack};
use crate::forward::space::{Effort, State};
use crate::ground::ActionId;
use crate::limits::{Claim, Stop, fallibly};
use crate::search::{Arena, SliceId, Slices, WhenSpent};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::ops::{Index, IndexMut};

/// The index is in parts, so that growing it never takes long.
const SHARDS: usize = 32;

/// The number of the state that the search begins in.
pub(super) const ROOT: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct TreeNode<T> {
    /// The cost of the way to it, which is `u64::MAX` until there is one.
    pub g: u64,
    pub parent: u32,
    pub action: ActionId,
    packed: SliceId,
    /// What the search knows of it.
    pub own: T,
}

#[derive(Clone, Copy)]
struct IndexEntry {
    hash: u32,
    id: u32,
}

/// A table takes some bits from each end of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

pub(super) struct PathTree<T> {
    /// States are packed as their difference from this one.
    root: State,
    nodes: Arena<TreeNode<T>>,
    words: Slices<usize>,
    index: [HashTable<IndexEntry>; SHARDS],
    claim: Claim,
    packer: Packer,
    most_states: u64,
}

impl<T: Copy + Default> PathTree<T> {
    pub fn new(settings: &ForwardSettings) -> Self {
        let budget = &settings.search.budget;
        Self {
            root: State::new(),
            nodes: Arena::new(budget, WhenSpent::Refuse),
            words: Slices::new(budget),
            index: Default::default(),
            claim: Claim::new(budget),
            packer: Packer::default(),
            most_states: settings.most_states(),
        }
    }

    /// Forgets all states but a new root, and keeps its memory.
    pub fn begin(&mut self, root: &State, effort: &mut Effort) -> Result<(), Stop> {
        self.nodes.clear();
        self.words.clear();
        self.index.iter_mut().for_each(HashTable::clear);
        self.root.clone_from(root);
        self.intern(root, effort)?;
        self[ROOT].g = 0;
        Ok(())
    }

    pub fn len(&self) -> u32 {
        self.nodes.len()
    }

    /// The number of a state, which is stored if it is new.
    #[inline]
    pub fn intern(&mut self, state: &State, effort: &mut Effort) -> Result<u32, Stop> {
        let cache_misses = if self.len() < 1 << 16 { 0 } else { 40 };
        effort.spend(20 + state.as_slice().len() + cache_misses)?;
        let Self { root, nodes, words, index, claim, packer, most_states } = self;
        let packed = packer.pack(state, root);
        let hash = FxBuildHasher.hash_one(packed);
        let (shard, hash) = (&mut index[(hash >> 32) as usize % SHARDS], hash as u32);
        let is_same = |it: &IndexEntry| it.hash == hash && words.get(nodes[it.id].packed) == packed;
        if let Some(known) = shard.find(widened(hash), is_same) {
            return Ok(known.id);
        }
        if u64::from(nodes.len()) > *most_states {
            return Err(Stop::Memory);
        }
        if shard.len() == shard.capacity() {
            grow(shard, claim)?;
        }
        nodes.reserve(1)?;
        let (packed, own) = (words.push(&[packed])?, T::default());
        let id =
            nodes.push(TreeNode { g: u64::MAX, parent: ROOT, action: ActionId(0), packed, own });
        shard.insert_unique(widened(hash), IndexEntry { hash, id }, |it| widened(it.hash));
        Ok(id)
    }

    /// Takes a way to a state if it is the cheapest so far, and says whether it is.
    #[inline]
    pub fn relax(&mut self, id: u32, g: u64, parent: u32, action: ActionId) -> bool {
        let node = &mut self[id];
        let is_cheaper = g < node.g;
        if is_cheaper {
            (node.g, node.parent, node.action) = (g, parent, action);
        }
        is_cheaper
    }

    #[inline]
    pub fn unpack(&self, id: u32, state: &mut State) {
        unpack(self.words.get(self[id].packed), &self.root, state);
    }

    /// It may cost less than the state's `g`, if a way to one of its ancestors has become cheaper.
    pub fn path_to(&self, mut id: u32) -> Vec<ActionId> {
        let mut actions = Vec::new();
        while id != ROOT {
            actions.push(self[id].action);
            id = self[id].parent;
        }
        actions.reverse();
        actions
    }
}

#[cold]
fn grow(shard: &mut HashTable<IndexEntry>, claim: &mut Claim) -> Result<(), Stop> {
    /// Asking takes a system call, and the margin has room for small tables.
    const FEW: usize = 1024;
    let more = shard.len().max(28);
    if more > FEW {
        // An entry has a byte beside it, and a table is at most seven eighths full.
        let bytes = more * (size_of::<IndexEntry>() + 1) * 8 / 7;
        claim.can_spare(2 * bytes)?;
        claim.add(bytes);
    }
    fallibly(|| shard.try_reserve(more, |it| widened(it.hash))).map_err(|_| Stop::Memory)
}

impl<T: Copy> Index<u32> for PathTree<T> {
    type Output = TreeNode<T>;

    #[inline]
    fn index(&self, id: u32) -> &TreeNode<T> {
        &self.nodes[id]
    }
}

impl<T: Copy> IndexMut<u32> for PathTree<T> {
    #[inline]
    fn index_mut(&mut self, id: u32) -> &mut TreeNode<T> {
        &mut self.nodes[id]
    }
}
