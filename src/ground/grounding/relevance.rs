//! The literals, actions and axioms that a plan for the goal could come to need.

use super::formula::{ConjunctionId, Part, TRUE};
use super::instantiate::Instantiated;
use super::template::{Expansion, Workspace};
use crate::ground::action::{Actions, NONE};
use crate::ground::atoms::AtomId;
use crate::ground::numbers::{FluentId, NumericLiteral};
use crate::ground::query::QueryTask;
use crate::ground::{ConditionId, Lists};
use crate::limits::{Abandoned, WorkMeter};
use fixedbitset::FixedBitSet;

pub(super) struct Relevant {
    /// By [`Part::index`].
    pub literals: FixedBitSet,
    pub disjunctions: FixedBitSet,
    pub actions: FixedBitSet,
    pub axioms: Vec<DraftAxiom>,
}

pub(super) struct DraftAxiom {
    pub stratum: usize,
    pub head: AtomId,
    pub condition: ConjunctionId,
    pub relaxed_negation: Option<ConjunctionId>,
}

/// What formulas have been marked.
#[derive(Default)]
struct Marks {
    literals: FixedBitSet,
    disjunctions: FixedBitSet,
    conjunctions: FixedBitSet,
    /// The conjunctions whose literals' opposites have been marked.
    opposed: FixedBitSet,
    /// Marked literals whose makers are not marked yet.
    waiting: Vec<Part>,
}

/// Returns whether a member is new to a set that grows.
fn put(set: &mut FixedBitSet, member: usize) -> bool {
    if member >= set.len() {
        set.grow(2 * member + 64);
    }
    !set.put(member)
}

impl Marks {
    #[inline]
    fn part(
        &mut self,
        part: Part,
        space: &Workspace,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        if part.is_literal() {
            if put(&mut self.literals, part.index()) {
                meter.push(&mut self.waiting, part)?;
            }
        } else if put(&mut self.disjunctions, part.index()) {
            for &disjunct in space.formulas.disjunction(part.index()) {
                self.conjunction(disjunct, space, meter)?;
            }
        }
        meter.spend(1)
    }

    fn conjunction(
        &mut self,
        conjunction: ConjunctionId,
        space: &Workspace,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        if put(&mut self.conjunctions, conjunction.index()) {
            for &part in space.formulas.conjunction(conjunction) {
                self.part(part, space, meter)?;
            }
        }
        meter.spend(3)
    }

    /// Marks the literals that could make a conjunction false.
    fn oppose(
        &mut self,
        conjunction: ConjunctionId,
        space: &Workspace,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        if !put(&mut self.opposed, conjunction.index()) {
            return meter.spend(2);
        }
        for &part in space.formulas.conjunction(conjunction) {
            if part.is_literal() {
                self.part(part.opposite(), space, meter)?;
                continue;
            }
            for &disjunct in space.formulas.disjunction(part.index()) {
                self.oppose(disjunct, space, meter)?;
            }
        }
        Ok(())
    }
}

struct Regression<'a, 'b> {
    task: &'b QueryTask<'a>,
    space: &'b mut Workspace<'a>,
    actions: &'b mut Actions,
    marks: Marks,
    useful: FixedBitSet,
    /// By lifted axiom, once it is needed.
    bodies: Vec<Option<Expansion>>,
    /// By predicate: places in [`QueryTask::axioms`].
    rules: Lists<usize>,
    axioms: Vec<DraftAxiom>,
    /// By atom, if the task has axioms: a place in `axioms`.
    axiom_of: Vec<u32>,
    /// By fluent: the atoms of its updates, and whether those are marked.
    updates: Lists<AtomId>,
    fluents: FixedBitSet,
}

/// Marks backward from the goal. It also instantiates the axioms that it meets, and gives the
/// conditional effects that delete a relevant literal their negations.
pub(super) async fn mark<'a>(
    task: &QueryTask<'a>,
    instantiated: &mut Instantiated<'a>,
    meter: &mut WorkMeter,
) -> Result<Relevant, Abandoned> {
    let Instantiated { space, actions, goal } = instantiated;
    let (atoms, count) = (space.numbering.places.len(), actions.len());
    let adds = |action| actions.get(action).adds.iter().map(move |it| (it.index(), action as u32));
    let makers = Lists::grouped_in_turns(2 * atoms, count, adds, meter).await?;
    let records = &actions.effects;
    let setters = |action| {
        actions.effect_range(action).flat_map(move |effect| {
            let literals = [records[effect].add, records[effect].delete].into_iter();
            literals
                .filter(|&it| it != NONE)
                .map(move |it| (it as usize, (action as u32, effect as u32)))
        })
    };
    let setters = match actions.effects.is_empty() {
        true => None,
        false => Some(Lists::grouped_in_turns(2 * atoms, count, setters, meter).await?),
    };
    let rules = task.axioms.iter().enumerate().map(|(at, it)| (it.head.predicate.index(), at));
    let mut regression = Regression {
        task,
        updates: space.numbers.updates(),
        fluents: FixedBitSet::new(),
        space,
        actions,
        marks: Marks { literals: FixedBitSet::with_capacity(2 * atoms), ..Marks::default() },
        useful: FixedBitSet::with_capacity(count),
        bodies: task.axioms.iter().map(|_| None).collect(),
        rules: Lists::grouped(task.is_fluent.len(), rules),
        axioms: Vec::new(),
        axiom_of: meter.filled(NONE, if task.axioms.is_empty() { 0 } else { atoms })?,
    };
    regression.marks.conjunction(goal.unwrap_or(TRUE), regression.space, meter)?;
    while let Some(literal) = regression.marks.waiting.pop() {
        if let Some(meaning) = regression.space.numbers.meaning(literal.atom()) {
            regression.mark_fluents(meaning, meter)?;
            if matches!(meaning, NumericLiteral::Comparison(_)) {
                continue;
            }
        }
        for &action in makers.get(literal.index()) {
            regression.mark_action(action as usize, meter)?;
            meter.step(1).await?;
        }
        for &(action, effect) in setters.iter().flat_map(|it| it.get(literal.index())) {
            if regression.actions.effects[effect as usize].add == literal.as_draft().0 {
                regression.mark_action(action as usize, meter)?;
            }
            if regression.useful.contains(action as usize) {
                regression.mark_effect(effect as usize, meter)?;
            }
            meter.step(4).await?;
        }
        if !task.axioms.is_empty() {
            regression.mark_axiom(literal, meter)?;
        }
        meter.step(6).await?;
    }
    let Regression { marks: Marks { literals, disjunctions, .. }, useful, axioms, .. } = regression;
    Ok(Relevant { literals, disjunctions, actions: useful, axioms })
}

impl Regression<'_, '_> {
    #[inline]
    fn mark_action(&mut self, action: usize, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        if self.useful.put(action) {
            return Ok(());
        }
        for &condition in self.actions.get(action).precondition {
            self.marks.part(Part::from_draft(condition), self.space, meter)?;
        }
        self.actions.effect_range(action).try_for_each(|effect| self.mark_effect(effect, meter))?;
        meter.spend(8)
    }

    /// Of an action that is useful.
    fn mark_effect(&mut self, effect: usize, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        let record = &mut self.actions.effects[effect];
        let [adds, deletes] = [record.add, record.delete]
            .map(|literal| literal != NONE && self.marks.literals.contains(literal as usize));
        let condition = ConjunctionId(record.condition);
        if adds || deletes {
            self.marks.conjunction(condition, self.space, meter)?;
        }
        // An update may do harm as well as good.
        let updates = adds
            && self
                .space
                .numbers
                .meaning(Part::from_draft(ConditionId(record.add)).atom())
                .is_some();
        if (deletes || updates)
            && let Some(negation) = self.space.formulas.not(condition, meter)?
        {
            record.negation = negation.0;
            self.marks.conjunction(negation, self.space, meter)?;
        }
        meter.spend(3)
    }

    /// Marks the updates of the fluents that a comparison or an update reads.
    fn mark_fluents(&mut self, of: NumericLiteral, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        let mut read: Vec<FluentId> = Vec::new();
        let sides = match of {
            NumericLiteral::Comparison(comparison) => [comparison.left, comparison.right],
            NumericLiteral::Update(update) => [update.value; 2],
        };
        for side in sides {
            self.space.numbers.expressions.for_each_fluent(side, &mut |it| read.push(it));
        }
        for fluent in read.into_iter().map(FluentId::index) {
            if fluent < self.updates.len() && put(&mut self.fluents, fluent) {
                for &update in self.updates.get(fluent) {
                    self.marks.part(Part::literal(update, true), self.space, meter)?;
                }
            }
        }
        meter.spend(10)
    }

    /// Does nothing for a literal that is not derived.
    fn mark_axiom(&mut self, literal: Part, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        let (head, axioms) = (literal.atom(), &self.task.task.axioms);
        let Some(stratum) = axioms.stratum(self.space.numbering.places[head.index()].0) else {
            return Ok(());
        };
        if self.axiom_of[head.index()] == NONE {
            // An atom that can never be derived needs no axiom: it stays false.
            let Some(condition) = self.condition_of(head, meter)? else { return Ok(()) };
            self.axiom_of[head.index()] = self.axioms.len() as u32;
            let axiom = DraftAxiom { stratum, head, condition, relaxed_negation: None };
            meter.push(&mut self.axioms, axiom)?;
            self.marks.part(Part::literal(head, true), self.space, meter)?;
            self.marks.conjunction(condition, self.space, meter)?;
        }
        if !literal.is_positive() {
            let axiom = &mut self.axioms[self.axiom_of[head.index()] as usize];
            self.marks.oppose(axiom.condition, self.space, meter)?;
            let Workspace { formulas, numbering, .. } = &mut *self.space;
            let is_own =
                |it: Part| axioms.stratum(numbering.places[it.atom().index()].0) == Some(stratum);
            axiom.relaxed_negation = formulas.not_assuming(axiom.condition, &is_own, meter)?;
            self.marks.conjunction(axiom.relaxed_negation.unwrap_or(TRUE), self.space, meter)?;
        }
        Ok(())
    }

    /// When a derived atom is true: the disjunction of its rules.
    fn condition_of(
        &mut self,
        head: AtomId,
        meter: &mut WorkMeter,
    ) -> Result<Option<ConjunctionId>, Abandoned> {
        let (predicate, row) = self.space.numbering.places[head.index()];
        let Workspace { database, binding, .. } = &mut *self.space;
        let args = database.table(predicate).row(row);
        binding[..args.len()].copy_from_slice(args);
        for &rule in self.rules.get(predicate) {
            let body = &self.task.axioms[rule].body;
            if body.variables.iter().zip(&self.space.binding).all(|(it, &arg)| it.1.contains(arg)) {
                let expansion = self.bodies[rule].get_or_insert_with(|| {
                    Expansion::of(&body.with_variables_bound(), &self.task.is_fluent)
                });
                expansion.push_disjuncts(self.space, meter)?;
            }
        }
        self.space.formulas.close_disjunction(0, meter)
    }
}
