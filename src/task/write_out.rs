//! Writes derived predicates out: each use is replaced by the bodies of its rules.
//!
//! Search in plan space knows no axioms, so this is how it takes a task that has some.

use super::{
    Atom, Axiom, Axioms, Comparison, Condition, Effect, Operator, Task, Term, Variable, VariableId,
    formula_size, limits,
};
use crate::limits::{Budget, Poller, Stop};
use std::borrow::Cow;
use std::num::Saturating;

/// Up to these sizes, writing out is harmless however much it adds.
const FEW_SUBFORMULAS: u64 = 20_000;
const FEW_GROUND_SUBFORMULAS: u64 = 10_000_000;

/// Past those sizes, formulas that grow this many times have blown up.
const GROWTH: u64 = 50;

/// Why the derived predicates of a task cannot be written out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NeedsAxioms {
    #[error("recursive derived predicates, such as `{0}`")]
    Recursive(String),
    #[error("derived predicates that are too large to write out")]
    TooLarge,
}

impl Task {
    /// What stands in the way of [`Self::write_out`], if anything does.
    pub(crate) fn needs_axioms(&self) -> Option<NeedsAxioms> {
        if self.axioms.is_empty() {
            return None;
        }
        if let Some(rule) = self.axioms.rules().iter().find(|rule| self.axioms.is_recursive(rule)) {
            return Some(NeedsAxioms::Recursive(self.predicates.name(rule.head).to_owned()));
        }
        let (before, after) = (formula_size::as_written(self), formula_size::written_out(self));
        let too_large = after.depth > limits::NESTING
            || after.subformulas > before.subformulas + Saturating(limits::WRITTEN_OUT)
            || after.asserted > after.subformulas + Saturating(limits::EXPANDED);
        too_large.then_some(NeedsAxioms::TooLarge)
    }

    /// Whether the task is better off with its derived predicates written out.
    pub(crate) fn should_write_out(&self) -> bool {
        if self.axioms.is_empty() || self.needs_axioms().is_some() {
            return false;
        }
        let (before, after) = (formula_size::as_written(self), formula_size::written_out(self));
        let blows_up = |before: Saturating<u64>, after: Saturating<u64>, few| {
            after.0 > few && after > before * Saturating(GROWTH)
        };
        // Only lifted search can create objects, and it needs the formulas written out.
        !self.placeholders.is_empty()
            || !blows_up(before.subformulas, after.subformulas, FEW_SUBFORMULAS)
                && !blows_up(before.ground, after.ground, FEW_GROUND_SUBFORMULAS)
    }

    /// A task with the same plans and the same ids, and no axioms.
    pub(crate) fn without_axioms(
        &self,
        budget: &Budget,
    ) -> Result<Result<Cow<'_, Self>, Stop>, NeedsAxioms> {
        match self.needs_axioms() {
            Some(obstacle) => Err(obstacle),
            None if self.has_axioms() => Ok(self.clone().write_out(budget).map(Cow::Owned)),
            None => Ok(Ok(Cow::Borrowed(self))),
        }
    }

    /// Ask [`Self::needs_axioms`] first.
    pub(crate) fn write_out(mut self, budget: &Budget) -> Result<Self, Stop> {
        debug_assert_eq!(self.needs_axioms(), None);
        let axioms = std::mem::take(&mut self.axioms);
        let mut poller = Poller::new(budget);
        for operator in self.operators.iter_mut().chain([&mut self.goal]) {
            let Operator { variables, precondition, effect, durative, .. } = operator;
            let mut writer = Writer { axioms: &axioms, variables, poller: &mut poller };
            writer.condition(precondition)?;
            writer.effect(effect)?;
            if let Some(durative) = durative {
                writer.condition(&mut durative.invariant)?;
                writer.condition(&mut durative.end_condition)?;
                writer.effect(&mut durative.end_effect)?;
            }
        }
        Ok(self)
    }
}

/// Rewrites the formulas of one operator.
struct Writer<'a> {
    axioms: &'a Axioms,
    variables: &'a mut Vec<Variable>,
    poller: &'a mut Poller,
}

impl Writer<'_> {
    fn effect(&mut self, effect: &mut Effect) -> Result<(), Stop> {
        match effect {
            Effect::Add(_) | Effect::Delete(_) | Effect::Cost(_) | Effect::Update(_) => Ok(()),
            Effect::And(parts) => parts.iter_mut().try_for_each(|part| self.effect(part)),
            Effect::When(condition, body) => {
                self.condition(condition)?;
                self.effect(body)
            }
            Effect::Forall(_, body) => self.effect(body),
        }
    }

    fn condition(&mut self, condition: &mut Condition) -> Result<(), Stop> {
        match condition {
            Condition::Atom(atom) if self.axioms.is_derived(atom.predicate) => {
                *condition = self.derived(atom)?;
            }
            Condition::Atom(_)
            | Condition::Equal(..)
            | Condition::Fact(..)
            | Condition::Compare(_)
            | Condition::NewObject(..) => {}
            Condition::And(parts) | Condition::Or(parts) => {
                for part in parts {
                    self.condition(part)?;
                }
            }
            Condition::Not(body)
            | Condition::Earlier(_, body)
            | Condition::Exists(_, body)
            | Condition::Forall(_, body) => {
                self.condition(body)?;
            }
        }
        Ok(())
    }

    fn derived(&mut self, atom: &Atom) -> Result<Condition, Stop> {
        let mut cases = Vec::with_capacity(1);
        for rule in self.axioms.rules_for(atom.predicate) {
            cases.push(self.case(rule, &atom.args)?);
        }
        Ok(if cases.len() == 1 { cases.remove(0) } else { Condition::Or(cases) })
    }

    /// The body of a rule for these arguments, and that they are of the types in its head.
    fn case(&mut self, rule: &Axiom, args: &[Term]) -> Result<Condition, Stop> {
        let (parameters, quantified) = rule.variables.split_at(rule.arity);
        let tests = parameters.iter().zip(args);
        let mut conjuncts: Vec<_> =
            tests.filter_map(|(parameter, &arg)| self.type_test(parameter, arg)).collect();
        // Each use gets its own copy of the quantified variables, so none captures an argument.
        let mut terms = args.to_vec();
        for variable in quantified {
            terms.push(Term::Variable(self.fresh(variable)));
        }
        let mut body = self.substituted(&rule.body, &terms)?;
        self.condition(&mut body)?;
        if conjuncts.is_empty() {
            return Ok(body);
        }
        conjuncts.push(body);
        Ok(Condition::And(conjuncts))
    }

    fn fresh(&mut self, like: &Variable) -> VariableId {
        self.variables.push(like.clone());
        (self.variables.len() - 1).into()
    }

    /// The condition that a term is of a parameter's type, unless it is sure to be.
    fn type_test(&mut self, parameter: &Variable, term: Term) -> Option<Condition> {
        let objects = &parameter.objects;
        match term {
            Term::Object(object) => (!objects.contains(object)).then(|| Condition::Or(Vec::new())),
            Term::Variable(id) if self.variables[id.index()].objects.is_subset(objects) => None,
            Term::Variable(_) => {
                let witness = self.fresh(parameter);
                let same = Condition::Equal(Term::Variable(witness), term);
                Some(Condition::Exists(vec![witness], Box::new(same)))
            }
        }
    }

    /// A copy of part of a rule's body, with one of `terms` for each of the rule's variables.
    fn substituted(&mut self, condition: &Condition, terms: &[Term]) -> Result<Condition, Stop> {
        self.poller.tick()?;
        let term = |term: &Term| match *term {
            Term::Variable(id) => terms[id.index()],
            object @ Term::Object(_) => object,
        };
        let renamed = |ids: &[VariableId]| {
            let variable = |id: &VariableId| match terms[id.index()] {
                Term::Variable(fresh) => fresh,
                Term::Object(_) => unreachable!("a quantifier binds no argument of the head"),
            };
            ids.iter().map(variable).collect()
        };
        Ok(match condition {
            Condition::Atom(Atom { predicate, args }) => Condition::Atom(Atom {
                predicate: *predicate,
                args: args.iter().map(term).collect(),
            }),
            Condition::Equal(a, b) => Condition::Equal(term(a), term(b)),
            Condition::Fact(fact, args) => Condition::Fact(*fact, args.iter().map(term).collect()),
            Condition::NewObject(..) => unreachable!("no axiom creates an object"),
            Condition::And(parts) => Condition::And(self.all_substituted(parts, terms)?),
            Condition::Or(parts) => Condition::Or(self.all_substituted(parts, terms)?),
            Condition::Not(body) | Condition::Exists(_, body) | Condition::Forall(_, body) => {
                let body = Box::new(self.substituted(body, terms)?);
                match condition {
                    Condition::Exists(ids, _) => Condition::Exists(renamed(ids), body),
                    Condition::Forall(ids, _) => Condition::Forall(renamed(ids), body),
                    _ => Condition::Not(body),
                }
            }
            Condition::Compare(comparison) => Condition::Compare(Box::new(Comparison {
                comparator: comparison.comparator,
                left: comparison.left.substituted(&term),
                right: comparison.right.substituted(&term),
            })),
            Condition::Earlier(..) => unreachable!("no axiom has a time specifier"),
        })
    }

    fn all_substituted(
        &mut self,
        parts: &[Condition],
        terms: &[Term],
    ) -> Result<Vec<Condition>, Stop> {
        let mut copies = Vec::with_capacity(parts.len());
        for part in parts {
            copies.push(self.substituted(part, terms)?);
        }
        Ok(copies)
    }
}
