//! The paper's sections 4, 5 and 6.2.

use super::{example, preset, text_of};
use zpop::{Preset, Status, Task, analyze};

fn domain(task: &Task, operator: &str, parameter: &str) -> String {
    let mut objects = analyze(task).domain(operator, parameter).unwrap().to_vec();
    objects.sort();
    objects.join(" ")
}

#[test]
fn figure_2() {
    let task = Task::parse(&["
        (define (domain figure-2) (:predicates (p ?x) (q ?x) (r ?x) (s ?x) (t ?x))
          (:action op1 :parameters (?x) :precondition (and (p ?x) (q ?x)) :effect (s ?x))
          (:action op2 :parameters (?y) :precondition (r ?y) :effect (q ?y))
          (:action op3 :parameters (?z) :precondition (s ?z) :effect (t ?z)))
        (define (problem p) (:domain figure-2) (:objects a b c)
          (:init (p a) (p b) (r b) (r c) (s a)) (:goal (t b)))"])
    .unwrap();
    assert_eq!(domain(&task, "op1", "?x"), "b");
    assert_eq!(domain(&task, "op2", "?y"), "b c");
    assert_eq!(domain(&task, "op3", "?z"), "a b");
}

#[test]
fn molgen() {
    let task = example("molgen", "rat-insulin");
    assert_eq!(domain(&task, "transform", "?x"), "e-coli-exosome junk-exosome");
    assert_eq!(domain(&task, "transform", "?y"), "e-coli junk");

    let report = serde_json::to_value(analyze(&task)).unwrap();
    let ligate = report["operators"].as_array().unwrap().iter().find(|o| o["name"] == "ligate");
    let domain = |clause: usize, parameter: usize| {
        let objects = &ligate.unwrap()["when_clauses"][clause]["parameters"][parameter]["domain"];
        let mut objects: Vec<String> = serde_json::from_value(objects.clone()).unwrap();
        objects.sort();
        objects.join(" ")
    };
    assert_eq!(domain(0, 0), "linker");
    assert_eq!(domain(1, 1), "e-coli-exosome insulin-gene junk-exosome");
}

#[test]
fn quantifiers_and_disjunctions_need_no_help() {
    let task = Task::parse(&["
        (define (domain d) (:requirements :adl) (:predicates (p ?x) (q ?x) (r ?x) (s ?x ?y) (never ?x) (done))
          (:action spread :effect (forall (?z) (when (exists (?w) (s ?z ?w)) (r ?z))))
          (:action either :parameters (?x)
            :precondition (or (p ?x) (never ?x) (and (q ?x) (r ?x))) :effect (done))
          (:action loose :parameters (?x) :precondition (or (p ?x) (done)) :effect (done)))
        (define (problem p) (:domain d) (:objects a b c d)
          (:init (p a) (q b) (q c) (s c a) (s d a)) (:goal (done)))"])
    .unwrap();
    assert_eq!(domain(&task, "either", "?x"), "a c");
    assert_eq!(domain(&task, "loose", "?x"), "a b c d");
}

#[test]
fn domains_prune_as_in_table_xiii() {
    for (problem, paper) in [("trains1", 297), ("trains2", 1312), ("trains3", 3885)] {
        let outcome = zpop::solve(&example("trains", problem), &preset(Preset::Paper)).unwrap();
        assert_eq!(outcome.status, Status::Solved);
        assert!(outcome.stats.generated * 4 <= paper * 5, "{problem}: {}", outcome.stats.generated);
    }
}

#[test]
fn the_domain_ratio_of_trains1_is_the_papers() {
    let ratio = analyze(&example("trains", "trains1")).domain_ratio().unwrap();
    assert!((ratio - 0.425).abs() < 0.01, "{ratio}");
}

/// A TRAINS problem without the pieces of text that are given.
fn trains_without(problem: &str, pieces: &[&str]) -> Task {
    let mut text = text_of("trains", "domain") + &text_of("trains", problem);
    for piece in pieces {
        assert!(text.contains(piece), "{piece}");
        text = text.replacen(piece, "", 1);
    }
    Task::parse(&[&text]).unwrap()
}

#[test]
fn a_missing_type_shows_as_fruit_that_drives() {
    let engines = domain(&trains_without("trains1", &["(engine ?eng)"]), "mv-engine", "?eng");
    for stranger in ["ors1", "bas1", "oj-fac1"] {
        assert!(engines.contains(stranger), "{engines}");
    }
}

#[test]
fn one_way_tracks_show_as_missing_cities() {
    let ways_back = [
        "(connects tr1 bath avon)",
        "(connects tr2 corning bath)",
        "(connects tr3 dansville avon)",
        "(connects tr4 corning dansville)",
        "(connects tr5 elmira corning)",
    ];
    let task = trains_without("trains1", &ways_back);
    assert_eq!(domain(&task, "mv-engine", "?cityone"), "avon bath corning dansville");
    assert_eq!(domain(&task, "mv-engine", "?citytwo"), "bath corning dansville elmira");
}

#[test]
fn a_missing_operator_shows_as_an_unreachable_goal() {
    let domain = text_of("trains", "domain");
    let [first, next] =
        ["(:action make-oj", "(:action unload"].map(|head| domain.find(head).unwrap());
    let task = trains_without("trains3", &[&domain[first..next]]);
    let analysis = analyze(&task);
    assert!(!analysis.goal_is_reachable());
    assert!(
        analysis
            .to_string()
            .contains("operator ld-oj: unreachable\n  unreachable condition (oj ?oj)")
    );

    let outcome = zpop::solve(&task, &preset(Preset::Paper)).unwrap();
    assert_eq!((outcome.status, outcome.stats.generated), (Status::Unsolvable, 0));
    assert_eq!(outcome.reason.unwrap(), "no starting atom or reachable effect gives (oj ?x)");
}
