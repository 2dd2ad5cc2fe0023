//! What a diagnosis says is proved must be true.

use serde_json::Value;
use zpop::{Diagnosis, Options, Status, Technique};

use crate::task::{Atom, Formula, RandomTask};
use crate::{CASES, CASES_WITH_AXIOMS, Case, assert_share, for_each_of};

/// The task's goal as PDDL has it, with the names that a diagnosis uses.
fn has_plan_for(model: &RandomTask, goals: &[String]) -> Result<bool, String> {
    let text = model.to_string();
    let (before, _) = text.split_once("(:goal").expect("a task has a goal");
    let task = zpop::Task::parse(&[&format!("{before}(:goal (and {})))", goals.join(" "))]);
    let mut options = Options::default();
    options.without = vec![Technique::Diagnosis, Technique::Improvement];
    let outcome = zpop::solve(&task.map_err(|it| it.to_string())?, &options);
    Ok(outcome.map_err(|it| it.to_string())?.status == Status::Solved)
}

fn atom(text: &str) -> Atom {
    let mut numbers = text.trim_matches(['(', 'p', ')']).split(' ').map(|it| it.parse().unwrap());
    (numbers.next().unwrap(), numbers.collect())
}

fn is_reachable(model: &RandomTask, goal: Formula) -> bool {
    RandomTask { goal, ..model.clone() }.breadth_first().shortest.is_some()
}

/// Says whether it listed a missing atom, named some goals, and mended the start.
fn check(case: &Case, diagnosis: &Diagnosis) -> Result<[bool; 3], String> {
    let model = &case.model;
    for missing in &diagnosis.missing {
        if is_reachable(model, Formula::of_atom(&atom(missing))) {
            return Err(format!("{missing} can be reached\n{diagnosis}"));
        }
    }
    if !diagnosis.goals.is_empty() && has_plan_for(model, &diagnosis.goals)? {
        return Err(format!("the goals at fault have a plan\n{diagnosis}"));
    }
    let (json, mut has_mended) = (serde_json::to_value(diagnosis).unwrap(), false);
    for repair in json["repairs"].as_array().unwrap() {
        let changes = repair["changes"].as_array().unwrap();
        if changes.iter().all(|change| change["section"] == ":init") {
            let atoms = |key| {
                Vec::from_iter(changes.iter().filter_map(|it: &Value| it[key].as_str()).map(atom))
            };
            let mut mended = model.clone();
            mended.start.retain(|it| !atoms("remove").contains(it));
            mended.start.extend(atoms("add"));
            if mended.breadth_first().is_unsolvable() {
                return Err(format!("{} does not work", repair["text"]));
            }
            has_mended = true;
        }
    }
    Ok([!diagnosis.missing.is_empty(), !diagnosis.goals.is_empty(), has_mended])
}

#[test]
fn missing_atoms_are_unreachable_goals_at_fault_have_no_plan_and_repairs_work() {
    let diagnose = |case: &Case| {
        if !case.truth.is_unsolvable() {
            return Ok(None);
        }
        let outcome = zpop::solve(&case.task, &Options::default()).map_err(|it| it.to_string())?;
        check(case, &outcome.diagnosis.ok_or("there is no diagnosis")?).map(Some)
    };
    let found = [&CASES, &CASES_WITH_AXIOMS].map(|cases| for_each_of(cases, diagnose)).concat();
    let each = |what: usize| found.iter().flatten().map(move |it| it[what]);
    assert_share(20, "list a missing atom", each(0));
    assert_share(90, "name goals", each(1));
    assert_share(10, "mend the start", each(2));
}

/// At a limit a diagnosis runs on tasks that do have a plan.
#[test]
fn no_goal_is_at_fault_in_a_task_with_a_plan() {
    let mut options = Options::default();
    options.max_plans = Some(0);
    let diagnose = |case: &Case| {
        let outcome = zpop::solve(&case.task, &options).map_err(|it| it.to_string())?;
        match outcome.diagnosis.filter(|_| case.truth.shortest.is_some()) {
            Some(wrong) if !wrong.goals.is_empty() => Err(wrong.to_string()),
            diagnosis => Ok(diagnosis.is_some()),
        }
    };
    let found = [&CASES, &CASES_WITH_AXIOMS].map(|cases| for_each_of(cases, diagnose)).concat();
    assert_share(20, "have a plan and a diagnosis", found);
}
