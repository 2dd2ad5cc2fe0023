//! Each search alone. In a portfolio, the quickest would hide the faults of the others.

use super::{CostAnalysis, CostedTask, Improver, improving_member};
use crate::engine::{Answer, Board, Engine, Preparation};
use crate::forward::{ForwardAnalysis, ForwardSettings, ForwardTask};
use crate::ground::tests::random::random_task;
use crate::ground::{ActionId, GroundTask};
use crate::limits::Budget;
use crate::task::Task;
use fastrand::Rng;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Actions on a few switches each, so that many of them commute.
fn switches(seed: u64) -> Task {
    let mut rng = Rng::with_seed(seed);
    let literal = |rng: &mut Rng, near: usize| match (near + rng.usize(..3)) % 9 {
        switch if rng.u32(..3) == 0 => format!("(not (p{switch}))"),
        switch => format!("(p{switch})"),
    };
    let mut text = String::from("(define (domain d) (:predicates");
    text.extend((0..9).map(|switch| format!(" (p{switch})")).chain([")".into()]));
    for action in 0..18 {
        let [needs, gives] = [rng.usize(..3), rng.usize(1..3)]
            .map(|count| String::from_iter((0..count).map(|_| literal(&mut rng, action))));
        text += &format!("(:action a{action} :precondition (and {needs}) :effect (and {gives}))");
    }
    let goal = String::from_iter([0, 3, 6, 1, 5].map(|near| literal(&mut rng, near)));
    text += &format!(") (define (problem p) (:domain d) (:init) (:goal (and {goal})))");
    Task::parse(&[&text]).unwrap()
}

/// A plan of the least cost that begins with some steps, by plain uniform-cost search.
fn cheapest(ground: &GroundTask, costs: &[u64], first: &[ActionId]) -> Option<Vec<ActionId>> {
    let (mut open, mut closed) = (BinaryHeap::new(), FxHashSet::default());
    let mut state = ground.start.clone();
    first.iter().for_each(|&action| ground.apply(action, &mut state));
    open.push((Reverse(0), state, first.to_vec()));
    while let Some((Reverse(cost), state, plan)) = open.pop() {
        if ground.holds(ground.goal.as_ref()?, &state) {
            return Some(plan);
        } else if closed.insert(state.clone()) {
            for action in (0..ground.action_count()).map(ActionId::from) {
                if ground.holds(ground.action(action).precondition, &state) {
                    let mut next = state.clone();
                    ground.apply(action, &mut next);
                    open.push((
                        Reverse(cost + costs[action.index()]),
                        next,
                        [&plan[..], &[action]].concat(),
                    ));
                }
            }
        }
    }
    None
}

fn settings() -> ForwardSettings {
    ForwardSettings {
        search: Default::default(),
        seed: None,
        preferred_actions: true,
        landmarks: true,
        novelty: true,
        lookahead: true,
        exploration: true,
        shortening: true,
    }
}

/// Gives a search a poor plan for each of some tasks, and lets `check` see where it has come to
/// after so much work, with the least cost. Returns how many of those plans could be improved.
fn run(improver: Improver, work: u64, mut check: impl FnMut(&CostedTask, u64, u64)) -> usize {
    let mut improvable = 0;
    for seed in 0..400 {
        let task = if seed % 3 > 0 { switches(seed) } else { random_task(seed, seed % 2 == 0).1 };
        let (budget, board) = (Budget::default(), Board::new(&task, u64::MAX));
        let ground = GroundTask::new(&task, u64::MAX, &budget).unwrap();
        let (mut rng, amounts) = (Rng::with_seed(seed), [[1, 1, 1], [0, 1, 3], [2, 5, 1 << 40]]);
        let amounts = amounts[rng.usize(..3)];
        let costs: Vec<u64> = ground.actions().map(|_| amounts[rng.usize(..3)]).collect();
        let misleading: Vec<_> = costs.iter().map(|_| 1 << rng.u32(..12)).collect();
        let applies = |&it: &ActionId| ground.holds(ground.action(it).precondition, &ground.start);
        let firsts: Vec<_> = (0..costs.len()).map(ActionId::from).filter(applies).collect();
        let detour = Vec::from_iter(rng.choice(firsts));
        let Some((best, poor)) =
            cheapest(&ground, &costs, &[]).zip(cheapest(&ground, &misleading, &detour))
        else {
            continue;
        };
        let forward: ForwardTask =
            ForwardAnalysis::new(ground.into(), &budget).advance(0).unwrap().unwrap();
        let mut costed =
            CostAnalysis::new(&task, &forward, &board, &budget).advance(0).unwrap().unwrap();
        costed.range = [costs.iter().min(), costs.iter().max()].map(|it| it.copied().unwrap_or(0));
        costed.costs = costs;
        costed.incumbent.replace(&costed.route(poor));
        let least = costed.cost_of(&best);
        improvable += usize::from(least < costed.incumbent.cost());

        let mut member = improving_member((&forward, &costed), improver, settings(), &board);
        while member.work() < work
            && !matches!(member.take_turn(member.work() + 500).unwrap(), Answer::Retired(_))
        {
            assert!(costed.incumbent.bound() <= least, "seed {seed}");
        }
        let (ground, mut state) = (&costed.ground, costed.ground.start.clone());
        for &action in &costed.incumbent.route().unwrap().actions {
            assert!(ground.holds(ground.action(action).precondition, &state), "seed {seed}");
            ground.apply(action, &mut state);
        }
        assert!(ground.holds(forward.goals(), &state), "seed {seed}");
        check(&costed, least, seed);
    }
    improvable
}

#[test]
fn each_complete_search_finds_the_least_cost_and_proves_it() {
    for improver in [Improver::Optimal, Improver::Blind(u32::MAX)] {
        let improvable = run(improver, u64::MAX, |task, least, seed| {
            assert_eq!([task.incumbent.cost(), task.incumbent.bound()], [least; 2], "seed {seed}");
        });
        assert!(improvable >= 30, "{improvable}");
    }
}

#[test]
fn each_other_search_mostly_finds_the_least_cost_and_proves_nothing() {
    for improver in [Improver::Local, Improver::Restarts] {
        let mut missed = 0;
        let improvable = run(improver, 20_000, |task, least, _| {
            assert_eq!(task.incumbent.bound(), 0);
            missed += usize::from(task.incumbent.cost() > least);
        });
        assert!(5 * missed <= improvable, "{improver:?} missed {missed} of {improvable}");
    }
}
