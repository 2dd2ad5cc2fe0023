//! Action costs, and the guards for those that may have no value.

use super::*;

fn task(effect: &str, init: &str) -> Read {
    read(&format!(
        "(define (domain d) (:requirements :adl :action-costs) (:constants a b)
           (:predicates (p ?x) (q ?x) (r ?x ?y))
           (:functions (total-cost) (toll ?x ?y) (fee ?x) (inf) - number (owner ?x) - object)
           (:action go :parameters (?x ?y) :precondition (r ?x ?y) :effect (and (p ?y) {effect})))
         (define (problem t) (:domain d) (:init {init}) (:goal (p b)))"
    ))
}

const TOLL: &str = "(increase (total-cost) (toll ?x ?y))";

#[test]
fn action_costs_are_read() {
    let effects = format!("{TOLL} (increase (total-cost) 1.5)");
    let read = task(&effects, "(r a b) (= (toll a b) 7) (= (total-cost) 2)").unwrap().0;
    assert_eq!(precondition(&read, 0), "(r ?x0 ?y1)");
    assert_eq!(effect(&read, 0), "(and (p ?y1) (cost (toll ?x0 ?y1)) (cost 1.5))");
    let costs = read.costs.unwrap();
    assert_eq!((costs.initial, Vec::from_iter(costs.values.into_values())), (2.0, vec![7.0]));
    assert!(task("", "").unwrap().0.costs.is_none());
}

#[test]
fn a_function_without_arguments_needs_no_parentheses() {
    let (task, warnings) = task("(increase total-cost inf)", "(= inf 3)").unwrap();
    assert_eq!((effect(&task, 0).as_str(), warnings), ("(and (p ?y1) (cost (inf)))", vec![]));
    assert_eq!(Vec::from_iter(task.costs.unwrap().values.into_values()), [3.0]);
}

#[test]
fn an_action_cannot_be_taken_where_its_cost_has_no_value() {
    let task = task(TOLL, "(r a b) (r b a) (= (toll a b) 7)").unwrap().0;
    assert_eq!(precondition(&task, 0), "(and (r ?x0 ?y1) (fact:toll-has-value ?x0 ?y1))");
    assert!(task.facts[0].procedure.holds(&["a", "b"]));
    assert!(!task.facts[0].procedure.holds(&["b", "a"]));
    assert_eq!(task.facts[0].has_value_of, task.costs.unwrap().functions.id("toll"));
}

#[test]
fn a_guard_has_the_shape_of_its_effect_and_is_left_out_where_it_always_holds() {
    let guarded = |condition, init| {
        let effect = format!("(forall (?z) (when {condition} (increase (total-cost) (fee ?z))))");
        precondition(&task(&effect, init).unwrap().0, 0)
    };
    assert_eq!(
        guarded("(p ?z)", "(p a) (= (fee a) 1)"),
        "(and (r ?x0 ?y1) (forall ?z2 (or (fact:fee-has-value ?z2) (not (p ?z2)))))"
    );
    assert_eq!(guarded("(p ?z)", "(= (fee a) 1) (= (fee b) 1)"), "(r ?x0 ?y1)");
    assert_eq!(guarded("(q ?z)", "(q a) (= (fee a) 1)"), "(r ?x0 ?y1)");
}

#[test]
fn a_function_that_nothing_reads_may_have_any_value() {
    let unread = "(= (fee a) -3) (= (fee b) 1e30) (= (owner a) b)";
    assert_eq!(task(TOLL, unread).unwrap().1, []);
    assert!(task("(increase (total-cost) (fee ?x))", unread).unwrap().0.numbers.is_some());
    assert!(task("", "(= (fee a) much)").is_err());
}

#[test]
fn all_calls_of_a_function_have_one_number_of_arguments() {
    let short = "(increase (total-cost) (toll ?x))";
    assert!(warns(&task(short, "(= (toll a) 1)").unwrap().1, "another number of arguments"));
    for (effect, init, line) in [(short, "(= (toll a b) 1)", 4), (TOLL, "(= (toll a) 1)", 5)] {
        let error = task(effect, init).unwrap_err();
        assert_eq!(error.message(), "`toll` takes 2 arguments, not 1");
        assert_eq!(error.place().unwrap().1, line);
    }
}
