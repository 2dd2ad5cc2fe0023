//! Repairs: small edits with which the task has a plan.
//!
//! Each kind of slip has a file that suspects edits, and gives each a likelihood from the
//! [`clues`]. Those are guesses, and only decide the order in which edits are tried. A repair is an
//! edit with which a plan has been found and checked.

mod actions;
mod amounts;
mod clues;
mod describe;
mod edit;
mod habits;
mod problem;
mod testing;
mod types;

pub(super) use describe::describe;
pub(super) use testing::WorkingRepair;

use super::allowance::Bounded;
use super::relaxed::RelaxedReach;
use super::trial::Trials;
use crate::syntax::Outline;
use crate::task::{Condition, GroundAtom, Task};
use clues::{Clues, Obstacles, Suspicion};
use edit::TaskEdit;
use habits::Habits;
use testing::Workshop;

/// The work of gathering clues, of each kind of suspicion, and of all trials of them.
const GATHERING_WORK: u64 = 50_000_000;
const SUSPECTING_WORK: u64 = 15_000_000;
const TESTING_WORK: u64 = 220_000_000;

/// Several slips at once are suspected only when no single one this likely has been borne out.
const LIKELY: i32 = 50;

/// How many atoms one repair may add to the start.
const MOST_OMISSIONS: usize = 8;

/// The repairs that work, likeliest first. `faulty` are the goals at fault, if any are known.
pub(super) fn repairs(
    reach: &RelaxedReach,
    outline: &Outline,
    goals: &[Condition],
    faulty: &[usize],
    trials: Trials,
) -> Vec<WorkingRepair> {
    let (work, mut workshop) = (reach.work, Workshop::new(reach.task, trials));
    work.allow(GATHERING_WORK);
    if let Ok(clues) = Clues::gather(reach, outline, goals, faulty)
        && let Ok(habits) = Habits::of(&clues)
    {
        workshop.suspect(suspicions(&clues, &habits));
        work.allow(TESTING_WORK * 2 / 3);
        _ = workshop.test_down_to(LIKELY);
        if workshop.is_empty() {
            work.allow(GATHERING_WORK);
            workshop.suspect(several_omissions(&clues, &habits).ok().flatten());
        }
        work.allow(TESTING_WORK / 3);
        _ = workshop.test_down_to(1);
    }
    // As a last resort, show that the other goals are not at fault.
    work.allow(TESTING_WORK / 6);
    if workshop.is_empty() && (1..goals.len()).contains(&faulty.len()) {
        let edits = faulty.iter().map(|&goal| TaskEdit::DropGoal(goals[goal].clone())).collect();
        workshop.suspect([Suspicion { edits, likelihood: 1000 }]);
        _ = workshop.test_down_to(900);
    }
    workshop.into_best()
}

/// Adds its suspicions to a list.
type KindOfSlip<'k> = &'k dyn Fn(&mut Vec<Suspicion>) -> Bounded<()>;

/// A kind of slip that runs out of work keeps what it has, and leaves the others theirs.
fn suspicions(clues: &Clues, habits: &Habits) -> Vec<Suspicion> {
    let (work, mut found) = (clues.reach.work, Vec::new());
    work.allow(GATHERING_WORK);
    let lone = clues.lone_lacks().unwrap_or_default();
    let kinds: [KindOfSlip; 6] = [
        &|found| problem::suspect_goals(clues, habits, found),
        &|found| amounts::suspect_times(clues, found),
        &|found| amounts::suspect_numbers(&lone, clues, found),
        &|found| types::suspect_types(clues, habits, found),
        &|found| problem::suspect_start(&lone, clues, habits, found),
        &|found| actions::suspect_actions(clues, habits, found),
    ];
    for suspect in kinds {
        work.allow(SUSPECTING_WORK);
        _ = suspect(&mut found);
    }
    found
}

/// Adds the likeliest atom for one goal after another, until all are in reach.
fn several_omissions(clues: &Clues, habits: &Habits) -> Bounded<Option<Suspicion>> {
    let (work, mut added) = (clues.reach.work, Vec::new());
    let with = |atoms: &[GroundAtom]| -> Bounded<Task> {
        let mut task = work.copy(clues.task)?;
        task.start.extend_from_slice(atoms);
        Ok(task)
    };
    loop {
        let task = with(&added)?;
        let reach = RelaxedReach::of(&task, clues.goals, work)?;
        let Some(&goal) = reach.unreached_goals().first() else { break };
        let wanted = Obstacles::before(&[goal], &reach)?.wanted;
        work.spend(wanted.len() * habits.work())?;
        let atoms = wanted
            .iter()
            .filter_map(|it| it.literal())
            .filter(|it| it.1 && !task.axioms.is_derived(it.0.predicate));
        let scored =
            atoms.map(|(atom, _)| (problem::likelihood_of_omission(&atom, clues, habits), atom));
        match scored.max().filter(|best| best.0 > 0 && added.len() < MOST_OMISSIONS) {
            Some((_, atom)) => added.push(atom),
            None => return Ok(None),
        }
    }
    for place in (0..added.len()).rev() {
        let fewer = [&added[..place], &added[place + 1..]].concat();
        if RelaxedReach::of(&with(&fewer)?, clues.goals, work)?.unreached_goals().is_empty() {
            added = fewer;
        }
    }
    let edits =
        Vec::from_iter(added.into_iter().map(|it| TaskEdit::Start { old: None, new: Some(it) }));
    Ok((edits.len() > 1).then_some(Suspicion { edits, likelihood: LIKELY }))
}
