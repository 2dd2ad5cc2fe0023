//! A plan's steps as propositions.

use super::formula::{Connective, Fluent, Formula};
use super::instantiate::{Change, Instance};
use super::resolve::Resolved;
use crate::limits::Stop;
use crate::task::{Effect, GroundAtom};
use rustc_hash::FxHashMap;

/// All that one step may do to one fluent. If it both adds and deletes it, the add wins.
#[derive(Clone)]
pub(super) struct Write {
    pub step: usize,
    pub fluent: Fluent,
    pub adds: Formula,
    pub deletes: Formula,
}

impl Write {
    /// The condition under which the step gives the fluent this value.
    pub fn sets(&self, value: bool) -> Formula {
        let adds = self.adds.clone();
        if value { adds } else { Connective::And.join([!adds, self.deletes.clone()]) }
    }

    /// The same, but counting a step that leaves the value alone only because it is there already,
    /// as "if p, delete p" does.
    pub fn ensures(&self, value: bool) -> Formula {
        let if_lacking = self.sets(value).given(&|it| (it == self.fluent).then_some(!value));
        let in_effect = Connective::And.join([if_lacking, !self.sets(!value)]);
        Connective::Or.join([self.sets(value), in_effect])
    }

    /// The value that the step gives the fluent in a state, if it gives it any.
    pub fn result(&self, state: impl Fn(Fluent) -> bool) -> Option<bool> {
        if self.adds.holds(&state) {
            Some(true)
        } else {
            self.deletes.holds(state).then_some(false)
        }
    }
}

#[derive(Default)]
pub(super) struct GroundPlan {
    pub fluents: FxHashMap<GroundAtom, Fluent>,
    /// By fluent.
    pub start: Vec<bool>,
    /// By step, the goal last.
    pub preconditions: Vec<Formula>,
    /// In the order of their steps.
    pub writes: Vec<Write>,
    /// By fluent, the indices of its writes, in rising order.
    pub writers: Vec<Vec<usize>>,
}

impl GroundPlan {
    pub fn new(resolved: &Resolved) -> Result<Self, Stop> {
        let mut changing = vec![false; resolved.task.predicates.len()];
        for (operator, _) in &resolved.steps {
            mark_changed_predicates(&operator.effect, &mut changing);
        }
        let mut plan = Self::default();
        for step in 0..resolved.steps.len() {
            let mut instance = Instance::new(resolved, step, |atom: &GroundAtom| {
                if changing[atom.predicate.index()] {
                    Formula::Fluent(plan.fluent(atom, resolved))
                } else {
                    Formula::Constant(resolved.start.contains(atom))
                }
            });
            let changes = instance.changes()?;
            plan.add_writes(step, changes, resolved);
        }
        // Now that the writes are known, every other atom is a constant.
        let meaning = |atom: &GroundAtom| match plan.fluents.get(atom) {
            Some(&fluent) if !plan.writers[fluent].is_empty() => Formula::Fluent(fluent),
            _ => Formula::Constant(resolved.start.contains(atom)),
        };
        let precondition = |step| Instance::new(resolved, step, meaning).precondition();
        plan.preconditions =
            (0..resolved.steps.len()).map(precondition).collect::<Result<_, _>>()?;
        Ok(plan)
    }

    fn fluent(&mut self, atom: &GroundAtom, resolved: &Resolved) -> Fluent {
        self.fluents.get(atom).copied().unwrap_or_else(|| {
            self.fluents.insert(atom.clone(), self.start.len());
            self.start.push(resolved.start.contains(atom));
            self.writers.push(Vec::new());
            self.start.len() - 1
        })
    }

    fn add_writes(&mut self, step: usize, changes: Vec<(Formula, Change)>, resolved: &Resolved) {
        let effects = changes.into_iter().filter_map(|(guard, change)| match change {
            Change::Add(atom) => Some((self.fluent(&atom, resolved), true, guard)),
            Change::Delete(atom) => Some((self.fluent(&atom, resolved), false, guard)),
            Change::Cost(_) => None,
        });
        let mut effects: Vec<_> = effects.collect();
        effects.sort_by_key(|&(fluent, ..)| fluent);
        for effects in effects.chunk_by(|a, b| a.0 == b.0) {
            let any = |sign| {
                let guards = effects.iter().filter(|effect| effect.1 == sign);
                Connective::Or.join(guards.map(|(.., guard)| guard.clone()))
            };
            let fluent = effects[0].0;
            self.writers[fluent].push(self.writes.len());
            self.writes.push(Write { step, fluent, adds: any(true), deletes: any(false) });
        }
    }

    /// Changes `state` as the step does.
    pub fn apply(&self, step: usize, state: &mut [bool]) {
        let results = self.writes_of(step).iter();
        let results =
            results.filter_map(|it| Some((it.fluent, it.result(|fluent| state[fluent])?)));
        for (fluent, value) in results.collect::<Vec<_>>() {
            state[fluent] = value;
        }
    }

    pub fn writes_of(&self, step: usize) -> &[Write] {
        let first = |step| self.writes.partition_point(|write| write.step < step);
        &self.writes[first(step)..first(step + 1)]
    }
}

fn mark_changed_predicates(effect: &Effect, changing: &mut [bool]) {
    match effect {
        Effect::Add(atom) | Effect::Delete(atom) => changing[atom.predicate.index()] = true,
        Effect::Cost(_) => {}
        Effect::And(parts) => parts.iter().for_each(|it| mark_changed_predicates(it, changing)),
        Effect::When(_, inner) | Effect::Forall(_, inner) => {
            mark_changed_predicates(inner, changing);
        }
    }
}
