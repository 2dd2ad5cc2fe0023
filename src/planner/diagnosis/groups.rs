//! Groups of atoms of which actions seem to keep one true, such as the places of one parcel.
//!
//! They are found as in Helmert's invariant synthesis (2009), but leniently, and so prove nothing.
//! They show what a model was meant to keep in balance, and so where it may have a slip.

use super::allowance::{Allowance, Bounded};
use super::trades::Trade;
use crate::task::{Atom, GroundAtom, ObjectId, OperatorId, PredicateId, Task, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

const MOST_MEMBERS: usize = 6;
const MOST_CANDIDATES: usize = 1500;

/// The atoms of a predicate. Those that agree in the `key` columns are of one thing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct KeyedPredicate {
    predicate: PredicateId,
    key: Vec<usize>,
}

/// An action that needs one atom of a group and adds another, and deletes neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leftover<'a> {
    pub operator: OperatorId,
    pub kept: &'a Atom,
    pub added: &'a Atom,
}

/// Each action that adds an atom of the group deletes another of the same thing, but for one that
/// may have a `leftover`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Balance<'a> {
    members: Vec<KeyedPredicate>,
    pub leftover: Option<Leftover<'a>>,
}

impl<'a> Balance<'a> {
    /// The thing that an atom is of, if the atom is in the group.
    pub fn key<T: Copy>(&self, predicate: PredicateId, args: &[T]) -> Option<Vec<T>> {
        let member = self.members.iter().find(|member| member.predicate == predicate)?;
        Some(member.key.iter().map(|&column| args[column]).collect())
    }

    pub fn key_of(&self, atom: &Atom) -> Option<Vec<Term>> {
        self.key(atom.predicate, &atom.args)
    }

    /// How many atoms of one thing an action adds, less those that it deletes.
    pub fn surplus(&self, trade: &Trade, key: &[Term]) -> isize {
        let own =
            trade.changed.iter().filter(|(atom, _)| self.key_of(atom).is_some_and(|it| it == key));
        own.map(|&(_, added)| if added { 1 } else { -1 }).sum()
    }

    /// By thing: how many of its atoms the start has.
    pub fn census(&self, start: &[GroundAtom]) -> FxHashMap<Vec<ObjectId>, isize> {
        let mut counts = FxHashMap::default();
        for key in start.iter().filter_map(|atom| self.key(atom.predicate, &atom.args)) {
            *counts.entry(key).or_default() += 1;
        }
        counts
    }

    /// An added atom that no delete makes up for.
    fn excess(&self, trades: &[Trade<'a>]) -> Option<(usize, &'a Atom, Vec<Term>)> {
        trades.iter().enumerate().find_map(|(operator, trade)| {
            trade.changes(true).find_map(|added| {
                let key = self.key_of(added)?;
                let is_excused = self
                    .leftover
                    .is_some_and(|it| (it.operator.index(), it.added) == (operator, added));
                let is_paid = trade.changes(false).any(|it| self.key_of(it).as_ref() == Some(&key));
                (!is_excused && !is_paid && !trade.needs(added)).then_some((operator, added, key))
            })
        })
    }

    /// The group with an atom in it as one of the thing `key`, if that can be.
    fn with(&self, atom: &Atom, key: &[Term]) -> Option<Self> {
        if let Some(own) = self.key_of(atom) {
            return (own == key).then(|| self.clone());
        }
        let column = |term| atom.args.iter().position(|arg| arg == term);
        let key = key.iter().map(column).collect::<Option<Vec<_>>>()?;
        (atom.args.len() <= key.len() + 1 && self.members.len() < MOST_MEMBERS).then(|| {
            let mut larger = self.clone();
            larger.members.push(KeyedPredicate { predicate: atom.predicate, key });
            larger.members.sort();
            larger
        })
    }
}

/// The groups that the actions keep in balance, and if asked those with a leftover too.
pub fn balances<'a>(
    trades: &[Trade<'a>],
    with_leftovers: bool,
    work: &Allowance,
) -> Bounded<Vec<Balance<'a>>> {
    let (mut queue, mut seen, mut found) = (VecDeque::new(), FxHashSet::default(), Vec::new());
    let mut offer = |queue: &mut VecDeque<_>, group: Balance<'a>| {
        if seen.len() < MOST_CANDIDATES && seen.insert(group.clone()) {
            queue.push_back(group);
        }
    };
    for &(atom, _) in trades.iter().flat_map(|trade| &trade.changed) {
        work.spend(50 * (1 + atom.args.len()))?;
        for counted in 0..=atom.args.len() {
            let key = (0..atom.args.len()).filter(|&column| column != counted).collect();
            let members = vec![KeyedPredicate { predicate: atom.predicate, key }];
            offer(&mut queue, Balance { members, leftover: None });
        }
    }
    let size: usize = trades.iter().map(Trade::size).sum();
    while let Some(group) = queue.pop_front() {
        work.spend(200 + 4 * size)?;
        let Some((operator, added, key)) = group.excess(trades) else {
            found.push(group);
            continue;
        };
        let trade = &trades[operator];
        for larger in trade.changes(false).filter_map(|deleted| group.with(deleted, &key)) {
            offer(&mut queue, larger);
        }
        let needed =
            trade.tested.iter().filter(|it| it.1 && with_leftovers && group.leftover.is_none());
        for &(kept, _) in needed.filter(|it| !trade.changed.contains(&(it.0, false))) {
            let leftover = Some(Leftover { operator: operator.into(), kept, added });
            if let Some(larger) = group.with(kept, &key) {
                offer(&mut queue, Balance { leftover, ..larger });
            }
        }
    }
    Ok(found)
}

/// How many effects are one side of an even trade within some group. A repair that raises this has
/// probably restored what was meant.
pub fn evenness(task: &Task, work: &Allowance) -> Bounded<usize> {
    let trades = Vec::from_iter(task.operators.iter().map(Trade::of));
    let (groups, mut even) = (balances(&trades, false, work)?, 0);
    for trade in &trades {
        work.spend(trade.changed.len() * (10 + trade.changed.len()) * groups.len())?;
        for (atom, _) in &trade.changed {
            let is_even = |group: &Balance| {
                group.key_of(atom).is_some_and(|it| group.surplus(trade, &it) == 0)
            };
            even += usize::from(groups.iter().any(is_even));
        }
    }
    Ok(even)
}
