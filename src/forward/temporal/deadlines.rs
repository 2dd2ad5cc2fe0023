//! The proof that a goal cannot be reached in time, even if nothing is ever deleted.
//!
//! Each literal of the relaxed view gets the earliest time at which it could hold. A step starts no
//! earlier than its conditions hold, and only inside its windows.

use super::TemporalTask;
use super::footprints::Footprints;
use super::translate::StepRole;
use super::windows::{NEVER, WindowKind, fit};
use crate::engine::Proof;
use crate::forward::numeric::{Rule, SubgoalGraph};
use crate::forward::space::Effort;
use crate::ground::{ActionId, GroundTask};
use crate::limits::Stop;
use crate::task::{Time, list};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) fn missed_deadline(
    temporal: &TemporalTask,
    ground: &GroundTask,
    effort: &mut Effort,
) -> Result<Option<Proof>, Stop> {
    let (footprints, graph) =
        (Footprints::new(temporal, ground, effort)?, SubgoalGraph::new(ground, effort)?);
    effort.budget().room_for(32 * graph.node_count() + 16 * graph.rules.len())?;
    let mut clock = Clock {
        temporal,
        ground,
        footprints: &footprints,
        starts: vec![NEVER; ground.action_count()],
    };
    let (mut is_reached, mut missing) =
        (vec![false; graph.node_count()], graph.need_counts.clone());
    let mut queue = BinaryHeap::new();
    graph.for_each_holding(ground, &ground.start, |node| queue.push(Reverse((Time::ZERO, node))));
    let mut late = Vec::new();
    while let Some(Reverse((ready, node))) = queue.pop() {
        if std::mem::replace(&mut is_reached[node as usize], true) {
            continue;
        } else if node == graph.goal {
            return Ok(None);
        }
        for &rule in graph.users.get(node as usize) {
            effort.spend(10)?;
            missing[rule as usize] -= 1;
            let time = match graph.rules[rule as usize] {
                _ if missing[rule as usize] > 0 => continue,
                Rule::Action(action) => clock.earliest(action, ready),
                Rule::Free | Rule::Repeat { .. } => ready,
            };
            match (time, graph.rules[rule as usize]) {
                (NEVER, Rule::Action(action)) => late.push((action, ready)),
                _ => queue
                    .extend(graph.gives.get(rule as usize).iter().map(|&it| Reverse((time, it)))),
            }
        }
    }
    let causes = graph.rules_behind(graph.goal, |node| !is_reached[node as usize]);
    let is_late = |rule: u32| match graph.rules[rule as usize] {
        Rule::Action(action) => late.iter().find(|it| it.0 == action),
        _ => None,
    };
    Ok(Some(match causes.take(1000).find_map(is_late) {
        Some(&(action, ready)) => Proof::OutOfTime(clock.explain(action, ready)),
        None if late.is_empty() => Proof::UnreachableWithoutDeletes,
        None => Proof::OutOfTime(clock.explain(late[0].0, late[0].1)),
    }))
}

struct Clock<'a> {
    temporal: &'a TemporalTask,
    ground: &'a GroundTask,
    footprints: &'a Footprints,
    /// By action: when it can first start, if it is a start.
    starts: Vec<Time>,
}

impl Clock<'_> {
    /// A duration that the action cannot be shorter than, and whether it cannot be longer either.
    fn duration(&self, action: ActionId) -> (Time, bool) {
        let span = self.footprints.spans[action.index()];
        match self.temporal.is_static[self.ground.action(action).operator.index()] {
            _ if span.shortest == NEVER => (Time::ZERO, false),
            true if span.shortest == span.longest => (span.shortest, true),
            true if span.shortest > self.temporal.epsilon => (span.shortest, false),
            _ => (Time::ZERO, false),
        }
    }

    fn earliest(&mut self, action: ActionId, ready: Time) -> Time {
        let translation = &self.temporal.translation;
        match translation.roles[self.ground.action(action).operator.index()] {
            StepRole::Timed(index) => translation.timed[index].time,
            StepRole::End { .. } => {
                let start = self.footprints.partners[action.index()];
                ready.max(self.starts[start.index()] + self.duration(start).0)
            }
            _ => {
                let (duration, is_fixed) = self.duration(action);
                let windows = self.footprints.windows.get(action).iter().copied();
                let windows = windows.filter(|it| is_fixed || it.tested != WindowKind::AtEnd);
                let start = fit(
                    windows,
                    &self.footprints.timetables,
                    (ready, duration),
                    self.temporal.epsilon,
                );
                self.starts[action.index()] = self.starts[action.index()].min(start);
                start
            }
        }
    }

    fn explain(&mut self, action: ActionId, ready: Time) -> String {
        let (task, step) = (&self.temporal.translation.task, self.ground.action(action));
        let step = list(
            &task.operator(step.operator).name,
            step.args.iter().map(|&it| task.objects.name(it)),
        );
        let duration = self.duration(action).0;
        match self.earliest(action, Time::ZERO) {
            NEVER => {
                format!("{step} takes {duration}, and timed effects leave it no window so long")
            }
            _ => format!(
                "{step} cannot start before {ready}, and timed effects leave it no window from then on"
            ),
        }
    }
}
