//! The orderings that numbers call for in a plan without time.
//!
//! The steps are taken in turn, and each new ordering leads to the step in hand. So all that comes
//! before a step is known when its turn is over, and a change that is ordered already uses up none
//! of a comparison's [`Leeway`].

use super::course::{CourseId, Courses};
use super::formula::{Leeway, Requirement, sources};
use crate::limits::{Budget, Poller, Stop, capacity};
use crate::solution::{
    CompletePlan, Dependency, Moment, Reason, ReasonKind, SharedSets, StepSet, TimePoint,
};

/// About how many pairs of a reading and a change are weighed in a whole plan. Where there would be
/// more, a step becomes a fence: what came before stays before it, and the rest after it.
const MOST_PAIRS: usize = 1 << 20;

/// However long the plan, a fluent has more readings and changes than this between fences.
const NARROWEST_WINDOW: usize = 8;

/// A requirement of one step, or of the goal.
pub(in crate::deorder) struct FluentReading {
    pub step: usize,
    pub requirement: Requirement,
}

/// What has been done with one fluent since its last fence. An assignment is a fence too.
#[derive(Default)]
struct FenceWindow {
    fence: Option<usize>,
    /// Steps, and what each adds.
    changes: Vec<(usize, f64)>,
    /// The readings that a later change could break.
    tight: Vec<usize>,
    /// Those since the last assignment that only the next can break.
    loose: Vec<usize>,
}

/// What an ordering is for.
#[derive(Clone, Copy)]
enum Stake {
    FluentReading(usize),
    Fluent(CourseId),
}

struct NumericSweep<'s> {
    plan: &'s mut CompletePlan,
    goal: usize,
    courses: &'s Courses<'s>,
    readings: &'s [FluentReading],
    /// By reading. `None` for one that is loose.
    leeways: Vec<Option<Leeway>>,
    windows: Vec<FenceWindow>,
    widest_window: usize,
    sets: SharedSets,
    /// For each step up to the one in hand, all those before it.
    before: Vec<StepSet>,
    poller: Poller,
}

/// Adds to a plan that has its causal links and their orderings. `goal` is the number of steps.
pub(in crate::deorder) fn order(
    plan: &mut CompletePlan,
    goal: usize,
    courses: &mut Courses,
    mut readings: Vec<FluentReading>,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut poller = Poller::new(budget);
    readings.sort_by_key(|reading| reading.step);
    chain_where_rounding_matters(courses, &readings, &mut poller)?;
    courses.divide();

    let (mut changes, mut leeways) = (Vec::new(), Vec::new());
    for (id, course) in courses.all.iter().enumerate() {
        budget.reserve(&mut changes, course.changes.len())?;
        changes.extend(course.changes.iter().map(|change| (change.step, id, change.by)));
    }
    changes.sort_unstable_by_key(|&(step, id, _)| (step, id));
    for &FluentReading { step, ref requirement } in &readings {
        poller.tick()?;
        let is_loose = step == goal || requirement.holds(&|id| courses.all[id].widest(step));
        leeways.push((!is_loose).then(|| Leeway::new(requirement, courses, step)));
    }
    let linked = plan.links.iter().filter_map(|link| link.producer.zip(link.consumer));
    let mut given = Vec::new();
    budget.reserve(&mut given, plan.links.len() + plan.orderings.len())?;
    given.extend(linked.chain(plan.orderings.iter().copied()));
    given.sort_unstable_by_key(|&(first, second)| (second, std::cmp::Reverse(first)));

    let accesses = changes.len() + leeways.iter().flatten().count();
    let widest_window = (MOST_PAIRS / accesses.max(1)).max(NARROWEST_WINDOW);
    let widest_window = capacity("numeric window", widest_window as u32) as usize;
    let windows = courses.all.iter().map(|_| FenceWindow::default()).collect();
    let (sets, before, readings) = (SharedSets::new(goal), Vec::new(), &readings[..]);
    let mut sweep = NumericSweep {
        plan,
        goal,
        courses,
        readings,
        leeways,
        windows,
        widest_window,
        sets,
        before,
        poller,
    };
    let (mut given, mut changes) = (given.into_iter().peekable(), changes.into_iter().peekable());
    let mut unread = (0..readings.len()).peekable();
    for step in 0..=goal {
        sweep.before.push(StepSet::EMPTY);
        while let Some((first, _)) = given.next_if(|it| it.1 == step) {
            sweep.follow(first)?;
        }
        while let Some(reading) = unread.next_if(|&it| readings[it].step == step) {
            if step == goal { sweep.credit(reading)? } else { sweep.read(reading)? }
        }
        while let Some((_, fluent, by)) = changes.next_if(|it| it.0 == step) {
            match by {
                Some(by) => sweep.add(fluent, by)?,
                None => sweep.assign(fluent)?,
            }
        }
    }
    sweep.plan.dependencies.dedup();
    Ok(())
}

/// A sum of numbers such as thirds depends on its order. Where a step could tell, the order stays.
fn chain_where_rounding_matters(
    courses: &mut Courses,
    readings: &[FluentReading],
    poller: &mut Poller,
) -> Result<(), Stop> {
    for course in courses.all.iter_mut().filter(|course| course.margin().is_infinite()) {
        course.chain();
    }
    if courses.all.iter().all(|course| course.margin() == 0.0) {
        return Ok(());
    }
    for FluentReading { step, requirement } in readings {
        poller.tick()?;
        if !Leeway::new(requirement, courses, *step).suffices(requirement, courses) {
            for id in requirement.fluents(courses) {
                if courses.all[id].margin() > 0.0 {
                    courses.all[id].chain();
                }
            }
        }
    }
    Ok(())
}

impl NumericSweep<'_> {
    fn step(&self) -> usize {
        self.before.len() - 1
    }

    /// Whether a step is the one in hand, or is known to come before it.
    fn is_behind(&self, other: usize) -> bool {
        other == self.step() || self.sets.contains(self.before[self.step()], other)
    }

    /// Notes that the step in hand comes after `first`. Returns whether that is news.
    fn follow(&mut self, first: usize) -> Result<bool, Stop> {
        self.poller.tick()?;
        let (step, is_news) = (self.step(), !self.is_behind(first));
        if is_news {
            let union = self.sets.union(self.before[step], self.before[first]);
            self.before[step] = self.sets.with(union, first);
        }
        Ok(is_news)
    }

    fn order(&mut self, first: usize, kind: ReasonKind, stake: Stake) -> Result<(), Stop> {
        if !self.follow(first)? {
            return Ok(());
        }
        let (kind, subject) = match stake {
            Stake::Fluent(id) => (kind, self.courses.text(id)),
            Stake::FluentReading(reading) => {
                let requirement = &self.readings[reading].requirement;
                let kind = match (requirement, kind) {
                    (Requirement::Unchanged(_), ReasonKind::Supports) => ReasonKind::Feeds,
                    (Requirement::Unchanged(_), ReasonKind::Protects) => ReasonKind::Overwrites,
                    _ => kind,
                };
                (kind, requirement.text(self.courses))
            }
        };
        let step = self.step();
        let [earlier, later] = [first, step].map(|it| Moment::Step(TimePoint::start(it)));
        self.poller.budget().reserve(&mut self.plan.reasons, 1)?;
        self.plan.reasons.push(Reason { earlier, later, kind, subject });
        self.plan.orderings.push((first, step));
        Ok(())
    }

    fn depend(&mut self, from: usize, fluent: CourseId) -> Result<(), Stop> {
        let to = Some(self.step()).filter(|&step| step < self.goal);
        self.poller.budget().reserve(&mut self.plan.dependencies, 1)?;
        self.plan.dependencies.push(Dependency { from, to, fluent: self.courses.text(fluent) });
        Ok(())
    }

    fn read(&mut self, reading: usize) -> Result<(), Stop> {
        let (step, courses) = (self.step(), self.courses);
        let requirement = &self.readings[reading].requirement;
        let mut leeway = self.leeways[reading].take();
        for fluent in requirement.fluents(courses) {
            let opener = courses.all[fluent].epoch_at(step).opener;
            let mut source = None;
            if let Some(leeway) = &mut leeway {
                // The latest go unordered first, so the earliest are the ones relied on.
                for place in (0..self.windows[fluent].changes.len()).rev() {
                    self.poller.tick()?;
                    let (other, by) = self.windows[fluent].changes[place];
                    let absorbs = |it: &mut Leeway| it.absorbs((fluent, -by), requirement, courses);
                    let is_relied_on = match self.is_behind(other) {
                        true => source.is_none() && !absorbs(&mut leeway.clone()),
                        false => !absorbs(leeway),
                    };
                    if is_relied_on {
                        self.order(other, ReasonKind::Supports, Stake::FluentReading(reading))?;
                        self.depend(other, fluent)?;
                        source = Some(other);
                    }
                }
            }
            if let Some(opener) = opener {
                self.order(opener, ReasonKind::Supports, Stake::FluentReading(reading))?;
                if source.is_none() {
                    self.depend(opener, fluent)?;
                }
            }
            if leeway.is_some() {
                self.pass_fence(fluent)?;
                self.windows[fluent].tight.push(reading);
                self.keep_narrow(fluent)?;
            } else {
                self.windows[fluent].loose.push(reading);
            }
        }
        self.leeways[reading] = leeway;
        Ok(())
    }

    /// The goal comes after every step, so it only has to name those that it relies on.
    fn credit(&mut self, reading: usize) -> Result<(), Stop> {
        let requirement = &self.readings[reading].requirement;
        let sources = sources(requirement, self.courses, self.goal, &mut self.poller)?;
        sources.into_iter().try_for_each(|(step, fluent)| self.depend(step, fluent))
    }

    fn add(&mut self, fluent: CourseId, by: f64) -> Result<(), Stop> {
        for place in (0..self.windows[fluent].tight.len()).rev() {
            self.poller.tick()?;
            let reading = self.windows[fluent].tight[place];
            let FluentReading { step: reader, ref requirement } = self.readings[reading];
            if !self.is_behind(reader) {
                let leeway = self.leeways[reading].as_mut().expect("the reading is tight");
                if !leeway.absorbs((fluent, by), requirement, self.courses) {
                    self.order(reader, ReasonKind::Protects, Stake::FluentReading(reading))?;
                }
            }
        }
        self.pass_fence(fluent)?;
        let step = self.step();
        self.windows[fluent].changes.push((step, by));
        self.keep_narrow(fluent)
    }

    fn assign(&mut self, fluent: CourseId) -> Result<(), Stop> {
        let window = &mut self.windows[fluent];
        let mut readings = std::mem::take(&mut window.loose);
        readings.append(&mut window.tight);
        readings.sort_unstable();
        for &reading in readings.iter().rev() {
            self.order(
                self.readings[reading].step,
                ReasonKind::Protects,
                Stake::FluentReading(reading),
            )?;
        }
        self.raise_fence(fluent, ReasonKind::Interferes)
    }

    fn pass_fence(&mut self, fluent: CourseId) -> Result<(), Stop> {
        let Some(fence) = self.windows[fluent].fence else { return Ok(()) };
        let is_assignment = self.courses.all[fluent].epoch_at(self.step()).opener == Some(fence);
        let kind = if is_assignment { ReasonKind::Interferes } else { ReasonKind::Fences };
        self.order(fence, kind, Stake::Fluent(fluent))
    }

    fn keep_narrow(&mut self, fluent: CourseId) -> Result<(), Stop> {
        let FenceWindow { changes, tight, .. } = &self.windows[fluent];
        if changes.len().min(tight.len()) > self.widest_window {
            self.raise_fence(fluent, ReasonKind::Fences)?;
        }
        Ok(())
    }

    fn raise_fence(&mut self, fluent: CourseId, kind: ReasonKind) -> Result<(), Stop> {
        let window = &mut self.windows[fluent];
        let readers = window.tight.drain(..).map(|reading| self.readings[reading].step);
        let mut steps: Vec<_> = window.changes.drain(..).map(|it| it.0).chain(readers).collect();
        steps.sort_unstable();
        for &other in steps.iter().rev() {
            self.order(other, kind, Stake::Fluent(fluent))?;
        }
        self.pass_fence(fluent)?;
        self.windows[fluent].fence = Some(self.step());
        Ok(())
    }
}
