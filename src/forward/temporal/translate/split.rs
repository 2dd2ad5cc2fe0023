//! A durative action as two steps, a start and an end, between which an atom says that it runs.

use super::durations::{Bounds, compare, condition_reads_duration, effect_reads_duration};
use super::regress::{StartEffects, not};
use super::renumber::shift_condition;
use super::simultaneity::Circles;
use super::{StepRole, View, ViewBuilder};
use crate::task::{
    Assignment, Atom, Axiom, Comparator, Condition, Durative, Earlier, Effect, Expression,
    FunctionTerm, Operator, OperatorId, Term, Time, Update, VariableId,
};

/// The start and the end of one action, as they are put together.
struct Halves {
    start: Vec<Condition>,
    start_effects: Vec<Effect>,
    end: Vec<Condition>,
    end_effects: Vec<Effect>,
    /// Whether the start leaves a note for the end. One note cannot serve two copies.
    remembers: bool,
}

fn terms(variables: impl IntoIterator<Item = VariableId>) -> Vec<Term> {
    variables.into_iter().map(Term::Variable).collect()
}

impl ViewBuilder<'_> {
    /// `circles` are those of starts and of ends, in a view that lets happenings coincide.
    pub(super) fn split(
        &mut self,
        id: OperatorId,
        operator: &Operator,
        circles: Option<&[Circles; 2]>,
    ) {
        let mut durative =
            (**operator.durative.as_ref().expect("only a durative action is split")).clone();
        let parameters: Vec<_> = (0..operator.arity).map(VariableId::from).collect();
        let [start_bounds, end_bounds] = self.bounds(&durative);
        let running = self.new_atom("running", operator, terms(parameters.clone()));
        let mut halves = Halves {
            start: vec![operator.precondition.clone()],
            start_effects: vec![operator.effect.clone(), Effect::Add(running.clone())],
            end: vec![Condition::Atom(running.clone())],
            end_effects: Vec::new(),
            remembers: false,
        };
        halves.start.extend(start_bounds.conditions([0.0, f64::MAX]));
        halves.end.extend(end_bounds.conditions([0.0, f64::MAX]));
        self.test_invariant(operator, &durative, &start_bounds, circles, &mut halves);
        let is_constant = |it: &&Condition| self.usage.is_constant(it, self.source);
        halves
            .start
            .extend(durative.end_condition.conjuncts().into_iter().filter(is_constant).cloned());

        let fixed = start_bounds.fixed();
        let is_read_later = [&durative.invariant, &durative.end_condition]
            .into_iter()
            .any(condition_reads_duration)
            || effect_reads_duration(&durative.end_effect);
        let mut end_duration = fixed.filter(|_| is_read_later).cloned();
        // A start that may take no time does not test its invariant, however constant that is.
        let is_settled = self.usage.is_constant(&durative.invariant, self.source)
            && (circles.is_none()
                || self.takes_time(&start_bounds)
                || durative.invariant.conjuncts().is_empty());
        let watches = self.view != View::Relaxed && !is_settled;
        if end_duration.as_ref().is_some_and(|it| !self.usage.is_static(it))
            || watches && condition_reads_duration(&durative.invariant)
            || reads_duration_over_all(&durative.end_effect)
        {
            let note = self.remember_duration(operator, &parameters, &mut halves);
            replace_duration(&mut durative.invariant, &note);
            durative.end_effect.for_each_part_mut(&mut |part| {
                if let Effect::When(condition, _) = part {
                    replace_duration(condition, &note);
                }
            });
            end_duration = Some(note);
        }
        self.remember_start(operator, &mut durative.end_effect, &parameters, &mut halves);
        if watches {
            self.watch(operator, &running, durative.invariant);
        }
        halves.end.push(durative.end_condition);
        halves.end_effects.push(durative.end_effect);

        if self.view == View::Exact {
            halves.start_effects.push(Effect::Delete(self.ended.clone()));
            halves.end_effects.push(Effect::Add(self.ended.clone()));
        }

        let overlaps_itself = circles.is_some() && !halves.remembers;
        self.is_complete &= overlaps_itself;
        let Halves { mut start, mut start_effects, mut end, mut end_effects, .. } = halves;
        let role = |is_last| StepRole::End {
            start: self.task.operators.len().into(),
            bounds: end_bounds.clone(),
            is_last,
        };
        let (last, other) = (role(true), role(false));
        let mut other_end = (end.clone(), end_effects.clone());
        let mut many = None;
        if !overlaps_itself {
            start.push(not(Condition::Atom(running.clone())));
        } else if self.view == View::Relaxed {
            // Nothing counts the copies there, so an atom says that there may be more than one.
            let many = many.insert(self.new_atom("many", operator, running.args.clone()));
            start_effects.push(Effect::When(
                Condition::Atom(running.clone()),
                Box::new(Effect::Add(many.clone())),
            ));
            other_end.0.push(Condition::Atom(many.clone()));
            end.push(not(Condition::Atom(many.clone())));
        }
        end_effects.push(Effect::Delete(running.clone()));
        self.push(
            operator,
            (start, start_effects),
            fixed,
            StepRole::Start(id, start_bounds.clone()),
        );
        self.push(operator, (end, end_effects), end_duration.as_ref(), last);
        if overlaps_itself {
            self.push(operator, other_end, end_duration.as_ref(), other);
        }
        if let Some(many) = many {
            self.push(
                operator,
                (vec![Condition::Atom(many.clone())], vec![Effect::Delete(many)]),
                None,
                StepRole::Aside,
            );
        }
        let mut idle = Condition::Forall(parameters, Box::new(not(Condition::Atom(running))));
        shift_condition(&mut idle, self.task.goal.variables.len());
        self.task.goal.variables.extend_from_slice(&operator.variables[..operator.arity]);
        self.goals.push(idle);
    }

    fn takes_time(&self, bounds: &Bounds) -> bool {
        bounds.lower.iter().any(|it| self.usage.is_positive(it))
    }

    /// Lets the start and the end ask for as much of the invariant as is sure to hold there.
    fn test_invariant(
        &self,
        operator: &Operator,
        durative: &Durative,
        bounds: &Bounds,
        circles: Option<&[Circles; 2]>,
        halves: &mut Halves,
    ) {
        let takes_time = self.takes_time(bounds);
        let mut at_start = Vec::new();
        for conjunct in durative.invariant.conjuncts() {
            let mut regression = StartEffects::new(operator, self.source, &self.usage);
            if circles.is_none_or(|[starts, _]| !starts.involve(conjunct)) {
                let before = regression.condition(conjunct);
                at_start.extend(before.filter(|_| regression.assumptions.is_empty()));
            }
            if self.view == View::Relaxed
                && takes_time
                && circles.is_some_and(|[_, ends]| !ends.involve(conjunct))
            {
                halves.end.push(conjunct.clone());
            }
        }
        // A step that takes no time has no invariant to keep.
        if takes_time || circles.is_none() {
            halves.start.extend(at_start);
        } else {
            let zero = |it: &Expression| {
                compare(it.clone(), Comparator::Less, Expression::Number(Time::TICK.to_f64()))
            };
            let may_take_none = Condition::And(bounds.lower.iter().map(zero).collect());
            halves.start.push(Condition::Or(vec![may_take_none, Condition::And(at_start)]));
        }
    }

    /// Has the start note the step's duration in a fluent, and returns that.
    fn remember_duration(
        &mut self,
        operator: &Operator,
        parameters: &[VariableId],
        halves: &mut Halves,
    ) -> Expression {
        let name = format!(":duration {} {}", operator.name, self.task.operators.len());
        let function = self.task.numbers.get_or_insert_default().functions.intern(&name);
        let fluent = FunctionTerm { function, args: terms(parameters.to_vec()) };
        let assign = |value| {
            Effect::Update(Box::new(Update {
                assignment: Assignment::Assign,
                fluent: fluent.clone(),
                value,
            }))
        };
        halves.start_effects.push(assign(Expression::Duration));
        halves.end_effects.push(assign(Expression::Number(0.0)));
        halves.remembers = true;
        Expression::Function(fluent)
    }

    /// Has the start note, in an atom, each earlier condition that an effect at the end has.
    fn remember_start(
        &mut self,
        operator: &Operator,
        effect: &mut Effect,
        scope: &[VariableId],
        halves: &mut Halves,
    ) {
        match effect {
            Effect::And(parts) => {
                parts.iter_mut().for_each(|it| self.remember_start(operator, it, scope, halves))
            }
            Effect::Forall(bound, body) => {
                self.remember_start(operator, body, &[scope, bound].concat(), halves)
            }
            Effect::When(condition, body) => {
                let mut parts: Vec<_> = condition.conjuncts().into_iter().cloned().collect();
                for part in &mut parts {
                    let Condition::Earlier(when, earlier) = part else { continue };
                    let kind = format!("held {}", halves.end_effects.len());
                    let (note, earlier) = (
                        self.new_atom(&kind, operator, terms(scope.to_vec())),
                        std::mem::take(&mut **earlier),
                    );
                    let each =
                        |effect| Effect::Forall(scope[operator.arity..].to_vec(), Box::new(effect));
                    let (noted, add, delete) = (
                        Condition::Atom(note.clone()),
                        Effect::Add(note.clone()),
                        Effect::Delete(note),
                    );
                    halves.end_effects.push(each(delete.clone()));
                    halves.remembers = true;
                    if *when == Earlier::AtStart {
                        halves.start_effects.push(each(Effect::When(earlier, Box::new(add))));
                        *part = noted;
                        continue;
                    }
                    // Whatever happens next strikes the note out if the condition has lapsed.
                    halves.start_effects.push(each(add));
                    let lapse = Effect::When(
                        Condition::And(vec![noted.clone(), not(earlier.clone())]),
                        Box::new(delete),
                    );
                    self.lapses.push((
                        operator.variables.clone(),
                        Effect::Forall(scope.to_vec(), Box::new(lapse)),
                    ));
                    *part = Condition::And(vec![noted, earlier]);
                }
                *condition = Condition::And(parts);
                self.remember_start(operator, body, scope, halves);
            }
            _ => {}
        }
    }

    /// Adds the axiom that derives the broken atom while the action runs without its invariant.
    fn watch(&mut self, operator: &Operator, running: &Atom, invariant: Condition) {
        let stratum = self.source.axioms.rules().last().map_or(0, |last| last.stratum + 1);
        let (variables, runs) = (operator.variables.clone(), Condition::Atom(running.clone()));
        let (mut invariant, mut has_numbers) = (self.without_windows(&invariant), false);
        invariant.for_each_comparison(&mut |_| has_numbers = true);
        if has_numbers {
            // An undefined comparison breaks an invariant too, although its negation does not hold.
            let kept = self.new_atom("kept", operator, running.args.clone());
            let body = Condition::And(vec![runs.clone(), invariant]);
            let (head, arity) = (kept.predicate, operator.arity);
            self.rules.push(Axiom { head, variables: variables.clone(), arity, body, stratum });
            invariant = Condition::Atom(kept);
        }
        let parameters = (0..operator.arity).map(VariableId::from).collect();
        let body =
            Condition::Exists(parameters, Box::new(Condition::And(vec![runs, not(invariant)])));
        self.rules.push(Axiom {
            head: self.broken.predicate,
            variables,
            arity: 0,
            body,
            stratum: stratum + 1,
        });
    }
}

fn reads_duration_over_all(effect: &Effect) -> bool {
    let mut reads = false;
    effect.for_each_part(&mut |part| {
        let Effect::When(condition, _) = part else { return };
        let mut parts = condition.conjuncts().into_iter();
        reads |= parts.any(|it| matches!(it, Condition::Earlier(Earlier::OverAll, body) if condition_reads_duration(body)));
    });
    reads
}

/// Leaves what is tested at the start, where `?duration` is known.
fn replace_duration(condition: &mut Condition, by: &Expression) {
    fn replace(expression: &mut Expression, by: &Expression) {
        match expression {
            Expression::Duration => *expression = by.clone(),
            Expression::Binary(_, sides) => sides.iter_mut().for_each(|side| replace(side, by)),
            _ => {}
        }
    }
    match condition {
        Condition::Compare(it) => {
            [&mut it.left, &mut it.right].into_iter().for_each(|side| replace(side, by))
        }
        Condition::Not(body)
        | Condition::Earlier(Earlier::OverAll, body)
        | Condition::Exists(_, body)
        | Condition::Forall(_, body) => replace_duration(body, by),
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter_mut().for_each(|it| replace_duration(it, by))
        }
        _ => {}
    }
}
