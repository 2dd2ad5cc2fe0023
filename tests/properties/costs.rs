//! What must hold of better plans and of `optimal`, against uniform-cost search over states.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use rustc_hash::FxHashSet;
use zpop::{Options, Outcome, Status, Task, Technique};

use crate::orders::check_every_order;
use crate::states::{State, Step};
use crate::task::{Formula, RandomTask, Term};
use crate::{CASES, CASES_WITH_AXIOMS, Case, assert_share, for_each_of};

/// Amounts are counted in thousandths.
const AMOUNTS: [&[u64]; 4] =
    [&[1000, 2000, 3000, 7000], &[0, 0, 1000], &[100, 200, 300, 1], &[1, 1000, 1_000_000_000]];

/// What one action costs: a sum, a price for its first object, and a surcharge under a condition.
struct Tariff {
    flat: u64,
    has_price: bool,
    surcharge: Option<(Formula, u64)>,
}

struct Costs {
    tariffs: Vec<Tariff>,
    /// By object.
    prices: Vec<u64>,
}

fn decimal(thousandths: u64) -> f64 {
    thousandths as f64 / 1000.0
}

impl Costs {
    fn at_random(model: &RandomTask, rng: &mut Rng) -> Self {
        let (amounts, has_surcharges) = (AMOUNTS[rng.usize(..AMOUNTS.len())], rng.u32(..3) == 0);
        let amount = |rng: &mut Rng| amounts[rng.usize(..amounts.len())];
        let tariffs = model.actions.iter().map(|action| {
            let predicate = rng.usize(..model.predicates.len() + model.derived.len());
            let term = |_| match rng.usize(..=action.parameters.len()) {
                0 => Term::Object(model.objects.len() - 1),
                place => Term::Variable(action.parameters[place - 1].index),
            };
            let arity = model.predicates.get(predicate).copied().unwrap_or(1);
            let atom = Formula::Atom(predicate, (0..arity).map(term).collect());
            let condition = if rng.bool() { atom.negated() } else { atom };
            Tariff {
                flat: amount(rng),
                has_price: !action.parameters.is_empty() && rng.bool(),
                surcharge: (has_surcharges && rng.bool()).then(|| (condition, amount(rng))),
            }
        });
        Self {
            tariffs: tariffs.collect(),
            prices: model.objects.iter().map(|_| amount(rng)).collect(),
        }
    }

    fn of(&self, step: &Step, state: &State, model: &RandomTask) -> u64 {
        let Tariff { flat, has_price, surcharge } = &self.tariffs[step.0];
        let surcharge = surcharge.iter().filter(|(when, _)| model.holds_for(when, &step.1, state));
        flat + if *has_price { self.prices[step.1[0]] } else { 0 }
            + surcharge.map(|it| it.1).sum::<u64>()
    }

    fn written_into(&self, model: &RandomTask) -> String {
        let mut text = model.to_string().replace(":facts)", ":facts :action-costs)");
        for (number, (action, tariff)) in model.actions.iter().zip(&self.tariffs).enumerate() {
            let increase = |amount: String| format!(" (increase (total-cost) {amount})");
            let mut more = increase(decimal(tariff.flat).to_string());
            if tariff.has_price {
                more += &increase("(price ?v0)".into());
            }
            if let Some((condition, amount)) = &tariff.surcharge {
                more += &format!(" (when {condition}{})", increase(decimal(*amount).to_string()));
            }
            let (before, rest) = text.split_at(text.find(&format!("(:action a{number} ")).unwrap());
            let [old, new] =
                [format!("{}", action.effect), format!("(and {}{more})", action.effect)];
            text = before.to_owned()
                + &rest.replacen(&format!(":effect {old}"), &format!(":effect {new}"), 1);
        }
        let prices = self.prices.iter().enumerate();
        let prices =
            prices.map(|(object, &price)| format!(" (= (price {object}) {})", decimal(price)));
        text.replacen("  (:predicates", "  (:functions (total-cost) (price ?x))\n  (:predicates", 1)
            .replacen(
                "(:init",
                &format!("(:metric minimize (total-cost)) (:init{}", String::from_iter(prices)),
                1,
            )
    }

    fn least(&self, model: &RandomTask) -> Option<f64> {
        let (steps, mut closed) = (model.steps(), FxHashSet::default());
        let mut open = BinaryHeap::from([Reverse((0, model.starting_state()))]);
        while let Some(Reverse((cost, state))) = open.pop() {
            if model.is_goal(&state) {
                return Some(decimal(cost));
            } else if closed.insert(state.clone()) {
                let after =
                    |step| Some((cost + self.of(step, &state, model), model.apply(step, &state)?));
                open.extend(steps.iter().filter_map(after).map(Reverse));
            }
        }
        None
    }
}

/// The task with costs two times in three, and its least cost, if it has a plan and few states.
fn costed(case: &Case, rng: &mut Rng) -> Option<(Task, f64, String)> {
    let shortest = case.truth.shortest.filter(|_| case.truth.is_whole)?;
    if rng.u32(..3) == 0 {
        return Some((case.task.clone(), shortest as f64, String::new()));
    }
    let costs = Costs::at_random(&case.model, rng);
    let text = costs.written_into(&case.model);
    Some((Task::parse(&[&text]).unwrap(), costs.least(&case.model)?, text))
}

/// Solves a task, and fails if anything that the run says of its plans is wrong.
fn solve(case: &Case, task: &Task, least: f64, mut options: Options) -> Result<Outcome, String> {
    let reported = Arc::new(Mutex::new(Vec::new()));
    let list = reported.clone();
    options.on_better_plan(move |plan| list.lock().unwrap().push(plan.clone()));
    let outcome = zpop::solve(task, &options).map_err(|error| error.to_string())?;
    let reported = reported.lock().unwrap();
    reported.iter().try_for_each(|plan| check_every_order(&case.model, plan))?;
    let merits = reported.iter().map(|plan| (plan.cost(), plan.steps().len()));
    let cost = outcome.plan.as_ref().and_then(|plan| plan.cost());
    let faults = [
        (!merits.is_sorted_by(|a, b| a > b), "a plan was no better than the one before"),
        (reported.last() != outcome.plan.as_ref(), "the result is not the last plan"),
        (cost.is_some() != (outcome.status == Status::Solved), "the status is wrong"),
        (cost.is_some() && outcome.reason.is_some(), "a plan was withheld"),
        (outcome.bound.is_some_and(|bound| bound > least), "the bound is too high"),
        (
            outcome.optimal && (cost, outcome.bound) != (Some(least), Some(least)),
            "it is not optimal",
        ),
    ];
    match faults.iter().find(|(is_so, _)| *is_so) {
        Some((_, fault)) => {
            Err(format!("{fault}; the least cost is {least}\n{outcome:?}\n{options:?}"))
        }
        None => Ok(outcome),
    }
}

#[test]
fn a_small_task_ends_with_the_least_cost_and_says_so() {
    for cases in [&*CASES, &*CASES_WITH_AXIOMS] {
        let improved = for_each_of(cases, |case| {
            let mut rng = Rng::with_seed(case.seed);
            let Some((task, least, text)) = costed(case, &mut rng) else { return Ok(None) };
            let mut options = Options::default();
            options.max_plans = Some(1_000_000);
            options.without.extend(rng.bool().then_some(Technique::Lifted));
            for anytime in [false, true] {
                (options.anytime, options.threads) = (anytime, 1 + usize::from(rng.u32(..8) == 0));
                let outcome =
                    solve(case, &task, least, options.clone()).map_err(|it| it + &text)?;
                if !outcome.optimal {
                    return Err(format!("no proof of {least}\n{outcome:?}\n{options:?}\n{text}"));
                }
            }
            options.without.push(Technique::Improvement);
            let first = solve(case, &task, least, options)?;
            Ok(Some(!first.optimal && first.plan.and_then(|plan| plan.cost()) > Some(least)))
        });
        assert_share(25, "are solvable and small", improved.iter().map(Option::is_some));
        assert_share(3, "of those need improving", improved.into_iter().flatten());
    }
}

#[test]
fn a_run_that_is_cut_short_keeps_its_plan_and_claims_nothing_false() {
    let answers = for_each_of(&CASES, |case| {
        let mut rng = Rng::with_seed(case.seed + 1);
        let Some((task, least, text)) = costed(case, &mut rng) else { return Ok(None) };
        let mut options = Options::default();
        (options.anytime, options.without) = (true, vec![Technique::Lifted]);
        options.max_plans = Some(rng.u64(5..60));
        options.max_stored = rng.bool().then(|| rng.u64(1..5));
        let outcome = solve(case, &task, least, options).map_err(|it| it + &text)?;
        Ok(outcome.plan.map(|_| outcome.optimal))
    });
    assert_share(10, "have no proof", answers.iter().flatten().map(|is_optimal| !is_optimal));
    assert_share(10, "have one", answers.into_iter().flatten());
}
