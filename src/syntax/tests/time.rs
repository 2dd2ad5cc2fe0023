//! Durative actions, and timed initial literals and fluents.

use super::*;
use crate::DiagnosticKind::{BadInput, Unsupported};

/// The action is on line 2, and the problem on line 3.
fn task(duration: &str, condition: &str, effect: &str, init: &str) -> Read {
    read(&format!(
        "(define (domain d) (:requirements :adl :fluents :duration-inequalities :derived-predicates \
           :timed-initial-literals) (:constants a start all) (:functions (f)) \
           (:predicates (p) (q ?x) (at ?x ?y) (over ?x ?y) (start)) (:derived (ready) (q a))
         (:durative-action go :parameters (?x) :duration {duration} :condition {condition} \
           :effect {effect}))
         (define (problem t) (:domain d) (:init (q a) {init}) (:goal (p)))"
    ))
}

const FIVE: &str = "(= ?duration 5)";

fn lasts(duration: &str) -> Read {
    task(duration, "()", "()", "")
}

fn needs(condition: &str) -> Read {
    task(FIVE, condition, "()", "")
}

fn does(effect: &str) -> Read {
    task(FIVE, "()", effect, "")
}

fn starts(init: &str) -> Read {
    task(FIVE, "()", "()", init)
}

/// The task must have this warning, or none for an empty text.
#[track_caller]
fn warned(read: Read, warning: &str) -> Task {
    let (task, warnings) = read.unwrap();
    assert!(
        if warning.is_empty() { warnings.is_empty() } else { warns(&warnings, warning) },
        "{warnings:?}"
    );
    task
}

#[test]
fn conditions_are_sorted_by_their_time() {
    for (written, warning, read) in [
        ("(and () (at start ()))", "", "(and) | (and) | (and)"),
        (
            "(and (at end (p)) (and (at start (and (p) (q ?x))) (over all (< f ?duration))))",
            "",
            "(and (p) (q ?x0)) | (and [< (f) ?duration]) | (and (p))",
        ),
        (
            "(forall (?y) (and (at start (q ?y)) (at end (not (q ?y)))))",
            "",
            "(and (forall ?y1 (q ?y1))) | (and) | (and (forall ?y1 (not (q ?y1))))",
        ),
        (
            "(and (at start (at start a)) (over all (over all a)) (at end (start)))",
            "",
            "(and (at start a)) | (and (over all a)) | (and (start))",
        ),
        (
            "(and (at start (ready)) (over all (ready)) (at end (ready)))",
            "",
            "(and (q a)) | (and (q a)) | (and (q a))",
        ),
        ("(not (= ?x a))", "no time specifier", "(and (not (= ?x0 a))) | (and) | (and)"),
        (
            "(or (at end (p)) (not (at end (q a))))",
            "belongs around",
            "(and) | (and) | (and (or (p) (not (q a))))",
        ),
    ] {
        let task = warned(needs(written), warning);
        let show = Show(&task, &task.operators[0]);
        let parts: Vec<_> = show.1.conditions().map(|it| show.condition(it)).collect();
        assert_eq!(parts.join(" | "), read);
    }
}

#[test]
fn effects_are_sorted_by_their_time_and_know_when_their_conditions_hold() {
    let earlier = "(and) | (and (when (and (at-start (p)) (over-all (q a)) (start)) (q ?x0)))";
    for (written, warning, read) in [
        (
            "(and (at end (increase f ?duration)) () (at start (and (p) (not (q ?x)))))",
            "",
            "(and (p) (not (q ?x0))) | (and (increase (f) ?duration))",
        ),
        (
            "(when (and (at end (start)) (over all (ready)) (at start (p))) (at end (q ?x)))",
            "",
            earlier,
        ),
        (
            "(at end (when (and (at start (p)) (over all (q a)) (at end (start))) (q ?x)))",
            "",
            earlier,
        ),
        ("(at end (when (p) (q ?x)))", "", "(and) | (and (when (p) (q ?x0)))"),
        ("(when (p) (at end (q ?x)))", "no time specifier", "(and) | (and (when (p) (q ?x0)))"),
        (
            "(forall (?y) (when (at start (q ?y)) (and (at start (p)) (at end (not (q ?y))))))",
            "",
            "(and (forall ?y1 (when (and (q ?y1)) (p)))) | \
             (and (forall ?y1 (when (and (at-start (q ?y1))) (not (q ?y1)))))",
        ),
    ] {
        let task = warned(does(written), warning);
        let show = Show(&task, &task.operators[0]);
        let parts: Vec<_> = show.1.effects().map(|it| show.effect(it)).collect();
        assert_eq!(parts.join(" | "), read);
    }
}

#[test]
fn durations_are_equalities_or_bounds() {
    for (written, warning, read) in [
        ("(=?duration(* 2 f))", "", "= (* 2 (f))"),
        ("()", "", ""),
        ("(and (at start (>= ?duration 1)) (at end (<= ?duration f)))", "", ">= 1, <= (f) at end"),
        ("(and (>= ?duration -1) (<= ?duration 1e12))", "", ""),
        ("5", "should be written", "= 5"),
        ("(>= 5 ?duration)", "should come before", "<= 5"),
        ("(< ?duration 5)", "no strict bound", "<= (- 5 0.000001)"),
    ] {
        let task = warned(lasts(written), warning);
        let show = Show(&task, &task.operators[0]);
        let constraints = show.1.durative.iter().flat_map(|it| &it.duration).map(|it| {
            let time = if it.is_at_end { " at end" } else { "" };
            format!("{} {}{time}", it.comparator, show.expression(&it.bound))
        });
        assert_eq!(constraints.collect::<Vec<_>>().join(", "), read);
    }
}

#[test]
fn timed_effects_are_gathered_by_time() {
    for (written, warning, read) in [
        (
            "(at 9 (not (p))) (at 0 (p)) (at 9.0 (= (f) -2)) (at start a) (at 1e-3 (at a a))",
            "",
            "0.000 (and (p)), 0.001 (and (at a a)), 9.000 (and (not (p)) (assign (f) -2))",
        ),
        ("(at 2 (p)) (at 2 (p))", "listed twice", "2.000 (and (p))"),
        ("(at 2 (and (p) (q a)))", "an `at` of its own", "2.000 (and (p) (q a))"),
        ("(at 2 (assign (f) 1))", "written with `=`", "2.000 (and (assign (f) 1))"),
    ] {
        let task = warned(starts(written), warning);
        let show = Show(&task, &task.goal);
        let all = task.timed.iter().map(|it| format!("{} {}", it.time, show.effect(&it.effect)));
        assert_eq!(all.collect::<Vec<_>>().join(", "), read);
    }
}

#[test]
fn time_needs_no_durative_action_and_no_declared_predicates() {
    let (task, _) = spoiled("(fuelled v1)", "(at 3 (open))").unwrap();
    assert!(task.has_time() && task.numbers.is_some());
    let (task, _) = read(
        "(define (domain d) (:action b :effect (r))
           (:durative-action a :duration () :condition (over all (p)) :effect (at end (q))))
         (define (problem t) (:domain d) (:init (at 1 (not (s)))) (:goal ()))",
    )
    .unwrap();
    assert_eq!(Vec::from_iter(task.predicates.iter().map(|it| it.1)), ["r", "p", "q", "s"]);
}

#[test]
fn each_mistake_is_named_on_its_line() {
    for (read, line, message) in [
        (lasts("(= ?duraton 5)"), 2, "expected `?duration`, found `?duraton`"),
        (lasts("(= ?duration)"), 2, "`=` takes 2 arguments, not 1"),
        (lasts("(= ?duration -1)"), 2, "cannot be negative"),
        (lasts("(= ?duration 1e12)"), 2, "past the limit of 4000000000 units of time"),
        (lasts("(= ?duration (+ 1 ?duration))"), 2, "its own bound"),
        (lasts("(= ?duration (g))"), 2, "unknown function `g`"),
        (lasts("(over all (<= ?duration 1))"), 2, "not `over all`"),
        (lasts("(f)"), 2, "expected a duration such as"),
        (lasts(""), 2, "`:duration` has no value"),
        (needs("(p)"), 2, "needs `at start`, `over all` or `at end`"),
        (needs("(or (p) (at start (q a)))"), 2, "needs `at start`, `over all` or `at end`"),
        (needs("(at strat (p))"), 2, "expected `start` or `end`, found `strat`"),
        (needs("(overall (p))"), 2, "did you mean `over all`?"),
        (needs("(at start (p) (q a))"), 2, "join several with `and`"),
        (needs("(at start (at end (p)))"), 2, "inside another"),
        (does("(p)"), 2, "needs `at start` or `at end`"),
        (does("(at-end (p))"), 2, "did you mean `at end`?"),
        (does("(over all (p))"), 2, "not `over all`"),
        (does("(at end (increase f ?durtion))"), 2, "did you mean `?duration`?"),
        (does("(when (at end (p)) (at start (q a)))"), 2, "what holds later"),
        (starts("(at -1 (p))"), 3, "cannot be negative"),
        (starts("(at noon (p))"), 3, "expected a time"),
        (starts("(at 1e10 (p))"), 3, "units of time"),
        (starts("(at 1 (p)) (at 1 (not (p)))"), 3, "both true and false at time 1.000"),
        (starts("(at 1 (= f 1)) (at 1 (= f 2))"), 3, "already gets the value 1"),
        (starts("(at 1 (ready))"), 3, "can only be tested"),
        (spoiled("(:action unlock", "(:durative-action unlock"), 12, "did you mean `:condition`?"),
        (spoiled("(:action unlock", "(:durative-action x) (:action y"), 10, "has no `:duration`"),
        (spoiled(":parameters ()", ":duration (= ?duration 1)"), 10, "`:durative-action`"),
        (spoiled(":effect (open)", ":effect (at end (open))"), 13, "only in a `:durative-action`"),
    ] {
        let error = read.map(drop).expect_err(message);
        assert!(error.message().contains(message), "{message}: {error}");
        assert_eq!((error.kind(), error.place().unwrap().1), (BadInput, line), "{error}");
    }
}

#[test]
fn what_goes_beyond_discrete_time_is_refused_by_name() {
    for (read, feature) in [
        (does("(increase f (* #t 2))"), "continuous effects"),
        (does("(when (at start (p)) (decrease f #t))"), "continuous effects"),
        (needs("(preference early (at start (p)))"), "preferences"),
        (needs("(or (at start (p)) (at end (p)))"), "several times"),
        (starts("(at 1 (increase f 1))"), "more than give a value"),
    ] {
        let error = read.map(drop).expect_err(feature);
        assert!(error.kind() == Unsupported && error.message().contains(feature), "{error}");
    }
}

#[test]
fn the_deepest_durative_action_is_read_and_analyzed() {
    let deep = |body| format!("{}{body}{}", "(forall () ".repeat(248), ")".repeat(248));
    let task = task(FIVE, &deep("(at end (q a))"), &deep("(at end (p))"), "").unwrap().0;
    assert!(crate::analyze(&task).goal_is_reachable());
}

#[test]
fn a_parenthesis_that_is_left_open_is_found_in_its_part_of_the_action() {
    let text = "(define (domain d) (:durative-action a
        :duration (= ?duration 1)
        :condition (and (at start (p))
        :effect (at end (p))))";
    assert_eq!(read(text).unwrap_err().place(), Some(("test", 3, 20)));
    let text = text.replace("1)", "1").replace("(at start (p))", ")");
    assert_eq!(read(&text).unwrap_err().place(), Some(("test", 2, 19)));
}
