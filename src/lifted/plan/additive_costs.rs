//! The additive heuristic for each atom that can be reached when nothing is ever deleted (Bonet and
//! Geffner, 2001), with the *work* that Younes and Simmons (2003) add to break its ties.

use super::tables::Tables;
use crate::limits::{Budget, Poller, Stop};
use crate::task::schema::Literal;
use crate::task::{ObjectId, PredicateId, Task};
use rustc_hash::FxHashMap;
use std::ops::Add;

/// What it takes to make a condition true. Less cost is better, and then less work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct AdditiveCost {
    /// Steps.
    pub cost: u32,
    /// Conditions to establish, static ones aside.
    pub work: u32,
}

impl AdditiveCost {
    /// Of a condition that a link to a step which is already there can establish.
    pub(super) const ONE_LINK: Self = Self { cost: 0, work: 1 };
    pub(super) const ONE_STEP: Self = Self { cost: 1, work: 1 };
}

impl Add for AdditiveCost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (cost, work) =
            (self.cost.saturating_add(other.cost), self.work.saturating_add(other.work));
        Self { cost, work }
    }
}

pub(super) type Arguments = Box<[ObjectId]>;

/// The literals of one predicate and one sign that have a cost.
#[derive(Default)]
pub(super) struct CostedLiterals {
    rows: Vec<(Arguments, AdditiveCost)>,
    by_arguments: FxHashMap<Arguments, u32>,
    by_object: FxHashMap<(usize, ObjectId), Vec<u32>>,
    all_rows: Vec<u32>,
    /// The latest turn in which one of them got cheaper.
    pub improved_in: u64,
}

impl CostedLiterals {
    pub fn get(&self, arguments: &[ObjectId]) -> Option<AdditiveCost> {
        self.by_arguments.get(arguments).map(|&row| self.rows[row as usize].1)
    }

    /// A short list with every literal that has the known arguments. Once all costs are found, the
    /// cheapest come first.
    pub fn candidates<I: Iterator<Item = Option<ObjectId>>>(
        &self,
        known: I,
    ) -> impl ExactSizeIterator<Item = (&[ObjectId], AdditiveCost)> + use<'_, I> {
        let rows = |(position, object): (usize, Option<ObjectId>)| {
            Some(self.by_object.get(&(position, object?)).map_or(&[][..], Vec::as_slice))
        };
        let shortest = known.enumerate().filter_map(rows).min_by_key(|rows| rows.len());
        let rows = shortest.unwrap_or(&self.all_rows).iter().map(|&row| &self.rows[row as usize]);
        rows.map(|(arguments, cost)| (&arguments[..], *cost))
    }

    /// Says whether the literal is new or has got cheaper.
    pub fn offer(
        &mut self,
        args: Arguments,
        cost: AdditiveCost,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if let Some(&row) = self.by_arguments.get(&args) {
            let old = &mut self.rows[row as usize].1;
            return Ok(cost < std::mem::replace(old, cost.min(*old)));
        }
        let row = u32::try_from(self.rows.len()).map_err(|_| Stop::Memory)?;
        budget.reserve(&mut self.rows, 1)?;
        budget.reserve(&mut self.all_rows, 1)?;
        budget.room_for_entry(&self.by_arguments)?;
        for (position, &object) in args.iter().enumerate() {
            budget.room_for_entry(&self.by_object)?;
            let rows = self.by_object.entry((position, object)).or_default();
            budget.reserve(rows, 1)?;
            rows.push(row);
        }
        self.all_rows.push(row);
        self.by_arguments.insert(args.clone(), row);
        self.rows.push((args, cost));
        Ok(true)
    }

    fn put_cheapest_first(&mut self, poller: &mut Poller) -> Result<(), Stop> {
        for rows in self.by_object.values_mut().chain([&mut self.all_rows]) {
            poller.tick()?;
            rows.sort_unstable_by_key(|&row| self.rows[row as usize].1);
        }
        Ok(())
    }
}

/// Of the negative literals, only those of starting atoms are listed: all others are given.
pub(super) struct AdditiveCosts {
    /// By predicate, the negative and then the positive ones.
    literals: Vec<[CostedLiterals; 2]>,
    is_static: Vec<bool>,
}

impl AdditiveCosts {
    /// Those of the start.
    pub fn at_start(task: &Task, tables: &Tables, poller: &mut Poller) -> Result<Self, Stop> {
        let mut costs = Self { literals: Vec::new(), is_static: vec![true; tables.predicates] };
        poller.budget().reserve(&mut costs.literals, tables.predicates)?;
        costs.literals.resize_with(tables.predicates, Default::default);
        for effect in &tables.schemas.effects {
            costs.is_static[effect.literal.predicate.index()] = false;
        }
        for atom in &task.start {
            poller.tick()?;
            let given = costs.given(atom.predicate);
            let atoms = &mut costs.literals[atom.predicate.index()][1];
            atoms.offer(atom.args[..].into(), given, poller.budget())?;
        }
        Ok(costs)
    }

    pub fn put_cheapest_first(&mut self, poller: &mut Poller) -> Result<(), Stop> {
        self.literals.iter_mut().flatten().try_for_each(|it| it.put_cheapest_first(poller))
    }

    pub fn like_mut(&mut self, literal: &Literal) -> &mut CostedLiterals {
        &mut self.literals[literal.predicate.index()][usize::from(literal.positive)]
    }

    /// Those with the predicate and the sign of a literal.
    pub fn like(&self, literal: &Literal) -> &CostedLiterals {
        &self.literals[literal.predicate.index()][usize::from(literal.positive)]
    }

    /// What a literal costs that holds at the start.
    pub fn given(&self, predicate: PredicateId) -> AdditiveCost {
        if self.is_static[predicate.index()] {
            AdditiveCost::default()
        } else {
            AdditiveCost::ONE_LINK
        }
    }

    /// `None` if it can never be true.
    pub fn of(
        &self,
        literal: &Literal,
        args: &[ObjectId],
        tables: &Tables,
    ) -> Option<AdditiveCost> {
        match literal.positive || tables.start.contains(literal.predicate, args) {
            true => self.like(literal).get(args),
            false => Some(self.given(literal.predicate)),
        }
    }
}
