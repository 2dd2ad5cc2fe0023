//! A condition under a binding as a ground formula, with its quantifiers expanded.
//!
//! A quantifier is expanded by a join on the atoms that were reached, which also answers all that is
//! static. A template has the rest: the parts whose truth can change.

use super::formula::{Built, Formulas, Part, TRUE};
use super::numbers::NumberDrafts;
use crate::ground::atoms::{AtomId, AtomNumbering};
use crate::ground::query::{Database, Join, Query, Test, bound};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::{Atom, Comparison, ObjectId, VariableId};
use std::sync::Arc;

/// What templates are filled in from, and where their formulas go.
pub(super) struct Workspace<'a> {
    pub database: Database<'a>,
    pub numbering: AtomNumbering,
    pub formulas: Formulas,
    pub numbers: NumberDrafts<'a>,
    pub binding: Vec<ObjectId>,
}

impl Workspace<'_> {
    /// The number of an atom under the binding, or else its constant truth.
    #[inline]
    pub fn find(&self, atom: &Atom) -> Result<AtomId, bool> {
        let row = self.database.table(atom.predicate).find(bound(&atom.args, &self.binding));
        self.numbering.of(atom.predicate, row)
    }

    #[inline]
    pub fn lookup_work(&self, atom: &Atom) -> usize {
        2 + self.database.table(atom.predicate).lookup_work()
    }
}

pub(super) struct Template {
    literals: Vec<(Atom, bool)>,
    comparisons: Vec<(Arc<Comparison>, bool)>,
    /// Disjunctions, each with whether it is to be true.
    nested: Vec<(Vec<Expansion>, bool)>,
}

/// A query's matches that may hold in some state, and the condition for each to hold.
pub(super) struct Expansion {
    join: Join,
    pub template: Template,
}

impl Template {
    pub fn new(query: &Query, is_fluent: &[bool]) -> Self {
        let atoms = query.atoms.iter().filter(|atom| is_fluent[atom.predicate.index()]);
        let mut literals: Vec<_> = atoms.map(|atom| (atom.clone(), true)).collect();
        let (mut comparisons, mut nested) = (Vec::new(), Vec::new());
        for test in query.tests.iter().filter(|test| !test.is_static(is_fluent)) {
            match test {
                Test::Absent(atom) => literals.push((atom.clone(), false)),
                Test::Compare(it, positive) => comparisons.push((it.clone(), *positive)),
                Test::Any(queries, some) => {
                    let expansions = queries.iter().map(|query| Expansion::of(query, is_fluent));
                    nested.push((expansions.collect(), *some));
                }
                Test::Equal(..) | Test::Fact(..) => unreachable!("they are static"),
            }
        }
        Self { literals, comparisons, nested }
    }

    /// Pushes the condition's parts. Returns `false`, having pushed any, if it can never hold.
    #[inline]
    pub fn push_parts(
        &mut self,
        space: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        meter.reserve(&mut space.formulas.parts, self.literals.len())?;
        for (atom, positive) in &self.literals {
            meter.spend(space.lookup_work(atom))?;
            match space.find(atom) {
                Ok(atom) => space.formulas.parts.push(Part::literal(atom, *positive)),
                Err(truth) if truth == *positive => {}
                Err(_) => return Ok(false),
            }
        }
        for (comparison, positive) in &self.comparisons {
            let Workspace { numbers, binding, numbering, formulas, .. } = space;
            match numbers.comparison(comparison, binding, numbering, meter)? {
                Ok(atom) => meter.push(&mut formulas.parts, Part::literal(atom, *positive))?,
                Err(truth) if truth == *positive => {}
                Err(_) => return Ok(false),
            }
        }
        for (expansions, some) in &mut self.nested {
            let push = if *some { push_some } else { push_none };
            if !push(expansions, space, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn build(&mut self, space: &mut Workspace, meter: &mut WorkMeter) -> Built {
        let from = space.formulas.parts.len();
        if self.push_parts(space, meter)? {
            return space.formulas.close_conjunction(from, meter);
        }
        space.formulas.parts.truncate(from);
        Ok(None)
    }
}

impl Expansion {
    pub fn of(query: &Query, is_fluent: &[bool]) -> Self {
        Self::new(query, query.clone(), Vec::new(), is_fluent)
    }

    /// Runs through the matches of `trigger`, which has the variables of `condition`, once at least
    /// for each binding of those that are `wanted`.
    pub fn new(
        condition: &Query,
        trigger: Query,
        mut wanted: Vec<VariableId>,
        is_fluent: &[bool],
    ) -> Self {
        if !condition.variables.is_empty() {
            wanted.extend(condition.fluent_variables(is_fluent));
        }
        let join = Join::new(Arc::new(trigger.relaxed(is_fluent)), wanted);
        Self { join, template: Template::new(condition, is_fluent) }
    }

    #[inline]
    pub fn start(&mut self, space: &mut Workspace, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        self.join.start(&mut space.binding, &mut space.database, meter)
    }

    /// Binds the next match, if there is one.
    #[inline]
    pub fn next(
        &mut self,
        space: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        self.join.next(&mut space.binding, &mut space.database, meter)
    }

    /// Pushes a disjunct for each match. Returns `true` early if one of them always holds.
    pub fn push_disjuncts(
        &mut self,
        space: &mut Workspace,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        self.start(space, meter)?;
        while self.next(space, meter)? {
            let disjunct = self.template.build(space, meter)?;
            space.formulas.push_disjunct(disjunct, meter)?;
            if disjunct == Some(TRUE) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Pushes the parts of "some match holds", or returns `false`.
fn push_some(
    expansions: &mut [Expansion],
    space: &mut Workspace,
    meter: &mut WorkMeter,
) -> Result<bool, Abandoned> {
    let from = space.formulas.disjuncts.len();
    for expansion in expansions {
        if expansion.push_disjuncts(space, meter)? {
            space.formulas.disjuncts.truncate(from);
            return Ok(true);
        }
    }
    let Some(some) = space.formulas.close_disjunction(from, meter)? else { return Ok(false) };
    space.formulas.push_parts_of(some, meter).map(|()| true)
}

/// Pushes the parts of "no match holds", or returns `false`.
fn push_none(
    expansions: &mut [Expansion],
    space: &mut Workspace,
    meter: &mut WorkMeter,
) -> Result<bool, Abandoned> {
    for expansion in expansions {
        expansion.start(space, meter)?;
        while expansion.next(space, meter)? {
            let from = space.formulas.parts.len();
            let is_possible = expansion.template.push_parts(space, meter)?;
            let formulas = &mut space.formulas;
            match &mut formulas.parts[from..] {
                _ if !is_possible => formulas.parts.truncate(from),
                [only] if only.is_literal() => *only = only.opposite(),
                _ => {
                    let Some(holds) = formulas.close_conjunction(from, meter)? else { continue };
                    let Some(fails) = formulas.not(holds, meter)? else { return Ok(false) };
                    formulas.push_parts_of(fails, meter)?;
                }
            }
        }
    }
    Ok(true)
}
