//! Finds every literal that needs a causal link, its consumers, and the steps that undo it.
//!
//! A link brings more links with it. If its producer's effect is conditional, that effect must
//! fire. If an effect would undo the literal but did not fire in the sequence, it must never fire:
//! the threat is confronted.

use super::clause::{Clauses, EffectClause};
use super::history::AtomValue;
use super::numeric::FluentReading;
use super::support::Evaluator;
use super::truth::{Premise, Since, Truth};
use super::writers::StepEffect;
use crate::limits::Stop;
use crate::task::{Term, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BinaryHeap;

/// A literal with links.
pub(super) struct Protected {
    pub literal: AtomValue,
    /// The times at which it is needed, in rising order.
    pub consumers: Vec<usize>,
    /// The steps that make it false in the sequence, in rising order.
    pub threats: Vec<usize>,
}

/// What must be so of one step in every order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Duty {
    /// Its precondition holds, and it does to numbers what it did.
    Run,
    /// It makes the protected literal of this index true.
    Produce(usize),
    /// It does not make that literal false, unless it did so in the sequence.
    Spare(usize),
}

struct Linker<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    protected: Vec<Protected>,
    places: FxHashMap<AtomValue, usize>,
    /// For each literal, its writers in the order of their steps: those that delete, those that add.
    writers: Vec<[Vec<StepEffect<'a>>; 2]>,
    /// Latest first, so that the duties of one step mostly share its table of derived atoms.
    agenda: BinaryHeap<(usize, Duty)>,
    /// The pairs of a producer and a literal that have been on the agenda.
    produced: FxHashSet<(usize, usize)>,
    /// For each literal, the only step that has needed it so far. That step's own effects come too
    /// late to threaten its link, so it need not spare the literal until another needs it.
    sole_consumers: Vec<Option<usize>>,
}

pub(super) fn find(evaluator: &mut Evaluator, clauses: &Clauses) -> Result<Vec<Protected>, Stop> {
    let steps = evaluator.steps;
    let mut linker = Linker {
        evaluator,
        protected: Vec::new(),
        places: FxHashMap::default(),
        writers: Vec::new(),
        agenda: (0..=steps.len()).map(|time| (time, Duty::Run)).collect(),
        produced: FxHashSet::default(),
        sole_consumers: Vec::new(),
    };
    while let Some((time, duty)) = linker.agenda.pop() {
        linker.evaluator.poller.tick()?;
        linker.evaluator.enter(time);
        match duty {
            Duty::Run => linker.run(clauses)?,
            Duty::Produce(place) => linker.produce(place)?,
            Duty::Spare(place) => linker.spare(place)?,
        }
        linker.link_support(duty)?;
    }
    for literal in &mut linker.protected {
        literal.consumers.sort_unstable();
        literal.consumers.dedup();
        literal.threats.sort_unstable();
    }
    Ok(linker.protected)
}

impl<'a> Linker<'_, 'a> {
    fn run(&mut self, clauses: &Clauses) -> Result<(), Stop> {
        let (steps, time) = (self.evaluator.steps, self.evaluator.time);
        let condition = self.evaluator.occurrence(time).condition;
        self.evaluator.settled(|it| it.prove(condition, true))?;
        for clause in steps.get(time).map_or(&[][..], |step| clauses.of(step)) {
            if clause.is_pinned && clause.is_conditional() {
                self.evaluator.settled(|it| match it.prove_guards(&clause.guards, true)? {
                    Truth::Fails => it.prove_guards(&clause.guards, false).map(drop),
                    _ => it.pin(clause, &clause.variables),
                })?;
            }
        }
        Ok(())
    }

    fn produce(&mut self, place: usize) -> Result<(), Stop> {
        let positive = self.protected[place].literal.positive;
        self.prove_writes(place, positive, true)?;
        if !positive {
            self.prove_writes(place, true, false)?;
        }
        Ok(())
    }

    fn spare(&mut self, place: usize) -> Result<(), Stop> {
        let positive = self.protected[place].literal.positive;
        // An add wins over a delete, so a step also spares an atom by adding it.
        let is_spared = self.prove_writes(place, !positive, false)?
            || positive && self.prove_writes(place, true, true)?;
        if !is_spared {
            self.protected[place].threats.push(self.evaluator.time);
        }
        Ok(())
    }

    /// Whether one of the current step's adds, or deletes, of a literal's atom `fires`; or none.
    fn prove_writes(&mut self, place: usize, adds: bool, fires: bool) -> Result<bool, Stop> {
        let (writers, time) = (&self.writers[place][usize::from(adds)], self.evaluator.time);
        let own = &writers[writers.partition_point(|writer| writer.step < time)..];
        let own = own.iter().take_while(|writer| writer.step == time);
        let literal = self.protected[place].literal;
        let truth = self.evaluator.settled(|evaluator| {
            evaluator
                .join(!fires, own.clone(), |it, writer| it.prove_firing(writer, literal, fires))
        })?;
        Ok(matches!(truth, Truth::Holds(_)))
    }

    /// Gives the current step a link for each literal in the evaluator's support.
    fn link_support(&mut self, duty: Duty) -> Result<(), Stop> {
        let time = self.evaluator.time;
        while let Some(reason) = self.evaluator.support.pop() {
            self.evaluator.poller.tick()?;
            match reason {
                Premise::Derived(id) => self.evaluator.explain(id)?,
                Premise::Numbers(index) => {
                    let requirement = self.evaluator.requirements[index].take();
                    let reading =
                        requirement.map(|requirement| FluentReading { step: time, requirement });
                    self.evaluator.readings.extend(reading);
                }
                // An effect that can never fire is no threat, and nobody asks why.
                Premise::Constant(_) if matches!(duty, Duty::Spare(_)) => {}
                Premise::Constant(literal) | Premise::Fluent(literal) => self.link(literal, time),
            }
        }
        Ok(())
    }

    fn link(&mut self, literal: AtomValue, consumer: usize) {
        let place = self.places.get(&literal).copied();
        let place = place.unwrap_or_else(|| self.protect(literal, consumer));
        self.protected[place].consumers.push(consumer);
        if let Some(first) = self.sole_consumers[place].take_if(|first| *first != consumer) {
            self.agenda.push((first, Duty::Spare(place)));
        }
        let (_, producer) = self.evaluator.history.timelines[literal.atom].at(consumer);
        if let Some(producer) = producer.filter(|&step| self.produced.insert((step, place))) {
            self.agenda.push((producer, Duty::Produce(place)));
        }
    }

    /// Takes on a literal that has had no link so far.
    fn protect(&mut self, literal: AtomValue, consumer: usize) -> usize {
        let place = self.protected.len();
        let atom = &self.evaluator.history.timelines[literal.atom].atom;
        let writers = [false, true].map(|adds| {
            let mut writers: Vec<_> = self.evaluator.writers.of(atom, adds).collect();
            writers.sort_by_key(|writer| writer.step);
            writers
        });
        let mut sole_consumer = None;
        for own in writers[usize::from(!literal.positive)].chunk_by(|a, b| a.step == b.step) {
            match own[0].step {
                step if step == consumer => sole_consumer = Some(step),
                step => self.agenda.push((step, Duty::Spare(place))),
            }
        }
        self.places.insert(literal, place);
        self.protected.push(Protected { literal, consumers: Vec::new(), threats: Vec::new() });
        self.writers.push(writers);
        self.sole_consumers.push(sole_consumer);
        place
    }
}

impl Evaluator<'_> {
    /// Whether an effect of the current step `fires` on a literal's atom, or does not.
    fn prove_firing(
        &mut self,
        writer: &StepEffect,
        on: AtomValue,
        fires: bool,
    ) -> Result<Truth, Stop> {
        let EffectClause { guards, variables, conditions, .. } = writer.clause;
        let objects = &self.history.timelines[on.atom].atom.args;
        let mut matches = true;
        for (term, &object) in writer.atom.args.iter().zip(objects) {
            if let Term::Variable(variable) = *term {
                matches &= *self.scope.binding[variable.index()].get_or_insert(object) == object
                    && self.is_of_type(object, &self.scope.variables[variable.index()]);
            }
        }
        let truth = if matches {
            let is_unbound = |it: &VariableId| self.scope.binding[it.index()].is_none();
            let unbound: Vec<_> = variables.iter().copied().filter(is_unbound).collect();
            self.join(fires, [true, false], |it, is_guard| match is_guard {
                true => it.prove_guards(guards, fires),
                false => it.quantify(!fires, &unbound, conditions, fires),
            })
        } else {
            Ok(if fires { Truth::Fails } else { Truth::Holds(Since::Always) })
        };
        variables.iter().for_each(|variable| self.scope.binding[variable.index()] = None);
        truth
    }

    /// Supports the value that a clause's conditions have, for each binding of `unbound`.
    fn pin(&mut self, clause: &EffectClause, unbound: &[VariableId]) -> Result<(), Stop> {
        let Some((&first, rest)) = unbound.split_first() else {
            self.quantify(true, &[], &clause.conditions, true)?;
            return self.quantify(true, &[], &clause.conditions, false).map(drop);
        };
        if !matches!(self.probe(&clause.conditions, false)?, Truth::Holds(_)) {
            self.generality += 1;
            for object in self.objects_for(first, &clause.conditions, true) {
                self.scope.binding[first.index()] = Some(object);
                self.pin(clause, rest)?;
            }
            self.generality -= 1;
            self.scope.binding[first.index()] = None;
        }
        Ok(())
    }
}
