//! A plan as a Gantt chart: a row and a bar for each step. Without time, the axis counts stages.

use super::explain::Accounts;
use super::lanes::{Lane, Lanes};
use super::sorted::with_key;
use crate::solution::{Needed, Plan, Point, Produced, TimePoint, Timing};
use crate::task::Time;

/// A longer plan is read a stretch of time at once, so its rows go by their starts.
const MOST_STEPS_IN_CHAINS: usize = 150;

pub(super) struct Bar {
    pub start: f64,
    pub end: f64,
    /// How far it can slip without making the plan longer.
    pub slack: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(super) enum TieKind {
    /// One step provides for another, and is held before it by just that.
    Link,
    /// The same, where other orderings hold them apart anyway.
    Implied,
    /// An ordering or a constraint with another reason.
    Ordering,
}

/// An arrow between two steps.
pub(super) struct Tie {
    pub from: TimePoint,
    pub to: TimePoint,
    pub kind: TieKind,
    pub label: String,
}

/// A time that a step must wait for, or a deadline.
pub(super) struct TimeMark {
    pub step: usize,
    pub time: f64,
    pub is_deadline: bool,
    pub label: String,
}

pub(super) struct Gantt<'a> {
    pub plan: &'a Plan,
    pub lanes: Vec<Lane<'a>>,
    /// By step.
    pub bars: Vec<Bar>,
    pub ties: Vec<Tie>,
    pub marks: Vec<TimeMark>,
}

impl<'a> Gantt<'a> {
    pub fn new(accounts: &Accounts<'a>, lanes: Option<&Lanes>) -> Self {
        let plan = accounts.plan;
        let (mut ties, mut marks) = (provisions(plan), Vec::new());
        let provided = ties.len();
        let mut hold = |from: TimePoint, to: TimePoint, is_causal: bool, label: String| {
            let key = |tie: &Tie| (tie.to, tie.from);
            match ties[..provided].binary_search_by_key(&(to, from), key) {
                Ok(index) => ties[index].kind = TieKind::Link,
                Err(_) if label.is_empty() => {}
                Err(_) => {
                    let kind = if is_causal { TieKind::Link } else { TieKind::Ordering };
                    ties.push(Tie { from, to, kind, label });
                }
            }
        };
        for &restriction in accounts.restrictions.iter().filter(|it| !it.is_safeguard) {
            let (constraint, to) = (restriction.constraint, restriction.constraint.to);
            let (id, verb) = (plan.steps[to.step].id, plan.verb(to));
            let label = format!("step {id} {verb} {}", plan.justified(restriction));
            let Some(from) = constraint.from else {
                let release = (constraint.min > Time::ZERO).then_some((constraint.min, false));
                let times = release.into_iter().chain(constraint.max.map(|max| (max, true)));
                marks.extend(times.map(|(time, is_deadline)| TimeMark {
                    step: to.step,
                    time: time.to_f64(),
                    is_deadline,
                    label: label.clone(),
                }));
                continue;
            };
            hold(plan.drawn(from), plan.drawn(to), restriction.is_causal(), label);
        }
        for &(first, second) in plan.orderings.iter().filter(|_| plan.schedule.is_none()) {
            let forced =
                with_key(&accounts.forced, (second + 1, first + 1), |it| (it.second, it.first));
            let reasons: Vec<_> = forced.iter().map(|it| plan.reason(it)).collect();
            hold(TimePoint::end(first), TimePoint::start(second), false, reasons.join("\n"));
        }
        let lanes = match lanes {
            None if plan.steps.len() <= MOST_STEPS_IN_CHAINS => {
                vec![Lane { name: None, steps: in_chains(plan.steps.len(), &ties) }]
            }
            _ => plan.in_lanes(lanes),
        };
        Self { plan, lanes, bars: bars(plan), ties, marks }
    }

    pub fn is_timed(&self) -> bool {
        self.plan.schedule.is_some()
    }

    /// Where the last bar ends.
    pub fn extent(&self) -> f64 {
        self.bars.iter().map(|bar| bar.end).fold(0.0, f64::max)
    }

    pub fn place(&self, at: TimePoint) -> f64 {
        let bar = &self.bars[at.step];
        if at.point == Point::Start { bar.start } else { bar.end }
    }

    pub fn legend(&self) -> Vec<&'static str> {
        let bars = match self.is_timed() {
            true => "Red steps are critical. The line after a blue one is its slack.",
            false => "Red steps are on a longest chain. A blue one may slip along its line.",
        };
        let arrows = "Solid arrows are causal links; dashed ones only keep steps in order.";
        let marks = "Brackets are times to wait for, and deadlines.";
        [bars, arrows].into_iter().chain((!self.marks.is_empty()).then_some(marks)).collect()
    }
}

impl Plan {
    /// The two points of an instantaneous step are drawn as one.
    fn drawn(&self, at: TimePoint) -> TimePoint {
        if self.is_instant(at.step) { TimePoint::start(at.step) } else { at }
    }
}

/// The causal links and numeric dependencies between steps, with one tie for each pair of points.
fn provisions(plan: &Plan) -> Vec<Tie> {
    let ends = |from: usize, to: usize, produced, needed| match plan.schedule {
        Some(_) => {
            let to = if needed == Needed::End { TimePoint::end(to) } else { TimePoint::start(to) };
            (plan.drawn(TimePoint { step: from, point: produced }), plan.drawn(to))
        }
        None => (TimePoint::end(from), TimePoint::start(to)),
    };
    let tie = |(from, to), label| Tie { from, to, kind: TieKind::Implied, label };
    let links = plan.links.iter().enumerate().filter_map(|(index, link)| {
        let points = plan.schedule.as_ref().map(|it| it.link_points[index]);
        let produced = match points.map(|it| it.from) {
            Some(Produced::At(point)) => point,
            _ => Point::End,
        };
        let needed = points.map_or(Needed::Start, |it| it.to);
        Some(tie(ends(link.from?, link.to?, produced, needed), link.condition.to_string()))
    });
    // With time, a dependency does not say which points it joins. Its constraint does.
    let dependencies = plan.dependencies.iter().filter(|_| plan.schedule.is_none());
    let dependencies = dependencies.filter_map(|it| {
        Some(tie(ends(it.from, it.to?, Point::End, Needed::Start), it.fluent.clone()))
    });
    let mut ties: Vec<_> = links.chain(dependencies).collect();
    ties.sort_by_key(|tie| (tie.to, tie.from));
    ties.dedup_by(|next, kept| {
        let is_same = (next.from, next.to) == (kept.from, kept.to);
        if is_same {
            kept.label.extend(["\n", &next.label]);
        }
        is_same
    });
    ties
}

/// The steps, each right after one that it waits for wherever that can be. It keeps arrows short.
fn in_chains(steps: usize, ties: &[Tie]) -> Vec<usize> {
    let (mut waiting, mut followers) = (vec![0; steps], vec![Vec::new(); steps]);
    for tie in ties.iter().filter(|it| it.kind != TieKind::Implied && it.from.step < it.to.step) {
        waiting[tie.to.step] += 1;
        followers[tie.from.step].push(tie.to.step);
    }
    let mut ready: Vec<_> = (0..steps).rev().filter(|&step| waiting[step] == 0).collect();
    let mut rows = Vec::with_capacity(steps);
    while let Some(step) = ready.pop() {
        rows.push(step);
        followers[step].sort_unstable();
        for &next in followers[step].iter().rev() {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    rows
}

fn bars(plan: &Plan) -> Vec<Bar> {
    if let Some(schedule) = &plan.schedule {
        let bar = |it: &Timing| Bar {
            start: it.start(),
            end: it.time_of(Point::End).to_f64(),
            slack: it.slack(),
        };
        return schedule.timings.iter().map(bar).collect();
    }
    let stages = plan.stages();
    let mut latest = vec![stages.iter().copied().max().unwrap_or(0); stages.len()];
    // The steps are listed by stage, and the orderings by their first steps.
    for &(first, second) in plan.orderings.iter().rev() {
        latest[first] = latest[first].min(latest[second].saturating_sub(1));
    }
    let bar = |(&stage, latest): (&usize, usize)| Bar {
        start: stage as f64,
        end: stage as f64 + 1.0,
        slack: latest.saturating_sub(stage) as f64,
    };
    stages.iter().zip(latest).map(bar).collect()
}
