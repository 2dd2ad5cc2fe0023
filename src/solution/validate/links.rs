//! Checks that a causal link says what is so.

use super::counterexample::Moment;
use super::modal::Modal;
use super::resolve::Resolved;
use super::{Failure, Invalid};
use crate::solution::Link;
use crate::task::{Atom, Condition, Effect, GroundAtom, Term};

/// In every order, the producer must come first and make the condition true, and no step before
/// the consumer may make it false. The consumer must have a condition on that atom.
pub(super) fn check(link: &Link, resolved: &Resolved, modal: &Modal) -> Result<(), Failure> {
    let (plan, order, ground) = (resolved.plan, modal.order, modal.ground);
    let Link { from, to, condition } = link;
    let fault = |why: &str| {
        let producer = plan.describe(*from, "the starting state");
        let claim = format!("is said to get {condition} from {producer}, but {why}");
        Invalid { condition: Some(condition.to_string()), ..plan.fault(*to, claim) }
    };
    let consumer = to.unwrap_or(order.goal());
    let Some(atom) = resolved.atom(condition).filter(|atom| uses(resolved, consumer, atom)) else {
        return Err(fault("has no such condition").into());
    };
    let writers = ground.fluents.get(&atom).map_or(&[][..], |&fluent| &ground.writers[fluent]);
    let writes = writers.iter().map(|&index| &ground.writes[index]);

    if let Some(producer) = *from {
        if !order.precedes(producer, consumer) {
            return Err(fault("is not ordered after it").into());
        }
        let Some(write) = writes.clone().find(|write| write.step == producer) else {
            return Err(fault("that step has no such effect").into());
        };
        let provides = write.ensures(condition.positive);
        if let Some(total) = modal.counterexample(&provides, Moment::before(producer))? {
            return Err(plan.in_order(fault("that step does not make it true"), &total).into());
        }
    } else if resolved.start.contains(&atom) != condition.positive {
        return Err(fault("it is false there").into());
    }

    for write in writes {
        let step = write.step;
        if order.may_precede(step, consumer) && from.is_none_or(|it| order.may_precede(it, step)) {
            let harmless = !write.sets(!condition.positive);
            let between = Moment { step, after: *from, until: *to };
            if let Some(total) = modal.counterexample(&harmless, between)? {
                let why = format!("{} undoes it on the way", plan.describe(Some(step), ""));
                return Err(plan.in_order(fault(&why), &total).into());
            }
        }
    }
    Ok(())
}

/// Whether the atom may stand in the step's precondition, or in the condition of an effect.
fn uses(resolved: &Resolved, step: usize, atom: &GroundAtom) -> bool {
    let (operator, args) = &resolved.steps[step];
    let matches = |pattern: &Atom| {
        pattern.predicate == atom.predicate
            && pattern.args.len() == atom.args.len()
            && pattern.args.iter().zip(&atom.args).all(|(term, object)| match term {
                Term::Object(constant) => constant == object,
                Term::Variable(variable) => {
                    args.get(variable.index()).is_none_or(|it| it == object)
                }
            })
    };
    in_condition(&operator.precondition, &matches) || in_effect(&operator.effect, &matches)
}

fn in_condition(condition: &Condition, matches: &impl Fn(&Atom) -> bool) -> bool {
    match condition {
        Condition::Atom(atom) => matches(atom),
        Condition::Equal(..) | Condition::Fact(..) | Condition::NewObject(..) => false,
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().any(|part| in_condition(part, matches))
        }
        Condition::Not(inner) | Condition::Exists(_, inner) | Condition::Forall(_, inner) => {
            in_condition(inner, matches)
        }
    }
}

fn in_effect(effect: &Effect, matches: &impl Fn(&Atom) -> bool) -> bool {
    match effect {
        Effect::Add(_) | Effect::Delete(_) | Effect::Cost(_) => false,
        Effect::And(parts) => parts.iter().any(|part| in_effect(part, matches)),
        Effect::When(condition, inner) => {
            in_condition(condition, matches) || in_effect(inner, matches)
        }
        Effect::Forall(_, inner) => in_effect(inner, matches),
    }
}
