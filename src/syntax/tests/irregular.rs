//! Irregular tasks that other tools take, and what they mean.

use super::*;

#[track_caller]
fn warned(read: Read, warning: &str) -> Task {
    let (task, warnings) = read.unwrap();
    assert!(warns(&warnings, warning), "{warnings:?}");
    task
}

#[test]
fn a_predicate_that_init_has_needs_no_declaration() {
    let (task, warnings) = spoiled("(fuelled v1)", "(in v1) (dented v1)").unwrap();
    assert_eq!(start(&task), "(at v1 depot) (in v1) (dented v1)");
    assert_eq!(warnings[1].message(), "predicate `dented` is not declared");
    warned(spoiled("(fuelled v1)", "(fuled v1)"), "not declared; did you mean `fuelled`?");
    warned(spoiled("(fuelled v1)", "(van v1)"), "`van` is a type");

    let domain = DOMAIN.replace(":precondition (and)", ":precondition (early)");
    let task = Task::parse(&[&domain, &PROBLEM.replace("(fuelled v1)", "(early)")]).unwrap();
    assert_eq!(precondition(&task, 1), "(early)");
}

#[test]
fn an_undeclared_predicate_may_be_named_like_a_missing_feature() {
    let task = warned(spoiled("(fuelled v1)", "(unknown v1) (assign v1 depot)"), "not declared");
    assert_eq!(start(&task), "(at v1 depot) (unknown v1) (assign v1 depot)");
    let contingent = spoiled("(fuelled v1)", "(unknown (fuelled v1))");
    assert!(contingent.unwrap_err().message().contains("nondeterministic planning"));
}

#[test]
fn without_predicates_each_is_declared_by_its_use() {
    let declarations = DOMAIN.lines().nth(4).unwrap();
    assert_eq!(show(&warned(spoiled(declarations, ""), "no `:predicates`")), clean());
    let bare = |effect| {
        read(&format!(
            "(define (domain d) (:action a :parameters (?x) :effect {effect}))
             (define (problem t) (:domain d) (:objects o) (:init) (:goal (done)))"
        ))
    };
    assert!(bare("(forall (?y) (when (not (p ?y)) (q ?x ?y)))").is_ok());
    assert!(bare("(and (p ?x) (p))").unwrap_err().message().contains("takes 1 argument"));
    assert!(bare("(assign fuel 1)").unwrap_err().message().contains("unknown function `fuel`"));
}

#[test]
fn the_types_of_a_cycle_hold_the_same_objects() {
    let read = spoiled("vehicle town", "vehicle vehicle - van town");
    assert_eq!(ranges(&warned(read, "a cycle of types"), 0)[0], "v1,b1");
}

#[test]
fn a_type_that_is_not_declared_holds_no_objects() {
    let read = spoiled(":parameters ()", ":parameters (?g - ghost ?h - (either ghost bike))");
    assert_eq!(ranges(&warned(read, "`ghost` is not declared"), 1), ["", "b1"]);
}

#[test]
fn of_two_variables_with_one_name_the_later_counts() {
    let task = warned(spoiled("?from ?to - town", "?from ?to ?to - town"), "`?to` is twice");
    assert_eq!(effect(&task, 0), "(and (at ?v0 ?to3) (not (at ?v0 ?from1)))");
}

#[test]
fn what_cannot_be_set_is_skipped() {
    let read = spoiled(":effect (open)", ":effect (not (= depot depot))");
    assert_eq!(effect(&warned(read, "no effect changes `=`"), 1), "(and)");
    let domain = DOMAIN.replace("(:action unlock", "(:derived (idle) ()) (:action unlock");
    let text = domain + &PROBLEM.replace("(:init", "(:init (not (idle))");
    assert_eq!(show(&warned(super::read(&text), "`idle` is derived")), clean());
}

#[test]
fn an_action_that_can_never_be_taken_may_need_any_feature() {
    let with = |parameters, precondition| {
        let action = format!(
            "(:types boat) (:predicates (windy))
             (:action toss :parameters ({parameters}) :precondition {precondition}
               :effect (oneof (open) (and))) (:action unlock"
        );
        spoiled("(:action unlock", &action)
    };
    for read in [with("?b - boat", "()"), with("", "(and (open) (windy))")] {
        assert_eq!(show(&warned(read, "`toss` can never be taken")), clean());
    }
    for precondition in ["(open)", "(fuelled ?v)", "(not (windy))"] {
        assert!(with("?v - van", precondition).is_err());
    }
}
