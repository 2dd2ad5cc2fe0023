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
