//! Tasks with numbers and time that each need one thing of the search.

use zpop::{Options, Outcome, Plan, Status, Task};

fn solve(domain: &str, problem: &str) -> Outcome {
    let text = format!("(define (domain d) {domain}) (define (problem p) (:domain d) {problem})");
    let mut options = Options::default();
    options.max_plans = Some(200_000);
    zpop::solve(&Task::parse(&[&text]).unwrap(), &options).unwrap()
}

#[track_caller]
fn plan(domain: &str, problem: &str) -> Plan {
    let outcome = solve(domain, problem);
    assert_eq!((outcome.status, outcome.reason), (Status::Solved, None));
    outcome.plan.unwrap()
}

#[track_caller]
fn proof(domain: &str, problem: &str) -> String {
    let outcome = solve(domain, problem);
    assert_eq!(outcome.status, Status::Unsolvable, "{:?}", outcome.reason);
    outcome.reason.unwrap()
}

fn count(plan: &Plan, action: &str) -> usize {
    plan.steps().iter().filter(|step| step.action == action).count()
}

#[test]
fn an_action_is_repeated_as_often_as_a_comparison_needs() {
    let domain = "(:functions (x) (rate))
        (:action faster :effect (increase (rate) 0.1))
        (:action go :precondition (<= (rate) 0.3) :effect (increase (x) (rate)))";
    let found = plan(domain, "(:init (= (x) 0) (= (rate) 0)) (:goal (>= (x) 90))");
    assert!(count(&found, "go") >= 300);
    // Three tenths are 0.3, although their floats are not.
    let found = plan(domain, "(:init (= (x) 0) (= (rate) 0)) (:goal (= (rate) 0.3))");
    assert_eq!(found.steps().len(), 3);
}

#[test]
fn a_step_that_reads_no_value_or_overflows_cannot_be_taken() {
    let domain = "(:predicates (done)) (:functions (unread) (zero))
        (:action set :precondition (> (zero) 0) :effect (assign (unread) 1))
        (:action add :effect (and (done) (increase (unread) 1)))
        (:action share :effect (and (done) (assign (unread) (/ 1 (zero)))))
        (:action test :effect (and (done) (when (> (unread) 0) (increase (zero) 1))))";
    proof(domain, "(:init (= (zero) 0)) (:goal (done))");
    assert_eq!(count(&plan(domain, "(:init (= (zero) 1)) (:goal (done))"), "share"), 1);
    let vast = "(:predicates (done)) (:functions (unread))
        (:action grow :effect (and (done) (scale-up (unread) 1e300)))";
    proof(vast, "(:init (= (unread) 1e10)) (:goal (done))");
}

#[test]
fn a_metric_is_honoured_whichever_way_it_points() {
    let domain = "(:predicates (done) (fresh ?x)) (:functions (price ?x) (score))
        (:action finish :effect (done))
        (:action take :parameters (?x) :precondition (fresh ?x)
          :effect (and (not (fresh ?x)) (increase (score) (price ?x))))";
    let problem = |metric| {
        format!(
            "(:objects a b c) (:init (fresh a) (fresh b) (fresh c) (= (score) 0)
               (= (price a) 5) (= (price b) -2) (= (price c) 0.5))
             (:goal (done)) (:metric {metric})"
        )
    };
    for (metric, best) in [
        ("maximize (score)", 5.5),
        ("minimize (score)", -2.0),
        ("maximize (* (score) (score))", 30.25),
    ] {
        let outcome = solve(domain, &problem(metric));
        assert_eq!(outcome.plan.unwrap().cost(), Some(best), "{metric}");
        assert!(!outcome.optimal, "{metric} can get worse, and then better");
    }
}

#[test]
fn work_is_shared_out_for_a_short_makespan() {
    let domain = "(:types cook dish) (:predicates (free ?c - cook) (made ?d - dish))
        (:durative-action make :parameters (?c - cook ?d - dish) :duration (= ?duration 10)
          :condition (at start (free ?c))
          :effect (and (at start (not (free ?c))) (at end (free ?c)) (at end (made ?d))))";
    let problem = "(:objects x y z - cook a b c - dish) (:init (free x) (free y) (free z))
        (:goal (and (made a) (made b) (made c)))";
    assert_eq!(plan(domain, problem).cost(), Some(10.0));
}

const LAMP: &str = "(:types bulb page) (:predicates (new ?b - bulb) (lit) (idle) (read ?p - page))
    (:durative-action shine :parameters (?b - bulb) :duration (= ?duration 5)
      :condition (and (at start (new ?b)) (at start (not (lit))))
      :effect (and (at start (not (new ?b))) (at start (lit)) (at end (not (lit)))))
    (:durative-action read :parameters (?p - page) :duration (= ?duration 2)
      :condition (and (at start (idle)) (over all (lit)))
      :effect (and (at start (not (idle))) (at end (idle)) (at end (read ?p))))";

#[test]
fn steps_run_inside_another_for_as_long_as_it_lasts() {
    let problem = |pages| {
        format!(
            "(:objects x - bulb {pages} - page) (:init (new x) (idle))
             (:goal (forall (?p - page) (read ?p)))"
        )
    };
    assert_eq!(plan(LAMP, &problem("a b")).cost(), Some(5.0));
    assert!(proof(LAMP, &problem("a b c")).contains("however its steps overlap"));
}

#[test]
fn an_action_overlaps_itself_as_often_as_it_must() {
    let domain = "(:predicates (lifted)) (:functions (pull))
        (:durative-action haul :parameters () :duration (= ?duration 1)
          :effect (and (at start (increase (pull) 1)) (at end (decrease (pull) 1))))
        (:action lift :precondition (>= (pull) 5) :effect (lifted))";
    assert_eq!(count(&plan(domain, "(:init (= (pull) 0)) (:goal (lifted))"), "haul"), 5);
}

#[test]
fn two_steps_start_and_end_together_where_each_holds_the_other_up() {
    let domain = "(:predicates (up ?x) (stood ?x) (other ?x ?y) (fresh ?x))
        (:durative-action lean :parameters (?x ?y) :duration (= ?duration 3)
          :condition (and (at start (other ?x ?y)) (at start (fresh ?x)) (over all (up ?y)))
          :effect (and (at start (not (fresh ?x))) (at start (up ?x))
                       (at end (not (up ?x))) (at end (stood ?x))))";
    let problem =
        "(:objects a b) (:init (other a b) (other b a) (fresh a) (fresh b)) (:goal (stood a))";
    assert_eq!(plan(domain, problem).to_sequence().matches("0.000: (lean").count(), 2);
}

#[test]
fn a_duration_is_chosen_to_give_just_what_is_asked_for() {
    let domain = "(:predicates (unused)) (:functions (level))
        (:durative-action fill :parameters () :duration (<= ?duration 10) :condition (at start (unused))
          :effect (and (at start (not (unused))) (at end (increase (level) (* 2 ?duration)))))";
    let problem = |level| format!("(:init (unused) (= (level) 0)) (:goal (= (level) {level}))");
    assert_eq!(plan(domain, &problem(7)).to_sequence(), "0.000: (fill) [3.500]\n");
    // Only some durations were tried.
    assert_eq!(solve(domain, &problem(21)).status, Status::Incomplete);
}

#[test]
fn a_duration_between_two_times_is_rounded_the_way_that_works() {
    let domain = "(:predicates (unused)) (:functions (charge))
        (:durative-action charge :parameters () :duration (= ?duration (/ (- 100 (charge)) 3))
          :condition (at start (unused))
          :effect (and (at start (not (unused))) (at end (increase (charge) (* 3 ?duration)))))";
    for (goal, duration) in
        [("(>= (charge) 100)", 33.333334), ("(and (> (charge) 0) (<= (charge) 100))", 33.333333)]
    {
        let found = plan(domain, &format!("(:init (unused) (= (charge) 0)) (:goal {goal})"));
        assert_eq!(found.cost(), Some(duration));
    }
}

#[test]
fn steps_that_test_what_they_both_increase_keep_epsilon_apart() {
    let domain = "(:predicates (open) (in ?x)) (:functions (guests))
        (:durative-action enter :parameters (?x) :duration (= ?duration 1)
          :condition (and (at start (< (guests) 5)) (over all (open)))
          :effect (and (at start (increase (guests) 1)) (at end (in ?x))))
        (:durative-action sneak :parameters (?x) :duration (= ?duration 1)
          :condition (and (at start (= ?x b)) (over all (open)))
          :effect (and (at start (increase (guests) 1)) (at end (in ?x))))";
    let problem = "(:init (= (guests) 0) (at 1 (open)) (at 2 (not (open))) (at 5 (open)))
        (:goal (and (in a) (in b)))";
    assert_eq!(plan(&format!("(:constants a b) {domain}"), problem).cost(), Some(6.0));
}

#[test]
fn an_invariant_that_never_holds_allows_only_a_step_of_no_time() {
    let domain = "(:predicates (road) (there) (idle))
        (:durative-action drive :parameters () :duration (<= ?duration 10)
          :condition (and (at start (idle)) (over all (road)))
          :effect (and (at start (not (idle))) (at end (idle)) (at end (there))))";
    assert_ne!(solve(domain, "(:init (idle)) (:goal (there))").status, Status::Solved);
}

#[test]
fn a_duration_too_large_to_schedule_is_no_proof() {
    let domain = "(:predicates (done) (unused)) (:functions (age))
        (:durative-action wait :parameters () :duration (= ?duration (age)) :condition (at start (unused))
          :effect (and (at start (not (unused))) (at end (done))))";
    assert_eq!(
        solve(domain, "(:init (unused) (= (age) 5e9)) (:goal (done))").status,
        Status::Incomplete
    );
    let at_most = domain.replace("(= ?duration", "(<= ?duration");
    plan(&at_most, "(:init (unused) (= (age) 5e9)) (:goal (done))");
}

#[test]
fn a_window_that_is_too_short_or_too_early_is_proved_so_without_search() {
    let domain = "(:predicates (there) (open) (shopped))
        (:durative-action walk :parameters () :duration (= ?duration 6) :effect (at end (there)))
        (:durative-action shop :parameters () :duration (= ?duration 3)
          :condition (and (at start (there)) (over all (open))) :effect (at end (shopped)))";
    let problem =
        |from, to| format!("(:init (at {from} (open)) (at {to} (not (open)))) (:goal (shopped))");
    assert_eq!(plan(domain, &problem(20, 23)).cost(), Some(23.0));
    assert!(proof(domain, &problem(20, 22)).contains("(shop) takes 3.000"));
    assert!(proof(domain, &problem(1, 8)).contains("(shop) cannot start before 6.000"));
}

#[test]
fn an_effect_at_the_end_remembers_what_held_at_the_start_and_all_along() {
    let domain = "(:predicates (warm) (shut) (risen) (baked) (seen) (unused))
        (:durative-action prove :parameters () :duration (= ?duration 4) :condition (at start (unused))
          :effect (and (at start (not (unused))) (at start (warm)) (at end (not (warm)))
                       (when (and (at start (not (baked))) (over all (shut))) (at end (risen)))))
        (:action open :precondition (shut) :effect (not (shut)))
        (:action close :precondition (not (shut)) :effect (shut))
        (:action bake :precondition (warm) :effect (baked))
        (:action peek :precondition (and (warm) (not (shut))) :effect (seen))";
    assert_eq!(count(&plan(domain, "(:init (unused)) (:goal (and (risen) (baked)))"), "close"), 1);
    assert_ne!(
        solve(domain, "(:init (unused)) (:goal (and (risen) (seen)))").status,
        Status::Solved
    );
}
