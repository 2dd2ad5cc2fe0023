//! From reached instances to instantiated actions: constants go, and each effect gets one exact condition.

use super::formula::{ConjunctionId, Formulas, Part, TRUE};
use super::numbers::NumberDrafts;
use super::reach::{Instances, Reached};
use super::template::{Expansion, Template, Workspace};
use super::updates::ActionUpdates;
use crate::ground::ConditionId;
use crate::ground::action::{Actions, EffectRecord, NONE};
use crate::ground::query::{QueryEffect, QueryOperator, QueryTask};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::ObjectId;

/// A ground task before relevance. Its actions have [`Part`]s for conditions, and their effects have
/// the numbers of conjunctions in the workspace.
pub(super) struct Instantiated<'a> {
    pub space: Workspace<'a>,
    pub actions: Actions,
    pub goal: Option<ConjunctionId>,
}

struct OperatorTemplate<'a> {
    operator: &'a QueryOperator,
    precondition: Template,
    /// By effect. `None` for an unconditional one.
    expansions: Vec<Option<Expansion>>,
}

/// A literal that an action makes true, and when.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Change {
    made: Part,
    when: ConjunctionId,
    /// Whether a condition could ask for the atom to be false, and to be true.
    is_needed: [bool; 2],
}

struct Instantiator<'a, 'b> {
    task: &'b QueryTask<'a>,
    space: Workspace<'a>,
    actions: Actions,
    /// Of the action at hand.
    precondition: Vec<Part>,
    changes: Vec<Change>,
    updates: ActionUpdates,
    adds: Vec<ConditionId>,
    deletes: Vec<ConditionId>,
}

pub(super) async fn instantiate<'a>(
    task: &QueryTask<'a>,
    reached: Reached<'a>,
    meter: &mut WorkMeter,
) -> Result<Instantiated<'a>, Abandoned> {
    let Reached { database, numbering, instances } = reached;
    let (formulas, binding) = (Formulas::new(meter)?, vec![ObjectId(0); task.variable_count]);
    let numbers = NumberDrafts::new(task, &numbering);
    let mut space = Workspace { database, numbering, formulas, numbers, binding };
    meter.step(30 * (task.goal.atoms.len() + task.goal.tests.len())).await?;
    Expansion::of(&task.goal, &task.is_fluent).push_disjuncts(&mut space, meter)?;
    let goal = space.formulas.disjuncts.pop();
    let Instances { chunks, count, args, literals } = instances;
    if goal.is_none() {
        return Ok(Instantiated { space, actions: Actions::default(), goal });
    }
    let actions = Actions::with_room(count, args, literals, meter)?;
    let (precondition, changes, updates, adds, deletes) = Default::default();
    let mut instantiator =
        Instantiator { task, space, actions, precondition, changes, updates, adds, deletes };
    let mut templates: Vec<_> = task.operators.iter().map(|_| None).collect();
    for chunk in chunks {
        let mut rest = &chunk.args[..];
        for place in chunk.operators.iter().map(|&place| place as usize) {
            let operator = &task.operators[place];
            let template = match &mut templates[place] {
                Some(template) => template,
                none => none.insert(OperatorTemplate::new(operator, &task.is_fluent, meter)?),
            };
            let args = rest.split_off(..operator.precondition.variables.len());
            instantiator.add_action(template, args.expect("each instance has its own"), meter)?;
            meter.step(20).await?;
        }
    }
    Ok(Instantiated { space: instantiator.space, actions: instantiator.actions, goal })
}

impl<'a> OperatorTemplate<'a> {
    fn new(
        operator: &'a QueryOperator,
        is_fluent: &[bool],
        meter: &mut WorkMeter,
    ) -> Result<Self, Abandoned> {
        let expansion = |effect: &QueryEffect| {
            (!effect.condition.is_trivial()).then(|| {
                let wanted = effect.literal_variables();
                Expansion::new(&effect.condition, effect.trigger(), wanted.collect(), is_fluent)
            })
        };
        let QueryOperator { precondition, effects, .. } = operator;
        meter.spend(
            15 * (precondition.atoms.len() + precondition.tests.len()) + 60 * effects.len(),
        )?;
        let precondition = Template::new(precondition, is_fluent);
        Ok(Self { operator, precondition, expansions: effects.iter().map(expansion).collect() })
    }
}

impl Instantiator<'_, '_> {
    /// Adds nothing if the action cannot be applied, or makes nothing true that could be needed.
    fn add_action(
        &mut self,
        template: &mut OperatorTemplate,
        args: &[ObjectId],
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        self.space.binding[..args.len()].copy_from_slice(args);
        if let Some(durative) = &self.task.task.operator(template.operator.id).durative {
            self.space.numbers.set_duration(&durative.duration[0].bound, args, meter)?;
        }
        let is_possible = template.precondition.push_parts(&mut self.space, meter)?
            && self.space.formulas.sort_parts(0);
        std::mem::swap(&mut self.precondition, &mut self.space.formulas.parts);
        self.space.formulas.parts.clear();
        if !is_possible {
            return Ok(());
        }
        self.changes.clear();
        self.updates.clear();
        for (effect, expansion) in template.operator.effects.iter().zip(&mut template.expansions) {
            let Some(expansion) = expansion else {
                self.add_changes(effect, TRUE, meter)?;
                continue;
            };
            expansion.start(&mut self.space, meter)?;
            while expansion.next(&mut self.space, meter)? {
                let doubtful = self.space.numbers.doubtful;
                if let Some(when) = self.condition(&mut expansion.template, meter)? {
                    if self.space.numbers.doubtful > doubtful {
                        self.updates.require_defined(when, &mut self.space, meter)?;
                    }
                    self.add_changes(effect, when, meter)?;
                }
            }
        }
        if self.task.task.numbers.is_some() && !self.add_updates(meter)? {
            return Ok(());
        }
        let first_effect = self.actions.effects.len();
        self.merge_changes(meter)?;
        if self.adds.is_empty()
            && self.actions.effects[first_effect..].iter().all(|it| it.add == NONE)
        {
            self.actions.effects.truncate(first_effect);
            return Ok(());
        }
        let precondition = self.precondition.iter().map(|part| part.as_draft());
        let (operator, effects) = (template.operator.id, [&self.adds[..], &self.deletes]);
        self.actions.push(operator, args, precondition, effects, meter)
    }

    /// Returns `false` if the action's numbers never let it be applied.
    fn add_updates(&mut self, meter: &mut WorkMeter) -> Result<bool, Abandoned> {
        for (made, when) in self.updates.finish(&mut self.space, meter)? {
            meter.push(&mut self.changes, Change { made, when, is_needed: [false, true] })?;
        }
        self.precondition.append(&mut self.updates.guards);
        self.precondition.sort_unstable();
        self.precondition.dedup();
        let is_never_defined = |&part: &Part| self.space.numbers.is_never_defined(part);
        Ok(!self.updates.is_impossible && !self.precondition.iter().any(is_never_defined))
    }

    #[inline]
    fn is_given(&self, part: Part) -> bool {
        self.precondition.binary_search(&part).is_ok()
    }

    /// The condition of an effect, less what the precondition settles.
    fn condition(
        &mut self,
        template: &mut Template,
        meter: &mut WorkMeter,
    ) -> Result<Option<ConjunctionId>, Abandoned> {
        let is_possible = template.push_parts(&mut self.space, meter)?;
        let is_denied = |part: &Part| part.is_literal() && self.is_given(part.opposite());
        if !is_possible || self.space.formulas.parts.iter().any(is_denied) {
            self.space.formulas.parts.clear();
            return Ok(None);
        }
        self.space.formulas.parts.retain(|part| self.precondition.binary_search(part).is_err());
        self.space.formulas.close_conjunction(0, meter)
    }

    #[inline]
    fn add_changes(
        &mut self,
        effect: &QueryEffect,
        when: ConjunctionId,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        meter.reserve(&mut self.changes, effect.literals.len())?;
        for (atom, positive) in &effect.literals {
            meter.spend(4 + self.space.lookup_work(atom))?;
            if let Ok(number) = self.space.find(atom) {
                let is_needed = self.task.is_needed[atom.predicate.index()];
                self.changes.push(Change {
                    made: Part::literal(number, *positive),
                    when,
                    is_needed,
                });
            }
        }
        for update in &effect.updates {
            self.updates.add(update, when, &mut self.space, meter)?;
        }
        Ok(())
    }

    /// Turns the changes into sure adds and deletes, and one conditional effect for each literal.
    fn merge_changes(&mut self, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        let mut changes = std::mem::take(&mut self.changes);
        changes.sort_unstable_by_key(|change| change.made);
        for list in [&mut self.adds, &mut self.deletes] {
            list.clear();
            meter.reserve(list, changes.len())?;
        }
        for group in changes.chunk_by(|a, b| a.made.atom() == b.made.atom()) {
            match *group {
                [change @ Change { when: TRUE, .. }] => self.keep(change, meter)?,
                _ => self.merge_group(group, meter)?,
            }
        }
        self.changes = changes;
        Ok(())
    }

    /// The changes of one atom. If it is both added and deleted, it ends up true.
    fn merge_group(&mut self, group: &[Change], meter: &mut WorkMeter) -> Result<(), Abandoned> {
        meter.spend(10 * group.len())?;
        let formulas = &mut self.space.formulas;
        let mut when_made = |positive: bool| {
            let whens = group.iter().filter(|it| it.made.is_positive() == positive);
            meter.reserve(&mut formulas.disjuncts, group.len())?;
            formulas.disjuncts.extend(whens.map(|change| change.when));
            formulas.close_disjunction(0, meter)
        };
        let (add, mut delete) = (when_made(true)?, when_made(false)?);
        if let (Some(add), Some(when)) = (add, delete) {
            delete = None;
            if let Some(no_add) = formulas.not(add, meter)? {
                formulas.push_parts_of(when, meter)?;
                formulas.push_parts_of(no_add, meter)?;
                delete = formulas.close_conjunction(0, meter)?;
            }
        }
        for (positive, when) in [(false, delete), (true, add)] {
            let Some(mut when) = when else { continue };
            let (made, formulas) =
                (Part::literal(group[0].made.atom(), positive), &mut self.space.formulas);
            let parts = formulas.conjunction(when);
            if parts.binary_search(&made).is_ok() {
                continue;
            }
            // "If p, make p false" comes to "make p false".
            if let (Ok(at), None) = (parts.binary_search(&made.opposite()), add.and(delete)) {
                formulas.push_parts_of(when, meter)?;
                formulas.parts.remove(at);
                when = formulas.close_conjunction(0, meter)?.expect("it has fewer parts");
            }
            self.keep(Change { made, when, ..group[0] }, meter)?;
        }
        Ok(())
    }

    #[inline]
    fn keep(&mut self, change: Change, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        let Change { made, when, is_needed } = change;
        if self.is_given(made) {
            return Ok(());
        }
        let needed = |it: Part| is_needed[usize::from(it.is_positive())].then_some(it.as_draft());
        let (add, delete) = (needed(made), needed(made.opposite()));
        if when == TRUE {
            self.adds.extend(add);
            self.deletes.extend(delete);
            return Ok(());
        }
        let [add, delete] = [add, delete].map(|literal| literal.map_or(NONE, |it| it.0));
        let record = EffectRecord { condition: when.0, negation: NONE, add, delete };
        meter.push(&mut self.actions.effects, record)
    }
}
