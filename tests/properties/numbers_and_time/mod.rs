//! The planner on small random tasks with numbers or time, against exhaustive search.

mod generate;
mod model;
mod search;

use crate::{assert_share, seeds};
use fastrand::Rng;
use generate::{generate, goal_like};
use model::Model;
use search::Endings;
use zpop::{Options, Outcome, Status, Task, Technique};

const MOST_STATES: u64 = 3_000;

struct Trial {
    /// The least cost, if exhaustive search has found a plan.
    best: Option<u32>,
    is_unsolvable: bool,
    outcome: Outcome,
}

/// Fails unless the planner's answer agrees with the truth, where both have one.
fn solve(seed: u64, model: &Model, endings: &Endings) -> Trial {
    let task =
        Task::parse(&[&model.to_string()]).unwrap_or_else(|error| panic!("{error}\n{model}"));
    let mut options = Options::default();
    (options.max_plans, options.epsilon) = (Some(MOST_STATES), 1.0);
    options.without.push(Technique::Diagnosis);
    let outcome = zpop::solve(&task, &options)
        .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{model}"));
    let best = endings.best(&model.goal);
    let is_unsolvable = best.is_none() && endings.are_all;
    let is_wrong = match outcome.status {
        // A plan has a reason only if a later one was found to be invalid.
        Status::Solved => is_unsolvable || outcome.reason.is_some(),
        Status::Unsolvable => best.is_some(),
        _ => false,
    };
    let plan = outcome.plan.as_ref().map(|it| it.to_sequence()).unwrap_or_default();
    assert!(!is_wrong, "seed {seed}: {} {:?}\n{plan}{model}", outcome.status, outcome.reason);
    Trial { best, is_unsolvable, outcome }
}

fn assert_mostly_settled(trials: &[&Trial], percent_proved: usize) {
    let are = |status, which: fn(&Trial) -> bool| {
        trials.iter().filter(move |it| which(it)).map(move |it| it.outcome.status == status)
    };
    assert_share(40, "have a plan", trials.iter().map(|it| it.best.is_some()));
    assert_share(10, "have none", trials.iter().map(|it| it.is_unsolvable));
    assert_share(95, "with a plan are solved", are(Status::Solved, |it| it.best.is_some()));
    assert_share(
        percent_proved,
        "without one are proved so",
        are(Status::Unsolvable, |it| it.is_unsolvable),
    );
}

#[test]
fn numeric_tasks_get_a_best_plan_or_a_proof() {
    let trials = Vec::from_iter(seeds().map(|seed| {
        let (mut model, mut random) = (generate(seed, false), Rng::with_seed(seed));
        let endings = search::of_sequences(&model);
        if let Some((state, _)) = random.choice(&endings.states).filter(|_| seed % 4 > 0) {
            model.goal = goal_like(state, false, &mut random);
        }
        let trial = solve(seed, &model, &endings);
        if let (Some(least), Some(cost)) =
            (trial.best.map(f64::from), trial.outcome.plan.as_ref().map(|it| it.cost()))
        {
            let Outcome { optimal, bound, stats, .. } = trial.outcome;
            let cost = if model.has_costs {
                cost.unwrap()
            } else {
                trial.outcome.plan.as_ref().unwrap().steps().len() as f64
            };
            let must_be_best = optimal || endings.are_all && stats.generated < MOST_STATES;
            assert!(
                cost == least || cost > least && !must_be_best,
                "seed {seed}: {cost}, not {least}\n{model}"
            );
            assert!(bound.is_none_or(|bound| bound <= least), "seed {seed}: {bound:?}\n{model}");
        }
        trial
    }));
    assert_mostly_settled(&Vec::from_iter(&trials), 95);
    let solvable = trials.iter().filter(|it| it.best.is_some());
    assert_share(75, "with a plan have it proved best", solvable.map(|it| it.outcome.optimal));
}

#[test]
fn temporal_tasks_get_a_plan_or_a_proof_that_covers_overlap() {
    let trials = Vec::from_iter(seeds().map(|seed| {
        let (mut model, mut random) = (generate(seed, true), Rng::with_seed(seed));
        let [endings, in_turn] =
            [true, false].map(|may_overlap| search::of_schedules(&model, may_overlap));
        let is_special = |it: &&(_, _)| in_turn.are_all && !in_turn.states.contains(it);
        let special = Vec::from_iter(endings.states.iter().filter(is_special));
        if let Some((state, _)) = random.choice(&special) {
            model.goal = goal_like(state, true, &mut random);
        } else if let Some((state, _)) = random.choice(&endings.states).filter(|_| seed % 4 > 0) {
            model.goal = goal_like(state, random.bool(), &mut random);
        }
        (solve(seed, &model, &endings), in_turn.are_all && in_turn.best(&model.goal).is_none())
    }));
    assert_mostly_settled(&Vec::from_iter(trials.iter().map(|it| &it.0)), 60);
    let solvable = || trials.iter().filter(|it| it.0.best.is_some());
    assert_share(4, "with a plan need overlap", solvable().map(|it| it.1));
    let overlapping = solvable().filter(|it| it.1);
    assert_share(
        85,
        "that need overlap are solved",
        overlapping.map(|it| it.0.outcome.status == Status::Solved),
    );
}
