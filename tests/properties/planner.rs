//! What must hold of the planner, whatever the task and the options.

use fastrand::Rng;
use zpop::{FlawStrategy, Options, Outcome, Preset, Search, Status, Technique};

use crate::orders::check_every_order;
use crate::{Case, assert_share, for_each_task, undiagnosed};

const RANKS: [&str; 7] =
    ["S+OC", "S+OC+UC+F", "S+OC+F+0.1UC", "S+OC+UC^0.5", "S+OC/LIFO", "S+2OC/UC", "S+CL+OC+UCd"];

/// Between them, these use each class of flaws and each order that no named strategy does.
const NOTATIONS: [&str; 4] = [
    "{n,s,o}R",
    "{n}LIFO/{o}0LIFO/{o}1NEW/{o}LIFO/{s}LIFO",
    "{t}LIFO/{n,s}MR/{l}REUSE/{o}FIFO",
    "{u}LR/{o}LIFO/{n,s}FIFO",
];

fn flaw_strategies() -> Vec<FlawStrategy> {
    FlawStrategy::names().chain(NOTATIONS).map(|text| text.parse().unwrap()).collect()
}

fn preset(preset: Preset, max_plans: u64) -> Options {
    let mut options = Options::default();
    (options.preset, options.max_plans) = (preset, Some(max_plans));
    options
}

/// One of the presets, with each technique and each other switch drawn at random.
fn switched_at_random(rng: &mut Rng, presets: &[Preset], max_plans: u64) -> Options {
    let mut options = preset(*rng.choice(presets).unwrap(), max_plans);
    let mut switch = || [None, Some(false), Some(true)][rng.usize(..3)];
    (options.domains, options.delay_separation) = (switch(), switch());
    for &technique in Technique::ALL {
        match switch() {
            Some(true) => options.with.push(technique),
            Some(false) => options.without.push(technique),
            None => {}
        }
    }
    options.seed = rng.u64(..);
    options
}

fn draw_search(rng: &mut Rng, options: &mut Options) {
    options.search = *rng.choice(Search::ALL).unwrap();
    options.max_stored = (options.search == Search::Bounded).then(|| rng.u64(..50));
}

/// Solves the task, and fails unless the answer is true.
fn solve(case: &Case, options: &Options) -> Result<Outcome, String> {
    let check = || {
        let outcome =
            zpop::solve(&case.task, &undiagnosed(options)).map_err(|error| error.to_string())?;
        match (outcome.status, &outcome.plan, case.truth.shortest) {
            (Status::Solved, Some(plan), _) => check_every_order(&case.model, plan)?,
            (Status::Unsolvable, None, None) | (Status::PlanLimit, None, _) => {}
            (status, _, shortest) => {
                let reason = outcome.reason.unwrap_or_default();
                return Err(format!(
                    "{status} ({reason}); the shortest plan has {shortest:?} steps"
                ));
            }
        }
        Ok(outcome)
    };
    check().map_err(|cause: String| format!("{cause}\n{options:?}"))
}

#[test]
fn every_preset_finds_short_plans_and_proves_tasks_unsolvable() {
    for &name in Preset::ALL {
        let answers = for_each_task(|case| {
            let is_short = case.truth.shortest.is_some_and(|length| length <= 3);
            let status = solve(case, &preset(name, if is_short { 50_000 } else { 3000 }))?.status;
            Ok((is_short, case.truth.is_unsolvable(), status))
        });
        let short = answers.iter().filter(|answer| answer.0).map(|answer| answer.2);
        assert_share(
            95,
            &format!("short plans are found by {name}"),
            short.map(|s| s == Status::Solved),
        );
        let hopeless = answers.iter().filter(|answer| answer.1).map(|answer| answer.2);
        assert_share(
            50,
            &format!("proofs are found by {name}"),
            hopeless.map(|s| s == Status::Unsolvable),
        );
    }
}

#[test]
fn every_flaw_strategy_tells_the_truth() {
    for flaws in flaw_strategies() {
        let name = flaws.to_string();
        let salt = Rng::with_seed(name.bytes().map(u64::from).sum()).u64(..);
        let answers = for_each_task(|case| {
            let mut rng = Rng::with_seed(case.seed ^ salt);
            let mut options = switched_at_random(&mut rng, Preset::ALL, 300);
            options.flaws = Some(flaws.clone());
            options.rank =
                rng.choice(RANKS).filter(|_| rng.bool()).map(|rank| rank.parse().unwrap());
            draw_search(&mut rng, &mut options);
            Ok(solve(case, &options)?.status != Status::PlanLimit)
        });
        assert_share(50, &format!("tasks are settled with the flaw order {name}"), answers);
    }
}

/// Ranking by steps alone finds a shortest plan, unless some refinement or pruning has lost it.
/// That shows on every task, whereas a wrong "unsolvable" needs a finite search.
#[test]
fn no_shortest_plan_is_lost() {
    let strategies = flaw_strategies();
    for round in 0..3 {
        let answers = for_each_task(|case| {
            let Some(shortest) = case.truth.shortest else { return Ok(None) };
            let mut rng = Rng::with_seed(3 * case.seed + round);
            let mut options = switched_at_random(&mut rng, Preset::ALL, 3000);
            options.rank = Some("S/OC".parse().unwrap());
            options.flaws = rng.choice(&strategies).filter(|_| round > 0).cloned();
            match solve(case, &options)?.plan.map(|plan| plan.steps().len()) {
                Some(length) if length != shortest => {
                    Err(format!("a plan of {length} steps, where {shortest} will do\n{options:?}"))
                }
                length => Ok(Some(length.is_some())),
            }
        });
        assert_share(60, "shortest plans are found", answers.into_iter().flatten());
    }
}

#[test]
fn the_searches_agree() {
    let switches = for_each_task(|case| {
        let mut options = switched_at_random(
            &mut Rng::with_seed(case.seed),
            &[Preset::Paper, Preset::Ucpop],
            150,
        );
        options.search = Search::BestFirst;
        let expected = solve(case, &options)?;
        let summary = |outcome: &Outcome| {
            let Outcome { status, plan, stats, .. } = outcome;
            (
                *status,
                plan.as_ref().map(|plan| format!("{plan:?}")),
                stats.generated,
                stats.explored,
            )
        };
        options.search = Search::Bounded;
        if summary(&solve(case, &options)?) != summary(&expected) {
            return Err(format!(
                "bounded differs from best-first with memory to spare\n{options:?}"
            ));
        }
        let mut answers = Vec::new();
        // Plans about scores of objects are too slow to generate over and over.
        if expected.status == Status::PlanLimit || case.model.objects.len() > 10 {
            return Ok(answers);
        }
        let cramped =
            [0, 3, expected.stats.generated / 2].map(|most| (Search::Bounded, Some(most)));
        for (search, max_stored) in
            [(Search::Rbfs, None), (Search::Ida, None)].into_iter().chain(cramped)
        {
            (options.search, options.max_stored) = (search, max_stored);
            // A finite tree is searched to its end. A plan may lie behind much else of its rank.
            let is_finite = expected.status == Status::Unsolvable;
            options.max_plans = Some(if is_finite { 1_000_000 } else { 5000 });
            let Outcome { status, stats, .. } = solve(case, &options)?;
            if status != expected.status && (is_finite || status != Status::PlanLimit) {
                return Err(format!("{status}, but best-first: {}\n{options:?}", expected.status));
            }
            answers
                .push((status == expected.status, max_stored.map(|_| stats.switched_at.is_some())));
        }
        Ok(answers)
    });
    let answers = || switches.iter().flatten();
    assert_share(98, "searches end as best-first does", answers().map(|answer| answer.0));
    assert_share(40, "cramped searches switch", answers().filter_map(|answer| answer.1));
}

/// The lifted search that goes first would settle most of these tasks, so it is mostly left out.
#[test]
fn every_part_of_the_portfolio_tells_the_truth() {
    for round in 0..6 {
        let answers = for_each_task(|case| {
            let mut rng = Rng::with_seed(6 * case.seed + round);
            let mut options = match round {
                0 => preset(Preset::Auto, 2000),
                _ => switched_at_random(&mut rng, &[Preset::Auto], 2000),
            };
            options.delay_separation = None;
            options.without.retain(|&technique| technique != Technique::Grounding);
            if round < 5 {
                options.without.push(Technique::Lifted);
            }
            // Left to itself, the paper's planner goes so deep on a few tasks that it takes minutes.
            if options.without.contains(&Technique::Forward) {
                options.max_plans = Some(700);
            }
            if round >= 3 {
                draw_search(&mut rng, &mut options);
                options.threads = rng.usize(1..=3);
            }
            Ok(solve(case, &options)?.status != Status::PlanLimit)
        });
        assert_share(85, "tasks are settled by the portfolio", answers);
    }
}

/// The complete searches would settle these tasks before the first stage.
#[test]
fn stages_alone_find_valid_plans() {
    for round in 0..3 {
        let answers = for_each_task(|case| {
            let mut options = preset(Preset::Auto, 2000);
            options.without = vec![Technique::Lifted, Technique::Forward, Technique::WholePlans];
            options.without.extend([Technique::Shortening, Technique::Mutexes].iter().take(round));
            options.seed = case.seed;
            let status = solve(case, &options)?.status;
            Ok(case.truth.shortest.map(|_| status == Status::Solved))
        });
        assert_share(90, "solvable tasks are solved in stages", answers.into_iter().flatten());
    }
}

#[test]
fn parameter_domains_keep_every_reachable_binding() {
    let answers = for_each_task(|Case { model, truth, task, .. }| {
        let analysis = zpop::analyze(task);
        if truth.shortest.is_some() && !analysis.goal_is_reachable() {
            return Err("the goal is said to be unreachable".into());
        }
        let admits = |(action, args): &(usize, Vec<usize>)| {
            args.iter().enumerate().all(|(index, object)| {
                let domain = analysis.domain(&format!("a{action}"), &format!("?v{index}"));
                domain.is_some_and(|domain| domain.contains(&object.to_string()))
            })
        };
        match truth.applicable.iter().find(|step| !admits(step)) {
            Some(step) => Err(format!("the domains lose the step {step:?}\n{analysis}")),
            None => Ok(!model.steps().iter().all(admits)),
        }
    });
    assert_share(20, "tasks have steps that the domains rule out", answers);
}
