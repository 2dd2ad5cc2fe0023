//! The memory of a working plan, with a trail that undoes and redoes its changes.

use std::marker::PhantomData;
use std::ops::Range;

const COLUMNS: usize = 16;

/// How many cells a column can hold.
pub(crate) const CAPACITY: usize = 1 << (u32::BITS - COLUMNS.ilog2());

/// A value that fits in one cell. A cell that was never set is all zeros.
pub(crate) trait Cell: Copy {
    fn pack(self) -> u64;
    fn unpack(bits: u64) -> Self;
}

impl Cell for u64 {
    #[inline]
    fn pack(self) -> u64 {
        self
    }

    #[inline]
    fn unpack(bits: u64) -> Self {
        bits
    }
}

impl Cell for (u32, u32) {
    #[inline]
    fn pack(self) -> u64 {
        u64::from(self.0) | u64::from(self.1) << 32
    }

    #[inline]
    fn unpack(bits: u64) -> Self {
        (bits as u32, (bits >> 32) as u32)
    }
}

/// The name of an endless array of `T` in a [`Store`].
#[derive(Clone, Copy)]
pub(crate) struct Column<T>(u32, PhantomData<T>);

impl<T> Column<T> {
    pub const fn new(number: u32) -> Self {
        assert!((number as usize) < COLUMNS);
        Self(number, PhantomData)
    }

    pub const fn number(&self) -> usize {
        self.0 as usize
    }
}

/// The bits of one cell that a write flipped, in 12 bytes.
///
/// Flipping them again takes the write back, so one record serves to undo and to redo.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
pub(crate) struct Change {
    /// The index, with the column in the four bits below it.
    address: u32,
    flipped: u64,
}

impl Change {
    /// The column, the index and the flipped bits.
    pub fn parts(self) -> (usize, usize, u64) {
        (self.address as usize % COLUMNS, self.address as usize / COLUMNS, self.flipped)
    }
}

/// Columns of 64-bit cells, changed in nested transactions.
///
/// All of a plan lives in such cells, so going from one plan to another is a single loop over
/// [`Change`]s, whatever they mean. A plan that is kept as its parent and its changes shares
/// everything else with that parent.
#[derive(Clone, Default)]
pub(crate) struct Store {
    columns: [Vec<u64>; COLUMNS],
    /// The first `end` entries are the open transactions' changes. The rest is room to write in.
    trail: Vec<Change>,
    end: usize,
    /// Where on the trail each open transaction began.
    marks: Vec<usize>,
    /// While the store travels, the cells lag behind: they are as this much of the trail makes them.
    lagging_at: Option<usize>,
}

impl Store {
    #[inline]
    pub fn get<T: Cell>(&self, column: Column<T>, index: usize) -> T {
        debug_assert!(self.lagging_at.is_none());
        T::unpack(self.columns[column.0 as usize].get(index).copied().unwrap_or(0))
    }

    /// The lowest bit of `bit` for each of up to 64 cells, the first lowest, without a branch.
    /// A cell that was never set may give zero instead.
    #[inline]
    pub fn sift<T: Cell>(
        &self,
        column: Column<T>,
        indexes: Range<usize>,
        bit: impl Fn(T) -> u64,
    ) -> u64 {
        let cells = &self.columns[column.0 as usize];
        let cells = &cells[indexes.start.min(cells.len())..indexes.end.min(cells.len())];
        cells.iter().rev().fold(0, |bits, &cell| bits << 1 | bit(T::unpack(cell)) & 1)
    }

    #[inline]
    pub fn set<T: Cell>(&mut self, column: Column<T>, index: usize, value: T) {
        self.update(column.0, index, |_| value.pack());
    }

    /// Flips bits of a cell.
    #[inline]
    pub fn flip(&mut self, column: Column<u64>, index: usize, bits: u64) {
        self.update(column.0, index, |old| old ^ bits);
    }

    /// Sets bits of a cell.
    #[inline]
    pub fn insert(&mut self, column: Column<u64>, index: usize, bits: u64) {
        self.update(column.0, index, |old| old | bits);
    }

    #[inline(always)]
    fn update(&mut self, column: u32, index: usize, new: impl FnOnce(u64) -> u64) {
        debug_assert!(self.lagging_at.is_none());
        if index >= self.columns[column as usize].len() || self.end >= self.trail.len() {
            self.grow(column, index);
        }
        let cell = &mut self.columns[column as usize][index];
        let flipped = *cell ^ new(*cell);
        *cell ^= flipped;
        // Whether a write changes anything is hard to predict, so there is no branch on it.
        self.trail[self.end] = Change { address: (index * COLUMNS) as u32 | column, flipped };
        self.end += usize::from(flipped != 0);
    }

    #[cold]
    fn grow(&mut self, column: u32, index: usize) {
        assert!(index < CAPACITY, "a plan outgrew its store");
        lengthen(&mut self.columns[column as usize], index);
        lengthen(&mut self.trail, self.end);
    }

    /// The bytes of the vectors that grow as a plan does.
    pub fn bytes(&self) -> usize {
        let cells: usize = self.columns.iter().map(Vec::capacity).sum();
        (cells + self.marks.capacity()) * size_of::<u64>()
            + self.trail.capacity() * size_of::<Change>()
    }

    #[inline]
    pub fn begin(&mut self) {
        self.marks.push(self.end);
    }

    /// The changes of the innermost transaction.
    #[inline]
    pub fn changes(&self) -> &[Change] {
        &self.trail[self.marks.last().copied().unwrap_or(0)..self.end]
    }

    /// The changes of each open transaction, outermost first.
    pub fn history(&self) -> impl Iterator<Item = &[Change]> {
        let ends = self.marks.iter().skip(1).chain([&self.end]);
        self.marks.iter().zip(ends).map(|(&start, &end)| &self.trail[start..end])
    }

    /// Takes back the innermost transaction.
    #[inline]
    pub fn undo(&mut self) {
        self.retreat();
        self.arrive();
    }

    /// Like `undo`, but the cells wait for `arrive`, so that a whole journey is two loops.
    #[inline]
    pub fn retreat(&mut self) {
        self.lagging_at.get_or_insert(self.end);
        self.end = self.marks.pop().expect("a transaction is open");
    }

    /// Repeats a transaction that this store once made from here. The cells wait for `arrive`.
    #[inline]
    pub fn advance(&mut self, changes: &[Change]) {
        let end = self.end + changes.len();
        if self.lagging_at.is_none_or(|at| at > self.end) || end > self.trail.len() {
            self.turn_downward(end);
        }
        self.begin();
        self.trail[self.end..end].copy_from_slice(changes);
        self.end = end;
    }

    /// Finishes undoing, since the trail is about to be written over as far as `end`.
    #[inline(never)]
    fn turn_downward(&mut self, end: usize) {
        self.arrive();
        self.lagging_at = Some(self.end);
        lengthen(&mut self.trail, end);
    }

    /// Brings the cells up to date. Returns whether the store had moved.
    #[inline]
    pub fn arrive(&mut self) -> bool {
        let Some(at) = self.lagging_at.take() else { return false };
        flip(&mut self.columns, &self.trail[at.min(self.end)..at.max(self.end)]);
        true
    }
}

#[inline(never)]
fn flip(columns: &mut [Vec<u64>; COLUMNS], changes: &[Change]) {
    for &Change { address, flipped } in changes {
        columns[address as usize % COLUMNS][address as usize / COLUMNS] ^= flipped;
    }
}

/// Makes sure that `index` is in range.
fn lengthen<T: Clone + Default>(items: &mut Vec<T>, index: usize) {
    if index >= items.len() {
        items.resize((index + 1).next_power_of_two().max(128), T::default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: Column<u64> = Column::new(0);
    const B: Column<(u32, u32)> = Column::new(15);

    #[test]
    fn undo_and_redo_move_between_the_same_two_states() {
        let mut store = Store::default();
        store.set(A, 3, 7);
        store.begin();
        store.set(A, 3, 8);
        store.set(B, 1000, (1, 2));
        store.set(A, 3, 9);
        let changes = store.changes().to_vec();
        store.undo();
        assert_eq!((store.get(A, 3), store.get(B, 1000)), (7, (0, 0)));
        store.advance(&changes);
        store.retreat();
        store.advance(&changes);
        assert!(store.arrive());
        assert_eq!((store.get(A, 3), store.get(B, 1000)), (9, (1, 2)));
        store.undo();
        assert_eq!(store.get(A, 3), 7);
    }
}
