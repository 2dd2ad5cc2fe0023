//! Slips in the atoms of the start and of the goal.

use super::clues::{Clues, Suspicion, is_misspelling, points};
use super::edit::TaskEdit;
use super::habits::{Habits, mirror};
use crate::planner::diagnosis::allowance::Bounded;
use crate::planner::diagnosis::goals::as_literal;
use crate::planner::diagnosis::relaxed::{Aspect, Proposition};
use crate::task::{Atom, GroundAtom, Task, Term};
use std::collections::BTreeSet;

/// How many of the goals at fault are looked at one by one.
const MOST_GOALS: usize = 8;

/// How many of the atoms that the start lacks are looked for there under another spelling.
const MOST_RESPELT: usize = 300;

/// Each way to swap two different arguments.
pub fn swaps<T: Copy + PartialEq>(args: &[T]) -> impl Iterator<Item = Vec<T>> {
    let pairs = (0..args.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    pairs.filter(|&(first, second)| args[first] != args[second]).map(|(first, second)| {
        let mut swapped = args.to_vec();
        swapped.swap(first, second);
        swapped
    })
}

/// Whether two atoms differ in one name alone, and that by a slip of the finger.
fn is_misspelt(task: &Task, a: &GroundAtom, b: &GroundAtom) -> bool {
    let mut differing = a.args.iter().zip(&b.args).filter(|(a, b)| a != b);
    match (differing.next(), differing.next()) {
        _ if a.args.len() != b.args.len() => false,
        (None, _) => {
            is_misspelling(task.predicates.name(a.predicate), task.predicates.name(b.predicate))
        }
        (Some((&one, &other)), None) if a.predicate == b.predicate => {
            is_misspelling(task.objects.name(one), task.objects.name(other))
        }
        _ => false,
    }
}

fn proposition(atom: &GroundAtom, positive: bool) -> Proposition {
    Proposition { aspect: Aspect::of_literal(atom.predicate, positive), args: atom.args.clone() }
}

/// How likely it is that the start was meant to have this atom too.
pub fn likelihood_of_omission(atom: &GroundAtom, clues: &Clues, habits: &Habits) -> i32 {
    let (book, aspect) = (&clues.reach.book, Aspect::True(atom.predicate));
    let is_way_back =
        mirror(&atom.args).is_some_and(|args| habits.has(&GroundAtom { args, ..*atom }));
    let is_given = !book.givers(aspect).is_empty();
    let is_goal = clues
        .faulty
        .iter()
        .take(100)
        .any(|&it| as_literal(&clues.goals[it]) == Some((atom.clone(), true)));
    let is_unheard_of = habits.count(atom.predicate) == 0;
    35 + habits.fitness(atom, false)
        + habits.balance(None, Some(atom))
        + points(is_way_back && habits.is_symmetric(atom.predicate), 45)
        + points(is_way_back && !habits.is_symmetric(atom.predicate) && book.is_static(aspect), 12)
        + points(habits.has_companion(atom), 25)
        + points(clues.is_wanted(&proposition(atom, true)), 8)
        + points(!is_given, 6)
        + points(is_unheard_of && !is_given && !is_goal, 12)
        + points(is_unheard_of && is_given && !atom.args.is_empty(), -12)
        + points(is_goal, if is_unheard_of { -100 } else { -30 })
}

/// Atoms that the start lacks, and that could matter.
fn absent_atoms(
    lone: &BTreeSet<Proposition>,
    clues: &Clues,
    habits: &Habits,
) -> BTreeSet<GroundAtom> {
    let known = &clues.reach.known;
    let more = match &clues.obstacles {
        Some(obstacles) => Vec::from_iter(&obstacles.wanted),
        None => Vec::from_iter(known.all[known.at_start as usize..].iter().take(5000)),
    };
    let literals = lone.iter().chain(more).filter_map(Proposition::literal);
    let ways_back = clues.task.start.iter().filter(|it| habits.is_symmetric(it.predicate));
    let ways_back = ways_back.filter_map(|it| Some(GroundAtom { args: mirror(&it.args)?, ..*it }));
    let atoms = literals.filter_map(|(atom, positive)| positive.then_some(atom)).chain(ways_back);
    let matters = |it: &GroundAtom| {
        clues.tested.contains(&Aspect::True(it.predicate))
            && !clues.task.axioms.is_derived(it.predicate)
    };
    atoms.filter(|atom| matters(atom) && !habits.has(atom)).collect()
}

pub fn suspect_start(
    lone: &BTreeSet<Proposition>,
    clues: &Clues,
    habits: &Habits,
    found: &mut Vec<Suspicion>,
) -> Bounded<()> {
    let (task, work) = (clues.task, clues.reach.work);
    let absent = absent_atoms(lone, clues, habits);
    let mut suspect = |old: Option<&GroundAtom>, new: Option<&GroundAtom>, likelihood| {
        found.push(Suspicion::new(
            TaskEdit::Start { old: old.cloned(), new: new.cloned() },
            likelihood,
        ));
    };
    for old in &task.start {
        work.spend(100)?;
        for new in swaps(&old.args).map(|args| GroundAtom { args, ..*old }) {
            let could_help = clues.obstacles.is_none() || absent.contains(&new);
            if could_help && !habits.has(&new) && habits.is_well_typed(&new) {
                work.spend(2 * habits.work())?;
                let gain = habits.fitness(&new, true) - habits.fitness(old, true);
                let likelihood = 45 + gain.clamp(-30, 45) + habits.balance(Some(old), Some(&new));
                suspect(
                    Some(old),
                    Some(&new),
                    likelihood + points(habits.is_symmetric(old.predicate), -25),
                );
            }
        }
        if clues.tested.contains(&Aspect::False(old.predicate)) {
            let wanted = if clues.is_wanted(&proposition(old, false)) {
                20
            } else {
                points(clues.obstacles.is_some(), -20)
            };
            suspect(Some(old), None, 30 + wanted + habits.balance(Some(old), None));
        }
    }
    let mut likeliest = Vec::new();
    for new in &absent {
        work.spend(habits.work())?;
        let likelihood = likelihood_of_omission(new, clues, habits);
        suspect(None, Some(new), likelihood);
        likeliest.push((likelihood, new));
    }
    likeliest.sort_by_key(|it| -it.0);
    for (likelihood, new) in likeliest.into_iter().take(MOST_RESPELT) {
        work.spend(8 * task.start.len())?;
        for old in task.start.iter().filter(|old| is_misspelt(task, old, new)) {
            // The start may well have both names, unless nothing could come of the old atom.
            let is_idle =
                !clues.tested.contains(&Aspect::True(old.predicate)) || !habits.is_well_typed(old);
            let is_odd = habits.fitness(old, true) < habits.fitness(new, true);
            suspect(
                Some(old),
                Some(new),
                likelihood - 10 + points(is_odd, 20) + points(is_idle, 45),
            );
        }
    }
    Ok(())
}

pub fn suspect_goals(clues: &Clues, habits: &Habits, found: &mut Vec<Suspicion>) -> Bounded<()> {
    let (task, known) = (clues.task, &clues.reach.known);
    let operator = task.operators.len().into();
    let written = |atom: &GroundAtom, positive| {
        let args = atom.args.iter().map(|&object| Term::Object(object)).collect();
        (Atom { predicate: atom.predicate, args }, positive)
    };
    // A goal that was added last is the likeliest to be the one too many.
    for goal in clues.faulty.iter().rev().take(MOST_GOALS).map(|&goal| &clues.goals[goal]) {
        if clues.obstacles.is_none() && clues.goals.len() > 1 {
            let likelihood = if clues.faulty.len() > 1 { 72 } else { 30 };
            found.push(Suspicion::new(TaskEdit::DropGoal(goal.clone()), likelihood));
        }
        let Some((old, positive)) = as_literal(goal) else { continue };
        clues.reach.work.spend(10 * known.all.len() + habits.work())?;
        let mut suspect = |new: &GroundAtom, sign, likelihood| {
            let is_other_goal =
                clues.goals.iter().any(|it| as_literal(it) == Some((new.clone(), sign)));
            if known.allow(Aspect::of_literal(new.predicate, sign), new.args.iter().copied())
                && !is_other_goal
            {
                let edit = TaskEdit::Need {
                    operator,
                    old: written(&old, positive),
                    new: Some(written(new, sign)),
                };
                found.push(Suspicion::new(edit, likelihood));
            }
        };
        let is_alone = clues.faulty.len() == 1 && clues.obstacles.is_some();
        for new in swaps(&old.args).map(|args| GroundAtom { args, ..old }) {
            let gain = habits.fitness(&new, true) - habits.fitness(&old, true);
            suspect(&new, positive, 60 + points(is_alone, 5) + gain.clamp(0, 30));
        }
        let reached = known.all.iter().filter_map(Proposition::literal);
        for (new, _) in
            reached.filter(|(new, sign)| *sign && is_misspelt(task, &old, new)).take(MOST_GOALS)
        {
            suspect(&new, positive, if is_alone { 62 } else { 35 });
        }
        suspect(&old, !positive, if positive { 5 } else { 25 });
    }
    Ok(())
}
