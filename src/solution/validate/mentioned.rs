//! The atoms that a plan's steps mention, as far as their arguments tell.

use crate::task::{Atom, Effect, GroundAtom, ObjectId, Operator, PredicateId, Task, Term};
use rustc_hash::FxHashSet;

/// An atom of a step with these arguments, unless it has a quantified variable.
pub(super) fn bind(atom: &Atom, args: &[ObjectId]) -> Option<GroundAtom> {
    let objects = atom.args.iter().map(|term| match term {
        Term::Object(object) => Some(*object),
        Term::Variable(variable) => args.get(variable.index()).copied(),
    });
    Some(GroundAtom { predicate: atom.predicate, args: objects.collect::<Option<_>>()? })
}

/// What the conditions of a whole plan may mention.
#[derive(Default)]
pub(super) struct TestedAnywhere {
    ground: FxHashSet<GroundAtom>,
    /// The predicates of which any atom may be tested.
    open: FxHashSet<PredicateId>,
}

impl TestedAnywhere {
    pub fn new(task: &Task, steps: &[(&Operator, Vec<ObjectId>)]) -> Self {
        let mut all = Self::default();
        for (operator, args) in steps {
            operator.for_each_tested_atom(&mut |atom, _| match bind(atom, args) {
                Some(atom) => _ = all.ground.insert(atom),
                None => _ = all.open.insert(atom.predicate),
            });
        }
        for rule in task.axioms.rules() {
            rule.body.for_each_atom(&mut |atom, _| _ = all.open.insert(atom.predicate));
        }
        all
    }

    /// Also counts the predicates that are both added and deleted, on which steps can interfere.
    pub fn add_contested<'a>(&mut self, effects: impl Iterator<Item = &'a Effect>) {
        let (mut added, mut deleted) = (FxHashSet::default(), FxHashSet::default());
        for effect in effects {
            effect.for_each_part(&mut |part| match part {
                Effect::Add(atom) => _ = added.insert(atom.predicate),
                Effect::Delete(atom) => _ = deleted.insert(atom.predicate),
                _ => {}
            });
        }
        self.open.extend(added.intersection(&deleted));
    }

    pub fn may_mention(&self, atom: &GroundAtom) -> bool {
        self.open.contains(&atom.predicate) || self.ground.contains(atom)
    }
}
