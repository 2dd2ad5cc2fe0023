//! The atoms and fluents that a formula mentions, whether or not its value depends on them.
//!
//! Only those that the plan changes are of interest. So a quantifier is not expanded: an atom under
//! it is a pattern, which is matched with those.

use super::history::{AtomId, History};
use super::numeric::{CourseId, Courses};
use super::occurrence::Occurrence;
use super::support::Environment;
use crate::limits::{Poller, Stop};
use crate::task::{
    Condition, Effect, Expression, FunctionId, GroundAtom, ObjectId, PredicateId, Task, Term,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// One part of the state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum StatePart {
    Atom(AtomId),
    Fluent(CourseId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Predicate(PredicateId),
    Function(FunctionId),
}

/// By head, and perhaps the object at one of its places.
type QuantityIndex = FxHashMap<(Head, Option<(usize, ObjectId)>), Vec<StatePart>>;

/// A derived predicate, and those of its arguments that are known.
type DerivedCall = (PredicateId, Vec<Option<ObjectId>>);

pub(super) struct MentionFinder<'m> {
    task: &'m Task,
    history: &'m History<'m>,
    courses: &'m Courses<'m>,
    index: OnceCell<QuantityIndex>,
    calls: Vec<DerivedCall>,
    called: FxHashSet<DerivedCall>,
    found: Vec<StatePart>,
}

impl<'m> MentionFinder<'m> {
    /// The history must have no atoms yet but those that are written.
    pub fn new(task: &'m Task, history: &'m History, courses: &'m Courses) -> Self {
        let (index, calls, called, found) = Default::default();
        Self { task, history, courses, index, calls, called, found }
    }

    /// All that has been found since the last call, through axioms too, each once.
    pub fn take(&mut self, poller: &mut Poller) -> Result<Vec<StatePart>, Stop> {
        poller.tick()?;
        while let Some((predicate, args)) = self.calls.pop() {
            for rule in self.task.axioms.rules_for(predicate) {
                poller.tick()?;
                let mut scope = Environment::new(&rule.variables, &[]);
                scope.binding[..args.len()].copy_from_slice(&args);
                self.condition(&rule.body, &scope);
            }
        }
        self.called.clear();
        self.found.sort_unstable();
        self.found.dedup();
        Ok(std::mem::take(&mut self.found))
    }

    /// The conditions of an occurrence's effects.
    pub fn guards(&mut self, occurrence: &Occurrence, scope: &Environment) {
        occurrence.effect.for_each_part(&mut |part| {
            if let Effect::When(guard, _) = part {
                self.condition(guard, scope);
            }
        });
    }

    /// This leaves out the parts that are tested at another time.
    pub fn condition(&mut self, condition: &Condition, scope: &Environment) {
        match condition {
            Condition::Atom(atom) if self.task.axioms.is_derived(atom.predicate) => {
                let call = (atom.predicate, atom.args.iter().map(|it| scope.object(it)).collect());
                if self.called.insert(DerivedCall::clone(&call)) {
                    self.calls.push(call);
                }
            }
            Condition::Atom(atom) => {
                self.pattern(Head::Predicate(atom.predicate), &atom.args, scope)
            }
            Condition::Compare(comparison) => {
                self.expression(&comparison.left, scope);
                self.expression(&comparison.right, scope);
            }
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().for_each(|part| self.condition(part, scope));
            }
            Condition::Not(body) | Condition::Exists(_, body) | Condition::Forall(_, body) => {
                self.condition(body, scope);
            }
            Condition::Equal(..)
            | Condition::Fact(..)
            | Condition::NewObject(..)
            | Condition::Earlier(..) => {}
        }
    }

    pub fn expression(&mut self, expression: &Expression, scope: &Environment) {
        expression.for_each_term(&mut |term| {
            if self.courses.is_updated(term.function) {
                self.pattern(Head::Function(term.function), &term.args, scope);
            }
        });
    }

    fn pattern(&mut self, head: Head, terms: &[Term], scope: &Environment) {
        let (history, courses) = (self.history, self.courses);
        if let Some(args) = terms.iter().map(|term| scope.object(term)).collect() {
            return self.found.extend(match head {
                Head::Predicate(predicate) => {
                    history.id(&GroundAtom { predicate, args }).map(StatePart::Atom)
                }
                Head::Function(function) => courses.id(&(function, args)).map(StatePart::Fluent),
            });
        }
        let index = self.index.get_or_init(|| index(history, courses));
        let bound = terms.iter().enumerate().filter_map(|(at, it)| Some((at, scope.object(it)?)));
        let lists = bound.map(Some).chain([None]).map(|known| index.get(&(head, known)));
        let shortest = lists.map(|it| it.map_or(&[][..], Vec::as_slice)).min_by_key(|it| it.len());
        self.found.extend(shortest.unwrap_or_default().iter().filter(|&&quantity| {
            let objects = parts(quantity, history, courses).1;
            terms.iter().zip(objects).all(|(term, &object)| match (scope.object(term), term) {
                (None, Term::Variable(variable)) => {
                    let first = terms.iter().position(|other| other == term);
                    scope.variables[variable.index()].objects.contains(object)
                        && first.is_some_and(|first| objects[first] == object)
                }
                (bound, _) => bound == Some(object),
            })
        }));
    }
}

fn parts<'p>(of: StatePart, history: &'p History, courses: &'p Courses) -> (Head, &'p [ObjectId]) {
    match of {
        StatePart::Atom(id) => {
            let atom = &history.timelines[id].atom;
            (Head::Predicate(atom.predicate), &atom.args)
        }
        StatePart::Fluent(id) => (Head::Function(courses.all[id].key.0), &courses.all[id].key.1),
    }
}

fn index(history: &History, courses: &Courses) -> QuantityIndex {
    let mut index = QuantityIndex::default();
    let atoms = (0..history.timelines.len()).map(StatePart::Atom);
    for quantity in atoms.chain((0..courses.all.len()).map(StatePart::Fluent)) {
        let (head, objects) = parts(quantity, history, courses);
        for known in objects.iter().copied().enumerate().map(Some).chain([None]) {
            index.entry((head, known)).or_default().push(quantity);
        }
    }
    index
}
