//! The rules of numbers and time, case by case, and the files that such plans come in.

use crate::{plan, validate};
use serde_json::{Value, json};
use zpop::{Plan, Source, Task};

const KITCHEN: &str = "
(define (domain kitchen) (:predicates (hot) (baked) (open) (served)) (:functions (gas) (tips))
  (:durative-action heat :duration (and (>= ?duration 1) (<= ?duration (gas)))
    :effect (and (at start (hot)) (at end (not (hot))) (at end (decrease (gas) ?duration))))
  (:durative-action bake :duration (= ?duration (/ 10 3))
    :condition (over all (hot)) :effect (at end (baked)))
  (:durative-action blink :duration (>= ?duration 0)
    :effect (and (at start (hot)) (at end (not (hot)))))
  (:action serve :precondition (and (baked) (open)) :effect (and (served) (increase (tips) 2))))";

fn kitchen(timed: &str, rest: &str) -> String {
    let start = "(= (gas) 9) (= (tips) 0) (open)";
    format!("{KITCHEN} (define (problem p) (:domain kitchen) (:init {start} {timed}) {rest})")
}

fn verdict(task: &str, text: &str) -> Result<f64, String> {
    validate(task, text).map(|valid| valid.cost.unwrap()).map_err(|invalid| invalid.reason)
}

fn dinner(text: &str) -> Result<f64, String> {
    verdict(&kitchen("", "(:goal (served))"), text)
}

#[track_caller]
fn assert_fails(verdict: Result<f64, String>, with: &str) {
    assert!(verdict.as_ref().is_err_and(|reason| reason.contains(with)), "{verdict:?}");
}

#[test]
fn plan_files_are_read_as_planners_write_them() {
    for text in [
        "0.000: (heat) [4.000]\n0.000: (bake) [3.333]\n5.000: (serve) [0.000]\n",
        "; LPG\n0.0000:   (HEAT) [4.0000])\n0.0003:   (BAKE) [3.3333])\n5.0000:   (SERVE) [1.0000])",
        "0: (HEAT) [D:4.00; C:0.10]\r\n0: (BAKE) [D:3.3333; C:0.10]\r\n5: (SERVE) [D:0; C:0.10]",
        "5: (serve)\n0.5: (bake) ; its duration is the domain's\n0:\t(heat)\t[ 4 ]",
        "0.0 : (heat)[4e0] 0.0 : (bake)[] 5.0 : (serve)",
        "Number of literals: 4\nConstructing lookup tables: [10%]\nb (2.000 | 4.000)\n;;;; Solution Found\n\
         ; Cost: 5.000\n0.000: (heat)  [4.000]\n0.001: (bake)  [3.333]\n5.000: (serve)  [0.000]",
    ] {
        assert_eq!(dinner(text), Ok(5.0), "{text}");
    }
    // Without starts, each step waits for the one before it.
    assert_eq!(verdict(&kitchen("", "(:goal (= (gas) 4))"), "(heat) [2] (heat) [3]"), Ok(5.001));
}

#[test]
fn durations_must_meet_their_bounds() {
    assert_fails(dinner("0: (heat) [4] 0: (bake) [3.332]"), "lasts 3.332, but must last 3.333333");
    assert_fails(dinner("0: (heat) [0.5]"), "must last at least 1.000");
    assert_fails(dinner("0: (heat) [6] 7: (heat) [4]"), "must last at most 3.000");
    assert_fails(dinner("0: (heat)"), "needs a duration");
    assert_fails(dinner("0: (blink) [-1]"), "negative duration");
    assert_fails(dinner("-1: (heat) [4]"), "before time zero");
    assert_fails(dinner("0: (heat) [four]"), "not a number");
}

#[test]
fn an_invariant_holds_on_the_open_interval() {
    assert_eq!(dinner("1: (heat) [3.333333] 1: (bake) 5: (serve)"), Ok(5.0));
    let early = dinner("1: (heat) [4] 0.9999: (bake) 5: (serve)");
    assert_fails(early, "needs (hot) all through, which is false from 0.9999");
    assert_fails(dinner("0: (heat) [3.3333] 0: (bake) 5: (serve)"), "false from 3.3333");
}

#[test]
fn happenings_that_interfere_are_epsilon_apart() {
    let task = Task::parse(&[&kitchen("", "(:goal (served))")]).unwrap();
    let close = plan("0: (heat) [4] 0: (bake) [3.333] 3.3335: (serve)");
    let fault = close.validate(&task).unwrap_err();
    assert_eq!((fault.step, fault.condition.as_deref()), (Some(3), Some("(baked)")));
    assert!(fault.reason.contains("only 0.0005 after the end of step 2"), "{fault}");
    assert!(close.clone().with_epsilon(0.0005).unwrap().validate(&task).is_ok());
    for bad in [0.0, -1.0, f64::NAN, 1e-7, 0.0010005, 1e9] {
        assert!(close.clone().with_epsilon(bad).is_err(), "{bad}");
    }
    // Two increases commute, and an action may overlap itself.
    assert_eq!(dinner("0: (heat) [4] 0: (bake) 0: (bake) 5: (serve) 5: (serve)"), Ok(5.0));
    // A step's own ends need only be apart.
    assert_eq!(verdict(&kitchen("", "(:goal (open))"), "0: (blink) [0.0001]"), Ok(0.0001));
    assert_fails(dinner("0: (blink) [0]"), "they interfere");
}

#[test]
fn the_goal_is_tested_after_all_timed_effects_and_the_metric_after_the_last_step() {
    let steps = "0: (heat) [4] 0: (bake) 5: (serve)";
    let closing = "(at 9 (not (open))) (at 9 (= (tips) 50))";
    assert_fails(verdict(&kitchen(closing, "(:goal (open))"), steps), "after all timed effects");
    let rest = "(:goal (not (open))) (:metric maximize (+ (tips) (* 10 (total-time))))";
    assert_eq!(verdict(&kitchen(closing, rest), steps), Ok(52.0));
    let late = verdict(&kitchen(closing, rest), "0: (heat) [4] 0: (bake) 9: (serve)");
    assert_fails(late, "they interfere");
}

fn dinner_network() -> Value {
    json!({"format_version": 2,
    "steps": [{"id": 3, "action": "serve", "duration": 0}, {"id": 1, "action": "heat", "duration": 4},
              {"id": 2, "action": "bake", "duration": 3.333333}],
    "constraints": [
        {"from": 1, "from_point": "start", "to": 2, "to_point": "start", "min": 0, "max": null},
        {"from": 2, "from_point": "end", "to": 1, "to_point": "end", "min": 0, "max": null},
        {"from": 2, "from_point": "end", "to": 3, "to_point": "start", "min": 0.001, "max": null},
        {"from": null, "to": 3, "to_point": "start", "min": 0, "max": 8.999}],
    "links": [
        {"from": 1, "from_point": "start", "to": 2, "to_point": "over-all", "condition": "(hot)"},
        {"from": 2, "from_point": "end", "to": 3, "to_point": "start", "condition": "(baked)"},
        {"from": null, "to": 3, "to_point": "start", "condition": "(open)"},
        {"from": null, "from_time": 9, "to": null, "condition": "(not (open))"}]})
}

/// The verdict on that network after an edit.
fn edited(edit: impl FnOnce(&mut Value)) -> Result<f64, String> {
    let mut json = dinner_network();
    edit(&mut json);
    let task = kitchen("(at 9 (not (open)))", "(:goal (and (served) (not (open))))");
    verdict(&task, &json.to_string())
}

#[test]
fn a_network_gives_its_earliest_schedule_and_reads_back() {
    let read = plan(&dinner_network().to_string());
    let lines = "0.000: (heat) [4.000]\n0.000: (bake) [3.333333]\n3.334333: (serve) [0.000]\n";
    assert_eq!(read.to_sequence(), lines);
    assert_eq!(plan(&read.to_json()), read.clone().with_epsilon(0.001).unwrap());
    let json: Value = serde_json::from_str(&read.to_json()).unwrap();
    assert_eq!([&json["format_version"], &json["makespan"]], [2, 4]);
    assert_eq!(json["orderings"], json!([[2, 3]]));
    let bake = json!({"id": 2, "action": "bake", "args": [], "start": 0, "duration": 3.333333, "slack": 0.665667});
    assert_eq!(json["steps"][1], bake);
    for list in ["constraints", "links"] {
        let given = dinner_network()[list].as_array().unwrap().clone();
        assert!(given.iter().all(|it| json[list].as_array().unwrap().contains(it)), "{json}");
    }
}

#[test]
fn a_network_needs_each_of_its_constraints() {
    assert_eq!(edited(|_| {}), Ok(4.0));
    for (index, with) in
        ["(hot) all through", "(hot) all through", "(baked)", "(open)"].iter().enumerate()
    {
        assert_fails(
            edited(|it| drop(it["constraints"].as_array_mut().unwrap().remove(index))),
            with,
        );
    }
    assert_fails(edited(|it| it["constraints"][3]["max"] = json!(9)), "they interfere");
    assert_fails(edited(|it| it["constraints"][3]["max"] = json!(3)), "contradict each other");
    assert_fails(edited(|it| it["steps"][1]["duration"] = json!(3)), "contradict each other");
    assert_fails(edited(|it| it["steps"][0]["duration"] = json!(1)), "is instantaneous");
    assert_fails(edited(|it| it["epsilon"] = json!(0.01)), "epsilon is 0.010");
    let listing = |starts: [u8; 3]| {
        edited(|it| (0..3).for_each(|step| it["steps"][step]["start"] = json!(starts[step])))
    };
    assert_eq!(listing([7, 1, 1]), Ok(4.0));
    assert_fails(listing([7, 2, 1]), "keep their `start`s");
}

#[test]
fn links_with_time_must_be_true() {
    assert_fails(edited(|it| it["links"][0]["from_point"] = json!("end")), "no such effect");
    assert_fails(edited(|it| it["links"][0]["to_point"] = json!("start")), "no such condition");
    assert_fails(edited(|it| it["links"][3]["from_time"] = json!(8)), "no such effect");
    assert_fails(edited(|it| it["links"][3]["from_time"] = json!(null)), "it is false there");
    let link = |from, to, condition| json!({"from": from, "to": to, "condition": condition});
    assert_eq!(edited(|it| it["links"] = json!([link(json!(1), json!(2), "(hot)")])), Ok(4.0));
    assert_fails(
        edited(|it| it["links"] = json!([link(json!(3), json!(2), "(hot)")])),
        "no such effect",
    );
    assert_fails(
        edited(|it| it["links"] = json!([link(json!(null), json!(null), "(open)")])),
        "undo it",
    );
}

#[test]
fn mistakes_in_a_network_are_named() {
    let error = |edit: &dyn Fn(&mut Value)| {
        let mut json = dinner_network();
        edit(&mut json);
        Plan::parse(&Source::new("plan", json.to_string())).unwrap_err().to_string()
    };
    for (message, with) in [
        (error(&|it| it["format_version"] = json!(3)), "format version 3"),
        (error(&|it| it["constraints"] = json!(null)), "lacks `constraints`"),
        (error(&|it| it["constraints"][0]["from_point"] = json!(null)), "`from_point`"),
        (error(&|it| it["constraints"][0]["to_point"] = json!("middle")), "`start` or `end`"),
        (error(&|it| it["constraints"][0]["to"] = json!(7)), "no step has the id 7"),
        (error(&|it| it["constraints"][0]["min"] = json!(1e300)), "a time beyond"),
        (error(&|it| it["steps"][0] = json!({"id": 3, "action": "serve"})), "`duration`"),
        (error(&|it| it["epsilon"] = json!(0)), "epsilon must be"),
    ] {
        assert!(message.contains(with), "{message}");
    }
    let unordered = r#"{"steps": [{"id": 1, "action": "serve"}, {"id": 2, "action": "bake"}], "orderings": []}"#;
    assert_fails(dinner(unordered), "format version 2");
    assert_fails(verdict(TOOLS, &dinner_network().to_string()), "the task has none");
}

const TOOLS: &str = "
(define (domain shed) (:functions (tools) (wear) (spare))
  (:action borrow :effect (decrease (tools) 1))
  (:action return :effect (increase (tools) 1))
  (:action count :precondition (>= (* 2 (tools)) 0))
  (:action mend :effect (increase (spare) 1))
  (:action share :effect (assign (wear) (/ 1 (tools))))
  (:action muddle :effect (and (assign (wear) 1) (increase (wear) 1))))
(define (problem p) (:domain shed) (:init (= (tools) 30) (= (wear) 0)) (:goal (and)))";

#[test]
fn numeric_faults_give_the_values() {
    let all_out = "(borrow)".repeat(30);
    assert_eq!(verdict(TOOLS, &(all_out.clone() + "(count)")), Ok(31.0));
    let short = verdict(TOOLS, &(all_out.clone() + "(borrow) (count)"));
    assert_fails(short, "needs (>= (* 2 (tools)) 0), which is false, where (tools) is -1");
    assert_fails(verdict(TOOLS, &(all_out + "(share)")), "divides by zero");
    assert_fails(verdict(TOOLS, "(mend)"), "(spare) has no value");
    assert_fails(verdict(TOOLS, "(muddle)"), "do not go together");
    assert_eq!(verdict(TOOLS, "1: (borrow) 1: (return)"), Ok(2.0));
    assert_fails(verdict(TOOLS, "1: (borrow) 1: (count)"), "they interfere");
    assert_eq!(
        verdict(TOOLS, "Problem Solved\nFound Plan:\n0.0: (borrow)\n\nPlan-Length:1"),
        Ok(1.0)
    );
}

/// Intervals would take all of a worker's rounds to overlap, and there are 7^30 cuts to try.
#[test]
fn the_worst_order_of_many_chains_is_found_without_search() {
    let workers = |count: usize| {
        let action =
            |id: usize| if id == 6 * count { "count" } else { ["borrow", "return"][id % 2] };
        let steps: Vec<_> =
            (0..=6 * count).map(|id| json!({"id": id, "action": action(id)})).collect();
        let orderings: Vec<_> =
            (0..6 * count).filter(|id| id % 6 > 0).map(|id| (id - 1, id)).collect();
        verdict(TOOLS, &json!({"steps": steps, "orderings": orderings}).to_string())
    };
    assert_eq!(workers(30), Ok(181.0));
    assert_fails(workers(31), "(tools) is -1");
}

#[cfg(feature = "cli")]
#[test]
fn validate_takes_epsilon_and_shows_a_failing_schedule() {
    use crate::command::{Run, pipe, zpop};
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, kitchen("", "(:goal (served))")).unwrap();
    let check = |text: &str, options| {
        Run::of(
            zpop("validate").arg(file.path()).arg("-").args(str::split_whitespace(options)),
            text,
        )
    };

    let close = "0: (heat) [4] 0: (bake) [3.333] 3.3335: (serve)";
    check(close, "").exits(1);
    assert_eq!(check(close, "--epsilon 0.0005").exits(0).out, "valid: 3 steps, cost 4\n");
    for bad in ["--epsilon 0", "--epsilon -1", "--epsilon 1ms", "--epsilon 0,001", "--epsilon inf"]
    {
        assert!(check(close, bad).exits(2).err.contains("--epsilon"));
    }
    assert!(check("0: (heat) [4,5]", "").exits(33).err.contains("duration is not a number"));
    assert!(check("0: (heat) [4] (bake)", "").exits(33).err.contains("needs a start"));
    let idle = pipe("", "validate --example three-loaves - --epsilon 0.1").exits(1);
    assert!(idle.err.contains("--epsilon has no effect"));

    let mut json = dinner_network();
    json["links"] = json!([]);
    assert!(check(&json.to_string(), "").exits(0).out.starts_with("valid in every schedule"));
    json["constraints"].as_array_mut().unwrap().remove(1);
    let shown = check(&json.to_string(), "").exits(1).out;
    let schedule = shown.split_once("shows it:\n").unwrap().1;
    assert!(check(schedule, "").exits(1).out.contains("(hot) all through"));
    let result = check(&json.to_string(), "--format json").exits(1).json();
    assert_eq!(result["schedule"][0], json!({"id": 1, "start": 0, "duration": 4}));
}
