//! Numeric expressions, comparisons, updates and metrics.

use super::*;
use crate::DiagnosticKind::{BadInput, Unsupported};
use crate::syntax::limits;

/// The action is on line 2, and the problem on line 3.
fn task(action: &str, init: &str, rest: &str) -> Read {
    read(&format!(
        "(define (domain d) (:requirements :adl :fluents :derived-predicates) (:constants a b) \
           (:predicates (p) (q ?x)) (:functions (fuel) (load ?x) - number (base ?x) - object)
         (:action go :parameters (?x ?y) {action}))
         (define (problem t) (:domain d) (:init {init}) (:goal (p)) {rest})"
    ))
}

fn needs(condition: &str) -> Read {
    task(&format!(":precondition {condition} :effect (p)"), "", "")
}

fn does(effect: &str) -> Read {
    task(&format!(":effect {effect}"), "", "")
}

#[track_caller]
fn clean_task(read: Read) -> Task {
    let (task, warnings) = read.unwrap();
    assert_eq!(warnings, []);
    task
}

#[test]
fn conditions_compare_numbers_or_objects() {
    for (written, read) in [
        ("(= ?x ?y)", "(= ?x0 ?y1)"),
        ("(= (load ?x) 3)", "[= (load ?x0) 3]"),
        ("(= 3 fuel)", "[= 3 (fuel)]"),
        ("(= 3 4)", "[= 3 4]"),
        ("(not (<= -1.5e2 (- fuel)))", "(not [<= -150 (- 0 (fuel))])"),
        ("(< (+ 1 .5 +2) (* 2 fuel 3.))", "[< (+ (+ 1 0.5) 2) (* (* 2 (fuel)) 3)]"),
        ("(exists (?z) (>=(/(load ?z)2)-0))", "(exists ?z2 [>= (/ (load ?z2) 2) 0])"),
    ] {
        let task = clean_task(needs(written));
        assert_eq!(precondition(&task, 0), read);
        assert_eq!(task.numbers.is_some(), read.contains('['), "{written}");
    }
}

#[test]
fn all_five_assignments_stand_wherever_an_effect_may() {
    for word in ["assign", "increase", "decrease", "scale-up", "scale-down"] {
        let task =
            clean_task(does(&format!("(forall (?z) (when (> fuel 0) ({word} (load ?z) 2)))")));
        let read = format!("(forall ?z2 (when [> (fuel) 0] ({word} (load ?z2) 2)))");
        assert_eq!(effect(&task, 0), read);
    }
}

#[test]
fn a_declared_name_keeps_its_meaning_where_the_arguments_are_objects() {
    let (task, _) = read(
        "(define (domain d) (:constants (range 1 3)) (:predicates (assign ?a ?b)) (:functions (f))
           (:fact (< ?a ?b))
           (:action go :parameters (?x) :precondition (and (< ?x 3) (< f 3) (= ?x 2) (= (f) 2))
             :effect (and (assign ?x 1) (assign f 1))))
         (define (problem t) (:domain d) (:init) (:goal ()))",
    )
    .unwrap();
    assert_eq!(precondition(&task, 0), "(and (fact:< ?x0 3) [< (f) 3] (= ?x0 2) [= (f) 2])");
    assert_eq!(effect(&task, 0), "(and (assign ?x0 1) (assign (f) 1))");
}

#[test]
fn only_action_costs_are_kept_as_costs() {
    let (spend, start) =
        ("(increase (fuel) (load ?x))", "(= fuel 1) (= (load a) 2) (= (load b) 3)");
    let metric = |text| format!("(:metric {text})");
    let read =
        |effect, init, rest: &str| clean_task(task(&format!(":effect {effect}"), init, rest));

    let renamed = read(spend, start, &metric("minimize (fuel)"));
    assert_eq!(effect(&renamed, 0), "(cost (load ?x0))");
    let costs = renamed.costs.unwrap();
    assert!(renamed.numbers.is_none() && costs.is_metric && costs.initial == 1.0);

    let steps = read("(p)", "", &metric("minimize total-time"));
    assert!(steps.costs.is_none() && steps.numbers.is_none());

    for (effect, init, rest) in [
        (spend, start, metric("maximize (fuel)")),
        (spend, start, metric("minimize (* 2 (fuel))")),
        (spend, start, metric("minimize (total-cost)")),
        (spend, "(= (load a) 2)", metric("minimize (fuel)")),
        (spend, "(= fuel 0) (= (load a) -2)", metric("minimize (fuel)")),
        ("(increase (total-cost) -1)", "", String::new()),
        ("(increase (total-cost) 1e19)", "", String::new()),
        ("(increase (total-cost) total-cost)", "", String::new()),
        ("(decrease (total-cost) 1)", "", String::new()),
        ("(when (> total-cost 1) (increase (total-cost) 1))", "", String::new()),
        ("(and (increase (total-cost) fuel) (increase fuel 1))", start, String::new()),
    ] {
        let task = read(effect, init, &rest);
        assert!(task.numbers.is_some() && task.costs.is_none(), "{effect} {rest}");
    }
}

#[test]
fn total_cost_starts_at_zero_and_is_the_cost_without_a_metric() {
    let numbers = clean_task(does("(decrease (total-cost) 1)")).numbers.unwrap();
    let total_cost = numbers.functions.id("total-cost").unwrap();
    assert_eq!(Vec::from_iter(numbers.values), [((total_cost, vec![]), 0.0)]);
    assert!(numbers.metric.is_some() && numbers.metric_is_implied);
    assert_eq!(clean_task(does("(assign fuel 1)")).numbers.unwrap().metric, None);
}

#[test]
fn an_action_that_is_never_taken_does_not_give_a_task_numbers() {
    let idle = ":precondition (and (q ?x) (> (fuel) 0)) :effect (p)) (:action last :parameters ()";
    let (classical, warnings) = task(idle, "", "").unwrap();
    assert!(classical.numbers.is_none() && warns(&warnings, "`go` can never be taken"));
    let numeric = clean_task(task(idle, "", "(:metric maximize (fuel))"));
    assert_eq!(Vec::from_iter(numeric.operators.iter().map(|it| &it.name)), ["go", "last"]);

    let faulty = idle.replace("(fuel)", "(feul)");
    assert!(task(&faulty, "", "").is_ok());
    assert!(task(&faulty, "", "(:metric maximize (fuel))").is_err());
}

#[test]
fn a_rule_is_written_out_unless_a_negation_could_meet_an_undefined_value() {
    let with = |body: &str, condition: &str, init| {
        let rules = format!(") (:derived (heavy ?z) {body}) (:derived (slow ?z) (heavy ?z)");
        clean_task(task(&format!("{condition} {rules}"), init, ""))
    };
    let (over, some, all) = ("(> (load ?z) 2)", "(= (load a) 1)", "(= (load a) 1) (= (load b) 1)");
    let (asserts, denies) = (":precondition (slow ?y)", ":precondition (not (slow ?y))");
    assert_eq!(precondition(&with(over, asserts, some), 0), "[> (load ?y1) 2]");
    assert_eq!(precondition(&with(over, denies, all), 0), "(not [> (load ?y1) 2])");
    assert!(with(over, denies, some).has_axioms());
    assert!(with(over, ":effect (when (slow ?y) (p))", some).has_axioms());
    assert!(with("(> (/ 1 (load ?z)) 2)", denies, all).has_axioms());
    assert!(!with("(> (/ (load ?z) 4) 2)", denies, all).has_axioms());
}

#[test]
fn irregular_values_are_read_with_a_warning() {
    for (init, warning) in [
        ("(= (fuel) (- 4))", "should give a plain number"),
        ("(= (fuel) 1) (= fuel -4)", "already has the value 1"),
        ("(= (fuel) (-4))", "needs no parentheses"),
        ("(= (fuel) -4) (= (spare a) 1)", "function `spare` is not declared"),
    ] {
        let (task, warnings) = task(":precondition (> fuel 0) :effect (p)", init, "").unwrap();
        assert_eq!(Vec::from_iter(task.numbers.unwrap().values.into_values()), [-4.0]);
        assert!(warns(&warnings, warning), "{warnings:?}");
    }
    assert!(warns(&needs("(> (/ fuel 0) 1)").unwrap().1, "divides by zero"));
}

#[test]
fn each_mistake_is_named_on_its_line() {
    let start = |init| task(":precondition (> fuel 0)", init, "");
    let metric = |text| task("", "", &format!("(:metric {text})"));
    for (read, line, message) in [
        (needs("(> (feul) 0)"), 2, "unknown function `feul`; did you mean `fuel`?"),
        (needs("(> (fuel))"), 2, "`>` takes 2 arguments, not 1"),
        (needs("(> (+ fuel) 0)"), 2, "`+` takes 2 or more arguments, not 1"),
        (needs("(> (- 3 2 1) 0)"), 2, "`-` takes 1 or 2 arguments, not 3"),
        (needs("(> (fuel + 1) 0)"), 2, "an operation comes before its arguments"),
        (needs("(> (1 + fuel) 0)"), 2, "an operation comes before its arguments"),
        (needs("((fuel) > 0)"), 2, "expected a condition"),
        (
            task(":precondition (> (load) 0)", "(= (load a) 1)", ""),
            2,
            "`load` takes 1 argument, not 0",
        ),
        (needs("(> (load (fuel)) 0)"), 2, "a number, not an object"),
        (needs("(> (p) 0)"), 2, "`p` is a predicate, not a function"),
        (needs("(> fuel a)"), 2, "`a` is an object, not a number"),
        (needs("(= fuel ?x)"), 2, "`?x` stands for an object, not a number"),
        (needs("(< ?x ?y)"), 2, "to compare objects, declare a `:fact`"),
        (needs("(> fuel 1,5)"), 2, "`1,5` is not a number"),
        (needs("(> fuel 1e999)"), 2, "too large"),
        (needs("(> ?duration 0)"), 2, "only in a durative action"),
        (needs("(> (total-time) 0)"), 2, "only in a metric"),
        (needs("(+ fuel 1)"), 2, "must be compared"),
        (needs("(fuel)"), 2, "is a function, not a predicate"),
        (needs("(increase fuel 1)"), 2, "only in an effect"),
        (does("(> fuel 1)"), 2, "only in a condition"),
        (does("(= (fuel) 1)"), 2, "with `assign`"),
        (does("(increase 1 fuel)"), 2, "expected a function"),
        (does("(increase (fuel))"), 2, "`increase` takes 2 arguments, not 1"),
        (start("(= (fuel) much)"), 3, "expected a number, found `much`"),
        (start("(= (fuel) (load a))"), 3, "expected a number"),
        (task(":effect (increase total-cost fuel)", "(= fuel 1) (= fuel 2)", ""), 3, "already has"),
        (start("(= (feul) 1)"), 3, "did you mean `fuel`?"),
        (metric("minimise (fuel)"), 3, "expected `minimize` or `maximize`"),
        (metric("minimize (load ?x)"), 3, "unknown variable"),
        (metric("minimize (total-tiem)"), 3, "did you mean `total-time`?"),
        (metric("minimize fuel) (:metric maximize fuel"), 3, "a second `:metric`"),
    ] {
        let error = read.map(drop).expect_err(message);
        assert!(error.message().contains(message), "{message}: {error}");
        assert_eq!((error.kind(), error.place().unwrap().1), (BadInput, line), "{error}");
    }
}

#[test]
fn what_goes_beyond_numbers_is_refused_by_name() {
    let creates =
        "(:fact (new-object ?x)) (:action make :parameters (?x) :precondition (new-object ?x)";
    for (read, feature) in [
        (needs("(= ?y (base ?x))"), "object fluents"),
        (needs("(not (q (base ?x)))"), "object fluents"),
        (does("(assign (base ?x) ?y)"), "object fluents"),
        (does("(increase fuel (* #t 2))"), "continuous effects"),
        (needs("(> (sqrt fuel) 2)"), "`sqrt`"),
        (task("", "", "(:metric minimize (is-violated late))"), "preferences"),
        (task(&format!(":effect (assign fuel 1)) {creates}"), "", ""), "`new-object`"),
    ] {
        let error = read.map(drop).expect_err(feature);
        assert!(error.kind() == Unsupported && error.message().contains(feature), "{error}");
    }
}

#[test]
fn long_and_deep_expressions_stay_within_the_limit_on_nesting() {
    let value = |text: String| {
        let task = task("", "", &format!("(:metric maximize {text})"))?.0;
        let expression = task.numbers.unwrap().metric.unwrap().expression;
        assert!(expression.depth() <= limits::NESTING);
        Ok::<_, Diagnostic>(expression.constant())
    };
    let nested =
        |opening: &str, levels| format!("{}1{}", opening.repeat(levels), ")".repeat(levels));
    assert_eq!(value(format!("(+ {})", "0.1 ".repeat(50_000))).unwrap(), Some(5000.0));
    assert_eq!(value(nested("(+ 1 ", 250)).unwrap(), Some(251.0));
    let left_heavy =
        format!("{}1{}", "(+ ".repeat(250), format!("{})", " 1".repeat(15)).repeat(250));
    for text in [nested("(- ", 100_000), left_heavy] {
        assert!(value(text).unwrap_err().message().contains("levels of nesting"));
    }
}
