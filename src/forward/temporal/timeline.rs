//! The earliest schedule of a sequence of steps, kept up to date as steps are added and undone.
//!
//! A happening is ordered only against those that use the same variables, as in POPF (Coles, Coles,
//! Fox and Long, 2010). So a step that comes late in the sequence may still run early.

use super::footprints::{Access, Footprints};
use super::mentions::AccessKind;
use super::network::{Inconsistent, NONE, Network, NetworkMark, PointId};
use super::translate::{StepRole, View};
use super::windows::{NEVER, fit};
use super::{DurationRange, TemporalTask};
use crate::ground::{ActionId, GroundTask};
use crate::task::Time;

/// An action of a translation, with what a timeline must know of the states around it.
#[derive(Clone, Copy)]
pub(super) struct TimedMove {
    pub action: ActionId,
    pub span: DurationRange,
    /// Whether an action runs without its invariant afterwards.
    pub breaks_invariant: bool,
}

/// The uses of one variable that the next must be ordered against.
#[derive(Clone, Copy)]
pub(super) struct LastUses {
    pub writer: PointId,
    pub write: AccessKind,
    /// Whether the write before that was of the same kind, so that the two may be at one instant.
    pub is_shared: bool,
    /// The newest of the reads since, in [`Timeline::readers`].
    pub first_reader: u32,
    /// When those reads let the next write be, going by their times when they were added.
    read_until: Time,
}

#[derive(Clone, Copy)]
pub(super) struct PastRead {
    pub point: PointId,
    pub how: AccessKind,
    pub next: u32,
}

/// A step of the plan. An instantaneous one ends at its start.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub action: ActionId,
    pub start: PointId,
    pub end: PointId,
}

/// How things stood before a move.
struct TimelineMark {
    network: NetworkMark,
    changes: usize,
    readers: usize,
    steps: usize,
    running: usize,
    /// The step that the move took out of those running, and its place there.
    ended: Option<(usize, Placed)>,
    next_timed: usize,
    tied: Option<PointId>,
}

pub(in crate::forward) struct Timeline<'a> {
    temporal: &'a TemporalTask,
    ground: &'a GroundTask,
    pub(in crate::forward) footprints: &'a Footprints,
    pub(super) network: Network<'a>,
    pub(super) variables: Vec<LastUses>,
    /// Variables, each with the last uses that it had.
    changes: Vec<(u32, LastUses)>,
    pub(super) readers: Vec<PastRead>,
    pub(super) steps: Vec<Placed>,
    /// The steps that have started and not ended, oldest first.
    pub(super) running: Vec<Placed>,
    /// The timed effects before this one have taken place.
    pub(super) next_timed: usize,
    /// While an invariant is broken, the point that the next happening must coincide with.
    pub(super) tied: Option<PointId>,
    marks: Vec<TimelineMark>,
    /// No step may end later than this.
    pub(in crate::forward) deadline: Time,
    /// Whether it has refused a move that some schedule might allow.
    pub(super) has_guessed: bool,
    /// How many copies of one action may run at once, and whether it has refused one more.
    pub(super) most_copies: usize,
    pub(super) has_refused_copy: bool,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(
        temporal: &'a TemporalTask,
        ground: &'a GroundTask,
        footprints: &'a Footprints,
    ) -> Self {
        let unused = LastUses {
            writer: NONE,
            write: AccessKind::Assign,
            is_shared: false,
            first_reader: NONE,
            read_until: Time::ZERO,
        };
        Self {
            temporal,
            ground,
            footprints,
            network: Network::new(footprints, temporal.epsilon),
            variables: vec![unused; footprints.variable_count],
            changes: Vec::new(),
            readers: Vec::new(),
            steps: Vec::new(),
            running: Vec::new(),
            next_timed: 0,
            tied: None,
            marks: Vec::new(),
            deadline: NEVER,
            has_guessed: false,
            most_copies: 1,
            has_refused_copy: false,
        }
    }

    /// About the memory that its next growth takes.
    pub(super) fn bytes(&self) -> usize {
        2 * (self.network.bytes() + size_of_val(&self.changes[..]) + size_of_val(&self.marks[..]))
    }

    pub fn makespan(&self) -> Time {
        self.network.makespan
    }

    /// Adds a move, unless no schedule would be left.
    pub(super) fn push(&mut self, it: TimedMove) -> bool {
        self.marks.push(TimelineMark {
            network: self.network.mark(),
            changes: self.changes.len(),
            readers: self.readers.len(),
            steps: self.steps.len(),
            running: self.running.len(),
            ended: None,
            next_timed: self.next_timed,
            tied: self.tied,
        });
        let fits = self.place(it).is_ok() && self.makespan() <= self.deadline;
        if !fits {
            self.has_guessed |= self.footprints.is_cautious;
            self.pop();
        }
        fits
    }

    pub(super) fn pop(&mut self) {
        let mark = self.marks.pop().expect("a move has been pushed");
        self.network.undo(mark.network);
        for (variable, uses) in self.changes.drain(mark.changes..).rev() {
            self.variables[variable as usize] = uses;
        }
        self.readers.truncate(mark.readers);
        self.steps.truncate(mark.steps);
        self.running.truncate(mark.running);
        mark.ended.into_iter().for_each(|(place, step)| self.running.insert(place, step));
        (self.next_timed, self.tied) = (mark.next_timed, mark.tied);
    }

    pub(super) fn has_end_bounds(&self) -> bool {
        let mut roles = self.temporal.translation.roles.iter();
        roles.any(
            |role| matches!(role, StepRole::End { bounds, .. } if bounds.all().next().is_some()),
        )
    }

    fn role(&self, action: ActionId) -> &'a StepRole {
        &self.temporal.translation.roles[self.ground.action(action).operator.index()]
    }

    fn place(
        &mut self,
        TimedMove { action, span, breaks_invariant }: TimedMove,
    ) -> Result<(), Inconsistent> {
        if breaks_invariant && self.temporal.translation.view != View::Exact {
            return Err(Inconsistent);
        }
        let point = match *self.role(action) {
            StepRole::Instant(_) | StepRole::Start(..) => self.start(action, span)?.start,
            StepRole::Whole(..) => {
                let step = self.start(action, span)?;
                self.happen(step.end, self.footprints.ends.get(action), step.start)?;
                step.end
            }
            StepRole::End { is_last, .. } => {
                self.end(self.footprints.partners[action.index()], span, is_last)?
            }
            StepRole::Timed(index) => {
                self.next_timed = index + 1;
                let point =
                    self.network.add_fixed_point(self.temporal.translation.timed[index].time);
                self.happen(point, self.footprints.starts.get(action), NONE).map(|()| point)?
            }
            StepRole::Aside => unreachable!("the relaxed view has no timeline"),
        };
        if let Some(other) = std::mem::replace(&mut self.tied, breaks_invariant.then_some(point)) {
            self.network.require(other, point, Time::ZERO)?;
            self.network.require(point, other, Time::ZERO)?;
        }
        Ok(())
    }

    fn start(&mut self, action: ActionId, mut span: DurationRange) -> Result<Placed, Inconsistent> {
        let has_windows = !self.footprints.windows.get(action).is_empty();
        if has_windows {
            span.longest = span.shortest;
        }
        let start = self.network.add_point(has_windows.then_some((action, span.shortest)))?;
        self.happen(start, self.footprints.starts.get(action), NONE)?;
        let role = self.role(action);
        let mut step = Placed { action, start, end: start };
        if !matches!(role, StepRole::Instant(_)) {
            step.end = self.network.add_point(None)?;
            self.bound(step, span)?;
        }
        self.steps.push(step);
        if matches!(role, StepRole::Start(..)) {
            let copies = self.running.iter().filter(|it| it.action == action).count();
            if copies == self.most_copies {
                self.has_refused_copy = true;
                return Err(Inconsistent);
            }
            // Copies end in the order that they began, which is right only if they last as long.
            let is_static = self.temporal.is_static[self.ground.action(action).operator.index()];
            self.has_guessed |= copies > 0 && (!is_static || self.has_end_bounds());
            // A step that may be shorter than epsilon is given that much all the same.
            self.has_guessed |=
                span.shortest <= self.temporal.epsilon && span.shortest != span.longest;
            self.running.push(step);
        }
        Ok(step)
    }

    fn bound(&mut self, step: Placed, span: DurationRange) -> Result<(), Inconsistent> {
        if span.shortest == NEVER {
            self.has_guessed = true;
            return Err(Inconsistent);
        }
        self.network.require(step.start, step.end, span.shortest)?;
        if span.longest == NEVER {
            Ok(())
        } else {
            self.network.require(step.end, step.start, -span.longest)
        }
    }

    fn end(
        &mut self,
        start: ActionId,
        span: DurationRange,
        is_last: bool,
    ) -> Result<PointId, Inconsistent> {
        let mut copies = (0..self.running.len()).filter(|&it| self.running[it].action == start);
        let place =
            copies.next().filter(|_| copies.next().is_none() == is_last).ok_or(Inconsistent)?;
        let step = self.running.remove(place);
        self.marks.last_mut().expect("a move is being made").ended = Some((place, step));
        self.bound(step, span)?;
        self.happen(step.end, self.footprints.ends.get(start), step.start).map(|()| step.end)
    }

    /// Orders a happening against those before it, and against those that are bound to come: the
    /// ends of running steps, and timed effects. `own_start` is that of the step that it ends.
    fn happen(
        &mut self,
        point: PointId,
        accesses: &[Access],
        own_start: PointId,
    ) -> Result<(), Inconsistent> {
        self.network.work += 4 + accesses.len() * (2 + self.running.len());
        for &access in accesses {
            self.follow(point, access, own_start)?;
            let writes = self.footprints.timed_writes.get(access.variable as usize);
            let next = writes.partition_point(|it| (it.0 as usize) < self.next_timed);
            if let Some(&(index, write)) =
                writes.get(next).filter(|_| !self.network.is_fixed(point))
            {
                let time = self.temporal.translation.timed[index as usize].time;
                self.network.set_deadline(point, time - self.gap(access.how, write))?;
            }
        }
        for place in 0..self.running.len() {
            let (end, later) =
                (self.running[place].end, self.footprints.ends.get(self.running[place].action));
            let (mut gap, mut is_watched) = (None, false);
            for access in accesses {
                for other in later.iter().filter(|it| it.variable == access.variable) {
                    let (how, write) = if other.how.is_write() {
                        (access.how, other.how)
                    } else {
                        (other.how, access.how)
                    };
                    gap = gap.max(write.is_write().then(|| self.gap(how, write)));
                    is_watched |= other.how == AccessKind::Hold && access.how.is_write();
                }
            }
            gap.map_or(Ok(()), |gap| self.network.require(point, end, gap))?;
            // The invariant was tested after each of its writers in turn, so they keep that order.
            for &held in later.iter().filter(|it| is_watched && it.how == AccessKind::Hold) {
                self.follow(point, held, own_start)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn gap(&self, how: AccessKind, write: AccessKind) -> Time {
        if how.interferes_with(write) { self.temporal.epsilon } else { Time::ZERO }
    }

    /// Puts a use after the last write of its variable, and a write after the reads since then.
    fn follow(
        &mut self,
        point: PointId,
        Access { variable, how }: Access,
        own_start: PointId,
    ) -> Result<(), Inconsistent> {
        let mut uses = self.variables[variable as usize];
        self.changes.push((variable, uses));
        let mut is_close =
            self.order([uses.writer, point], self.gap(how, uses.write), own_start, uses.is_shared)?;
        if how.is_write() {
            while let Some(&reader) = self.readers.get(uses.first_reader as usize) {
                is_close |=
                    self.order([reader.point, point], self.gap(reader.how, how), own_start, false)?;
                uses.first_reader = reader.next;
            }
            uses.is_shared = uses.writer != NONE && !how.interferes_with(uses.write);
            // The next write is ordered only against this one, and must keep its distance from both.
            let write = if is_close { AccessKind::Assign } else { how };
            self.has_guessed |= write != how;
            (uses.writer, uses.write, uses.read_until) = (point, write, Time::ZERO);
        } else {
            self.readers.push(PastRead { point, how, next: uses.first_reader });
            uses.first_reader = self.readers.len() as u32 - 1;
            uses.read_until = uses.read_until.max(self.network.time(point));
        }
        self.variables[variable as usize] = uses;
        Ok(())
    }

    /// Puts one point a gap after another. Timed effects need none from each other, and a step's end
    /// only the least from its own start. Says whether that has left the two nearer than the gap.
    fn order(
        &mut self,
        [earlier, point]: [PointId; 2],
        gap: Time,
        own_start: PointId,
        is_shared: bool,
    ) -> Result<bool, Inconsistent> {
        if earlier == point || earlier == NONE {
            return Ok(false);
        } else if earlier == own_start && !is_shared {
            self.network.require(earlier, point, gap.min(Time::TICK))?;
        } else if !self.network.is_fixed(earlier) || !self.network.is_fixed(point) {
            let required = self.network.require(earlier, point, gap);
            // The gap was for the sake of a write before the step's own start, which may be long past.
            self.has_guessed |= earlier == own_start && required.is_err();
            required?;
        }
        Ok(self.network.time(point) < self.network.time(earlier) + gap)
    }

    /// About when an action would take effect if it came next and could not start before `ready`.
    /// `None` if it would miss its windows or the deadline.
    #[inline]
    pub fn estimate(&self, action: ActionId, ready: Time) -> Option<Time> {
        let free_at = |accesses: &[Access]| {
            accesses.iter().fold(Time::ZERO, |latest, access| {
                let uses = &self.variables[access.variable as usize];
                let written =
                    if uses.writer == NONE { Time::ZERO } else { self.network.time(uses.writer) };
                latest.max(if access.how.is_write() {
                    written.max(uses.read_until)
                } else {
                    written
                })
            })
        };
        let (footprints, role) = (self.footprints, self.role(action));
        match *role {
            StepRole::Timed(index) => return Some(self.temporal.translation.timed[index].time),
            StepRole::End { .. } => {
                let start = footprints.partners[action.index()];
                return Some(match self.running.iter().find(|it| it.action == start) {
                    Some(step) => self.network.time(step.end).max(ready),
                    None => ready + footprints.spans[start.index()].shortest,
                });
            }
            _ => {}
        }
        let duration = footprints.spans[action.index()].shortest;
        let mut start = ready.max(free_at(footprints.starts.get(action)));
        start = start.max(free_at(footprints.ends.get(action)) - duration);
        let windows = footprints.windows.get(action);
        if !windows.is_empty() {
            start = fit(
                windows.iter().copied(),
                &footprints.timetables,
                (start, duration),
                self.temporal.epsilon,
            );
        }
        let end = start + duration;
        (start != NEVER && end <= self.deadline).then_some(if matches!(role, StepRole::Start(..)) {
            start
        } else {
            end
        })
    }
}
