//! The validator on numeric partial orders, against trying every order.
//!
//! Each case starts as a valid sequence, and loses orderings for as long as the validator allows.
//! So each refusal must come with an order that fails, and what is left must work in every order.

use crate::numeric_model::{ALWAYS, Event, State, Test, World, cases};
use crate::plan;
use fastrand::Rng;
use serde_json::json;
use zpop::Task;

struct Case {
    world: World,
    steps: Vec<Event>,
    goal: Test,
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let world = World::new(rng);
        let (mut state, mut steps) = (world.start, Vec::new());
        while steps.len() < 6 {
            let effects = rng.usize(1..3);
            let mut step = world.event(rng, effects);
            step.needs = if rng.u8(..3) == 0 { ALWAYS } else { world.test(rng) };
            if let Some(done) = world.footprint(&step, &state, Some(true)) {
                done.apply(&mut state);
                steps.push(step);
            } else if rng.u8(..20) == 0 {
                return Self::new(rng);
            }
        }
        let goal = Some(world.test(rng)).filter(|goal| world.truth(goal, &state) == Some(true));
        Self { goal: goal.unwrap_or(ALWAYS), world, steps }
    }

    fn pddl(&self) -> String {
        let actions = self.steps.iter().enumerate().map(|(id, Event { needs, effects })| {
            let effects: String =
                effects.iter().map(|(guard, it)| format!("(when {guard} {it})")).collect();
            format!("(:action a{id} :precondition {needs} :effect (and {effects}))\n")
        });
        self.world.pddl(&actions.collect::<String>(), "", &self.goal)
    }

    fn after(&self, step: usize, mut state: State) -> Option<State> {
        self.world.footprint(&self.steps[step], &state, Some(true))?.apply(&mut state);
        Some(state)
    }

    fn is_goal(&self, state: &State) -> bool {
        self.world.truth(&self.goal, state) == Some(true)
    }

    fn always_works(&self, orderings: &[(usize, usize)], done: u8, state: State) -> bool {
        let is_left = |step: usize| done >> step & 1 == 0;
        let is_ready = |&step: &usize| {
            is_left(step) && !orderings.iter().any(|it| it.1 == step && is_left(it.0))
        };
        let ready: Vec<_> = (0..self.steps.len()).filter(is_ready).collect();
        let goes_on = |&step: &usize| {
            self.after(step, state)
                .is_some_and(|it| self.always_works(orderings, done | 1 << step, it))
        };
        if ready.is_empty() { self.is_goal(&state) } else { ready.iter().all(goes_on) }
    }
}

#[test]
fn a_numeric_plan_is_valid_just_if_every_order_works() {
    let (mut dropped, mut kept) = (0, 0);
    for seed in cases(500) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::new(rng);
        let text = case.pddl();
        let task = Task::parse(&[&text]).unwrap();
        let steps: Vec<_> =
            (0..6).map(|id| json!({"id": id, "action": format!("a{id}")})).collect();
        let mut orderings: Vec<_> = (0..6).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
        rng.shuffle(&mut orderings);
        for pair in orderings.clone() {
            let fewer: Vec<_> = orderings.iter().copied().filter(|&it| it != pair).collect();
            let json = json!({"steps": steps, "orderings": fewer}).to_string();
            let Err(invalid) = plan(&json).validate(&task) else {
                (orderings, dropped) = (fewer, dropped + 1);
                continue;
            };
            kept += 1;
            let context = format!("seed {seed}: {invalid}\n{text}\n{json}");
            let order = invalid.order.expect(&context);
            let place = |step| order.iter().position(|&it| it == step).unwrap();
            assert!(fewer.iter().all(|&(a, b)| place(a) < place(b)), "{context}");
            let end = order.iter().try_fold(case.world.start, |state, &it| case.after(it, state));
            assert!(!end.is_some_and(|end| case.is_goal(&end)), "{context}");
        }
        assert!(
            case.always_works(&orderings, 0, case.world.start),
            "seed {seed}: {orderings:?}\n{text}"
        );
    }
    assert!(kept > dropped / 10 && dropped > kept, "{kept} orderings kept, {dropped} dropped");
}
