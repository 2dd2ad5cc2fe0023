//! Plans as the planning competitions write them: one `(action arg ...)` after another.

use super::plan::{Plan, Step};
use super::times::{Timing, WrittenTime, WrittenTimes};
use super::words::Words;
use super::{json, transcript};
use crate::limits::{Budget, Stop};
use crate::syntax::{Diagnostic, DiagnosticKind, Source, Token};
use crate::task::{Task, Time};
use std::borrow::Cow;
use std::ops::Range;

/// Steps that share numbers need an ordering for each pair across two numbers.
const MOST_ORDERINGS: usize = 2_000_000;

const FFS_GOAL_STEP: &str = "reach-goal";

impl Plan {
    /// Reads a plan in the competitions' style, as FF, LPG or VAL prints it, or in zpop's JSON. Names
    /// are not looked up until the plan is [validated](Self::validate).
    ///
    /// Steps may carry numbers, as in `3: (move a b)`. They then run in the order of their
    /// numbers, and those that share a number are unordered, and must not interfere. For a
    /// task with time the numbers are the steps' starts, as in `0.5: (move a b) [2.0]`.
    ///
    /// ```
    /// use zpop::{Plan, Source, Task};
    ///
    /// let task = Task::parse(&["
    ///     (define (domain lamp) (:predicates (plugged) (lit))
    ///       (:action plug :effect (plugged))
    ///       (:action switch :precondition (plugged) :effect (lit)))
    ///     (define (problem evening) (:domain lamp) (:init) (:goal (lit)))"])?;
    ///
    /// let good = Plan::parse(&Source::new("good", "(plug) (switch)"))?;
    /// assert_eq!(good.validate(&task)?.cost, Some(2.0));
    ///
    /// let racy = Plan::parse(&Source::new("racy", "1: (plug)  1: (switch)"))?;
    /// let fault = racy.validate(&task).unwrap_err();
    /// assert_eq!(fault.condition.as_deref(), Some("(plugged)"));
    /// assert_eq!(fault.order, Some(vec![2, 1]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Text that is not a plan in either form.
    pub fn parse(source: &Source) -> Result<Self, Diagnostic> {
        Self::parse_within(source, &Budget::default()).expect("no limit was set")
    }

    pub(crate) fn parse_within(
        source: &Source,
        budget: &Budget,
    ) -> Result<Result<Self, Diagnostic>, Stop> {
        Self::parse_as(source, order, budget)
    }

    /// The same for a known task. If that has time, a time that cannot be used is shown in its
    /// place, and the steps of a plan file get no orderings, of which there could be too many.
    pub(crate) fn parse_for(
        source: &Source,
        task: &Task,
        budget: &Budget,
    ) -> Result<Result<Self, Diagnostic>, Stop> {
        Self::parse_as(source, if task.has_time() { keep_times } else { order }, budget)
    }

    fn parse_as(
        source: &Source,
        arrange: fn(Vec<WrittenStep>, &Source) -> Result<Self, Diagnostic>,
        budget: &Budget,
    ) -> Result<Result<Self, Diagnostic>, Stop> {
        if source.text().trim_start().starts_with('{') {
            return json::read(source)
                .map_or_else(|it| Ok(Err(it)), |it| it.sorted(budget).map(Ok));
        }
        Ok(read(source).and_then(|entries| arrange(entries, source)))
    }

    /// FF reaches a disjunctive goal by an action of its own, and prints that as the last step.
    pub(crate) fn without_ffs_goal_step(&self, task: &Task) -> Cow<'_, Self> {
        if !self.ends_in_ffs_goal_step || task.operators.iter().any(|it| it.name == FFS_GOAL_STEP) {
            return Cow::Borrowed(self);
        }
        let mut plan = Self { ends_in_ffs_goal_step: false, ..self.clone() };
        plan.steps.pop();
        plan.written.0.pop();
        plan.orderings.retain(|&(_, second)| second < plan.steps.len());
        plan.ordered_pairs -= plan.steps.len() as u64;
        Cow::Owned(plan)
    }

    /// One order of the steps, one `(action arg ...)` a line, as plan validators read it. A plan
    /// with time gives its earliest schedule, as `0.000: (action arg ...) [5.000]`.
    pub fn to_sequence(&self) -> String {
        match &self.schedule {
            Some(schedule) => self
                .steps
                .iter()
                .zip(&schedule.timings)
                .map(|(it, timing)| it.line(timing) + "\n")
                .collect(),
            None => self.steps.iter().map(|step| format!("{step}\n")).collect(),
        }
    }
}

impl Step {
    /// Its line in a plan file with times.
    pub(crate) fn line(&self, timing: &Timing) -> String {
        format!("{}: {self} [{}]", timing.start, timing.duration)
    }
}

/// A step as it was written.
struct WrittenStep {
    number: Option<f64>,
    /// Not a number, if what stands in its brackets is none.
    duration: Option<f64>,
    step: Step,
    place: Range<usize>,
    /// Whether it stood without parentheses, as FF's steps do.
    is_bare: bool,
}

fn read(source: &Source) -> Result<Vec<WrittenStep>, Diagnostic> {
    let listing = transcript::listing(source)?;
    let mut words = Words::within(source, listing.place);
    let mut entries = Vec::<WrittenStep>::new();
    while !words.is_finished() {
        let mut entry = words.entry()?;
        if listing.times_carry_on {
            entry.number = entry.number.or(entries.last().and_then(|last| last.number));
        }
        entries.push(entry);
    }
    for (entry, id) in entries.iter_mut().zip(1..) {
        entry.step.id = id;
    }
    Ok(entries)
}

impl WrittenStep {
    fn time(&self) -> WrittenTime {
        WrittenTime { start: self.number, duration: self.duration }
    }
}

fn keep_times(mut entries: Vec<WrittenStep>, source: &Source) -> Result<Plan, Diagnostic> {
    let has_starts = entries.iter().any(|entry| entry.number.is_some());
    for WrittenStep { number, duration, place, .. } in &entries {
        let why = if duration.is_some_and(f64::is_nan) {
            "this step's duration is not a number: write it as in `[2.5]`".to_owned()
        } else if number.iter().chain(duration).any(|&it| Time::nearest(it).is_none()) {
            format!("this step has a time beyond {}", Time::LARGEST)
        } else if has_starts && number.is_none() {
            "this step needs a start, as in `0.5: (move a b)`, since others have one".to_owned()
        } else {
            continue;
        };
        return Err(Diagnostic::at(DiagnosticKind::BadInput, source, place.clone(), why));
    }
    entries.sort_by(|a, b| a.number.partial_cmp(&b.number).expect("numbers are finite"));
    let written = WrittenTimes(entries.iter().map(WrittenStep::time).collect());
    let steps = entries.into_iter().map(|entry| entry.step).collect();
    Ok(Plan { steps, written, ..Plan::default() })
}

fn order(mut entries: Vec<WrittenStep>, source: &Source) -> Result<Plan, Diagnostic> {
    let error = |entry: &WrittenStep, why: &str| {
        Diagnostic::at(DiagnosticKind::BadInput, source, entry.place.clone(), why)
    };
    let rising =
        |entries: &[WrittenStep]| entries.iter().filter_map(|it| it.number).is_sorted_by(f64::lt);
    if let Some(bare) = entries.iter().find(|entry| entry.number.is_none()) {
        if !rising(&entries) {
            return Err(error(bare, "this step needs a number, since the others' set the order"));
        }
    } else {
        entries.sort_by(|a, b| a.number.partial_cmp(&b.number).expect("numbers are finite"));
        let whole = |entry: &WrittenStep| entry.number.is_some_and(|it| it == f64::from(it as u32));
        if rising(&entries) && entries.iter().all(whole) {
            for entry in &mut entries {
                entry.step.id = entry.number.unwrap_or_default() as usize;
            }
        }
    }

    let (mut orderings, mut happenings, mut ordered_pairs) = (Vec::new(), Vec::new(), 0);
    let mut previous = 0..0;
    for group in entries.chunk_by(|a, b| a.number.is_some() && a.number == b.number) {
        let current = previous.end..previous.end + group.len();
        let pairs = orderings.len() + previous.len() * group.len();
        if group.len().max(previous.len()) > 1 && pairs > MOST_ORDERINGS {
            return Err(error(&group[0], "too many steps for a plan in which some share a number"));
        }
        orderings.extend(previous.flat_map(|first| current.clone().map(move |it| (first, it))));
        ordered_pairs += current.start as u64 * group.len() as u64;
        happenings.extend((group.len() > 1).then(|| current.clone()));
        previous = current;
    }
    let ends_in_ffs_goal_step = previous.len() == 1
        && entries.last().is_some_and(|WrittenStep { step, is_bare, .. }| {
            *is_bare && step.action == FFS_GOAL_STEP && step.args.is_empty()
        });
    let has_times = entries.iter().any(|entry| entry.number.or(entry.duration).is_some());
    let written =
        WrittenTimes(entries.iter().filter(|_| has_times).map(WrittenStep::time).collect());
    let steps = entries.into_iter().map(|entry| entry.step).collect();
    Ok(Plan {
        steps,
        written,
        orderings,
        ordered_pairs,
        happenings,
        ends_in_ffs_goal_step,
        ..Plan::default()
    })
}

impl Words<'_> {
    /// `3: (action arg ...) [1]`, with or without the number and the duration, or FF's
    /// `step 3: action arg ...`.
    fn entry(&mut self) -> Result<WrittenStep, Diagnostic> {
        let first = self.place.clone();
        let is_labelled = self.word(|word| (word == "step").then_some(())).is_some();
        let number = self.word(|word| {
            word.trim_end_matches([':', '.']).parse::<f64>().ok().filter(|it| it.is_finite())
        });
        if number.is_some() {
            self.word(|word| (word == ":").then_some(()));
        } else if is_labelled {
            return Err(self.error(first, "expected a number after `step`"));
        }
        let start = self.place.start;
        let is_bare = self.token == Some(Token::Word) && number.is_some() && self.follows_a_colon();
        let mut args = if is_bare { self.rest_of_line()? } else { self.list()? };
        let place = start..self.taken_to.max(start);
        if args.is_empty() {
            return Err(self.error(place, "this step has no action"));
        }
        Ok(WrittenStep {
            number,
            duration: self.duration(),
            step: Step { id: 0, action: args.remove(0), args },
            place,
            is_bare,
        })
    }

    fn list(&mut self) -> Result<Vec<String>, Diagnostic> {
        let open = self.place.clone();
        if !self.take(Token::Open) {
            return Err(self.error(open, "expected a step, such as `(move a b)`"));
        }
        let names = self.names();
        if self.take(Token::Close) {
            return Ok(names);
        }
        match self.token {
            Some(Token::Control) => Err(self.error(self.place.clone(), "a control character")),
            _ => Err(self.error(open, "this `(` is not closed after the step's objects")),
        }
    }

    fn rest_of_line(&mut self) -> Result<Vec<String>, Diagnostic> {
        let mut names = Vec::new();
        while !self.is_finished() && self.is_on_same_line() && !self.rest().starts_with('[') {
            let why = "expected an object, as in `0: move a b`, or a step such as `0: (move a b)`";
            let name = self.word(|word| Some(word.to_owned()));
            names.push(name.ok_or_else(|| self.error(self.place.clone(), why))?);
        }
        Ok(names)
    }

    /// LPG writes `[D:1; C:1]`, whose end is a comment, so a line's end closes a duration too. Some
    /// of its versions put a stray `)` after one.
    fn duration(&mut self) -> Option<f64> {
        let rest = self.rest();
        let inside = rest.strip_prefix('[')?;
        let inside = &inside[..inside.find([']', '\n', '\r']).unwrap_or(inside.len())];
        let end = self.place.start + 1 + inside.len();
        while self.place.start <= end && self.take(Token::Word) {}
        if self.is_on_same_line() {
            self.take(Token::Close);
        }
        let number = inside.split(';').next()?.trim();
        let number = number.trim_start_matches(['D', 'd']).trim_start_matches(':').trim_start();
        (!number.is_empty()).then(|| number.parse().unwrap_or(f64::NAN))
    }
}
