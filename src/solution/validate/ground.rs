//! The steps of a plan without time, as propositions and numeric updates.

use super::fluents::Fluents;
use super::formula::{Connective, Fluent, Formula};
use super::instantiate::{GroundEffect, Instance};
use super::numbers::{GuardedUpdate, QuantityId, QuantityWrite};
use super::resolve::Resolved;
use super::setters::Setters;
use crate::limits::Stop;
use crate::solution::order::Order;
use crate::task::GroundAtom;

/// All that one step may do to one fluent. If it both adds and deletes it, the add wins.
#[derive(Clone)]
pub(super) struct FluentWrite {
    pub step: usize,
    pub fluent: Fluent,
    pub adds: Formula,
    pub deletes: Formula,
}

impl FluentWrite {
    /// The condition under which the step gives the fluent this value.
    pub fn sets(&self, value: bool) -> Formula {
        let adds = self.adds.clone();
        if value { adds } else { Connective::And.join([!adds, self.deletes.clone()]) }
    }

    /// The same, but counting a step that leaves the value alone only because it is there already,
    /// as "if p, delete p" does.
    pub fn ensures(&self, value: bool, fluents: &Fluents) -> Formula {
        let if_lacking = fluents
            .unabbreviated(&self.sets(value))
            .given(&|it| (it == self.fluent).then_some(!value));
        let in_effect = Connective::And.join([if_lacking, !self.sets(!value)]);
        Connective::Or.join([self.sets(value), in_effect])
    }

    /// The value that the step gives the fluent in a state, if it gives it any.
    pub fn result(&self, state: &impl Fn(Fluent) -> Option<bool>) -> Option<bool> {
        if self.adds.holds(state) { Some(true) } else { self.deletes.holds(state).then_some(false) }
    }
}

/// A state, by fluent and by quantity.
pub(super) struct Valuation {
    atoms: Vec<bool>,
    pub values: Vec<Option<f64>>,
}

pub(super) struct PropositionalPlan<'a> {
    pub fluents: &'a Fluents<'a>,
    /// In the order of their steps, and then of their fluents.
    pub writes: Vec<FluentWrite>,
    /// In the order of their steps, and then of their quantities.
    pub updates: Vec<QuantityWrite>,
    /// A step, and a condition without which its cost or another of its effects is undefined.
    pub needs: Vec<(usize, Formula)>,
    /// By quantity.
    updaters: Vec<Setters>,
    /// By fluent, for false and for true.
    setters: Vec<[Setters; 2]>,
}

impl<'a> PropositionalPlan<'a> {
    pub fn new(resolved: &Resolved, fluents: &'a Fluents<'a>, order: &Order) -> Result<Self, Stop> {
        resolved.room_for(fluents.start.len() * size_of::<[Setters; 2]>())?;
        let setters = fluents.start.iter().map(|_| Default::default()).collect();
        let updaters = resolved.quantities.start().iter().map(|_| Setters::default()).collect();
        let (writes, updates, needs) = Default::default();
        let mut plan = Self { fluents, writes, updates, needs, updaters, setters };
        let abbreviate = |guard| fluents.abbreviated(guard);
        for step in 0..order.goal() {
            let (mut effects, mut updates) = (Vec::new(), Vec::new());
            let meaning = |atom: &GroundAtom| fluents.meaning(atom);
            let mut instance = Instance::of_step(resolved, step, meaning);
            instance.abbreviate = &abbreviate;
            instance.changes(&mut |guard, change| match change {
                GroundEffect::Set(atom, value) => {
                    effects.extend(fluents.id(atom).map(|fluent| (fluent, value, guard.clone())));
                }
                GroundEffect::Cost(Ok(_)) => {}
                GroundEffect::Cost(Err(_)) => plan.needs.push((step, !guard.clone())),
                GroundEffect::Update(quantity, assignment, amount) => {
                    updates.push((
                        quantity,
                        GuardedUpdate { guard: guard.clone(), assignment, amount },
                    ));
                }
                GroundEffect::Branch => plan.need(step, has_value(guard, fluents)),
            })?;
            for write in QuantityWrite::gather(step, updates) {
                write.for_each_need(&resolved.quantities, &mut |need| {
                    resolved.tick().map(|()| plan.need(step, need))
                })?;
                plan.updaters[write.quantity].push(step, plan.updates.len());
                plan.updates.push(write);
            }
            effects.sort_by_key(|&(fluent, ..)| fluent);
            for effects in effects.chunk_by(|a, b| a.0 == b.0) {
                resolved.tick()?;
                plan.add_write(step, effects);
            }
        }
        for setters in plan.setters.iter_mut().flatten().chain(&mut plan.updaters) {
            resolved.tick()?;
            setters.mark(order);
        }
        Ok(plan)
    }

    fn need(&mut self, step: usize, condition: Formula) {
        self.needs.extend((condition.constant() != Some(true)).then_some((step, condition)));
    }

    /// Each effect is on the same fluent, and has the value that it gives and its guard.
    fn add_write(&mut self, step: usize, effects: &[(Fluent, bool, Formula)]) {
        let any = |value| {
            let guards = effects.iter().filter(|effect| effect.1 == value);
            Connective::Or.join(guards.map(|(.., guard)| guard.clone()))
        };
        let write =
            FluentWrite { step, fluent: effects[0].0, adds: any(true), deletes: any(false) };
        for value in [false, true] {
            if write.sets(value).constant() != Some(false) {
                self.setters[write.fluent][usize::from(value)].push(step, self.writes.len());
            }
        }
        self.writes.push(write);
    }

    /// The steps that may give a fluent this value in some state.
    pub fn setters(&self, fluent: Fluent, value: bool) -> &Setters {
        &self.setters[fluent][usize::from(value)]
    }

    /// The steps that may change a quantity.
    pub fn updaters(&self, quantity: QuantityId) -> &Setters {
        &self.updaters[quantity]
    }

    pub fn start(&self) -> Valuation {
        let values = self.fluents.quantities().start().clone();
        Valuation { atoms: self.fluents.start.clone(), values }
    }

    /// The value of any fluent in a state.
    pub fn truth(&self, state: &Valuation) -> impl Fn(Fluent) -> Option<bool> {
        self.fluents.closure(|fluent| state.atoms[fluent], |quantity| state.values[quantity])
    }

    /// Changes `state` as the step does. An update that cannot be made is left out.
    pub fn apply(&self, step: usize, state: &mut Valuation) {
        let before = self.truth(state);
        let results = self.writes_of(step).iter();
        let results: Vec<_> =
            results.filter_map(|it| Some((it.fluent, it.result(&before)?))).collect();
        let values = |quantity: QuantityId| state.values[quantity];
        let updated = self.updates_of(step).iter().filter_map(|write| {
            let result = write.result(values(write.quantity), &before, &values, 0.0);
            Some((write.quantity, result.ok()??.value))
        });
        let updated: Vec<_> = updated.collect();
        drop(before);
        results.into_iter().for_each(|(fluent, value)| state.atoms[fluent] = value);
        updated.into_iter().for_each(|(quantity, value)| state.values[quantity] = Some(value));
    }

    pub fn updates_of(&self, step: usize) -> &[QuantityWrite] {
        let first = |step| self.updates.partition_point(|write| write.step < step);
        &self.updates[first(step)..first(step + 1)]
    }

    pub fn writes_of(&self, step: usize) -> &[FluentWrite] {
        let first = |step| self.writes.partition_point(|write| write.step < step);
        &self.writes[first(step)..first(step + 1)]
    }

    pub fn write_of(&self, step: usize, fluent: Fluent) -> Option<&FluentWrite> {
        let place = self.writes.binary_search_by_key(&(step, fluent), |it| (it.step, it.fluent));
        place.ok().map(|place| &self.writes[place])
    }
}

/// A formula that is true where a guard is either true or false. Its first part is the easy case,
/// in which each comparison beneath the guard is defined.
fn has_value(guard: &Formula, fluents: &Fluents) -> Formula {
    let quantities = fluents.quantities();
    let inequalities =
        fluents.beneath(guard).into_iter().filter_map(|it| quantities.inequality(it));
    let sides = inequalities.flat_map(|it| [it.left, it.right]);
    let is_defined = Connective::And.join(sides.map(|side| quantities.definedness(&side)));
    Connective::Or.join([is_defined, guard.clone(), !guard.clone()])
}
