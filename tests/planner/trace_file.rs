//! `--trace-file`, and the anatomy of `zpop profile` beside it.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;
use std::collections::HashMap;

const SEARCHES: [&str; 5] = ["best-first", "bounded", "bounded --max-stored 40", "rbfs", "ida"];

fn json(words: &str) -> Value {
    let output =
        cargo_bin_cmd!("zpop").args(words.split(' ')).arg("--format=json").output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
}

/// The result, and the lines of the trace.
fn traced(options: &str) -> (Value, Vec<Value>) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tree.jsonl");
    let result = json(&format!("solve {options} --trace-file {}", file.display()));
    let text = std::fs::read_to_string(file).unwrap();
    (result, text.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn sum(items: &Value, field: &str) -> u64 {
    list(items).iter().map(|item| number(&item[field])).sum()
}

/// Each plan but the first, by its id: its parent's line, and its own entry there.
fn births(lines: &[Value]) -> HashMap<u64, (&Value, &Value)> {
    let children =
        lines.iter().flat_map(|line| list(&line["children"]).iter().map(move |it| (line, it)));
    children.map(|birth| (number(&birth.1["id"]), birth)).collect()
}

#[test]
fn a_trace_is_the_whole_tree_and_changes_no_count() {
    for search in SEARCHES {
        for task in ["fix3 --flaws lcfr", "test-ferry", "trains1 --flaws lifo --max-plans 700"] {
            check_trace(&format!("--example {task} --search {search}"));
        }
    }
    check_trace("--example trains1 --flaws lifo --domains off --shard 2/2 --max-plans 4000");
}

fn check_trace(options: &str) {
    let (result, lines) = traced(options);
    let plain = json(&format!("solve {options} --without grounding"));
    for count in ["generated", "explored", "costed", "regenerated", "max_depth"] {
        assert_eq!(result["stats"][count], plain["stats"][count], "{options}: {count}");
    }
    assert_eq!(result["plan"], plain["plan"]);
    assert_eq!(result["stats"]["explored"], lines.len());
    let ids = lines.iter().flat_map(|line| list(&line["children"])).map(|it| number(&it["id"]));
    assert!(ids.eq(2..=number(&result["stats"]["generated"])), "{options}");

    let births = births(&lines);
    assert_eq!([&lines[0]["id"], &lines[0]["depth"]], [1, 0]);
    for line in lines.iter().filter(|line| line["id"] != 1) {
        let (parent, child) = births[&number(&line["id"])];
        assert_eq!(line["depth"], number(&parent["depth"]) + 1, "{options}");
        assert_eq!(line["rank"], child["rank"], "{options}");
    }
    assert_eq!(lines[lines.len() - 1]["solution"].is_u64(), result["status"] == "solved");
}

#[test]
fn a_trace_never_replaces_an_input_and_a_full_disk_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("task"), "(define (domain").unwrap();
    std::fs::write(folder.path().join("old"), "kept").unwrap();
    for (words, code) in [
        ("task --trace-file ./task", 2),
        ("task --trace-file out --plan-file out", 2),
        ("task --trace-file old", 33),
        ("--example fix3 --trace-file no/folder", 32),
        ("--example fix3 --trace-file /dev/full", 32),
    ] {
        let mut zpop = cargo_bin_cmd!("zpop");
        zpop.current_dir(&folder).arg("solve").args(words.split(' ')).assert().code(code);
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("old")).unwrap(), "kept");
}

#[test]
fn an_anatomy_adds_up_under_every_search() {
    for search in SEARCHES {
        let result = json(&format!("profile --example fix3 --search {search} --duration 0s"));
        let (profile, anatomy) = (&result["profiles"][0], &result["profiles"][0]["anatomy"]);
        let (generated, wasted) = (number(&profile["generated"]), number(&anatomy["wasted"]));
        for table in ["by_flaw", "by_depth"] {
            assert_eq!(sum(&anatomy[table], "children") + 1, generated);
            assert_eq!(profile["explored"], sum(&anatomy[table], "refined"));
        }
        assert_eq!(profile["explored"], sum(&anatomy["ranks"], "refined"));
        assert_eq!(wasted + list(&anatomy["path"]).len() as u64 + 1, generated);
        assert_eq!(sum(&anatomy["path"], "wasted"), wasted);
        assert_eq!(sum(&anatomy["conditions"], "wasted"), wasted);
    }
}

/// The trace has the whole tree, from which the anatomy's figures follow the slow and plain way.
#[test]
fn an_anatomy_agrees_with_the_trace() {
    check_against_trace("--example trains1 --flaws", "zlifo", "lifo");
    check_against_trace("--example trains1 --flaws", "lifo", "zlifo");
    check_against_trace("--example fix3 --flaws", "lcfr", "lifo");
}

fn check_against_trace(options: &str, flaws: &str, other: &str) {
    let result = json(&format!("profile {options} {flaws},{other} --max-plans 9000 --duration 0s"));
    let anatomy = &result["profiles"][0]["anatomy"];
    let (_, lines) = traced(&format!("{options} {flaws}"));
    let births = births(&lines);
    let ancestry = |id: u64| {
        std::iter::successors(Some(id), |id| Some(number(&births.get(id)?.0["id"])))
            .filter(|&id| id > 1)
    };
    let path = Vec::from_iter(ancestry(number(&lines[lines.len() - 1]["solution"])));
    let (mut wasted_at, mut steps_of_wasted) = (vec![0; path.len() + 1], Vec::new());
    for &id in births.keys().filter(|id| !path.contains(id)) {
        wasted_at[ancestry(id).filter(|id| path.contains(id)).count()] += 1;
        let repairs = ancestry(id).map(|id| births[&id].1["repair"].as_str().unwrap());
        let added = repairs.filter_map(|it| it.strip_prefix("add a step ")?.split(',').next());
        steps_of_wasted.push(Vec::from_iter(added));
    }
    assert_eq!(list(&anatomy["path"]).len(), path.len());
    for ((turn, id), wasted) in list(&anatomy["path"]).iter().zip(path.iter().rev()).zip(wasted_at)
    {
        assert_eq!(
            [&turn["flaw"], &turn["repair"]],
            [&births[id].0["flaw"], &births[id].1["repair"]]
        );
        assert_eq!(turn["wasted"], wasted);
    }
    assert!(list(&anatomy["operators"]).len() > 2);
    for operator in list(&anatomy["operators"]) {
        let name = operator["operator"].as_str().unwrap();
        let newest = steps_of_wasted.iter().filter(|steps| steps.first() == Some(&name)).count();
        let holding = steps_of_wasted.iter().filter(|steps| steps.contains(&name)).count();
        assert_eq!([&operator["newest"], &operator["holding"]], [newest, holding], "{name}");
    }

    let (_, others) = traced(&format!("{options} {other} --max-plans 100"));
    let fork = lines.iter().zip(&others).find(|(a, b)| a["flaw"] != b["flaw"]).unwrap();
    let choices = &result["divergences"][0]["first_difference"]["choices"];
    assert_eq!([&choices[0]["flaw"], &choices[1]["flaw"]], [&fork.0["flaw"], &fork.1["flaw"]]);
}

#[test]
fn the_page_of_a_profile_keeps_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let task = "(define (domain d) (:predicates (p<i>) (q))
          (:action a<b> :precondition (q) :effect (p<i>)) (:action c&d :effect (p<i>)))
        (define (problem x<u>) (:domain d) (:init (q)) (:goal (p<i>)))";
    std::fs::write(folder.path().join("task"), task).unwrap();
    let words = "profile task --flaws zlifo,lifo --duration 0s --html page.html";
    cargo_bin_cmd!("zpop").current_dir(&folder).args(words.split(' ')).assert().success();
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(page.contains(">a&lt;b&gt;</text>") && page.contains("They chose the same"));
    assert!(["<b>", "<i>", "<u>", "<script"].iter().all(|tag| !page.contains(tag)));
}
