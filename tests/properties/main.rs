//! The planner on small random ADL tasks, against breadth-first search over states.
//!
//! `ZPOP_SEEDS=1000..50000 cargo test --release --test properties` tries other and more tasks.
//! A task that fails is shrunk, and printed as PDDL.

mod costs;
mod diagnosis;
mod forward;
mod generate;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod memory;
mod numbers_and_time;
mod orders;
mod planner;
mod shrink;
mod states;
mod task;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use states::Truth;
use task::RandomTask;

/// One task, as the model and as the planner see it.
struct Case {
    seed: u64,
    model: RandomTask,
    truth: Truth,
    task: zpop::Task,
}

impl Case {
    fn new(seed: u64, model: RandomTask) -> Result<Self, zpop::Diagnostic> {
        let task = zpop::Task::parse(&[&model.to_string()])?;
        Ok(Self { seed, truth: model.breadth_first(), model, task })
    }
}

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| cases(false));

/// Only forward search takes these.
static CASES_WITH_AXIOMS: LazyLock<Vec<Case>> = LazyLock::new(|| cases(true));

fn cases(have_axioms: bool) -> Vec<Case> {
    let case = |seed| Case::new(seed, generate::generate(seed, have_axioms));
    // Deriving atoms makes breadth-first search slow, so there are fewer tasks with axioms.
    let seeds = seeds().step_by(if have_axioms { 2 } else { 1 });
    seeds.map(|seed| case(seed).unwrap_or_else(|error| panic!("{error}"))).collect()
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("ZPOP_SEEDS") else { return 0..300 };
    let (start, end) = range.split_once("..").expect("ZPOP_SEEDS is a range such as 0..1000");
    start.parse().unwrap()..end.parse().unwrap()
}

/// A diagnosis takes far longer than the search of so small a task, and has tests of its own.
fn undiagnosed(options: &zpop::Options) -> zpop::Options {
    let mut options = options.clone();
    options.without.push(zpop::Technique::Diagnosis);
    options
}

/// What `property` says of each task. Panics if it fails on any.
fn for_each_task<T>(property: impl Fn(&Case) -> Result<T, String>) -> Vec<T> {
    for_each_of(&CASES, property)
}

fn for_each_of<T>(cases: &[Case], property: impl Fn(&Case) -> Result<T, String>) -> Vec<T> {
    let check = |case: &Case| {
        catch_unwind(AssertUnwindSafe(|| property(case))).unwrap_or(Err("a panic".into()))
    };
    let answer = |case: &Case| {
        check(case).unwrap_or_else(|cause| {
            // Shrinking may leave a variable undeclared, and such a task shows nothing.
            let fault =
                |model: &RandomTask| check(&Case::new(case.seed, model.clone()).ok()?).err();
            let small = shrink::shrink(case.model.clone(), |model| fault(model).is_some());
            panic!("seed {}: {}\n{small}", case.seed, fault(&small).unwrap_or(cause))
        })
    };
    cases.iter().map(answer).collect()
}

/// Panics unless `percent` in a hundred of the answers are true.
#[track_caller]
fn assert_share(percent: usize, what: &str, answers: impl IntoIterator<Item = bool>) {
    let answers: Vec<bool> = answers.into_iter().collect();
    let (count, all) = (answers.iter().filter(|&&answer| answer).count(), answers.len());
    println!("{count} of {all} {what}");
    assert!(count > 0 && 100 * count >= percent * all, "only {count} of {all} {what}");
}

#[test]
fn the_tasks_are_of_every_kind() {
    let truths = || CASES.iter().map(|case| &case.truth);
    assert_share(50, "need a plan", truths().map(|truth| truth.shortest > Some(0)));
    assert_share(20, "need three steps or more", truths().map(|truth| truth.shortest >= Some(3)));
    assert_share(12, "are unsolvable", truths().map(Truth::is_unsolvable));
    assert_share(5, "have over 64 objects", CASES.iter().map(|case| case.model.objects.len() > 64));
    let texts: Vec<String> = CASES.iter().map(|case| case.model.to_string()).collect();
    for part in ["(not (=", "(imply", "(exists", "(forall", "(when", "(:fact", "- empty)"] {
        assert_share(3, &format!("have {part}"), texts.iter().map(|text| text.contains(part)));
    }
}
