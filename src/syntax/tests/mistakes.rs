use super::*;
use crate::DiagnosticKind::{BadInput, Unsupported};

#[test]
fn a_mistake_shows_its_cause_its_place_and_its_line() {
    let expected = "\
error: unknown predicate `fueled`; did you mean `fuelled`?
  --> problem.pddl:4:25
  |
4 |   (:init (at v1 depot) (fueled v1))
  |                         ^^^^^^";
    assert_eq!(spoiled("(fuelled v1)", "(fueled v1)").unwrap_err().to_string(), expected);
}

#[test]
fn each_mistake_is_named_on_its_line() {
    for (old, new, line, message) in [
        ("(at v1 depot)", "(at v1 depo)", 4, "unknown object `depo`; did you mean `depot`?"),
        ("b1 - bike", "b1 - bik", 3, "unknown type `bik`; did you mean `bike`?"),
        ("(at ?v ?to)", "(at ?v ?too)", 9, "unknown variable `?too`; did you mean `?to`?"),
        ("(at ?v ?to)", "(at ?v to)", 9, "unknown object `to`; did you mean `?to`?"),
        ("(at ?v ?to)", "(at ?v)", 9, "`at` takes 2 arguments, not 1"),
        (":effect (open)", ":efect (open)", 13, "did you mean `:effect`?"),
        (":effect (open)", ":effect (or (open))", 13, "`or` cannot stand here"),
        (":effect (open)", ":effect open", 13, "expected an effect, found `open`"),
        (":effect (open)", ":effect (open) :effect ()", 13, "given twice"),
        (":precondition (and)", ":precondition", 12, "has no value"),
        ("(:constants", "(:constant", 4, "did you mean `:constants`?"),
        ("(open))\n", "(open) (open ?x))\n", 5, "another number of arguments"),
        ("(?v - van ?from", "(?v - vna ?from", 7, "unknown type `vna`; did you mean `van`?"),
        ("b1 - bike", "b1 - horse", 3, "unknown type `horse`"),
        ("(at ?v ?to)", "(van ?v)", 9, "`van` is a type, not a predicate"),
        ("(at ?v ?to)", "(at ?v town)", 9, "`town` is a type, not an object"),
        ("(:goal (at v1 orléans))", "(:goal (dented v1))", 5, "unknown predicate `dented`"),
        ("(fuelled v1)", "(dented v1) (dented)", 4, "`dented` takes 1 argument, not 0"),
        ("(fuelled v1)", "(not (at v1 depot))", 4, "both true and false"),
        ("(fuelled v1)", "(fuelled ?v)", 4, "unknown variable `?v`"),
        ("(:goal (at v1 orléans))", "", 1, "no `:goal`"),
        ("(:goal (at v1 orléans))", "(:goal (open) (open))", 5, "join several with `and`"),
        ("(:action unlock", "(:derived (open) ()) (:action unlock", 13, "can only be tested"),
        ("(:action unlock", "(:derived (idle) (shut)) (:action unlock", 10, "unknown predicate"),
        ("(fuelled v1))", "(fuelled v1)", 4, "never closed"),
        ("(not (= ?from ?to)))", "(not (= ?from ?to))", 8, "never closed"),
        ("(not (at ?v ?from))))", "(not (at ?v ?from)))", 6, "never closed"),
        (":effect (open)))", ":effect (open))", 1, "never closed"),
        ("orléans)))", "orléans))))", 5, "this `)` closes nothing"),
        ("(fuelled v1)", "(fuelled\0v1)", 4, "control character"),
    ] {
        let error = spoiled(old, new).unwrap_err();
        assert!(error.message().contains(message), "{error}");
        assert_eq!((error.kind(), error.place().unwrap().1), (BadInput, line), "{error}");
    }
}

#[test]
fn the_parenthesis_that_closed_too_early_is_blamed() {
    // The `)` after `|` is the one too many, or the next that cannot be told from it.
    for (old, new) in [
        ("(fuelled v1))", "(fuelled v1))|)"),
        ("(at v1 depot)", "(at v1 depot)|)"),
        ("(fuelled ?v - van)", "(fuelled ?v - van)|)"),
        ("(and (at ?v ?to)", "(and (at ?v ?to)|)"),
        ("(not (= ?from ?to)))", "(not (= ?from ?to)))|)"),
        ("(not (at ?v ?from))))", "(not (at ?v ?from))))|)"),
        ("(and)", "(and (forall (?x)|)\n (open))\n (open))"),
        ("(and)", "(and\n (or (open)|)\n     (open))\n (open))"),
        ("(:goal (at v1 orléans))", "(:goal (and (open)|)\n (open)))"),
    ] {
        let marked = if DOMAIN.contains(old) { DOMAIN } else { PROBLEM }.replacen(old, new, 1);
        let before = marked.split('|').next().unwrap();
        let place = (before.lines().count(), before.lines().last().unwrap().chars().count() + 1);
        let error = spoiled(old, &new.replace('|', "")).unwrap_err();
        let (_, line, column) = error.place().unwrap();
        assert!(error.message().contains("too early") && (line, column) == place, "{error}");
    }
    let balanced = read("(define (domain d) (:predicates (p)))\n(:action a)").unwrap_err();
    assert_eq!(balanced.place(), Some(("test", 1, 37)));
}

#[test]
fn a_far_name_is_not_suggested() {
    let error = spoiled(":effect (open)", ":effect (shut)").unwrap_err();
    assert_eq!(error.message(), "unknown predicate `shut`");
}

#[test]
fn each_missing_feature_is_named() {
    let section = |text| ("(:action unlock", format!("{text} (:action unlock"));
    let effect = |text| (":effect (open))", format!(":effect {text}) (:functions (fuel))"));
    let needs = |text| {
        (
            ":precondition (and)\n    :effect (open))",
            format!(":precondition {text}) (:functions (fuel))"),
        )
    };
    let problem = |text| ("(:domain post)", format!("(:domain post) {text}"));
    for ((old, new), feature) in [
        (section("(:process leak)"), "processes"),
        (section("(:method m)"), "hierarchical"),
        (
            section("(:functions (base) - town) (:action go :precondition (= (base) depot))"),
            "object fluents",
        ),
        (effect("(oneof (open) (and))"), "nondeterministic"),
        (effect("(probabilistic 0.5 (open))"), "probabilistic"),
        (needs("(preference p (open))"), "preferences"),
        (problem("(:constraints (always (open)))"), "constraints"),
    ] {
        let error = spoiled(old, &new).unwrap_err();
        assert!(error.kind() == Unsupported && error.message().contains(feature), "{error}");
    }
}

#[test]
fn missing_input_is_named() {
    for (text, message) in [
        ("", "empty"),
        (" ; nothing\n", "empty"),
        (DOMAIN, "no problem"),
        (PROBLEM, "needs a domain"),
    ] {
        let error = read(text).unwrap_err();
        assert!(
            error.message().contains(message) && error.to_string().contains("test:"),
            "{error}"
        );
    }
    assert!(Source::read("no/such.pddl").unwrap_err().message().contains("no/such.pddl"));
    assert_eq!(Task::parse(&[]).unwrap_err().kind(), BadInput);
}

#[test]
fn places_count_characters_and_every_kind_of_line_end() {
    assert_eq!(read("(\r(\r\n(\n éé ))))").unwrap_err().place(), Some(("test", 4, 8)));
}

#[test]
fn a_long_line_is_cut_and_control_characters_are_not_passed_on() {
    let error =
        read(&format!("({} \x1b[2J {})", "a ".repeat(9000), "b ".repeat(9000))).unwrap_err();
    assert_eq!(error.place(), Some(("test", 1, 18003)));
    assert!(error.to_string().len() < 600 && !error.to_string().contains('\x1b'));
}
