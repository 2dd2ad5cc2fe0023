use super::*;
use crate::syntax::examples::Example;
use crate::{DiagnosticKind, Fact};
use std::sync::Arc;

fn declare(sections: &str) -> Read {
    read(&format!(
        "(define (domain d) (:requirements :adl :facts) (:types check - paper) (:constants red) {sections})
         (define (problem t) (:domain d) (:init) (:goal ()))"
    ))
}

fn last_fact(sections: &str) -> Arc<dyn Fact> {
    declare(sections).unwrap().0.facts.pop().unwrap().procedure
}

/// The answers to a question such as `3 _`, or `wait`.
pub(super) fn ask(fact: &dyn Fact, question: &str) -> String {
    let args: Vec<_> = question.split(' ').map(|arg| (arg != "_").then_some(arg)).collect();
    let Some(answers) = fact.complete(&args) else { return "wait".to_owned() };
    answers.iter().map(|answer| answer.join(" ")).collect::<Vec<_>>().join(", ")
}

/// `complete` gives exactly what `holds` accepts, for every way to bind some arguments.
pub(super) fn assert_consistent(fact: &dyn Fact, arity: u32, objects: &[&str]) {
    let tuple =
        |n: usize| (0..arity).map(|i| objects[n / objects.len().pow(i) % objects.len()]).collect();
    let tuples: Vec<Vec<&str>> = (0..objects.len().pow(arity)).map(tuple).collect();
    for (tuple, bound) in
        tuples.iter().flat_map(|tuple| (0..1 << arity).map(move |bound| (tuple, bound)))
    {
        let args: Vec<_> =
            (0..).zip(tuple).map(|(i, &name)| (bound >> i & 1 == 1).then_some(name)).collect();
        if let Some(answers) = fact.complete(&args) {
            assert_eq!(
                answers.iter().any(|answer| answer == tuple),
                fact.holds(tuple),
                "{args:?} {tuple:?}"
            );
        }
    }
}

#[test]
fn built_in_facts_answer_in_every_direction() {
    let (add_one, sum) =
        (last_fact("(:fact (add-one ?x ?y))"), last_fact("(:fact (sum ?x ?y ?z))"));
    for (fact, question, answers) in [
        (&add_one, "3 _", "3 4"),
        (&add_one, "_ 0", "-1 0"),
        (&add_one, "_ _", "wait"),
        (&add_one, "3 5", ""),
        (&add_one, "03 _", ""),
        (&add_one, "red _", ""),
        (&add_one, "9223372036854775807 _", ""),
        (&sum, "2 3 _", "2 3 5"),
        (&sum, "_ 3 5", "2 3 5"),
        (&sum, "2 _ _", "wait"),
    ] {
        assert_eq!(ask(&**fact, question), answers, "{question}");
    }
    for (name, expected) in [("<", "tff"), ("<=", "ttf"), (">", "fft"), (">=", "ftt")] {
        let fact = last_fact(&format!("(:fact ({name} ?x ?y))"));
        let truth = ["9", "10", "11"].map(|x| if fact.holds(&[x, "10"]) { "t" } else { "f" });
        assert_eq!(truth.concat(), expected, "{name}");
    }
}

#[test]
fn a_formula_answers_as_soon_as_its_parts_can() {
    let objects = ["-1", "0", "1", "2", "3", "red"];
    for (formula, question, answers) in [
        ("(and (add-one ?y ?z) (add-one ?x ?y))", "1 _ _", "1 2 3"),
        ("(and (= ?z red) (or (add-one ?x ?y) (add-one ?y ?x)))", "1 _ _", "1 0 red, 1 2 red"),
        ("(and (not (= ?x ?y)) (sum ?x ?y ?z))", "1 _ 2", ""),
        ("(or (< ?x 1) (sum ?x ?x ?y))", "0 _ 0", "wait"),
    ] {
        let fact = last_fact(&format!("(:fact (f ?x ?y ?z) {formula})"));
        assert_eq!(ask(&*fact, question), answers, "{formula}");
        assert_consistent(&*fact, 3, &objects);
    }
}

#[test]
fn the_strips_world_finds_the_room_of_a_place() {
    let task = Reader::new().read(&Example::named("move-boxes").unwrap().sources()).unwrap().0;
    let fact = &*task.facts.iter().find(|fact| fact.name == "loc-in-room").unwrap().procedure;
    let answers =
        ["4 5 _", "5 5 _", "4 6 _", "1 1 _", "4 _ rpdp"].map(|question| ask(fact, question));
    assert_eq!(answers, ["4 5 rpdp", "5 5 rclk", "4 6 rmys", "", "wait"]);
}

#[test]
fn a_range_declares_its_integers() {
    let (task, _) =
        declare("(:constants (range -1 2) 7 - check) (:action a :parameters (?n - check))")
            .unwrap();
    assert_eq!(ranges(&task, 0), ["-1,0,1,2,7"]);
}

#[test]
fn a_new_object_has_a_placeholder_in_its_type_and_those_above() {
    let action = "(:action print :parameters (?c - check ?p - paper ?any) :precondition (and (new-object ?c)))";
    let (task, _) = declare(&format!("(:fact (new-object ?x)) {action}")).unwrap();
    assert_eq!(precondition(&task, 0), "(and (new ?c0 <new check>))");
    assert_eq!(ranges(&task, 0), ["<new check>", "<new check>", "red,<new check>"]);
    assert_eq!(task.placeholders.len(), 1);
}

#[test]
fn misused_facts_are_refused() {
    for (sections, message) in [
        ("(:fact (add-on ?x ?y))", "did you mean `add-one`?"),
        ("(:fact (sum ?x ?y))", "has 3 arguments, not 2"),
        ("(:fact (f ?x) (f ?x))", "unknown fact `f`"),
        ("(:fact (f ?x) (< ?x))", "takes 2 arguments"),
        ("(:fact (f ?x) (= ?x rde))", "did you mean `red`?"),
        ("(:fact (< ?x ?y)) (:action a :effect (< red red))", "can only be tested"),
        ("(:constants (range 2 1))", "ends before it starts"),
    ] {
        let error = declare(sections).unwrap_err();
        assert!(error.message().contains(message), "{error}");
    }
    let negated =
        "(:fact (new-object ?x)) (:action a :parameters (?x) :precondition (not (new-object ?x)))";
    assert_eq!(declare(negated).unwrap_err().kind(), DiagnosticKind::Unsupported);
}
