//! The example of docs/strategies.md.

use zpop::{FlawKind, FlawView, PlanView};

/// The index of ZLIFO's choice among a plan's flaws, which come newest first.
pub fn zlifo(_: &PlanView, flaws: &[FlawView]) -> usize {
    use FlawKind::{DefiniteThreat, ExpiredThreat, SeparableThreat};
    let threat = flaws.iter().position(|it| matches!(it.kind(), DefiniteThreat | ExpiredThreat));
    let forced = || (0..flaws.len()).filter_map(|at| Some((urgency(&flaws[at])?, at))).min();
    let condition = || flaws.iter().position(|it| it.kind() != SeparableThreat);
    threat.or_else(|| Some(forced()?.1)).or_else(condition).unwrap_or(0)
}

/// For a condition that leaves no choice. The lowest goes first.
fn urgency(flaw: &FlawView) -> Option<u8> {
    let ways = flaw.ways();
    // UCPOP counts the closed-world assumption as a way without testing it.
    let start = if flaw.condition().is_some_and(|it| it.is_positive()) { ways.start } else { 1 };
    match flaw.kind() {
        FlawKind::OpenCondition => match (ways.new_steps_by_type, ways.existing_steps, start) {
            (0, 0, 0) => Some(0),
            (1, 0, 0) => Some(1),
            (0, 0, 1) => Some(2),
            _ => None,
        },
        FlawKind::Disjunction => [0, 2].get(ways.disjuncts).copied(),
        FlawKind::Fact => [0, 3].get(ways.answers).copied(),
        _ => None,
    }
}
