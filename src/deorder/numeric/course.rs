//! How each numeric fluent changes as the sequence runs.

use super::range::ValueRange;
use crate::deorder::occurrence::Occurrence;
use crate::task::{Arithmetic, Assignment, Effect, FunctionId, ObjectId, Task, list};
use rustc_hash::FxHashMap;

/// A fluent of a function that some step changes.
pub(in crate::deorder) type CourseId = usize;

/// A function and its arguments.
pub(in crate::deorder) type CourseKey = (FunctionId, Vec<ObjectId>);

/// All that one step does to one fluent.
#[derive(Clone, Copy)]
pub(in crate::deorder) struct FluentChange {
    pub step: usize,
    pub after: f64,
    /// What it adds, if it commutes with other changes that add.
    pub by: Option<f64>,
}

/// The changes from one that does not commute up to the next.
pub(in crate::deorder) struct Epoch {
    /// The step that opens it, or `None` for the starting state.
    pub opener: Option<usize>,
    /// The step that opens the next.
    pub closer: Option<usize>,
    /// The values that any order of its changes can reach. `None` while the fluent is undefined.
    pub range: Option<ValueRange>,
}

pub(in crate::deorder) struct Course {
    pub key: CourseKey,
    pub initial: Option<f64>,
    /// In the order of their steps.
    pub changes: Vec<FluentChange>,
    /// Empty until [`Courses::divide`].
    epochs: Vec<Epoch>,
    /// No partial sum is further from zero than this, in any order.
    magnitude: f64,
    is_whole: bool,
    is_decimal: bool,
}

impl Course {
    /// How many changes come before a time.
    pub fn place(&self, time: usize) -> usize {
        self.changes.partition_point(|change| change.step < time)
    }

    pub fn last_before(&self, time: usize) -> Option<&FluentChange> {
        self.changes[..self.place(time)].last()
    }

    pub fn at(&self, time: usize) -> Option<f64> {
        self.last_before(time).map(|change| change.after).or(self.initial)
    }

    pub fn epoch_at(&self, time: usize) -> &Epoch {
        &self.epochs[self.epochs.partition_point(|epoch| epoch.opener < Some(time)) - 1]
    }

    /// How far rounding can move a sum of its changes when their order changes. It is zero for the
    /// numbers that [`Arithmetic::apply`] adds exactly.
    pub fn margin(&self) -> f64 {
        let is_exact =
            self.is_whole && self.magnitude < 9e15 || self.is_decimal && self.magnitude < 1e6;
        let share = (8.0 * f64::EPSILON * self.changes.len() as f64).max(1e-9);
        if is_exact { 0.0 } else { share * self.magnitude }
    }

    /// Keeps all changes in their order, so that each sum is rounded as it was.
    pub fn chain(&mut self) {
        self.changes.iter_mut().for_each(|change| change.by = None);
        (self.magnitude, self.is_whole) = (0.0, true);
    }

    /// Makes one update. Those of one step must come together, in written order.
    pub fn update(&mut self, step: usize, assignment: Assignment, value: f64) {
        // In a valid sequence every update has a value.
        let Some(after) = assignment.apply(self.at(step + 1), value) else { return };
        self.note(if assignment.is_additive() { value } else { after });
        let earlier = self.changes.pop_if(|last| last.step == step).map_or(Some(0.0), |it| it.by);
        let by = assignment.is_additive().then(|| assignment.apply(earlier, value)).flatten();
        self.changes.push(FluentChange { step, after, by });
    }

    fn note(&mut self, number: f64) {
        self.magnitude += number.abs();
        self.is_whole &= number.fract() == 0.0;
        self.is_decimal &= (number * 1e9).round() / 1e9 == number;
    }

    fn divide(&mut self) {
        let margin = self.margin();
        let open = |opener, value: Option<f64>| {
            let range = value.and_then(|value| ValueRange::around(value, margin));
            Epoch { opener, closer: None, range }
        };
        let mut current = open(None, self.initial);
        for change in &self.changes {
            match change.by {
                Some(by) => current.range = current.range.and_then(|range| range.stretched(by)),
                None => {
                    let next = open(Some(change.step), Some(change.after));
                    let closed = std::mem::replace(&mut current, next);
                    self.epochs.push(Epoch { closer: Some(change.step), ..closed });
                }
            }
        }
        self.epochs.push(current);
    }

    /// The values that the fluent can have for the step at `time`, if only the ends of its epoch
    /// are ordered against that step. The step's own change comes too late to count.
    pub fn widest(&self, time: usize) -> Option<ValueRange> {
        let ValueRange { low, high } = self.epoch_at(time).range?;
        let own = self.changes.get(self.place(time)).filter(|change| change.step == time);
        let own = own.and_then(|change| change.by).unwrap_or(0.0);
        let without = |end, by| Arithmetic::Subtract.apply(end, by);
        Some(ValueRange { low: without(low, own.min(0.0))?, high: without(high, own.max(0.0))? })
    }
}

pub(in crate::deorder) struct Courses<'a> {
    task: &'a Task,
    /// By function: whether some step updates it.
    is_updated: Vec<bool>,
    ids: FxHashMap<CourseKey, CourseId>,
    pub all: Vec<Course>,
}

impl<'a> Courses<'a> {
    pub fn new(task: &'a Task, steps: &[Occurrence]) -> Self {
        let mut is_updated = Vec::new();
        if let Some(numbers) = &task.numbers {
            is_updated.resize(numbers.functions.len(), false);
            for step in steps {
                step.effect.for_each_part(&mut |part| {
                    if let Effect::Update(update) = part {
                        is_updated[update.fluent.function.index()] = true;
                    }
                });
            }
        }
        Self { task, is_updated, ids: FxHashMap::default(), all: Vec::new() }
    }

    pub fn is_updated(&self, function: FunctionId) -> bool {
        self.is_updated[function.index()]
    }

    pub fn initial(&self, key: &CourseKey) -> Option<f64> {
        self.task.numbers.as_ref()?.values.get(key).copied()
    }

    pub fn id(&self, key: &CourseKey) -> Option<CourseId> {
        self.ids.get(key).copied()
    }

    pub fn intern(&mut self, key: CourseKey) -> CourseId {
        self.id(&key).unwrap_or_else(|| {
            let initial = self.initial(&key);
            self.ids.insert(key.clone(), self.all.len());
            let mut course = Course {
                key,
                initial,
                changes: Vec::new(),
                epochs: Vec::new(),
                magnitude: 0.0,
                is_whole: true,
                is_decimal: true,
            };
            course.note(initial.unwrap_or(0.0));
            self.all.push(course);
            self.all.len() - 1
        })
    }

    /// Works out the epochs of the fluents that have none yet. Their changes must be final.
    pub fn divide(&mut self) {
        self.all.iter_mut().rev().take_while(|it| it.epochs.is_empty()).for_each(Course::divide);
    }

    /// `(fuel truck)`.
    pub fn text(&self, id: CourseId) -> String {
        let (function, args) = &self.all[id].key;
        let numbers = self.task.numbers.as_ref().expect("a task with fluents has numbers");
        list(numbers.functions.name(*function), args.iter().map(|&it| self.task.objects.name(it)))
    }
}
