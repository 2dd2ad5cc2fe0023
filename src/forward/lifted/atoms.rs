//! Numbers for atoms, given as they are met, and one state at a time as tables that joins can read.

use crate::forward::space::State;
use crate::ground::query::{Database, Derivation, QueryTask, Table};
use crate::limits::{Abandoned, WorkMeter, at_once};
use crate::task::{ObjectId, ones};

/// Numbers for rows of several kinds: atoms by their predicate, or actions by their operator.
#[derive(Default)]
pub(super) struct RowNumbers {
    /// By kind: the rows, and the number of each.
    kinds: Vec<(Table, Vec<u32>)>,
    /// By number: the kind and the row.
    places: Vec<(u32, u32)>,
}

impl RowNumbers {
    pub fn new(kinds: usize) -> Self {
        Self { kinds: (0..kinds).map(|_| Default::default()).collect(), places: Vec::new() }
    }

    #[inline]
    pub fn find(
        &self,
        kind: usize,
        objects: impl Iterator<Item = ObjectId> + Clone,
    ) -> Option<u32> {
        let (table, numbers) = &self.kinds[kind];
        table.find(objects).map(|row| numbers[row as usize])
    }

    #[inline]
    pub fn number(
        &mut self,
        kind: usize,
        objects: impl ExactSizeIterator<Item = ObjectId> + Clone,
        meter: &mut WorkMeter,
    ) -> Result<u32, Abandoned> {
        let (table, numbers) = &mut self.kinds[kind];
        // The search may go on after running out of memory, so nothing is left half done.
        meter.reserve(numbers, 1)?;
        meter.reserve(&mut self.places, 1)?;
        let (row, is_new) = table.insert(objects, meter)?;
        if is_new {
            numbers.push(self.places.len() as u32);
            self.places.push((kind as u32, row));
        }
        Ok(numbers[row as usize])
    }

    #[inline]
    pub fn spell(&self, number: usize) -> (usize, &[ObjectId]) {
        let (kind, row) = self.places[number];
        (kind as usize, self.kinds[kind as usize].0.row(row))
    }
}

/// A state has the atoms that actions change. The tables also have static and derived ones.
pub(in crate::forward) struct StateTables<'a> {
    pub database: Database<'a>,
    pub(super) atoms: RowNumbers,
    /// The state that the tables have.
    loaded: State,
    derivation: Derivation,
    has_derived: bool,
}

impl<'a> StateTables<'a> {
    /// The tables of the starting state, and that state.
    pub fn new(task: &QueryTask<'a>, meter: &mut WorkMeter) -> Result<(Self, State), Abandoned> {
        let database = at_once(task.start(meter))?;
        let (mut atoms, mut start) = (RowNumbers::new(task.is_fluent.len()), State::new());
        for atom in task.task.start.iter().filter(|it| task.is_fluent[it.predicate.index()]) {
            atoms.number(atom.predicate.index(), atom.args.iter().copied(), meter)?;
        }
        start.grow(atoms.places.len());
        start.insert_range(..);
        let axioms = task.axioms.iter().filter(|it| task.is_fluent[it.head.predicate.index()]);
        let derivation = Derivation::new(axioms, task.variable_count);
        Ok((Self { database, atoms, loaded: start.clone(), derivation, has_derived: true }, start))
    }

    /// Changes the tables by as much as the state differs from the last.
    pub fn load(&mut self, state: &State, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        self.loaded.grow(state.len());
        meter.spend(4 + self.loaded.as_slice().len() / 2)?;
        for index in 0..self.loaded.as_slice().len() {
            let word = self.loaded.as_slice()[index] ^ state.as_slice().get(index).unwrap_or(&0);
            for atom in ones(word as u64).map(|bit| index * usize::BITS as usize + bit) {
                meter.spend(12)?;
                let (predicate, args) = self.atoms.spell(atom);
                let table = &mut self.database.tables[predicate];
                if state.contains(atom) {
                    table.insert(args.iter().copied(), meter)?;
                } else {
                    table.remove(args);
                }
                self.loaded.toggle(atom);
                self.has_derived = false;
            }
        }
        if !self.has_derived {
            at_once(self.derivation.run(&mut self.database, meter))?;
            self.has_derived = true;
        }
        Ok(())
    }
}
