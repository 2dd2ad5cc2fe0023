//! Plans as people and other planners write them.

use crate::plan;
use zpop::{DiagnosticKind, Plan, Source};

const CLEAN: &str = "(pick a)\n(drop a café)\n";

#[test]
fn numbers_comments_and_durations_change_nothing() {
    for text in [
        "; found by some planner\n(pick a) ; first\n\n(drop a café)\n; cost = 2 (unit cost)",
        "0: (PICK A)\r\n1: (Drop A CAFÉ)\r\n",
        "0.001: (pick a) [1.000]\r0.002 : (drop a café)[ 1 ]",
        "0:   (PICK A) [D:1.00; C:1.00]\n1:   (DROP A CAFÉ) [D:1.00; C:1.00]",
        "1. ( pick a )\n2. (drop\u{a0}a\n  café)",
        "10: (drop a café) 9: (pick a)",
        "(pick a) 7: (drop a café)",
    ] {
        assert_eq!(plan(text).to_sequence(), CLEAN, "{text}");
        assert_eq!(plan(text).orderings(), [(0, 1)], "{text}");
    }
}

#[test]
fn the_output_of_ff_lpg_and_val_is_read() {
    let ff = "step    0: PICK A\n        1: DROP A CAFÉ\n     \n";
    let lpg = " 0.0000: (PICK A) [D:1.00; C:0.10]\n 1.0000: (DROP A CAFÉ) [D:1.00; C:0.10]\n\n";
    let val = "1:\n(pick a)\n \n2:\n(drop a café)\n \n\n";
    for text in [
        ff.to_owned(),
        format!("{ff}\ntime spent:    0.00 seconds instantiating 2 easy, 0 hard action templates"),
        format!(
            "ff: parsing domain file\ndomain 'D' defined\n ... done.\n\n\
             Cueing down from goal distance:    2 into depth [1]\n\n\
             ff: found legal plan as follows\n\n{ff}plan cost: 2.000000\n\ntime spent: 0.00 seconds"
        ),
        "0: pick a [1]\n1 : drop a café ; last".to_owned(),
        "; Version LPG-td-1.4\n; Seed 1\n\n0:   (PICK A) [1])\n1:   (DROP A CAFÉ) [1])\n"
            .to_owned(),
        format!(
            "Searching ('.' = every 50 search steps):\n solution found:\n\nPlan computed:\n   \
             Time: (ACTION) [action Duration; action Cost]\n{lpg}Solution number: 1\nActions: 2"
        ),
        format!(
            "Checking plan: p\nPlan to validate:\n\nPlan size: 2\n{val}Plan Validation details\n\
             -----------------------\n\nChecking next happening (time 1)\nAdding (held a)\n"
        ),
    ] {
        for text in [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text] {
            assert_eq!(plan(&text).to_sequence(), CLEAN, "{text}");
            assert_eq!(plan(&text).orderings(), [(0, 1)], "{text}");
        }
    }
    assert_eq!(plan("Plan size: 2\n1:\n(a)\n(b)\n \n2.5:\n(c)").orderings(), [(0, 2), (1, 2)]);
    assert!(
        plan("ff: goal can be simplified to TRUE. The empty plan solves it").steps().is_empty()
    );
}

#[test]
fn the_step_that_ff_adds_for_the_goal_is_no_step_unless_the_domain_has_it() {
    let task = |action| {
        format!(
            "(define (domain d) (:predicates (g)) (:action a) (:action {action} :effect (g)))
             (define (problem p) (:domain d) (:init) (:goal (g)))"
        )
    };
    let cost = |action, text| crate::validate(&task(action), text).map(|valid| valid.cost).ok();
    assert_eq!(cost("b", "step 0: B\n1: REACH-GOAL"), Some(Some(1.0)));
    assert_eq!(cost("reach-goal", "step 0: A\n1: REACH-GOAL"), Some(Some(2.0)));
    assert_eq!(cost("b", "(b) (reach-goal)"), None);
}

#[test]
fn any_encoding_will_do() {
    let json = plan(CLEAN).to_json();
    for text in [CLEAN, &json] {
        let marked = format!("\u{feff}{text}");
        let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin = text.chars().map(|c| c as u8).collect();
        for bytes in [marked.into_bytes(), utf16, latin] {
            assert_eq!(Plan::parse(&Source::from_bytes("plan", bytes)).unwrap(), plan(CLEAN));
        }
    }
}

#[test]
fn steps_go_by_their_written_numbers() {
    let ids = |text| plan(text).steps().iter().map(|step| step.id).collect::<Vec<_>>();
    assert_eq!(ids("0: (a) 5: (b)"), [0, 5]);
    assert_eq!(ids("0.5: (a) 1.5: (b)"), [1, 2]);
    assert_eq!(ids("(a) (b)"), [1, 2]);
}

#[test]
fn steps_that_share_a_number_are_unordered() {
    assert_eq!(plan("0: (a) 1: (b) 1: (c) 2: (d)").orderings(), [(0, 1), (0, 2), (1, 3), (2, 3)]);
}

#[test]
fn json_is_sorted_and_reduced() {
    let read = plan(
        r#"{"status": "solved", "plan": {
            "steps": [{"id": 9, "action": "C"}, {"id": 4, "action": "b"}, {"id": 7, "action": "a"}],
            "orderings": [[7, 4], [7, 9], [4, 9], [4, 9]],
            "links": [{"from": 7, "to": 9, "condition": "(NOT ( p  x ))"}]}}"#,
    );
    assert_eq!(read.to_sequence(), "(a)\n(b)\n(c)\n");
    assert_eq!(read.orderings(), [(0, 1), (1, 2)]);
    let link = &read.links()[0];
    assert_eq!((link.from, link.to), (Some(0), Some(2)));
    assert_eq!(link.condition.to_string(), "(not (p x))");
    assert_eq!(plan(&read.to_json()), read);
}

#[test]
fn a_mistake_has_its_place_and_cause() {
    let json = |rest| format!("{{\"steps\": [{{\"id\": 1, \"action\": \"a\"}}],\n{rest}}}");
    let link = |link| json(format!("\"orderings\": [], \"links\": [\n{link}]"));
    for (text, line, cause) in [
        ("(a)\n(b c\n(d)".into(), 2, "not closed"),
        ("(a)\nb c".into(), 2, "expected a step"),
        ("0: a\nb c".into(), 2, "expected a step"),
        ("0: a\n1: b (c)".into(), 2, "expected an object"),
        ("0: a\n1: [1]".into(), 2, "no action"),
        ("step 0: a\nstep b".into(), 2, "expected a number"),
        ("time spent: 0.00 seconds".into(), 1, "expected a step"),
        ("Plan size: 1\n1: (a)\nPlan size: 1\n1: (b)".into(), 3, "a second plan"),
        ("(a))".into(), 1, "expected a step"),
        ("(a)\n3:".into(), 2, "expected a step"),
        ("(a) [1\n()".into(), 2, "no action"),
        ("(a \0)".into(), 1, "control character"),
        ("2: (a)\n(b)\n1: (c)".into(), 2, "needs a number"),
        ("0: (a)\n".repeat(2000) + &"1: (a)\n".repeat(1001), 2001, "too many steps"),
        (r#"{"status": "time-limit", "plan": null}"#.into(), 1, "holds no plan"),
        (r#"{"plan": {"format_version": 3, "steps": 3}}"#.into(), 1, "format version 3"),
        (r#"{"steps": []}"#.into(), 1, "lacks `orderings`"),
        (r#"{"steps": [{"id": 1, "action": "a b"}], "orderings": []}"#.into(), 1, "not a name"),
        (json("\"orderings\": [[1, 2]]".into()), 2, "no step has the id 2"),
        (json("\"orderings\": [[1]]".into()), 2, "invalid length"),
        (json("\"orderings\": [".into()), 2, "expected value"),
        (
            json("\"orderings\": []".into()).replace("}]", "},\n{\"id\":1,\"action\":\"b\"}]"),
            2,
            "two",
        ),
        (link(r#"{"to": 1, "condition": "(p)"}"#), 3, "missing field `from`"),
        (link(r#"{"from": null, "to": 1, "condition": "p"}"#), 3, "expected a condition"),
    ] {
        let error = Plan::parse(&Source::new("plan", text)).unwrap_err();
        assert_eq!(error.kind(), DiagnosticKind::BadInput);
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.place().map(|place| place.1), Some(line), "{error}");
    }
}
