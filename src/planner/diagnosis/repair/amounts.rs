//! Numbers that are missing, too small or too large, and times that are too early or too late.
//!
//! Each is first changed generously. If that gives a plan, [`halfway`] leads back towards the
//! number that was written.

use super::clues::{Clues, Suspicion, points};
use super::edit::TaskEdit;
use super::habits::mirror;
use crate::planner::diagnosis::allowance::Bounded;
use crate::planner::diagnosis::relaxed::{
    Aspect, Giver, Proposition, helpful_changes, objects_of, starting_values,
};
use crate::task::{Assignment, Atom, Condition, Effect, FunctionId, Time};
use std::collections::{BTreeMap, BTreeSet};

/// The changes of functions that could help some action or goal.
fn helpful_aspects(clues: &Clues) -> BTreeSet<Aspect> {
    let mut helpful = BTreeSet::new();
    for rule in &clues.reach.book.rules {
        for &(test, positive) in &rule.tests {
            test.for_each_comparison(&mut |comparison| {
                let is_plain = matches!(test, Condition::Compare(_));
                for sign in [positive, positive == is_plain] {
                    helpful.extend(helpful_changes(comparison, sign).iter().map(|it| it.aspect));
                }
            });
        }
        for update in rule.updates.iter().filter(|it| it.assignment == Assignment::Assign) {
            update
                .value
                .for_each_term(&mut |term| _ = helpful.insert(Aspect::Raised(term.function)));
        }
    }
    let durations =
        clues.task.operators.iter().flat_map(|it| &it.durative).flat_map(|it| &it.duration);
    for constraint in durations {
        constraint.bound.for_each_term(&mut |term| {
            helpful.extend([Aspect::Raised(term.function), Aspect::Lowered(term.function)]);
        });
    }
    helpful
}

pub fn suspect_numbers(
    lone: &BTreeSet<Proposition>,
    clues: &Clues,
    found: &mut Vec<Suspicion>,
) -> Bounded<()> {
    let values = starting_values(clues.task);
    clues.reach.work.spend(300 * values.len())?;
    let mut by_function = BTreeMap::<FunctionId, Vec<f64>>::new();
    values.iter().for_each(|&(term, value)| by_function.entry(term.0).or_default().push(value));
    by_function.values_mut().for_each(|values| values.sort_by(f64::total_cmp));

    let wanted = clues.obstacles.iter().flat_map(|it| &it.wanted);
    for term in BTreeSet::from_iter(lone.iter().chain(wanted)) {
        let Aspect::Valued(function) = term.aspect else { continue };
        let back = mirror(&term.args)
            .and_then(|args| values.binary_search_by_key(&&(function, args), |it| it.0).ok());
        let usual = by_function
            .get(&function)
            .map(|values| [values[values.len() / 2], values[values.len() - 1]]);
        let first = back.map(|place| values[place].1).or(usual.map(|it| it[0]));
        let is_counter = !clues.reach.book.is_static(Aspect::Raised(function));
        let likelihood = if clues.is_wanted(term) { 85 } else { 60 };
        let first = first.unwrap_or(if is_counter { 0.0 } else { 1.0 });
        let generous = usual.map_or(0.0, |it| it[1]).max(1000.0);
        for (new, likelihood) in [(first, likelihood), (generous, likelihood - 30)] {
            found.push(Suspicion::new(
                TaskEdit::Value { term: term.clone(), old: None, new },
                likelihood,
            ));
        }
    }

    let helpful = helpful_aspects(clues);
    let largest = values.iter().map(|it| it.1.abs()).fold(100.0, f64::max);
    for ((function, args), old) in values {
        let others = &by_function[function];
        let changes = [
            (Aspect::Raised(*function), (10.0 * largest).ceil()),
            (Aspect::Lowered(*function), f64::from(old > 1.0)),
        ];
        for (aspect, new) in changes.into_iter().filter(|it| helpful.contains(&it.0)) {
            let change = Proposition { aspect, args: args.clone() };
            let is_short = clues.obstacles.as_ref().map(|it| it.shortages.contains(&change));
            let is_extreme = old == if new > old { others[0] } else { others[others.len() - 1] };
            let is_resource = new > old && !clues.reach.book.is_static(Aspect::Lowered(*function));
            let likelihood = 38
                + is_short.map_or(0, |it| if it { 25 } else { -15 })
                + points(is_extreme, 12)
                + points(is_resource, 20)
                + points(new > old, 6);
            if (new > old) == matches!(aspect, Aspect::Raised(_)) && new != old {
                let term = Proposition { aspect: Aspect::Valued(*function), ..change };
                found.push(Suspicion::new(
                    TaskEdit::Value { term, old: Some(old), new },
                    likelihood,
                ));
            }
        }
    }
    Ok(())
}

/// A window closes later, or opens earlier, but stays clear of the atom's other timed effects.
pub fn suspect_times(clues: &Clues, found: &mut Vec<Suspicion>) -> Bounded<()> {
    let mut events = BTreeMap::<Proposition, Vec<(Time, &Atom, bool)>>::new();
    for timed in &clues.task.timed {
        timed.effect.for_each_part(&mut |part| {
            if let Effect::Add(atom) | Effect::Delete(atom) = part {
                let args = objects_of(&atom.args, &Vec::new()).collect();
                let subject = Proposition { aspect: Aspect::True(atom.predicate), args };
                events.entry(subject).or_default().push((
                    timed.time,
                    atom,
                    matches!(part, Effect::Add(_)),
                ));
            }
        });
    }
    let clocks = clues
        .reach
        .book
        .rules
        .iter()
        .filter_map(|it| if let Giver::Clock(time) = it.giver { Some(time) } else { None });
    let far = (100.0 * clocks.max().unwrap_or_default().to_f64()).max(10_000.0);
    for (subject, events) in &events {
        clues.reach.work.spend(200 * events.len())?;
        let is_missed = clues.obstacles.as_ref().map(|it| it.deadlines.contains(subject));
        for (place, &(old, atom, added)) in events.iter().enumerate() {
            let new = match added {
                true => {
                    events[..place].last().map_or(0.0, |before| before.0.to_f64().floor() + 1.0)
                }
                false => events.get(place + 1).map_or(far, |after| after.0.to_f64().ceil() - 1.0),
            };
            let likelihood =
                is_missed.map_or(65, |it| if it { 90 } else { 35 }) + points(added, -18);
            if let Some(new) = Time::nearest(new).filter(|&new| new != old && (new < old) == added)
            {
                let edit = TaskEdit::Reschedule { literal: (atom.clone(), added), old, new };
                found.push(Suspicion::new(edit, likelihood));
            }
        }
    }
    Ok(())
}

/// The number that an edit changes, as it was and as it is to be.
pub fn amounts(edit: &TaskEdit) -> Option<(f64, f64)> {
    match edit {
        TaskEdit::Value { old, new, .. } => Some(((*old)?, *new)),
        TaskEdit::Reschedule { old, new, .. } => Some((old.to_f64(), new.to_f64())),
        _ => None,
    }
}

/// The edit with a whole number between its own and one that is known to fail, if there is one.
pub fn halfway(edit: &TaskEdit, failing: f64) -> Option<TaskEdit> {
    let (written, working) = amounts(edit)?;
    // Most repairs are small, so the distances from what was written are halved in their logarithms.
    let [near, far] = [failing, working].map(|it| (it - written).abs());
    let distance =
        if far > 4.0 * (near + 1.0) { ((near + 1.0) * far).sqrt() } else { (near + far) / 2.0 };
    let middle = (written + distance.copysign(working - written)).round();
    let mut between = edit.clone();
    match &mut between {
        TaskEdit::Value { new, .. } => *new = middle,
        TaskEdit::Reschedule { new, .. } => *new = Time::nearest(middle)?,
        _ => {}
    }
    ((middle - failing) * (working - middle) > 0.0).then_some(between)
}
