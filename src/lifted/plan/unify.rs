//! Unification of a condition with an effect or a starting atom, filtered by domains (section 5).

use super::effect_table::{EffectArg, EffectEntry};
use super::flaw::ThreatKind;
use super::ids::{PlanTerm, VariableFrame};
use super::working_plan::{Fallible, WorkingPlan};
use crate::task::ObjectId;
use crate::task::OperatorId;
use crate::task::schema::{EffectId, Literal, LiteralId};

/// A literal as one step needs it.
#[derive(Clone, Copy)]
pub(super) struct StepCondition<'t> {
    pub id: LiteralId,
    pub literal: &'t Literal,
    pub frame: VariableFrame,
}

/// What kind of most general unifier two literals have under a plan's bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unifier {
    None,
    /// It binds nothing but the effect's own universal variables.
    Empty,
    Binding,
}

impl From<Unifier> for ThreatKind {
    /// For a threat that no ordering has resolved.
    #[inline(always)]
    fn from(unifier: Unifier) -> Self {
        match unifier {
            Unifier::None => Self::Expired,
            Unifier::Empty => Self::Definite,
            Unifier::Binding => Self::Separable,
        }
    }
}

/// Longer unifiers are checked pair by pair only. At worst that lets a dead child be counted.
const MOST_PAIRS: usize = 8;

impl<'t> WorkingPlan<'t> {
    #[inline]
    pub(super) fn need(&self, frame: VariableFrame, id: LiteralId) -> StepCondition<'t> {
        StepCondition { id, literal: &self.tables.schemas.literals[id.index()], frame }
    }

    #[inline]
    pub(super) fn terms(&self, need: StepCondition<'t>) -> impl Iterator<Item = PlanTerm> + Clone {
        need.literal.args.iter().map(move |&arg| self.term(arg, need.frame))
    }

    #[inline]
    pub(super) fn is_ground(&self, need: StepCondition<'t>) -> bool {
        self.terms(need).all(|term| self.object(term).is_some())
    }

    /// An operator's effects that might unify with a condition, in the order that they are tried.
    #[inline(always)]
    pub(super) fn effects_on(
        &self,
        need: StepCondition<'t>,
        operator: OperatorId,
    ) -> impl DoubleEndedIterator<Item = EffectId> + use<'t> {
        let (effects, predicate) =
            (&self.tables.operators[operator.index()].effects, need.literal.predicate);
        let object_at = move |at: usize| self.object(self.term(need.literal.args[at], need.frame));
        let candidates = effects.candidates(predicate, object_at).iter();
        candidates.filter(move |effect| effect.0 == predicate).map(|effect| effect.1)
    }

    /// The term that must equal the condition's where an effect has the argument `given`. A variable
    /// that is universal, or of a step not yet added, takes any term: it only has a partner where
    /// it is repeated, and that is the condition's term at its first place.
    #[inline]
    fn partner(
        &self,
        need: StepCondition,
        given: &EffectArg,
        frame: Option<VariableFrame>,
    ) -> Option<PlanTerm> {
        match (given.arg.object(), frame) {
            (Some(object), _) => Some(object.into()),
            (None, Some(frame)) if !given.is_universal => Some(self.term(given.arg, frame)),
            _ => {
                given.repeats.map(|first| self.term(need.literal.args[first as usize], need.frame))
            }
        }
    }

    /// The pairs of terms that unification would have to equate.
    pub(super) fn pairs(
        &self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: Option<VariableFrame>,
    ) -> impl Iterator<Item = (PlanTerm, PlanTerm)> {
        let args = self.terms(need).zip(&effect.args);
        let pairs =
            args.filter_map(move |(term, given)| Some((term, self.partner(need, given, frame)?)));
        pairs.filter(|(a, b)| a != b)
    }

    /// Tests an effect of the step that has `frame`, whatever its sign.
    #[inline(always)]
    pub(super) fn unify_with_step(
        &self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: VariableFrame,
    ) -> Unifier {
        if !effect.is_plain {
            return self.unify_in_full(need, effect, Some(frame), true);
        }
        // Most tests end here: the terms are all the same, or two of them are different objects.
        // Objects have the lowest numbers, so a pair's higher term is an object only if both are.
        let mut least_unlike = u32::MAX;
        for (term, given) in self.terms(need).zip(&effect.args) {
            let other = self.term(given.arg, frame);
            least_unlike =
                least_unlike.min(if term == other { u32::MAX } else { term.max(other).0 });
        }
        match least_unlike {
            u32::MAX => Unifier::Empty,
            term if self.object(PlanTerm(term)).is_some() => Unifier::None,
            _ => self.unify_variables(need, effect, frame),
        }
    }

    #[inline(never)]
    fn unify_variables(
        &self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: VariableFrame,
    ) -> Unifier {
        let mut equated = Equated::default();
        let mut fits = true;
        for (term, given) in self.terms(need).zip(&effect.args) {
            fits &= equated.add(self, term, self.term(given.arg, frame));
        }
        if !fits {
            return Unifier::None;
        }
        self.conclude(equated, need, effect, Some(frame))
    }

    /// Tests an effect of a step that is not yet in the plan, by its variables' domains or only by
    /// their types.
    #[inline(always)]
    pub(super) fn unifies_with_operator(
        &self,
        need: StepCondition<'t>,
        effect: EffectId,
        by_domains: bool,
    ) -> bool {
        if self.is_small()
            && let Some(fits) = self.fits_small_operator(need, effect, by_domains)
        {
            return fits;
        }
        let effect = &self.tables.effects[effect.index()];
        self.unify_in_full(need, effect, None, by_domains) != Unifier::None
    }

    #[inline(never)]
    fn unify_in_full(
        &self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: Option<VariableFrame>,
        by_domains: bool,
    ) -> Unifier {
        let mut equated = Equated::default();
        let mut binds_type = false;
        for (term, given) in self.terms(need).zip(&effect.args) {
            let fits =
                self.may_lie(term, if by_domains { given.domain } else { given.range }, true)
                    && self
                        .partner(need, given, frame)
                        .is_none_or(|other| equated.add(self, term, other));
            if !fits {
                return Unifier::None;
            }
            binds_type |= given.is_universal && self.may_lie(term, given.range, false);
        }
        if frame.is_some_and(|frame| !self.may_be_narrowed(effect, frame)) {
            return Unifier::None;
        }
        match self.conclude(equated, need, effect, frame) {
            Unifier::Empty if binds_type => Unifier::Binding,
            unifier => unifier,
        }
    }

    /// Whether a step's parameters may lie in the domains that they have in an effect's clause.
    #[inline]
    fn may_be_narrowed(&self, effect: &EffectEntry, frame: VariableFrame) -> bool {
        effect.narrowed.iter().all(|&(slot, domain)| {
            self.may_lie(self.representative(frame.variable(slot)), domain, true)
        })
    }

    #[inline]
    fn conclude(
        &self,
        equated: Equated,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: Option<VariableFrame>,
    ) -> Unifier {
        if equated.seen == 0 {
            Unifier::Empty
        } else if equated.chained && !self.chains_hold(need, effect, frame) {
            Unifier::None
        } else {
            Unifier::Binding
        }
    }

    /// Whether pairs that share a term can all be equated at once.
    #[inline(never)]
    fn chains_hold(
        &self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: Option<VariableFrame>,
    ) -> bool {
        // Each term with the number of its group.
        let mut terms = [(PlanTerm(0), 0); 2 * MOST_PAIRS];
        let mut len = 0;
        for (group, (a, b)) in self.pairs(need, effect, frame).take(MOST_PAIRS).enumerate() {
            for term in [a, b] {
                if let Some(&(_, old)) = terms[..len].iter().find(|&&(known, _)| known == term) {
                    terms[..len]
                        .iter_mut()
                        .filter(|(_, g)| *g == old)
                        .for_each(|(_, g)| *g = group);
                } else {
                    terms[len] = (term, group);
                    len += 1;
                }
            }
        }
        terms[..len].iter().enumerate().all(|(index, &(a, group))| {
            terms[..index].iter().all(|&(b, other)| other != group || self.may_codesignate(a, b))
        })
    }

    /// Tests a starting atom, whatever the condition's sign.
    #[inline]
    pub(super) fn unifies_with_atom(&self, need: StepCondition<'t>, atom: &[ObjectId]) -> bool {
        let args = || self.terms(need).zip(atom.iter().copied());
        let (mut fits, mut variables) = (true, 0);
        for (term, object) in args() {
            fits &= self.may_be(term, object);
            variables += usize::from(self.object(term).is_none());
        }
        if !fits {
            return false;
        }
        variables < 2
            || args().enumerate().all(|(index, (a, first))| {
                args().take(index).all(|(b, second)| {
                    if first == second { !self.are_unequal(a, b) } else { a != b }
                })
            })
    }

    /// Adds the unifier of an effect to the bindings, and narrows them to the effect's clause.
    /// Slots of `frame` that are not yet introduced join the condition's terms.
    #[inline(always)]
    pub(super) fn bind_to_effect(
        &mut self,
        need: StepCondition<'t>,
        effect: &EffectEntry,
        frame: VariableFrame,
    ) -> Fallible {
        for (&wanted, given) in need.literal.args.iter().zip(&effect.args) {
            let term = self.term(wanted, need.frame);
            match given.arg.slot().map(|slot| frame.variable(slot)) {
                Some(variable) if !self.is_introduced(variable) => {
                    self.introduce_as(variable, term);
                    self.confine(term, given.domain, true)?;
                }
                _ => self.codesignate(term, self.term(given.arg, frame))?,
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn bind_to_atom(&mut self, need: StepCondition<'t>, atom: &[ObjectId]) -> Fallible {
        for (&wanted, &object) in need.literal.args.iter().zip(atom) {
            self.codesignate(self.term(wanted, need.frame), object.into())?;
        }
        Ok(())
    }
}

/// Notices when two pairs of a unifier may share a term, which is when one can spoil another.
#[derive(Clone, Copy, Default)]
struct Equated {
    /// A bit for each term, modulo 64.
    seen: u64,
    chained: bool,
}

impl Equated {
    /// Returns whether the pair can be equated on its own.
    #[inline]
    fn add(&mut self, plan: &WorkingPlan, a: PlanTerm, b: PlanTerm) -> bool {
        let bits = if a == b { 0 } else { 1 << (a.0 % 64) | 1 << (b.0 % 64) };
        self.chained |= self.seen & bits != 0;
        self.seen |= bits;
        plan.may_codesignate(a, b)
    }
}
