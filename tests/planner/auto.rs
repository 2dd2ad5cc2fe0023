//! The portfolio, on tasks that need each of its parts.

use super::{example, preset};
use zpop::{Options, Outcome, Preset, Status, Task, Technique};

fn without(techniques: &[Technique]) -> Options {
    let mut options = preset(Preset::Auto);
    options.without = [techniques, &[Technique::Diagnosis]].concat();
    options
}

fn solve(task: &Task, options: &Options) -> Outcome {
    zpop::solve(task, options).unwrap()
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(" ")
}

/// A tower to turn over with one hand, in two steps a block.
fn tower(blocks: usize) -> Task {
    let text = format!(
        "(define (domain hand) (:predicates (free) (clear ?x) (down ?x) (held ?x) (on ?x ?y))
           (:action lift :parameters (?x) :precondition (and (free) (clear ?x) (down ?x))
             :effect (and (held ?x) (not (free)) (not (clear ?x)) (not (down ?x))))
           (:action drop :parameters (?x) :precondition (held ?x)
             :effect (and (free) (clear ?x) (down ?x) (not (held ?x))))
           (:action stack :parameters (?x ?y) :precondition (and (held ?x) (clear ?y))
             :effect (and (on ?x ?y) (clear ?x) (free) (not (held ?x)) (not (clear ?y))))
           (:action unstack :parameters (?x ?y) :precondition (and (free) (clear ?x) (on ?x ?y))
             :effect (and (held ?x) (clear ?y) (not (free)) (not (clear ?x)) (not (on ?x ?y)))))
         (define (problem p) (:domain hand) (:objects {})
           (:init (free) (clear b0) (down b{}) {}) (:goal (and (down b0) {})))",
        each(blocks, |n| format!("b{n}")),
        blocks - 1,
        each(blocks - 1, |n| format!("(on b{n} b{})", n + 1)),
        each(blocks - 1, |n| format!("(on b{} b{n})", n + 1)),
    );
    Task::parse(&[&text]).unwrap()
}

#[test]
fn a_plan_may_have_more_steps_than_two_words_have_bits() {
    let plan = solve(&tower(66), &without(&[])).plan.unwrap();
    assert_eq!(plan.steps().len(), 132);
}

#[test]
fn any_one_technique_can_be_done_without() {
    let tasks = [tower(3), example("trains", "trains1"), example("flat-tire", "fixit")];
    for &technique in Technique::ALL {
        for task in &tasks {
            let status = solve(task, &without(&[Technique::Lifted, technique])).status;
            assert_eq!(status, Status::Solved, "{} without {technique}", task.problem_name());
        }
    }
}

#[test]
fn each_pruning_rule_saves_plans() {
    let generated = |technique| {
        let options =
            without(&[Technique::Lifted, Technique::Forward, Technique::Stages, technique]);
        solve(&tower(4), &options).stats.generated
    };
    for rule in [Technique::Mutexes, Technique::ForcedThreats, Technique::DisjunctiveOrderings] {
        assert!(generated(Technique::Lifted) < generated(rule), "{rule}");
    }
}

#[test]
fn one_thread_repeats_itself_and_several_find_a_plan_too() {
    let (task, mut options) = (example("trains", "trains3"), without(&[Technique::Lifted]));
    let [first, second] = [(); 2].map(|()| solve(&task, &options));
    assert_eq!(format!("{:?}", first.plan), format!("{:?}", second.plan));
    assert_eq!(first.stats.generated, second.stats.generated);
    options.threads = 4;
    assert_eq!(solve(&task, &options).status, Status::Solved);
}

#[test]
fn the_plan_limit_counts_all_searches_together() {
    let mut options = without(&[]);
    options.max_plans = Some(100);
    let outcome = solve(&tower(40), &options);
    assert_eq!(outcome.status, Status::PlanLimit);
    assert!((101..200).contains(&outcome.stats.generated), "{}", outcome.stats.generated);
}

#[test]
fn a_named_strategy_runs_alone() {
    let task = example("flat-tire", "fixit");
    let [auto, paper] = [Preset::Auto, Preset::Paper].map(|name| {
        let mut options = preset(name);
        options.flaws = Some("lcfr".parse().unwrap());
        solve(&task, &options).stats.generated
    });
    assert_eq!(auto, paper);
}

#[test]
fn a_task_that_cannot_be_grounded_goes_to_lifted_search() {
    let outcome = solve(&example("office", "office5"), &without(&[Technique::Lifted]));
    assert_eq!(outcome.status, Status::Solved);
}

#[test]
fn a_ground_plan_links_static_conditions_from_the_start() {
    let task = example("blocks", "sussman-anomaly");
    let plan = solve(&task, &without(&[Technique::Lifted, Technique::Forward])).plan.unwrap();
    assert_eq!(plan.links().len(), 3 * 3 + 2);
    let table = plan.links().iter().find(|link| link.condition.to_string() == "(clear table)");
    assert_eq!(table.unwrap().from, None);
}

#[test]
fn only_forward_search_shows_that_three_pigeons_have_no_room_in_two_holes() {
    let pigeons = |holes: &str| {
        let text = format!(
            "(define (domain loft) (:types pigeon hole)
               (:predicates (taken ?h - hole) (in ?p - pigeon ?h - hole) (housed ?p - pigeon))
               (:action put :parameters (?p - pigeon ?h - hole)
                 :precondition (and (not (housed ?p)) (not (taken ?h)))
                 :effect (and (in ?p ?h) (housed ?p) (taken ?h)))
               (:action take :parameters (?p - pigeon ?h - hole) :precondition (in ?p ?h)
                 :effect (and (not (in ?p ?h)) (not (housed ?p)) (not (taken ?h)))))
             (define (problem p) (:domain loft) (:objects a b c - pigeon {holes} - hole)
               (:init) (:goal (forall (?p - pigeon) (housed ?p))))"
        );
        Task::parse(&[&text]).unwrap()
    };
    let outcome = solve(&pigeons("h k"), &without(&[]));
    assert_eq!(outcome.status, Status::Unsolvable);
    assert!(outcome.reason.unwrap().ends_with("13 were tried"));
    let mut options = without(&[Technique::Forward]);
    options.max_plans = Some(4 * outcome.stats.generated);
    assert_eq!(solve(&pigeons("h k"), &options).status, Status::PlanLimit);
    assert_eq!(solve(&pigeons("h k l"), &without(&[])).status, Status::Solved);
}

#[test]
fn atoms_that_are_never_true_get_no_links_under_a_quantifier() {
    let task = Task::parse(&[
        "(define (domain d) (:constants (range 1 30)) (:predicates (bad ?x ?y) (done))
           (:action act :precondition (and (not (bad 1 1)) (forall (?x ?y) (not (bad ?x ?y))))
             :effect (done)))
         (define (problem p) (:domain d) (:init) (:goal (done)))",
    ]);
    let plan = solve(&task.unwrap(), &without(&[Technique::Lifted])).plan.unwrap();
    let links = plan.links().iter().map(|link| link.condition.to_string());
    assert_eq!(links.collect::<Vec<_>>(), ["(not (bad 1 1))", "(done)"]);
}
