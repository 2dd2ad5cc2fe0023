//! What a caller's own strategy sees.

use super::{example, own_zlifo, preset, root};
use zpop::{FlawKind, FlawStrategy, PartialPlan, Preset, Task};

#[test]
fn the_documented_zlifo_gets_the_counts_of_the_built_in() {
    let (_, code) = include_str!("own_zlifo.rs").split_once("\n\n").unwrap();
    assert!(std::fs::read_to_string(root().join("docs/strategies.md")).unwrap().contains(code));
    let tasks = [
        ("trains", "trains1"),
        ("trains", "trains3"),
        ("flat-tire", "fixit"),
        ("fridge", "fixa"),
        ("blocks", "sussman-anomaly"),
        ("monkey", "monkey-test2"),
    ];
    for (task, domains) in tasks.into_iter().flat_map(|task| [(task, false), (task, true)]) {
        let [built_in, own] = [None, Some(FlawStrategy::custom(own_zlifo::zlifo))].map(|flaws| {
            let mut options = preset(Preset::Paper);
            (options.flaws, options.domains, options.max_plans) =
                (flaws, Some(domains), Some(4000));
            let zpop::Outcome { stats, plan, .. } =
                zpop::solve(&example(task.0, task.1), &options).unwrap();
            (stats.generated, stats.explored, plan.map(|it| it.to_json()))
        });
        assert_eq!(own, built_in, "{task:?}, domains {domains}");
    }
}

#[test]
fn flaws_steps_links_and_orderings_are_data() {
    let task = Task::parse(&["
        (define (domain post) (:requirements :typing) (:types place)
          (:predicates (at ?p - place) (road ?a ?b - place) (sent ?p - place))
          (:action send :parameters (?p - place) :precondition (at ?p) :effect (sent ?p))
          (:action go :parameters (?from ?to - place)
            :precondition (and (road ?from ?to) (at ?from))
            :effect (and (at ?to) (not (at ?from)))))
        (define (problem round) (:domain post) (:objects home shop park - place)
          (:init (at home) (road home shop) (road shop park))
          (:goal (and (at home) (sent park))))"])
    .unwrap();
    // Send from the park, and go there.
    let plan = PartialPlan::new(&task).unwrap().refine(0).remove(0).refine(0).remove(0);
    plan.view(|view| {
        let [send, go] = [0, 1].map(|index| view.step(index).unwrap());
        assert_eq!((send.action(), go.action(), view.step(2).is_none()), ("send", "go", true));
        let [from, to] = go.arguments()[..] else { panic!("go has two parameters") };
        assert_eq!((from.object(), from.domain()), (None, vec!["home", "shop"]));
        assert_eq!((to.object(), from.to_string()), (Some("park"), "?from.2".to_owned()));
        assert!(to == send.arguments()[0] && !from.may_equal(&to) && from.may_equal(&from));
        assert!(view.precedes(1, 0) && !view.precedes(0, 1) && !view.precedes(1, usize::MAX));
        let link = |it: &zpop::LinkView| {
            (it.producer(), it.condition().predicate().to_owned(), it.consumer())
        };
        let links: Vec<_> = view.causal_links().iter().map(link).collect();
        assert_eq!(links, [(Some(0), "sent".into(), None), (Some(1), "at".into(), Some(0))]);

        let flaws = view.flaws();
        let data =
            flaws.iter().map(|it| (it.condition().unwrap().predicate(), it.step(), it.age()));
        assert_eq!(
            data.collect::<Vec<_>>(),
            [("at", Some(1), 0), ("road", Some(1), 0), ("at", None, 2)]
        );
        assert_eq!(flaws[0].condition().unwrap().arguments(), [from]);
        // No road leads home, which only the parameter domains know.
        let ways = flaws[2].ways();
        assert_eq!((ways.new_steps, ways.new_steps_by_type, ways.start), (0, 1, 1));
    });
    // Stay at home from the start to the goal.
    plan.refine(2).remove(0).view(|view| {
        let threat = view.flaws()[0];
        assert_eq!((threat.kind(), threat.step()), (FlawKind::SeparableThreat, Some(1)));
        assert_eq!(threat.link().unwrap().producer(), None);
        assert_eq!(threat.condition().unwrap().arguments()[0].object(), Some("home"));
        assert_eq!((threat.ways().orderings, threat.ways().confrontations), (0, 1));
    });
}
