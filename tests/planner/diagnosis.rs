//! Why there is no plan: one small model, and one slip of each kind in it.

use zpop::{Diagnosis, Options, Outcome, Preset, Status, Task, Technique};

const POST: &str = "\
(define (domain post) (:requirements :typing :negative-preconditions)
  (:types van parcel town)
  (:predicates (at ?v - van ?t - town) (road ?a ?b - town) (waits ?p - parcel ?t - town)
    (in ?p - parcel ?v - van) (empty ?v - van) (wrapped ?p - parcel) (stamped ?p - parcel) (stamp))
  (:action drive :parameters (?v - van ?a ?b - town)
    :precondition (and (at ?v ?a) (road ?a ?b)) :effect (and (not (at ?v ?a)) (at ?v ?b)))
  (:action load :parameters (?p - parcel ?v - van ?t - town)
    :precondition (and (at ?v ?t) (waits ?p ?t) (empty ?v) (wrapped ?p))
    :effect (and (in ?p ?v) (not (waits ?p ?t)) (not (empty ?v))))
  (:action unload :parameters (?p - parcel ?v - van ?t - town)
    :precondition (and (at ?v ?t) (in ?p ?v))
    :effect (and (waits ?p ?t) (empty ?v) (not (in ?p ?v))))
  (:action frank :parameters (?p - parcel) :precondition (stamp)
    :effect (and (stamped ?p) (not (stamp)))))
(define (problem round) (:domain post)
  (:objects mini - van book lamp - parcel ely bath york - town)
  (:init (at mini ely) (empty mini) (stamp) (wrapped book) (wrapped lamp)
    (road ely bath) (road bath ely) (road bath york) (road york bath)
    (waits book ely) (waits lamp york))
  (:goal (and (waits book york) (waits lamp ely) (stamped book))))";

fn with_slips(text: &str, slips: &[(&str, &str)]) -> String {
    slips.iter().fold(text.to_owned(), |text, (right, wrong)| {
        assert!(text.contains(right), "{right}");
        text.replacen(right, wrong, 1)
    })
}

fn solve(text: &str, set: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = Options::default();
    set(&mut options);
    zpop::solve(&Task::parse(&[text]).unwrap(), &options).unwrap()
}

fn diagnose(text: &str, slips: &[(&str, &str)]) -> Diagnosis {
    solve(&with_slips(text, slips), |_| {}).diagnosis.unwrap()
}

#[track_caller]
fn assert_says(diagnosis: &Diagnosis, sentences: &[&str]) {
    let text = diagnosis.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(sentences.iter().all(|it| text.contains(it)), "{sentences:?} in\n{diagnosis}");
}

#[test]
fn a_chain_leads_from_the_goal_to_the_missing_atom_with_places() {
    let diagnosis = diagnose(POST, &[("(wrapped lamp)", "")]);
    assert_eq!(diagnosis.goals, ["(waits lamp ely)"]);
    assert_eq!(diagnosis.missing, ["(wrapped lamp)"]);
    assert_says(
        &diagnosis,
        &[
            "The goal (waits lamp ely) cannot be reached. <text 1>:20:33",
            "(unload lamp mini ely) would give it, but needs (in lamp mini). <text 1>:11:35",
            "(load lamp mini york) would give it, but needs (wrapped lamp). <text 1>:8:60",
            "(wrapped lamp) is not in :init, and no action gives it. <text 1>:17:3",
            "With (wrapped lamp) in :init there is a plan of",
        ],
    );
}

#[test]
fn each_kind_of_slip_is_undone_by_a_repair() {
    let typo = [("(stamp))", "(stamp) (wraped ?p - parcel))"), ("(wrapped lamp)", "(wraped lamp)")];
    let cases: [(&[(&str, &str)], &str); 13] = [
        (&[("(road york bath)", "")], "With (road york bath) in :init"),
        (&[("(at mini ely)", "")], "With (at mini "),
        (&[("(wrapped book) (wrapped lamp)", "")], "With (wrapped book) and (wrapped lamp) in"),
        (&typo, "With (wrapped lamp) instead of (wraped lamp) in :init"),
        (
            &[("(waits book ely)", "(waits ely book)")],
            "(waits book ely) instead of (waits ely book)",
        ),
        (&[("(waits book york)", "(waits york book)")], "instead of (waits york book) in :goal"),
        (
            &[("(and (in ?p ?v)", "(and (in ?v ?p)")],
            "(in ?p ?v) instead of (in ?v ?p) in the effect",
        ),
        (&[("(empty ?v) (not (in", "(not (in")], "With (empty ?v) in the effect of `unload`"),
        (&[("(and (in ?p ?v)", "(and")], "With (in ?p ?v) in the effect of `load`"),
        (&[("book lamp - parcel", "book - parcel lamp")], "lamp - parcel instead of lamp - town"),
        (&[("mini - van", "mini")], "With mini - van instead of mini - parcel"),
        (&[("(and (in ?p ?v)", "(and (not (in ?p ?v))")], "(in ?p ?v) instead of (not (in ?p ?v))"),
        (&[("(wrapped ?p))", "(not (wrapped ?p)))")], "(wrapped ?p) instead of (not (wrapped ?p))"),
    ];
    for (slips, repair) in cases {
        assert_says(&diagnose(POST, slips), &[repair]);
    }
    assert_says(&diagnose(POST, cases[10].0), &["`mini` is of type `parcel`."]);
    let clerk = [
        ("van parcel town", "van parcel town clerk"),
        ("frank :parameters (", "frank :parameters (?c - clerk "),
    ];
    assert_says(
        &diagnose(POST, &clerk),
        &["No object is of type `clerk`.", "With clerk1 - clerk in"],
    );
}

#[test]
fn another_type_changes_what_a_universal_goal_asks_for() {
    let goal = ("(stamped book)", "(forall (?p - parcel) (wrapped ?p))");
    let slip = ("lamp - parcel ely bath", "lamp bath - parcel ely");
    assert_says(&diagnose(POST, &[goal, slip]), &["With bath - town instead of bath - parcel"]);
}

#[test]
fn a_conflict_names_a_minimal_set_and_what_it_competes_for() {
    let two = diagnose(POST, &[("(stamped book)", "(stamped book) (stamped lamp)")]);
    assert_eq!(two.goals, ["(stamped book)", "(stamped lamp)"]);
    assert!(two.missing.is_empty());
    assert_says(
        &two,
        &["They compete for (stamp): (frank book) uses it up, and nothing gives it back"],
    );

    // No two of these exclude each other.
    let three = "(define (domain seats) (:predicates (free ?s) (guest ?g) (seated ?g))
          (:action sit :parameters (?g ?s) :precondition (and (guest ?g) (free ?s))
            :effect (and (seated ?g) (not (free ?s)))))
        (define (problem party) (:domain seats) (:objects a b c s t)
          (:init (guest a) (guest b) (guest c) (free s) (free t))
          (:goal (and (seated a) (guest a) (seated b) (seated c))))";
    assert_eq!(diagnose(three, &[]).goals, ["(seated a)", "(seated b)", "(seated c)"]);
}

#[test]
fn an_action_that_needs_two_rivals_ends_a_chain() {
    let slip = (":precondition (stamp)", ":precondition (and (stamp) (stamped ?p))");
    assert_says(&diagnose(POST, &[slip]), &["Without (stamped ?p) in the precondition of `frank`"]);
    let rivals = [("(wrapped ?p))", "(stamped ?p) (stamp))"), ("(waits lamp ely) ", "")];
    assert_says(&diagnose(POST, &rivals), &["at once, which is never so"]);
}

#[test]
fn a_cost_without_a_value_is_named() {
    let text = "(define (domain toll) (:requirements :action-costs)
          (:predicates (at ?a)) (:functions (total-cost) (toll ?a ?b))
          (:action go :parameters (?a ?b) :precondition (at ?a)
            :effect (and (at ?b) (increase (total-cost) (toll ?a ?b)))))
        (define (problem trip) (:domain toll) (:objects x y)
          (:init (at x) (= (toll y x) 4)) (:goal (at y)) (:metric minimize (total-cost)))";
    let said = ["(toll x y) has no value in :init", "With (= (toll x y) 4) in :init"];
    assert_says(&diagnose(text, &[]), &said);
}

#[test]
fn a_number_that_falls_short_is_bounded_and_raised_no_more_than_needed() {
    let text = "(define (domain kiln) (:requirements :numeric-fluents)
          (:predicates (fired)) (:functions (wood))
          (:action fire :parameters () :precondition (>= (wood) 7)
            :effect (and (fired) (decrease (wood) 7))))
        (define (problem pot) (:domain kiln) (:init (= (wood) 3)) (:goal (fired)))";
    let said =
        ["needs (>= (wood) 7)", "(wood) is always 3", "(= (wood) 7) instead of (= (wood) 3)"];
    assert_says(&diagnose(text, &[]), &said);
}

#[test]
fn a_deadline_that_cannot_be_met_is_named_and_moved() {
    let text = "(define (domain bank) (:requirements :durative-actions :timed-initial-literals)
          (:predicates (open) (there) (paid))
          (:durative-action walk :parameters () :duration (= ?duration 8)
            :condition (and) :effect (at end (there)))
          (:durative-action pay :parameters () :duration (= ?duration 2)
            :condition (and (at start (there)) (over all (open))) :effect (at end (paid))))
        (define (problem friday) (:domain bank) (:init (open) (at 9 (not (open)))) (:goal (paid)))";
    let said = [
        "needs (open) at time 10 or later",
        "ends for good at time 9",
        "With (at 11 (not (open)))",
    ];
    assert_says(&diagnose(text, &[]), &said);
}

#[test]
fn at_a_limit_it_says_how_far_the_search_came_and_blames_no_goal() {
    // One more pigeon than holes takes a search very long to refute.
    let each = |count, form: &str| {
        String::from_iter((0..count).map(|it| form.replace('#', &format!("{it}"))))
    };
    let text = format!(
        "(define (domain loft) (:predicates (free ?h) (out ?p) (home ?p))
           (:action enter :parameters (?p ?h) :precondition (and (out ?p) (free ?h))
             :effect (and (home ?p) (not (out ?p)) (not (free ?h)))))
         (define (problem dusk) (:domain loft) (:objects {} {}) (:init {} {}) (:goal (and {})))",
        each(13, " p#"),
        each(12, " h#"),
        each(13, "(out p#)"),
        each(12, "(free h#)"),
        each(13, "(home p#)"),
    );
    let outcome = solve(&text, |options| {
        (options.max_plans, options.without) = (Some(2000), vec![Technique::Lifted]);
    });
    let diagnosis = outcome.diagnosis.unwrap();
    assert_eq!((outcome.status, diagnosis.goals.len()), (Status::PlanLimit, 0));
    assert_says(
        &diagnosis,
        &["this proves nothing", "Reached together, 12 of 13 goals", "Still open then: (home p"],
    );
}

#[test]
fn it_runs_only_where_it_is_wanted_and_changes_no_result() {
    let text = with_slips(POST, &[("(stamped book)", "(stamped book) (stamped lamp)")]);
    let result =
        |it: &Outcome| (it.status, it.reason.clone(), it.stats.generated, it.stats.explored);
    let (with, without) =
        (solve(&text, |_| {}), solve(&text, |it| it.without.push(Technique::Diagnosis)));
    assert_eq!((result(&with), &without.diagnosis), (result(&without), &None));
    assert_eq!(with.diagnosis, solve(&text, |_| {}).diagnosis);
    assert_eq!(solve(POST, |_| {}).diagnosis, None);

    let text = with_slips(POST, &[("(wrapped lamp)", "")]);
    assert_eq!(solve(&text, |it| it.preset = Preset::Paper).diagnosis, None);
    let asked =
        solve(&text, |it| (it.preset, it.with) = (Preset::Paper, vec![Technique::Diagnosis]));
    assert_eq!(asked.diagnosis.unwrap().missing, ["(wrapped lamp)"]);
}

#[cfg(feature = "cli")]
#[test]
fn analyze_finds_each_usual_slip_and_none_in_a_sound_model() {
    let lints = |slips: &[(&str, &str)]| {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_zpop"));
        command.args(["analyze", "-", "--format", "json"]).write_stdin(with_slips(POST, slips));
        let json: serde_json::Value = serde_json::from_slice(&command.unwrap().stdout).unwrap();
        let text = |it: &serde_json::Value| it.as_str().unwrap().to_owned();
        let each = json["lints"].as_array().unwrap().iter();
        Vec::from_iter(each.map(|it| format!("{} {}", text(&it["kind"]), text(&it["action"]))))
    };
    assert_eq!(lints(&[]), [""; 0]);
    for (slip, lint) in [
        (("(not (at ?v ?a))", ""), "forgotten-delete drive"),
        (("(not (waits ?p ?t))", ""), "forgotten-delete load"),
        (("frank :parameters (", "frank :parameters (?v - van "), "unused-parameter frank"),
        (("(stamped book)", ""), "needless-effect frank"),
        (("(stamp) (wrapped book)", "(wrapped book)"), "never-applies frank"),
        (
            (":precondition (stamp)", ":precondition (and (stamp) (not (stamp)))"),
            "never-applies frank",
        ),
    ] {
        assert_eq!(lints(&[slip]), [lint]);
    }
}

#[cfg(feature = "cli")]
#[test]
fn analyze_is_quiet_on_what_only_looks_like_a_slip() {
    for text in [
        // (snap x x) can be taken, though it does not serve the goal.
        "(define (domain d) (:predicates (at ?x) (road ?a ?b) (sees ?a ?b) (shot ?x))
           (:action go :parameters (?a ?b) :precondition (and (at ?a) (road ?a ?b))
             :effect (and (not (at ?a)) (at ?b)))
           (:action snap :parameters (?a ?b) :precondition (and (at ?a) (at ?b) (sees ?a ?b))
             :effect (shot ?b)))
         (define (problem p) (:domain d) (:objects x y)
           (:init (at x) (road x y) (road y x) (sees x x) (sees x y)) (:goal (shot y)))",
        // Days stay begun.
        "(define (domain d) (:predicates (begun ?d) (next ?a ?b))
           (:action begin :parameters (?a ?b) :precondition (and (begun ?a) (next ?a ?b))
             :effect (begun ?b)))
         (define (problem p) (:domain d) (:objects mon tue)
           (:init (begun mon) (next mon tue)) (:goal (begun tue)))",
        // Reading swaps two flags, and only looks at the head.
        "(define (domain d) (:predicates (head ?q ?m) (idle ?q) (busy ?q) (next ?q ?m))
           (:action read :parameters (?q ?m) :precondition (and (idle ?q) (head ?q ?m))
             :effect (and (busy ?q) (not (idle ?q))))
           (:action advance :parameters (?q ?m) :precondition (and (busy ?q) (next ?q ?m))
             :effect (and (idle ?q) (head ?q ?m) (not (busy ?q)))))
         (define (problem p) (:domain d) (:objects q a b)
           (:init (idle q) (head q a) (next q b)) (:goal (head q b)))",
        // What it needs by name it deletes by a parameter.
        "(define (domain d) (:constants jet) (:predicates (free ?s ?p) (held ?s ?p))
           (:action take :parameters (?s ?p) :precondition (free ?s jet)
             :effect (and (held ?s ?p) (not (free ?s ?p))))
           (:action leave :parameters (?s ?p) :precondition (held ?s ?p)
             :effect (and (free ?s ?p) (not (held ?s ?p)))))
         (define (problem p) (:domain d) (:objects s) (:init (free s jet)) (:goal (held s jet)))",
    ] {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_zpop"));
        command.args(["analyze", "-", "--format", "json"]).write_stdin(text);
        let json: serde_json::Value = serde_json::from_slice(&command.unwrap().stdout).unwrap();
        assert_eq!(json["lints"], serde_json::json!([]), "{text}");
    }
}

#[test]
fn one_goal_among_thousands_is_traced() {
    let each = |first, form: &str| {
        String::from_iter((first..5000).map(|it| form.replace('#', &format!("{it}"))))
    };
    let text = format!(
        "(define (domain mill) (:predicates (raw ?x) (done ?x))
           (:action grind :parameters (?x) :precondition (raw ?x) :effect (done ?x)))
         (define (problem harvest) (:domain mill) (:objects {}) (:init {}) (:goal (and {})))",
        each(0, " o#"),
        each(1, "(raw o#)"),
        each(0, "(done o#)"),
    );
    let diagnosis = solve(&text, |options| options.max_plans = Some(0)).diagnosis.unwrap();
    assert_eq!([diagnosis.goals, diagnosis.missing], [["(done o0)"], ["(raw o0)"]]);
}
