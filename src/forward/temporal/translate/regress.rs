//! What an action needs, reads and does after its start, said of the state before its start.

use super::Usage;
use super::usage::for_each_set;
use crate::task::{
    Arithmetic, Assignment, Atom, Comparison, Condition, Earlier, Effect, Expression, FunctionId,
    FunctionTerm, Operator, PredicateId, Task, Term, Update, VariableId,
};

/// The effects of an action's start. Its methods give `None` for what they cannot say exactly.
pub(super) struct StartEffects<'a> {
    task: &'a Task,
    operator: &'a Operator,
    /// Those that have no condition and no quantifier.
    literals: Vec<(&'a Atom, bool)>,
    updates: Vec<&'a Update>,
    /// The others, and what they change.
    others: Vec<&'a Effect>,
    predicates: Vec<PredicateId>,
    functions: Vec<FunctionId>,
    changes_axioms: bool,
    /// What the results so far take for granted: that two fluents are not the same one.
    pub assumptions: Vec<Condition>,
}

/// Whether two lists of terms stand for the same objects.
enum Sameness {
    Always,
    Never,
    If(Condition),
}

pub(super) fn not(condition: Condition) -> Condition {
    Condition::Not(Box::new(condition))
}

impl<'a> StartEffects<'a> {
    pub fn new(operator: &'a Operator, task: &'a Task, usage: &Usage) -> Self {
        let (literals, updates, others, predicates, functions, assumptions) = Default::default();
        let mut it = Self {
            task,
            operator,
            literals,
            updates,
            others,
            predicates,
            functions,
            changes_axioms: false,
            assumptions,
        };
        it.sort(&operator.effect);
        let [atoms, fluents] = &usage.is_beneath_axioms;
        operator.effect.for_each_part(&mut |part| {
            it.changes_axioms |= match part {
                Effect::Add(atom) | Effect::Delete(atom) => atoms[atom.predicate.index()],
                Effect::Update(update) => fluents[update.fluent.function.index()],
                _ => false,
            }
        });
        it
    }

    fn sort(&mut self, effect: &'a Effect) {
        match effect {
            Effect::Add(atom) => self.literals.push((atom, true)),
            Effect::Delete(atom) => self.literals.push((atom, false)),
            Effect::Update(update) => self.updates.push(update),
            Effect::And(parts) => parts.iter().for_each(|part| self.sort(part)),
            _ => {
                self.others.push(effect);
                for_each_set(effect, &mut |atom, _| self.predicates.push(atom.predicate));
                effect.for_each_part(&mut |part| {
                    if let Effect::Update(update) = part {
                        self.functions.push(update.fluent.function);
                    }
                });
            }
        }
    }

    fn sameness(&self, first: &[Term], second: &[Term]) -> Sameness {
        let objects = |variable: VariableId| &self.operator.variables[variable.index()].objects;
        let mut equalities = Vec::new();
        for (&a, &b) in first.iter().zip(second).filter(|(a, b)| a != b) {
            let may_meet = match (a, b) {
                (Term::Object(_), Term::Object(_)) => false,
                (Term::Variable(a), Term::Variable(b)) => objects(a).intersects(objects(b)),
                (Term::Variable(variable), Term::Object(object))
                | (Term::Object(object), Term::Variable(variable)) => {
                    objects(variable).contains(object)
                }
            };
            if !may_meet {
                return Sameness::Never;
            }
            equalities.push(Condition::Equal(a, b));
        }
        if equalities.is_empty() {
            Sameness::Always
        } else {
            Sameness::If(Condition::And(equalities))
        }
    }

    /// What must hold before the start for a condition to hold after it.
    pub fn condition(&mut self, condition: &Condition) -> Option<Condition> {
        let mut all =
            |parts: &[Condition]| parts.iter().map(|it| self.condition(it)).collect::<Option<_>>();
        Some(match condition {
            Condition::And(parts) => Condition::And(all(parts)?),
            Condition::Or(parts) => Condition::Or(all(parts)?),
            Condition::Atom(atom) => self.atom(atom)?,
            Condition::Compare(it) => {
                let (left, right) = (self.expression(&it.left)?, self.expression(&it.right)?);
                Condition::Compare(Box::new(Comparison { left, right, ..**it }))
            }
            Condition::Earlier(Earlier::AtStart, body) => (**body).clone(),
            Condition::Earlier(Earlier::OverAll, body) => self.condition(body)?,
            Condition::Not(body) => not(self.condition(body)?),
            Condition::Exists(bound, body) => {
                Condition::Exists(bound.clone(), Box::new(self.condition(body)?))
            }
            Condition::Forall(bound, body) => {
                Condition::Forall(bound.clone(), Box::new(self.condition(body)?))
            }
            Condition::Equal(..) | Condition::Fact(..) | Condition::NewObject(..) => {
                condition.clone()
            }
        })
    }

    fn atom(&self, atom: &Atom) -> Option<Condition> {
        if self.predicates.contains(&atom.predicate)
            || self.changes_axioms && self.task.axioms.is_derived(atom.predicate)
        {
            return None;
        }
        let mut before = Condition::Atom(atom.clone());
        // Deletes come first, since an atom that is both added and deleted ends up true.
        for truth in [false, true] {
            let setters =
                self.literals.iter().filter(|it| it.0.predicate == atom.predicate && it.1 == truth);
            for (set, _) in setters {
                before = match (self.sameness(&set.args, &atom.args), truth) {
                    (Sameness::Never, _) => before,
                    (Sameness::Always, true) => Condition::And(Vec::new()),
                    (Sameness::Always, false) => Condition::Or(Vec::new()),
                    (Sameness::If(same), true) => Condition::Or(vec![same, before]),
                    (Sameness::If(same), false) => Condition::And(vec![not(same), before]),
                };
            }
        }
        Some(before)
    }

    /// The start's updates of a fluent, apart from those that `is_harmless` lets pass.
    fn updates_of(
        &mut self,
        term: &FunctionTerm,
        is_harmless: impl Fn(&Update) -> bool,
    ) -> Option<Vec<&'a Update>> {
        if self.functions.contains(&term.function) {
            return None;
        }
        let is_quantified =
            |arg: &Term| matches!(arg, Term::Variable(it) if it.index() >= self.operator.arity);
        let mut found = Vec::new();
        for &update in
            self.updates.iter().filter(|it| it.fluent.function == term.function && !is_harmless(it))
        {
            match self.sameness(&update.fluent.args, &term.args) {
                Sameness::Always => found.push(update),
                Sameness::Never => {}
                Sameness::If(_) if term.args.iter().any(is_quantified) => return None,
                Sameness::If(same) => self.assumptions.push(not(same)),
            }
        }
        Some(found)
    }

    /// The value after the start, from the values before it.
    pub fn expression(&mut self, expression: &Expression) -> Option<Expression> {
        let binary =
            |arithmetic, left, right| Expression::Binary(arithmetic, Box::new([left, right]));
        Some(match expression {
            Expression::Binary(arithmetic, sides) => {
                binary(*arithmetic, self.expression(&sides[0])?, self.expression(&sides[1])?)
            }
            Expression::Function(term) => self.updates_of(term, |_| false)?.into_iter().fold(
                expression.clone(),
                |old, update| {
                    let value = update.value.clone();
                    match update.assignment {
                        Assignment::Assign => value,
                        Assignment::Increase => binary(Arithmetic::Add, old, value),
                        Assignment::Decrease => binary(Arithmetic::Subtract, old, value),
                        Assignment::ScaleUp => binary(Arithmetic::Multiply, old, value),
                        Assignment::ScaleDown => binary(Arithmetic::Divide, old, value),
                    }
                },
            ),
            plain => plain.clone(),
        })
    }

    /// The effect of the start and then of an end.
    pub fn followed_by(&mut self, end: &Effect) -> Option<Effect> {
        let mut deletes = Vec::new();
        let end = self.end_effect(end, true, &mut deletes)?;
        let mut parts = Vec::new();
        for &(atom, truth) in &self.literals {
            if !truth {
                parts.push(Effect::Delete(atom.clone()));
                continue;
            }
            // An add would win over the delete that is meant to follow it.
            let mut add = Effect::Add(atom.clone());
            for (deleted, is_plain) in deletes.iter().filter(|it| it.0.predicate == atom.predicate)
            {
                add = match self.sameness(&deleted.args, &atom.args) {
                    Sameness::Never => add,
                    _ if !is_plain => return None,
                    Sameness::Always => Effect::default(),
                    Sameness::If(same) => Effect::When(not(same), Box::new(add)),
                };
            }
            parts.push(add);
        }
        parts.extend(self.updates.iter().map(|&update| Effect::Update(Box::new(update.clone()))));
        parts.extend(self.others.iter().map(|&other| other.clone()));
        parts.push(end);
        Some(Effect::And(parts))
    }

    /// Lists the end's deletes too, each with whether it is sure to take place.
    fn end_effect(
        &mut self,
        effect: &Effect,
        is_plain: bool,
        deletes: &mut Vec<(Atom, bool)>,
    ) -> Option<Effect> {
        Some(match effect {
            Effect::Delete(atom) if self.predicates.contains(&atom.predicate) => return None,
            Effect::Delete(atom) => {
                deletes.push((atom.clone(), is_plain));
                effect.clone()
            }
            Effect::Update(update) => {
                let commutes =
                    |it: &Update| it.assignment.is_additive() && update.assignment.is_additive();
                self.updates_of(&update.fluent, commutes).filter(Vec::is_empty)?;
                let value = self.expression(&update.value)?;
                Effect::Update(Box::new(Update { value, ..(**update).clone() }))
            }
            Effect::And(parts) => {
                let parts = parts.iter().map(|part| self.end_effect(part, is_plain, deletes));
                Effect::And(parts.collect::<Option<_>>()?)
            }
            Effect::When(condition, body) => Effect::When(
                self.condition(condition)?,
                Box::new(self.end_effect(body, false, deletes)?),
            ),
            Effect::Forall(bound, body) => {
                Effect::Forall(bound.clone(), Box::new(self.end_effect(body, false, deletes)?))
            }
            Effect::Add(_) | Effect::Cost(_) => effect.clone(),
        })
    }
}
