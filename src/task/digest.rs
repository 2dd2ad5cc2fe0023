//! A digest of a task, by which a checkpoint or a shard knows its own.
//!
//! Stored files hold digests, so what goes into one is spelled out here and must not change.

use super::{Condition, Cost, Effect, ObjectId, Operator, Task, Term, VariableId};
use crate::limits::{Budget, Poller, Stop};
use xxhash_rust::xxh3::Xxh3Default;

struct Digester(Xxh3Default, Poller);

impl Task {
    /// Stands for all that a search depends on, in a task without numbers, time or axioms. Comments,
    /// spacing and the names of files do not enter. The order of what is written does, since the
    /// tree depends on it.
    pub(crate) fn digest(&self, budget: &Budget) -> Result<String, Stop> {
        let mut out = Digester(Xxh3Default::new(), Poller::new(budget));
        self.objects.iter().try_for_each(|(_, name)| out.text(name))?;
        out.objects("placeholders", self.placeholders.iter())?;
        self.predicates.iter().try_for_each(|(_, name)| out.text(name))?;
        self.operators.iter().chain([&self.goal]).try_for_each(|it| out.operator(it))?;
        for atom in &self.start {
            out.objects(self.predicates.name(atom.predicate), atom.args.iter().copied())?;
        }
        // Nothing else tells what a fact's procedure computes.
        self.facts
            .iter()
            .try_for_each(|it| out.text(&format!("{} {:?}", it.name, it.procedure)))?;
        let mut values = Vec::from_iter(self.costs.iter().flat_map(|it| &it.values));
        values.sort_unstable_by_key(|it| it.0);
        for ((function, args), value) in values {
            out.objects(&format!("{} {value}", function.0), args.iter().copied())?;
        }
        Ok(format!("{:016x}", out.0.digest()))
    }
}

impl Digester {
    fn text(&mut self, text: &str) -> Result<(), Stop> {
        self.0.update(text.as_bytes());
        self.0.update(&[0]);
        self.1.tick()
    }

    fn numbers(&mut self, tag: &str, numbers: impl IntoIterator<Item = u64>) -> Result<(), Stop> {
        self.text(tag)?;
        numbers.into_iter().chain([u64::MAX]).try_for_each(|number| {
            self.0.update(&number.to_le_bytes());
            self.1.tick()
        })
    }

    fn objects(&mut self, tag: &str, objects: impl Iterator<Item = ObjectId>) -> Result<(), Stop> {
        self.numbers(tag, objects.map(|it| it.0.into()))
    }

    fn variables(&mut self, tag: &str, variables: &[VariableId]) -> Result<(), Stop> {
        self.numbers(tag, variables.iter().map(|it| it.0.into()))
    }

    fn terms(&mut self, tag: &str, head: u32, terms: &[Term]) -> Result<(), Stop> {
        let terms = terms.iter().map(|term| match *term {
            Term::Object(object) => 2 * u64::from(object.0),
            Term::Variable(variable) => 2 * u64::from(variable.0) + 1,
        });
        self.numbers(tag, [head.into()].into_iter().chain(terms))
    }

    fn operator(&mut self, operator: &Operator) -> Result<(), Stop> {
        self.numbers(&operator.name, [operator.arity as u64])?;
        for variable in &operator.variables {
            let words = variable.objects.word_span();
            let bits = words.clone().map(|index| variable.objects.word(index));
            self.numbers("variable", [words.start as u64].into_iter().chain(bits))?;
        }
        self.condition(&operator.precondition)?;
        self.effect(&operator.effect)
    }

    fn condition(&mut self, condition: &Condition) -> Result<(), Stop> {
        match condition {
            Condition::Atom(atom) => self.terms("atom", atom.predicate.0, &atom.args),
            Condition::Equal(left, right) => self.terms("=", 0, &[*left, *right]),
            Condition::Fact(fact, args) => self.terms("fact", fact.0, args),
            Condition::NewObject(variable, kind) => {
                self.terms("new", kind.0, &[Term::Variable(*variable)])
            }
            Condition::Not(body) => self.text("not").and_then(|()| self.condition(body)),
            Condition::And(parts) | Condition::Or(parts) => {
                let tag = if matches!(condition, Condition::And(_)) { "and" } else { "or" };
                self.numbers(tag, [parts.len() as u64])?;
                parts.iter().try_for_each(|part| self.condition(part))
            }
            Condition::Exists(bound, body) => {
                self.variables("exists", bound).and_then(|()| self.condition(body))
            }
            Condition::Forall(bound, body) => {
                self.variables("forall", bound).and_then(|()| self.condition(body))
            }
            Condition::Compare(_) | Condition::Earlier(..) => {
                unreachable!("the task has no numbers or time")
            }
        }
    }

    fn effect(&mut self, effect: &Effect) -> Result<(), Stop> {
        match effect {
            Effect::Add(atom) => self.terms("add", atom.predicate.0, &atom.args),
            Effect::Delete(atom) => self.terms("delete", atom.predicate.0, &atom.args),
            Effect::Cost(Cost::Constant(cost)) => self.numbers("cost", [cost.to_bits()]),
            Effect::Cost(Cost::Function(function, args)) => self.terms("cost of", function.0, args),
            Effect::And(parts) => {
                self.numbers("and", [parts.len() as u64])?;
                parts.iter().try_for_each(|part| self.effect(part))
            }
            Effect::When(condition, body) => {
                self.text("when")?;
                self.condition(condition).and_then(|()| self.effect(body))
            }
            Effect::Forall(bound, body) => {
                self.variables("forall", bound).and_then(|()| self.effect(body))
            }
            Effect::Update(_) => unreachable!("the task has no numbers or time"),
        }
    }
}
