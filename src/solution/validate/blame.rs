//! Finds the part of a condition that fails, and writes it out as the task has it.

use super::formula::{Connective, Formula};
use super::instantiate::Instance;
use crate::limits::Stop;
use crate::task::{Condition, Expression, GroundAtom, Term, VariableId, list};

impl<Meaning: FnMut(&GroundAtom) -> Result<Formula, Stop>> Instance<'_, Meaning> {
    /// The smallest part of a condition that is needed and not true, if any is.
    pub fn unmet(&mut self, condition: &Condition) -> Result<Option<String>, Stop> {
        if self.condition(condition)?.constant() == Some(true) {
            return Ok(None);
        }
        let mut unmet = None;
        self.blame(condition, &mut unmet)?;
        Ok(unmet)
    }

    /// Evaluates a condition, and writes out the conjunct that makes it false.
    fn blame(
        &mut self,
        condition: &Condition,
        unmet: &mut Option<String>,
    ) -> Result<Formula, Stop> {
        let value = match condition {
            Condition::And(parts) => {
                Connective::And.try_join(parts.iter().map(|part| self.blame(part, unmet)))?
            }
            Condition::Forall(variables, body) => {
                self.quantify(Connective::And, variables, Some((body, true)), &mut |this| {
                    this.blame(body, unmet)
                })?
            }
            _ => self.condition(condition)?,
        };
        if value.constant() != Some(true) {
            unmet.get_or_insert_with(|| self.text(condition));
        }
        Ok(value)
    }

    fn text(&self, condition: &Condition) -> String {
        let task = self.resolved.task;
        let terms = |head, args: &[Term]| list(head, args.iter().map(|arg| self.name(arg)));
        let parts = |head, parts: &[Condition]| list(head, parts.iter().map(|it| self.text(it)));
        let quantified = |head, variables: &[VariableId], body| {
            let names: Vec<_> =
                variables.iter().map(|&it| self.name(&Term::Variable(it))).collect();
            list(head, [list(&names.join(" "), [""; 0]), self.text(body)])
        };
        match condition {
            Condition::Atom(atom) => terms(task.predicates.name(atom.predicate), &atom.args),
            Condition::Equal(a, b) => terms("=", &[*a, *b]),
            Condition::Fact(fact, args) => terms(&task.facts[fact.index()].name, args),
            Condition::NewObject(variable, _) => terms("new-object", &[Term::Variable(*variable)]),
            Condition::Not(inner) => list("not", [self.text(inner)]),
            Condition::And(conjuncts) => parts("and", conjuncts),
            Condition::Or(disjuncts) => parts("or", disjuncts),
            Condition::Exists(variables, body) => quantified("exists", variables, body),
            Condition::Forall(variables, body) => quantified("forall", variables, body),
            Condition::Compare(it) => {
                let sides = [&it.left, &it.right].map(|side| self.expression_text(side));
                list(&it.comparator.to_string(), sides)
            }
            Condition::Earlier(_, inner) => self.text(inner),
        }
    }

    pub fn expression_text(&self, expression: &Expression) -> String {
        self.resolved.task.expression_text(expression, &|term| self.name(&term))
    }
}
