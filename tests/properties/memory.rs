//! The memory limit of a whole process, which only a process of its own can show.

use std::process::Command;

use serde_json::Value;

const MIB: u64 = 1 << 20;

/// Each step needs another before it, and brings many variables. Ranked by open conditions,
/// the search never turns back, so it is the working plan that grows and not the frontier.
fn endless_descent() -> String {
    let variables: String = (0..250).map(|index| format!(" ?v{index}")).collect();
    format!(
        "(define (domain descent) (:predicates (p))
           (:action step :parameters ({variables}) :precondition (p) :effect (p)))
         (define (problem descent) (:domain descent) (:objects a b) (:init) (:goal (p)))"
    )
}

/// The exit code and the statistics of `zpop solve`, after `prelude` in a shell.
fn solve(prelude: &str, args: &str) -> (Option<i32>, Value) {
    let script = format!("{prelude} exec \"$0\" solve --preset ucpop --format json {args}");
    let output =
        Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_zpop")]).output().unwrap();
    let report: Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    (output.status.code(), report["stats"].clone())
}

fn peak(stats: &Value) -> u64 {
    stats["peak_memory_bytes"].as_u64().unwrap()
}

#[test]
fn bounded_search_goes_on_where_best_first_must_stop() {
    let task = "--example trains1 --memory-limit 20M";
    let (code, stopped) = solve("", &format!("{task} --search best-first"));
    assert_eq!(code, Some(22));
    let (code, solved) = solve("", task);
    assert_eq!(code, Some(0));
    assert_eq!(solved["switched_at"], stopped["generated"]);
    assert!(peak(&stopped) <= 20 * MIB && peak(&solved) <= 20 * MIB, "{stopped} {solved}");
}

#[test]
fn a_limit_on_address_space_ends_in_no_abort() {
    for limit in ["", "--memory-limit 8G"] {
        let args = format!("--example trains3 --search best-first {limit}");
        let (code, stats) = solve("ulimit -v 50000;", &args);
        assert_eq!(code, Some(22));
        assert!(peak(&stats) <= 25_000 * 1024, "{stats}");
    }
}

#[test]
fn a_plan_that_grows_without_end_stops_at_the_limit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, endless_descent()).unwrap();
    for search in zpop::Search::ALL {
        let task = file.path().display();
        let (code, stats) =
            solve("", &format!("'{task}' --rank OC --search {search} --memory-limit 40M"));
        assert_eq!(code, Some(22), "{search}");
        assert!(
            peak(&stats) <= 40 * MIB && stats["max_depth"].as_u64() > Some(20),
            "{search} {stats}"
        );
    }
}
