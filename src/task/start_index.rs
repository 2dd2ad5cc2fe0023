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
    /// The rows in the order of their arguments.
    sorted_rows: Vec<u32>,
    by_position: Vec<RowsByObject>,
}

/// The rows that have the `i`th object at one position are `rows[ends[i]..ends[i + 1]]`.
#[derive(Clone, Debug)]
struct RowsByObject {
    /// The `i`th object is `first + i`, unless the objects are listed.
    first: u32,
    /// The objects in order, if they lie so far apart that most of `ends` would be for the gaps.
    /// `first` then puts every object out of range, which keeps the test off the usual path.
    listed: Vec<u32>,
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
            let mut sorted_rows = relation.all_rows.clone();
            sorted_rows.sort_unstable_by_key(|&row| relation.row(row));
            relation.sorted_rows = sorted_rows;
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
        relation.sorted_rows.binary_search_by_key(&args, |&row| relation.row(row)).is_ok()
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
    #[inline(always)]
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
        let (mut first, last) = (object(rows[0]), object(rows[rows.len() - 1]));
        let start = |wanted| rows.partition_point(|&row| object(row) < wanted) as u32;
        let mut listed = Vec::new();
        let ends: Vec<_> = if (last - first) as usize <= 64 + 8 * rows.len() {
            (first..=last + 1).map(start).collect()
        } else {
            first = 1 << 31;
            listed.extend(rows.iter().map(|&row| object(row)));
            listed.dedup();
            listed.iter().copied().chain([last + 1]).map(start).collect()
        };
        let mask = |ends: &[u32]| bits(&rows[ends[0] as usize..ends[1] as usize]);
        let masks = self.all_as_bits.map(|_| ends.windows(2).map(mask).collect());
        RowsByObject { first, listed, ends, rows, masks: masks.unwrap_or_default() }
    }
}

fn bits(rows: &[u32]) -> u64 {
    rows.iter().fold(0, |bits, row| bits | 1 << row)
}

impl RowsByObject {
    #[inline]
    fn mask(&self, object: ObjectId) -> u64 {
        match self.masks.get(object.0.wrapping_sub(self.first) as usize) {
            Some(&mask) => mask,
            None if self.listed.is_empty() => 0,
            None => self.listed_mask(object),
        }
    }

    /// Out of line, so that the usual path stays small enough to be inlined into unification.
    #[inline(never)]
    fn listed_mask(&self, object: ObjectId) -> u64 {
        self.listed.binary_search(&object.0).map_or(0, |at| self.masks[at])
    }

    #[inline]
    fn rows(&self, object: ObjectId) -> &[u32] {
        let at = object.0.wrapping_sub(self.first) as usize;
        let between = |ends: &[u32]| &self.rows[ends[0] as usize..ends[1] as usize];
        match self.ends.get(at..at.wrapping_add(2)) {
            Some(ends) => between(ends),
            None => {
                self.listed.binary_search(&object.0).map_or(&[], |at| between(&self.ends[at..]))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::task::GroundAtom;

    #[test]
    fn rows_are_found_whether_objects_lie_close_or_far_apart() {
        for spacing in [1, 100_000] {
            let mut task = Task::default();
            let predicate = task.predicates.intern("p");
            let pair = |pair: [u32; 2]| pair.map(|n| ObjectId(n * spacing));
            let atom = |args| GroundAtom { predicate, args: pair(args).to_vec() };
            task.start = [[5, 1], [2, 7], [5, 3]].map(atom).to_vec();
            let index = StartIndex::new(&task);
            let relation = index.relation(predicate);
            assert!(relation.by_position.iter().all(|rows| rows.ends.len() < 10));
            for (first, rows) in [(5, &[0, 2][..]), (2, &[1]), (0, &[]), (3, &[]), (9, &[])] {
                let known = || [Some(ObjectId(first * spacing)), None].into_iter();
                assert_eq!(relation.candidates(known()), rows);
                assert_eq!(relation.agreeing(known()), Some(bits(rows)));
            }
            assert!(index.contains(predicate, &pair([5, 3])));
            assert!(!index.contains(predicate, &pair([5, 7])));
        }
    }
}
