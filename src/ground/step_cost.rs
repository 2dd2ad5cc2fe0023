//! What one step costs, as far as that can be told from what is known of its state.

use super::CostScale;
use super::query::bound;
use crate::task::{
    Condition, Cost, Effect, ObjectId, OperatorId, PredicateId, Task, Term, VariableId,
};

/// Whether an atom holds, if that is known.
pub(crate) type Knowledge<'a> = &'a dyn Fn(PredicateId, &[ObjectId]) -> Option<bool>;

pub(crate) struct StepCosts<'a> {
    task: &'a Task,
    scale: CostScale,
    /// By operator: its effect, with nothing but the costs.
    costs: Vec<Effect>,
    /// Whether some cost has been left out because its condition was not known.
    pub has_left_out: bool,
    /// For the caller to take.
    pub work: usize,
    operator: OperatorId,
    binding: Vec<ObjectId>,
    args: Vec<ObjectId>,
}

/// `None` for an effect without costs.
fn only_costs(effect: &Effect) -> Option<Effect> {
    Some(match effect {
        Effect::Cost(_) => effect.clone(),
        Effect::And(parts) => {
            let parts: Vec<_> = parts.iter().filter_map(only_costs).collect();
            (!parts.is_empty()).then_some(Effect::And(parts))?
        }
        Effect::When(condition, body) => {
            let body = only_costs(body)?;
            Effect::When(condition.clone(), body.into())
        }
        Effect::Forall(variables, body) => {
            Effect::Forall(variables.clone(), only_costs(body)?.into())
        }
        _ => return None,
    })
}

/// Stops a walk over bindings, or over a formula, when work has run out.
const MOST_WORK: usize = 1 << 22;

impl<'a> StepCosts<'a> {
    pub fn new(task: &'a Task, scale: CostScale) -> Self {
        let costs = task.operators.iter().map(|it| only_costs(&it.effect).unwrap_or_default());
        let (has_left_out, work, operator, binding, args) = Default::default();
        Self { task, scale, costs: costs.collect(), has_left_out, work, operator, binding, args }
    }

    /// Whether any cost stands under a condition.
    pub fn are_conditional(&self) -> bool {
        let mut is_any = false;
        for cost in &self.costs {
            cost.for_each_part(&mut |part| is_any |= matches!(part, Effect::When(..)));
        }
        is_any
    }

    /// The units that a step is sure to cost. It is never more than the step does cost.
    pub fn least(&mut self, operator: OperatorId, args: &[ObjectId], known: Knowledge) -> u64 {
        self.operator = operator;
        self.binding.clear();
        self.binding.extend(args);
        self.binding.resize(self.task.operator(operator).variables.len(), ObjectId(0));
        let cost = std::mem::take(&mut self.costs[operator.index()]);
        let units = self.sum(&cost, known);
        self.costs[operator.index()] = cost;
        units
    }

    fn sum(&mut self, cost: &Effect, known: Knowledge) -> u64 {
        self.work += 2;
        match cost {
            Effect::Cost(Cost::Constant(amount)) => self.scale.units(*amount),
            Effect::Cost(Cost::Function(function, terms)) => {
                self.work += 12;
                let key = (*function, bound(terms, &self.binding).collect());
                // A step whose cost has no value cannot be taken, so any number will do.
                let amount = self.task.costs.as_ref().and_then(|costs| costs.values.get(&key));
                amount.map_or(0, |&amount| self.scale.units(amount))
            }
            Effect::And(parts) => {
                parts.iter().fold(0, |sum, part| sum.saturating_add(self.sum(part, known)))
            }
            Effect::When(condition, body) => {
                let truth = self.truth(condition, known);
                self.has_left_out |= truth.is_none();
                if truth == Some(true) { self.sum(body, known) } else { 0 }
            }
            Effect::Forall(variables, body) => {
                let mut sum = 0_u64;
                self.has_left_out |= !self.for_all(variables, &mut |this| {
                    sum = sum.saturating_add(this.sum(body, known));
                    true
                });
                sum
            }
            _ => 0,
        }
    }

    /// Visits each binding of some variables while `visit` says so, and says whether it got through.
    fn for_all(
        &mut self,
        variables: &[VariableId],
        visit: &mut dyn FnMut(&mut Self) -> bool,
    ) -> bool {
        let Some((first, rest)) = variables.split_first() else { return visit(self) };
        let task = self.task;
        task.operator(self.operator).variables[first.index()].objects.iter().all(|object| {
            self.binding[first.index()] = object;
            self.work += 1;
            self.work < MOST_WORK && self.for_all(rest, visit)
        })
    }

    /// By Kleene's logic of three values.
    fn truth(&mut self, condition: &Condition, known: Knowledge) -> Option<bool> {
        self.work += 4;
        // The truth of one part that settles the whole.
        let decisive = matches!(condition, Condition::Or(_) | Condition::Exists(..));
        let mut whole = Some(!decisive);
        let mut goes_on = |this: &mut Self, part: &Condition| {
            whole = match this.truth(part, known) {
                Some(truth) if truth != decisive => whole,
                other => other,
            };
            whole != Some(decisive)
        };
        let is_through = match condition {
            Condition::Atom(atom) => return known(atom.predicate, self.objects(&atom.args)),
            Condition::Equal(a, b) => {
                return Some(matches!(self.objects(&[*a, *b]), [a, b] if a == b));
            }
            Condition::Fact(fact, terms) => {
                let names = bound(terms, &self.binding).map(|it| self.task.objects.name(it));
                return Some(self.task.facts[fact.index()].procedure.holds(&Vec::from_iter(names)));
            }
            Condition::Not(inner) => return self.truth(inner, known).map(|truth| !truth),
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().all(|part| goes_on(self, part))
            }
            Condition::Exists(variables, body) | Condition::Forall(variables, body) => {
                self.for_all(variables, &mut |this| goes_on(this, body))
            }
            _ => return None,
        };
        whole.filter(|&truth| is_through || truth == decisive)
    }

    fn objects(&mut self, terms: &[Term]) -> &[ObjectId] {
        self.args.clear();
        self.args.extend(bound(terms, &self.binding));
        &self.args
    }
}
