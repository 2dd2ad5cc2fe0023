//! Narrows a quantified variable to the objects that stand in some atom that can be true.
//!
//! For `(exists (?b) (and (wire ?b a) ...))` only the wires into `a` need be tried, and not every
//! object. An atom can be true if the start has it or if some step has it among its adds.

use super::mentioned::bind;
use crate::task::{
    Condition, Effect, GroundAtom, ObjectId, Operator, PredicateId, Task, Term, VariableId,
};

pub(super) struct CandidateObjects {
    /// The arguments of all those atoms, one atom after another.
    args: Vec<ObjectId>,
    /// For each argument of each atom: the predicate, the place, the object, and where in `args`
    /// the atom begins. Sorted.
    occurrences: Vec<(PredicateId, u32, ObjectId, usize)>,
    /// By predicate: whether an axiom or a universal effect can make atoms true that are not listed.
    is_open: Vec<bool>,
}

impl CandidateObjects {
    pub fn new(task: &Task, steps: &[(&Operator, Vec<ObjectId>)]) -> Self {
        let (mut args, mut occurrences) = (Vec::new(), Vec::new());
        let mut insert = |atom: &GroundAtom| {
            let places = atom.args.iter().zip(0..);
            occurrences.extend(places.map(|(&it, place)| (atom.predicate, place, it, args.len())));
            args.extend(&atom.args);
        };
        task.start.iter().for_each(&mut insert);
        let mut is_open = vec![false; task.predicates.len()];
        task.axioms.rules().iter().for_each(|rule| is_open[rule.head.index()] = true);
        let own =
            steps.iter().flat_map(|(it, args)| it.effects().map(|effect| (effect, &args[..])));
        for (effect, args) in own.chain(task.timed.iter().map(|timed| (&timed.effect, &[][..]))) {
            effect.for_each_part(&mut |part| {
                let Effect::Add(atom) = part else { return };
                match bind(atom, args) {
                    Some(added) => insert(&added),
                    None => is_open[atom.predicate.index()] = true,
                }
            });
        }
        occurrences.sort_unstable();
        Self { args, occurrences, is_open }
    }

    /// All the objects for `variable` with which `condition` may have `value`, in order, if some
    /// atom in it leaves fewer than `most`. They may be of any type.
    pub fn narrow(
        &self,
        variable: VariableId,
        (condition, value): (&Condition, bool),
        binding: &[Option<ObjectId>],
        most: usize,
    ) -> Option<Vec<ObjectId>> {
        let (mut fewest, mut most) = (None, most);
        let mut needed = vec![(condition, value)];
        while let Some((condition, value)) = needed.pop() {
            match condition {
                Condition::Not(inner) => needed.push((inner, !value)),
                Condition::And(parts) if value => needed.extend(parts.iter().map(|it| (it, value))),
                Condition::Or(parts) if !value => needed.extend(parts.iter().map(|it| (it, value))),
                Condition::Exists(_, body) if value => needed.push((body, value)),
                Condition::Forall(_, body) if !value => needed.push((body, value)),
                Condition::Atom(atom) if value && !self.is_open[atom.predicate.index()] => {
                    let own = atom.args.iter().position(|&it| it == Term::Variable(variable));
                    let Some(own) = own else { continue };
                    for (term, place) in atom.args.iter().zip(0..) {
                        let objects = match *term {
                            Term::Object(object) => object..ObjectId(object.0 + 1),
                            Term::Variable(other) => match binding[other.index()] {
                                Some(object) => object..ObjectId(object.0 + 1),
                                None => ObjectId(0)..ObjectId(u32::MAX),
                            },
                        };
                        let [from, to] = [objects.start, objects.end].map(|object| {
                            let key = (atom.predicate, place, object, 0);
                            self.occurrences.partition_point(|&it| it < key)
                        });
                        if to - from < most {
                            (fewest, most) = (Some((from..to, own)), to - from);
                        }
                    }
                }
                _ => {}
            }
        }
        let (range, own) = fewest?;
        let object = |&(.., first): &(_, _, _, usize)| self.args[first + own];
        let mut objects: Vec<_> = self.occurrences[range].iter().map(object).collect();
        objects.sort_unstable();
        objects.dedup();
        Some(objects)
    }
}
