//! What a plan with time has beside its steps: a simple temporal network and its earliest schedule.

use crate::task::Time;

/// One end of a step. An instantaneous action has both at one time.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    strum::Display,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Point {
    /// Where the conditions and effects `at start` are, and those of an instantaneous action.
    Start,
    /// Where the conditions and effects `at end` are.
    End,
}

/// The start or the end of one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct TimePoint {
    /// An index into the plan's steps.
    pub step: usize,
    /// Which end of it.
    pub point: Point,
}

impl TimePoint {
    pub(crate) fn start(step: usize) -> Self {
        Self { step, point: Point::Start }
    }

    pub(crate) fn end(step: usize) -> Self {
        Self { step, point: Point::End }
    }
}

/// Bounds on the time from one point to another. Besides these, no step starts before time zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    /// `None` is time zero.
    pub from: Option<TimePoint>,
    /// The point whose time, less that of `from`, is bounded.
    pub to: TimePoint,
    pub(crate) min: Time,
    pub(crate) max: Option<Time>,
}

impl Constraint {
    /// The least time from `from` to `to`.
    pub fn min(&self) -> f64 {
        self.min.to_f64()
    }

    /// The most, if there is a bound.
    pub fn max(&self) -> Option<f64> {
        self.max.map(Time::to_f64)
    }
}

/// A step's place in the earliest schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    pub(crate) start: Time,
    pub(crate) duration: Time,
    pub(crate) slack: Time,
}

impl Timing {
    /// The earliest time at which the step can start.
    pub fn start(&self) -> f64 {
        self.start.to_f64()
    }

    /// How long it takes: 0 for an instantaneous action.
    pub fn duration(&self) -> f64 {
        self.duration.to_f64()
    }

    /// How far it can slip without delaying the end of the plan.
    pub fn slack(&self) -> f64 {
        self.slack.to_f64()
    }

    pub(crate) fn time_of(&self, point: Point) -> Time {
        match point {
            Point::Start => self.start,
            Point::End => self.start + self.duration,
        }
    }
}

/// The times of a plan. Every schedule that keeps the durations and meets the constraints is valid.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// By step.
    pub(crate) timings: Vec<Timing>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) safeguards: Vec<Constraint>,
    /// By link.
    pub(crate) link_points: Vec<LinkPoints>,
    /// Whether a plan that was read left those out, so that they are mere defaults.
    pub(crate) has_vague_links: bool,
}

impl Schedule {
    /// The starts and the slack are worked out when the plan is sorted.
    pub(super) fn new(
        durations: &[Time],
        constraints: Vec<Constraint>,
        link_points: Vec<LinkPoints>,
    ) -> Self {
        let timings = durations.iter().map(|&duration| Timing { duration, ..Timing::default() });
        Self {
            timings: timings.collect(),
            constraints,
            safeguards: Vec::new(),
            link_points,
            has_vague_links: false,
        }
    }

    pub(super) fn durations(&self) -> Vec<Time> {
        self.timings.iter().map(|timing| timing.duration).collect()
    }

    /// One for each of the plan's steps.
    pub fn timings(&self) -> &[Timing] {
        &self.timings
    }

    /// The constraints between the steps' starts and ends.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// More constraints, which those imply as long as every step keeps its duration. An executor
    /// whose steps may overrun must keep these too.
    pub fn safeguards(&self) -> &[Constraint] {
        &self.safeguards
    }

    /// The end of the earliest schedule.
    pub fn makespan(&self) -> f64 {
        self.end().to_f64()
    }

    pub(crate) fn end(&self) -> Time {
        self.timings.iter().map(|it| it.time_of(Point::End)).max().unwrap_or_default()
    }
}

/// What a plan's text says of one step's time.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WrittenTime {
    pub start: Option<f64>,
    /// Not a number, if the text in its place is none.
    pub duration: Option<f64>,
}

/// By step, or empty if the text gives no times. Only the task can tell whether they are times or
/// mere labels, so they do not count when plans are compared.
#[derive(Clone, Debug, Default)]
pub(super) struct WrittenTimes(pub Vec<WrittenTime>);

impl PartialEq for WrittenTimes {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The least time between happenings that interfere, or why the value cannot be that.
pub(crate) fn checked_epsilon(value: f64) -> Result<Time, String> {
    match Time::nearest(value).filter(|_| (1e-6..=1e6).contains(&value)) {
        Some(time) if (time.to_f64() - value).abs() <= 1e-12 * value => Ok(time),
        Some(_) => Err("epsilon can have at most six decimals".into()),
        None => Err("epsilon must be a number from 0.000001 to 1000000".into()),
    }
}

/// Where in its producer and its consumer a causal link is attached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LinkPoints {
    pub from: Produced,
    pub to: Needed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Produced {
    /// By the starting state. The link has no producer.
    Initially,
    /// By the timed effect of this time. The link has no producer.
    Timed(Time),
    At(Point),
}

/// In the order of an operator's conditions. The goal and an instantaneous action need theirs at
/// `Start`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Needed {
    Start,
    OverAll,
    End,
}
