//! The commands' arguments, results and exit codes.

use crate::command::{ENDLESS, Run, SUSSMAN, pipe, run, zpop};
use serde_json::json;
use std::fs;

const LAMP: &str = "
    (define (domain lamp) (:predicates (lit) (wired)) (:action switch :effect (lit)))
    (define (problem evening) (:domain lamp) (:init) (:goal (lit)))
    (define (problem noon) (:domain lamp) (:init (lit)) (:goal (lit)))
    (define (problem cellar) (:domain lamp) (:init) (:goal (wired)))";

#[test]
fn json_has_the_fields_of_the_contract() {
    let run = run(&format!("solve {SUSSMAN} --preset paper --format json")).exits(0);
    let result = run.json();
    let (plan, stats) = (&result["plan"], &result["stats"]);
    assert_eq!((&result["status"], &*run.err), (&json!("solved"), ""));
    assert_eq!(plan["format_version"], 1);
    assert_eq!(plan["steps"][0], json!({"id": 1, "action": "puton", "args": ["c", "table", "a"]}));
    assert_eq!(plan["orderings"], json!([[1, 2], [2, 3]]));
    assert_eq!(plan["cost"].as_u64(), Some(3));
    let links = plan["links"].as_array().unwrap();
    assert!(links.contains(&json!({"from": null, "to": 1, "condition": "(on c a)"})));
    assert!(links.contains(&json!({"from": 3, "to": null, "condition": "(on a b)"})));
    let number = |name: &str| stats[name].as_f64().unwrap();
    assert!(number("generated") > number("explored"));
    assert!(number("total_seconds") > number("search_seconds"));
    assert!(stats["peak_memory_bytes"].is_u64());
}

#[test]
fn each_way_to_have_no_plan_has_its_code_and_one_object() {
    for (args, code, status) in [
        ("solve - --problem cellar".to_owned(), 11, "unsolvable"),
        (format!("{ENDLESS} --max-plans 100"), 12, "plan-limit"),
        (format!("{ENDLESS} --search best-first --memory-limit 24M"), 22, "memory-limit"),
        (format!("{ENDLESS} --memory-limit 1K"), 22, "memory-limit"),
        (format!("{ENDLESS} --time-limit 50ms"), 23, "time-limit"),
        (format!("{ENDLESS} --time-limit 0"), 23, "time-limit"),
    ] {
        let result = pipe(LAMP, &format!("{args} --format json")).exits(code).json();
        assert_eq!((&result["status"], &result["plan"]), (&json!(status), &json!(null)));
        assert!(result["stats"]["generated"].is_u64());
    }
}

#[test]
fn every_format_says_why_there_is_no_plan() {
    for (format, opening) in
        [("text", "No plan"), ("dot", "digraph"), ("svg", "<svg"), ("html", "<!")]
    {
        let out = pipe(LAMP, &format!("solve - --problem cellar --format {format}")).exits(11).out;
        assert!(out.starts_with(opening) && out.contains("(wired)"), "{out}");
        assert!(out.contains("generated"), "{out}");
    }
}

#[test]
fn a_goal_that_already_holds_has_the_empty_plan() {
    for format in ["text", "dot", "svg", "html"] {
        let out = pipe(LAMP, &format!("solve - --problem NOON --format {format}")).exits(0).out;
        assert!(out.contains("0 steps, cost 0"), "{out}");
    }
}

#[test]
fn bad_input_and_missing_features_have_their_codes() {
    let typo = pipe(&LAMP.replace(":effect (lit)", ":effect (lid)"), "solve - --problem noon");
    assert!(typo.err.contains("<stdin>:2:") && typo.exits(33).out.is_empty());
    let process = LAMP.replace(":action", ":process");
    assert!(pipe(&process, "analyze - --problem noon").exits(34).err.contains("processes"));
    for command in ["solve --preset paper", "profile"] {
        let refusal = run(&format!("{command} --example two-windows")).exits(34).err;
        assert!(refusal.contains("durative actions") && refusal.contains("`auto`"), "{refusal}");
    }
    assert!(run("solve absent.pddl").exits(33).err.contains("absent.pddl"));
}

#[test]
fn bad_usage_exits_with_2() {
    for args in [
        "",
        "solve",
        "solve - -",
        "solve - --example fixit",
        "solve --example trains9",
        "solve - --preset best",
        "solve - --rank S+",
        "solve - --flaws {o",
        "solve - --threads 0",
        "solve - --time-limit soon",
        "solve - --plan-file -",
        "validate plan.txt",
        "validate --example fixit",
    ] {
        let run = run(args).exits(2);
        assert!(run.out.is_empty() && !run.err.is_empty(), "{args}");
    }
}

#[test]
fn files_come_in_either_order_or_on_standard_input() {
    let (domain, problem) = SUSSMAN.split_once(' ').unwrap();
    let text = fs::read_to_string(domain).unwrap();
    let plan = |files| pipe(&text, &format!("solve {files} --format json")).json()["plan"].take();
    let expected = plan("--example sussman-anomaly".to_owned());
    assert!(expected.is_object());
    assert_eq!(plan(format!("{problem} {domain}")), expected);
    assert_eq!(plan(format!("{problem} -")), expected);
}

#[test]
fn options_override_a_preset() {
    let generated = |options| {
        let run = run(&format!("solve --example fix3 --format json {options}")).exits(0);
        run.json()["stats"]["generated"].take()
    };
    let paper = generated("--preset paper");
    assert_ne!(generated("--preset ucpop"), paper);
    assert_eq!(generated("--preset ucpop --rank S+OC --flaws zlifo --domains on"), paper);
}

#[test]
fn validate_takes_what_solve_gives() {
    let solved = run("solve --example trains3 --preset paper --format json").exits(0).out;
    let verdict = pipe(&solved, "validate --example trains3 -").exits(0).out;
    assert!(verdict.starts_with("valid in every order"), "{verdict}");

    let mut result: serde_json::Value = serde_json::from_str(&solved).unwrap();
    result["plan"]["orderings"].as_array_mut().unwrap().pop();
    result["plan"]["links"] = json!([]);
    let verdict = pipe(&result.to_string(), "validate --example trains3 - --format json").exits(1);
    assert!(verdict.json()["condition"].is_string() && verdict.json()["order"].is_array());
}

#[test]
fn validate_tells_a_bad_plan_from_a_bad_file() {
    let args = format!("validate {SUSSMAN} -");
    let out = pipe("(puton a b table)", &args).exits(1).out;
    assert_eq!(out, "invalid: step 1 (puton a b table) needs (clear a), which is false\n");
    assert!(pipe("\n(puton a b", &args).exits(33).err.contains("<stdin>:2:1"));
}

#[test]
fn analyze_prints_text_or_json() {
    assert!(run("analyze --example trains1").exits(0).out.contains("domain ratio 0.4"));
    let analysis = pipe(LAMP, "analyze - --problem cellar --format json").exits(0).json();
    assert_eq!(analysis["goal"]["unreachable_conditions"], json!(["(wired)"]));
    assert_eq!(analysis["format_version"], 1);
}

#[test]
fn a_trace_leaves_the_result_alone() {
    let solve =
        |flag| run(&format!("solve {SUSSMAN} --preset paper {flag} --format json")).exits(0);
    let (plain, traced) = (solve("").json(), solve("--trace"));
    let refinements = traced.err.lines().filter(|line| line.starts_with("refinement")).count();
    assert_eq!(plain["stats"]["explored"], refinements);
    assert_eq!(plain["stats"]["generated"], traced.json()["stats"]["generated"]);
    assert_eq!(plain["plan"], traced.json()["plan"]);
}

#[test]
fn help_has_examples() {
    for command in ["", "solve", "analyze", "validate", "bench", "profile", "generate"] {
        assert!(run(&format!("{command} --help")).exits(0).out.contains("Examples:"), "{command}");
    }
}

#[test]
fn no_color_takes_the_colour_from_help_and_usage_errors() {
    for args in ["--help", "solve --help", "solve --preset best"] {
        // A pipe gets no colour anyway, unless it is forced as if for a terminal.
        let is_coloured = |no_color| {
            let mut command = zpop(args);
            let run = Run::of(command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color), "");
            (run.out + &run.err).contains('\x1b')
        };
        assert_eq!(["", "1"].map(is_coloured), [true, false], "{args}");
    }
}

#[test]
fn completions_know_options_and_their_values() {
    for shell in ["bash", "zsh", "fish"] {
        let script = run(&format!("completions {shell}")).exits(0).out;
        assert!(script.contains("plan-file") && script.contains("best-first"), "{shell}");
    }
}
