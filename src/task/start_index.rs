//! The starting atoms, indexed by predicate and argument.

use super::{ObjectId, PredicateId, Task};

#[derive(Clone, Debug)]
pub(crate) struct StartIndex {
    relations: Vec<Relation>,
}

/// The starting atoms of one predicate, as rows numbered in written order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Relation {
    arity: usize,
    /// Row after row.
    args: Vec<ObjectId>,
    all_rows: Vec<u32>,
    all_as_bits: Option<u64>,
    by_position: Vec<RowsByObject>,
}

/// The rows that have object `first + i` at one position are `rows[ends[i]..ends[i + 1]]`.
#[derive(Clone, Debug)]
struct RowsByObject {
    first: u32,
    ends: Vec<u32>,
    rows: Vec<u32>,
    /// The same rows as bits, if there are few.
    masks: Vec<u64>,
}

impl StartIndex {
    pub fn new(task: &Task) -> Self {
        let mut relations = vec![Relation::default(); task.predicates.len()];
        for atom in &task.start {
            let relation = &mut relations[atom.predicate.index()];
            relation.arity = atom.args.len();
            relation.args.extend(&atom.args);
            relation.all_rows.push(relation.all_rows.len() as u32);
        }
        for relation in &mut relations {
            relation.all_as_bits =
                (relation.all_rows.len() <= 64).then(|| bits(&relation.all_rows));
            relation.by_position = (0..relation.arity).map(|at| relation.index(at)).collect();
        }
        Self { relations }
    }

    #[inline]
    pub fn relation(&self, predicate: PredicateId) -> &Relation {
        &self.relations[predicate.index()]
    }

    pub fn contains(&self, predicate: PredicateId, args: &[ObjectId]) -> bool {
        let relation = self.relation(predicate);
        let rows = relation.candidates(args.iter().copied().map(Some));
        rows.iter().any(|&row| relation.row(row) == args)
    }
}

impl Relation {
    #[inline]
    pub fn row(&self, row: u32) -> &[ObjectId] {
        &self.args[row as usize * self.arity..][..self.arity]
    }

    /// A short list, in written order, that holds every row which agrees with the known arguments.
    #[inline]
    pub fn candidates(&self, known: impl Iterator<Item = Option<ObjectId>>) -> &[u32] {
        let mut shortest = &self.all_rows[..];
        for (index, object) in self.by_position.iter().zip(known) {
            if let Some(rows) = object.map(|object| index.rows(object))
                && rows.len() < shortest.len()
            {
                shortest = rows;
            }
        }
        shortest
    }

    /// Exactly the rows that agree with the known arguments, as bits, if there are at most 64 in all.
    #[inline]
    pub fn agreeing(&self, known: impl Iterator<Item = Option<ObjectId>>) -> Option<u64> {
        let all = self.all_as_bits?;
        let masks = self.by_position.iter().zip(known);
        Some(
            masks.fold(all, |rows, (index, object)| rows & object.map_or(all, |it| index.mask(it))),
        )
    }

    fn index(&self, position: usize) -> RowsByObject {
        let object = |row: u32| self.row(row)[position].0;
        let mut rows = self.all_rows.clone();
        rows.sort_by_key(|&row| object(row));
        let (first, last) = (object(rows[0]), object(rows[rows.len() - 1]));
        let end = |next| rows.partition_point(|&row| object(row) < next) as u32;
        let ends: Vec<_> = (first..=last + 1).map(end).collect();
        let mask = |ends: &[u32]| bits(&rows[ends[0] as usize..ends[1] as usize]);
        let masks = self.all_as_bits.map(|_| ends.windows(2).map(mask).collect());
        RowsByObject { first, ends, rows, masks: masks.unwrap_or_default() }
    }
}

fn bits(rows: &[u32]) -> u64 {
    rows.iter().fold(0, |bits, row| bits | 1 << row)
}

impl RowsByObject {
    #[inline]
    fn mask(&self, object: ObjectId) -> u64 {
        self.masks.get(object.0.wrapping_sub(self.first) as usize).copied().unwrap_or(0)
    }

    #[inline]
    fn rows(&self, object: ObjectId) -> &[u32] {
        let at = object.0.wrapping_sub(self.first) as usize;
        match self.ends.get(at..at + 2) {
            Some(&[start, end]) => &self.rows[start as usize..end as usize],
            _ => &[],
        }
    }
}
