//! Whether a comparison in a derived predicate's rule may have a side without a value.
//!
//! The derived atom is then false, so its negation holds. The comparison's negation does not, and
//! so writing the rule out under a negation would change the task.

use super::{
    Arithmetic, Axiom, Condition, Effect, Expression, FunctionTerm, Numbers, ObjectId, Task, Term,
    Variable,
};
use crate::limits::{Budget, Poller, Stop};

impl Task {
    /// Whether such a derived predicate is negated, or is tested by a conditional effect. No rule
    /// may be recursive.
    pub(crate) fn denies_undefined(&self, budget: &Budget) -> Result<bool, Stop> {
        let Some(numbers) = &self.numbers else { return Ok(false) };
        let (mut is_partial, mut is_denied) = (vec![false; self.predicates.len()], false);
        let poller = &mut Poller::new(budget);
        for rule in self.axioms.rules() {
            let mut partial = !always_has_values(rule, numbers, poller)?;
            rule.body.for_each_atom(&mut |atom, positive| {
                partial |= is_partial[atom.predicate.index()];
                is_denied |= is_partial[atom.predicate.index()] && !positive;
            });
            is_partial[rule.head.index()] |= partial;
        }
        let mut test = |condition: &Condition, both_ways: bool| {
            condition.for_each_atom(&mut |atom, positive| {
                is_denied |= is_partial[atom.predicate.index()] && (both_ways || !positive);
            });
        };
        for operator in self.operators.iter().chain([&self.goal]) {
            poller.tick()?;
            operator.conditions().for_each(|condition| test(condition, false));
            operator.for_each_change(&mut |part| {
                if let Effect::When(condition, _) = part {
                    test(condition, true);
                }
            });
        }
        Ok(is_denied)
    }
}

/// A fluent never loses its value, so it is enough to look at the start. Overflow is passed over.
fn always_has_values(rule: &Axiom, numbers: &Numbers, poller: &mut Poller) -> Result<bool, Stop> {
    let (mut terms, mut divides_safely) = (Vec::new(), true);
    rule.body.for_each_comparison(&mut |comparison| {
        for side in [&comparison.left, &comparison.right] {
            side.for_each_term(&mut |term| terms.push(term));
            divides_safely &= has_only_constant_divisors(side);
        }
    });
    for term in terms {
        if !has_values(term, &rule.variables, numbers, &mut Vec::new(), poller)? {
            return Ok(false);
        }
    }
    Ok(divides_safely)
}

fn has_only_constant_divisors(expression: &Expression) -> bool {
    let Expression::Binary(operation, sides) = expression else { return true };
    (*operation != Arithmetic::Divide || sides[1].constant().is_some_and(|it| it != 0.0))
        && sides.iter().all(has_only_constant_divisors)
}

/// Whether the term has a starting value for every way to go on from the `chosen` arguments.
fn has_values(
    term: &FunctionTerm,
    variables: &[Variable],
    numbers: &Numbers,
    chosen: &mut Vec<ObjectId>,
    poller: &mut Poller,
) -> Result<bool, Stop> {
    poller.tick()?;
    let (object, objects) = match term.args.get(chosen.len()) {
        None => return Ok(numbers.values.contains_key(&(term.function, chosen.clone()))),
        Some(&Term::Object(object)) => (Some(object), None),
        Some(Term::Variable(id)) => (None, Some(variables[id.index()].objects.iter())),
    };
    for object in objects.into_iter().flatten().chain(object) {
        chosen.push(object);
        if !has_values(term, variables, numbers, chosen, poller)? {
            return Ok(false);
        }
        chosen.pop();
    }
    Ok(true)
}
