//! Uniform-cost search of a numeric task without time: it finds a best plan of a small task, and
//! proves that it is one unless the metric can fall.
//!
//! A fluent that only keeps count for the metric is no part of a state here. The cost of the way to
//! the state stands for it, and a state is searched again if a cheaper way turns up.

use super::MeasuredTask;
use super::measure::{BEYOND_ANY_METRIC, Measure};
use crate::engine::{Answer, Board, Engine, Limit, Retirement};
use crate::forward::ForwardSettings;
use crate::forward::ground::{ForwardTask, GroundStates};
use crate::forward::packing::{Packer, unpack};
use crate::forward::registry::{StateId, StateRegistry};
use crate::forward::space::{State, StateSpace, Trajectory};
use crate::ground::numbers::{FluentId, GroundNumbers, NumericLiteral};
use crate::limits::Stop;
use crate::search::Statistics;
use crate::task::{Arithmetic, Time};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Costs that differ by less than this share of their size are taken to be the same.
const ROUNDING: f64 = 1e-12;

/// Arithmetic keeps nine decimals, so a greater difference is real however large the costs are.
const MOST_ROUNDING: f64 = 1e-10;

pub(crate) struct UniformCost<'a> {
    board: &'a Board,
    space: GroundStates<'a>,
    measure: &'a Measure,
    tallies: Vec<FluentId>,
    /// It retires after storing so many states.
    most_states: u32,
    registry: StateRegistry,
    /// By state.
    costs: Vec<f64>,
    /// Cheapest first, by [`ordered`] costs.
    queue: BinaryHeap<Reverse<(i64, StateId)>>,
    /// The cost of the best plan that it has answered with.
    best: f64,
    /// Whether some step has lowered the metric.
    has_fallen: bool,
    packer: Packer,
    statistics: Statistics,
}

/// A number that sorts as the float does.
fn ordered(cost: f64) -> i64 {
    let bits = cost.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

fn is_below(cost: f64, other: f64) -> bool {
    cost + (ROUNDING * cost.abs()).min(MOST_ROUNDING) < other
}

/// The fluents of a linear metric that are only increased and decreased, and that nothing else reads.
fn tallies(measure: &Measure, numbers: &GroundNumbers) -> Vec<FluentId> {
    let mut is_tally: Vec<_> =
        numbers.start.iter().map(|it| measure.is_linear && !it.is_nan()).collect();
    for (_, meaning) in numbers.literals() {
        let read = match meaning {
            NumericLiteral::Comparison(it)
                if numbers
                    .expressions
                    .constant(it.right)
                    .is_some_and(|it| it.abs() == BEYOND_ANY_METRIC) =>
            {
                continue;
            }
            NumericLiteral::Comparison(it) => [it.left, it.right],
            NumericLiteral::Update(it) => {
                is_tally[it.fluent.index()] &= it.assignment.is_additive();
                [it.value; 2]
            }
        };
        read.into_iter().for_each(|it| {
            numbers.expressions.for_each_fluent(it, &mut |it| is_tally[it.index()] = false)
        });
    }
    (0..is_tally.len()).filter(|&it| is_tally[it]).map(FluentId::from).collect()
}

impl<'a> UniformCost<'a> {
    pub fn new(
        solved: &'a ForwardTask,
        task: &'a MeasuredTask,
        most_states: u32,
        settings: &ForwardSettings,
        board: &'a Board,
    ) -> Self {
        let (forward, budget) = (task.forward(solved), &settings.search.budget);
        Self {
            board,
            space: GroundStates::new(forward, budget),
            measure: &task.measure,
            tallies: tallies(&task.measure, &forward.ground.numbers),
            most_states,
            registry: StateRegistry::new(0, budget),
            costs: Vec::new(),
            queue: BinaryHeap::new(),
            best: f64::INFINITY,
            has_fallen: false,
            packer: Packer::default(),
            statistics: Statistics::default(),
        }
    }

    fn value(&self, state: &State) -> f64 {
        self.measure.value(&self.space.task.ground, state, Time::ZERO)
    }

    /// Stores the end of a path, unless a way to it is known that costs no more.
    fn store(
        &mut self,
        parent: Option<StateId>,
        path: &mut Trajectory,
        cost: f64,
    ) -> Result<(), Stop> {
        let ground = &self.space.task.ground;
        self.tallies.iter().for_each(|&it| {
            ground.numbers.set_value(&mut path.state, it, ground.numbers.start[it.index()])
        });
        self.statistics.generated += 1;
        self.space.effort.spend(50 + 2 * path.state.as_slice().len())?;
        let packed = self.packer.pack(&path.state, &ground.start);
        let (known, vacancy) = self.registry.find(packed);
        if known.is_some_and(|known| !is_below(cost, self.costs[known as usize])) {
            return Ok(());
        }
        known.into_iter().for_each(|known| self.costs[known as usize] = f64::NAN);
        let budget = self.space.effort.budget();
        budget.reserve(&mut self.costs, 1)?;
        if self.queue.len() == self.queue.capacity() {
            budget.room_for(2 * size_of::<(i64, StateId)>() * self.queue.len())?;
        }
        let id = self.registry.insert(vacancy, (parent, &path.steps), [&[], packed], &[])?;
        self.costs.push(cost);
        self.queue.push(Reverse((ordered(cost), id)));
        Ok(())
    }

    /// The value of the best plan that anyone has, lower being better.
    fn to_beat(&self) -> f64 {
        self.board.best().and_then(|it| it.value).map_or(f64::INFINITY, |it| self.measure.sign * it)
    }

    fn step(&mut self, to_beat: f64) -> Result<Option<Answer>, Stop> {
        let (ground, mut path, mut state) =
            (&*self.space.task.ground, Trajectory::default(), State::new());
        if self.registry.len() == 0 {
            path.begin(&ground.start);
            self.store(None, &mut path, self.value(&ground.start))?;
        }
        let next = self.queue.pop().map(|Reverse((_, id))| (id, self.costs[id as usize]));
        let is_sure = self.measure.is_monotone || next.is_none() && !self.has_fallen;
        let Some((id, cost)) =
            next.filter(|it| !is_sure || it.1.is_nan() || is_below(it.1, to_beat))
        else {
            if is_sure && !is_below(self.best, to_beat) && to_beat.is_finite() {
                self.board.tighten_bound(self.measure.sign * to_beat);
            }
            return Ok(Some(Answer::Retired(Retirement::Finished)));
        };
        // A cheaper way to the state has been stored since.
        if cost.is_nan() {
            return Ok(None);
        }
        self.statistics.explored += 1;
        unpack(self.registry.packed(id), &ground.start, &mut state);
        let (mut actions, before) = (Vec::new(), self.value(&state));
        self.space.applicable(&state, &mut actions)?;
        for action in actions {
            path.begin(&state);
            path.take(action, &mut self.space)?;
            let after = self.value(&path.state);
            self.has_fallen |= after < before;
            let added =
                Arithmetic::Subtract.apply(after, before).filter(|_| !self.tallies.is_empty());
            self.store(
                Some(id),
                &mut path,
                added.and_then(|it| Arithmetic::Add.apply(cost, it)).unwrap_or(after),
            )?;
        }
        if self.space.goals_left(&state)? > 0 || !is_below(cost, self.best.min(to_beat)) {
            return Ok(None);
        }
        self.best = cost;
        self.space.answer(&self.registry.path_to(id).concat())
    }
}

impl Engine for UniformCost<'_> {
    fn take_turn(&mut self, until: u64) -> Result<Answer, Limit> {
        let (before, most, to_beat) = (self.statistics, self.board.plans_left()?, self.to_beat());
        let mut answer = Ok(None);
        while matches!(answer, Ok(None))
            && self.work() < until
            && self.statistics.generated - before.generated < most
        {
            answer = match self.registry.len() > self.most_states {
                true => Ok(Some(Answer::Retired(Retirement::Finished))),
                false => self.step(to_beat),
            };
        }
        self.board.count(before, self.statistics);
        let least = self.queue.peek().map(|Reverse((_, id))| self.costs[*id as usize]);
        if let (Ok(None), Some(least)) =
            (&answer, least.filter(|&it| self.measure.is_monotone && is_below(it, to_beat)))
        {
            self.board.tighten_bound(self.measure.sign * least);
        }
        Ok(answer?.unwrap_or(Answer::Paused))
    }

    fn work(&self) -> u64 {
        self.space.effort_so_far()
    }
}
