//! The planner with each [capacity](crate::limits::capacity) shrunk, on the random tasks of the
//! property tests. This is a unit test because capacities are no part of the API.

#[path = "../../tests/properties/generate.rs"]
mod generate;
#[allow(dead_code, reason = "the property tests use more of it")]
#[path = "../../tests/properties/states.rs"]
mod states;
#[path = "../../tests/properties/task.rs"]
mod task;

use crate::limits::with_capacity;
use crate::{Options, Outcome, Preset, Search, Status, Task, Technique, solve};
use fastrand::Rng;
use std::ops::Range;
use std::sync::LazyLock;

/// Each task, and whether breadth-first search has found a plan for it.
pub(super) static TASKS: LazyLock<Vec<(Task, bool)>> = LazyLock::new(|| {
    let with_truth = |model: task::RandomTask| {
        (Task::parse(&[&model.to_string()]).unwrap(), model.breadth_first().shortest.is_some())
    };
    (0..120).map(|seed| generate::generate(seed, false)).map(with_truth).collect()
});

pub(super) fn random_task(seed: u64) -> Task {
    Task::parse(&[&generate::generate(seed, false).to_string()]).unwrap()
}

fn lifted(rng: &mut Rng) -> Options {
    let flaws = ["zlifo", "zlifo", "lifo", "zlifo-star", "lcfr", "qlcfr"];
    let rules = [Technique::ForcedThreats, Technique::StaticTables, Technique::Singletons];
    Options {
        preset: *rng.choice(&[Preset::Paper, Preset::Ucpop]).unwrap(),
        flaws: rng.choice(flaws).map(|name| name.parse().unwrap()),
        with: rules.into_iter().filter(|_| rng.u32(..4) == 0).collect(),
        ..any_search(rng)
    }
}

fn paper(rng: &mut Rng) -> Options {
    Options { preset: Preset::Paper, ..any_search(rng) }
}

/// Only the complete searches of the ground task, as any other member would find the plan.
fn backward(rng: &mut Rng) -> Options {
    let needed =
        [Technique::Grounding, Technique::Backward, Technique::WholePlans, Technique::Portfolio];
    let without = Technique::ALL.iter().copied().filter(|it| !needed.contains(it)).collect();
    Options { without, ..any_search(rng) }
}

pub(super) fn any_search(rng: &mut Rng) -> Options {
    let search = *rng.choice(Search::ALL).unwrap();
    let max_stored = (search == Search::Bounded).then(|| rng.u64(..20));
    Options { search, max_stored, max_plans: Some(100), ..Options::default() }
}

/// The outcome of each task with a tiny capacity, and with the real one. Neither may be wrong.
fn outcomes(
    name: &'static str,
    sizes: Range<u32>,
    draw: fn(&mut Rng) -> Options,
) -> Vec<[Outcome; 2]> {
    let both = |(seed, (task, has_plan)): (u64, &(Task, bool))| {
        let mut rng = Rng::with_seed(seed);
        let (options, size) = (draw(&mut rng), rng.u32(sizes.clone()));
        let run = || solve(task, &options).unwrap();
        let outcomes = [with_capacity(name, size, run), run()];
        let is_wrong = *has_plan && outcomes.iter().any(|it| it.status == Status::Unsolvable);
        assert!(!is_wrong, "seed {seed} has a plan; {name} = {size}\n{options:?}");
        outcomes
    };
    (0..).zip(&*TASKS).map(both).collect()
}

pub(super) fn search_of(
    Outcome { status, plan, stats, .. }: &Outcome,
) -> impl PartialEq + std::fmt::Debug {
    (*status, stats.generated, stats.explored, plan.as_ref().map(|plan| plan.to_json()))
}

#[test]
fn running_out_of_room_is_never_a_proof() {
    for (name, sizes, draw) in [
        ("steps", 2..5, lifted as fn(&mut Rng) -> Options),
        ("flaws", 1..10, lifted),
        ("terms", 3..14, lifted),
        ("effects", 1..12, lifted),
        ("conditions", 1..12, lifted),
        ("ground steps", 0..3, backward),
    ] {
        let is_lost = |[tiny, real]: &&[Outcome; 2]| {
            (tiny.status, real.status) == (Status::Incomplete, Status::Solved)
        };
        let lost = outcomes(name, sizes, draw).iter().filter(is_lost).count();
        assert!(lost >= 10, "too few {name} lost only {lost} plans");
    }
}

#[test]
fn a_capped_rank_or_estimate_only_changes_the_order_of_search() {
    for (name, draw) in [("ranks", paper as fn(&mut Rng) -> Options), ("estimates", backward)] {
        let outcomes = outcomes(name, 0..3, draw);
        assert!(outcomes.iter().all(|[tiny, _]| tiny.status != Status::Incomplete), "{name}");
        let changed = outcomes.iter().filter(|[tiny, real]| search_of(tiny) != search_of(real));
        assert!(changed.count() >= 5, "capping {name} changed too little");
    }
}

/// Small tasks take the paths that are otherwise only for thousands of goals or effects.
#[test]
fn indexes_and_caches_change_nothing() {
    for (name, sizes) in [("scanned items", 0..3), ("forced run", 1..3), ("replies", 1..3)] {
        for (seed, [tiny, real]) in outcomes(name, sizes, lifted).iter().enumerate() {
            assert_eq!(search_of(tiny), search_of(real), "seed {seed}, few {name}");
        }
    }
}
