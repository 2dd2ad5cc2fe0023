//! VHPOP's rank terms and flaw orders, and the term for costs.

use super::{example, preset};
use zpop::{Options, Outcome, Preset, Search, Status, Task};

fn options(rank: &str, flaws: &str) -> Options {
    let mut options = preset(Preset::Paper);
    (options.rank, options.flaws) = (Some(rank.parse().unwrap()), Some(flaws.parse().unwrap()));
    options.domains = Some(false);
    options
}

fn solve(task: &Task, rank: &str, flaws: &str) -> Outcome {
    zpop::solve(task, &options(rank, flaws)).unwrap()
}

/// Fuel takes one step and costs (1, 1). The van takes it from city to city, and a parcel is sent
/// from where the van is or, with a stamp, from anywhere. Nothing gives a stamp.
fn post(goal: &str) -> Task {
    Task::parse(&[&format!(
        "(define (domain post) (:requirements :adl) (:constants a)
          (:predicates (at ?p) (road ?a ?b) (fuel) (stamp) (sent ?p) (map) (chart ?p))
          (:action fill :effect (fuel))
          (:action read :precondition (and (chart a) (at a) (not (stamp))) :effect (map))
          (:action lose :parameters (?p) :precondition (sent ?p) :effect (and (not (stamp)) (not (chart ?p))))
          (:action send :parameters (?p) :precondition (or (stamp) (at ?p)) :effect (sent ?p))
          (:action go :parameters (?from ?to) :precondition (and (road ?from ?to) (at ?from) (fuel))
            :effect (and (at ?to) (not (at ?from)))))
        (define (problem round) (:domain post) (:objects b c d)
          (:init (at a) (chart a) (road a b) (road b c)) (:goal {goal}))"
    )])
    .unwrap()
}

/// The rank, or the threshold, at which a search stops after so many plans.
fn rank_after(plans: u64, search: Search, task: &Task, rank: &str) -> f64 {
    let (mut options, progress) = (options(rank, "lifo"), zpop::Progress::default());
    (options.search, options.max_plans) = (search, Some(plans));
    options.progress = Some(progress.clone());
    zpop::solve(task, &options).unwrap();
    progress.rank()
}

#[test]
fn costs_add_up_over_preconditions_and_take_the_cheapest_instance() {
    for (goal, cost, work) in [
        ("(at a)", 0, 1),
        ("(road a b)", 0, 0),
        ("(at b)", 2, 3),
        ("(at c)", 4, 5),
        ("(and (sent c) (map))", 6, 10),
        ("(exists (?p) (and (sent ?p) (not (= ?p a))))", 3, 4),
        ("(or (at d) (at c) (sent b))", 3, 4),
        ("(not (at a))", 2, 3),
        ("(exists (?p) (not (at ?p)))", 0, 1),
    ] {
        // The first threshold is the rank of the first plan.
        let ranks = ["ADD", "ADD_WORK"].map(|rank| rank_after(1, Search::Ida, &post(goal), rank));
        assert_eq!(ranks, [cost, work].map(f64::from), "{goal}");
    }
}

#[test]
fn a_condition_out_of_reach_ends_a_branch() {
    // Without the estimate, new steps would go on for ever.
    for &search in Search::ALL {
        let mut options = options("S+ADD", "lifo");
        options.search = search;
        let outcome = zpop::solve(&post("(at d)"), &options).unwrap();
        assert_eq!((outcome.status, outcome.stats.explored), (Status::Unsolvable, 1));
    }
}

#[test]
fn reuse_makes_a_condition_free() {
    // The third plan fills up for the goal, and has a trip that needs fuel too.
    let task = post("(and (at b) (fuel))");
    let ranks = ["S+ADD", "S+ADDR"].map(|rank| rank_after(2, Search::BestFirst, &task, rank));
    assert_eq!(ranks, [3.0, 2.0]);
}

#[test]
fn each_order_takes_the_condition_that_it_names() {
    // Costs 2, 1, 1 and 1, and work 3, 4, 1 and 2. The first step added is for the first choice.
    let task = post("(and (at b) (map) (fuel) (sent a))");
    for (order, action) in [("MC", "go"), ("LC", "send"), ("MW", "read"), ("LW", "fill")] {
        for heuristic in ["add", "addr"] {
            let mut options = options("S+OC", &format!("{{n,s}}LR/{{o}}{order}_{heuristic}"));
            let first = std::sync::Arc::new(std::sync::OnceLock::new());
            let seen = first.clone();
            options.rank = Some(zpop::RankExpression::custom(move |plan| {
                plan.step(0).inspect(|step| _ = seen.set(step.action().to_owned()));
                (plan.steps() + plan.open_conditions()) as f64
            }));
            options.max_plans = Some(5);
            zpop::solve(&task, &options).unwrap();
            assert_eq!(first.get().unwrap(), action, "{order}_{heuristic}");
        }
    }
}

#[test]
fn the_cost_term_finds_the_cheap_way() {
    for (toll, fare, cheapest) in [("2", "100", 4.0), ("0.2", "0.45", 0.4), ("60", "100", 100.0)] {
        let task = Task::parse(&[&format!(
            "(define (domain trip) (:requirements :action-costs) (:constants c)
              (:predicates (at ?p) (road ?a ?b)) (:functions (total-cost) (toll ?a ?b))
              (:action fly :effect (and (at c) (increase (total-cost) {fare})))
              (:action drive :parameters (?a ?b) :precondition (and (at ?a) (road ?a ?b))
                :effect (and (at ?b) (not (at ?a)) (increase (total-cost) (toll ?a ?b)))))
            (define (problem far) (:domain trip) (:objects a b)
              (:init (at a) (road a b) (road b c) (road a c) (= (total-cost) 0)
                     (= (toll a b) {toll}) (= (toll b c) {toll}) (= (toll a c) 500))
              (:goal (at c)) (:metric minimize (total-cost)))"
        )])
        .unwrap();
        let cost = |rank| solve(&task, rank, "zlifo").plan.unwrap().cost().unwrap();
        assert_eq!((cost("COST/OC"), cost("S+OC")), (cheapest, fare.parse().unwrap()));
    }
    // Without action costs, each step costs 1.
    let blocks = example("blocks", "sussman-anomaly");
    let [by_cost, by_steps] =
        ["COST+OC", "S+OC"].map(|it| solve(&blocks, it, "zlifo").stats.generated);
    assert_eq!(by_cost, by_steps);
}
