//! The instantaneous events of a plan: the starts and ends of its steps, and the timed effects.

use crate::limits::Stop;
use crate::solution::validate::fluents::Fluents;
use crate::solution::validate::formula::{Fluent, Formula};
use crate::solution::validate::instantiate::{GroundEffect, Instance};
use crate::solution::validate::numbers::{
    Amount, GroundTest, GuardedUpdate, QuantityId, QuantityWrite, is_test,
};
use crate::solution::validate::resolve::Resolved;
use crate::solution::validate::tested::Tested;
use crate::solution::{Moment, Needed, Point, TimePoint};
use crate::task::{
    Condition, DurationConstraint, Earlier, Effect, FunctionId, FunctionTerm, GroundAtom, ObjectId,
    Operator, PredicateId, Term,
};
use rustc_hash::FxHashMap;

/// An atom or a numeric fluent that may change. The atoms come first.
pub(super) type SlotId = usize;

pub(super) struct Snap<'a> {
    pub condition: Formula,
    /// The guards of its `when`s, each of which must be true or false.
    pub guards: Vec<Formula>,
    /// Each add and delete with its guard, by fluent.
    pub writes: Vec<(Fluent, bool, Formula)>,
    pub updates: Vec<QuantityWrite>,
    /// The constraints on the step's duration that are read here, and their bounds.
    pub bounds: Vec<(&'a DurationConstraint, Amount)>,
    /// What those and its conditions mention, if events may coincide.
    pub reads: Vec<SlotId>,
}

/// What a durative step has after its start.
pub(super) struct Continuation<'a> {
    pub invariant: Formula,
    pub end: Snap<'a>,
    /// The tests in the guards of its end that are made earlier.
    pub latches: Vec<(Fluent, Earlier, Formula)>,
}

pub(in crate::solution::validate) struct Snaps<'a> {
    pub(super) resolved: &'a Resolved<'a>,
    pub(super) fluents: &'a Fluents<'a>,
    /// By step, and then for the goal.
    pub(super) starts: Vec<Snap<'a>>,
    pub(super) continuations: Vec<Option<Continuation<'a>>>,
    timed: Vec<Snap<'a>>,
}

/// What can change, by name, for the terms that have a quantified variable.
#[derive(Default)]
struct SlotsByName {
    atoms: FxHashMap<PredicateId, Vec<(GroundAtom, SlotId)>>,
    quantities: FxHashMap<FunctionId, Vec<(Vec<ObjectId>, SlotId)>>,
}

impl<'a> Snaps<'a> {
    pub fn new(resolved: &'a Resolved<'a>, fluents: &'a Fluents<'a>) -> Result<Self, Stop> {
        resolved
            .room_for(resolved.steps.len() * (size_of::<Snap>() + size_of::<Continuation>()))?;
        let (starts, continuations, timed) = Default::default();
        let mut snaps = Self { resolved, fluents, starts, continuations, timed };
        let by_name = resolved.may_coincide().then(|| snaps.slots_by_name());
        let goal = resolved.plan.steps.len();
        for (step, &(operator, _)) in resolved.steps.iter().enumerate() {
            let snap = |condition, effect, at| {
                let mut snap = snaps.snap(step, condition, effect, at == Needed::End)?;
                if let Some(by_name) = by_name.as_ref().filter(|_| step != goal) {
                    snap.reads = snaps.reads(step, at, &snap.bounds, by_name)?;
                }
                Ok::<_, Stop>(snap)
            };
            let start = snap(&operator.precondition, &operator.effect, Needed::Start)?;
            let continuation = operator.durative.as_deref().map(|durative| {
                let end = snap(&durative.end_condition, &durative.end_effect, Needed::End)?;
                let invariant = snaps.instance(step).condition(&durative.invariant)?;
                Ok::<_, Stop>(Continuation { invariant, latches: snaps.latches(&end), end })
            });
            let continuation = continuation.transpose()?;
            snaps.starts.push(start);
            snaps.continuations.push(continuation);
        }
        for timed in &resolved.task.timed {
            let snap = snaps.snap(goal, &Condition::default(), &timed.effect, false)?;
            snaps.timed.push(snap);
        }
        Ok(snaps)
    }

    pub(super) fn instance(
        &self,
        step: usize,
    ) -> Instance<'a, impl FnMut(&GroundAtom) -> Result<Formula, Stop> + use<'a>> {
        let fluents = self.fluents;
        Instance::of_step(self.resolved, step, move |atom: &GroundAtom| fluents.meaning(atom))
    }

    fn snap(
        &self,
        step: usize,
        condition: &Condition,
        effect: &Effect,
        is_end: bool,
    ) -> Result<Snap<'a>, Stop> {
        let mut instance = self.instance(step);
        let (mut guards, mut writes, mut updates) = (Vec::new(), Vec::new(), Vec::new());
        instance.changes_of(effect, &mut |guard, change| match change {
            GroundEffect::Set(atom, value) => {
                writes.extend(self.fluents.id(atom).map(|fluent| (fluent, value, guard.clone())));
            }
            GroundEffect::Update(quantity, assignment, amount) => {
                updates
                    .push((quantity, GuardedUpdate { guard: guard.clone(), assignment, amount }));
            }
            GroundEffect::Branch => guards.push(guard.clone()),
            GroundEffect::Cost(_) => unreachable!("with numbers, a cost is an update"),
        })?;
        writes.sort_by_key(|&(fluent, ..)| fluent);
        let constraints = self.resolved.steps[step].0.durative.iter().flat_map(|it| &it.duration);
        let constraints = constraints.filter(|constraint| constraint.is_at_end == is_end);
        Ok(Snap {
            bounds: constraints.map(|it| (it, instance.amount(&it.bound))).collect(),
            condition: instance.condition(condition)?,
            guards,
            writes,
            updates: QuantityWrite::gather(step, updates),
            reads: Vec::new(),
        })
    }

    fn latches(&self, end: &Snap) -> Vec<(Fluent, Earlier, Formula)> {
        let mut latches = Vec::new();
        for guard in &end.guards {
            guard.for_each_fluent(&mut |fluent| {
                if is_test(fluent)
                    && let GroundTest::Earlier(when, formula) =
                        &*self.resolved.quantities.test(fluent)
                {
                    latches.push((fluent, *when, formula.clone()));
                }
            });
        }
        latches.sort_by_key(|latch| latch.0);
        latches.dedup_by_key(|latch| latch.0);
        latches
    }

    fn slots_by_name(&self) -> SlotsByName {
        let mut all = SlotsByName::default();
        for (atom, fluent) in self.fluents.atoms() {
            all.atoms.entry(atom.predicate).or_default().push((atom.clone(), fluent));
        }
        for ((function, args), &quantity) in self.resolved.quantities.ids().iter() {
            all.quantities.entry(*function).or_default().push((args.clone(), self.slot(quantity)));
        }
        all
    }

    /// All that an end of a step mentions, even in a branch that cannot matter.
    fn reads(
        &self,
        step: usize,
        at: Needed,
        bounds: &[(&DurationConstraint, Amount)],
        by_name: &SlotsByName,
    ) -> Result<Vec<SlotId>, Stop> {
        let (tested, mut reads) = (self.tested(step, at), Vec::new());
        reads.extend(tested.ground.iter().filter_map(|atom| self.fluents.id(atom)));
        for (atom, slot) in
            tested.quantified.keys().filter_map(|it| by_name.atoms.get(it)).flatten()
        {
            self.resolved.tick()?;
            reads.extend(tested.mentions(atom).then_some(slot));
        }
        if !self.resolved.task.axioms.is_empty() {
            reads.extend(self.slots_beneath(&tested.derived_atoms(self.fluents)?));
        }
        let (operator, args) = &self.resolved.steps[step];
        let mut terms = Vec::new();
        for_each_condition(operator, at, &mut |condition| {
            condition.for_each_comparison(&mut |it| {
                it.left.for_each_term(&mut |term| terms.push(term));
                it.right.for_each_term(&mut |term| terms.push(term));
            });
        });
        for FunctionTerm { function, args: pattern } in terms {
            let Some(candidates) = by_name.quantities.get(function) else { continue };
            let objects = pattern.iter().map(|term| match *term {
                Term::Object(object) => Some(object),
                Term::Variable(variable) => args.get(variable.index()).copied(),
            });
            if let Some(objects) = objects.collect() {
                let ids = self.resolved.quantities.ids();
                reads.extend(ids.get(&(*function, objects)).map(|&it| self.slot(it)));
                continue;
            }
            for (objects, slot) in candidates {
                self.resolved.tick()?;
                reads.extend(tested.matches(pattern, objects).then_some(slot));
            }
        }
        bounds.iter().for_each(|it| it.1.for_each_quantity(&mut |it| reads.push(self.slot(it))));
        Ok(reads)
    }

    /// The atoms that a step tests at one of its ends, or all through.
    pub(super) fn tested(&self, step: usize, at: Needed) -> Tested<'a> {
        let mut tested = Tested::nothing(self.resolved, step);
        for_each_condition(self.resolved.steps[step].0, at, &mut |condition| {
            condition.for_each_atom(&mut |atom, _| tested.insert(atom));
        });
        tested
    }

    /// What a formula depends on, through comparisons and axioms too, each once.
    pub(super) fn slots_beneath(&self, formula: &Formula) -> Vec<SlotId> {
        if let Some((atom, _)) = formula.literal().filter(|it| it.0 < self.fluents.start.len()) {
            return vec![atom];
        }
        let mut slots = Vec::new();
        for fluent in self.fluents.beneath(formula) {
            match self.resolved.quantities.inequality(fluent) {
                Some(inequality) => {
                    inequality.for_each_quantity(&mut |it| slots.push(self.slot(it)))
                }
                None => slots.extend((!is_test(fluent)).then_some(fluent)),
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub(super) fn slot(&self, quantity: QuantityId) -> SlotId {
        self.fluents.start.len() + quantity
    }

    /// The value that a slot starts with. An atom's is 0 or 1.
    pub(super) fn start_of(&self, slot: SlotId) -> Option<f64> {
        match self.quantity(slot) {
            Some(quantity) => self.resolved.quantities.start()[quantity],
            None => Some(self.fluents.start[slot].into()),
        }
    }

    /// `None` for an atom.
    pub(super) fn quantity(&self, slot: SlotId) -> Option<QuantityId> {
        slot.checked_sub(self.fluents.start.len())
    }

    pub(super) fn at(&self, moment: Moment) -> &Snap<'a> {
        match moment {
            Moment::Step(TimePoint { step, point }) => match &self.continuations[step] {
                Some(continuation) if point == Point::End => &continuation.end,
                _ => &self.starts[step],
            },
            Moment::Timed(time) => {
                &self.timed[self.resolved.task.timed.partition_point(|timed| timed.time < time)]
            }
        }
    }

    /// The event at a point. An instantaneous step has only its start.
    pub(super) fn moment(&self, step: usize, point: Point) -> Moment {
        let point = if self.continuations[step].is_some() { point } else { Point::Start };
        Moment::Step(TimePoint { step, point })
    }
}

/// Visits the conditions that an action tests at one of its ends or all through, with those of its
/// effects.
fn for_each_condition<'a>(
    operator: &'a Operator,
    at: Needed,
    visit: &mut impl FnMut(&'a Condition),
) {
    let mut whens = Vec::new();
    let mut gather = |effect: &'a Effect, usual: Needed| {
        effect.for_each_part(&mut |part| {
            if let Effect::When(condition, _) = part {
                whens.push((condition, usual));
            }
        });
    };
    gather(&operator.effect, Needed::Start);
    if let Some(durative) = &operator.durative {
        gather(&durative.end_effect, Needed::End);
    }
    let own = operator.conditions().zip([Needed::Start, Needed::OverAll, Needed::End]);
    own.filter(|it| it.1 == at).for_each(|it| visit(it.0));
    while let Some((condition, when)) = whens.pop() {
        match condition {
            Condition::And(parts) => whens.extend(parts.iter().map(|part| (part, when))),
            Condition::Earlier(Earlier::AtStart, inner) => whens.push((inner, Needed::Start)),
            Condition::Earlier(Earlier::OverAll, inner) => whens.push((inner, Needed::OverAll)),
            _ if when == at => visit(condition),
            _ => {}
        }
    }
}
