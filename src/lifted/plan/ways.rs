//! Counting the ways to establish a condition, for ZLIFO (the paper's section 2.3).
//!
//! ZLIFO looks at every open condition of every plan, which for thousands of goals would take time
//! by their square. But the ways to a ground condition hardly change as a plan is refined. So a long
//! agenda is indexed: such a condition is counted once, and put in the set of its class.

use super::agenda::FlawSet;
use super::columns::{AGENDA, LENGTHS};
use super::flaw::Flaw;
use super::ids::{FlawId, VariableFrame};
use super::unify::{StepCondition, Unifier};
use super::working_plan::WorkingPlan;
use crate::limits::capacity;
use crate::task::schema::LiteralId;
use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};

/// How a condition can be established, in as much detail as zero-commitment needs. Earlier
/// variants are preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WaysLeft {
    None,
    OneNewStep,
    /// Also a disjunction that has one disjunct left.
    OneStartingAtom,
    OneAnswer,
    /// Several ways, or one that reuses a step.
    Other,
    /// A fact that needs more of its arguments bound.
    Waiting,
}

impl WorkingPlan<'_> {
    /// The topmost of the conditions that leave least choice, if any leaves none.
    #[inline(never)]
    pub fn fewest_ways(&self) -> Option<(WaysLeft, FlawId)> {
        if self.has_long_agenda() && self.len(AGENDA) == self.size.flaws {
            return self.fewest_ways_by_index();
        }
        match self.is_small() {
            true => self.fewest_ways_among(FlawSet::Conditions),
            false => self.fewest_ways_in_large_plan(FlawSet::Conditions),
        }
    }

    /// Apart, so that the compiler can leave out all else where it knows the plan to be small.
    #[inline(never)]
    fn fewest_ways_in_large_plan(&self, set: FlawSet) -> Option<(WaysLeft, FlawId)> {
        self.fewest_ways_among(set)
    }

    #[inline(always)]
    fn fewest_ways_among(&self, set: FlawSet) -> Option<(WaysLeft, FlawId)> {
        let (mut fewest, mut chosen) = (WaysLeft::Other, None);
        for id in self.agenda(set) {
            let ways = self.ways(id, fewest);
            if ways < fewest {
                (fewest, chosen) = (ways, Some(id));
                if ways == WaysLeft::None {
                    break;
                }
            }
        }
        chosen.map(|id| (fewest, id))
    }

    /// Counts the ways by unification alone. It stops at two, and says `Other` as soon as the
    /// answer cannot be better than `to_beat`.
    #[inline(always)]
    fn ways(&self, id: FlawId, to_beat: WaysLeft) -> WaysLeft {
        let Some((frame, literal)) = self.open_condition(id) else {
            return self.ways_of_compound(id);
        };
        let ways = self.ways_without_reuse(frame, literal, to_beat);
        // An effect of a step unifies only if the same effect of a new step does.
        let can_reuse =
            || self.existing_steps(self.need(frame, literal), |_, _| Break(())).is_break();
        if ways == WaysLeft::OneNewStep && can_reuse() { WaysLeft::Other } else { ways }
    }

    #[inline(always)]
    fn ways_without_reuse(
        &self,
        frame: VariableFrame,
        literal: LiteralId,
        to_beat: WaysLeft,
    ) -> WaysLeft {
        let achievers = &self.tables.achievers[literal.index()];
        let sure = achievers.sure_matches;
        if achievers.leaves_choice || (sure == 1 && to_beat <= WaysLeft::OneNewStep) {
            return WaysLeft::Other;
        }
        let need = self.need(frame, literal);
        let mut new_steps = sure;
        for &effect in achievers.possible_matches.iter() {
            new_steps += usize::from(self.unifies_with_operator(need, effect, false));
            if new_steps >= 2 {
                return WaysLeft::Other;
            }
        }
        // UCPOP counts the closed-world assumption as a way without testing it.
        let from_start = if need.literal.positive { self.count_starting_atoms(need) } else { 1 };
        let ways = match (new_steps, from_start) {
            (0, 0) => WaysLeft::None,
            (0, 1) => WaysLeft::OneStartingAtom,
            (1, 0) => WaysLeft::OneNewStep,
            _ => WaysLeft::Other,
        };
        if ways < to_beat { ways } else { WaysLeft::Other }
    }

    #[inline(never)]
    fn ways_of_compound(&self, id: FlawId) -> WaysLeft {
        let (count, one) = match self.flaw(id) {
            Flaw::Fact(frame, call) => match self.answer_count(frame, call) {
                Some(count) => (count, WaysLeft::OneAnswer),
                None => return WaysLeft::Waiting,
            },
            flaw => (self.possible_disjuncts(flaw), WaysLeft::OneStartingAtom),
        };
        [WaysLeft::None, one].get(count).copied().unwrap_or(WaysLeft::Other)
    }
}

/// The index of a long agenda. It changes no choice.
impl<'t> WorkingPlan<'t> {
    #[inline]
    pub fn has_long_agenda(&self) -> bool {
        self.size.open > capacity("scanned items", 64)
    }

    /// Brings the index up to date, as part of the latest refinement. The length of [`AGENDA`] says
    /// how many flaws it has seen.
    #[inline(never)]
    pub fn index_conditions(&mut self) {
        let mut scan = self.top(FlawSet::Uncounted);
        while let Some(id) = self.descend(&mut scan) {
            let set = self.class_of(id);
            if set != Some(FlawSet::Uncounted) {
                self.toggle(FlawSet::Uncounted, id);
                set.into_iter().for_each(|set| self.toggle(set, id));
            }
        }
        for id in (self.len(AGENDA)..self.size.flaws).map(FlawId) {
            if self.tick().is_err() {
                return;
            }
            self.class_of(id).into_iter().for_each(|set| self.toggle(set, id));
        }
        self.store.set(LENGTHS, AGENDA.number(), self.size.flaws.into());
        // A choice looks no further down these two sets than their first condition that counts.
        let mut scan = self.top(FlawSet::OneNewStep);
        while let Some(id) = self.descend(&mut scan) {
            if !self.is_open(id) || self.can_always_reuse(self.need_of(id)) {
                self.toggle(FlawSet::OneNewStep, id);
            } else if self.ways(id, WaysLeft::Other) == WaysLeft::OneNewStep {
                break;
            }
        }
        let mut scan = self.top(FlawSet::OnlyStart);
        while let Some(id) = self.descend(&mut scan).filter(|&id| !self.is_open(id)) {
            self.toggle(FlawSet::OnlyStart, id);
        }
    }

    fn is_open(&self, id: FlawId) -> bool {
        self.stands(FlawSet::Conditions, id)
    }

    /// `None` for a flaw that is closed, or that leaves a choice in all of the plan's descendants.
    fn class_of(&self, id: FlawId) -> Option<FlawSet> {
        let (frame, literal) = match self.flaw(id) {
            _ if !self.is_open(id) => return None,
            Flaw::Open(frame, literal) => (frame, literal),
            flaw @ Flaw::Disjunction(..) if self.always_leaves_choice(flaw) => return None,
            _ => return Some(FlawSet::Uncounted),
        };
        if self.tables.achievers[literal.index()].leaves_choice {
            return None;
        }
        if !self.is_ground(self.need(frame, literal)) {
            return Some(FlawSet::Uncounted);
        }
        match self.ways_without_reuse(frame, literal, WaysLeft::Other) {
            WaysLeft::OneNewStep => Some(FlawSet::OneNewStep),
            WaysLeft::OneStartingAtom => Some(FlawSet::OnlyStart),
            WaysLeft::None => Some(FlawSet::Uncounted),
            _ => None,
        }
    }

    /// Whether a step of the plan can establish a ground condition, whatever constraints are added.
    fn can_always_reuse(&self, need: StepCondition<'t>) -> bool {
        let consumer = self.owner(need.frame).0;
        let found = self.existing_steps(need, |step, id| {
            let (effect, frame) = (&self.tables.effects[id.index()], self.step(step).1);
            let stays_inside = |&(slot, domain): &(_, _)| {
                !self.may_lie(self.representative(frame.variable(slot)), domain, false)
            };
            let is_sure = self.precedes(step, consumer)
                && self.unify_with_step(need, effect, frame) == Unifier::Empty
                && effect.narrowed.iter().all(stays_inside);
            if is_sure { Break(()) } else { Continue(()) }
        });
        found.is_break()
    }

    #[inline(never)]
    fn fewest_ways_by_index(&self) -> Option<(WaysLeft, FlawId)> {
        let topmost = |set, ways| {
            let counts = |&id: &FlawId| self.is_open(id) && self.ways(id, WaysLeft::Other) == ways;
            self.agenda(set).find(counts).map(|id| (ways, id))
        };
        let ground = topmost(FlawSet::OneNewStep, WaysLeft::OneNewStep)
            .or_else(|| topmost(FlawSet::OnlyStart, WaysLeft::OneStartingAtom));
        let all = self.fewest_ways_in_large_plan(FlawSet::Uncounted).into_iter().chain(ground);
        all.min_by_key(|&(ways, id)| (ways, Reverse(id)))
    }
}
