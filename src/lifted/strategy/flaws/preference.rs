//! Strategies given as a list of preferences, each a class of flaws, a range of repair costs
//! and a tie-break (Pollack, Joslin and Paolucci, 1997).

use super::choice::FlawChoice;
use super::cost::RepairCosts;
use crate::lifted::plan::{
    AdditiveMeasure, FlawId, FlawScan, QuietRepair, Repair, StepId, ThreatKind, WorkingPlan,
};
use std::ops::RangeInclusive;

/// A set of the classes below.
pub(super) type Classes = u8;

/// A threat that is definite, or has expired.
pub(super) const NONSEPARABLE: Classes = 1;
pub(super) const SEPARABLE: Classes = 2;
pub(super) const OPEN: Classes = 4;
pub(super) const STATIC: Classes = 8;
pub(super) const LOCAL: Classes = 16;
pub(super) const UNSAFE: Classes = 32;

pub(super) const THREATS: Classes = NONSEPARABLE | SEPARABLE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TieBreak {
    Lifo,
    Fifo,
    Random,
    LeastRefinements,
    MostRefinements,
    /// Prefers a condition that a new step can establish.
    New,
    /// Prefers a condition that the start or a step of the plan can establish.
    Reuse,
    /// These two prefer a condition by the additive heuristic.
    Least(AdditiveMeasure),
    Most(AdditiveMeasure),
}

pub(super) const UNBOUNDED: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(super) struct Preference {
    pub text: String,
    pub classes: Classes,
    /// It ends at [`UNBOUNDED`] if it has no end.
    pub costs: RangeInclusive<usize>,
    pub tie_break: TieBreak,
}

impl Preference {
    fn has_range(&self) -> bool {
        self.costs != (0..=UNBOUNDED)
    }

    pub fn is_additive(&self) -> bool {
        matches!(self.tie_break, TieBreak::Least(_) | TieBreak::Most(_))
    }

    pub fn takes_costs(&self) -> bool {
        self.has_range()
            || matches!(self.tie_break, TieBreak::LeastRefinements | TieBreak::MostRefinements)
    }

    /// Whether it is `{n}LIFO`.
    fn takes_top_threat(&self) -> bool {
        self.classes == NONSEPARABLE && self.tie_break == TieBreak::Lifo && !self.has_range()
    }

    /// Whether it takes the cheapest flaw of classes that a quiet repair leaves as they are.
    #[inline]
    fn takes_least_cost(&self) -> bool {
        self.tie_break == TieBreak::LeastRefinements
            && self.classes & (LOCAL | UNSAFE) == 0
            && !self.has_range()
    }

    #[inline(always)]
    fn admits_cost(
        &self,
        plan: &mut WorkingPlan,
        flaw: Candidate,
        costs: &mut RepairCosts,
    ) -> bool {
        let enough = match (*self.costs.start(), *self.costs.end()) {
            (0, UNBOUNDED) => return true,
            (least, UNBOUNDED) => least,
            (_, most) => most + 1,
        };
        self.costs.contains(&costs.of(plan, flaw.id, flaw.kind, enough))
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    id: FlawId,
    /// Of a threat.
    kind: Option<ThreatKind>,
}

/// Finds the flaws of a plan that a preference may choose.
pub(super) struct CandidateFlaws {
    /// On, separable threats are no candidates. Off, they count as nonseparable.
    delays_separation: Option<bool>,
    seed: u64,
}

impl CandidateFlaws {
    pub fn new(delays_separation: Option<bool>, seed: u64) -> Self {
        Self { delays_separation, seed }
    }

    /// Whether the choice is always the topmost threat that is not separable, if there is one.
    #[inline]
    fn takes_top_threat(&self, preferences: &[Preference]) -> bool {
        self.delays_separation != Some(false) && preferences[0].takes_top_threat()
    }

    /// The choice of the first preference that has a flaw.
    #[inline(never)]
    pub fn choose<'a>(
        &self,
        preferences: &'a [Preference],
        plan: &mut WorkingPlan,
        costs: &mut RepairCosts,
    ) -> Option<FlawChoice<'a>> {
        let has_top_threat_first = self.takes_top_threat(preferences);
        if has_top_threat_first && let Some((flaw, kind)) = plan.top_nonseparable_threat() {
            return Some(FlawChoice { flaw, why: &preferences[0].text, kind: Some(kind) });
        }
        // Building a child makes the plan forget this.
        let quiet = plan.quiet_repair().filter(|_| !costs.builds_children);
        let mut earlier = 0;
        for preference in &preferences[usize::from(has_top_threat_first)..] {
            let was_chosen_here = |quiet: &QuietRepair| {
                let has_threats_first = has_top_threat_first || earlier & THREATS != 0;
                match plan.is_threat(quiet.flaw) {
                    true => !has_threats_first && preference.classes & THREATS == THREATS,
                    false => earlier & !THREATS == 0 && preference.classes & OPEN != 0,
                }
            };
            let quiet = quiet.filter(|it| preference.takes_least_cost() && was_chosen_here(it));
            if let Some(Candidate { id, kind }) = self.best(preference, quiet, plan, costs) {
                return Some(FlawChoice { flaw: id, why: &preference.text, kind });
            }
            earlier |= preference.classes;
        }
        None
    }

    /// Takes the costs of the flaws from `first` on, once and for all.
    #[inline(never)]
    pub fn remember_costs(&self, plan: &mut WorkingPlan, first: FlawId, costs: &mut RepairCosts) {
        let mut scan = FlawScan::new(plan, true, true);
        while let Some((id, is_threat)) = scan.next(plan).filter(|&(id, _)| id >= first) {
            if let Some(flaw) = self.candidate(plan, id, is_threat, THREATS | OPEN, None) {
                costs.remember(plan, id, flaw.kind);
            }
        }
    }

    /// `None` unless a flaw is of one of the classes. The conditions of the step `local` are local.
    #[inline(always)]
    fn candidate(
        &self,
        plan: &WorkingPlan,
        id: FlawId,
        is_threat: bool,
        classes: Classes,
        local: Option<StepId>,
    ) -> Option<Candidate> {
        let has = |class| classes & class != 0;
        if is_threat {
            let kind = plan.standing(id)?;
            let class = match (kind, self.delays_separation) {
                (ThreatKind::Separable, Some(true)) => return None,
                (ThreatKind::Separable, None) => SEPARABLE,
                _ => NONSEPARABLE,
            };
            return has(class).then_some(Candidate { id, kind: Some(kind) });
        }
        let is_member = || {
            has(OPEN)
                || has(STATIC) && plan.is_static(id)
                || has(LOCAL) && plan.consumer(id) == local
                || has(UNSAFE) && plan.is_unsafe(id)
        };
        (!plan.is_waiting(id) && is_member()).then_some(Candidate { id, kind: None })
    }

    /// The flaw with the lowest key; among equals, the topmost.
    ///
    /// If this preference chose a flaw of the parent as the cheapest, and its repair was `quiet`,
    /// costs carry over. That flaw had a child, so no other cost 0, and none above it cost 1.
    #[inline(always)]
    fn best(
        &self,
        preference: &Preference,
        quiet: Option<QuietRepair>,
        plan: &mut WorkingPlan,
        costs: &mut RepairCosts,
    ) -> Option<Candidate> {
        let classes = preference.classes;
        // A fact that waits is no candidate, so it does not make its step the local one either.
        let ready = || plan.conditions().filter(|&id| !plan.is_waiting(id));
        let local =
            (classes & LOCAL != 0).then(|| ready().filter_map(|id| plan.consumer(id)).max());
        let (mut best, mut to_beat) = (None, u64::MAX);
        // Seeded by the plan, so that a search which comes back to it chooses the same again.
        let mut random = None;
        let seed = self.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut scan = FlawScan::new(plan, classes & THREATS != 0, classes & !THREATS != 0);
        while let Some((id, is_threat)) = scan.next(plan) {
            match quiet.filter(|quiet| id < quiet.first_new) {
                Some(_) if to_beat == 1 => break,
                Some(quiet) if to_beat == 2 && id > quiet.flaw => continue,
                _ => {}
            }
            let Some(flaw @ Candidate { kind, .. }) =
                self.candidate(plan, id, is_threat, classes, local.flatten())
            else {
                continue;
            };
            if !preference.admits_cost(plan, flaw, costs) {
                continue;
            }
            let key = match preference.tie_break {
                TieBreak::Lifo => 0,
                TieBreak::Fifo => id.0.into(),
                TieBreak::Random => {
                    let seeded = || fastrand::Rng::with_seed(seed ^ plan.fingerprint());
                    random.get_or_insert_with(seeded).u32(..).into()
                }
                TieBreak::LeastRefinements => costs.of(plan, id, kind, to_beat as usize) as u64,
                TieBreak::MostRefinements => {
                    u64::from(u32::MAX) - costs.of(plan, id, kind, usize::MAX) as u64
                }
                TieBreak::New => {
                    (!has_repair(plan, id, |it| matches!(it, Repair::NewStep(_)))).into()
                }
                TieBreak::Reuse => (!has_repair(plan, id, is_reuse)).into(),
                TieBreak::Least(measure) => estimate(plan, id, measure),
                TieBreak::Most(measure) => OUT_OF_REACH - estimate(plan, id, measure),
            };
            if key < to_beat {
                (best, to_beat) = (Some(flaw), key);
            }
            if key == 0 {
                break;
            }
        }
        best
    }
}

/// More than any condition that can be made true takes.
const OUT_OF_REACH: u64 = 1 << u32::BITS;

#[inline(never)]
fn estimate(plan: &mut WorkingPlan, id: FlawId, measure: AdditiveMeasure) -> u64 {
    let estimate = plan.tick().ok().and_then(|()| plan.estimate_of(id, measure.heeds_reuse));
    estimate.map_or(OUT_OF_REACH, |it| measure.of(it).into())
}

fn has_repair(plan: &WorkingPlan, id: FlawId, test: fn(Repair) -> bool) -> bool {
    let mut found = false;
    plan.refinements(id, |refinement| found |= test(refinement.repair()));
    found
}

fn is_reuse(repair: Repair) -> bool {
    matches!(repair, Repair::Reuse(..) | Repair::StartingAtom(_) | Repair::ClosedWorld)
}
