//! The metric, `--anytime` and the plan file, from the command line.

use crate::command::{Run, pipe, zpop};
use serde_json::{Value, json};
use std::fs;
use std::time::Duration;

const METRIC: &str = "(:metric minimize (total-cost))";

/// A journey by one dear road, or by two others.
fn detour([direct, first, second]: [&str; 3], metric: &str) -> String {
    format!(
        "(define (domain d) (:requirements :action-costs) (:predicates (in ?p))
           (:functions (total-cost) (toll ?a ?b))
           (:action go :parameters (?a ?b) :precondition (in ?a)
             :effect (and (in ?b) (not (in ?a)) (increase (total-cost) (toll ?a ?b)))))
         (define (problem p) (:domain d) (:objects x y z) (:goal (in z)) {metric}
           (:init (in x) (= (toll x z) {direct}) (= (toll x y) {first}) (= (toll y z) {second})))"
    )
}

/// A tour of so many towns that no search proves it the shortest.
fn tour() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let towns: Vec<_> = (0..36).map(|_| (rng.i32(0..100), rng.i32(0..100))).collect();
    let each = |text: &dyn Fn(usize) -> String| String::from_iter((0..towns.len()).map(text));
    let miles =
        |a: usize, b: usize| (towns[a].0 - towns[b].0).abs() + (towns[a].1 - towns[b].1).abs();
    format!(
        "(define (domain d) (:requirements :action-costs) (:predicates (in ?t) (seen ?t))
           (:functions (total-cost) (miles ?a ?b))
           (:action go :parameters (?a ?b) :precondition (in ?a)
             :effect (and (not (in ?a)) (in ?b) (seen ?b) (increase (total-cost) (miles ?a ?b)))))
         (define (problem p) (:domain d) (:objects {}) (:init (in t0) {}) (:goal (and {})) {METRIC})",
        each(&|a| format!(" t{a}")),
        each(&|a| each(&|b| format!("(= (miles t{a} t{b}) {})", miles(a, b)))),
        each(&|a| format!("(seen t{a})")),
    )
}

fn solve(task: &str, options: &str) -> Value {
    pipe(task, &format!("solve - --format json {options}")).exits(0).json()
}

/// The cost, the bound, and whether it is optimal.
fn quality(task: &str, options: &str) -> Value {
    let result = solve(task, options);
    json!([result["plan"]["cost"], result["bound"], result["optimal"]])
}

#[test]
fn the_default_finds_the_cheapest_plan_whatever_the_size_of_the_costs() {
    for (tolls, least) in [
        (["50", "3", "4"], json!(7)),
        (["1", "0", "0"], json!(0)),
        (["0.30001", "0.1", "0.2"], json!(0.3)),
        (["1000000.002", "0.001", "1000000"], json!(1_000_000.001)),
    ] {
        assert_eq!(quality(&detour(tolls, METRIC), ""), json!([least, least, true]));
    }
    let task = detour(["50", "3", "4"], METRIC);
    for options in ["--without improvement", "--without forward", "--preset paper"] {
        assert_eq!(quality(&task, options), json!([50, null, false]));
    }
    assert!(pipe(&task, "solve -").out.contains("Optimal: no plan is better"));
}

#[test]
fn a_small_saving_on_a_large_metric_is_not_taken_for_rounding() {
    let task = "(define (domain d) (:requirements :numeric-fluents) (:predicates (done))
          (:functions (clock) (a) (b))
          (:action buy :parameters () :effect (and (done) (increase (clock) 1)))
          (:action fill :parameters () :effect (assign (a) 7))
          (:action dump :parameters () :effect (assign (b) 0))
          (:action pour :parameters () :precondition (<= (+ (a) (b)) 11)
            :effect (and (increase (b) (a)) (assign (a) 0)))
          (:action top :parameters () :precondition (> (+ (a) (b)) 11)
            :effect (and (assign (b) 11) (decrease (a) (- 11 (b)))))
          (:action end :parameters () :precondition (= (b) 1) :effect (done)))
        (define (problem p) (:domain d) (:init (= (clock) 1700000000000) (= (a) 0) (= (b) 0))
          (:goal (done)) (:metric minimize (clock)))";
    assert_eq!(solve(task, "")["plan"]["cost"].as_f64(), Some(1.7e12));
}

#[test]
fn without_a_metric_fewer_steps_are_better() {
    assert_eq!(quality(&detour(["50", "3", "4"], ""), "--anytime"), json!([50, null, true]));
}

#[test]
fn a_step_that_only_makes_another_cheaper_is_not_lost_as_irrelevant() {
    let task = format!(
        "(define (domain d) (:requirements :adl :action-costs) (:predicates (card ?x) (there))
           (:functions (total-cost))
           (:action buy :parameters (?x) :effect (and (card ?x) (increase (total-cost) 2)))
           (:action ride :effect (and (there) (increase (total-cost) 1)
             (forall (?x) (when (not (card ?x)) (increase (total-cost) 10))))))
         (define (problem p) (:domain d) (:objects a b) (:init) (:goal (there)) {METRIC})"
    );
    assert_eq!(quality(&task, ""), json!([5, 5, true]));
}

#[test]
fn the_default_goes_through_some_thousands_of_states_to_prove_a_plan_the_best() {
    // It has 4,736 states. Relaxed plans never go back for more, so LM-cut is of little help.
    let each = |text: &str| String::from_iter((0..7).map(|it| text.replace('$', &it.to_string())));
    let task = format!(
        "(define (domain d) (:types room ball hand)
           (:predicates (in ?r - room) (lies ?b - ball ?r - room) (free ?h - hand)
             (holds ?h - hand ?b - ball))
           (:action go :parameters (?a ?b - room) :precondition (in ?a)
             :effect (and (not (in ?a)) (in ?b)))
           (:action take :parameters (?h - hand ?b - ball ?r - room)
             :precondition (and (in ?r) (lies ?b ?r) (free ?h))
             :effect (and (holds ?h ?b) (not (free ?h)) (not (lies ?b ?r))))
           (:action put :parameters (?h - hand ?b - ball ?r - room)
             :precondition (and (in ?r) (holds ?h ?b))
             :effect (and (not (holds ?h ?b)) (free ?h) (lies ?b ?r))))
         (define (problem p) (:domain d) (:objects x y - room l r - hand {} - ball)
           (:init (in x) (free l) (free r) {}) (:goal (and {})))",
        each(" b$"),
        each("(lies b$ x)"),
        each("(lies b$ y)"),
    );
    assert_eq!(quality(&task, ""), json!([21, 21, true]));
}

#[test]
fn a_limit_ends_an_anytime_run_with_its_best_plan() {
    let first = solve(&tour(), "--without improvement");
    let [result, again] = [(); 2].map(|()| solve(&tour(), "--anytime --max-plans 20000"));
    assert_eq!((&result["status"], &result["optimal"]), (&json!("solved"), &json!(false)));
    assert_eq!(result["stats"]["generated"], 20_001);
    assert_eq!(result["plan"], again["plan"]);
    let cost = |plan: &Value| plan["cost"].as_f64().unwrap();
    let costs: Vec<_> = result["improvements"].as_array().unwrap().iter().map(cost).collect();
    assert!(costs.len() > 1 && costs.is_sorted_by(|a, b| a >= b), "{costs:?}");
    assert_eq!([costs[0], costs[costs.len() - 1]], [&first, &result].map(|it| cost(&it["plan"])));
    assert!(result["bound"].as_f64().unwrap() < cost(&result["plan"]));
}

#[test]
fn neither_a_signal_nor_a_kill_loses_the_plan() {
    for signal in [libc::SIGTERM, libc::SIGKILL] {
        let folder = tempfile::tempdir().unwrap();
        let [task, plan] = ["task", "plan"].map(|name| folder.path().join(name));
        fs::write(&task, tour()).unwrap();
        let mut solve = zpop("solve --anytime --time-limit 100s --format json --plan-file");
        let mut child = solve.args([&plan, &task]).spawn().unwrap();
        while !plan.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(20));
        }
        // SAFETY: `kill` takes no pointer.
        assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
        let result = match signal {
            libc::SIGKILL => child.wait().map(|_| None).unwrap(),
            _ => Some(Run::wait(child).exits(0).json()),
        };
        let verdict =
            Run::of(zpop("validate --format json").args([&task, &plan]), "").exits(0).json();
        assert!(result.is_none_or(|result| result["plan"]["cost"] == verdict["cost"]));
    }
}

#[test]
fn a_plan_file_that_is_a_stream_gets_only_the_last_plan() {
    let run = pipe(&detour(["50", "3", "4"], METRIC), "solve - --anytime --plan-file /dev/stderr");
    assert_eq!(run.exits(0).err, "(go x y)\n(go y z)\n");
}

#[test]
fn anytime_says_when_it_has_no_effect() {
    for options in ["--without improvement", "--without forward", "--preset paper"] {
        let run = pipe(&detour(["5", "3", "4"], METRIC), &format!("solve - --anytime {options}"));
        assert!(run.exits(0).err.contains(&format!("--anytime has no effect here: {options}")));
    }
}
