//! Plans with time, and long plans, as people and executors read them.

use crate::command::{Run, pipe, run};
use std::fs;

/// Loading needs the van all through. Only one parcel is taken up at a time.
const DEPOT: &str = "
    (define (domain depot) (:requirements :typing :durative-actions :fluents :timed-initial-literals)
      (:types van - vehicle parcel) (:functions (room ?v - van))
      (:predicates (here ?v - van) (gone ?v - van) (in ?p - parcel) (open))
      (:durative-action load :parameters (?p - parcel ?v - van) :duration (= ?duration 2)
        :condition (and (at start (> (room ?v) 0)) (over all (here ?v)))
        :effect (and (at start (decrease (room ?v) 1)) (at end (in ?p))))
      (:durative-action leave :parameters (?v - van) :duration (= ?duration 5)
        :condition (at start (open)) :effect (and (at start (not (here ?v))) (at end (gone ?v)))))
    (define (problem two) (:domain depot) (:objects v w - van a b c - parcel)
      (:init (here v) (here w) (open) (= (room v) 2) (= (room w) 1) (at 9 (not (open))))
      (:goal (and (in a) (in b) (in c) (gone v))))";

/// The first two are closer than epsilon.
const GIVEN: &str =
    "1: (load a v) [2]\n1.0002: (load b v) [2]\n4: (load c w) [2]\n8: (leave v) [5]\n";

fn deorder(task: &str, plan: &str, options: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, task).unwrap();
    pipe(plan, &format!("deorder {} - {options}", file.path().display()))
}

#[test]
fn text_has_the_times_and_the_explanation_the_reasons() {
    let out = deorder(DEPOT, GIVEN, "--explain").exits(0).out;
    let table = "\
start    end  slack
0.000  2.000  0.000   1  (load a v)
0.000  2.000  5.001   2  (load c w)
0.001  2.001  0.000   3  (load b v)   after the start of 1
2.001  7.001  0.000   4  (leave v)    after 3, by 8.999
";
    let path = "\
critical path
    1  (load a v)
    3  (load b v)
        starts 0.001 or more after step 1 starts: step 1 changes (room v), which step 3 reads
    4  (leave v)
        starts no sooner than step 3 ends: step 4 threatens (here v), which step 3 needs over all
";
    let deadline = "by 8.999: the timed effect at 9.000 threatens (open), which step 4 needs";
    let safeguard = "no sooner than step 1 ends (implied, unless a step overruns)";
    for part in [table, path, deadline, safeguard] {
        assert!(out.contains(part), "{part}\n{out}");
    }
}

#[test]
fn safeguards_stand_beside_the_constraints_and_are_read_back() {
    let result = deorder(DEPOT, GIVEN, "--format json").exits(0);
    let plan = &result.json()["plan"];
    assert_eq!(plan["constraints"].as_array().unwrap().len(), 3);
    let safeguard = serde_json::json!([
        {"from": 1, "from_point": "end", "to": 4, "to_point": "start", "min": 0, "max": null}
    ]);
    assert_eq!(plan["safeguards"], safeguard);
    assert_eq!(crate::plan(&result.out).schedule().unwrap().safeguards().len(), 1);
}

#[test]
fn an_epsilon_that_leaves_no_room_is_named() {
    let out = deorder(DEPOT, GIVEN, "--epsilon 4").exits(1).out;
    assert!(out.contains("no room to keep the happenings that interfere 4.000 apart"), "{out}");
}

#[test]
fn the_chart_has_each_step_its_slack_and_its_deadline() {
    let svg = deorder(DEPOT, GIVEN, "--format svg").exits(0).out;
    let count = |class| svg.matches(&format!("class='{class}'")).count();
    let classes = ["bar", "bar critical", "slack", "tie link", "tie ordering", "mark"];
    assert_eq!(classes.map(count), [1, 3, 1, 1, 1, 1]);
    assert!(deorder(DEPOT, GIVEN, "--format dot").out.contains("start -> 4 [style=dashed"));
}

#[test]
fn lanes_go_by_type_or_supertype() {
    for name in ["van", "VEHICLE"] {
        let out = deorder(DEPOT, GIVEN, &format!("--lanes {name}")).exits(0).out;
        assert!(out.contains("slack\nv\n") && out.contains("8.999\n\nw\n"), "{out}");
    }
    let svg = deorder(DEPOT, GIVEN, "--lanes parcel --format svg").exits(0).out;
    assert!(svg.matches("class='lane'").count() == 4 && svg.contains(">other steps<"));
    assert!(deorder(DEPOT, GIVEN, "--lanes truck").exits(2).err.contains("try parcel, van"));
    for idle in ["--lanes van --format json", "--layout rows", "--layout cards --format svg"] {
        assert!(deorder(DEPOT, GIVEN, idle).exits(0).err.contains("has no effect here"), "{idle}");
    }
}

#[test]
fn names_with_markup_stay_text_in_a_chart() {
    let name = r#"</script><!--"'&\n"#;
    let rename = |text: &str| text.replace(" w", &format!(" {name}"));
    let draw = |format| deorder(&rename(DEPOT), &rename(GIVEN), format).exits(0).out;
    assert!(!draw("--lanes van --format svg").contains("</script>"));
    let page = draw("--lanes van --format html");
    assert!(page.matches("</script>").count() == 2 && !page.contains("<!--"));
    let data = page.split("application/json'>").nth(1).unwrap().split("</script>").next().unwrap();
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["lanes"][1], serde_json::json!([name, [1]]));
    assert_eq!(data["goals"][0], serde_json::json!(["(gone v)", [3]]));
}

#[test]
fn a_long_plan_gets_rows_unless_cards_are_asked_for() {
    let each = |text: &str| (1..=250).map(|n| text.replace('N', &n.to_string())).collect();
    let [start, goal, steps]: [String; 3] = ["(new N)", "(seen N)", "(see N) (rest)"].map(each);
    let task = format!(
        "(define (domain d) (:predicates (new ?x) (seen ?x) (free)) (:action rest :effect (free))
           (:action see :parameters (?x) :precondition (and (new ?x) (free))
             :effect (and (seen ?x) (not (free)))))
         (define (problem p) (:domain d) (:objects (range 1 250)) (:init (free) {start})
           (:goal (and {goal})))"
    );
    let draw = |options| deorder(&task, &steps, options).exits(0).out;
    assert_eq!(draw("--format svg").matches("class='bar").count(), 500);
    let cards = draw("--format svg --layout cards");
    assert_eq!(
        cards.matches("class='arrow ").count(),
        draw("--format dot").matches(" -> ").count()
    );
    assert!(cards.contains("cut short") && cards.contains("(new 250)\nfrom start"));
}

/// The steps as both PlanSys2 and ROSPlan find them, or `None` if neither sees a plan.
fn popf_steps(text: &str) -> Option<Vec<(f64, &str, f64)>> {
    let (_, rest) = text.split_once(";;;; Solution Found\n")?;
    let (comments, steps) = rest.split_once("; Time").unwrap();
    assert!(comments.lines().all(|line| line.starts_with(';')));
    let steps = steps.lines().skip(1).map(|line| {
        let [colon, close, bracket] = [':', ')', '['].map(|it| line.find(it).unwrap());
        let duration = line[bracket + 1..line.len() - 1].parse().unwrap();
        (line[..colon].parse().unwrap(), &line[colon + 2..=close], duration)
    });
    Some(steps.collect())
}

#[test]
fn popf_text_overlaps_only_steps_that_have_times() {
    let timed = deorder(DEPOT, GIVEN, "--format popf").exits(0).out;
    assert_eq!(
        popf_steps(&timed).unwrap()[2..],
        [(0.001, "(load b v)", 2.0), (2.001, "(leave v)", 5.0)]
    );
    let plain = run("solve --example office5 --preset paper --format popf").exits(0).out;
    let steps = popf_steps(&plain).unwrap();
    assert!(steps.len() > 5 && steps.windows(2).all(|it| it[0].0 + it[0].2 < it[1].0));
    let none =
        run("solve --example trains3 --preset paper --max-plans 1 --format popf").exits(12).out;
    assert_eq!(none, "; No plan: plan-limit\n");
}

#[cfg(unix)]
#[test]
fn the_script_for_plansys2_answers_its_probe_and_plans() {
    let page = include_str!("../../docs/robots.md");
    let script = page.split("```sh\n#!/bin/sh\n").nth(1).unwrap().split("```").next().unwrap();
    let (folder, zpop) =
        (tempfile::tempdir().unwrap(), std::path::Path::new(env!("CARGO_BIN_EXE_zpop")));
    let path = format!("{}:{}", zpop.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let call = |domain: &str, problem: &str| {
        fs::write(folder.path().join("d.pddl"), domain).unwrap();
        fs::write(folder.path().join("p.pddl"), problem).unwrap();
        let mut command = std::process::Command::new("sh");
        command.args(["-c", script, "popf", "d.pddl", "p.pddl"]).env("PATH", &path);
        let out = command.current_dir(folder.path()).output().unwrap().stdout;
        popf_steps(&String::from_utf8(out).unwrap()).map(|steps| steps.len())
    };
    let (domain, problem) = DEPOT.split_at(DEPOT.find("(define (problem").unwrap());
    let probe = "(define (problem void) (:domain plansys2))";
    assert_eq!(call(domain, probe), Some(0));
    assert_eq!(call(&domain.replace("(in ?p))", "(in ?q))"), probe), None);
    assert!(call(domain, problem) >= Some(4));
}
