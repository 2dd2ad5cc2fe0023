//! The unchanging literals that a precondition rests on. Grounding compiled them away, but a plan
//! shows their links from the start.

use crate::ground::GroundTask;
use crate::limits::{Poller, Stop};
use crate::solution::CompleteStep;
use crate::task::{Condition, GroundAtom, ObjectId, Operator, Task, Term, VariableId};
use rustc_hash::FxHashSet;

type SignedAtom = (GroundAtom, bool);

/// The unchanging literals that make the precondition of a step, or the goal, true together with
/// those that are `linked` already.
pub(super) fn constants_behind(
    step: Option<&CompleteStep>,
    linked: &FxHashSet<SignedAtom>,
    task: &Task,
    ground: &GroundTask,
    poller: &mut Poller,
) -> Result<Vec<SignedAtom>, Stop> {
    let operator = step.map_or(&task.goal, |step| &task.operators[step.operator.index()]);
    let mut binding = step.map_or(Vec::new(), |step| step.args.clone());
    binding.resize(operator.variables.len(), ObjectId(0));
    let used = Vec::new();
    let mut proof =
        SupportFinder { task, ground, operator, binding, linked, poller, universals: 0, used };
    proof.proves(&operator.precondition, true)?;
    proof.used.sort_unstable();
    proof.used.dedup();
    Ok(proof.used)
}

struct SupportFinder<'a> {
    task: &'a Task,
    ground: &'a GroundTask,
    operator: &'a Operator,
    binding: Vec<ObjectId>,
    linked: &'a FxHashSet<SignedAtom>,
    poller: &'a mut Poller,
    /// How many universal variables are bound.
    universals: usize,
    used: Vec<SignedAtom>,
}

impl SupportFinder<'_> {
    /// Leaves `used` as it was if there is no proof.
    fn proves(&mut self, condition: &Condition, positive: bool) -> Result<bool, Stop> {
        self.poller.tick()?;
        let object = |term: &Term| match *term {
            Term::Object(object) => object,
            Term::Variable(variable) => self.binding[variable.index()],
        };
        Ok(match condition {
            Condition::Atom(atom) => {
                let args = atom.args.iter().map(object).collect();
                let literal = (GroundAtom { predicate: atom.predicate, args }, positive);
                if self.ground.constant(&literal.0) != Some(positive) {
                    return Ok(self.linked.contains(&literal));
                }
                // Under a universal quantifier, there can be millions of atoms that are never
                // true, so those get no link.
                if positive || self.universals == 0 {
                    self.poller.budget().reserve(&mut self.used, 1)?;
                    self.used.push(literal);
                }
                true
            }
            Condition::Equal(left, right) => (object(left) == object(right)) == positive,
            Condition::Fact(fact, terms) => {
                let names: Vec<_> =
                    terms.iter().map(|it| self.task.objects.name(object(it))).collect();
                self.task.facts[fact.index()].procedure.holds(&names) == positive
            }
            Condition::NewObject(..) => false,
            Condition::Not(inner) => self.proves(inner, !positive)?,
            Condition::And(parts) => self.proves_parts(positive, &[], parts, positive)?,
            Condition::Or(parts) => self.proves_parts(!positive, &[], parts, positive)?,
            Condition::Forall(variables, body) => {
                self.proves_parts(positive, variables, std::slice::from_ref(body), positive)?
            }
            Condition::Exists(variables, body) => {
                self.proves_parts(!positive, variables, std::slice::from_ref(body), positive)?
            }
            Condition::Compare(_) | Condition::Earlier(..) => {
                unreachable!("the task has no numbers or time")
            }
        })
    }

    /// Proves all, or else one, of `parts` under the bindings of `variables`.
    fn proves_parts(
        &mut self,
        all: bool,
        variables: &[VariableId],
        parts: &[Condition],
        positive: bool,
    ) -> Result<bool, Stop> {
        let mark = self.used.len();
        let is_decisive = |proved: &Result<bool, Stop>| *proved != Ok(all);
        let decided = match variables.split_first() {
            None => parts.iter().map(|part| self.proves(part, positive)).find(is_decisive),
            Some((first, rest)) => {
                self.universals += usize::from(all);
                let objects = self.operator.variables[first.index()].objects.iter();
                let mut cases = objects.map(|object| {
                    self.binding[first.index()] = object;
                    self.proves_parts(all, rest, parts, positive)
                });
                let decided = cases.find(is_decisive);
                self.universals -= usize::from(all);
                decided
            }
        };
        let is_proved = decided.unwrap_or(Ok(all))?;
        if !is_proved {
            self.used.truncate(mark);
        }
        Ok(is_proved)
    }
}
