//! The times at which a step may start, where timed effects alone decide a condition of it.

use crate::task::Time;

pub(super) const NEVER: Time = Time(i64::MAX);

/// A condition of a step on an atom that no action can give the truth that it asks for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Window {
    /// The number of the atom's [`Timetable`].
    pub timetable: u32,
    pub positive: bool,
    pub tested: WindowKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum WindowKind {
    #[default]
    AtStart,
    OverAll,
    AtEnd,
}

/// What timed effects do to one atom.
#[derive(Debug, Default)]
pub(super) struct Timetable {
    pub starts_true: bool,
    /// Earliest first, each with the truth that it gives.
    pub changes: Vec<(Time, bool)>,
}

impl Timetable {
    /// The earliest time from `time` on at which the atom has this truth, and has it for `length`.
    /// Every change must be `gap` away, and with a gap even one that changes nothing.
    fn earliest(&self, truth: bool, mut time: Time, length: Time, gap: Time) -> Time {
        let (past, future) =
            self.changes.split_at(self.changes.partition_point(|it| it.0 + gap < time));
        let mut holds = past.last().map_or(self.starts_true, |it| it.1) == truth;
        for &(at, new) in future {
            if holds && new == truth && gap == Time::ZERO {
                continue;
            } else if holds && time + length + gap <= at {
                return time;
            }
            holds = new == truth;
            time = time.max(at + gap);
        }
        if holds { time } else { NEVER }
    }
}

/// The earliest start from `start` on at which a step of this duration is inside all its windows.
pub(super) fn fit(
    windows: impl Iterator<Item = Window> + Clone,
    timetables: &[Timetable],
    (mut start, duration): (Time, Time),
    epsilon: Time,
) -> Time {
    loop {
        let before = start;
        for Window { timetable, positive, tested } in windows.clone() {
            let (offset, length, gap) = match tested {
                WindowKind::AtStart => (Time::ZERO, Time::ZERO, epsilon),
                WindowKind::OverAll if duration == Time::ZERO => continue,
                WindowKind::OverAll => (Time::ZERO, duration, Time::ZERO),
                WindowKind::AtEnd => (duration, Time::ZERO, epsilon),
            };
            match timetables[timetable as usize].earliest(positive, start + offset, length, gap) {
                NEVER => return NEVER,
                time => start = time - offset,
            }
        }
        if start == before {
            return start;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_waits_for_the_first_window_that_is_long_enough() {
        let changes = [(10, true), (15, false), (20, true), (25, true), (40, false)];
        let changes = changes.map(|(at, truth)| (Time(at), truth)).to_vec();
        let timetables = [Timetable { starts_true: false, changes }];
        let start = |tested, from, duration| {
            let window = [Window { timetable: 0, positive: true, tested }];
            fit(window.into_iter(), &timetables, (Time(from), Time(duration)), Time(1))
        };
        assert_eq!(start(WindowKind::OverAll, 0, 5), Time(10));
        assert_eq!(start(WindowKind::OverAll, 0, 20), Time(20));
        assert_eq!(start(WindowKind::OverAll, 0, 21), NEVER);
        assert_eq!(start(WindowKind::AtStart, 0, 100), Time(11));
        assert_eq!(start(WindowKind::AtStart, 25, 0), Time(26));
        assert_eq!(start(WindowKind::AtEnd, 0, 15), Time(6));
        assert_eq!(start(WindowKind::AtEnd, 30, 10), NEVER);
    }
}
