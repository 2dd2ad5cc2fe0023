//! Running a partial-order plan in every order that it allows.

use rustc_hash::FxHashSet;

use crate::states::{State, Step};
use crate::task::RandomTask;

/// A plan of many unordered steps has too many orders. Only this many prefixes are then tried.
const MOST_PREFIXES: usize = 5000;

/// Fails with an order in which a step does not apply or the goal is missed.
pub fn check_every_order(task: &RandomTask, plan: &zpop::Plan) -> Result<(), String> {
    let steps: Vec<Step> = plan.steps().iter().map(read_step).collect();
    let legal = task.steps();
    if let Some(step) = steps.iter().find(|step| !legal.contains(step)) {
        return Err(format!("the step {step:?} has an object of the wrong type"));
    }
    let orderings = plan.orderings();

    // Two prefixes with the same steps and the same state have the same futures.
    let mut seen = FxHashSet::<(Vec<bool>, State)>::default();
    let mut prefixes = vec![(Vec::new(), vec![false; steps.len()], task.starting_state())];
    while let Some((order, done, state)) = prefixes.pop() {
        let is_ready =
            |&step: &usize| !done[step] && orderings.iter().all(|&(a, b)| b != step || done[a]);
        let mut ready: Vec<usize> = (0..steps.len()).filter(is_ready).collect();
        if ready.is_empty() && (order.len() < steps.len() || !task.is_goal(&state)) {
            return Err(format!("the order {order:?} of {steps:?} misses the goal"));
        }
        if seen.len() > MOST_PREFIXES {
            ready.truncate(1);
        }
        for step in ready {
            let (order, mut done) = ([&order[..], &[step]].concat(), done.clone());
            done[step] = true;
            let next = task.apply(&steps[step], &state);
            let next = next.ok_or_else(|| format!("the order {order:?} of {steps:?} is stuck"))?;
            if seen.insert((done.clone(), next.clone())) {
                prefixes.push((order, done, next));
            }
        }
    }
    Ok(())
}

fn read_step(step: &zpop::Step) -> Step {
    (step.action[1..].parse().unwrap(), step.args.iter().map(|arg| arg.parse().unwrap()).collect())
}
