//! Cases where UCPOP, or a planner with fixed-size sets, goes wrong.

use super::{example, preset};
use zpop::{Preset, Status, Task};

/// The plan's steps under each of the lifted presets, which must agree, or `None` if unsolvable.
fn steps(actions: &str, problem: &str) -> Option<Vec<String>> {
    let text = format!(
        "(define (domain d) (:requirements :adl :facts) (:types small - thing thing)
           (:predicates (p ?x) (q ?x) (r ?x ?y) (done) (ready)) {actions})
         (define (problem p) (:domain d) {problem})"
    );
    let task = Task::parse(&[&text]).unwrap_or_else(|error| panic!("{error}"));
    let [paper, ucpop] = [Preset::Paper, Preset::Ucpop].map(|name| {
        let outcome = zpop::solve(&task, &preset(name)).unwrap();
        assert!(
            matches!(outcome.status, Status::Solved | Status::Unsolvable),
            "{}",
            outcome.status
        );
        let words =
            |step: &zpop::Step| [std::slice::from_ref(&step.action), &step.args].concat().join(" ");
        outcome.plan.map(|plan| plan.steps().iter().map(words).collect::<Vec<_>>())
    });
    assert_eq!(paper, ucpop);
    paper
}

#[test]
fn a_separable_threat_that_is_the_last_flaw_is_resolved() {
    let spoil = "(:action spoil :parameters (?x) :effect (and (done) (not (p ?x))))";
    assert_eq!(
        steps(spoil, "(:objects a b) (:init (p a)) (:goal (and (p a) (done)))").unwrap(),
        ["spoil b"]
    );
    assert_eq!(steps(spoil, "(:objects a) (:init (p a)) (:goal (and (p a) (done)))"), None);
}

#[test]
fn a_step_that_adds_an_atom_does_not_establish_its_negation() {
    let swap = "(:action swap :parameters (?x ?y) :effect (and (not (p ?x)) (p ?y)))";
    assert_eq!(
        steps(swap, "(:objects a b) (:init (p a)) (:goal (not (p a)))").unwrap(),
        ["swap a b"]
    );
    assert_eq!(steps(swap, "(:objects a) (:init (p a)) (:goal (not (p a)))"), None);
}

#[test]
fn a_producers_conditional_add_is_confronted() {
    let actions =
        "(:action clear :parameters (?x) :effect (and (not (p ?x)) (when (ready) (p ?x))))
                   (:action disarm :effect (not (ready)))";
    let problem = "(:objects a) (:init (p a) (ready)) (:goal (not (p a)))";
    assert_eq!(steps(actions, problem).unwrap(), ["disarm", "clear a"]);
}

#[test]
fn unbound_variables_get_objects_that_meet_their_inequalities() {
    let three = "(:action three :parameters (?x ?y ?z)
                   :precondition (and (not (= ?x ?y)) (not (= ?y ?z)) (not (= ?x ?z))) :effect (done))";
    assert_eq!(steps(three, "(:objects a b c) (:init) (:goal (done))").unwrap(), ["three a b c"]);
    assert_eq!(steps(three, "(:objects a b) (:init) (:goal (done))"), None);
}

#[test]
fn a_universal_effect_spares_objects_of_another_type() {
    let actions = "(:action sweep :effect (and (ready) (forall (?z - small) (p ?z))))
                   (:action use :parameters (?x - thing) :precondition (and (ready) (not (p ?x))) :effect (done))";
    let problem = "(:objects a - small b - thing) (:init) (:goal (done))";
    assert_eq!(steps(actions, problem).unwrap(), ["sweep", "use b"]);
}

#[test]
fn plans_grow_past_64_objects_and_steps() {
    let walk = "(:action walk :parameters (?x ?y) :precondition (and (p ?x) (r ?x ?y))
                  :effect (and (p ?y) (not (p ?x))))";
    let objects: String = (0..=200).map(|n| format!(" o{n}")).collect();
    let roads: String = (0..200).map(|n| format!("(r o{n} o{})", n + 1)).collect();
    let problem = format!("(:objects {objects}) (:init (p o0) {roads}) (:goal (p o200))");
    let expected: Vec<_> = (0..200).map(|n| format!("walk o{n} o{}", n + 1)).collect();
    assert_eq!(steps(walk, &problem).unwrap(), expected);
}

#[test]
fn a_universal_goal_covers_the_objects_that_the_plan_creates() {
    let plan =
        zpop::solve(&example("office", "office5"), &preset(Preset::Paper)).unwrap().plan.unwrap();
    let args = |action: &str, position: usize| {
        let steps = plan.steps().iter().filter(|step| step.action == action);
        steps.map(|step| &step.args[position]).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(args("print-check-for", 1).len(), 2);
    assert_eq!(args("print-check-for", 1), args("put-in", 0));
}
