//! The memory of a working plan, with a trail that undoes and redoes its changes.

use std::marker::PhantomData;

const COLUMNS: usize = 16;
const INDEX_BITS: u32 = 28;

/// How many cells a column can hold.
pub(crate) const CAPACITY: usize = 1 << INDEX_BITS;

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
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(crate) struct Change {
    /// The column in the top four bits, the index below.
    address: u32,
    flipped: u64,
}

/// Columns of 64-bit cells, changed in nested transactions.
///
/// All of a plan lives in such cells, so going from one plan to another is a single loop over
/// [`Change`]s, whatever they mean. A plan that is kept as its parent and its changes shares
/// everything else with that parent.
#[derive(Clone, Default)]
pub(crate) struct Store {
    columns: [Vec<u64>; COLUMNS],
    trail: Vec<Change>,
    /// Where on the trail each open transaction began.
    marks: Vec<usize>,
}

impl Store {
    #[inline]
    pub fn get<T: Cell>(&self, column: Column<T>, index: usize) -> T {
        T::unpack(self.columns[column.0 as usize].get(index).copied().unwrap_or(0))
    }

    #[inline]
    pub fn set<T: Cell>(&mut self, column: Column<T>, index: usize, value: T) {
        let cells = &mut self.columns[column.0 as usize];
        if index >= cells.len() {
            grow(cells, index);
        }
        let flipped = std::mem::replace(&mut cells[index], value.pack()) ^ value.pack();
        if flipped != 0 {
            self.trail.push(Change { address: column.0 << INDEX_BITS | index as u32, flipped });
        }
    }

    /// Flips bits of a cell.
    #[inline]
    pub fn flip(&mut self, column: Column<u64>, index: usize, bits: u64) {
        self.set(column, index, self.get(column, index) ^ bits);
    }

    #[inline]
    pub fn begin(&mut self) {
        self.marks.push(self.trail.len());
    }

    /// The bytes of the vectors that grow as a plan does.
    pub fn bytes(&self) -> usize {
        let cells: usize = self.columns.iter().map(Vec::capacity).sum();
        (cells + self.marks.capacity()) * size_of::<u64>()
            + self.trail.capacity() * size_of::<Change>()
    }

    /// The changes of the innermost transaction.
    #[inline]
    pub fn changes(&self) -> &[Change] {
        &self.trail[self.marks.last().copied().unwrap_or(0)..]
    }

    /// Takes back the innermost transaction.
    #[inline]
    pub fn undo(&mut self) {
        let mark = self.marks.pop().expect("a transaction is open");
        flip(&mut self.columns, &self.trail[mark..]);
        self.trail.truncate(mark);
    }

    /// Repeats a transaction that this store once made from its present state.
    #[inline]
    pub fn redo(&mut self, changes: &[Change]) {
        self.begin();
        flip(&mut self.columns, changes);
        self.trail.extend_from_slice(changes);
    }
}

#[inline]
fn flip(columns: &mut [Vec<u64>; COLUMNS], changes: &[Change]) {
    for &Change { address, flipped } in changes {
        columns[(address >> INDEX_BITS) as usize][address as usize % CAPACITY] ^= flipped;
    }
}

#[cold]
fn grow(cells: &mut Vec<u64>, index: usize) {
    assert!(index < CAPACITY, "a plan outgrew its store");
    cells.resize((index + 1).next_power_of_two().max(64), 0);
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
        store.redo(&changes);
        assert_eq!((store.get(A, 3), store.get(B, 1000)), (9, (1, 2)));
        store.undo();
        assert_eq!(store.get(A, 3), 7);
    }
}
