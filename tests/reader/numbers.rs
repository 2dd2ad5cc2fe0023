//! Tasks with numbers or time, where the library cannot or need not search them.

use zpop::{Error, Options, PartialPlan, Preset, Task, TaskBuilder, Technique};

const NUMBERS: &str = include_str!("../fuzz/seeds/pddl/numbers.pddl");
const TIME: &str = include_str!("../fuzz/seeds/pddl/time.pddl");
const ERRANDS: [&str; 2] = [
    include_str!("../../domains/errands/domain.pddl"),
    include_str!("../../domains/errands/before-closing.pddl"),
];

#[test]
fn plan_space_refuses_them_by_name() {
    let window = "(define (domain d) (:predicates (p)))
        (define (problem t) (:domain d) (:init (at 1 (p))) (:goal (p)))";
    for (text, feature) in [(NUMBERS, "numeric"), (TIME, "durative"), (window, "timed initial")] {
        let task = Task::parse(&[text]).unwrap();
        assert!(PartialPlan::new(&task).is_none());
        for (preset, without) in [
            (Preset::Paper, vec![]),
            (Preset::Ucpop, vec![]),
            (Preset::Auto, vec![Technique::Forward]),
            (Preset::Auto, vec![Technique::Grounding]),
        ] {
            let mut options = Options::default();
            (options.preset, options.without) = (preset, without);
            let Err(Error::Unsupported(why)) = zpop::solve(&task, &options) else { panic!() };
            assert!(why.contains(feature) && why.contains("`auto`"), "{why}");
        }
    }
}

#[test]
fn where_steps_count_costs_must_still_have_values() {
    let task = Task::parse(&["
        (define (domain d) (:predicates (at ?x)) (:functions (toll ?x ?y))
          (:action go :parameters (?x ?y) :precondition (at ?x)
            :effect (and (not (at ?x)) (at ?y) (increase (total-cost) (toll ?x ?y)))))
        (define (problem p) (:domain d) (:objects a b c)
          (:init (at a) (= (toll a b) 20) (= (toll b c) 30) (= (total-cost) 7)) (:goal (at c))
          (:metric minimize (total-time)))"]);
    let mut options = Options::default();
    options.preset = Preset::Paper;
    let plan = zpop::solve(&task.unwrap(), &options).unwrap().plan.unwrap();
    assert_eq!((plan.steps().len(), plan.cost()), (2, Some(2.0)));
}

#[test]
fn the_analysis_sums_up_functions_durations_and_timed_effects() {
    let report = zpop::analyze(&Task::parse(&[TIME]).unwrap()).to_string();
    let summary = "\
function gas: starts at 1; changed by heat, timed fluents
function size: starts at 2; constant
duration of heat: (>= ?duration 1) (at end (<= ?duration (gas)))
duration of fire: (= ?duration (size ?p))
at 0.000: (open)
at 1.500: (= (gas) 9)
at 20.000: (not (open))
metric: minimize (total-time)
";
    assert!(report.ends_with(summary), "{report}");
    let report = zpop::analyze(&Task::parse(&ERRANDS).unwrap()).to_string();
    assert!(report.contains("function distance: 3 starting values, 500 to 1000; constant"));
}

#[test]
fn parameter_domains_heed_every_condition_and_every_timed_literal() {
    let analysis = zpop::analyze(&Task::parse(&ERRANDS).unwrap());
    assert_eq!(analysis.domain("shop", "?x").unwrap(), ["bank", "market"]);
    assert!(analysis.goal_is_reachable());
    let closed = ERRANDS[1].replace("(at 15 (open bank))", "");
    assert!(!zpop::analyze(&Task::parse(&[ERRANDS[0], &closed]).unwrap()).goal_is_reachable());
}

#[test]
fn a_start_may_bring_about_what_its_own_end_needs() {
    let mut task = TaskBuilder::new("relay");
    task.predicate("asked", &[]).predicate("answered", &[]).predicate("done", &[]);
    task.durative_action(
        "ask",
        &[],
        "(= ?duration 2)",
        "(and (at start (not (answered))) (at end (answered)))",
        "(and (at start (asked)) (at end (done)))",
    );
    task.goal("(done)");
    assert!(!zpop::analyze(&task.build().unwrap()).goal_is_reachable());
    task.action("answer", &[], "(asked)", "(answered)");
    assert!(zpop::analyze(&task.build().unwrap()).goal_is_reachable());
}

#[test]
fn an_invariant_binds_only_a_step_that_must_take_time() {
    for (duration, is_reachable) in [
        ("(= ?duration (/ 6 (size a)))", false),
        ("(= ?duration (- (size a) 2))", true),
        ("(<= ?duration 5)", true),
    ] {
        let mut task = TaskBuilder::new("t");
        task.object("a", "object").function("size", &["object"]).value("size", &["a"], 2.0);
        task.predicate("never", &[]).predicate("done", &[]).goal("(done)");
        task.durative_action("wait", &[], duration, "(over all (never))", "(at end (done))");
        assert_eq!(zpop::analyze(&task.build().unwrap()).goal_is_reachable(), is_reachable);
    }
}

#[test]
fn the_bundled_examples_have_the_plans_that_their_comments_describe() {
    let solve = |world: &str, problem: &str| {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("domains").join(world);
        let text = |name| std::fs::read_to_string(folder.join(format!("{name}.pddl"))).unwrap();
        let task = Task::parse(&[&text("domain"), &text(problem)]).unwrap();
        zpop::solve(&task, &Options::default()).unwrap().plan.unwrap()
    };
    let bread = solve("bakery", "three-loaves");
    assert!(bread.steps().iter().filter(|step| step.action == "bake").count() >= 3);
    assert!(bread.cost() >= Some(5.0));
    let errands = solve("errands", "before-closing");
    let shoppers = errands.steps().iter().filter(|step| step.action == "shop");
    let shoppers: Vec<_> = shoppers.map(|step| &step.args[0]).collect();
    assert!(shoppers.iter().any(|&other| other != shoppers[0]));
    assert_eq!(solve("ladder", "two-windows").cost(), Some(10.0));
}
