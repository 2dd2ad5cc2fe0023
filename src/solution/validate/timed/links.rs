//! Checks that a causal link of a plan with time says what is so.
//!
//! By now the network is known to keep all events that interfere in their order.

use super::execute::Execution;
use super::gaps::{Gaps, Separation};
use super::history::ValueChanges;
use super::snap::Snaps;
use crate::limits::Stop;
use crate::solution::validate::verdict::{CheckFailure, Invalid};
use crate::solution::{Link, LinkPoints, Moment, Needed, Point, Produced, Schedule};
use crate::task::{GroundAtom, Time};
use std::cell::LazyCell;

const EVERY_NEED: [Needed; 3] = [Needed::Start, Needed::OverAll, Needed::End];

pub(super) fn check_all(
    snaps: &Snaps,
    schedule: &Schedule,
    run: &Execution,
    changes: &ValueChanges,
    gaps: &mut Gaps,
) -> Result<(), CheckFailure> {
    let (resolved, plan) = (snaps.resolved, snaps.resolved.plan);
    let mut points = schedule.link_points.iter();
    for links in plan.links.chunk_by(|a, b| a.to == b.to) {
        let consumer = links[0].to.unwrap_or(plan.steps.len());
        let tested = EVERY_NEED.map(|at| LazyCell::new(move || snaps.tested(consumer, at)));
        let beneath = tested.each_ref().map(|it| LazyCell::new(|| it.predicates_beneath()));
        for (link, &given) in links.iter().zip(&mut points) {
            let atom = resolved.atom(&link.condition);
            let candidates =
                if schedule.has_vague_links { every_way(snaps, link) } else { vec![given] };
            let mut why = Some("has no such condition".to_owned());
            for points in candidates {
                resolved.tick()?;
                let at = points.to as usize;
                let is_used = |it: &&GroundAtom| {
                    tested[at].mentions(it) || beneath[at].contains(&it.predicate)
                };
                if let Some(atom) = atom.as_ref().filter(is_used).filter(|_| why.is_some()) {
                    why = why_false(snaps, (link, points), atom, run, changes, gaps)?;
                }
            }
            if let Some(why) = why {
                let (producer, condition) =
                    (describe_producer(snaps, link, given), &link.condition);
                let claim = format!("is said to get {condition} from {producer}, but {why}");
                let condition = Some(condition.to_string());
                return Err(Invalid { condition, ..plan.fault(link.to, claim) }.into());
            }
        }
    }
    Ok(())
}

/// All the points that a link may mean, if it names none.
fn every_way(snaps: &Snaps, link: &Link) -> Vec<LinkPoints> {
    let timed = snaps.resolved.task.timed.iter().map(|timed| Produced::Timed(timed.time));
    let sources: Vec<_> = match link.from {
        Some(_) => vec![Produced::At(Point::Start), Produced::At(Point::End)],
        None => timed.chain([Produced::Initially]).collect(),
    };
    sources.into_iter().flat_map(|from| EVERY_NEED.map(|to| LinkPoints { from, to })).collect()
}

/// `None` for the starting state.
fn producer(snaps: &Snaps, link: &Link, points: LinkPoints) -> Option<Moment> {
    match (link.from, points.from) {
        (Some(step), Produced::At(point)) => Some(snaps.moment(step, point)),
        (_, Produced::Timed(time)) => Some(Moment::Timed(time)),
        _ => None,
    }
}

fn describe_producer(snaps: &Snaps, link: &Link, points: LinkPoints) -> String {
    match producer(snaps, link, points) {
        Some(moment)
            if !snaps.resolved.plan.schedule.as_ref().is_some_and(|it| it.has_vague_links) =>
        {
            snaps.describe(moment)
        }
        _ => snaps.resolved.plan.describe(link.from, "the starting state"),
    }
}

fn why_false(
    snaps: &Snaps,
    (link, points): (&Link, LinkPoints),
    atom: &GroundAtom,
    run: &Execution,
    changes: &ValueChanges,
    gaps: &mut Gaps,
) -> Result<Option<String>, Stop> {
    let (task, positive) = (snaps.resolved.task, link.condition.positive);
    let because = |why: &str| Ok(Some(why.to_owned()));
    if task.axioms.is_derived(atom.predicate) {
        return because("that atom is derived: links are for those beneath it");
    }
    let (producer, slot) = (producer(snaps, link, points), snaps.fluents.id(atom));
    let produced = producer.map_or(-Time::TICK, |producer| gaps.earliest(producer));
    let (groups, past) = slot.map_or((&[][..], 0), |slot| changes.at(slot, produced));
    let last_change = groups[..past].last().and_then(|group| group[0].after);
    let holds =
        last_change.map_or(snaps.resolved.start.contains(atom), |value| value == 1.0) == positive;
    // The condition is needed after the first of these, and until the second.
    let [from, until] = match points.to {
        Needed::Start => [Point::Start; 2],
        Needed::OverAll => [Point::Start, Point::End],
        Needed::End => [Point::End; 2],
    }
    .map(|point| link.to.map(|step| snaps.moment(step, point)));
    let lasts = link.to.is_some_and(|step| run.timings[step].duration > Time::ZERO);

    if let Some(producer) = producer {
        let exists = !matches!(producer, Moment::Timed(at) if task.timed.binary_search_by_key(&at, |it| it.time).is_err());
        let writes = if exists { &snaps.at(producer).writes[..] } else { &[] };
        let writes = &writes[writes.partition_point(|write| Some(write.0) < slot)..];
        if !writes.iter().take_while(|it| Some(it.0) == slot).any(|it| it.1 == positive) {
            return because("that has no such effect");
        }
        if !holds {
            return because("that does not make it true");
        }
        if let Some(from) = from {
            let claim = Separation::in_order(producer, from);
            let is_ordered = match points.to {
                Needed::OverAll => !lasts || gaps.keep(claim)?,
                // These two interfere, so their order is fixed.
                _ => produced < gaps.earliest(from),
            };
            if !is_ordered {
                return because("is not ordered after it");
            }
        }
    } else if !holds {
        return because("it is false there");
    }
    for threat in groups.get(past).copied().unwrap_or_default() {
        let is_late = match (until, points.to) {
            (None, _) => false,
            (Some(until), Needed::OverAll) => {
                !lasts || gaps.keep(Separation::in_order(until, threat.moment))?
            }
            (Some(until), _) => threat.time >= gaps.earliest(until),
        };
        if !is_late {
            return because(&format!("{} can undo it on the way", snaps.describe(threat.moment)));
        }
    }
    Ok(None)
}
