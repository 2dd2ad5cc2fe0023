//! Exhaustive search of a model, straight from the definitions of PDDL 2.1.
//!
//! Durations and times are whole numbers and epsilon is 1. A task then has a plan just if it has one
//! whose happenings are at whole times, so time goes in ticks, and at each tick any happenings that
//! do not interfere may take place.

use super::model::*;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

const MOST_STATES: usize = 1500;

/// The states in which a plan can end, cheapest first, each with its cost or steps: 0 with time.
#[derive(Default)]
pub struct Endings {
    pub states: Vec<(State, u32)>,
    pub are_all: bool,
}

impl Endings {
    /// The least cost of a plan for a goal, if one is known.
    pub fn best(&self, goal: &[Condition]) -> Option<u32> {
        self.states.iter().find(|it| all_hold(goal, &it.0, &NO_ARGS)).map(|it| it.1)
    }
}

/// What a happening reads and writes: a bit for each atom, and above those for each fluent.
#[derive(Clone, Default)]
struct Happening {
    reads: u32,
    adds: u32,
    deletes: u32,
    shifts: u32,
    assigns: u32,
    /// The fluent, the sign of the arithmetic or `=`, and the operand.
    updates: Vec<([usize; 2], char, f64)>,
}

fn bit(row: usize, object: usize) -> u32 {
    1 << (2 * row + object)
}

fn fluents_in(expression: &Expression, binding: &Binding) -> u32 {
    match expression {
        Expression::Number(_) => 0,
        Expression::Fluent(function, term) => bit(PREDICATES + function, binding[term.0]),
        Expression::Binary(_, sides) => {
            fluents_in(&sides[0], binding) | fluents_in(&sides[1], binding)
        }
    }
}

fn mentioned(condition: &Condition, binding: &Binding) -> u32 {
    match condition {
        Condition::Atom(predicate, term) => bit(*predicate, binding[term.0]),
        Condition::Compare(_, left, right) => {
            fluents_in(left, binding) | fluents_in(right, binding)
        }
        Condition::Not(inner) => mentioned(inner, binding),
        Condition::Or(parts) => parts.iter().fold(0, |all, it| all | mentioned(it, binding)),
        Condition::Forall(body) => {
            each_object(binding).iter().fold(0, |all, it| all | mentioned(body, it))
        }
    }
}

impl Happening {
    /// `None` if it cannot take place in the state.
    fn of(snap: &Snap, state: &State, binding: &Binding) -> Option<Self> {
        let reads = snap.conditions.iter().fold(0, |all, it| all | mentioned(it, binding));
        let mut it = all_hold(&snap.conditions, state, binding)
            .then(|| Self { reads, ..Self::default() })?;
        snap.effects.iter().try_for_each(|effect| it.add(effect, true, state, binding))?;
        Some(it)
    }

    fn add(
        &mut self,
        effect: &Effect,
        fires: bool,
        state: &State,
        binding: &Binding,
    ) -> Option<()> {
        match effect {
            Effect::When(condition, body) => {
                self.reads |= mentioned(condition, binding);
                self.add(body, fires && condition.truth(state, binding)?, state, binding)?;
            }
            Effect::Forall(body) => {
                each_object(binding).iter().try_for_each(|it| self.add(body, fires, state, it))?
            }
            _ if !fires => {}
            Effect::Set(predicate, term, true) => self.adds |= bit(*predicate, binding[term.0]),
            Effect::Set(predicate, term, false) => self.deletes |= bit(*predicate, binding[term.0]),
            Effect::Update(kind, function, term, value) => {
                let kinds = [
                    ("increase", '+'),
                    ("decrease", '-'),
                    ("scale-up", '*'),
                    ("scale-down", '/'),
                    ("assign", '='),
                ];
                let sign = kinds.iter().find(|it| it.0 == *kind)?.1;
                let update = ([*function, binding[term.0]], sign, value.value(state, binding)?);
                let commutes = |other: &([usize; 2], char, f64)| {
                    other.0 != update.0
                        || "+-".contains(sign) && "+-".contains(other.1)
                        || sign == '=' && *other == update
                };
                self.updates.iter().all(commutes).then_some(())?;
                self.updates.push(update);
                self.reads |= fluents_in(value, binding);
                *(if "+-".contains(sign) { &mut self.shifts } else { &mut self.assigns }) |=
                    bit(PREDICATES + function, binding[term.0]);
            }
        }
        Some(())
    }

    fn disturbs(&self, other: &Self) -> bool {
        let writes = self.adds | self.deletes | self.shifts | self.assigns;
        writes & other.reads
            | self.adds & other.deletes
            | self.assigns & (other.shifts | other.assigns)
            != 0
    }

    fn apply(&self, mut state: State) -> Option<State> {
        for (predicate, object) in (0..PREDICATES).flat_map(|it| [(it, 0), (it, 1)]) {
            let (atom, bit) = (&mut state.atoms[predicate][object], bit(predicate, object));
            *atom = self.adds & bit != 0 || *atom && self.deletes & bit == 0;
        }
        for &([function, object], sign, operand) in &self.updates {
            let value = &mut state.values[function][object];
            let new = if sign == '=' {
                operand
            } else {
                calculate(sign, f64::from_bits((*value)?), operand)?
            };
            *value = Some(new.to_bits());
        }
        Some(state)
    }
}

const NO_ARGS: Binding = [0, 1, 0, 0, 0];

fn ground(model: &Model) -> Vec<(&Action, Binding)> {
    let instances =
        model.actions.iter().flat_map(|action| (0..1 << action.arity).map(move |it| (action, it)));
    instances.map(|(action, it)| (action, [0, 1, it & 1, it >> 1, 0])).collect()
}

/// Dijkstra's algorithm, for a model without time.
pub fn of_sequences(model: &Model) -> Endings {
    let (actions, mut states, mut costs) =
        (ground(model), vec![model.start], HashMap::from([(model.start, 0)]));
    let (mut queue, mut endings) = (BinaryHeap::from([Reverse((0, 0))]), Endings::default());
    while let Some(Reverse((cost, number))) = queue.pop() {
        let state = states[number];
        // Values that are very large or very fine are rounded, and this search does not say how.
        let is_extreme = |bits: &u64| {
            f64::from_bits(*bits).abs() > 1e6 || (f64::from_bits(*bits) * 512.0).fract() != 0.0
        };
        if states.len() > MOST_STATES || state.values.iter().flatten().flatten().any(is_extreme) {
            return endings;
        }
        endings.states.push((state, cost));
        for (action, binding) in &actions {
            let Some(next) =
                Happening::of(&action.start, &state, binding).and_then(|it| it.apply(state))
            else {
                continue;
            };
            let cost = cost + if model.has_costs { action.cost } else { 1 };
            if costs.get(&next).is_none_or(|&old| cost < old) {
                costs.insert(next, cost);
                queue.push(Reverse((cost, states.len())));
                states.push(next);
            }
        }
    }
    Endings { are_all: true, ..endings }
}

/// The state before a tick, its time, and each running step with the ticks since it started.
type Moment = (State, u8, Vec<(usize, u8)>);

/// For a model with time. With `may_overlap` false, one step runs at a time.
pub fn of_schedules(model: &Model, may_overlap: bool) -> Endings {
    let mut endings = Endings::default();
    let (actions, horizon) = (ground(model), model.timed.last().map_or(0, |it| it.0 + 1));
    let mut waiting: Vec<Moment> = vec![(model.start, 0, Vec::new())];
    let (mut known, mut done): (HashSet<_>, _) = (waiting.iter().cloned().collect(), 0);
    while let Some((state, time, running)) = waiting.get(done).cloned() {
        done += 1;
        if time == horizon && running.is_empty() {
            endings.states.push((state, 0));
        }
        if known.len() > MOST_STATES {
            return endings;
        }
        let effects = model.timed.iter().filter(|it| it.0 == time).map(|it| it.1.clone()).collect();
        let timed = Happening::of(&Snap { conditions: Vec::new(), effects }, &state, &NO_ARGS)
            .expect("it needs nothing");
        // Each way to choose so far: its happenings, and what runs after the tick.
        let mut ways = vec![(vec![timed], Vec::new())];
        let ends = running.iter().map(|&(action, age)| (action, Some(age)));
        for (number, age) in ends.chain((0..actions.len()).map(|action| (action, None))) {
            let (action, binding) = &actions[number];
            let [least, most] = action.duration.unwrap_or_default();
            let snap = if age.is_some() { &action.end } else { &action.start };
            let happening =
                Happening::of(snap, &state, binding).filter(|_| age.is_none_or(|age| age >= least));
            for (mut chosen, mut later) in std::mem::take(&mut ways) {
                if age.is_none_or(|age| age < most) {
                    ways.push((
                        chosen.clone(),
                        [&later[..], age.map(|age| (number, age + 1)).as_slice()].concat(),
                    ));
                }
                let is_alone =
                    may_overlap || age.is_some() || running.is_empty() && chosen.len() == 1;
                if let Some(it) = &happening
                    && is_alone
                    && chosen.iter().all(|other| !it.disturbs(other) && !other.disturbs(it))
                {
                    chosen.push(it.clone());
                    later.extend(
                        (age.is_none() && action.duration.is_some()).then_some((number, 1)),
                    );
                    ways.push((chosen, later));
                }
            }
        }
        for (chosen, mut later) in ways {
            let Some(next) = chosen.iter().try_fold(state, |state, it| it.apply(state)) else {
                continue;
            };
            later.sort_unstable();
            let is_kept = later
                .iter()
                .all(|it| all_hold(&actions[it.0].0.invariant, &next, &actions[it.0].1));
            let moment = (next, horizon.min(time + 1), later);
            if is_kept && known.insert(moment.clone()) {
                waiting.push(moment);
            }
        }
    }
    Endings { are_all: true, ..endings }
}
