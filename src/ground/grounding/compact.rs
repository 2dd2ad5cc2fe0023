//! From instantiated actions to a [`GroundTask`]: what is relevant is numbered anew, and the rest is dropped.
//!
//! The new numbers are in the order of the old, so lists stay sorted. No action grows, so each is
//! written over its old self, and grounding never holds the actions twice.

use super::cost::plain_cost;
use super::formula::{ConjunctionId, Formulas, Part};
use super::instantiate::Instantiated;
use super::relevance::{DraftAxiom, Relevant};
use super::template::Workspace;
use crate::ground::action::{ActionRecord, Actions, EffectRecord, NONE};
use crate::ground::atoms::{AtomId, Atoms};
use crate::ground::axioms::{GroundAxioms, Stratum};
use crate::ground::query::{QueryTask, Table, number_set};
use crate::ground::{ConditionId, GroundTask, Lists};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::Task;
use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

struct Renumbering {
    formulas: Formulas,
    /// By [`Part::index`]: the new number, or [`NONE`].
    literals: Vec<u32>,
    disjunctions: Vec<u32>,
    /// By conjunction: its number among the conditions of effects, once it has one.
    effect_conditions: Vec<u32>,
}

pub(super) async fn compact(
    query: &QueryTask<'_>,
    instantiated: Instantiated<'_>,
    relevant: Relevant,
    meter: &mut WorkMeter,
) -> Result<GroundTask, Abandoned> {
    let Instantiated { space, mut actions, goal } = instantiated;
    let Workspace { database, numbering, formulas, numbers: drafts, .. } = space;
    let (task, mut tables) = (query.task, database.tables);
    if !drafts.is_empty() {
        // Comparisons and updates all pass for the one atom of a further predicate.
        tables.push(Table::default());
        tables[query.is_fluent.len()].insert([].into_iter(), meter)?;
    }
    tables.iter_mut().for_each(Table::drop_indexes);
    let literal_count = relevant.literals.count_ones(..);
    let mut renumbering = Renumbering {
        literals: numbers(&relevant.literals, relevant.literals.len(), 0, meter)?,
        disjunctions: numbers(
            &relevant.disjunctions,
            formulas.disjunction_count(),
            literal_count,
            meter,
        )?,
        effect_conditions: meter.filled(NONE, formulas.conjunction_count())?,
        formulas,
    };
    renumbering.rewrite(&mut actions, &relevant.actions, query, meter).await?;
    let mut literals = meter.filled((AtomId(0), false), literal_count)?;
    let mut opposites = meter.filled(None, literal_count)?;
    let mut start = FixedBitSet::with_capacity(literal_count);
    for (number, old) in relevant.literals.ones().enumerate() {
        let literal = Part::from_draft(old.into());
        literals[number] = (literal.atom(), literal.is_positive());
        let opposite = renumbering.condition(literal.opposite());
        opposites[number] = Some(opposite).filter(|it| it.0 != NONE);
        start.set(
            number,
            (literal.atom().index() < numbering.true_at_start) == literal.is_positive(),
        );
        meter.step(3).await?;
    }
    let (mut disjuncts, mut first_disjuncts) = (Lists::default(), vec![0]);
    for disjunction in relevant.disjunctions.ones() {
        for &disjunct in renumbering.formulas.disjunction(disjunction) {
            renumbering.copy(disjunct, &mut disjuncts, meter)?;
        }
        meter.push(&mut first_disjuncts, disjuncts.len() as u32)?;
        meter.step(2).await?;
    }
    let mut ground = GroundTask {
        numbers: drafts.finish(&literals, meter)?,
        has_conditional_deletes: actions.effects.iter().any(|effect| effect.delete != NONE),
        actions,
        axioms: renumbering.axioms(relevant.axioms, task, meter).await?,
        start,
        goal: goal.map(|goal| renumbering.conjunction(goal).collect()),
        opposites,
        disjuncts,
        first_disjuncts,
        literals,
        atoms: Atoms { tables, numbering },
    };
    if task.numbers.is_some() {
        ground.initialize_numbers();
    }
    Ok(ground)
}

/// Consecutive numbers from `first` on for the members of a set, all of which are below `size`.
fn numbers(
    set: &FixedBitSet,
    size: usize,
    first: usize,
    meter: &mut WorkMeter,
) -> Result<Vec<u32>, Abandoned> {
    let mut numbers = meter.filled(NONE, size)?;
    (first as u32..).zip(set.ones()).for_each(|(number, member)| numbers[member] = number);
    Ok(numbers)
}

impl Renumbering {
    #[inline]
    fn condition(&self, part: Part) -> ConditionId {
        ConditionId(
            if part.is_literal() { &self.literals } else { &self.disjunctions }[part.index()],
        )
    }

    fn conjunction(
        &self,
        conjunction: ConjunctionId,
    ) -> impl ExactSizeIterator<Item = ConditionId> {
        self.formulas.conjunction(conjunction).iter().map(|&part| self.condition(part))
    }

    /// Adds a conjunction to some lists, and returns its number there.
    fn copy(
        &self,
        conjunction: ConjunctionId,
        lists: &mut Lists<ConditionId>,
        meter: &mut WorkMeter,
    ) -> Result<u32, Abandoned> {
        let conditions = self.conjunction(conjunction);
        meter.spend(4 + conditions.len())?;
        lists.reserve(conditions.len(), meter).map(|()| lists.push(conditions))
    }

    async fn rewrite(
        &mut self,
        actions: &mut Actions,
        useful: &FixedBitSet,
        task: &QueryTask<'_>,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let mut twins = number_set(useful.count_ones(..), meter)?;
        let twin_work = if twins.capacity() < 1 << 17 { 22 } else { 44 };
        // Writing an action overwrites the record of the next, so that is read first.
        let (mut kept, mut next, mut end) = (0, actions.records[0], ActionRecord::default());
        for action in 0..actions.len() {
            let old = std::mem::replace(&mut next, actions.records[action + 1]);
            if useful.contains(action) {
                [actions.records[kept], actions.records[kept + 1]] =
                    self.move_action([old, next], end, actions, meter)?;
                if task.keeps_twins() || !is_needless_twin(kept, actions, &mut twins, task.task) {
                    kept += 1;
                    end = actions.records[kept];
                }
                meter.step(twin_work).await?;
            }
        }
        actions.truncate(kept, end);
        Ok(())
    }

    /// Moves the action between two records to where `to` says, and returns its new two records.
    #[inline]
    fn move_action(
        &mut self,
        [old, next]: [ActionRecord; 2],
        mut to: ActionRecord,
        actions: &mut Actions,
        meter: &mut WorkMeter,
    ) -> Result<[ActionRecord; 2], Abandoned> {
        meter.spend(6 + (next.precondition - old.precondition) as usize)?;
        actions.args.copy_within(old.args as usize..next.args as usize, to.args as usize);
        let mut written = to.precondition;
        let mut move_conditions = |from: u32, until: u32| {
            for at in from as usize..until as usize {
                let new = self.condition(Part::from_draft(actions.conditions[at]));
                actions.conditions[written as usize] = new;
                written += u32::from(new.0 != NONE);
            }
            written
        };
        to.operator = old.operator;
        to.adds = move_conditions(old.precondition, old.adds);
        to.deletes = move_conditions(old.adds, old.deletes);
        let precondition = move_conditions(old.deletes, next.precondition);
        let mut effects = to.effects;
        for at in old.effects as usize..next.effects as usize {
            meter.spend(8)?;
            let EffectRecord { condition, negation, add, delete } = actions.effects[at];
            let [add, delete] =
                [add, delete].map(|it| if it == NONE { NONE } else { self.literals[it as usize] });
            if add != NONE || delete != NONE {
                let condition = self.effect_condition(condition, actions, meter)?;
                let negation = self.effect_condition(negation, actions, meter)?;
                actions.effects[effects as usize] =
                    EffectRecord { condition, negation, add, delete };
                effects += 1;
            }
        }
        let args = to.args + (next.args - old.args);
        Ok([to, ActionRecord { args, precondition, effects, ..ActionRecord::default() }])
    }

    /// Effects with the same condition share one list.
    fn effect_condition(
        &mut self,
        old: u32,
        actions: &mut Actions,
        meter: &mut WorkMeter,
    ) -> Result<u32, Abandoned> {
        if old == NONE {
            return Ok(NONE);
        }
        if self.effect_conditions[old as usize] == NONE {
            self.effect_conditions[old as usize] =
                self.copy(ConjunctionId(old), &mut actions.effect_conditions, meter)?;
        }
        Ok(self.effect_conditions[old as usize])
    }

    async fn axioms(
        &self,
        mut drafts: Vec<DraftAxiom>,
        task: &Task,
        meter: &mut WorkMeter,
    ) -> Result<GroundAxioms, Abandoned> {
        let mut axioms = GroundAxioms::default();
        meter.step(16 * drafts.len()).await?;
        drafts.sort_unstable_by_key(|axiom| (axiom.stratum, axiom.head));
        let mut lifted = task.axioms.strata();
        for stratum in drafts.chunk_by(|a, b| a.stratum == b.stratum) {
            let rules = lifted.find(|rules| rules[0].stratum == stratum[0].stratum);
            let is_recursive = rules.into_iter().flatten().any(|it| task.axioms.is_recursive(it));
            let first = axioms.len();
            for &DraftAxiom { head, condition, relaxed_negation, .. } in stratum {
                let head = self.condition(Part::literal(head, true));
                meter.push(&mut axioms.heads, (head, relaxed_negation.is_some()))?;
                self.copy(condition, &mut axioms.conditions, meter)?;
                self.copy(relaxed_negation.unwrap_or_default(), &mut axioms.conditions, meter)?;
                meter.step(2).await?;
            }
            axioms.strata.push(Stratum { axioms: first..axioms.len(), is_recursive });
        }
        Ok(axioms)
    }
}

/// Whether an earlier action does just the same, and costs no more. A dearer one is first made into
/// this one, if it has room for the arguments. `twins` has the cheapest of each kind so far.
fn is_needless_twin(
    action: usize,
    actions: &mut Actions,
    twins: &mut HashTable<u32>,
    task: &Task,
) -> bool {
    let hash = FxBuildHasher.hash_one(actions.behaviour(action));
    let is_twin = |&other: &u32| actions.behaviour(other as usize) == actions.behaviour(action);
    let Some(twin) = twins.find_mut(hash, is_twin) else {
        twins.insert_unique(hash, action as u32, |_| unreachable!("there is room for all"));
        return false;
    };
    let [old, new] = [*twin as usize, action].map(|it| actions.get(it));
    let costs = [old, new].map(|it| plain_cost(task, task.operator(it.operator), it.args));
    if let [Some(old), Some(new)] = costs
        && old <= new
    {
        return true;
    }
    if costs.iter().all(Option::is_some) && old.args.len() == new.args.len() {
        let (arity, new) = (new.args.len(), actions.records[action]);
        let old = &mut actions.records[*twin as usize];
        old.operator = new.operator;
        actions.args.copy_within(new.args as usize..new.args as usize + arity, old.args as usize);
        return true;
    }
    if costs[1].is_some() {
        *twin = action as u32;
    }
    false
}
