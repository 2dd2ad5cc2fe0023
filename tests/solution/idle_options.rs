//! Every option takes effect, or warns that it has none.

use crate::command::{Run, run};
use serde_json::Value;
use zpop::Technique;

/// The options that a run says have no effect.
fn idle(run: &Run) -> Vec<&str> {
    let warnings = run.err.lines().filter_map(|line| line.strip_prefix("warning: "));
    warnings.filter_map(|line| Some(line.split_once(" has no effect here: ")?.0)).collect()
}

#[test]
fn an_option_that_steers_nothing_is_named_with_the_cause() {
    for (options, option, cause) in [
        ("--preset ucpop --with goal-order", "--with goal-order", "--preset ucpop runs"),
        ("--preset paper --without grounding", "--without grounding", "--preset paper runs"),
        ("--flaws lcfr --without mutexes", "--without mutexes", "--flaws runs"),
        ("--trace --threads 2", "--threads", "--trace follows one thread"),
        ("--without backward,forward --threads 2", "--threads", "paper's planner alone"),
        ("--rank S+OC --threads 300", "--threads above 256", "no more"),
        ("--shard 1/1 --without stages", "--without stages", "--shard runs"),
        ("--checkpoint-every 1s", "--checkpoint-every", "no --checkpoint"),
        ("--delay-separation on --with lifted", "--with lifted", "--delay-separation runs"),
        ("--trace --without stages", "--without stages", "--trace runs"),
        ("--without grounding,reuse", "--without reuse", "--without grounding runs"),
        ("--without stages,subgoals", "--without subgoals", "--without stages plans"),
        ("--with mutexes --with mutexes", "--with mutexes", "on already"),
        ("--preset paper --without singletons", "--without singletons", "off already"),
        ("--with singletons --without singletons", "--with singletons", "overrides it"),
        ("--without lifted --domains off", "--domains", "--without lifted leaves"),
        ("--threads 65", "--threads above 64", "no more"),
        ("--preset paper --seed 3", "--seed", "random choice"),
        ("--preset paper --search ida --max-stored 9", "--max-stored", "--search ida"),
        ("--explain --format svg", "--explain", "html"),
        ("--explain --format dot", "--explain", "html"),
    ] {
        let run = run(&format!("solve --example sussman-anomaly {options}")).exits(0);
        assert_eq!(idle(&run), [option], "{options}");
        assert!(run.err.contains(cause), "{options}: {}", run.err);
    }
}

#[test]
fn options_of_search_in_plan_space_say_that_a_numeric_task_has_none() {
    let options = "--without mutexes,backward,landmarks --domains off";
    let run = run(&format!("solve --example three-loaves {options}")).exits(0);
    let mut idle = idle(&run);
    idle.sort_unstable();
    assert_eq!(idle, ["--domains", "--without backward", "--without mutexes"]);
}

#[test]
fn an_option_that_steers_something_is_taken_in_silence() {
    for options in [
        "--threads 2 --seed 3 --domains off --max-stored 1000 --explain",
        "--with singletons,forced-threats --without mutexes,stages",
        "--without grounding --explain --format html",
        "--preset ucpop --with static-tables --threads 1 --search ida --explain --format json",
        "--flaws {n,s,o}R --seed 3 --search best-first --max-stored 100000",
    ] {
        assert_eq!(run(&format!("solve --example tw-1 {options}")).exits(0).err, "", "{options}");
    }
}

#[test]
fn profile_warns_of_what_none_of_its_searches_uses() {
    let profile =
        |options| run(&format!("profile --example tw-1 --duration 0s {options}")).exits(0);
    let warned = profile("--threads 2 --without stages --seed 1 --with singletons");
    assert_eq!(idle(&warned), ["--without stages", "--threads", "--seed"]);
    assert_eq!(profile("--flaws lifo,{n,s,o}R --seed 1").err, "");
}

/// Whether the run warned of `option`, and all that the option could have changed.
fn outcome(context: &str, option: &str) -> (bool, [Value; 3]) {
    let run = run(&format!("solve {context} {option} --max-plans 400 --format json"));
    let result = run.json();
    let counts = ["generated", "explored"].map(|name| result["stats"][name].clone());
    let [generated, explored] = counts;
    (idle(&run).contains(&option), [result["plan"].clone(), generated, explored])
}

fn switches() -> impl Iterator<Item = String> {
    Technique::ALL.iter().flat_map(|name| [format!("--with {name}"), format!("--without {name}")])
}

#[test]
fn a_technique_that_is_called_idle_changes_nothing() {
    for context in ["", "--without stages,lifted", "--without grounding", "--preset ucpop"] {
        let context = format!("--example tw-2 {context}");
        let (_, plain) = outcome(&context, "");
        for option in switches() {
            let (warned, switched) = outcome(&context, &option);
            assert!(!warned || switched == plain, "{context} {option}");
        }
    }
}

#[test]
fn under_the_papers_preset_any_other_technique_changes_the_search() {
    let contexts = ["fix3", "trains1", "tw-2"].map(|it| format!("--example {it} --preset paper"));
    let plain = contexts.each_ref().map(|context| outcome(context, "").1);
    // A diagnosis follows the search, and leaves it as it is.
    for option in switches().filter(|option| option != "--with diagnosis") {
        let is_heeded = |(context, plain): (&String, _)| {
            let (warned, switched) = outcome(context, &option);
            warned || switched != plain
        };
        assert!(contexts.iter().zip(plain.clone()).any(is_heeded), "{option}");
    }
}
