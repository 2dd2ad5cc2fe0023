//! The memory of a working plan, with a trail that undoes and redoes its changes.

use std::marker::PhantomData;
use std::ops::Range;

const COLUMNS: usize = 20;

/// Every plan writes to the columns from here on.
const FIRST_BUSY_COLUMN: usize = 12;

/// Cells are laid out in runs of this many.
const TILE: usize = 64;

/// The cells at the head of each column that have a fixed address: all that a byte can index.
pub(super) const NEAR: usize = 1 << u8::BITS;

/// The same for one column. The last has room for a longer head.
#[inline(always)]
const fn near(column: usize) -> usize {
    if column == COLUMNS - 1 { 4 * NEAR } else { NEAR }
}

/// The distance between those heads. The gap spreads them over the sets of the processor's cache.
const STRIDE: usize = NEAR + 8;

/// The address of a tile of zeros, which stands in for each tile that has not been written to.
const BLANK: usize = ((COLUMNS - 1) * STRIDE + near(COLUMNS - 1)).next_multiple_of(TILE);

/// A value that fits in one cell. A cell that was never set is all zeros.
pub(crate) trait Packed: Copy {
    fn pack(self) -> u64;
    fn unpack(bits: u64) -> Self;
}

impl Packed for u64 {
    #[inline]
    fn pack(self) -> u64 {
        self
    }

    #[inline]
    fn unpack(bits: u64) -> Self {
        bits
    }
}

impl Packed for (u32, u32) {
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
pub(crate) struct CellColumn<T>(u32, PhantomData<T>);

impl<T> CellColumn<T> {
    pub const fn new(number: u32) -> Self {
        assert!((number as usize) < COLUMNS);
        Self(number, PhantomData)
    }

    /// The same cells, for a reader who knows which kind of `T` it will find.
    pub const fn cast<U>(&self) -> CellColumn<U> {
        CellColumn(self.0, PhantomData)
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
pub(crate) struct BitFlip {
    address: u32,
    flipped: u64,
}

impl BitFlip {
    #[inline]
    fn flip(self, cells: &mut [u64]) {
        cells[self.address as usize] ^= self.flipped;
    }
}

/// Columns of 64-bit cells, changed in nested transactions.
///
/// A plan lives in such cells, and the cells lie in one vector. So going from one plan to another
/// is a single loop over [`BitFlip`]s, whatever they mean. A plan that is kept as its parent and its
/// changes shares everything else with that parent. The few values that nearly every transaction
/// changes are cheaper to save whole, as a `Summary`.
///
/// A cell never moves. The head of each column has a place that is known when the code is compiled,
/// which is all that most plans need. The rest is added as each tile is first written to, and
/// found through a table.
#[derive(Clone)]
pub(crate) struct Store<Summary> {
    /// Never shorter than `BLANK + TILE`.
    cells: Vec<u64>,
    /// By column, the address of each tile after the head.
    tiles: [Vec<u32>; COLUMNS],
    /// The address for the next tile.
    free: usize,
    /// The first `end` entries are the open transactions' changes. The rest is room to write in.
    trail: Vec<BitFlip>,
    end: usize,
    /// Where on the trail each open transaction began, and the summary before it.
    marks: Vec<(usize, Summary)>,
}

impl<Summary: Copy> Store<Summary> {
    pub fn new() -> Self {
        let mut cells = vec![0; BLANK + TILE];
        // A fresh page that is first read and then written to is faulted in twice.
        std::hint::black_box(&mut cells[FIRST_BUSY_COLUMN * STRIDE..]).fill(0);
        Self {
            cells,
            tiles: Default::default(),
            free: BLANK + TILE,
            trail: Vec::new(),
            end: 0,
            marks: Vec::with_capacity(128),
        }
    }

    /// Always in range of the cells, and so is the rest of its tile.
    #[inline(always)]
    fn address(&self, column: usize, index: usize) -> usize {
        if index < near(column) {
            return column % COLUMNS * STRIDE + index;
        }
        std::hint::cold_path();
        let tile = self.tiles[column].get((index - near(column)) / TILE);
        tile.map_or(BLANK, |&address| address as usize) + index % TILE
    }

    #[inline(always)]
    pub fn get<T: Packed>(&self, column: CellColumn<T>, index: usize) -> T {
        // SAFETY: heads lie below `BLANK`, a tile is listed only once the cells hold it, and the
        // cells never shrink.
        T::unpack(unsafe { *self.cells.get_unchecked(self.address(column.number(), index)) })
    }

    /// The same without a test, for a cell that a byte can index.
    #[inline(always)]
    pub fn head<T: Packed>(&self, column: CellColumn<T>, index: u8) -> T {
        self.get(column, index.into())
    }

    /// Which of up to 64 cells pass a test, as a bitset, without a branch. The test's result is the
    /// lowest bit of `bit`. The cells start at a multiple of 64.
    #[inline]
    pub fn select<T: Packed>(
        &self,
        column: CellColumn<T>,
        indexes: Range<usize>,
        bit: impl Fn(T) -> u64,
    ) -> u64 {
        debug_assert!(indexes.start.is_multiple_of(TILE) && indexes.len() <= TILE);
        let cells = &self.cells[self.address(column.number(), indexes.start)..][..indexes.len()];
        cells.iter().rev().fold(0, |bits, &cell| bits << 1 | bit(T::unpack(cell)) & 1)
    }

    #[inline(always)]
    pub fn set<T: Packed>(&mut self, column: CellColumn<T>, index: usize, value: T) {
        self.update(column.number(), index, |_| value.pack());
    }

    /// Flips bits of a cell.
    #[inline(always)]
    pub fn flip(&mut self, column: CellColumn<u64>, index: usize, bits: u64) {
        self.update(column.number(), index, |old| old ^ bits);
    }

    /// Sets bits of a cell.
    #[inline(always)]
    pub fn insert(&mut self, column: CellColumn<u64>, index: usize, bits: u64) {
        self.update(column.number(), index, |old| old | bits);
    }

    #[inline(always)]
    fn update(&mut self, column: usize, index: usize, new: impl FnOnce(u64) -> u64) {
        let mut address = column % COLUMNS * STRIDE + index;
        if index >= near(column) || self.end >= self.trail.len() {
            address = self.make_room(column, index);
        }
        // SAFETY: the address is in range as in `get`, and the trail has just been seen or made to
        // reach past `end`.
        let (cell, change) = unsafe {
            (self.cells.get_unchecked_mut(address), self.trail.get_unchecked_mut(self.end))
        };
        let flipped = *cell ^ new(*cell);
        *cell ^= flipped;
        // Whether a write changes anything is hard to predict, so there is no branch on it.
        *change = BitFlip { address: address as u32, flipped };
        self.end += usize::from(flipped != 0);
    }

    /// Makes sure of room on the trail and of a cell that can be written to, and gives its address.
    #[cold]
    fn make_room(&mut self, column: usize, index: usize) -> usize {
        lengthen(&mut self.trail, self.end);
        if let Some(tile) = index.checked_sub(near(column)).map(|far| far / TILE) {
            let tiles = &mut self.tiles[column];
            tiles.resize(tiles.len().max(tile + 1), BLANK as u32);
            if tiles[tile] == BLANK as u32 {
                lengthen(&mut self.cells, self.free + TILE - 1);
                tiles[tile] =
                    self.free.try_into().expect("the store's size is checked as it grows");
                self.free += TILE;
            }
        }
        self.address(column, index)
    }

    /// The bytes of the vectors that grow as a plan does.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
            + size_of_val(&self.trail[..])
            + self.marks.capacity() * size_of::<(usize, Summary)>()
    }

    #[inline]
    pub fn begin(&mut self, before: Summary) {
        self.marks.push((self.end, before));
    }

    /// Forgets the changes so far, which were made outside any transaction.
    pub fn make_final(&mut self) {
        debug_assert!(self.marks.is_empty());
        self.end = 0;
    }

    /// The changes of the innermost transaction.
    #[inline]
    pub fn changes(&self) -> &[BitFlip] {
        &self.trail[self.marks.last().map_or(0, |mark| mark.0)..self.end]
    }

    /// The summary before the innermost transaction.
    #[inline]
    pub fn summary_before(&self) -> Option<Summary> {
        self.marks.last().map(|mark| mark.1)
    }

    /// How many open transactions began with a summary that passes a test. Once one does, all later
    /// ones must.
    pub fn transactions_since(&self, has_begun: impl Fn(&Summary) -> bool) -> usize {
        self.marks.len() - self.marks.partition_point(|mark| !has_begun(&mark.1))
    }

    /// For each open transaction, outermost first, its writes: the column, the index and the
    /// flipped bits. This is slow, and meant for benchmarks.
    pub fn history(&self) -> impl Iterator<Item = Vec<(usize, usize, u64)>> {
        let write = |&BitFlip { address, flipped }| {
            let address = address as usize;
            let far = self.tiles.iter().enumerate().find_map(|(column, tiles)| {
                let tile = tiles.iter().position(|&at| at as usize / TILE == address / TILE)?;
                Some((column, near(column) + tile * TILE + address % TILE, flipped))
            });
            let column = (address / STRIDE).min(COLUMNS - 1);
            far.unwrap_or((column, address - column * STRIDE, flipped))
        };
        let starts = self.marks.iter().map(|mark| mark.0);
        let ends = starts.clone().skip(1).chain([self.end]);
        starts.zip(ends).map(move |(start, end)| self.trail[start..end].iter().map(write).collect())
    }

    /// Takes back the innermost transactions, at least one, and gives the summary before them.
    #[inline]
    pub fn undo(&mut self, transactions: usize) -> Summary {
        let open = self.marks.len() - transactions;
        let (start, before) = self.marks[open];
        let cells = &mut self.cells[..];
        self.trail[start..self.end].iter().for_each(|change| change.flip(cells));
        self.end = start;
        self.marks.truncate(open);
        before
    }

    /// Repeats a transaction that this store once made from here.
    #[inline]
    pub fn redo(&mut self, before: &Summary, changes: &[BitFlip]) {
        let (start, end) = (self.end, self.end + changes.len());
        self.marks.push((start, *before));
        self.end = end;
        // The trail was this long when the transaction was made, and it never shrinks.
        let cells = &mut self.cells[..];
        for (entry, &change) in self.trail[start..end].iter_mut().zip(changes) {
            *entry = change;
            change.flip(cells);
        }
    }
}

/// Makes sure that `index` is in range. Only what is about to be used becomes resident.
fn lengthen<T: Clone + Default>(items: &mut Vec<T>, index: usize) {
    if index >= items.len() {
        items.resize((index + 1).next_multiple_of(1024), T::default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: CellColumn<u64> = CellColumn::new(0);
    const B: CellColumn<(u32, u32)> = CellColumn::new(15);

    #[test]
    fn undo_and_redo_move_between_the_same_two_states() {
        let mut store = Store::<u8>::new();
        store.set(A, 3, 7);
        store.begin(5);
        store.set(A, 3, 8);
        store.set(B, 1000, (1, 2));
        store.set(A, 3, 9);
        let changes = store.changes().to_vec();
        let writes = vec![(0, 3, 7 ^ 8), (15, 1000, (1, 2).pack()), (0, 3, 8 ^ 9)];
        assert_eq!(store.history().collect::<Vec<_>>(), [writes]);
        assert_eq!(store.undo(1), 5);
        assert_eq!((store.get(A, 3), store.get(B, 1000)), (7, (0, 0)));
        store.redo(&6, &changes);
        store.begin(7);
        store.set(A, 3, 10);
        assert_eq!(store.undo(2), 6);
        store.redo(&6, &changes);
        assert_eq!((store.get(A, 3), store.get(B, 1000)), (9, (1, 2)));
    }

    #[test]
    fn a_far_cell_takes_one_tile() {
        let mut store = Store::<()>::new();
        store.set(A, 1 << 20, 5);
        assert_eq!((store.get(A, 1 << 20), store.get(A, 1 << 19)), (5, 0));
        assert!(store.bytes() < 1 << 17);
    }

    #[test]
    fn columns_that_grow_in_turn_share_no_cell() {
        let mut store = Store::<()>::new();
        let cells =
            || (0..3000).flat_map(|index| (0..COLUMNS as u32).map(move |column| (column, index)));
        let value = |column: u32, index: usize| (index as u64) << 8 | u64::from(column) << 1 | 1;
        for (column, index) in cells() {
            assert_eq!(store.get(CellColumn::<u64>::new(column), index), 0);
            store.set(CellColumn::new(column), index, value(column, index));
        }
        for (column, index) in cells() {
            assert_eq!(store.get(CellColumn::<u64>::new(column), index), value(column, index));
        }
        assert_eq!(store.get(A, 1 << 27), 0);
        assert_eq!(store.select(A, 2944..3008, |cell| cell), (1 << 56) - 1);
    }
}
