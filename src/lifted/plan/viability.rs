//! Telling whether a child is consistent without building it.
//!
//! A repair that unifies can still fail in three ways: two of its pairs of terms spoil each other,
//! an inequality takes a variable's last object, or a condition contradicts one that the step has.
//! Where none of them can happen the child lives. The few children in doubt must be built.

use super::columns::ALTERNATIVES;
use super::effect_table::EffectEntry;
use super::flaw::{Alternative, Flaw, LiftedThreat, ThreatKind};
use super::ids::{FlawId, PlanTerm, StepId, VariableFrame};
use super::refinement::{Refinement, Repair};
use super::tables::Tables;
use super::unify::StepCondition;
use super::working_plan::WorkingPlan;
use crate::task::ObjectId;
use crate::task::schema::{Arg, Conjunct, EffectId, Slot};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow::{Break, Continue};

/// The conditions of a clause are compared in pairs, so a longer one stays in doubt.
const MOST_CONJUNCTS: usize = 64;

/// What is worked out about effects is forgotten beyond this many, so that it needs little memory.
const MOST_EFFECTS: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Viability {
    Lives,
    Dead,
    InDoubt,
}

use Viability::{Dead, InDoubt, Lives};

impl Viability {
    #[inline]
    fn sure_if(is_sure: bool) -> Self {
        if is_sure { Lives } else { InDoubt }
    }
}

/// One side of an inequality of a new step.
#[derive(Clone, Copy)]
enum Side {
    /// The term that the condition has at this position.
    Position(usize),
    Object(ObjectId),
}

/// What could make the use of one effect fail, whatever the plan.
#[derive(Default)]
struct EffectRisks {
    /// Whether a new step is consistent once its effect and its `inequalities` are.
    is_safe_when_new: bool,
    /// Whether it is so wherever the effect unifies with a condition that repeats no variable.
    is_always_safe: bool,
    /// Those of a new step between terms that the plan already has.
    inequalities: Vec<[Side; 2]>,
    /// Whether the clause's own conditions are literals, whose repeats bindings have no say in.
    has_plain_condition: bool,
}

impl EffectRisks {
    fn of(effect: &EffectEntry, tables: &Tables) -> Self {
        let (schemas, domains) =
            (&tables.schemas, &tables.operators[effect.operator.index()].domains);
        let (precondition, extra) =
            (schemas.precondition(effect.operator), schemas.extra_condition(effect.clause));
        let mut risks = Self::default();
        if precondition.len() + extra.len() > MOST_CONJUNCTS {
            return risks;
        }
        let conjuncts = || extra.iter().chain(precondition);
        let literal = |conjunct: &Conjunct| match conjunct {
            Conjunct::Literal(id) => Some(&schemas.literals[id.index()]),
            _ => None,
        };
        let may_contradict = extra.iter().filter_map(literal).any(|late| {
            let mut others = conjuncts().filter_map(literal);
            others.any(|it| it.predicate == late.predicate && it.positive != late.positive)
        });
        // Only in another frame of the step is a repeat told by its terms.
        let schema = &schemas.operators[effect.operator.index()];
        let has_one_frame = || {
            let mut clauses = schemas.clauses[schema.clauses.clone()].iter();
            schemas.universals.is_empty()
                && clauses.len() <= MOST_CONJUNCTS
                && clauses.all(|clause| clause.universals.is_empty())
        };
        risks.has_plain_condition = extra.is_empty()
            || !may_contradict && extra.iter().all(|it| literal(it).is_some()) && has_one_frame();

        let objects = |slot: Slot| {
            let usual = tables.domains.objects(domains[slot.index()]);
            match effect.narrowed.iter().find(|it| it.0 == slot) {
                Some(&(_, domain)) => Some(tables.domains.objects(domain))
                    .filter(|narrowed| narrowed.is_subset(usual))
                    .map_or(0, |narrowed| narrowed.len()),
                None => usual.len(),
            }
        };
        let side = |arg: Arg| {
            let position = || effect.args.iter().position(|it| it.arg == arg).map(Side::Position);
            arg.object().map(Side::Object).or_else(position)
        };
        // A variable that is new loses at most one object to each inequality.
        let most_lost = conjuncts().filter(|it| matches!(it, Conjunct::Unequal(..))).count();
        let is_roomy = |arg: Arg| {
            side(arg).is_some() || arg.slot().is_some_and(|slot| objects(slot) > most_lost)
        };
        let is_safe = |conjunct: &Conjunct| match *conjunct {
            Conjunct::Literal(_) | Conjunct::Or(_) | Conjunct::Fact(_) => true,
            Conjunct::Exists(slot) => objects(slot) > 0,
            Conjunct::Unequal(a, b) => {
                risks.inequalities.extend(side(a).zip(side(b)).map(<[Side; 2]>::from));
                a != b && is_roomy(a) && is_roomy(b)
            }
            _ => false,
        };
        risks.is_safe_when_new = !may_contradict
            && effect.args.iter().all(|arg| arg.repeats.is_none())
            && schema.parameters().all(|slot| objects(slot) > 0)
            && conjuncts().all(is_safe);
        // The tables do not know the domain of a variable that stands for a created object.
        risks.is_always_safe = risks.is_safe_when_new
            && risks.inequalities.is_empty()
            && effect.args.iter().all(|arg| arg.arg.slot().is_some())
            && schemas.universals.is_empty();
        risks
    }
}

/// Foresees which children live. It learns about each effect when it first meets it, so that a
/// strategy that takes no costs pays nothing.
#[derive(Default)]
pub(crate) struct Forecaster {
    first_effects: Vec<Option<EffectRisks>>,
    other_effects: FxHashMap<EffectId, EffectRisks>,
}

impl Forecaster {
    /// Counts the children of a flaw that are sure to live, no further than `enough`, and lists
    /// those before that point which are in doubt.
    #[inline(always)]
    pub fn count_living(
        &mut self,
        plan: &WorkingPlan,
        id: FlawId,
        kind: Option<ThreatKind>,
        enough: usize,
        in_doubt: &mut Vec<Refinement>,
    ) -> usize {
        let mut living = 0;
        let mut count = |repair, viability| {
            match viability {
                Lives => living += 1,
                Dead => {}
                InDoubt => in_doubt.push(Refinement::new(id, repair)),
            }
            if living >= enough { Break(()) } else { Continue(()) }
        };
        _ = match plan.open_condition(id) {
            // The pruning rules draw further conclusions from a repair.
            _ if plan.tables.pruning.is_any() => {
                plan.refinements(id, |refinement| _ = count(refinement.repair(), InDoubt));
                Continue(())
            }
            Some((frame, literal)) => {
                let need = OpenCondition::new(plan, plan.need(frame, literal));
                plan.establishers(
                    need.need,
                    #[inline(always)]
                    |repair| count(repair, self.of_establisher(plan, need, repair)),
                )
            }
            None if plan.is_threat(id) => {
                let threat = plan.threat(id);
                plan.resolutions(
                    threat,
                    kind.unwrap_or_else(|| plan.threat_kind(threat)),
                    #[inline(always)]
                    |repair| match repair {
                        Repair::Hopeless => Continue(()),
                        Repair::Confront => count(repair, plan.confrontation_viability(threat)),
                        _ => count(repair, Lives),
                    },
                )
            }
            None => plan.compound_repairs(id, &mut |repair| match repair {
                Repair::Disjunct(at) => count(repair, plan.disjunct_viability(plan.flaw(id), at)),
                _ => count(repair, InDoubt),
            }),
        };
        living
    }

    #[inline(always)]
    fn of_establisher<'t>(
        &mut self,
        plan: &WorkingPlan<'t>,
        open: OpenCondition<'t>,
        repair: Repair,
    ) -> Viability {
        let OpenCondition { need, repeats_a_variable, has_inequalities } = open;
        match repair {
            Repair::NewStep(_) if repeats_a_variable => InDoubt,
            Repair::NewStep(effect) => match self.risks(effect, plan.tables) {
                EffectRisks { is_always_safe: true, .. } => Lives,
                risks => plan.new_step_viability(open, effect, risks),
            },
            Repair::Reuse(step, effect) => {
                plan.reuse_viability(need, step, effect, self.risks(effect, plan.tables))
            }
            Repair::StartingAtom(_) => {
                Viability::sure_if(!has_inequalities || plan.can_bind_freely(need))
            }
            _ => plan.closed_world_viability(need),
        }
    }

    #[inline(always)]
    fn risks(&mut self, effect: EffectId, tables: &Tables) -> &EffectRisks {
        if let Some(Some(_)) = self.first_effects.get(effect.index()) {
            return self.first_effects[effect.index()].as_ref().expect("it has just been seen");
        }
        self.learn(effect, tables)
    }

    #[inline(never)]
    fn learn(&mut self, effect: EffectId, tables: &Tables) -> &EffectRisks {
        let risks = || EffectRisks::of(&tables.effects[effect.index()], tables);
        if effect.index() < MOST_EFFECTS {
            self.first_effects.resize_with(tables.effects.len().min(MOST_EFFECTS), || None);
            return self.first_effects[effect.index()].insert(risks());
        }
        if self.other_effects.len() > MOST_EFFECTS {
            self.other_effects.clear();
        }
        self.other_effects.entry(effect).or_insert_with(risks)
    }
}

/// Notices a variable that comes twice. It may take two that are 64 apart for one.
#[derive(Default)]
struct SeenVariables(u64);

impl SeenVariables {
    #[inline(always)]
    fn is_new(&mut self, plan: &WorkingPlan, term: PlanTerm) -> bool {
        let bit = u64::from(plan.object(term).is_none()) << (term.0 % 64);
        let is_new = self.0 & bit == 0;
        self.0 |= bit;
        is_new
    }
}

/// What the repairs of one open condition share.
#[derive(Clone, Copy)]
struct OpenCondition<'t> {
    need: StepCondition<'t>,
    repeats_a_variable: bool,
    has_inequalities: bool,
}

impl<'t> OpenCondition<'t> {
    #[inline(always)]
    fn new(plan: &WorkingPlan<'t>, need: StepCondition<'t>) -> Self {
        let mut open = Self { need, repeats_a_variable: false, has_inequalities: false };
        let mut seen = SeenVariables::default();
        for &arg in &need.literal.args {
            let term = plan.term(arg, need.frame);
            open.repeats_a_variable |= !seen.is_new(plan, term);
            open.has_inequalities |= plan.has_inequalities(term);
        }
        open
    }
}

impl<'t> WorkingPlan<'t> {
    #[inline(never)]
    fn new_step_viability(
        &self,
        OpenCondition { need, has_inequalities, .. }: OpenCondition<'t>,
        effect: EffectId,
        risks: &EffectRisks,
    ) -> Viability {
        let (mut is_sure, mut binds) = (risks.is_safe_when_new, false);
        for (term, given) in self.terms(need).zip(&self.tables.effects[effect.index()].args) {
            is_sure &= self.may_lie(term, given.domain, true);
            binds |= given.arg.object().is_some() & self.object(term).is_none();
        }
        if !is_sure || binds && has_inequalities {
            return InDoubt;
        }
        let term = |side| match side {
            Side::Position(at) => self.term(need.literal.args[at], need.frame),
            Side::Object(object) => object.into(),
        };
        // The step's domains may leave a variable nothing but the object that it must not be.
        let holds = |&[a, b]: &[Side; 2]| {
            let (a, b) = (term(a), term(b));
            a != b && (self.object(a.min(b)).is_none() || !self.may_codesignate(a, b))
        };
        Viability::sure_if(risks.inequalities.iter().all(holds))
    }

    #[inline(never)]
    fn reuse_viability(
        &self,
        need: StepCondition<'t>,
        step: StepId,
        effect: EffectId,
        risks: &EffectRisks,
    ) -> Viability {
        let (effect, frame) = (&self.tables.effects[effect.index()], self.step(step).1);
        if effect.is_universal || !risks.has_plain_condition {
            return InDoubt;
        }
        let mut seen = SeenVariables::default();
        let (mut is_sure, mut binds, mut is_tied) = (true, false, false);
        for (term, given) in self.terms(need).zip(&effect.args) {
            let other = self.term(given.arg, frame);
            if term != other {
                is_sure &= seen.is_new(self, term) & seen.is_new(self, other);
                binds |= self.object(term.min(other)).is_some();
                is_tied |= self.has_inequalities(term.max(other));
            }
        }
        for &(slot, domain) in effect.narrowed.iter() {
            let term = self.term(slot.into(), frame);
            is_sure &= !self.may_lie(term, domain, false) || seen.is_new(self, term);
        }
        if !is_sure || binds && is_tied {
            return InDoubt;
        }
        for conjunct in self.tables.schemas.extra_condition(effect.clause) {
            if self.conjunction_viability(std::slice::from_ref(conjunct), frame) == Dead {
                return Dead;
            }
        }
        Lives
    }

    /// Whether binding a condition's variables leaves an object to each variable that they must not
    /// equal.
    #[inline(never)]
    fn can_bind_freely(&self, need: StepCondition<'t>) -> bool {
        self.terms(need).all(|term| {
            self.unequal_to(term).all(|other| {
                self.object(other).is_some()
                    || self.has_more_objects(other, need.literal.args.len())
            })
        })
    }

    fn has_more_objects(&self, variable: PlanTerm, than: usize) -> bool {
        match self.is_narrow() {
            true => self.narrow_domain(variable).count_ones() as usize > than,
            false => self.domain(variable).nth(than).is_some(),
        }
    }

    #[inline(never)]
    fn closed_world_viability(&self, need: StepCondition<'t>) -> Viability {
        Viability::sure_if(self.is_ground(need) || self.count_starting_atoms(need) == 0)
    }

    /// With several alternatives, confrontation only adds a disjunction.
    #[inline(never)]
    fn confrontation_viability(&self, threat: LiftedThreat) -> Viability {
        let (effect, frame) =
            (&self.tables.effects[threat.effect.index()], self.step(threat.step).1);
        let need = self.need_of(self.link(threat.link).condition);
        let mut pairs = self.pairs(need, effect, Some(frame));
        match pairs.next() {
            Some(_) if effect.is_conditional || pairs.next().is_some() => Lives,
            _ if effect.is_universal => InDoubt,
            Some((a, b)) => self.inequality_viability(a, b),
            None if effect.is_conditional => {
                self.alternative_viability(Alternative::Deny(frame, effect.clause))
            }
            None => InDoubt,
        }
    }

    #[inline(never)]
    fn disjunct_viability(&self, flaw: Flaw, index: u32) -> Viability {
        match flaw {
            Flaw::Separation { first, .. } => {
                self.alternative_viability(self.store.get(ALTERNATIVES, (first + index) as usize))
            }
            Flaw::Disjunction(frame, id) => {
                let disjuncts = &self.tables.schemas.disjunctions[id.index()];
                self.conjunction_viability(&disjuncts[index as usize], frame)
            }
            _ => InDoubt,
        }
    }

    fn alternative_viability(&self, alternative: Alternative) -> Viability {
        match alternative {
            Alternative::Unequal(a, b) => {
                self.inequality_viability(self.representative(a), self.representative(b))
            }
            Alternative::Deny(frame, clause) => {
                let negation = &self.tables.schemas.clauses[clause.index()].negation;
                self.conjunction_viability(negation, frame)
            }
            Alternative::Outside(..) => InDoubt,
        }
    }

    fn conjunction_viability(&self, conjuncts: &[Conjunct], frame: VariableFrame) -> Viability {
        match *conjuncts {
            [Conjunct::Literal(id)] => {
                let need = self.need(frame, id);
                let is_denied = self.sign_already_needed(need) == Some(!need.literal.positive);
                if is_denied { Dead } else { Lives }
            }
            [Conjunct::Unequal(a, b)] => {
                self.inequality_viability(self.term(a, frame), self.term(b, frame))
            }
            [] | [Conjunct::Or(_)] => Lives,
            _ => InDoubt,
        }
    }

    fn inequality_viability(&self, a: PlanTerm, b: PlanTerm) -> Viability {
        let takes_last_object = || {
            self.object(a.min(b)).is_some()
                && self.may_codesignate(a, b)
                && !self.has_more_objects(a.max(b), 1)
        };
        if a == b || takes_last_object() { Dead } else { Lives }
    }
}
