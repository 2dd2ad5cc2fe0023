//! What the steps of a plan cost so far, by the task's action costs.

use super::tables::Tables;
use super::working_plan::WorkingPlan;
use crate::limits::{Budget, Stop};
use crate::task::schema::{Arg, Slot};
use crate::task::{Cost, Effect, FunctionId, ObjectId, Task, Term};

/// What an operator costs whatever the state. A cost under `when` or `forall` is left out.
#[derive(Default)]
struct OperatorCost {
    constant: f64,
    calls: Vec<(FunctionId, Vec<Arg>)>,
}

impl OperatorCost {
    fn add(&mut self, effect: &Effect) {
        let arg = |term: &Term| match *term {
            Term::Object(object) => Arg::from(object),
            Term::Variable(parameter) => Slot(parameter.0).into(),
        };
        match effect {
            Effect::Cost(Cost::Constant(value)) => self.constant += value,
            Effect::Cost(Cost::Function(function, terms)) => {
                self.calls.push((*function, terms.iter().map(arg).collect()));
            }
            Effect::And(parts) => parts.iter().for_each(|part| self.add(part)),
            _ => {}
        }
    }
}

/// Empty for a task without action costs.
#[derive(Default)]
pub(super) struct StepCosts {
    operators: Vec<OperatorCost>,
    /// By function, its arguments and values, cheapest first.
    values: Vec<Vec<(Vec<ObjectId>, f64)>>,
}

impl Tables {
    /// For a rank that needs them. Says whether any is not a whole number.
    pub fn add_step_costs(&mut self, task: &Task, budget: &Budget) -> Result<bool, Stop> {
        let Some(functions) = &task.costs else { return Ok(false) };
        let StepCosts { operators, values } = &mut self.step_costs;
        budget.reserve(operators, task.operators.len())?;
        operators.resize_with(task.operators.len(), OperatorCost::default);
        operators.iter_mut().zip(&task.operators).for_each(|(cost, it)| cost.add(&it.effect));
        // Each value is copied with its arguments.
        budget.room_for(functions.values.len() * 128)?;
        values.resize(functions.functions.len(), Vec::new());
        for ((function, args), &value) in &functions.values {
            values[function.index()].push((args.clone(), value));
        }
        values.iter_mut().for_each(|rows| rows.sort_unstable_by(|a, b| a.1.total_cmp(&b.1)));
        let mut all = operators.iter().map(|it| &it.constant).chain(functions.values.values());
        Ok(all.any(|value| value.fract() != 0.0))
    }
}

impl WorkingPlan<'_> {
    /// Each step at the least that the bindings still allow, or at 1 if the task has no costs.
    pub fn cost_of_steps(&self) -> f64 {
        let Some(functions) = &self.task.costs else { return self.size.steps.into() };
        let StepCosts { operators, values } = &self.tables.step_costs;
        let mut sum = 0.0;
        for (operator, frame) in self.steps().map(|step| self.step(step)) {
            let OperatorCost { constant, calls } = &operators[operator.index()];
            sum += constant;
            for (function, args) in calls {
                let terms = || args.iter().map(|&arg| self.term(arg, frame));
                let fits =
                    |objects: &[ObjectId]| terms().zip(objects).all(|(a, &b)| self.may_be(a, b));
                let least = match terms().map(|term| self.object(term)).collect() {
                    Some(objects) => functions.values.get(&(*function, objects)),
                    None => values[function.index()].iter().find(|it| fits(&it.0)).map(|it| &it.1),
                };
                sum += least.unwrap_or(&0.0);
            }
        }
        sum
    }
}
