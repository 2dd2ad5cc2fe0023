//! The lifted engine's shortcuts give the answers of the long way, on the random tasks of the
//! property tests and on the bundled ones.

use super::tiny_capacities::{self, any_search, random_task, search_of};
use crate::lifted::plan::{Described, FlawId, Forecaster, Refinement, ThreatKind, WorkingPlan};
use crate::lifted::strategy::FlawChoice;
use crate::lifted::{Lifted, Observer};
use crate::limits::{Budget, with_capacity};
use crate::syntax::examples::EXAMPLES;
use crate::{Options, Preset, Reader, Status, Task, solve};
use fastrand::Rng;
use std::sync::LazyLock;

static TASKS: LazyLock<Vec<Task>> = LazyLock::new(|| {
    let bundled = EXAMPLES.iter().map(|it| Reader::new().read(&it.sources()).unwrap().0);
    let bundled = bundled.filter(|task| task.numbers.is_none());
    // More seeds make a longer hunt.
    let seeds = std::env::var("ZPOP_SHORTCUT_SEEDS").map_or(250, |it| it.parse().unwrap());
    bundled.chain((0..seeds).map(random_task)).collect()
});

/// Each task with its number, and with options that have one of some flaw strategies.
fn cases(flaws: &[&str]) -> impl Iterator<Item = (u64, &'static Task, Options)> {
    (0..).zip(&*TASKS).map(move |(number, task)| {
        let mut rng = Rng::with_seed(number);
        let options = Options {
            preset: Preset::Paper,
            flaws: rng.choice(flaws).map(|name| name.parse().unwrap()),
            domains: Some(rng.bool()),
            ..any_search(&mut rng)
        };
        (number, task, options)
    })
}

/// Shows `look` each plan that a search refines.
fn for_each_plan(task: &Task, options: &Options, look: impl FnMut(&WorkingPlan)) {
    struct Looker<F>(F);
    impl<F: FnMut(&WorkingPlan)> Observer for Looker<F> {
        fn chose(&mut self, described: Described, _: impl FnOnce() -> f64, _: FlawChoice) {
            self.0(described.plan);
        }
    }
    if let Ok(lifted) = Lifted::new(task, options.lifted(&Budget::default())) {
        _ = lifted.search(&mut Looker(look));
    }
}

#[test]
fn a_cheap_cost_is_the_number_of_children_that_can_be_built() {
    let (mut foreseen, mut foreseen_dead, mut doubted) = (0, 0, 0);
    for (number, task, options) in cases(&["lcfr", "lc", "zlifo", "{n,s,o}R", "{s}LIFO/{n,o}R"]) {
        let mut forecaster = Forecaster::default();
        for_each_plan(task, &options, |plan| {
            let mut copy = plan.clone();
            let mut built = |children: &[Refinement]| {
                children.iter().filter(|&&it| copy.refine(it).map(|()| copy.undo()).is_ok()).count()
            };
            let flaws: Vec<FlawId> =
                plan.threats().map(|it| it.0).chain(plan.conditions()).collect();
            for id in flaws {
                let (mut all, mut in_doubt) = (Vec::new(), Vec::new());
                plan.refinements(id, |refinement| all.push(refinement));
                let living = forecaster.count_living(plan, id, None, usize::MAX, &mut in_doubt);
                let (cheap, flaw) = (living + built(&in_doubt), || plan.described().flaw(id));
                assert_eq!(cheap, built(&all), "task {number}: {}", flaw());
                foreseen += living;
                foreseen_dead += all.len() - living - in_doubt.len();
                doubted += in_doubt.len();
            }
        });
    }
    assert!(foreseen > 2 * doubted && foreseen_dead > 100, "{foreseen} {foreseen_dead} {doubted}");
}

#[test]
fn counting_and_carrying_costs_changes_no_choice() {
    let flaws = ["lcfr", "lc", "lcfr-dsep", "qlcfr", "smith", "dunf", "{t}LR/{n,s}LR/{o}MR"];
    let (mut built_cheaply, mut built_in_all) = (0, 0);
    for (number, task, options) in cases(&flaws) {
        let cheap = solve(task, &options).unwrap();
        let building = solve(task, &Options { builds_children: true, ..options }).unwrap();
        assert_eq!(search_of(&cheap), search_of(&building), "task {number}");
        built_cheaply += cheap.stats.costed;
        built_in_all += building.stats.costed;
    }
    assert!(4 * built_cheaply < built_in_all, "{built_cheaply} of {built_in_all}");
}

#[test]
fn a_small_plan_is_searched_as_a_large_one_is() {
    for (number, task, options) in cases(&["zlifo", "lifo", "lcfr", "zlifo-star"]) {
        // Plans are never small, or outgrow that on the way.
        let terms = [0, 20][number as usize % 2];
        let run = || solve(task, &options).unwrap();
        let (large, small) = (with_capacity("small plan", terms, run), run());
        assert_eq!(search_of(&large), search_of(&small), "task {number}");
    }
}

#[test]
fn the_news_of_a_refinement_hide_no_threat() {
    let mut found = 0;
    for (number, task, options) in cases(&["zlifo", "lifo"]) {
        for_each_plan(task, &options, |plan| {
            let top = plan.threats().find(|&(_, kind)| kind != ThreatKind::Separable);
            assert_eq!(plan.top_nonseparable_threat(), top, "task {number}");
            found += usize::from(top.is_some());
        });
    }
    assert!(found > 200, "{found}");
}

#[test]
fn an_estimate_cuts_off_no_plan() {
    let (mut solved, mut refuted) = (0, 0);
    for (seed, (task, has_plan)) in (0..).zip(&*tiny_capacities::TASKS) {
        let mut rng = Rng::with_seed(seed);
        let ranks = ["S+ADD/ADD_WORK", "S+ADDR/ADDR_WORK", "COST+OC/ADDR"];
        let flaws = ["zlifo", "{n,s}LR/{l}MW_add", "{n}LIFO/{o}LC_addr/{s}LIFO"];
        let options = Options {
            preset: Preset::Paper,
            rank: rng.choice(ranks).map(|text| text.parse().unwrap()),
            flaws: rng.choice(flaws).map(|text| text.parse().unwrap()),
            domains: Some(false),
            ..any_search(&mut rng)
        };
        let status = solve(task, &options).unwrap().status;
        assert!(!*has_plan || status != Status::Unsolvable, "seed {seed}: {options:?}");
        solved += usize::from(status == Status::Solved);
        refuted += usize::from(status == Status::Unsolvable);
    }
    assert!(solved >= 30 && refuted >= 5, "{solved} solved, {refuted} refuted");
}
