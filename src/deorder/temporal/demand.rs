//! The plan as it is put together: what is demanded of the times, and why.

use super::implied;
use super::network::{Lag, LagGraph, ORIGIN};
use super::sequence::Chronicle;
use crate::deorder::history::{AtomValue, History};
use crate::deorder::mentions::StatePart;
use crate::deorder::support::Evaluator;
use crate::limits::{Budget, Poller, Stop};
use crate::solution::{
    CompleteLink, CompletePlan, CompleteTimes, Constraint, Dependency, LinkPoints, Moment, Needed,
    Point, Produced, Reason, ReasonKind, TimePoint,
};
use crate::task::{Time, list, signed};

/// What a demand is about. Most demands turn out to be implied, and never need their text.
#[derive(Clone, Copy)]
pub(super) enum AtStake {
    Literal(AtomValue),
    StatePart(StatePart),
    /// One of the draft's texts.
    Text(usize),
}

/// The second of two places must be at least `gap` after the first.
pub(super) struct Demand {
    places: [usize; 2],
    gap: Time,
    kind: ReasonKind,
    subject: AtStake,
}

pub(super) struct NetworkDraft<'a> {
    pub chronicle: &'a Chronicle<'a>,
    pub epsilon: Time,
    pub demands: Vec<Demand>,
    /// Whether every condition was found to hold.
    pub is_valid: bool,
    plan: CompletePlan,
    link_points: Vec<LinkPoints>,
    texts: Vec<String>,
    poller: Poller,
}

/// Each step has two nodes, which follow the origin.
fn node(TimePoint { step, point }: TimePoint) -> usize {
    1 + 2 * step + usize::from(point == Point::End)
}

impl<'a> NetworkDraft<'a> {
    pub fn new(chronicle: &'a Chronicle<'a>, epsilon: Time, budget: &Budget) -> Self {
        let (demands, plan, link_points, texts) = Default::default();
        let poller = Poller::new(budget);
        Self { chronicle, epsilon, demands, is_valid: true, plan, link_points, texts, poller }
    }

    pub fn demand(
        &mut self,
        places: [usize; 2],
        gap: Time,
        kind: ReasonKind,
        subject: AtStake,
    ) -> Result<(), Stop> {
        self.poller.tick()?;
        // No constraint could move a step against itself, or one timed effect against another.
        let [first, second] = places.map(|place| self.step_at(place));
        if first != second {
            self.poller.budget().reserve(&mut self.demands, 1)?;
            self.demands.push(Demand { places, gap, kind, subject });
        }
        Ok(())
    }

    fn step_at(&self, place: usize) -> Option<usize> {
        match self.chronicle.moments[place] {
            Moment::Step(at) => Some(at.step),
            Moment::Timed(_) => None,
        }
    }

    pub fn subject(&mut self, text: String) -> AtStake {
        self.texts.push(text);
        AtStake::Text(self.texts.len() - 1)
    }

    /// Links a literal, as it is in the state at a place, to a step or else the goal.
    pub fn link(
        &mut self,
        history: &History,
        AtomValue { atom, positive }: AtomValue,
        state: usize,
        consumer: Option<(usize, Needed)>,
    ) -> Result<(), Stop> {
        self.poller.tick()?;
        let timeline = &history.timelines[atom];
        let (producer, from) = match timeline.at(state).1.map(|it| self.chronicle.moments[it]) {
            None => (None, Produced::Initially),
            Some(Moment::Timed(time)) => (None, Produced::Timed(time)),
            Some(Moment::Step(at)) => (Some(at.step), Produced::At(at.point)),
        };
        let (consumer, to) = consumer.map_or((None, Needed::Start), |(step, to)| (Some(step), to));
        self.poller.budget().reserve(&mut self.plan.links, 1)?;
        self.plan.links.push(CompleteLink {
            producer,
            consumer,
            positive,
            atom: timeline.atom.clone(),
        });
        self.link_points.push(LinkPoints { from, to });
        Ok(())
    }

    /// Notes that a step, or the goal, relies on the change to a fluent at a place.
    pub fn depend(&mut self, place: usize, to: Option<usize>, fluent: String) {
        let from = self.step_at(place).filter(|&from| Some(from) != to);
        self.plan.dependencies.extend(from.map(|from| Dependency { from, to, fluent }));
    }

    /// The network of the demands that are not `left_out`. Its durations are exact if `is_rigid`,
    /// and otherwise only the least that the steps take.
    fn graph(&self, left_out: &[bool], is_rigid: bool) -> Result<LagGraph, Stop> {
        let steps = self.chronicle.steps;
        self.poller.budget().room_for(160 * (self.demands.len() + 4 * steps.len()))?;
        let demanded = self.demands.iter().map(|demand| {
            let [(from, late), (to, early)] =
                demand.places.map(|place| match self.chronicle.moments[place] {
                    Moment::Step(at) => (node(at), Time::ZERO),
                    Moment::Timed(time) => (ORIGIN, time),
                });
            Lag { from, to, length: demand.gap + late - early }
        });
        let inherent = steps.iter().enumerate().flat_map(|(index, step)| {
            let (start, end) = (node(TimePoint::start(index)), node(TimePoint::end(index)));
            let back = is_rigid.then_some(Lag { from: end, to: start, length: -step.duration });
            let first = Lag { from: ORIGIN, to: start, length: Time::ZERO };
            [first, Lag { from: start, to: end, length: step.duration }].into_iter().chain(back)
        });
        let arcs = demanded.chain(inherent).enumerate();
        let arcs = arcs.filter(|arc| left_out.get(arc.0) != Some(&true));
        Ok(LagGraph::new(1 + 2 * steps.len(), arcs))
    }

    /// The earliest time of each node, if the demands can be met.
    pub fn earliest(&mut self) -> Result<Option<Vec<Time>>, Stop> {
        let steps = self.chronicle.steps;
        let given = |node: usize| match node.checked_sub(1).map(|it| (&steps[it / 2], it % 2)) {
            None => Time::ZERO,
            Some((step, 0)) => step.start,
            Some((step, _)) => step.start + step.duration,
        };
        let lengths = self.graph(&[], true)?.longest_paths(given, &mut self.poller)?;
        Ok(lengths.and_then(|lengths| lengths.into_iter().collect()))
    }

    pub fn finish(
        mut self,
        earliest: &[Time],
        evaluator: &Evaluator,
    ) -> Result<CompletePlan, Stop> {
        // Of two demands that say the same, the first stays: the one with the more telling reason.
        self.demands.sort_by_key(|demand| demand.kind);
        let mut is_needless = vec![false; self.demands.len()];
        implied::find(&self.graph(&[], false)?, earliest, &mut is_needless, &mut self.poller)?;
        let (mut is_implied, rigid) = (is_needless.clone(), self.graph(&is_needless, true)?);
        implied::find(&rigid, earliest, &mut is_implied, &mut self.poller)?;

        let (mut constraints, mut safeguards) = (Vec::new(), Vec::new());
        for (index, demand) in self.demands.iter().enumerate().filter(|it| !is_needless[it.0]) {
            self.poller.tick()?;
            let [earlier, later] = demand.places.map(|place| self.chronicle.moments[place]);
            let (from, to, min, max) = match (earlier, later) {
                (Moment::Step(from), Moment::Step(to)) => (Some(from), to, demand.gap, None),
                (Moment::Timed(time), Moment::Step(to)) => (None, to, time + demand.gap, None),
                (Moment::Step(to), Moment::Timed(time)) => {
                    (None, to, Time::ZERO, Some(time - demand.gap))
                }
                (Moment::Timed(_), Moment::Timed(_)) => unreachable!("that is never demanded"),
            };
            let list = if is_implied[index] { &mut safeguards } else { &mut constraints };
            list.push(Constraint { from, to, min, max });
            let subject = self.text(demand.subject, evaluator);
            self.plan.reasons.push(Reason { earlier, later, kind: demand.kind, subject });
        }
        let (epsilon, link_points, steps) = (self.epsilon, self.link_points, self.chronicle.steps);
        let durations = steps.iter().map(|step| step.duration).collect();
        Ok(CompletePlan {
            steps: steps.iter().map(|it| it.step.clone()).collect(),
            times: Some(CompleteTimes { durations, constraints, safeguards, link_points, epsilon }),
            ..self.plan
        })
    }

    fn text(&self, subject: AtStake, evaluator: &Evaluator) -> String {
        let task = self.chronicle.task;
        let atom = |id: usize| {
            let atom = &evaluator.history.timelines[id].atom;
            let args = atom.args.iter().map(|&object| task.objects.name(object));
            list(task.predicates.name(atom.predicate), args)
        };
        match subject {
            AtStake::Literal(literal) => signed(literal.positive, atom(literal.atom)),
            AtStake::StatePart(StatePart::Atom(id)) => atom(id),
            AtStake::StatePart(StatePart::Fluent(id)) => evaluator.courses.text(id),
            AtStake::Text(index) => self.texts[index].clone(),
        }
    }
}
