//! Tests of what the reader makes, which only the crate can see.

mod axioms;
mod builder;
mod costs;
mod dashes;
mod facts;
mod irregular;
mod limits;
mod mistakes;
mod numbers;
mod pddl;
mod sloppy;
mod time;
mod ucpop;

use crate::task::{
    Condition, Cost, Earlier, Effect, Expression, ObjectSet, Operator, Task, Term, VariableId,
};
use crate::{Diagnostic, Reader, Source};

/// A clean task, which tests spoil in one way at a time.
const DOMAIN: &str = "\
(define (domain post) ; Café, 5 €
  (:requirements :adl)
  (:types van bike - vehicle town)
  (:constants depot - town)
  (:predicates (at ?v - vehicle ?t - town) (fuelled ?v - van) (open))
  (:action drive
    :parameters (?v - van ?from ?to - town)
    :precondition (and (at ?v ?from) (not (= ?from ?to)))
    :effect (and (at ?v ?to) (not (at ?v ?from))))
  (:action unlock
    :parameters ()
    :precondition (and)
    :effect (open)))
";

const PROBLEM: &str = "\
(define (problem round)
  (:domain post)
  (:objects v1 - van b1 - bike orléans - town)
  (:init (at v1 depot) (fuelled v1))
  (:goal (at v1 orléans)))
";

type Read = Result<(Task, Vec<Diagnostic>), Diagnostic>;

fn read(text: &str) -> Read {
    Reader::new().read(&[Source::new("test", text)])
}

/// Reads the clean task with one piece of its text replaced.
#[track_caller]
fn spoiled(old: &str, new: &str) -> Read {
    assert!(DOMAIN.contains(old) != PROBLEM.contains(old), "`{old}` must be in one file");
    let source = |name, text: &str| Source::new(name, text.replacen(old, new, 1));
    Reader::new().read(&[source("domain.pddl", DOMAIN), source("problem.pddl", PROBLEM)])
}

/// Whether any of the warnings says this.
fn warns(warnings: &[Diagnostic], text: &str) -> bool {
    warnings.iter().any(|warning| warning.message().contains(text))
}

/// Writes the parts of a task out again. A variable's name is followed by its number.
struct Show<'a>(&'a Task, &'a Operator);

fn list(head: &str, items: impl IntoIterator<Item = String>) -> String {
    format!("({})", [head.to_owned()].into_iter().chain(items).collect::<Vec<_>>().join(" "))
}

impl Show<'_> {
    fn objects(&self, set: &ObjectSet) -> String {
        set.iter().map(|id| self.0.objects.name(id)).collect::<Vec<_>>().join(",")
    }

    fn term(&self, term: &Term) -> String {
        match *term {
            Term::Object(id) => self.0.objects.name(id).to_owned(),
            Term::Variable(id) => format!("{}{}", self.1.variables[id.index()].name, id.0),
        }
    }

    fn call(&self, head: &str, args: &[Term]) -> String {
        list(head, args.iter().map(|arg| self.term(arg)))
    }

    fn binder(&self, head: &str, ids: &[VariableId], body: String) -> String {
        list(head, ids.iter().map(|&id| self.term(&Term::Variable(id))).chain([body]))
    }

    fn condition(&self, condition: &Condition) -> String {
        let all =
            |head, parts: &[Condition]| list(head, parts.iter().map(|part| self.condition(part)));
        match condition {
            Condition::Atom(atom) => self.call(self.0.predicates.name(atom.predicate), &atom.args),
            Condition::Equal(a, b) => self.call("=", &[*a, *b]),
            Condition::Fact(id, args) => {
                self.call(&format!("fact:{}", self.0.facts[id.index()].name), args)
            }
            Condition::NewObject(id, kind) => {
                self.call("new", &[Term::Variable(*id), Term::Object(*kind)])
            }
            Condition::Not(inner) => list("not", [self.condition(inner)]),
            Condition::And(parts) => all("and", parts),
            Condition::Or(parts) => all("or", parts),
            Condition::Exists(ids, body) => self.binder("exists", ids, self.condition(body)),
            Condition::Forall(ids, body) => self.binder("forall", ids, self.condition(body)),
            Condition::Compare(it) => {
                let (left, right) = (self.expression(&it.left), self.expression(&it.right));
                format!("[{} {left} {right}]", it.comparator)
            }
            Condition::Earlier(Earlier::AtStart, body) => list("at-start", [self.condition(body)]),
            Condition::Earlier(Earlier::OverAll, body) => list("over-all", [self.condition(body)]),
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        self.0.expression_text(expression, &|term| self.term(&term).leak())
    }

    fn effect(&self, effect: &Effect) -> String {
        match effect {
            Effect::Add(atom) => self.call(self.0.predicates.name(atom.predicate), &atom.args),
            Effect::Delete(atom) => list("not", [self.effect(&Effect::Add(atom.clone()))]),
            Effect::Cost(Cost::Constant(value)) => format!("(cost {value})"),
            Effect::Cost(Cost::Function(id, args)) => {
                list("cost", [self.call(self.0.costs.as_ref().unwrap().functions.name(*id), args)])
            }
            Effect::And(parts) => list("and", parts.iter().map(|part| self.effect(part))),
            Effect::When(condition, body) => {
                list("when", [self.condition(condition), self.effect(body)])
            }
            Effect::Forall(ids, body) => self.binder("forall", ids, self.effect(body)),
            Effect::Update(it) => {
                let fluent = self.expression(&Expression::Function(it.fluent.clone()));
                list(&it.assignment.to_string(), [fluent, self.expression(&it.value)])
            }
        }
    }
}

fn precondition(task: &Task, index: usize) -> String {
    Show(task, &task.operators[index]).condition(&task.operators[index].precondition)
}

fn effect(task: &Task, index: usize) -> String {
    Show(task, &task.operators[index]).effect(&task.operators[index].effect)
}

fn goal(task: &Task) -> String {
    Show(task, &task.goal).condition(&task.goal.precondition)
}

/// The objects of each variable of an operator.
fn ranges(task: &Task, index: usize) -> Vec<String> {
    let operator = &task.operators[index];
    operator
        .variables
        .iter()
        .map(|variable| Show(task, operator).objects(&variable.objects))
        .collect()
}

fn start(task: &Task) -> String {
    let atoms = task.start.iter().map(|atom| {
        let args = atom.args.iter().map(|&id| task.objects.name(id).to_owned());
        list(task.predicates.name(atom.predicate), args)
    });
    atoms.collect::<Vec<_>>().join(" ")
}

/// All that decides the plans of a task.
fn show(task: &Task) -> Vec<String> {
    let operators = task.operators.iter().enumerate().map(|(index, operator)| {
        let (precondition, effect) = (precondition(task, index), effect(task, index));
        format!("{} {:?} {precondition} {effect}", operator.name, ranges(task, index))
    });
    operators.chain([start(task), goal(task)]).collect()
}

fn clean() -> Vec<String> {
    show(&Task::parse(&[DOMAIN, PROBLEM]).unwrap())
}
