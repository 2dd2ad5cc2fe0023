//! Actions to operators.

use super::action::WrittenAction;
use super::condition::{Copies, Scope};
use super::declarations::Declarations;
use super::durative::{TimedConditions, TimedEffects, is_timed};
use super::relations::Meaning;
use super::requirements::Feature;
use super::sections::Sections;
use crate::syntax::DiagnosticKind;
use crate::syntax::note::{ReadFault, ReadLog, Result, Span};
use crate::syntax::sexp::{Name, Sexp};
use crate::task::{Condition, Durative, Effect, Operator};
use rustc_hash::FxHashSet;
use std::cell::LazyCell;

pub(super) struct Operators<'a> {
    pub kept: Vec<Operator>,
    pub idle: Vec<IdleAction<'a>>,
}

/// An action that uses numbers, and plainly can never be taken. It is no reason to keep a task from
/// the searches that know no numbers, so it stays only if the task has them anyway.
pub(super) struct IdleAction<'a> {
    name: Name<'a>,
    first_number: Span,
    /// How many of the other operators come before it.
    place: usize,
    operator: Result<Operator>,
}

impl IdleAction<'_> {
    pub fn leave_out(self, log: &ReadLog) {
        let message = format!("{} can never be taken, and is left out with its numbers", self.name);
        log.warn(self.first_number, message);
    }

    /// All the operators, in written order.
    pub fn put_back(idle: Vec<Self>, kept: Vec<Operator>) -> Result<Vec<Operator>> {
        let (mut all, mut kept) = (Vec::new(), kept.into_iter());
        for (earlier, action) in idle.into_iter().enumerate() {
            all.extend(kept.by_ref().take(action.place + earlier - all.len()));
            all.push(action.operator?);
        }
        all.extend(kept);
        Ok(all)
    }
}

/// An action that needs a missing feature is left out if it plainly can never be taken.
pub(super) fn read_all<'a>(
    actions: &[WrittenAction<'a>],
    sections: &Sections<'a>,
    declared: &'_ Declarations<'a>,
) -> Result<Operators<'a>> {
    let may_hold = LazyCell::new(|| {
        let start = sections.init.iter().flat_map(|section| section.args).copied();
        let mut heads = FxHashSet::default();
        for formula in actions.iter().filter_map(|action| action.effect).chain(start) {
            formula.for_each_part(&mut |part| heads.extend(part.as_form().map(|it| it.head.text)));
        }
        heads
    });
    let (mut kept, mut idle) = (Vec::with_capacity(actions.len()), Vec::new());
    for action in actions {
        declared.log.tick()?;
        let mut scope = Scope::in_domain(declared);
        let is_idle = || is_never_taken(action, &may_hold, declared);
        match (read(action, &mut scope), scope.first_number) {
            (Err(ReadFault::Note(note)), _)
                if note.kind == DiagnosticKind::Unsupported && is_idle() =>
            {
                let outcome = format!("{} can never be taken, and is left out", action.name);
                declared.log.warn(note.span, format!("{}; {outcome}", note.message));
            }
            (Err(stop @ ReadFault::Stop(_)), _) => return Err(stop),
            (operator, Some(first_number)) if action.duration.is_none() && is_idle() => {
                let (name, place) = (action.name, kept.len());
                declared.log.push(&mut idle, IdleAction { name, first_number, place, operator })?;
            }
            (operator, _) => kept.push(operator?),
        }
    }
    Ok(Operators { kept, idle })
}

fn read<'a>(action: &WrittenAction<'a>, scope: &mut Scope<'_, 'a>) -> Result<Operator> {
    let arity = scope.bind(&action.parameters)?.len();
    let parts = match action.duration {
        Some(duration) => durative(action, duration, scope)?,
        None => instantaneous(action, scope)?,
    };
    let (name, variables) = (action.name.text.to_owned(), std::mem::take(&mut scope.variables));
    Ok(Operator { name, variables, arity, ..parts })
}

fn instantaneous<'a>(action: &WrittenAction<'a>, scope: &mut Scope<'_, 'a>) -> Result<Operator> {
    let universe = &scope.declared.universe;
    if !universe.placeholders.is_empty() {
        for (form, parameter) in action.creations() {
            let placeholder = universe.placeholder(parameter.kind);
            scope.creations.extend(placeholder.map(|placeholder| (form.span, placeholder)));
        }
    }
    let precondition = action.precondition.map(|sexp| scope.condition(sexp, Copies::REQUIRED));
    let precondition = precondition.transpose()?.unwrap_or_default();
    let effect = action.effect.map(|sexp| scope.effect(sexp, 1)).transpose()?.unwrap_or_default();
    Ok(Operator { precondition, effect, ..Operator::default() })
}

fn durative<'a>(
    action: &WrittenAction<'a>,
    duration: Sexp<'a>,
    scope: &mut Scope<'_, 'a>,
) -> Result<Operator> {
    scope.declared.requirements.used(Feature::DurativeActions, action.name.span);
    scope.is_durative = true;
    let duration = scope.duration(duration)?;
    let (mut conditions, mut effects) = (TimedConditions::default(), TimedEffects::default());
    if let Some(sexp) = action.precondition {
        scope.timed_conditions(sexp, Copies::REQUIRED, &mut conditions)?;
    }
    if let Some(sexp) = action.effect {
        scope.timed_effects(sexp, 1, &mut effects)?;
    }
    Ok(Operator {
        precondition: Condition::And(conditions.at_start),
        effect: Effect::And(effects.at_start),
        durative: Some(Box::new(Durative {
            duration,
            invariant: Condition::And(conditions.over_all),
            end_condition: Condition::And(conditions.at_end),
            end_effect: Effect::And(effects.at_end),
        })),
        ..Operator::default()
    })
}

/// Whether a parameter has no objects, or a precondition is of a predicate that never holds.
fn is_never_taken(
    action: &WrittenAction,
    may_hold: &FxHashSet<&str>,
    declared: &Declarations,
) -> bool {
    let never_holds = |conjunct: Sexp| {
        let name = conjunct.as_form().filter(|&form| !is_timed(form))?.head.text;
        let is_listed = matches!(declared.relations.named(name)?.meaning, Meaning::Predicate(_));
        Some(is_listed && !may_hold.contains(name))
    };
    let mut types = action.parameters.iter().map(|it| declared.universe.variable_type(it.kind));
    types.any(|kind| kind.is_ok_and(|kind| kind.objects.is_empty()))
        || action.conjuncts().any(|conjunct| never_holds(conjunct) == Some(true))
}
