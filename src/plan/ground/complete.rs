//! A flawless ground plan in the terms of the task as it was written.

use super::{GroundPlan, StepId};
use crate::analysis::{GroundTask, members};
use crate::plan::{CompleteLink, CompletePlan, CompleteStep, ResolvedThreat};
use crate::task::{Condition, GroundAtom, ObjectId, Operator, Task, Term, VariableId};
use rustc_hash::FxHashSet;

type Literal = (GroundAtom, bool);

impl GroundPlan<'_> {
    pub fn complete(&self, task: &Task) -> CompletePlan {
        let place = |step: StepId| (step as usize).checked_sub(2);
        let ground = &self.model.task;
        let mut plan = CompletePlan::default();
        let mut linked = vec![FxHashSet::default(); self.len() + 1];
        for (number, link) in self.links.iter().enumerate() {
            let (atom, positive) = ground.meaning(link.literal);
            let (producer, consumer) = (place(link.producer), place(link.consumer));
            linked[consumer.unwrap_or(self.len())].insert((atom.clone(), positive));
            plan.links.push(CompleteLink { producer, consumer, positive, atom });
            let breakers = self.steps(super::Role::Breakers, link.literal).iter();
            let risks = self.steps(super::Role::Risks, link.literal);
            for step in members(breakers.zip(risks).map(|(a, b)| a | b)).map(|it| it as StepId) {
                let deletes = self.action(step).is_some_and(|action| {
                    action.deletes.contains(&link.literal)
                        || action.effect_deleting(link.literal).is_some()
                });
                if deletes && step != link.producer && step != link.consumer {
                    plan.threats.push(ResolvedThreat { step: step as usize - 2, link: number });
                }
            }
        }
        for (earlier, &action) in self.actions.iter().enumerate() {
            let action = ground.action(action);
            plan.steps.push(CompleteStep { operator: action.operator, args: action.args.to_vec() });
            let later = members(self.after(earlier as StepId + 2).iter().copied());
            plan.orderings.extend(later.filter_map(|it| Some((earlier, place(it as StepId)?))));
        }
        for (consumer, linked) in linked.iter().enumerate() {
            let step = plan.steps.get(consumer);
            let operator = step.map_or(&task.goal, |step| &task.operators[step.operator.index()]);
            let mut binding = step.map_or(Vec::new(), |step| step.args.clone());
            binding.resize(operator.variables.len(), ObjectId(0));
            let mut proof = Proof { task, ground, operator, binding, linked, used: Vec::new() };
            proof.proves(&operator.precondition, true);
            proof.used.sort_unstable();
            proof.used.dedup();
            let consumer = step.map(|_| consumer);
            let link = |(atom, positive)| CompleteLink { producer: None, consumer, positive, atom };
            plan.links.extend(proof.used.into_iter().map(link));
        }
        plan
    }
}

/// Finds the unchanging literals that a precondition rests on, which grounding compiled away.
struct Proof<'a> {
    task: &'a Task,
    ground: &'a GroundTask,
    operator: &'a Operator,
    binding: Vec<ObjectId>,
    linked: &'a FxHashSet<Literal>,
    used: Vec<Literal>,
}

impl Proof<'_> {
    /// Leaves `used` as it was if there is no proof.
    fn proves(&mut self, condition: &Condition, positive: bool) -> bool {
        let object = |term: &Term| match *term {
            Term::Object(object) => object,
            Term::Variable(variable) => self.binding[variable.index()],
        };
        match condition {
            Condition::Atom(atom) => {
                let args = atom.args.iter().map(object).collect();
                let literal = (GroundAtom { predicate: atom.predicate, args }, positive);
                if self.ground.constant(&literal.0) != Some(positive) {
                    return self.linked.contains(&literal);
                }
                self.used.push(literal);
                true
            }
            Condition::Equal(left, right) => (object(left) == object(right)) == positive,
            Condition::Fact(fact, terms) => {
                let names: Vec<_> =
                    terms.iter().map(|it| self.task.objects.name(object(it))).collect();
                self.task.facts[fact.index()].procedure.holds(&names) == positive
            }
            Condition::NewObject(..) => false,
            Condition::Not(inner) => self.proves(inner, !positive),
            Condition::And(parts) => self.connect(positive, &[], parts, positive),
            Condition::Or(parts) => self.connect(!positive, &[], parts, positive),
            Condition::Forall(variables, body) => {
                self.connect(positive, variables, std::slice::from_ref(body), positive)
            }
            Condition::Exists(variables, body) => {
                self.connect(!positive, variables, std::slice::from_ref(body), positive)
            }
        }
    }

    /// Proves all, or else one, of `parts` under the bindings of `variables`.
    fn connect(
        &mut self,
        all: bool,
        variables: &[VariableId],
        parts: &[Condition],
        positive: bool,
    ) -> bool {
        let mark = self.used.len();
        let decided = match variables.split_first() {
            None => parts.iter().any(|part| self.proves(part, positive) != all),
            Some((first, rest)) => {
                self.operator.variables[first.index()].objects.iter().any(|it| {
                    self.binding[first.index()] = it;
                    self.connect(all, rest, parts, positive) != all
                })
            }
        };
        if decided == all {
            self.used.truncate(mark);
        }
        decided != all
    }
}
