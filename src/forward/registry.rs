//! The states that a search has met, each stored once, and how it came to them.

use crate::ground::ActionId;
use crate::limits::{Budget, Claim, Stop};
use crate::search::{Arena, SliceId, Slices, WhenSpent};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// States are numbered in the order that they were met. The start is 0.
pub(super) type StateId = u32;

#[derive(Clone, Copy)]
pub(super) struct Node {
    parent: StateId,
    /// How many steps lead to it.
    pub depth: u32,
    /// The steps from its parent.
    steps: SliceId,
    /// What heuristics noted of it, and then the packed state.
    words: SliceId,
    /// Its preferred actions or, once those have been tried, the others.
    pub actions: SliceId,
    /// How many of `actions` have been tried.
    pub tried: u32,
    pub is_past_preferred: bool,
}

/// A place in the hash table. With the hash beside the id, growing never reads a state.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    id: StateId,
}

const VACANT: Slot = Slot { hash: 0, id: StateId::MAX };
const FIRST_SLOTS: usize = 256;

/// Where a state would go.
pub(super) struct Vacancy {
    hash: u32,
    slot: usize,
}

pub(super) struct StateRegistry {
    budget: Budget,
    nodes: Arena<Node>,
    words: Slices<usize>,
    pub actions: Slices<ActionId>,
    /// How many words of notes each state has.
    note_words: usize,
    /// Open addressing, at most three quarters full, with what it has booked.
    table: (Vec<Slot>, Claim),
}

impl StateRegistry {
    pub fn new(note_words: usize, budget: &Budget) -> Self {
        Self {
            budget: budget.clone(),
            nodes: Arena::new(budget, WhenSpent::Refuse),
            words: Slices::new(budget),
            actions: Slices::new(budget),
            note_words,
            table: (vec![VACANT; FIRST_SLOTS], Claim::new(budget)),
        }
    }

    pub fn len(&self) -> u32 {
        self.nodes.len()
    }

    #[inline]
    pub fn node(&mut self, id: StateId) -> &mut Node {
        &mut self.nodes[id]
    }

    #[inline]
    pub fn notes(&self, id: StateId) -> &[usize] {
        &self.words.get(self.nodes[id].words)[..self.note_words]
    }

    #[inline]
    pub fn packed(&self, id: StateId) -> &[usize] {
        &self.words.get(self.nodes[id].words)[self.note_words..]
    }

    /// The id of a packed state, if it is stored, and the place for it. A state that is stored
    /// again takes the place of the old one.
    #[inline]
    pub fn find(&self, packed: &[usize]) -> (Option<StateId>, Vacancy) {
        let (hash, slots) = (FxBuildHasher.hash_one(packed) as u32, &self.table.0);
        let mut slot = hash as usize & (slots.len() - 1);
        loop {
            match slots[slot] {
                Slot { id: StateId::MAX, .. } => return (None, Vacancy { hash, slot }),
                it if it.hash == hash && self.packed(it.id) == packed => {
                    return (Some(it.id), Vacancy { hash, slot });
                }
                _ => slot = (slot + 1) & (slots.len() - 1),
            }
        }
    }

    /// Stores a state that some steps lead to from its parent. `words` are its notes and the packed state.
    pub fn insert(
        &mut self,
        Vacancy { hash, slot }: Vacancy,
        (parent, steps): (Option<StateId>, &[ActionId]),
        words: [&[usize]; 2],
        preferred: &[ActionId],
    ) -> Result<StateId, Stop> {
        let node = Node {
            parent: parent.unwrap_or(0),
            depth: parent.map_or(0, |it| self.nodes[it].depth.saturating_add(steps.len() as u32)),
            steps: self.actions.push(&[steps])?,
            words: self.words.push(&words)?,
            actions: self.actions.push(&[preferred])?,
            tried: 0,
            is_past_preferred: false,
        };
        self.nodes.reserve(1)?;
        let id = self.nodes.push(node);
        self.table.0[slot] = Slot { hash, id };
        if id as usize >= self.table.0.len() / 4 * 3 {
            self.grow_table()?;
        }
        Ok(id)
    }

    /// The steps from the start to a state, in runs that each end in a stored state.
    pub fn path_to(&self, mut id: StateId) -> Vec<Vec<ActionId>> {
        let mut runs = Vec::new();
        while id != 0 {
            runs.push(self.actions.get(self.nodes[id].steps).to_vec());
            id = self.nodes[id].parent;
        }
        runs.reverse();
        runs
    }

    #[cold]
    fn grow_table(&mut self) -> Result<(), Stop> {
        /// So many slots are written between two looks at the clock.
        const CHUNK: usize = 1 << 16;
        let (size, mut claim) = (2 * self.table.0.len(), Claim::new(&self.budget));
        let mut slots = claim.vec(size, false)?;
        while slots.len() < size {
            self.budget.check()?;
            slots.resize(size.min(slots.len() + CHUNK), VACANT);
        }
        for chunk in self.table.0.chunks(CHUNK) {
            self.budget.check()?;
            for &old in chunk.iter().filter(|it| it.id != VACANT.id) {
                let mut slot = old.hash as usize & (size - 1);
                while slots[slot].id != VACANT.id {
                    slot = (slot + 1) & (size - 1);
                }
                slots[slot] = old;
            }
        }
        self.table = (slots, claim);
        Ok(())
    }
}
