use super::generate::{ACTIONS, DomainWriter};
use super::{plan, seeds, validate};
use crate::limits::with_capacity;
use crate::{Plan, Task};
use fastrand::Rng;

/// One of the orders that a plan allows.
fn shuffled(plan: &Plan, rng: &mut Rng) -> String {
    let mut left = Vec::from_iter(0..plan.steps().len());
    let mut text = String::new();
    while !left.is_empty() {
        rng.shuffle(&mut left);
        let waits = |step| plan.orderings().iter().any(|it| it.1 == step && left.contains(&it.0));
        let ready = left.iter().position(|&step| !waits(step)).unwrap();
        text += &plan.steps()[left.swap_remove(ready)].to_string();
    }
    text
}

/// Returns how many of the results are neither sequences nor free of orderings.
fn check_random_walks(seeds: std::ops::Range<u64>, tries: usize) -> usize {
    let mut flexible = 0;
    for seed in seeds {
        let mut writer = DomainWriter::new(seed, &[5, 8, 10]);
        let action = |number| {
            let condition = writer.some(2, |it| it.condition(2));
            let effect = writer.effect() + &writer.some(1, DomainWriter::effect);
            format!("(:action s{number} :precondition (and {condition}) :effect (and {effect}))\n")
        };
        let actions: String = (0..ACTIONS).map(action).collect();
        let text = writer.task(&actions, "", "(:metric minimize (+ (x) (* 10 (z))))");
        let (task, mut walk) = (Task::parse(&[&text]).unwrap(), String::new());
        for _ in 0..tries {
            let longer = format!("{walk}(s{})", writer.rng.usize(..ACTIONS));
            if validate(&task, &longer).is_ok() {
                walk = longer;
            }
        }
        let case = format!("seed {seed}\n{text}\n{walk}");
        let result = plan(&walk).deorder(&task).unwrap_or_else(|it| panic!("{it}\n{case}"));
        let cost = validate(&task, &walk).unwrap().cost.unwrap();
        for _ in 0..3 {
            let order = shuffled(&result, &mut writer.rng);
            let valid =
                validate(&task, &order).unwrap_or_else(|it| panic!("{it}\n{case}\n{order}"));
            assert!((valid.cost.unwrap() - cost).abs() <= 1e-9 * cost.abs().max(1.0), "{case}");
        }
        assert!(!result.explain().contains("the plan orders them so"), "{case}");
        flexible += usize::from(result.flex() > 0.0 && result.flex() < 1.0);
    }
    flexible
}

#[test]
fn every_order_works_and_has_the_same_metric() {
    let flexible = check_random_walks(seeds(400), 10);
    assert!(flexible > 150, "{flexible}");
}

#[test]
fn every_order_works_with_fences_at_every_turn() {
    let flexible = with_capacity("numeric window", 0, || check_random_walks(seeds(150), 14));
    assert!(flexible > 50, "{flexible}");
}

/// The orderings, as pairs of actions.
fn orderings(actions: &str, start: &str, steps: &str) -> Vec<String> {
    let task = format!(
        "(define (domain d) (:functions (x) (y)) {actions})
         (define (problem p) (:domain d) (:init {start}) (:goal (and)))"
    );
    let plan = plan(steps).deorder(&Task::parse(&[&task]).unwrap()).unwrap();
    let name = |step: usize| &plan.steps()[step].action;
    plan.orderings().iter().map(|&(a, b)| format!("{} {}", name(a), name(b))).collect()
}

const PURSE: &str = "(:action earn :effect (increase (x) 10))
    (:action spend :precondition (>= (x) 6) :effect (decrease (x) 6))
    (:action note :effect (assign (y) (x)))";

#[test]
fn changes_are_ordered_only_as_far_as_a_condition_needs() {
    assert!(orderings(PURSE, "(= (x) 12)", "(earn) (spend) (earn) (spend)").is_empty());
    assert_eq!(orderings(PURSE, "(= (x) 0)", "(earn) (earn) (spend)"), ["earn spend"]);
}

#[test]
fn an_effect_reads_the_same_value_in_every_order() {
    let expected = ["earn note", "earn note", "note spend"];
    assert_eq!(orderings(PURSE, "(= (x) 99)", "(earn) (earn) (note) (spend)"), expected);
}

#[test]
fn sums_keep_their_order_where_rounding_could_show() {
    let thirds = |test: &str| {
        let actions = format!(
            "(:action third :effect (increase (x) (/ 1 3))) (:action one :effect (increase (x) 1))
             (:action test :precondition {test} :effect (assign (y) 1))"
        );
        orderings(&actions, "(= (x) 0)", "(third) (one) (test)")
    };
    assert_eq!(thirds("(> (x) 1.2)"), ["third test", "one test"]);
    assert_eq!(thirds("(= (x) (+ (/ 1 3) 1))"), ["third one", "one test"]);
}
