//! The links of one literal, and the orderings that protect them.
//!
//! Along the sequence, a literal has rounds: some threats, a producer, its consumers, then more
//! threats. Ordering each group before the next keeps every threat off every link, so the orderings
//! need not pair each link with each threat.

use super::history::History;
use super::links::Protected;
use crate::limits::{Poller, Stop};
use crate::solution::{CompleteLink, CompletePlan, ResolvedThreat};

/// Ordering `m` consumers before `n` threats takes `m * n` orderings. Once the plan would have more
/// than this many, a large round goes through one of its steps, and takes `m + n`.
const MOST_ORDERINGS: usize = 1 << 18;

/// A round is small if one of its two groups has no more steps than this.
const SMALL_GROUP: usize = 4;

/// Whether each step of one group can be ordered before each of another, in a plan that has so many
/// orderings already.
pub(super) fn pairs_fit(earlier: usize, later: usize, orderings: usize) -> bool {
    earlier.min(later) <= SMALL_GROUP || orderings + earlier * later <= MOST_ORDERINGS
}

pub(super) fn add(
    plan: &mut CompletePlan,
    Protected { literal, consumers, threats }: &Protected,
    history: &History,
    goal: usize,
    poller: &mut Poller,
) -> Result<(), Stop> {
    let timeline = &history.timelines[literal.atom];
    let producer_for = |consumer: usize| timeline.at(consumer).1;
    let mut rounds = consumers.chunk_by(|&a, &b| producer_for(a) == producer_for(b)).peekable();
    let mut threats = &threats[..];
    let mut earlier = take_before(&mut threats, consumers[0]);
    while let Some(round) = rounds.next() {
        let (producer, first_link) = (producer_for(round[0]), plan.links.len());
        poller.budget().reserve(&mut plan.links, round.len())?;
        for &consumer in round {
            poller.tick()?;
            let consumer = (consumer != goal).then_some(consumer);
            let (positive, atom) = (literal.positive, timeline.atom.clone());
            plan.links.push(CompleteLink { producer, consumer, positive, atom });
        }
        if let Some(producer) = producer {
            for &threat in earlier {
                order(plan, (threat, producer), ResolvedThreat { step: threat, link: first_link });
            }
        }
        let later = take_before(&mut threats, rounds.peek().map_or(goal, |next| next[0]));
        promote(plan, round, first_link, later, poller)?;
        earlier = later;
    }
    Ok(())
}

fn take_before<'a>(steps: &mut &'a [usize], time: usize) -> &'a [usize] {
    let (before, rest) = steps.split_at(steps.partition_point(|&step| step < time));
    *steps = rest;
    before
}

/// Orders each consumer of a round before each of the threats that follow it.
fn promote(
    plan: &mut CompletePlan,
    consumers: &[usize],
    first_link: usize,
    threats: &[usize],
    poller: &mut Poller,
) -> Result<(), Stop> {
    let fits = pairs_fit(consumers.len(), threats.len(), plan.orderings.len());
    let (direct, behind_first) = threats.split_at(if fits { threats.len() } else { 1 });
    for &threat in direct {
        for (&consumer, link) in consumers.iter().zip(first_link..) {
            poller.tick()?;
            if consumer != threat {
                order(plan, (consumer, threat), ResolvedThreat { step: threat, link });
            }
        }
    }
    plan.orderings.extend(behind_first.iter().map(|&threat| (threats[0], threat)));
    Ok(())
}

fn order(plan: &mut CompletePlan, ordering: (usize, usize), reason: ResolvedThreat) {
    plan.orderings.push(ordering);
    plan.threats.push(reason);
}
