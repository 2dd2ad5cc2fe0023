//! Decides exactly whether a condition holds in every order, and finds one where it does not.

use super::formula::{Fluent, Formula};
use super::ground::FluentWrite;
use super::modal::{Modal, Origin};
use super::numbers::{GuardedUpdate, QuantityId, QuantityWrite, extreme_cuts, is_test};
use crate::limits::Stop;
use im::OrdSet;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

/// How many writers of one quantity are tried as the last before a moment.
const MOST_GUESSES: usize = 8;

/// The moment just before `step`, in those orders that have it between `after` and `until`.
#[derive(Clone, Copy)]
pub(super) struct Juncture {
    pub step: usize,
    pub after: Option<usize>,
    pub until: Option<usize>,
}

impl Juncture {
    pub fn before(step: usize) -> Self {
        Self { step, after: None, until: None }
    }
}

/// The steps that have run, and the fluents that are no longer as they started.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Prefix {
    done: OrdSet<usize>,
    flipped: OrdSet<Fluent>,
    /// The bits of each quantity that they have written.
    values: BTreeMap<QuantityId, u64>,
}

/// What one step does that can bear on a condition.
#[derive(Default)]
struct RelevantWrites {
    atoms: Vec<FluentWrite>,
    updates: Vec<QuantityWrite>,
}

impl Modal<'_> {
    /// A total order in which `condition` is false at `moment`, if there is one.
    pub fn counterexample(
        &self,
        condition: &Formula,
        moment: Juncture,
    ) -> Result<Option<Vec<usize>>, Stop> {
        self.resolved.tick()?;
        for conjunct in self.doubt(condition, moment.step).conjuncts() {
            if let Some(extremes) = self.extremes(&conjunct, moment)? {
                for total in extremes {
                    if self.refutes(&total, &conjunct, moment)? {
                        return Ok(Some(total));
                    }
                }
                continue;
            }
            if let Some(total) = self.guess(&conjunct, moment)? {
                return Ok(Some(total));
            }
            // The search fills in sums that are certain, which may round otherwise in this order.
            if let Some(total) = self.enumerate(&conjunct, moment)?
                && (self.ground.updates.is_empty() || self.refutes(&total, &conjunct, moment)?)
            {
                return Ok(Some(total));
            }
        }
        Ok(None)
    }

    fn must_have_run(&self, step: usize, moment: Juncture) -> bool {
        self.order.precedes(step, moment.step)
            || moment.after.is_some_and(|after| step == after || self.order.precedes(step, after))
    }

    fn may_have_run(&self, step: usize, moment: Juncture) -> bool {
        self.order.may_precede(step, moment.step)
            && moment.until.is_none_or(|until| self.order.may_precede(step, until))
    }

    /// The total order that runs `leaders`, and then comes to the moment as soon as it can.
    fn reach(&self, leaders: impl IntoIterator<Item = usize>, moment: Juncture) -> Vec<usize> {
        self.order.total(leaders.into_iter().chain(moment.after).chain([moment.step]))
    }

    fn refutes(
        &self,
        total: &[usize],
        condition: &Formula,
        moment: Juncture,
    ) -> Result<bool, Stop> {
        let mut state = self.ground.start();
        for &step in total.iter().take_while(|&&step| step != moment.step) {
            self.resolved.tick()?;
            self.ground.apply(step, &mut state);
        }
        Ok(!condition.holds(&self.ground.truth(&state)))
    }

    /// The two orders that decide a linear comparison of quantities that only shift.
    fn extremes(
        &self,
        condition: &Formula,
        moment: Juncture,
    ) -> Result<Option<[Vec<usize>; 2]>, Stop> {
        let step = moment.step;
        let linear = || {
            let (test, positive) = condition.literal()?;
            let inequality = self.resolved.quantities.inequality(test)?;
            let slopes = inequality.slopes(positive, &|it| self.drifts.value(it, step), 0.0)?;
            let quantities: BTreeSet<_> = slopes.iter().map(|&(quantity, _)| quantity).collect();
            let shifts = quantities.into_iter().map(|it| self.drifts.loose_shifts(it, step));
            let shifts: Vec<_> =
                shifts.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect();
            moment.after.or(moment.until).is_none().then_some((slopes, shifts))
        };
        let Some((slopes, shifts)) = linear() else { return Ok(None) };
        let precedes = |a, b| self.resolved.tick().map(|()| self.order.precedes(a, b));
        Ok(Some(extreme_cuts(&slopes, &shifts, &precedes)?.map(|cut| self.reach(cut, moment))))
    }

    /// Tries the orders that put a writer of a fluent as close to the moment as it can go. One of
    /// them refutes any doubtful literal of a plan without conditional effects.
    fn guess(&self, condition: &Formula, moment: Juncture) -> Result<Option<Vec<usize>>, Stop> {
        let fluents = self.ground.fluents.beneath(condition);
        let atoms = fluents.iter().filter(|&&fluent| !is_test(fluent));
        let literals = atoms.flat_map(|&fluent| [(fluent, false), (fluent, true)]);
        let origins =
            literals.filter_map(|(fluent, value)| self.origin(fluent, value, moment.step));
        let mut quantities = BTreeSet::new();
        for inequality in fluents.iter().filter_map(|&it| self.resolved.quantities.inequality(it)) {
            inequality.for_each_quantity(&mut |quantity| _ = quantities.insert(quantity));
        }
        let at_once = (!quantities.is_empty()).then_some(Origin::Start);
        let writers = (quantities.into_iter())
            .flat_map(|it| self.drifts.last_writers(it, moment.step).take(MOST_GUESSES));
        for origin in origins.chain(at_once).chain(writers.map(Origin::Step)) {
            let total = match origin {
                Origin::Start => self.reach([], moment),
                Origin::Step(writer) if self.may_have_run(writer, moment) => {
                    let earlier = (0..self.order.goal()).filter(|&step| {
                        self.must_have_run(step, moment) && self.order.may_precede(step, writer)
                    });
                    self.reach(earlier.chain([writer]), moment)
                }
                Origin::Step(_) => continue,
            };
            if self.refutes(&total, condition, moment)? {
                return Ok(Some(total));
            }
        }
        Ok(None)
    }

    /// The writes that can bear on a condition, by step, with only their doubtful guards left.
    fn relevant(
        &self,
        condition: &Formula,
        moment: Juncture,
    ) -> Result<BTreeMap<usize, RelevantWrites>, Stop> {
        let mut relevant = BTreeMap::<usize, RelevantWrites>::new();
        let mut quantities = FxHashSet::default();
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        condition.for_each_fluent(&mut |fluent| pending.push(fluent));
        while let Some(fluent) = pending.pop() {
            if !seen.insert(fluent) {
                continue;
            }
            if let Some(definition) = self.ground.fluents.definition(fluent) {
                definition.body.for_each_fluent(&mut |next| pending.push(next));
                continue;
            }
            if let Some(inequality) = self.resolved.quantities.inequality(fluent) {
                let mut read = Vec::new();
                inequality.for_each_quantity(&mut |quantity| read.push(quantity));
                while let Some(quantity) = read.pop() {
                    let updaters = self.ground.updaters(quantity).between(0, usize::MAX);
                    let updaters = if quantities.insert(quantity) { updaters } else { &[] };
                    for updater in updaters.iter().filter(|it| self.may_have_run(it.step, moment)) {
                        self.resolved.tick()?;
                        let write = self.doubtful_part(&self.ground.updates[updater.write]);
                        for GuardedUpdate { guard, amount, .. } in &write.updates {
                            guard.for_each_fluent(&mut |next| pending.push(next));
                            amount.for_each_quantity(&mut |next| read.push(next));
                        }
                        relevant.entry(write.step).or_default().updates.push(write);
                    }
                }
                continue;
            }
            let setters =
                [false, true].map(|it| self.ground.setters(fluent, it).between(0, usize::MAX));
            let writes: BTreeSet<_> = setters.into_iter().flatten().map(|it| it.write).collect();
            let writes = writes.into_iter().map(|index| &self.ground.writes[index]);
            for write in writes.filter(|write| self.may_have_run(write.step, moment)) {
                self.resolved.tick()?;
                let guards = [&write.adds, &write.deletes].map(|it| self.doubt(it, write.step));
                if guards.iter().any(|guard| guard.constant() != Some(false)) {
                    guards.iter().for_each(|it| it.for_each_fluent(&mut |next| pending.push(next)));
                    let [adds, deletes] = guards;
                    relevant.entry(write.step).or_default().atoms.push(FluentWrite {
                        adds,
                        deletes,
                        ..*write
                    });
                }
            }
        }
        Ok(relevant)
    }

    /// A write with all that is certain before its step filled in.
    fn doubtful_part(&self, write: &QuantityWrite) -> QuantityWrite {
        let updates = write.updates.iter().map(|update| GuardedUpdate {
            guard: self.doubt(&update.guard, write.step),
            amount: update.amount.given(&|quantity| self.drifts.value(quantity, write.step)),
            ..*update
        });
        QuantityWrite { updates: updates.collect(), ..*write }
    }

    /// Visits, depth first, every state that the relevant steps can reach before the moment.
    fn enumerate(&self, condition: &Formula, moment: Juncture) -> Result<Option<Vec<usize>>, Stop> {
        let relevant = self.relevant(condition, moment)?;
        let mut seen = FxHashSet::default();
        let mut stack = vec![(Prefix::default(), im::Vector::new())];
        while let Some((state, path)) = stack.pop() {
            let fluents = self.ground.fluents;
            let values = |quantity| match state.values.get(&quantity) {
                Some(&bits) => Some(f64::from_bits(bits)),
                None => fluents.quantities().start()[quantity],
            };
            let value =
                &fluents.closure(|it| fluents.start[it] != state.flipped.contains(&it), values);
            let left: Vec<usize> =
                relevant.keys().copied().filter(|step| !state.done.contains(step)).collect();
            if !left.iter().any(|&it| self.must_have_run(it, moment)) && !condition.holds(value) {
                return Ok(Some(self.reach(path, moment)));
            }
            for (index, &step) in left.iter().enumerate() {
                self.resolved.tick()?;
                if left[..index].iter().rev().any(|&other| self.order.precedes(other, step)) {
                    continue;
                }
                let mut next = Prefix { done: state.done.update(step), ..state.clone() };
                for write in &relevant[&step].updates {
                    if let Ok(Some(it)) = write.result(values(write.quantity), value, &values, 0.0)
                    {
                        next.values.insert(write.quantity, it.value.to_bits());
                    }
                }
                for write in &relevant[&step].atoms {
                    match write.result(value).map(|it| it != fluents.start[write.fluent]) {
                        Some(true) => _ = next.flipped.insert(write.fluent),
                        Some(false) => _ = next.flipped.remove(&write.fluent),
                        None => {}
                    }
                }
                if seen.insert(next.clone()) {
                    let mut path = path.clone();
                    path.push_back(step);
                    stack.push((next, path));
                }
            }
        }
        Ok(None)
    }
}
