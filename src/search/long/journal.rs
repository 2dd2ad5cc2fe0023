//! The changes to one tree and its frontier, as bytes.
//!
//! Writing out a tree of gigabytes would stop the search for seconds. But a tree only grows, and its
//! frontier always gives up its best leaf, so a few bytes for each change say it all, and can go to
//! the disk as they come. They say nothing of how a tree or a frontier lies in memory.
//!
//! An entry is 16 bits. Most name a move and a rank, of which a search has few at a time, by their
//! slot in a table of those that were used last.

use std::sync::Arc;

use super::file::JournalSink;
use super::{PortableMove, PortableSpace};
use crate::limits::Stop;
use crate::search::best_first::BestFirst;
use crate::search::frontier::Frontier;
use crate::search::log::Log;
use crate::search::node::TreeNodeId;
use crate::search::tree::ROOT;
use crate::search::{BitField, Rank, Settings};

const SLOT: BitField = BitField::lowest(11);
const KIND: BitField = SLOT.then(3);
/// The slot's new [`Label`] follows the entry.
const IS_NEW: BitField = KIND.then(1);
/// The best leaf is popped first.
const AFTER_POP: BitField = IS_NEW.then(1);

const SLOTS: usize = SLOT.max() as usize + 1;

/// A journal goes to its file in blocks of about this many bytes, which hold whole entries.
pub(super) const BLOCK_BYTES: usize = 32 << 10;

/// What an entry does. The *current* node is the last that was popped, named or added as inner.
#[derive(Clone, Copy, strum::FromRepr)]
#[repr(u32)]
enum EntryKind {
    Nothing,
    /// Makes current the node whose id follows the entry.
    Name,
    /// Stores and queues a child of the current node.
    Child,
    Sibling,
    /// Stores a child of the current node.
    Inner,
    /// Queues the current node.
    Queue,
}

/// A move and a rank.
#[derive(Clone, Copy, PartialEq)]
struct Label {
    edge: u64,
    /// The value above the tie.
    rank: u64,
}

impl Label {
    /// No entry has this: only a leaf that is queued again has the greatest tie, and it has no move.
    const UNUSED: Self = Self { edge: u64::MAX, rank: u64::MAX };

    #[inline(always)]
    fn new(edge: u64, Rank { value, tie }: Rank) -> Self {
        Self { edge, rank: u64::from(value) << 32 | u64::from(tie) }
    }

    fn rank(self) -> Rank {
        Rank { value: (self.rank >> 32) as u32, tie: self.rank as u32 }
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let mixed = (self.edge ^ self.rank.rotate_left(13)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed >> (u64::BITS - SLOTS.ilog2())) as usize
    }
}

/// Folds a popped leaf into a digest of them all. A replay must come to the same, or else its
/// frontier has another order than the one that the journal was written from.
#[inline(always)]
fn with_pop(digest: u64, leaf: TreeNodeId) -> u64 {
    digest.wrapping_mul(3).wrapping_add(leaf.into())
}

pub(super) struct Journal {
    /// `None` for a search that is not saved.
    encoder: Option<Box<Encoder>>,
    pub pops: u64,
}

struct Encoder {
    sink: Arc<JournalSink>,
    tree: u32,
    current: TreeNodeId,
    /// A pop that the next entry will carry.
    has_popped: bool,
    bytes: Vec<u8>,
    labels: [Label; SLOTS],
}

impl Journal {
    /// For the tree of this number, whose pops so far have this digest.
    pub fn new(sink: Option<&Arc<JournalSink>>, tree: usize, pops: u64) -> Self {
        Self { encoder: sink.map(|sink| Self::encoder(sink, tree)), pops }
    }

    /// The table passes through the stack. A search that is not saved must not touch those pages,
    /// which would take a short one longer than its first hundred plans do.
    #[inline(never)]
    fn encoder(sink: &Arc<JournalSink>, tree: usize) -> Box<Encoder> {
        let mut encoder = Box::new(Encoder {
            sink: sink.clone(),
            tree: tree as u32,
            current: ROOT,
            has_popped: false,
            bytes: Vec::new(),
            labels: [Label::UNUSED; SLOTS],
        });
        // An earlier process may have left another node current.
        encoder.name(ROOT);
        encoder
    }

    pub fn is_written(&self) -> bool {
        self.encoder.is_some()
    }

    pub fn flush(&mut self) {
        if let Some(encoder) = &mut self.encoder {
            encoder.put(EntryKind::Nothing, 0);
            encoder.write_block();
        }
    }

    /// Begins again in an empty file, with entries that build the tree as it is now.
    pub fn rewrite<S: PortableSpace>(
        &mut self,
        search: &mut BestFirst<S>,
        settings: &Settings,
    ) -> Result<(), Stop> {
        let Some(encoder) = self.encoder.take() else { return Ok(()) };
        *self = Self::new(Some(&encoder.sink), encoder.tree as usize, 0);
        for node in 1..search.tree.nodes.len() {
            self.added_inner(node, search.tree.nodes[node].parent, search.tree.nodes[node].edge);
            if node.is_multiple_of(1 << 12) && encoder.sink.has_failed() {
                return Ok(());
            }
        }
        if let Some((leaf, rank)) = search.in_hand.take() {
            search.frontier.reserve(1)?;
            search.queue(leaf, rank, &mut ());
        }
        // Pouring a stack into another turns it over, so that must be done twice.
        if settings.newest_first {
            pour(search, settings, &mut ())?;
        }
        pour(search, settings, self)
    }

    #[inline(always)]
    fn add(&mut self, kind: EntryKind, edge: u64, rank: Rank) {
        if let Some(encoder) = &mut self.encoder {
            encoder.add(kind, Label::new(edge, rank));
        }
    }

    #[inline]
    fn focus(&mut self, node: TreeNodeId) {
        if let Some(encoder) = self.encoder.as_mut().filter(|it| it.current != node) {
            encoder.name(node);
        }
    }
}

/// Moves all leaves to a new frontier, in their order.
fn pour<S: PortableSpace>(
    search: &mut BestFirst<S>,
    settings: &Settings,
    log: &mut impl Log<S::Move>,
) -> Result<(), Stop> {
    let new = Frontier::new(&settings.budget, settings.newest_first);
    let mut old = std::mem::replace(&mut search.frontier, new);
    while let Some(rank) = old.best() {
        let leaf = old.pop(&mut search.tree.nodes);
        search.frontier.reserve(1)?;
        search.queue(leaf, rank, log);
    }
    Ok(())
}

impl<Move: PortableMove> Log<Move> for Journal {
    const IS_KEPT: bool = true;

    #[inline(always)]
    fn popped(&mut self, leaf: TreeNodeId) {
        if let Some(encoder) = &mut self.encoder {
            if encoder.has_popped {
                encoder.put(EntryKind::Nothing, 0);
            }
            (encoder.has_popped, encoder.current) = (true, leaf);
            self.pops = with_pop(self.pops, leaf);
        }
    }

    #[inline(always)]
    fn added_child(&mut self, rank: Rank, edge: Move) {
        self.add(EntryKind::Child, edge.into(), rank);
    }

    #[inline(always)]
    fn added_sibling(&mut self, rank: Rank, edge: Move) {
        self.add(EntryKind::Sibling, edge.into(), rank);
    }

    fn added_inner(&mut self, node: TreeNodeId, parent: TreeNodeId, edge: Move) {
        self.focus(parent);
        self.add(EntryKind::Inner, edge.into(), Rank::default());
        if let Some(encoder) = &mut self.encoder {
            encoder.current = node;
        }
    }

    #[inline]
    fn queued(&mut self, leaf: TreeNodeId, rank: Rank) {
        self.focus(leaf);
        self.add(EntryKind::Queue, 0, rank);
    }
}

impl Encoder {
    #[inline(always)]
    fn add(&mut self, kind: EntryKind, label: Label) {
        let slot = label.slot();
        if self.labels[slot] == label {
            self.put(kind, SLOT.put(slot as u64));
        } else {
            self.add_new(kind, slot, label);
        }
    }

    #[cold]
    fn add_new(&mut self, kind: EntryKind, slot: usize, label: Label) {
        self.labels[slot] = label;
        self.put(kind, SLOT.put(slot as u64) | IS_NEW.put(true));
        self.bytes.extend_from_slice(&label.edge.to_le_bytes());
        self.bytes.extend_from_slice(&label.rank.to_le_bytes());
    }

    fn name(&mut self, node: TreeNodeId) {
        self.put(EntryKind::Name, 0);
        self.bytes.extend_from_slice(&node.to_le_bytes());
        self.current = node;
    }

    #[inline(always)]
    fn put(&mut self, kind: EntryKind, fields: u64) {
        if self.bytes.len() >= BLOCK_BYTES {
            self.write_block();
        }
        let after_pop = AFTER_POP.put(std::mem::take(&mut self.has_popped));
        let entry = (fields | KIND.put(kind as u32) | after_pop) as u16;
        self.bytes.extend_from_slice(&entry.to_le_bytes());
    }

    #[cold]
    fn write_block(&mut self) {
        self.sink.append(self.tree, &self.bytes);
        self.bytes.clear();
    }
}

/// Why a journal cannot be replayed.
pub(super) enum ReplayFault {
    /// It asks for what no search does.
    Nonsense,
    Stopped(Stop),
}

impl From<Stop> for ReplayFault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A tree that is being built from its journal.
pub(super) struct Replay<S: PortableSpace> {
    pub search: BestFirst<S>,
    pub pops: u64,
    current: TreeNodeId,
    labels: Vec<Label>,
}

impl<S: PortableSpace> Replay<S> {
    pub fn new(settings: &Settings) -> Self {
        let search = BestFirst { has_begun: true, ..BestFirst::new(settings) };
        Self { search, pops: 0, current: ROOT, labels: vec![Label::UNUSED; SLOTS] }
    }

    pub fn apply(&mut self, mut block: &[u8]) -> Result<(), ReplayFault> {
        let BestFirst { tree, frontier, .. } = &mut self.search;
        while !block.is_empty() {
            let entry = u64::from(u16::from_le_bytes(take(&mut block)?));
            if AFTER_POP.get(entry) == 1 {
                frontier.best().ok_or(ReplayFault::Nonsense)?;
                self.current = frontier.pop(&mut tree.nodes);
                self.pops = with_pop(self.pops, self.current);
            }
            let label = &mut self.labels[SLOT.get(entry) as usize];
            if IS_NEW.get(entry) == 1 {
                label.edge = u64::from_le_bytes(take(&mut block)?);
                label.rank = u64::from_le_bytes(take(&mut block)?);
            }
            let leaf = match EntryKind::from_repr(KIND.get(entry)).ok_or(ReplayFault::Nonsense)? {
                EntryKind::Nothing => continue,
                EntryKind::Name => {
                    self.current = u32::from_le_bytes(take(&mut block)?);
                    if self.current != ROOT && self.current >= tree.nodes.len() {
                        return Err(ReplayFault::Nonsense);
                    }
                    continue;
                }
                // The root takes a place too.
                EntryKind::Inner => {
                    tree.nodes.reserve(2)?;
                    self.current = tree.add_below(self.current, label.edge.into());
                    continue;
                }
                EntryKind::Child => {
                    tree.nodes.reserve(2)?;
                    tree.add_below(self.current, label.edge.into())
                }
                _ if self.current == ROOT => return Err(ReplayFault::Nonsense),
                EntryKind::Sibling => {
                    tree.nodes.reserve(1)?;
                    tree.add_sibling(self.current, label.edge.into())
                }
                EntryKind::Queue => self.current,
            };
            frontier.reserve(1)?;
            frontier.push(label.rank(), leaf, &mut tree.nodes);
        }
        Ok(())
    }
}

#[inline]
fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], ReplayFault> {
    let (first, rest) = bytes.split_first_chunk().ok_or(ReplayFault::Nonsense)?;
    *bytes = rest;
    Ok(*first)
}
