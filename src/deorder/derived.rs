//! Works out the derived atoms that conditions ask about, at one time of the sequence.
//!
//! An atom that is asked about joins a queue, and the condition is tried again once the queue is
//! empty. No call waits on another, so a derivation may be as long as memory allows.

use super::support::{Environment, Evaluator};
use super::table::Question;
use super::truth::{DerivedId, Premise, Since, Truth};
use crate::limits::Stop;
use crate::task::{Condition, GroundAtom};

impl Evaluator<'_> {
    /// Repeats `attempt` until it asks about no derived atom that is not worked out.
    pub fn settled<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mark = self.support.len();
        loop {
            let result = attempt(self)?;
            if self.derived.queue.is_empty() {
                return Ok(result);
            }
            self.support.truncate(mark);
            while let Some((_, id)) = self.derived.queue.pop() {
                self.try_to_derive(id)?;
            }
        }
    }

    fn try_to_derive(&mut self, id: DerivedId) -> Result<(), Stop> {
        let mark = self.support.len();
        self.derived.entries[id].is_queued = false;
        (self.derived.in_hand, self.derived.must_retry) = (Some(id), false);
        let truth = self.prove_by_rules(id, true)?;
        self.derived.in_hand = None;
        if let Truth::Holds(since) = truth {
            let entry = &mut self.derived.entries[id];
            entry.derivation.get_or_insert((since, self.support.split_off(mark)));
            std::mem::take(&mut entry.waiting).into_iter().for_each(|it| self.derived.enqueue(it));
        } else if self.derived.must_retry {
            self.derived.enqueue(id);
        }
        Ok(())
    }

    /// Whether the body of one rule for the atom is true, or the bodies of all are false.
    fn prove_by_rules(&mut self, id: DerivedId, value: bool) -> Result<Truth, Stop> {
        let atom = self.derived.entries[id].atom.clone();
        let GroundAtom { predicate, args } = atom.expect("a guard's entry has its derivation");
        let outer = std::mem::take(&mut self.scope);
        self.generality += 1;
        let truth = self.join(!value, self.task.axioms.rules_for(predicate), |it, rule| {
            let mut parameters = args.iter().zip(&rule.variables);
            if !parameters.all(|(&object, variable)| it.is_of_type(object, variable)) {
                return Ok(if value { Truth::Fails } else { Truth::Holds(Since::Always) });
            }
            it.scope = Environment::new(&rule.variables, &args);
            it.prove(&rule.body, value)
        });
        self.generality -= 1;
        self.scope = outer;
        truth
    }

    /// Whether the conjunction of a clause's guards has `value`.
    pub fn prove_guards(&mut self, guards: &[&Condition], value: bool) -> Result<Truth, Stop> {
        self.join(value, guards, |it, &guard| {
            let (key, mark) = ((std::ptr::from_ref(guard), value), it.support.len());
            if !it.derived.guards.contains_key(&key) {
                let proof = match it.prove(guard, value)? {
                    Truth::Open => return Ok(Truth::Open),
                    Truth::Fails => None,
                    Truth::Holds(since) => {
                        let derivation = Some((since, it.support.split_off(mark)));
                        it.derived.entries.push(Question { derivation, ..Question::default() });
                        Some((since, it.derived.entries.len() - 1))
                    }
                };
                it.derived.guards.insert(key, proof);
            }
            let Some((since, id)) = it.derived.guards[&key] else { return Ok(Truth::Fails) };
            it.support.push(Premise::Derived(id));
            Ok(Truth::Holds(since))
        })
    }

    /// Adds a derived atom's own reasons to the support, unless that was done before.
    ///
    /// The reasons of false atoms may go round in a circle. That is sound: atoms that could only be
    /// derived from each other are all false.
    pub fn explain(&mut self, id: DerivedId) -> Result<(), Stop> {
        let entry = &mut self.derived.entries[id];
        if std::mem::replace(&mut entry.is_explained, true) {
            return Ok(());
        }
        match &entry.derivation {
            Some((_, reasons)) => self.support.extend(reasons),
            None => {
                // A rule also fails to apply if a comparison in it has no value.
                if self.settled(|it| it.prove_by_rules(id, false))? == Truth::Fails {
                    self.settled(|it| {
                        it.accepts_undefined = true;
                        let truth = it.prove_by_rules(id, false);
                        it.accepts_undefined = false;
                        truth
                    })?;
                }
            }
        }
        Ok(())
    }
}
