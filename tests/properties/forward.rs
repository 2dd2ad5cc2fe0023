//! What must hold of forward search and of deordering, with and without axioms.

use fastrand::Rng;
use zpop::{FoundBy, Options, Outcome, Status, Technique};

use crate::orders::check_every_order;
use crate::{CASES, CASES_WITH_AXIOMS, Case, assert_share, for_each_of, undiagnosed};

const TECHNIQUES: [Technique; 7] = [
    Technique::PreferredActions,
    Technique::Landmarks,
    Technique::Novelty,
    Technique::Lookahead,
    Technique::GoalAgenda,
    Technique::Exploration,
    Technique::Shortening,
];

/// Forward search alone, with some of its techniques.
fn at_random(rng: &mut Rng, max_plans: u64) -> Options {
    let mut options = Options::default();
    options.without = vec![Technique::Lifted, Technique::Backward];
    options.without.extend(TECHNIQUES.iter().filter(|_| rng.u32(..3) == 0));
    (options.seed, options.max_plans) = (rng.u64(..3), Some(max_plans));
    options
}

/// Solves the task, and fails if a plan or a proof is wrong.
fn solve(case: &Case, options: &Options) -> Result<Outcome, String> {
    let outcome = zpop::solve(&case.task, &undiagnosed(options))
        .map_err(|error| format!("{error}\n{options:?}"))?;
    if let Some(plan) = &outcome.plan {
        check_every_order(&case.model, plan).map_err(|cause| format!("{cause}\n{options:?}"))?;
    }
    match (outcome.status, outcome.found_by, case.truth.shortest) {
        (Status::Solved, Some(FoundBy::Forward), _)
        | (Status::Unsolvable, None, None)
        | (Status::PlanLimit, None, _) => Ok(outcome),
        (status, by, shortest) => Err(format!(
            "{status} by {by:?} ({:?}); the shortest plan has {shortest:?} steps\n{options:?}",
            outcome.reason
        )),
    }
}

#[test]
fn the_tasks_with_axioms_are_of_every_kind() {
    let cases = || CASES_WITH_AXIOMS.iter();
    assert_share(50, "keep their axioms", cases().map(|case| case.task.has_axioms()));
    assert_share(
        15,
        "need three steps or more",
        cases().map(|case| case.truth.shortest >= Some(3)),
    );
    assert_share(10, "are unsolvable", cases().map(|case| case.truth.is_unsolvable()));
}

#[test]
fn forward_search_settles_each_task_whose_states_can_be_listed() {
    for (round, cases) in [&*CASES, &*CASES_WITH_AXIOMS].repeat(2).into_iter().enumerate() {
        for_each_of(cases, |case| {
            let options = at_random(&mut Rng::with_seed(4 * case.seed + round as u64), 100_000);
            match case.truth.is_whole && solve(case, &options)?.status == Status::PlanLimit {
                true => Err(format!("no answer\n{options:?}")),
                false => Ok(()),
            }
        });
    }
}

#[test]
fn a_search_that_is_short_of_memory_goes_on_and_proves_nothing() {
    for cases in [&*CASES, &*CASES_WITH_AXIOMS] {
        let answers = for_each_of(cases, |case| {
            let mut rng = Rng::with_seed(case.seed);
            let mut options = at_random(&mut rng, 300);
            // One member is left, so that it is known who has forgotten states.
            options.without.extend([
                Technique::Novelty,
                Technique::Lookahead,
                Technique::GoalAgenda,
            ]);
            options.max_stored = Some(rng.u64(2..7));
            let Outcome { status, stats, .. } = match solve(case, &options) {
                Err(cause) if cause.contains("had to forget") => return Ok(None),
                outcome => outcome?,
            };
            match stats.switched_at {
                Some(_) if status == Status::Unsolvable => {
                    Err(format!("a proof after forgetting\n{options:?}"))
                }
                Some(_) => Ok(case.truth.shortest.map(|_| status == Status::Solved)),
                None => Ok(None),
            }
        });
        assert_share(5, "solvable tasks make it forget", answers.iter().map(Option::is_some));
        assert_share(40, "of those are solved all the same", answers.into_iter().flatten());
    }
}
