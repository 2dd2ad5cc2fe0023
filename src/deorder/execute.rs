//! Runs the sequence, to fill in the history.

use super::clause::{Clauses, EffectClause};
use super::history::AtomValue;
use super::support::Evaluator;
use super::truth::Truth;
use crate::limits::Stop;
use crate::solution::CompleteStep;
use crate::task::{GroundAtom, PredicateId, Task, Term, VariableId};
use rustc_hash::FxHashSet;

/// A universal effect can change millions of atoms. It passes over those that are not `tested`.
pub(super) fn run(
    evaluator: &mut Evaluator,
    clauses: &Clauses,
    tested: impl Fn(&GroundAtom) -> bool,
) -> Result<(), Stop> {
    for (time, step) in evaluator.steps.iter().enumerate() {
        evaluator.enter(time);
        if evaluator.task.numbers.is_some() {
            evaluator.update(step.effect)?;
        }
        // Adds go last, so that they win. Conditions see none of it, as they look only at the past.
        for adds in [false, true] {
            for clause in clauses.of(step) {
                if clause.literals.iter().any(|literal| literal.1 == adds)
                    && evaluator.settled(|it| it.prove_guards(&clause.guards, true))?
                        != Truth::Fails
                {
                    evaluator.support.clear();
                    let matters = |atom: &_| clause.variables.is_empty() || tested(atom);
                    evaluator.settled(|it| it.apply(clause, &clause.variables, adds, &matters))?;
                }
            }
        }
    }
    Ok(())
}

impl Evaluator<'_> {
    /// Makes a clause's adds, or its deletes, for each binding of `unbound` under which it fires.
    fn apply(
        &mut self,
        clause: &EffectClause,
        unbound: &[VariableId],
        adds: bool,
        matters: &impl Fn(&GroundAtom) -> bool,
    ) -> Result<(), Stop> {
        self.poller.tick()?;
        self.support.clear();
        let Some((&first, rest)) = unbound.split_first() else {
            if let Truth::Holds(_) = self.quantify(true, &[], &clause.conditions, true)? {
                for (atom, _) in clause.literals.iter().filter(|literal| literal.1 == adds) {
                    self.ground(atom);
                    let changes = || self.history.at(&self.atom, self.time + 1).0 != adds;
                    if (self.writes.is_some() || changes()) && matters(&self.atom) {
                        let atom = self.history.intern(&self.atom);
                        let literal = AtomValue { atom, positive: adds };
                        self.history.set(literal, self.time);
                        self.writes.iter_mut().for_each(|it| it.push((self.time, literal)));
                    }
                }
            }
            self.support.clear();
            return Ok(());
        };
        if self.probe(&clause.conditions, true)? != Truth::Fails {
            for object in self.objects_for(first, &clause.conditions, true) {
                self.scope.binding[first.index()] = Some(object);
                self.apply(clause, rest, adds, matters)?;
            }
            self.scope.binding[first.index()] = None;
        }
        self.support.clear();
        Ok(())
    }
}

/// All the atoms that the plan's conditions may test, and some more.
#[derive(Default)]
pub(super) struct Observed {
    atoms: FxHashSet<GroundAtom>,
    /// Those that an axiom tests, or a condition with a quantified variable.
    whole_predicates: FxHashSet<PredicateId>,
}

impl Observed {
    pub fn new(task: &Task, steps: &[CompleteStep]) -> Self {
        let mut tested = Self::default();
        for rule in task.axioms.rules() {
            rule.body
                .for_each_atom(&mut |atom, _| _ = tested.whole_predicates.insert(atom.predicate));
        }
        let steps = steps.iter().map(|step| (task.operator(step.operator), &step.args[..]));
        for (operator, args) in steps.chain([(&task.goal, &[][..])]) {
            operator.for_each_tested_atom(&mut |atom, _| {
                let object = |term: &Term| match *term {
                    Term::Object(object) => Some(object),
                    Term::Variable(variable) => args.get(variable.index()).copied(),
                };
                match atom.args.iter().map(object).collect() {
                    Some(args) => {
                        tested.atoms.insert(GroundAtom { predicate: atom.predicate, args })
                    }
                    None => tested.whole_predicates.insert(atom.predicate),
                };
            });
        }
        tested
    }

    pub fn contains(&self, atom: &GroundAtom) -> bool {
        self.whole_predicates.contains(&atom.predicate) || self.atoms.contains(atom)
    }
}
