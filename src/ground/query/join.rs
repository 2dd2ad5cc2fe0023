//! The matches of a query, found one at a time by nested loops.
//!
//! The caller says which variables it wants. For the others one object is enough, and two things
//! keep the join from trying more. It backtracks by conflict-directed backjumping (Prosser, 1993),
//! in which a match conflicts with just the wanted variables. And where a variable has served its
//! purpose, it passes over bindings that differ only in that.

use super::form::{Query, Test, bound, variables_of};
use super::level::{FACT_WORK, Level};
use super::order::JoinOrder;
use super::table::{Database, Table};
use crate::ground::numbers::{starting_value, written_value};
use crate::limits::{Abandoned, WorkMeter, capacity};
use crate::task::{ObjectId, PredicateId, Term, VariableId};
use std::ops::Range;
use std::sync::Arc;

/// A join's order is looked at again after this many candidates or new rows, and then four times
/// as many, and so on. A small join is not worth ordering twice.
const FIRST_REVIEW: u64 = 256;

/// A set of levels. The last bit stands for all the levels from there on.
type LevelSet = u64;

#[inline]
fn last_bit() -> usize {
    capacity("levels", LevelSet::BITS - 1) as usize
}

fn level_bit(level: usize) -> LevelSet {
    1 << level.min(last_bit())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Found<T> {
    Match(T),
    /// The meter's turn is over. The next call goes on from here.
    Pause,
    End,
}

pub(crate) struct Join {
    query: Arc<Query>,
    wanted: Vec<VariableId>,
    /// An atom that comes first in the order.
    first: Option<usize>,
    /// By atom: the rows that it may match.
    windows: Vec<Range<u32>>,
    /// By atom: the size of its table when the order was chosen. `None` until it has been.
    ordered_for: Option<Vec<u32>>,
    tried: u64,
    next_review: u64,
    /// The checks that mention none of the query's variables.
    first_checks: Vec<Check>,
    loops: Vec<Loop>,
    wanted_levels: LevelSet,
    state: JoinState,
}

#[derive(Clone, Copy)]
enum JoinState {
    Opening(usize),
    Trying(usize),
    Matched,
    Ended,
}

struct Loop {
    level: Level,
    /// What can be checked once the level has bound its variables, and the levels that each rests on.
    checks: Vec<(Check, LevelSet)>,
    /// The levels that decide what the candidates are.
    inputs: LevelSet,
    /// The levels that are to blame for the candidates that have failed since it was opened.
    conflicts: LevelSet,
}

enum Check {
    Atom(usize),
    Test(usize),
    Any(Vec<Join>, bool),
    /// The variables that still matter have not had these objects before.
    Unseen {
        key: Vec<Term>,
        seen: Box<Table>,
        repeats: u32,
    },
}

impl Join {
    /// Each binding of the `wanted` variables that is part of a match comes at least once. It comes
    /// just once if they are all of the query's variables.
    pub fn new(query: Arc<Query>, wanted: Vec<VariableId>) -> Self {
        Self {
            windows: Vec::new(),
            query,
            wanted,
            first: None,
            ordered_for: None,
            tried: 0,
            next_review: FIRST_REVIEW,
            first_checks: Vec::new(),
            loops: Vec::new(),
            wanted_levels: 0,
            state: JoinState::Ended,
        }
    }

    /// The same join, for when one atom is to match only a few new rows.
    pub(super) fn led_by(&self, atom: usize) -> Self {
        Self { first: Some(atom), ..Self::new(self.query.clone(), self.wanted.clone()) }
    }

    pub fn query(&self) -> &Query {
        &self.query
    }

    /// Begins on the rows that the tables have now. `binding` has the variables from outside.
    #[inline]
    pub fn start(
        &mut self,
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        self.start_within(|_, _, table| 0..table.len(), binding, database, meter)
    }

    /// Begins on the rows that `window` gives for each atom. Only the leading atom's may begin
    /// above 0.
    pub(super) fn start_within(
        &mut self,
        window: impl Fn(usize, PredicateId, &Table) -> Range<u32>,
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        self.state = JoinState::Ended;
        self.windows.clear();
        meter.spend(4)?;
        for (number, atom) in self.query.atoms.iter().enumerate() {
            meter.spend(1)?;
            self.windows.push(window(number, atom.predicate, database.table(atom.predicate)));
            if self.windows[number].is_empty() {
                return Ok(());
            }
        }
        if self.needs_order(database) {
            self.choose_order(binding, database, meter)?;
        }
        for check in &mut self.first_checks {
            if !check.passes(&self.query, &self.windows, binding, database, meter)? {
                return Ok(());
            }
        }
        for (check, _) in self.loops.iter_mut().filter_map(|it| it.checks.last_mut()) {
            if let Check::Unseen { seen, repeats, .. } = check {
                seen.clear();
                *repeats = 0;
            }
        }
        self.state = JoinState::Opening(0);
        Ok(())
    }

    /// Whether the query has a match.
    pub fn holds(
        &mut self,
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        self.start(binding, database, meter)?;
        self.next(binding, database, meter)
    }

    /// Puts the next match into `binding`, if there is one, however long that takes.
    #[inline]
    pub fn next(
        &mut self,
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        loop {
            match self.advance(binding, database, meter)? {
                Found::Pause => {}
                found => return Ok(found != Found::End),
            }
        }
    }

    /// Goes on towards the next match. The query's variables in `binding` must be as it left them.
    pub fn advance(
        &mut self,
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<Found<()>, Abandoned> {
        loop {
            self.state = match self.state {
                JoinState::Ended => return Ok(Found::End),
                JoinState::Matched => self.jump_back(self.loops.len(), self.wanted_levels),
                JoinState::Opening(depth) => {
                    let Some(this) = self.loops.get_mut(depth) else {
                        self.state = JoinState::Matched;
                        return Ok(Found::Match(()));
                    };
                    this.conflicts = this.inputs;
                    this.level.open(&self.query, &self.windows, binding, database, meter)?;
                    JoinState::Trying(depth)
                }
                JoinState::Trying(depth) => {
                    self.tried += 1;
                    meter.spend(5)?;
                    let this = &mut self.loops[depth];
                    match this.level.bind_next(binding, database) {
                        None => self.jump_back(depth, self.loops[depth].conflicts),
                        Some(true)
                            if this.passes(
                                &self.query,
                                &self.windows,
                                binding,
                                database,
                                meter,
                            )? =>
                        {
                            JoinState::Opening(depth + 1)
                        }
                        Some(_) if meter.is_turn_over() => return Ok(Found::Pause),
                        Some(_) => continue,
                    }
                }
            };
            if matches!(self.state, JoinState::Trying(_)) && meter.is_turn_over() {
                return Ok(Found::Pause);
            }
        }
    }

    /// Goes back from a level to the latest that is to blame, and hands it the rest of the blame.
    #[inline]
    fn jump_back(&mut self, from: usize, conflicts: LevelSet) -> JoinState {
        let to = match from > last_bit() && conflicts >> last_bit() == 1 {
            true => Some(from - 1),
            false => (conflicts & (level_bit(from) - 1)).checked_ilog2().map(|it| it as usize),
        };
        let Some(to) = to else { return JoinState::Ended };
        self.loops[to].conflicts |= conflicts;
        JoinState::Trying(to)
    }

    fn needs_order(&mut self, database: &Database) -> bool {
        let Some(ordered_for) = &self.ordered_for else { return true };
        if self.loops.is_empty() || self.query.atoms.len() < 2 {
            return false;
        }
        let now = self.query.atoms.iter().map(|atom| database.table(atom.predicate).len());
        let mut sizes = now.zip(ordered_for.iter().copied());
        let growth: u64 = sizes.clone().map(|(now, then)| u64::from(now.abs_diff(then))).sum();
        if self.tried + growth < self.next_review {
            return false;
        }
        self.next_review = 4 * (self.tried + growth);
        sizes.any(|(now, then)| now / 2 >= then || then / 2 >= now)
    }

    fn choose_order(
        &mut self,
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let query = &*self.query;
        self.ordered_for = None;
        meter.spend(100 + 20 * (query.atoms.len() + query.tests.len()))?;
        let order = JoinOrder::new(query, self.first, binding, database, meter)?;
        let JoinOrder { levels, level_of, inputs, is_source, .. } = order;
        let level_of: Vec<_> = level_of.into_iter().flatten().collect();
        // By variable: the last level that looks at it.
        let mut last_use = level_of.clone();
        // The last level that binds one of some variables, and all that do. They are used from
        // level `at` on.
        let mut uses = |variables: &[VariableId], at: usize| {
            let places = variables.iter().filter_map(|&variable| query.place_of(variable));
            let last = places.clone().map(|place| level_of[place]).max();
            places
                .clone()
                .for_each(|it| last_use[it] = last_use[it].max(at).max(last.unwrap_or(0)));
            (last, places.fold(0, |set, place| set | level_bit(level_of[place])))
        };
        self.loops.clear();
        for (at, (level, inputs)) in levels.into_iter().zip(inputs).enumerate() {
            let inputs = uses(&inputs, at).1;
            self.loops.push(Loop { level, checks: Vec::new(), inputs, conflicts: 0 });
        }
        self.wanted_levels = uses(&self.wanted, usize::MAX).1;
        self.first_checks.clear();
        let mut variables = Vec::new();
        let is_cheap = |&test: &usize| matches!(query.tests[test], Test::Equal(..));
        let tests = 0..query.tests.len();
        let atoms = (0..query.atoms.len()).filter(|&atom| !is_source[atom]).map(Check::Atom);
        let cheap_first = tests.clone().filter(is_cheap).map(Check::Test).chain(atoms);
        for mut check in cheap_first.chain(tests.filter(|it| !is_cheap(it)).map(Check::Test)) {
            variables.clear();
            if let Check::Atom(atom) = check {
                variables.extend(variables_of(&query.atoms[atom].args));
            } else if let Check::Test(test) = check {
                query.tests[test].for_each_variable(&mut |variable| variables.push(variable));
                if let Test::Any(queries, some) = &query.tests[test] {
                    let joins = queries.iter().map(|query| Self::new(query.clone(), Vec::new()));
                    check = Check::Any(joins.collect(), *some);
                }
            }
            match uses(&variables, 0) {
                (Some(level), levels) => self.loops[level].checks.push((check, levels)),
                (None, _) => meter.push(&mut self.first_checks, check)?,
            }
        }
        self.add_projections(&level_of, &last_use);
        let sizes = self.query.atoms.iter().map(|atom| database.table(atom.predicate).len());
        self.ordered_for = Some(sizes.collect());
        Ok(())
    }

    /// Checks for repeats at each level but the last after which some variable no longer matters.
    fn add_projections(&mut self, level_of: &[usize], last_use: &[usize]) {
        for level in 0..self.loops.len().saturating_sub(1) {
            let places = (0..level_of.len()).filter(|&place| level_of[place] <= level);
            let live = places.clone().filter(|&place| last_use[place] > level);
            let levels = live.clone().fold(0, |set, place| set | level_bit(level_of[place]));
            // Backjumping is enough for a level none of whose variables is looked at again.
            let repeats = |place: usize| level_of[place] < level || levels & level_bit(level) != 0;
            if places.filter(|&place| last_use[place] == level).any(repeats) {
                let key = live.map(|place| Term::Variable(self.query.variables[place].0)).collect();
                let check = Check::Unseen { key, seen: Box::default(), repeats: 0 };
                self.loops[level].checks.push((check, levels));
            }
        }
    }
}

impl Loop {
    #[inline]
    fn passes(
        &mut self,
        query: &Query,
        windows: &[Range<u32>],
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        for (check, levels) in &mut self.checks {
            if !check.passes(query, windows, binding, database, meter)? {
                self.conflicts |= *levels;
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Check {
    #[inline]
    fn passes(
        &mut self,
        query: &Query,
        windows: &[Range<u32>],
        binding: &mut [ObjectId],
        database: &mut Database,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        match self {
            Self::Atom(number) => {
                let atom = &query.atoms[*number];
                let table = database.table(atom.predicate);
                meter.spend(table.lookup_work())?;
                let row = table.find(bound(&atom.args, binding));
                Ok(row.is_some_and(|row| row < windows[*number].end))
            }
            Self::Test(test) => passes_simple_test(&query.tests[*test], binding, database, meter),
            Self::Any(joins, some) => {
                for join in joins {
                    if join.holds(binding, database, meter)? {
                        return Ok(*some);
                    }
                }
                Ok(!*some)
            }
            // Where repeats turn out to be rare, looking for them costs more than it saves.
            Self::Unseen { seen, repeats, .. } if seen.len() / 8 > 128 + *repeats => Ok(true),
            Self::Unseen { key, seen, repeats } => {
                let (_, is_new) = seen.insert(bound(key, binding), meter)?;
                *repeats = (*repeats + u32::from(!is_new)).min(1 << 30);
                Ok(is_new)
            }
        }
    }
}

#[inline]
fn passes_simple_test(
    test: &Test,
    binding: &[ObjectId],
    database: &Database,
    meter: &mut WorkMeter,
) -> Result<bool, Abandoned> {
    match test {
        Test::Absent(atom) => {
            let table = database.table(atom.predicate);
            meter.spend(table.lookup_work())?;
            Ok(table.find(bound(&atom.args, binding)).is_none())
        }
        Test::Equal(terms, positive) => {
            let mut objects = bound(terms, binding);
            meter.spend(1).map(|()| (objects.next() == objects.next()) == *positive)
        }
        Test::Fact(fact, terms, positive) => {
            meter.spend(FACT_WORK)?;
            let task = database.task;
            let names: Vec<_> = bound(terms, binding).map(|it| task.objects.name(it)).collect();
            Ok(task.facts[fact.index()].procedure.holds(&names) == *positive)
        }
        // A query that is still to be relaxed is asked only of the starting state.
        Test::Compare(comparison, positive) => {
            meter.spend(FACT_WORK)?;
            let value =
                |side| written_value(side, binding, &|it| starting_value(database.task, it));
            let (left, right) = (value(&comparison.left), value(&comparison.right));
            Ok(!(left + right).is_nan() && comparison.comparator.holds(left, right) == *positive)
        }
        Test::Any(..) => unreachable!("it has joins of its own"),
    }
}
