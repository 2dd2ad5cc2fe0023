//! Checks every schedule that a plan's constraints allow.
//!
//! If the network keeps each pair of events that interfere in the earliest schedule as they are
//! there, each event reads the same values in every schedule, and only invariants can still fail.
//! If some pair is not kept, the schedules are split in two regions, those that keep it and those
//! that do not, and each is checked in the same way. Almost always the earliest schedule of the
//! second fails at once. Only conditional effects can make the splitting go on.
//!
//! A plan is called invalid only for a schedule that has been run.

use super::execute::{Execution, Slated};
use super::gaps::{Gaps, Separation};
use super::history::ValueChanges;
use super::links;
use super::snap::Snaps;
use super::span::{Exposure, Stretch};
use crate::limits::{Budget, Stop};
use crate::solution::network::{LongestPaths, StepNetwork};
use crate::solution::validate::formula::Formula;
use crate::solution::validate::verdict::{CheckFailure, Invalid};
use crate::solution::{Constraint, Moment, Point, Schedule, TimePoint};
use crate::task::{Earlier, Time};

struct Regions<'a> {
    snaps: &'a Snaps<'a>,
    schedule: &'a Schedule,
    epsilon: Time,
    budget: &'a Budget,
}

/// Returns what the earliest schedule does.
pub(super) fn check(
    snaps: &Snaps,
    schedule: &Schedule,
    budget: &Budget,
) -> Result<Execution, CheckFailure> {
    let plan = snaps.resolved.plan;
    let regions = Regions { snaps, schedule, epsilon: plan.epsilon(), budget };
    let why = "has no time at which it meets the constraints: they contradict each other";
    let whole = regions.network(&[])?.map_err(|step| plan.fault(Some(step), why))?;
    let earliest = regions.run(&whole)?;
    let mut pending = regions.split(&[], &whole, &earliest)?;
    while let Some(region) = pending.pop() {
        if let Ok(network) = regions.network(&region)? {
            pending.extend(regions.split(&region, &network, &regions.run(&network)?)?);
        }
    }
    regions.run_listed_starts(&whole)?;
    Ok(earliest)
}

impl Regions<'_> {
    /// A region is given by the constraints that it adds to the plan's.
    fn network(&self, region: &[Constraint]) -> Result<Result<StepNetwork, usize>, Stop> {
        let constraints = self.schedule.constraints.iter().chain(region);
        StepNetwork::new(self.schedule.durations(), constraints, self.budget)
    }

    fn run(&self, network: &StepNetwork) -> Result<Execution, CheckFailure> {
        let slated = self.slated(network.earliest.iter().copied());
        self.snaps.execute(&slated, self.epsilon).map_err(|failure| match failure {
            CheckFailure::Invalid(invalid) => self.shown_in(network, invalid),
            stopped => stopped,
        })
    }

    fn slated(&self, starts: impl Iterator<Item = Time>) -> Vec<Slated> {
        let both = starts.zip(&self.schedule.timings);
        both.map(|(start, it)| Slated { start: Some(start), duration: Some(it.duration) }).collect()
    }

    fn shown_in(&self, network: &StepNetwork, invalid: Invalid) -> CheckFailure {
        network.timings(self.budget).map_or_else(Into::into, |timings| {
            let ids = self.snaps.resolved.plan.steps.iter().map(|step| step.id);
            let mut schedule: Vec<_> = ids.zip(timings).collect();
            schedule.sort_by_key(|(_, timing)| timing.start);
            Invalid { schedule: Some(schedule), ..invalid }.into()
        })
    }

    /// An executor may go by the starts that the JSON lists, so those must work too, even if
    /// someone has changed them and not the constraints.
    fn run_listed_starts(&self, whole: &StepNetwork) -> Result<(), CheckFailure> {
        let listed = self.snaps.resolved.plan.written.0.iter().map(|it| Time::nearest(it.start?));
        let listed =
            listed.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty() && *it != whole.earliest);
        match listed
            .map(|starts| self.snaps.execute(&self.slated(starts.into_iter()), self.epsilon))
        {
            Some(Err(CheckFailure::Invalid(mut invalid))) => {
                invalid.reason += ", if the steps keep their `start`s, which break the constraints";
                Err(invalid.into())
            }
            other => other.transpose().map(drop),
        }
    }

    /// The parts of a region that are still to be checked, the one that is likelier to fail last.
    fn split(
        &self,
        region: &[Constraint],
        network: &StepNetwork,
        run: &Execution,
    ) -> Result<Vec<Vec<Constraint>>, CheckFailure> {
        let gaps = &mut Gaps(LongestPaths::new(network, self.budget));
        let changes = ValueChanges::new(&run.histories);
        let doubt = match self.loose_interference(run, gaps)? {
            None => self.loose_latch(run, &changes, gaps)?,
            found => found,
        };
        if let Some(doubt) = doubt {
            let part =
                |claim: Separation| region.iter().copied().chain(claim.constraint()).collect();
            return Ok(vec![part(doubt), part(doubt.negated())]);
        }
        self.check_invariants(region, run, &changes, gaps)?;
        links::check_all(self.snaps, self.schedule, run, &changes, gaps)?;
        Ok(Vec::new())
    }

    /// A separation of two events that interfere, which the network does not keep. It is enough
    /// to ask about neighbouring groups.
    fn loose_interference(
        &self,
        run: &Execution,
        gaps: &mut Gaps,
    ) -> Result<Option<Separation>, Stop> {
        let mut questions = Vec::new();
        for groups in run.histories.iter().map(|history| history.groups()) {
            for (earlier, later) in groups.clone().zip(groups.skip(1)) {
                self.budget.reserve(&mut questions, earlier.len())?;
                questions.extend(earlier.iter().map(|access| (access, later)));
            }
        }
        questions.sort_by_key(|(access, _)| access.moment);
        for (first, later) in questions {
            for second in later.iter().filter(|second| !second.is_tied_to(first)) {
                let claim = Separation::in_order(first.moment, second.moment);
                if !gaps.keep(claim.by(self.epsilon))? {
                    // Events that coincide show the fault more plainly than those that nearly do.
                    let may_coincide = !gaps.keep(claim.by(Time::TICK))?;
                    return Ok(Some(claim.by(if may_coincide {
                        Time::TICK
                    } else {
                        self.epsilon
                    })));
                }
            }
        }
        Ok(None)
    }

    /// An order of two events on which it may depend whether an effect's `over all` condition holds.
    fn loose_latch(
        &self,
        run: &Execution,
        changes: &ValueChanges,
        gaps: &mut Gaps,
    ) -> Result<Option<Separation>, Stop> {
        for (step, stretch) in self.stretches(run) {
            let latches = self.snaps.continuations[step].iter().flat_map(|it| &it.latches);
            for (latch, _, formula) in latches.filter(|latch| latch.1 == Earlier::OverAll) {
                let exposure = Exposure::new(self.snaps, formula, stretch, changes, gaps)?;
                let is_steady = match run.latches.get(latch) {
                    None => exposure.failing_cut(gaps)?.is_none(),
                    Some(_) => {
                        self.always_fails(formula, stretch, &exposure.events, changes, gaps)?
                    }
                };
                if is_steady {
                    continue;
                }
                let events = [&[stretch.from, stretch.until], &exposure.events[..]].concat();
                for (&a, &b) in events.iter().flat_map(|a| events.iter().map(move |b| (a, b))) {
                    let claim = Separation::in_order(a, b);
                    if !gaps.keep(claim)? && !gaps.keep(claim.negated())? {
                        return Ok(Some(claim));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Whether the formula is always false just after one event that is always in the stretch.
    fn always_fails(
        &self,
        formula: &Formula,
        stretch: Stretch,
        events: &[Moment],
        changes: &ValueChanges,
        gaps: &mut Gaps,
    ) -> Result<bool, Stop> {
        for &event in [stretch.from].iter().chain(events) {
            let instant = Stretch { from: event, until: event, beyond: Time::TICK, ..stretch };
            if gaps.keep(Separation::in_order(stretch.from, event))?
                && gaps.keep(Separation::in_order(event, stretch.until).by(Time::TICK))?
                && Exposure::new(self.snaps, formula, instant, changes, gaps)?.value(&|_| None)
                    == Some(false)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn check_invariants(
        &self,
        region: &[Constraint],
        run: &Execution,
        changes: &ValueChanges,
        gaps: &mut Gaps,
    ) -> Result<(), CheckFailure> {
        for (step, stretch) in self.stretches(run) {
            let invariant = self.snaps.continuations[step].iter().map(|it| it.invariant.clone());
            for conjunct in invariant.flat_map(Formula::conjuncts) {
                let exposure = Exposure::new(self.snaps, &conjunct, stretch, changes, gaps)?;
                let Some(cut) = exposure.failing_cut(gaps)? else { continue };
                // The wider gap is easier to see, if there is room for it.
                for gap in [self.epsilon, Time::TICK] {
                    let mut showing = region.to_vec();
                    for claim in exposure.separations(&cut, gap) {
                        self.budget.reserve(&mut showing, 1)?;
                        showing.extend(claim.constraint());
                    }
                    if let Ok(network) = self.network(&showing)? {
                        self.run(&network)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Each step that takes time, with the states that its invariant is about.
    fn stretches(&self, run: &Execution) -> impl Iterator<Item = (usize, Stretch)> {
        let lasting = run.timings.iter().enumerate().filter(|(_, it)| it.duration > Time::ZERO);
        lasting.map(|(step, timing)| {
            let [from, until] =
                [Point::Start, Point::End].map(|point| Moment::Step(TimePoint { step, point }));
            (step, Stretch { from, until, beyond: Time::ZERO, duration: timing.duration.to_f64() })
        })
    }
}
