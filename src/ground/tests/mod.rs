//! The ground analyses, on tasks small enough to know the answers to.

pub(crate) mod model;
mod properties;
pub(crate) mod random;

use super::*;
use crate::engine::{NoSearch, Preparation};
use crate::limits::{Abandoned, Budget, Cancel, Stop, WorkMeter, at_once, with_capacity};
use crate::task::Task;

const BLOCKS: &str = "
    (:action lift :parameters (?x) :precondition (and (free) (clear ?x) (down ?x))
        :effect (and (held ?x) (not (free)) (not (clear ?x)) (not (down ?x))))
    (:action stack :parameters (?x ?y) :precondition (and (held ?x) (clear ?y))
        :effect (and (on ?x ?y) (clear ?x) (free) (not (held ?x)) (not (clear ?y))))";

const FLAT: &str = "(free) (clear a) (clear b) (clear c) (down a) (down b) (down c)";

const WALK: &str = "(:action walk :parameters (?x ?y) :precondition (and (at ?x) (road ?x ?y))
    :effect (and (at ?y) (not (at ?x))))";

/// It has 3 to the power of 10 instances, and all its parameters matter.
const WIDE: &str = "(:action wide :parameters (?a ?b ?c ?d ?e ?f ?g ?h ?i ?j)
    :effect (and (on ?a ?b) (on ?c ?d) (on ?e ?f) (on ?g ?h) (on ?i ?j)))";

struct Case {
    task: Task,
    ground: GroundTask,
}

fn task(actions: &str, start: &str, goal: &str) -> Task {
    let text = format!(
        "(define (domain d) (:requirements :adl) (:constants a b c)
           (:predicates (free) (clear ?x) (down ?x) (held ?x) (on ?x ?y) (at ?x) (road ?x ?y))
           {actions})
         (define (problem p) (:domain d) (:init {start}) (:goal {goal}))"
    );
    Task::parse(&[&text]).unwrap_or_else(|error| panic!("{error}"))
}

fn meter() -> WorkMeter {
    WorkMeter::new(&Budget::default(), u64::MAX)
}

impl Case {
    fn new(actions: &str, start: &str, goal: &str) -> Self {
        let task = task(actions, start, goal);
        Self { ground: GroundTask::new(&task, u64::MAX, &Budget::default()).unwrap(), task }
    }

    fn words(&self, head: &str, args: &[crate::task::ObjectId]) -> String {
        let args = args.iter().map(|&object| self.task.objects.name(object));
        std::iter::once(head).chain(args).collect::<Vec<_>>().join(" ")
    }

    fn name(&self, literal: ConditionId) -> String {
        let (atom, positive) = self.ground.meaning(literal);
        let words = self.words(self.task.predicates.name(atom.predicate), &atom.args);
        if positive { words } else { format!("not {words}") }
    }

    fn names(&self, literals: &[ConditionId]) -> Vec<String> {
        literals.iter().map(|&literal| self.name(literal)).collect()
    }

    fn literal(&self, name: &str) -> ConditionId {
        let mut literals = (0..self.ground.literal_count()).map(ConditionId::from);
        literals.find(|&literal| self.name(literal) == name).expect(name)
    }

    fn actions(&self) -> Vec<String> {
        let name = |it: Action| self.words(&self.task.operators[it.operator.index()].name, it.args);
        let mut names: Vec<_> = self.ground.actions().map(name).collect();
        names.sort();
        names
    }

    fn infer(&self) -> (Mutexes, Relaxation) {
        let mutexes = at_once(Mutexes::infer(&self.ground, &mut meter())).unwrap();
        let relaxation = at_once(Relaxation::new(&self.ground, &mutexes, &mut meter())).unwrap();
        (mutexes, relaxation)
    }

    fn start(&self) -> impl Iterator<Item = (ConditionId, u32)> {
        self.ground.start.ones().map(|literal| (literal.into(), 0))
    }
}

#[test]
fn only_reachable_and_relevant_actions_are_kept_and_static_atoms_go() {
    let case = Case::new(WALK, "(at a) (road a b) (road a c)", "(at b)");
    assert_eq!(case.actions(), ["walk a b"]);
    assert_eq!(case.names(case.ground.action(ActionId(0)).precondition), ["at a"]);
    let case = Case::new(WALK, "(at a) (road a b) (road c b)", "(at b)");
    assert_eq!(case.actions(), ["walk a b"]);
    assert_eq!(Case::new(WALK, "(at a) (road a b) (road c b)", "(at c)").ground.goal, None);
}

#[test]
fn one_atom_may_match_two_conjuncts() {
    let actions = "(:action take :parameters (?x) :precondition (down ?x) :effect (held ?x))
        (:action pair :parameters (?x ?y) :precondition (and (held ?x) (held ?y)) :effect (on ?x ?y))";
    let case = Case::new(actions, "(down a) (down b)", "(exists (?x ?y) (on ?x ?y))");
    assert_eq!(case.actions()[..5], ["pair a a", "pair a b", "pair b a", "pair b b", "take a"]);
}

#[test]
fn actions_that_come_to_the_same_are_kept_once() {
    let case = Case::new("(:action go :parameters (?x ?y) :effect (at ?x))", "", "(at b)");
    assert_eq!(case.actions(), ["go b a"]);
}

#[test]
fn an_add_wins_over_a_delete() {
    assert_eq!(Case::new(WALK, "(at a) (road a a)", "(not (at a))").actions(), [""; 0]);
    let actions = "(:action go :effect (and (not (free)) (when (held a) (free))))
        (:action take :effect (held a))";
    let case = Case::new(actions, "(free)", "(not (free))");
    let effect = case.ground.action(ActionId(0)).effect_adding(case.literal("not free")).unwrap();
    assert_eq!(case.names(effect.condition), ["not held a"]);
}

#[test]
fn deleting_an_atom_if_it_is_true_is_deleting_it() {
    let case =
        Case::new("(:action go :effect (when (free) (not (free))))", "(free)", "(not (free))");
    assert_eq!(case.names(case.ground.action(ActionId(0)).adds), ["not free"]);
    assert!(case.ground.action(ActionId(0)).effects.is_empty());
}

#[test]
fn quantifiers_expand_to_what_static_atoms_leave_open() {
    let start = "(at a) (road a b) (road a c)";
    let case = Case::new(WALK, start, "(exists (?x) (and (road a ?x) (at ?x)))");
    let [goal] = case.ground.goal.as_deref().unwrap() else { panic!("one disjunction") };
    let disjuncts: Vec<_> = case.ground.disjuncts(*goal).iter().map(|it| case.names(it)).collect();
    assert_eq!(disjuncts, [["at b"], ["at c"]]);
}

#[test]
fn grounding_keeps_its_bound_and_its_budget() {
    let task = task(WIDE, "", "(on a b)");
    assert_eq!(GroundTask::new(&task, 20_000, &Budget::default()).unwrap_err(), Abandoned::Unfit);
    let cancel = Cancel::default();
    cancel.cancel();
    let stopped = GroundTask::new(&task, u64::MAX, &Budget::new(None, None, cancel));
    assert_eq!(stopped.unwrap_err(), Abandoned::Stopped(Stop::Interrupted));
}

#[test]
fn too_many_atoms_are_no_proof() {
    let task = task(BLOCKS, FLAT, "(on a b)");
    let result =
        with_capacity("atoms", 5, || Grounder::new(&task, Budget::default()).advance(u64::MAX));
    assert!(matches!(result, Err(NoSearch::Unfit(_))));
}

#[test]
fn grounding_pauses_where_it_is_told_and_repeats_nothing() {
    let task = task(BLOCKS, FLAT, "(and (on a b) (on b c))");
    let mut whole = Grounder::new(&task, Budget::default());
    let at_one_go = whole.advance(u64::MAX).unwrap().unwrap();
    let (mut grounder, mut turns) = (Grounder::new(&task, Budget::default()), 0);
    let in_turns = loop {
        turns += 1;
        let until = grounder.work() + 20;
        match grounder.advance(until).unwrap() {
            Some(ground) => break ground,
            None => assert!((until..until + 1000).contains(&grounder.work())),
        }
    };
    assert!(turns > 40, "{turns}");
    assert!(grounder.work() <= whole.work() + 2 * turns);
    assert_eq!(format!("{:?}", in_turns.actions), format!("{:?}", at_one_go.actions));
}

#[test]
fn the_cheaper_of_two_actions_that_do_the_same_is_kept() {
    let task = Task::parse(&["(define (domain d) (:requirements :action-costs)
        (:predicates (there)) (:functions (total-cost) (fare ?x))
        (:action ride :parameters (?x) :effect (and (there) (increase (total-cost) (fare ?x)))))
      (define (problem p) (:domain d) (:objects taxi bus cab) (:goal (there))
        (:init (= (fare taxi) 9) (= (fare bus) 1) (= (fare cab) 5)) (:metric minimize (total-cost)))"])
    .unwrap();
    let ground = GroundTask::new(&task, u64::MAX, &Budget::default()).unwrap();
    assert_eq!(Case { task, ground }.actions(), ["ride bus"]);
}

/// The work of grounding a task with so many objects, each with the starting atoms of `start`.
fn work_with(objects: usize, actions: &str, start: &str, goal: &str) -> u64 {
    let spell = |text: &str, it: usize| {
        text.replace("$next", &format!("o{}", (it + 1) % objects)).replace('$', &format!("o{it}"))
    };
    let for_each = |text| (0..objects).map(|it| spell(text, it)).collect::<Vec<_>>().join(" ");
    let (names, start, goal) = (for_each("$"), for_each(start), for_each(goal));
    let text = format!(
        "(define (domain d) (:requirements :adl)
           (:predicates (at ?x) (seen ?x) (road ?x ?y) (on ?x ?y)) {actions})
         (define (problem p) (:domain d) (:objects {names}) (:init (at o0) {start}) (:goal (and {goal})))"
    );
    let task = Task::parse(&[&text]).unwrap_or_else(|error| panic!("{error}"));
    let mut grounder = Grounder::new(&task, Budget::default());
    assert!(grounder.advance(u64::MAX).unwrap().is_some());
    grounder.work()
}

#[test]
fn work_grows_in_step_with_the_result() {
    let go = |parameters, precondition, effect| {
        format!(
            "(:action go :parameters ({parameters}) :precondition (and {precondition}) :effect (and {effect}))"
        )
    };
    let step = "(at ?y) (seen ?y) (not (at ?x))";
    for actions in [
        go("?x ?y", "(at ?x) (road ?x ?y)", step),
        go("?x ?y", "(at ?x) (or (road ?x ?y) (road ?y ?x))", step),
        go("?x ?y ?z", "(at ?x) (road ?x ?z) (= ?z ?y)", step),
        go("?x ?y ?a ?b ?c", "(road ?a ?b) (at ?x) (road ?x ?y)", step),
        go("?y", "(exists (?x) (and (at ?x) (road ?x ?y)))", "(at ?y) (seen ?y)"),
        go("?y", "(forall (?x) (imply (road ?x ?y) (at ?x)))", "(at ?y) (seen ?y)"),
        go("?x", "(at ?x)", "(forall (?y) (when (road ?x ?y) (and (at ?y) (seen ?y))))"),
        go("?x", "(not (on ?x ?x))", "(seen ?x) (forall (?y) (not (on ?x ?y)))"),
        go("", "", "(forall (?y) (seen ?y))"),
    ] {
        let [small, large] =
            [100, 1000].map(|it| work_with(it, &actions, "(road $ $next)", "(seen $)"));
        assert!(large < 12 * small, "{small} and {large} for {actions}");
    }
}

#[test]
fn groups_are_found_over_several_predicates() {
    let case = Case::new(BLOCKS, FLAT, "(and (on a b) (on b c) (on a c))");
    let mutexes = at_once(Mutexes::from_groups(&case.ground, &mut meter())).unwrap();
    let exclusive = |a, b| mutexes.exclusive(case.literal(a), case.literal(b));
    assert!(exclusive("on a b", "on a c") && exclusive("on a b", "down a"));
    assert!(exclusive("held a", "held b") && exclusive("held b", "free"));
    assert!(exclusive("on a c", "on b c") && exclusive("on a b", "held b"));
    assert!(!exclusive("on a b", "on b c") && mutexes.exclude_goal());
}

#[test]
fn mutexes_are_the_pairs_that_no_state_has() {
    let case = Case::new(BLOCKS, FLAT, "(and (on a b) (on b c) (on a c))");
    let (mutexes, _) = case.infer();
    let exclusive = |a, b| mutexes.exclusive(case.literal(a), case.literal(b));
    assert!(exclusive("on a b", "on a c"), "a block is in one place");
    assert!(exclusive("held a", "held b") && exclusive("held b", "on a b"));
    assert!(!exclusive("on a b", "on b c") && !exclusive("held a", "clear b"));
    assert!(mutexes.exclude_goal());
    let is_circular = |action: Action| action.args.len() == 2 && action.args[0] == action.args[1];
    for (number, action) in case.ground.actions().enumerate() {
        assert_eq!(mutexes.exclude_action(number.into()), is_circular(action));
    }
}

#[test]
fn costs_add_up_and_keep_off_what_is_protected() {
    let case = Case::new(BLOCKS, FLAT, "(and (on a b) (on b c))");
    let (mutexes, relaxation) = case.infer();
    let costs = relaxation.costs(case.start(), &[], &mutexes);
    let [free, on_a_b, on_b_c] = ["free", "on a b", "on b c"].map(|name| case.literal(name));
    assert_eq!((costs.of(free), costs.anew(free), costs.of(on_a_b)), (0, 2, 2));
    assert_eq!(case.names(&relaxation.subgoals(on_a_b, &costs)), ["held a", "on a b"]);
    let costs = relaxation.costs(case.start(), &[case.literal("down b")], &mutexes);
    assert!(costs.is_finite(on_a_b) && !costs.is_finite(on_b_c));
}

#[test]
fn a_tower_is_built_from_the_bottom() {
    let case = Case::new(BLOCKS, FLAT, "(and (on a b) (on b c))");
    let (mutexes, relaxation) = case.infer();
    let goals = ["on a b", "on b c"].map(|name| case.literal(name));
    let order = at_once(GoalOrder::new(&goals, &case.ground, &mutexes, &relaxation, &mut meter()));
    let order = order.unwrap();
    assert_eq!(order.waiting_for(&[0, 1], 2).ones().collect::<Vec<_>>(), [0]);
    assert_eq!(order.waiting_for(&[0], 2).ones().count(), 0);
}
