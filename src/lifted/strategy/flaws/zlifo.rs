//! UCPOP's LIFO, and the paper's zero-commitment strategies. Under `delays`, separable threats wait.

use super::choice::FlawChoice;
use super::cost::RepairCosts;
use crate::lifted::plan::{FlawId, Repair, ThreatKind, WaysLeft, WorkingPlan};

type Chosen = Option<FlawChoice<'static>>;

#[inline(never)]
pub(super) fn lifo(plan: &WorkingPlan, delays: bool) -> Chosen {
    top_threat(plan, delays).or_else(|| top_condition(plan))
}

/// Zero-commitment last-in first-out: a definite threat, then an open condition that has no way or
/// only one, then any open condition.
#[inline]
pub(super) fn zlifo(plan: &mut WorkingPlan, delays: bool, costs: &mut RepairCosts) -> Chosen {
    top_threat(plan, delays)
        .or_else(|| zero_commitment(plan, costs))
        .or_else(|| top_condition(plan))
}

/// Zero-commitment conditions go before threats (section 3.2).
#[inline(never)]
pub(super) fn zlifo_star(plan: &mut WorkingPlan, delays: bool, costs: &mut RepairCosts) -> Chosen {
    zero_commitment(plan, costs)
        .or_else(|| {
            // Its parent may have had a definite threat too, so every threat needs a look.
            let mut threats = plan.threats();
            threats.find(|&(_, kind)| !delays || kind != ThreatKind::Separable).map(threat_choice)
        })
        .or_else(|| top_condition(plan))
}

#[inline]
fn top_condition(plan: &WorkingPlan) -> Chosen {
    let flaw = plan.conditions().find(|&id| !plan.is_waiting(id))?;
    Some(FlawChoice::new(flaw, "the newest open condition"))
}

#[inline(always)]
fn top_threat(plan: &WorkingPlan, delays: bool) -> Chosen {
    if delays { plan.top_nonseparable_threat() } else { plan.threats().next() }.map(threat_choice)
}

#[inline(always)]
fn threat_choice((flaw, kind): (FlawId, ThreatKind)) -> FlawChoice<'static> {
    let why = match kind {
        ThreatKind::Expired => "an expired threat",
        ThreatKind::Definite => "a definite threat",
        ThreatKind::Separable => "a separable threat",
    };
    FlawChoice { flaw, why, kind: Some(kind) }
}

/// The topmost condition of the best class that leaves no choice.
#[inline]
fn zero_commitment(plan: &mut WorkingPlan, costs: &mut RepairCosts) -> Chosen {
    let (ways, flaw) = match plan.looks_for_forced_threats() {
        true => fewest_viable_ways(plan, costs)?,
        false => plan.fewest_ways()?,
    };
    let why = match ways {
        WaysLeft::None => "no way to establish it",
        WaysLeft::OneNewStep => "only one new step",
        WaysLeft::OneStartingAtom => "only one starting atom or disjunct",
        WaysLeft::OneAnswer => "a fact with one answer",
        WaysLeft::Other | WaysLeft::Waiting => return None,
    };
    Some(FlawChoice::new(flaw, why))
}

/// Here a way that forces an unresolvable threat does not count (section 6.3).
#[inline(never)]
fn fewest_viable_ways(
    plan: &mut WorkingPlan,
    costs: &mut RepairCosts,
) -> Option<(WaysLeft, FlawId)> {
    let conditions: Vec<_> = plan.conditions().collect();
    let ways = |id| {
        let ways = match costs.viable_refinements(plan, id, 2) {
            _ if plan.is_waiting(id) => WaysLeft::Waiting,
            [] => WaysLeft::None,
            [only] => match only.repair() {
                Repair::NewStep(_) => WaysLeft::OneNewStep,
                Repair::Reuse(..) => WaysLeft::Other,
                Repair::Answer(_) => WaysLeft::OneAnswer,
                _ => WaysLeft::OneStartingAtom,
            },
            _ => WaysLeft::Other,
        };
        (ways, id)
    };
    conditions.into_iter().map(ways).min_by_key(|&(ways, _)| ways)
}
