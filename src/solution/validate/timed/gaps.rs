//! The least time between two events, over all the schedules of a network.

use crate::limits::Stop;
use crate::solution::network::LongestPaths;
use crate::solution::{Constraint, Moment, TimePoint};
use crate::task::Time;

/// The claim that `later` is at least `least` after `earlier`.
#[derive(Clone, Copy)]
pub(super) struct Separation {
    pub earlier: Moment,
    pub later: Moment,
    pub least: Time,
}

impl Separation {
    /// They may coincide.
    pub fn in_order(earlier: Moment, later: Moment) -> Self {
        Self { earlier, later, least: Time::ZERO }
    }

    pub fn by(self, least: Time) -> Self {
        Self { least, ..self }
    }

    /// What holds in just those schedules in which this does not.
    pub fn negated(self) -> Self {
        Self { earlier: self.later, later: self.earlier, least: Time::TICK - self.least }
    }

    /// `None` for two timed effects.
    pub fn constraint(self) -> Option<Constraint> {
        let (from, to, min, max) = match (self.earlier, self.later) {
            (Moment::Step(from), Moment::Step(to)) => (Some(from), to, self.least, None),
            (Moment::Timed(time), Moment::Step(to)) => (None, to, time + self.least, None),
            (Moment::Step(to), Moment::Timed(time)) => {
                (None, to, Time::ZERO, Some(time - self.least))
            }
            (Moment::Timed(_), Moment::Timed(_)) => return None,
        };
        Some(Constraint { from, to, min, max })
    }
}

pub(super) struct Gaps<'a>(pub LongestPaths<'a>);

impl Gaps<'_> {
    /// The time of an event in the earliest schedule.
    pub fn earliest(&self, moment: Moment) -> Time {
        match moment {
            Moment::Step(point) => {
                self.0.network.earliest[point.step] + self.0.network.offset(point)
            }
            Moment::Timed(time) => time,
        }
    }

    /// Whether the claim holds in every schedule.
    pub fn keep(&mut self, Separation { earlier, later, least }: Separation) -> Result<bool, Stop> {
        let network = self.0.network;
        let latest = |point: TimePoint| Some(network.latest(point.step)? + network.offset(point));
        match (earlier, later) {
            (Moment::Timed(time), _) => Ok(self.earliest(later) - time >= least),
            (Moment::Step(from), Moment::Timed(time)) => {
                Ok(latest(from).is_some_and(|it| time - it >= least))
            }
            (Moment::Step(from), Moment::Step(to)) => {
                self.0.entail(from.step, to.step, least + network.offset(from) - network.offset(to))
            }
        }
    }
}
