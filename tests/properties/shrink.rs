//! Making a task that fails small enough to read.

use crate::task::{Formula, RandomTask};

/// A task on which `fails` still holds, and from which no one part can be taken.
pub fn shrink(mut task: RandomTask, fails: impl Fn(&RandomTask) -> bool) -> RandomTask {
    while let Some(smaller) = smaller_tasks(&task).into_iter().find(&fails) {
        task = smaller;
    }
    task
}

fn smaller_tasks(task: &RandomTask) -> Vec<RandomTask> {
    let mut tasks = Vec::new();
    let mut add = |change: &dyn Fn(&mut RandomTask)| {
        let mut copy = task.clone();
        change(&mut copy);
        tasks.push(copy);
    };
    for (index, action) in task.actions.iter().enumerate() {
        add(&|task| drop(task.actions.remove(index)));
        if !action.parameters.is_empty() {
            add(&|task| task.actions[index].parameters.truncate(action.parameters.len() - 1));
        }
        for formula in smaller_formulas(&action.precondition) {
            add(&|task| task.actions[index].precondition = formula.clone());
        }
        for formula in smaller_formulas(&action.effect) {
            add(&|task| task.actions[index].effect = formula.clone());
        }
    }
    for formula in smaller_formulas(&task.goal) {
        add(&|task| task.goal = formula.clone());
    }
    for index in 0..task.start.len() {
        add(&|task| drop(task.start.remove(index)));
    }
    tasks
}

/// Each has a part less, or one part in the place of the whole.
fn smaller_formulas(formula: &Formula) -> Vec<Formula> {
    let mut smaller = parts(&mut formula.clone()).to_vec();
    for index in 0..smaller.len() {
        let mut copy = formula.clone();
        for part in smaller_formulas(&smaller[index]) {
            parts(&mut copy)[index] = part;
            smaller.push(copy.clone());
        }
        if let Formula::And(parts) | Formula::Or(parts) = &mut copy {
            parts.remove(index);
            smaller.push(copy);
        }
    }
    if matches!(formula, Formula::When(_)) {
        // A condition is no effect.
        smaller.remove(0);
    }
    smaller
}

fn parts(formula: &mut Formula) -> &mut [Formula] {
    match formula {
        Formula::Atom(..) | Formula::Relation(..) => &mut [],
        Formula::And(parts) | Formula::Or(parts) => parts,
        Formula::Imply(parts) | Formula::When(parts) => &mut parts[..],
        Formula::Not(part) | Formula::Forall(_, part) | Formula::Exists(_, part) => {
            std::slice::from_mut(part)
        }
    }
}
