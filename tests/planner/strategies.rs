//! Ranks and flaw strategies.

use super::{example, preset};
use zpop::{
    FlawKind, FlawStrategy, Options, Preset, RankExpression, Stats, Status, Task, Technique,
};

fn run(task: &Task, change: impl FnOnce(&mut Options)) -> Stats {
    let mut options = preset(Preset::Paper);
    options.domains = Some(false);
    change(&mut options);
    let outcome = zpop::solve(task, &options).unwrap();
    assert_eq!(outcome.status, Status::Solved, "{options:?}");
    outcome.stats
}

fn counts(stats: Stats) -> (u64, u64) {
    (stats.generated, stats.explored)
}

fn with_flaws(task: &Task, flaws: &str) -> Stats {
    run(task, |options| options.flaws = Some(flaws.parse().unwrap()))
}

#[test]
fn the_counts_of_the_presets_do_not_move() {
    let paper = |task: &Task| counts(run(task, |_| ()));
    assert_eq!(paper(&example("trains", "trains3")), (32076, 19383));
    assert_eq!(paper(&example("flat-tire", "fixit")), (2668, 1702));
    assert_eq!(paper(&example("fridge", "fixa")), (96, 74));
    let ucpop = |task: &Task| counts(run(task, |options| options.preset = Preset::Ucpop));
    assert_eq!(ucpop(&example("blocks", "sussman-anomaly")), (44, 26));
    assert_eq!(ucpop(&example("monkey", "monkey-test2")), (415, 262));
}

#[test]
fn the_notation_for_lifo_searches_as_lifo_does() {
    let task = example("flat-tire", "fix3");
    assert_eq!(
        counts(with_flaws(&task, "{n}LIFO/{o}LIFO/{s}LIFO")),
        counts(with_flaws(&task, "lifo"))
    );
    let eager = run(&task, |options| {
        options.flaws = Some("lifo".parse().unwrap());
        options.delay_separation = Some(false);
    });
    assert_eq!(counts(with_flaws(&task, "{n,s}LIFO/{o}LIFO")), counts(eager));
    assert_ne!(counts(with_flaws(&task, "lifo")), counts(eager));
}

#[test]
fn ranges_of_cost_choose_flaws() {
    let task = example("flat-tire", "fix3");
    let counts = |flaws| counts(with_flaws(&task, flaws));
    assert_eq!(counts("{n,s}0LIFO/{n,s}1LIFO/{o}LIFO/{n,s}2-infLIFO"), counts("dunf"));
    let forced_first = counts("{n}LIFO/{o}0-1LIFO/{o}2-infLIFO/{s}LIFO");
    assert_eq!(forced_first, counts("{n}LIFO/{o}1LIFO/{o}LIFO/{s}LIFO"));
    assert_ne!(forced_first, counts("lifo"));
    // A lower bound passes over the cheap flaws.
    let forced_last = counts("{n}LIFO/{o}2-infLIFO/{o}0-1LIFO/{s}LIFO");
    assert!(forced_last != forced_first && forced_last != counts("lifo"));
}

#[test]
fn a_fact_that_waits_does_not_hide_the_conditions_of_older_steps() {
    let task = Task::parse(&["
        (define (domain d) (:requirements :adl :facts) (:constants (range 1 40))
          (:predicates (stocked ?n) (light ?n) (sold ?n)) (:fact (< ?x ?y))
          (:action stock :parameters (?n) :precondition (sold ?n) :effect (stocked ?n))
          (:action weigh :parameters (?n ?m) :precondition (< ?n ?m) :effect (light ?n)))
        (define (problem p) (:domain d) (:init (sold 38) (sold 39))
          (:goal (exists (?n) (and (stocked ?n) (light ?n)))))"])
    .unwrap();
    let search = |flaws| counts(with_flaws(&task, flaws));
    assert_eq!(search("{n,s,l}LIFO"), search("{n,s,o}LIFO"));
    assert_eq!(search("{n,s,l}LR"), search("{n,s,o}LR"));
}

/// The notation builds a plan for each threat that leaves no choice, and `lifo` passes over runs of them.
#[test]
fn passing_over_forced_runs_changes_no_count() {
    let ranks =
        ["S+OC", "S+OC+UC", "S+OC+0.1UC", "S+OC+UC^0.5", "S+OC/UC", "S+OC+UCd", "S+OC/LIFO"];
    for task in
        [example("trains", "trains2"), example("flat-tire", "fixit"), example("hanoi", "t-of-h1")]
    {
        for (rank, max_stored) in ranks.iter().flat_map(|&it| [(it, None), (it, Some(3000))]) {
            let [passing, building] = ["lifo", "{n}LIFO/{o}LIFO/{s}LIFO"].map(|flaws| {
                let mut options = preset(Preset::Ucpop);
                (options.rank, options.flaws) = (rank.parse().ok(), flaws.parse().ok());
                (options.max_plans, options.max_stored) = (Some(8000), max_stored);
                let zpop::Outcome { stats, plan, .. } = zpop::solve(&task, &options).unwrap();
                (counts(stats), stats.switched_at, stats.regenerated, plan.map(|it| it.to_json()))
            });
            assert_eq!(passing, building, "{} {rank} {max_stored:?}", task.problem_name());
        }
    }
}

#[test]
fn plans_built_to_cost_a_flaw_are_counted_apart() {
    // Its inequalities leave a few children in doubt.
    let task = example("blocks", "sussman-anomaly");
    let [zlifo, lcfr] = ["zlifo", "lcfr"].map(|flaws| with_flaws(&task, flaws));
    assert_eq!(zlifo.costed, 0);
    assert!(lcfr.costed > 0);
}

#[test]
fn random_choice_follows_the_seed() {
    let task = example("blocks", "sussman-anomaly");
    let seeded = |seed| {
        counts(run(&task, |options| {
            options.flaws = Some("{n}LIFO/{o}R/{s}R".parse().unwrap());
            options.seed = seed;
        }))
    };
    assert_eq!(seeded(1), seeded(1));
    assert!((2..6).any(|seed| seeded(seed) != seeded(1)));
}

#[test]
fn a_callers_own_strategies_search_as_the_built_in_ones_do() {
    let task = example("blocks", "tower-invert4");
    let own = run(&task, |options| {
        options.rank =
            Some(RankExpression::custom(|plan| (plan.steps() + plan.open_conditions()) as f64));
        options.flaws = Some(FlawStrategy::custom(|_, flaws| {
            let first =
                |kinds: &[FlawKind]| flaws.iter().position(|flaw| kinds.contains(&flaw.kind()));
            let threat = first(&[FlawKind::DefiniteThreat, FlawKind::ExpiredThreat]);
            threat.or(first(&[FlawKind::OpenCondition, FlawKind::Disjunction])).unwrap_or(0)
        }));
    });
    assert_eq!(counts(own), counts(with_flaws(&task, "lifo")));
}

#[test]
fn a_small_weight_orders_plans_as_a_tie_break_does() {
    let task = example("ferry", "test-ferry");
    let ranked =
        |rank: &str| counts(run(&task, |options| options.rank = Some(rank.parse().unwrap())));
    assert_eq!(ranked("S+OC/UC"), ranked("S+OC+0.001UC"));
    assert_eq!(ranked("S+OC/UC"), ranked("S+OC/UC^2"));
    assert_ne!(ranked("S+OC/UC"), ranked("S+OC"));
    assert_ne!(ranked("S+OC/LIFO"), ranked("S+OC"));
}

#[test]
fn each_pruning_rule_of_the_further_work_prunes() {
    // ZLIFO would also choose other flaws, which may cost more than pruning saves.
    let generated = |with: &[Technique]| {
        let stats = run(&example("fridge", "fixa"), |options| {
            (options.flaws, options.domains) = ("lifo".parse().ok(), Some(true));
            options.with = with.to_vec();
        });
        stats.generated
    };
    for technique in [Technique::ForcedThreats, Technique::StaticTables, Technique::Singletons] {
        assert!(generated(&[technique]) < generated(&[]), "{technique}");
    }
}

#[test]
fn a_task_is_solved_within_a_plan_limit_exactly_if_its_count_is() {
    let task = example("fridge", "fixa");
    for (limit, status) in [(96, Status::Solved), (95, Status::PlanLimit)] {
        let mut options = preset(Preset::Paper);
        (options.domains, options.max_plans) = (Some(false), Some(limit));
        assert_eq!(zpop::solve(&task, &options).unwrap().status, status);
    }
}
