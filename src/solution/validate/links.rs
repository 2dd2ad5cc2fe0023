//! Checks that a causal link says what is so.

use super::counterexample::Juncture;
use super::modal::Modal;
use super::resolve::Resolved;
use super::verdict::{CheckFailure, Invalid};
use crate::solution::Link;
use crate::task::GroundAtom;
use std::cell::LazyCell;

pub(super) fn check_all(resolved: &Resolved, modal: &Modal) -> Result<(), CheckFailure> {
    for links in resolved.plan.links.chunk_by(|a, b| a.to == b.to) {
        let tested = resolved.tested_by(links[0].to.unwrap_or(modal.order.goal()));
        let beneath = LazyCell::new(|| tested.predicates_beneath());
        let is_used =
            |atom: &GroundAtom| tested.mentions(atom) || beneath.contains(&atom.predicate);
        for link in links {
            resolved.tick()?;
            check(link, resolved.atom(&link.condition).filter(is_used), resolved, modal)?;
        }
    }
    Ok(())
}

/// In every order, the producer must come first and make the condition true, and no step before
/// the consumer may make it false. `atom` is `None` unless the consumer has a condition on it.
fn check(
    link: &Link,
    atom: Option<GroundAtom>,
    resolved: &Resolved,
    modal: &Modal,
) -> Result<(), CheckFailure> {
    let (plan, order, ground) = (resolved.plan, modal.order, modal.ground);
    let Link { from, to, condition } = link;
    let fault = |why: &str| {
        let producer = plan.describe(*from, "the starting state");
        let claim = format!("is said to get {condition} from {producer}, but {why}");
        Invalid { condition: Some(condition.to_string()), ..plan.fault(*to, claim) }
    };
    let consumer = to.unwrap_or(order.goal());
    let Some(atom) = atom else { return Err(fault("has no such condition").into()) };
    if resolved.task.axioms.is_derived(atom.predicate) {
        return Err(fault("that atom is derived: links are for those beneath it").into());
    }
    let fluent = ground.fluents.id(&atom);

    if let Some(producer) = *from {
        if !order.precedes(producer, consumer) {
            return Err(fault("is not ordered after it").into());
        }
        let Some(write) = fluent.and_then(|fluent| ground.write_of(producer, fluent)) else {
            return Err(fault("that step has no such effect").into());
        };
        if modal.doubt(&write.sets(condition.positive), producer).constant() != Some(true)
            && let provides = write.ensures(condition.positive, ground.fluents)
            && let Some(total) = modal.counterexample(&provides, Juncture::before(producer))?
        {
            return Err(plan.in_order(fault("that step does not make it true"), &total).into());
        }
    } else if resolved.start.contains(&atom) != condition.positive {
        return Err(fault("it is false there").into());
    }

    let Some(fluent) = fluent else { return Ok(()) };
    let threats = ground.setters(fluent, !condition.positive);
    let early = from.iter().flat_map(|&producer| threats.loosely_before(producer, order));
    let within = threats.between(from.map_or(0, |producer| producer + 1), consumer);
    for threat in early.chain(within).chain(threats.loosely_after(consumer, order)) {
        if !modal.may_set(threat, !condition.positive) {
            continue;
        }
        let harmless = !ground.writes[threat.write].sets(!condition.positive);
        let between = Juncture { step: threat.step, after: *from, until: *to };
        if let Some(total) = modal.counterexample(&harmless, between)? {
            let why = format!("{} undoes it on the way", plan.describe(Some(threat.step), ""));
            return Err(plan.in_order(fault(&why), &total).into());
        }
    }
    Ok(())
}
