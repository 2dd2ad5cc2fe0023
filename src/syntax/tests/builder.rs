use super::*;
use crate::TaskBuilder;

#[test]
fn a_built_task_is_the_one_that_its_text_gives() {
    let mut task = TaskBuilder::new("post");
    task.subtype("van", "vehicle").subtype("bike", "vehicle").subtype("town", "object");
    task.object("depot", "town").object("v1", "van").object("b1", "bike").object("Orléans", "town");
    task.predicate("at", &["vehicle", "town"])
        .predicate("fuelled", &["van"])
        .predicate("open", &[]);
    task.action(
        "drive",
        &[("?v", "van"), ("?from", "town"), ("?to", "town")],
        "(and (at ?v ?from) (not (= ?from ?to))) ; somewhere else",
        "(and (at ?v ?to) (not (at ?v ?from)))",
    );
    task.action("unlock", &[], "()", "(open)")
        .start("at", &["v1", "depot"])
        .start("fuelled", &["v1"]);
    let task = task.goal("(at v1 orléans)").build().unwrap();
    assert_eq!(show(&task)[..3], clean()[..3]);
    assert_eq!(goal(&task), "(and (at v1 orléans))");
}

#[test]
fn data_cannot_break_out_of_its_place() {
    for name in ["a b", "a)", "a;", "", "-", "-object", "a?b"] {
        let error = TaskBuilder::new("t").object(name, "object").build().unwrap_err();
        assert_eq!(error.message(), format!("expected a name, found `{name}`"));
    }
    for formula in ["(and", "() ()", ") (", "()) (:init (", ""] {
        let error = TaskBuilder::new("t").goal(formula).build().unwrap_err();
        assert!(error.message().contains("one formula"), "{error}");
    }
}

#[test]
fn numbers_and_times_reach_the_task_exactly() {
    let mut task = TaskBuilder::new("t");
    task.object("a", "object").predicate("p", &[]).function("f", &["object"]);
    task.value("f", &["a"], -1e-300).timed_value(2.5, "f", &["a"], 1.0 / 3.0);
    task.timed_literal(2.5, "p", &[], false).minimize("(total-time)").maximize("(f a) ; more");
    let built = task.build().unwrap();
    let timed = Show(&built, &built.goal).effect(&built.timed[0].effect);
    assert_eq!(timed, format!("(and (assign (f a) {}) (not (p)))", 1.0 / 3.0));
    let numbers = built.numbers.unwrap();
    assert_eq!(Vec::from_iter(numbers.values.into_values()), [-1e-300]);
    assert!(numbers.metric.unwrap().is_maximized);
    let error = task.value("f", &["a"], f64::NAN).build().unwrap_err();
    assert_eq!(error.message(), "expected a number, found `nan`");
}
