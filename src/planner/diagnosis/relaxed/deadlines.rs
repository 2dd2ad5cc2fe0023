//! The earliest time at which each proposition can hold, and the firings that come too late.

use super::exploration::{Firing, Lateness, RelaxedReach};
use super::propositions::{Aspect, objects_of};
use super::rules::{EffectScope, Giver, NeededAt};
use crate::planner::diagnosis::allowance::Bounded;
use crate::task::{Comparator, Time};
use rustc_hash::FxHashMap;

const NEVER: Time = Time(i64::MAX);

/// The firings that need an atom after the last time at which it holds.
pub(super) fn too_late(reach: &RelaxedReach) -> Bounded<FxHashMap<Firing, Lateness>> {
    let deadlines = deadlines(reach)?;
    let mut earliest = vec![NEVER; reach.known.all.len()];
    earliest[..reach.known.at_start as usize].fill(Time::ZERO);
    loop {
        let (mut late, mut has_changed) = (FxHashMap::default(), false);
        for firing in &reach.firings {
            let rule = &reach.book.rules[firing.rule];
            reach.work.spend(60 + 15 * (rule.needs.len() + rule.gives.len()))?;
            let time = match time_of(reach, firing, &earliest, &deadlines) {
                Ok(time) => time,
                Err(lateness) => {
                    late.insert(firing.clone(), lateness);
                    continue;
                }
            };
            for given in &rule.gives {
                let number =
                    reach.known.number(given.aspect, objects_of(given.args, &firing.binding));
                if let Some(known) =
                    number.map(|it| &mut earliest[it as usize]).filter(|it| time < **it)
                {
                    (*known, has_changed) = (time, true);
                }
            }
        }
        if !has_changed {
            return Ok(late);
        }
    }
}

/// By proposition: when a timed effect deletes it for good, or `NEVER`.
fn deadlines(reach: &RelaxedReach) -> Bounded<Vec<Time>> {
    let mut deleted = vec![Time(-1); reach.known.all.len()];
    let mut added = deleted.clone();
    for Firing { rule, binding } in &reach.firings {
        let rule = &reach.book.rules[*rule];
        reach.work.spend(4 + 15 * rule.gives.len())?;
        for given in &rule.gives {
            let (times, predicate, time) = match (given.aspect, rule.giver) {
                (Aspect::False(it), Giver::Clock(time)) => (&mut deleted, it, time),
                (Aspect::True(it), Giver::Clock(time)) => (&mut added, it, time),
                (Aspect::True(it), _) => (&mut added, it, NEVER),
                _ => continue,
            };
            let args = objects_of(given.args, binding);
            if let Some(number) = reach.known.number(Aspect::True(predicate), args) {
                times[number as usize] = time.max(times[number as usize]);
            }
        }
    }
    let for_good = |(&deleted, added): (&Time, Time)| if deleted > added { deleted } else { NEVER };
    Ok(deleted.iter().zip(added).map(for_good).collect())
}

/// The earliest time at which a firing gives what it gives.
fn time_of(
    reach: &RelaxedReach,
    Firing { rule, binding }: &Firing,
    earliest: &[Time],
    deadlines: &[Time],
) -> Result<Time, Lateness> {
    let rule = &reach.book.rules[*rule];
    let duration = match rule.giver {
        Giver::Clock(time) => return Ok(time),
        Giver::Action(operator, EffectScope { is_at_end: true, .. }) => {
            let constraints =
                reach.task.operator(operator).durative.iter().flat_map(|it| &it.duration);
            let lower = constraints.filter(|it| it.comparator != Comparator::AtMost);
            lower.filter_map(|it| Time::nearest(reach.bounds.of(&it.bound, binding)?.low)).max()
        }
        _ => None,
    };
    let needs = Vec::from_iter(rule.needs.iter().filter_map(|&(need, at)| {
        let number = reach.known.number(need.aspect, objects_of(need.args, binding))?;
        Some((number as usize, at))
    }));
    let ready = |at_end: bool| {
        let due = needs.iter().filter(|&&(_, at)| (at == NeededAt::End) == at_end);
        due.map(|&(number, _)| earliest[number]).max().unwrap_or_default()
    };
    let start = ready(false);
    let end = ready(true).max(start + duration.unwrap_or_default().max(Time::ZERO));
    for &(number, at) in needs.iter().filter(|_| end < NEVER && rule.giver != Giver::Goal) {
        let (until, deadline) =
            (if at == NeededAt::Start { start } else { end }, deadlines[number]);
        if until > deadline {
            let needed = reach.known.all[number].clone();
            return Err(Lateness { needed, deadline, earliest: until });
        }
    }
    Ok(end)
}
