//! Plans as text and as pictures.

use zpop::{Options, Plan, Preset, Task};

fn solve(task: &str) -> Plan {
    let mut options = Options::default();
    options.preset = Preset::Paper;
    zpop::solve(&Task::parse(&[task]).unwrap(), &options).unwrap().plan.unwrap()
}

/// Painting the ladder must wait until it has been climbed.
fn painting() -> Plan {
    solve(
        "(define (domain paint) (:predicates (dry) (ceiling) (ladder))
           (:action paint-ceiling :precondition (dry) :effect (ceiling))
           (:action paint-ladder :effect (and (ladder) (not (dry)))))
         (define (problem p) (:domain paint) (:init (dry)) (:goal (and (ceiling) (ladder))))",
    )
}

#[test]
fn text_groups_the_steps_that_may_run_side_by_side() {
    let plan = crate::plan(
        r#"{"steps": [{"id": 1, "action": "sock", "args": ["l"]}, {"id": 2, "action": "shoe"},
                      {"id": 3, "action": "hat"}, {"id": 4, "action": "go"}],
            "orderings": [[1, 2], [2, 4], [3, 4], [1, 4]]}"#,
    );
    let expected = "\
stage 1   1  (sock l)
          3  (hat)
stage 2   2  (shoe)     after 1
stage 3   4  (go)       after 3, 2
";
    assert_eq!(plan.to_string(), expected);
}

#[test]
fn the_explanation_names_providers_consumers_and_threats() {
    let expected = "\
1  (paint-ceiling)
    needs    (dry) from the start
    provides (ceiling) to the goal

2  (paint-ladder)
    provides (ladder) to the goal
    follows  step 1: step 2 threatens (dry) from the start to step 1

goal
    needs    (ceiling) from step 1
    needs    (ladder) from step 2
";
    assert_eq!(painting().explain(), expected);
}

#[test]
fn pictures_have_each_step_link_and_forced_ordering() {
    let plan = painting();
    let dot = plan.to_dot();
    assert!(dot.contains("2 -> goal [label=\"(ladder)\"]") && dot.contains("1 -> 2 [style=dashed"));
    assert_eq!(dot.matches(" -> ").count(), 4);
    for picture in [plan.to_svg(), plan.to_html()] {
        let count = |class| picture.matches(&format!("class='{class}'")).count();
        let classes = ["card", "card end", "arrow given", "arrow link", "arrow ordering"];
        assert_eq!(classes.map(count), [2, 2, 1, 2, 1]);
        assert!(!picture.contains("src=") && !picture.contains("href="));
    }
}

#[test]
fn cards_never_overlap() {
    let mut rng = fastrand::Rng::with_seed(7);
    let steps =
        (0..50).map(|id| serde_json::json!({"id": id, "action": "a".repeat(rng.usize(1..30))}));
    let steps: Vec<_> = steps.collect();
    let orderings: Vec<_> = (1..100).map(|it| (rng.usize(..=it / 3), it / 3 + 1)).collect();
    let json = serde_json::json!({"steps": steps, "orderings": orderings});
    let svg = crate::plan(&json.to_string()).to_svg();

    let card = |text: &str| {
        let quoted = |key| text.split(key).nth(1).unwrap().split(['\'', ')']).next().unwrap();
        let (x, y) = quoted("translate(").split_once(' ').unwrap();
        [x, y, quoted("width='"), quoted("height='")].map(|it| it.parse::<f64>().unwrap())
    };
    let cards: Vec<_> = svg.split("<g class='card").skip(1).map(card).collect();
    assert_eq!(cards.len(), 52);
    for (index, a) in cards.iter().enumerate() {
        let apart =
            |b: &[f64; 4], axis| a[axis] + a[axis + 2] < b[axis] || b[axis] + b[axis + 2] < a[axis];
        assert!(cards[..index].iter().all(|b| apart(b, 0) || apart(b, 1)), "{a:?}");
    }
}

#[test]
fn names_with_markup_stay_text() {
    let name = r#"</text></script><b>"'&lt\n"#;
    let plan = solve(&format!(
        "(define (domain d) (:predicates ({name} ?x))
           (:action {name} :parameters (?x) :effect ({name} ?x)))
         (define (problem p) (:domain d) (:objects {name}) (:init) (:goal ({name} {name})))"
    ));
    for page in [plan.to_svg(), plan.to_html()] {
        assert!(page.contains(r"&lt;/text&gt;&lt;/script&gt;&lt;b&gt;&quot;&#39;&amp;lt\n"));
        assert!(!page.contains("</text></script>") && !page.contains("<b>\""));
    }
    assert!(plan.to_dot().contains(r#"(</text></script><b>\"'&amp;lt\\n "#));
    assert_eq!(crate::plan(&plan.to_json()).steps(), plan.steps());
    assert_eq!(crate::plan(&plan.to_json()).links(), plan.links());
    assert_eq!(crate::plan(&plan.to_sequence()).steps(), plan.steps());
}

#[test]
fn a_created_object_takes_a_name_that_is_free() {
    let plan = solve(
        "(define (domain mint) (:requirements :facts) (:predicates (made)) (:fact (new-object ?c))
           (:action strike :parameters (?c) :precondition (new-object ?c) :effect (made)))
         (define (problem p) (:domain mint) (:objects new-1) (:init) (:goal (made)))",
    );
    assert_eq!(plan.to_sequence(), "(strike new-2)\n");
}

#[test]
fn a_found_plan_costs_what_its_actions_do() {
    let plan = solve(
        "(define (domain toll) (:requirements :action-costs) (:predicates (over))
           (:functions (total-cost))
           (:action cross :effect (and (over) (increase (total-cost) 2.5))))
         (define (problem p) (:domain toll) (:init (= (total-cost) 0)) (:goal (over))
           (:metric minimize (total-cost)))",
    );
    assert_eq!(plan.cost(), Some(2.5));
}

/// Each step needs a fact from the start and gives one to the goal, past all the other steps.
#[test]
fn every_rendering_grows_in_step_with_the_plan() {
    let sizes = |steps: usize| {
        let each = |text: &str| (1..=steps).map(|n| text.replace('N', &n.to_string())).collect();
        let [start, goal, sequence]: [String; 3] = ["(new N)", "(seen N)", "(see N)"].map(each);
        let task = format!(
            "(define (domain d) (:predicates (new ?x) (seen ?x) (free))
               (:action see :parameters (?x) :precondition (and (new ?x) (free))
                 :effect (and (seen ?x) (not (free))))
               (:action rest :effect (free)))
             (define (problem p) (:domain d) (:objects (range 1 {steps})) (:init (free) {start})
               (:goal (and {goal})))"
        );
        let sequence = crate::plan(&sequence.replace(')', ") (rest)"));
        let plan = sequence.deorder(&Task::parse(&[&task]).unwrap()).unwrap();
        let svg = plan.to_svg();
        assert_eq!(svg.matches("class='bar").count(), plan.steps().len());
        [svg, plan.to_html(), plan.to_dot(), plan.to_json(), plan.explain()].map(|it| it.len())
    };
    let (small, large) = (sizes(250), sizes(1000));
    assert!(small.iter().zip(large).all(|(small, large)| large < 5 * small), "{small:?} {large:?}");
    assert!(large[1] < 4 << 20, "{large:?}");
}

#[test]
fn a_plan_that_cannot_be_right_is_still_drawn() {
    let plan = crate::plan(
        r#"{"steps": [{"id": 1, "action": "a"}, {"id": 2, "action": "b"}],
            "orderings": [[1, 2], [2, 1]],
            "links": [{"from": 1, "to": null, "condition": "(q)"},
                      {"from": 2, "to": 1, "condition": "(p)"}]}"#,
    );
    assert_eq!(plan.to_html().matches("class='arrow ").count(), 3);
    assert!(plan.explain().starts_with("1  (a)\n    needs    (p) from step 2"));
}
