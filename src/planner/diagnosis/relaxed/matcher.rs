//! Finds the objects that meet some needs, among the propositions that have been reached.

use super::intervals::FluentBounds;
use super::propositions::{Aspect, Assigned, Propositions, Schematic, object_of, objects_of};
use super::rules::CausalRule;
use crate::planner::diagnosis::allowance::{Allowance, Bounded};
use crate::task::{Condition, ObjectId, Task, Term, Variable, VariableId};

/// Looks at one binding, and answers `true` to end the search there.
pub type Until<'v> = &'v mut dyn FnMut(&mut Assigned) -> Bounded<bool>;

#[derive(Clone, Copy)]
pub struct Matcher<'m> {
    pub task: &'m Task,
    pub known: &'m Propositions,
    pub bounds: &'m FluentBounds,
    /// Only propositions with lower numbers supply objects.
    pub horizon: u32,
    pub work: &'m Allowance,
}

/// Binds terms to objects, whatever their types. On failure some may be left bound.
pub fn bind_terms(terms: &[Term], objects: &[ObjectId], binding: &mut Assigned) -> bool {
    terms.iter().zip(objects).all(|(&term, &object)| match term {
        Term::Object(own) => own == object,
        Term::Variable(id) => *binding[id.index()].get_or_insert(object) == object,
    })
}

/// The first of some variables whose object is not of its type.
pub fn mistyped(
    variables: &[Variable],
    ids: &[VariableId],
    binding: &Assigned,
) -> Option<(VariableId, ObjectId)> {
    let mut bound = ids.iter().filter_map(|&id| Some((id, binding[id.index()]?)));
    bound.find(|&(id, object)| !variables[id.index()].objects.contains(object))
}

impl Matcher<'_> {
    /// Goes through the ways to give objects to all of a rule's variables that meet `needs`. Says
    /// whether `until` ended that, and leaves the binding as it was.
    pub fn find(
        self,
        rule: &CausalRule,
        needs: &[Schematic],
        binding: &mut Assigned,
        until: Until,
    ) -> Bounded<bool> {
        self.work.spend(15 + 12 * needs.len())?;
        let (mut open, mut tightest) = (Vec::new(), None::<(usize, &[u32])>);
        for &need in needs {
            if need.args.iter().all(|&term| object_of(term, binding).is_some()) {
                let number = self.known.number(need.aspect, objects_of(need.args, binding));
                if number.is_none_or(|number| number >= self.horizon) {
                    return Ok(false);
                }
                continue;
            }
            let candidates = self.known.candidates(need, binding);
            if tightest.is_none_or(|(_, fewest)| candidates.len() < fewest.len()) {
                tightest = Some((open.len(), candidates));
            }
            open.push(need);
        }
        let Some((place, candidates)) = tightest else {
            return self.complete(rule.variables, &rule.free, binding, until);
        };
        let need = open.remove(place);
        let fresh = Vec::from_iter(need.args.iter().filter_map(|&term| match term {
            Term::Variable(id) if binding[id.index()].is_none() => Some(id),
            _ => None,
        }));
        for &number in candidates.iter().take_while(|&&number| number < self.horizon) {
            self.work.spend(8)?;
            let is_ended = bind_terms(need.args, &self.known.all[number as usize].args, binding)
                && mistyped(rule.variables, &fresh, binding).is_none()
                && self.find(rule, &open, binding, until)?;
            fresh.iter().for_each(|id| binding[id.index()] = None);
            if is_ended {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries each object of its type for each of some variables that has none.
    fn complete(
        self,
        variables: &[Variable],
        ids: &[VariableId],
        binding: &mut Assigned,
        until: Until,
    ) -> Bounded<bool> {
        let Some(place) = ids.iter().position(|id| binding[id.index()].is_none()) else {
            return until(binding);
        };
        let (id, mut is_ended) = (ids[place].index(), false);
        for object in variables[id].objects.iter() {
            self.work.spend(4)?;
            binding[id] = Some(object);
            is_ended = self.complete(variables, &ids[place + 1..], binding, until)?;
            if is_ended {
                break;
            }
        }
        binding[id] = None;
        Ok(is_ended)
    }

    /// The same for the variables of a quantifier, which hide any objects that they had.
    pub fn quantify(
        self,
        variables: &[Variable],
        ids: &[VariableId],
        binding: &Assigned,
        until: Until,
    ) -> Bounded<bool> {
        self.work.spend(10 + binding.len())?;
        let mut inner = binding.clone();
        ids.iter().for_each(|id| inner[id.index()] = None);
        self.complete(variables, ids, &mut inner, until)
    }

    pub fn passes_tests(self, rule: &CausalRule, binding: &Assigned) -> Bounded<bool> {
        for &(test, positive) in &rule.tests {
            if !self.allows(test, positive, rule.variables, binding)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a condition, or its negation, can be met. `false` is proved.
    pub fn allows(
        self,
        condition: &Condition,
        positive: bool,
        variables: &[Variable],
        binding: &Assigned,
    ) -> Bounded<bool> {
        self.work.spend(10)?;
        // One part that has this answer settles a connective or a quantifier.
        let decisive = matches!(condition, Condition::Or(_) | Condition::Exists(..)) == positive;
        Ok(match condition {
            Condition::Atom(atom) => {
                let aspect = Aspect::of_literal(atom.predicate, positive);
                self.known.allow(aspect, objects_of(&atom.args, binding))
                    || !positive && self.task.axioms.is_derived(atom.predicate)
            }
            Condition::Equal(left, right) => {
                (object_of(*left, binding) == object_of(*right, binding)) == positive
            }
            Condition::Fact(fact, args) => {
                self.work.spend(60)?;
                let names = objects_of(args, binding).map(|it| self.task.objects.name(it));
                self.task.facts[fact.index()].procedure.holds(&Vec::from_iter(names)) == positive
            }
            Condition::NewObject(..) => true,
            Condition::Compare(comparison) => {
                self.work.spend(60)?;
                self.bounds.allow(comparison, positive, binding)
            }
            Condition::Earlier(_, body) => self.allows(body, positive, variables, binding)?,
            Condition::Not(inner) => self.allows(inner, !positive, variables, binding)?,
            Condition::And(parts) | Condition::Or(parts) => {
                for part in parts {
                    if self.allows(part, positive, variables, binding)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            Condition::Exists(ids, body) | Condition::Forall(ids, body) => {
                let settles = &mut |inner: &mut Assigned| {
                    Ok(self.allows(body, positive, variables, inner)? == decisive)
                };
                self.quantify(variables, ids, binding, settles)? == decisive
            }
        })
    }
}
