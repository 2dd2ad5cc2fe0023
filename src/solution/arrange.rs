//! Lists a plan's steps in a valid order, and works out what follows from its orderings or its
//! constraints.

use super::network::{LongestPaths, StepNetwork};
use super::order::{Order, depths};
use super::plan::Plan;
use super::reason::Moment;
use super::times::{LinkPoints, Schedule};
use crate::limits::{Budget, Stop};
use crate::solution::ResolvedThreat;
use crate::task::Time;

impl Plan {
    /// Lists the steps by depth, or by earliest start if they have times, and drops implied
    /// orderings and repeated links. A plan with a cycle, or with constraints that no schedule
    /// meets, keeps its steps and orderings, for the validator to reject.
    pub(super) fn sorted(mut self, budget: &Budget) -> Result<Self, Stop> {
        // The lists below take a few words for each step, ordering and link.
        budget.room_for(64 * self.steps.len() + 32 * (self.orderings.len() + self.links.len()))?;
        let is_ordered = match self.schedule {
            Some(_) => self.list_by_start(budget)?,
            None => self.list_by_depth(),
        };
        if is_ordered {
            let order = Order::new(self.steps.len(), &self.orderings, budget)?;
            self.ordered_pairs = order.ordered_pairs();
            self.orderings = order.into_reduction();
        }
        self.sort_links();
        self.dependencies.sort_unstable_by(|a, b| {
            (a.to.is_none(), a.to, a.from, &a.fluent).cmp(&(
                b.to.is_none(),
                b.to,
                b.from,
                &b.fluent,
            ))
        });
        self.dependencies.dedup();
        Ok(self)
    }

    fn list_by_depth(&mut self) -> bool {
        depths(self.steps.len(), &self.orderings).map(|it| self.list_by(|step| it[step])).is_ok()
    }

    /// Also works out the earliest schedule and the orderings.
    fn list_by_start(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.orderings.clear();
        let Some(network) = self.network(budget)? else { return Ok(false) };
        // Of steps that start together, one that provides for another is listed first.
        let constraints = self.schedule.iter().flat_map(|it| &it.constraints);
        let together = constraints.filter_map(|it| Some((it.from?, it.to))).filter(|(from, to)| {
            network.offset(*from) + network.offset(*to) == Time::ZERO
                && network.earliest[from.step] == network.earliest[to.step]
        });
        let together: Vec<_> = together.map(|(from, to)| (from.step, to.step)).collect();
        let turns = depths(self.steps.len(), &together).unwrap_or_default();
        self.list_by(|step| {
            let duration = network.durations[step];
            (network.earliest[step], duration > Time::ZERO, turns.get(step).copied(), duration)
        });
        drop(network);
        let network = self.network(budget)?.expect("only the steps' numbers have changed");
        self.orderings = LongestPaths::new(&network, budget).orderings()?;
        if let Some(schedule) = &mut self.schedule {
            schedule.timings = network.timings(budget)?;
            for constraints in [&mut schedule.constraints, &mut schedule.safeguards] {
                constraints.sort_unstable_by_key(|it| (it.to, it.from, it.min, it.max));
                constraints.dedup();
            }
        }
        Ok(true)
    }

    fn network(&self, budget: &Budget) -> Result<Option<StepNetwork>, Stop> {
        let Some(schedule) = &self.schedule else { return Ok(None) };
        Ok(StepNetwork::new(schedule.durations(), schedule.constraints.iter(), budget)?.ok())
    }

    /// Sorts the steps, and follows them in all that refers to them.
    fn list_by<Key: Ord>(&mut self, key: impl Fn(usize) -> Key) {
        let mut in_turn: Vec<_> = (0..self.steps.len()).collect();
        in_turn.sort_by_key(|&step| key(step));
        let place = rearrange(&mut self.steps, &in_turn);
        let follow = |step: &mut usize| *step = place[*step];

        self.orderings.iter_mut().flat_map(|it| [&mut it.0, &mut it.1]).for_each(follow);
        self.links.iter_mut().flat_map(|it| it.from.iter_mut().chain(&mut it.to)).for_each(follow);
        self.threats.iter_mut().for_each(|threat| follow(&mut threat.step));
        for dependency in &mut self.dependencies {
            dependency.to.iter_mut().chain([&mut dependency.from]).for_each(follow);
        }
        for moment in self.reasons.iter_mut().flat_map(|it| [&mut it.earlier, &mut it.later]) {
            if let Moment::Step(point) = moment {
                follow(&mut point.step);
            }
        }
        if !self.written.0.is_empty() {
            rearrange(&mut self.written.0, &in_turn);
        }
        if let Some(Schedule { timings, constraints, safeguards, .. }) = &mut self.schedule {
            rearrange(timings, &in_turn);
            let points = constraints
                .iter_mut()
                .chain(safeguards)
                .flat_map(|it| it.from.iter_mut().chain([&mut it.to]));
            points.for_each(|point| follow(&mut point.step));
        }
    }

    /// Sorts the links by consumer, and drops repeats.
    fn sort_links(&mut self) {
        let points: &[LinkPoints] = self.schedule.as_ref().map_or(&[], |it| &it.link_points);
        let key = |index: usize| {
            let link = &self.links[index];
            (link.to.unwrap_or(usize::MAX), link.from, &link.condition, points.get(index))
        };
        let mut in_turn: Vec<_> = (0..self.links.len()).collect();
        in_turn.sort_unstable_by_key(|&link| key(link));
        let (mut place, mut distinct) = (vec![0; in_turn.len()], 0);
        let mut is_new = Vec::with_capacity(in_turn.len());
        for (turn, &old) in in_turn.iter().enumerate() {
            is_new.push(turn == 0 || key(in_turn[turn - 1]) != key(old));
            distinct += usize::from(is_new[turn]);
            place[old] = distinct - 1;
        }
        select(&mut self.links, &in_turn, &is_new);
        if let Some(schedule) = &mut self.schedule {
            select(&mut schedule.link_points, &in_turn, &is_new);
        }
        for ResolvedThreat { link, .. } in &mut self.threats {
            *link = place[*link];
        }
    }
}

/// Rearranges the items, and then keeps those that are marked.
fn select<T>(items: &mut Vec<T>, in_turn: &[usize], is_kept: &[bool]) {
    rearrange(items, in_turn);
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}

/// Puts the items in the order of their indices in `in_turn`, without a copy of them all. Returns
/// where each has gone.
fn rearrange<T>(items: &mut [T], in_turn: &[usize]) -> Vec<usize> {
    let mut place = vec![0; items.len()];
    in_turn.iter().enumerate().for_each(|(new, &old)| place[old] = new);
    let mut bound_for = place.clone();
    for index in 0..items.len() {
        while bound_for[index] != index {
            let target = bound_for[index];
            items.swap(index, target);
            bound_for.swap(index, target);
        }
    }
    place
}
