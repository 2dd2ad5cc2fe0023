//! The steps in stages or by their times, for a terminal.

use super::escape::separated;
use super::lanes::Lanes;
use super::sorted::with_key;
use crate::solution::order::depths;
use crate::solution::{Constraint, Plan, Point, Schedule};
use crate::task::Time;
use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

/// One long step does not push the `after` of all the others off the screen.
const WIDEST_STEP: usize = 56;

impl Plan {
    /// For each step, how many steps must run one after another before it.
    pub(super) fn stages(&self) -> Vec<usize> {
        let steps = self.steps.len();
        depths(steps, &self.orderings).unwrap_or_else(|_| vec![0; steps])
    }

    /// What it displays as, with the steps of each lane under its name.
    pub(crate) fn text<'a>(&'a self, lanes: Option<&'a Lanes>) -> impl Display {
        fmt::from_fn(move |f| match &self.schedule {
            Some(schedule) => self.write_times(schedule, lanes, f),
            None => self.write_stages(lanes, f),
        })
    }

    fn write_stages(&self, lanes: Option<&Lanes>, f: &mut Formatter) -> fmt::Result {
        let stages = self.stages();
        let mut orderings: Vec<_> = self.orderings.iter().map(|&(a, b)| (b, a)).collect();
        orderings.sort_unstable();
        let width = "stage ".len() + digits(stages.iter().map(|stage| stage + 1).max());
        let stage = |step: usize, previous: Option<usize>| match previous {
            Some(previous) if stages[previous] == stages[step] => " ".repeat(width),
            _ => format!("{:width$}", format!("stage {}", stages[step] + 1)),
        };
        let waits = |step| match with_key(&orderings, step, |it| it.0) {
            [] => String::new(),
            pairs => {
                format!("after {}", separated(pairs.iter().map(|it| self.steps[it.1].id), ", "))
            }
        };
        self.write_steps(lanes, stage, waits, f)
    }

    fn write_times(
        &self,
        schedule: &Schedule,
        lanes: Option<&Lanes>,
        f: &mut Formatter,
    ) -> fmt::Result {
        let columns = |step: usize| {
            let timing = &schedule.timings[step];
            [timing.start, timing.time_of(Point::End), timing.slack]
        };
        let times = (0..self.steps.len()).flat_map(columns);
        let width = times.map(|time| time.to_string().len()).max().unwrap_or(0);
        if !self.steps.is_empty() {
            writeln!(f, "{:>width$}  {:>width$}  {:>width$}", "start", "end", "slack")?;
        }
        let times = |step, _| columns(step).map(|time| format!("{time:>width$}")).join("  ");
        let mut constraints: Vec<_> = schedule.constraints.iter().collect();
        constraints
            .sort_by_key(|it| (it.to, Reverse(it.from.map(|from| from.point)), it.max, it.from));
        let waits = |step| {
            let own = with_key(&constraints, step, |it| it.to.step);
            let by_point = own.chunk_by(|a, b| a.to == b.to).map(|it| self.waits(it));
            by_point.collect::<Vec<_>>().join("; ")
        };
        self.write_steps(lanes, times, waits, f)
    }

    /// The constraints on one point, in few words: `after 2, the start of 3, from 12.000`.
    fn waits(&self, constraints: &[&Constraint]) -> String {
        let mut parts = Vec::new();
        for (index, &&Constraint { from, min, max, .. }) in constraints.iter().enumerate() {
            let Some(from) = from else {
                parts.extend((min > Time::ZERO).then(|| format!("from {min}")));
                parts.extend(max.map(|max| format!("by {max}")));
                continue;
            };
            let overlaps = from.point == Point::Start && !self.is_instant(from.step);
            let (after, id) = (if index == 0 { "after " } else { "" }, self.steps[from.step].id);
            parts.push(format!("{after}{}{id}", if overlaps { "the start of " } else { "" }));
        }
        let ends = if constraints[0].to.point == Point::End { "ends " } else { "" };
        format!("{ends}{}", parts.join(", "))
    }

    /// `lead` is what stands before a step, given the step on the line above.
    fn write_steps(
        &self,
        lanes: Option<&Lanes>,
        lead: impl Fn(usize, Option<usize>) -> String,
        waits: impl Fn(usize) -> String,
        f: &mut Formatter,
    ) -> fmt::Result {
        let id_width = digits(self.steps.iter().map(|step| step.id).max());
        let widths = self.steps.iter().map(|step| step.to_string().chars().count());
        let step_width = widths.max().unwrap_or(0).min(WIDEST_STEP);
        for (number, lane) in self.in_lanes(lanes).iter().enumerate() {
            if let Some(name) = lane.name {
                writeln!(f, "{}{name}", if number > 0 { "\n" } else { "" })?;
            }
            let mut previous = None;
            for &index in &lane.steps {
                let step = &self.steps[index];
                write!(f, "{}   {:id_width$}  ", lead(index, previous.replace(index)), step.id)?;
                match waits(index).as_str() {
                    "" => writeln!(f, "{step}")?,
                    waits => writeln!(f, "{step:step_width$}   {waits}")?,
                }
            }
        }
        Ok(())
    }
}

fn digits(most: Option<usize>) -> usize {
    most.unwrap_or(0).to_string().len()
}

/// The steps of one stage may run side by side, and each waits only for those that it names. A plan
/// with time has each step's earliest start, its end and its slack in place of the stage.
///
/// ```text
/// stage 1   1  (put-on left-sock)
///           2  (put-on right-sock)
/// stage 2   3  (put-on left-shoe)    after 1
///           4  (put-on right-shoe)   after 2
/// ```
impl Display for Plan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.text(None).fmt(f)
    }
}
