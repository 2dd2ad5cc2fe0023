//! Which effects of which steps could write an atom.
//!
//! A universal effect is kept as one pattern, so that only the atoms that links are about are ever
//! matched with it.

use super::clause::{Clauses, EffectClause};
use super::occurrence::Occurrence;
use crate::limits::{Budget, Poller, Stop};
use crate::task::{Atom, GroundAtom, ObjectId, PredicateId, Task, Term};
use rustc_hash::FxHashMap;

/// Stands in a pattern where the effect has a quantified variable.
const ANY: ObjectId = ObjectId(u32::MAX);

/// One literal among the effects of one step.
#[derive(Clone, Copy)]
pub(super) struct StepEffect<'a> {
    pub step: usize,
    pub clause: &'a EffectClause<'a>,
    pub atom: &'a Atom,
}

/// The effects that add, or those that delete.
struct Index<'a> {
    /// Each list is in the order of its steps.
    by_pattern: FxHashMap<GroundAtom, Vec<StepEffect<'a>>>,
    /// By predicate: the different lists of places at which its patterns have [`ANY`].
    shapes: Vec<Vec<Vec<usize>>>,
}

pub(super) struct Writers<'a> {
    /// Deletes, then adds.
    by_sign: [Index<'a>; 2],
}

impl<'a> Writers<'a> {
    pub fn new(
        task: &Task,
        steps: &[Occurrence],
        clauses: &'a Clauses<'a>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut poller = Poller::new(budget);
        let mut by_sign = [(); 2].map(|()| Index {
            by_pattern: FxHashMap::default(),
            shapes: vec![Vec::new(); task.predicates.len()],
        });
        for (step, Occurrence { args, .. }) in steps.iter().enumerate() {
            let object = |term: &Term| match *term {
                Term::Object(object) => object,
                Term::Variable(variable) => args.get(variable.index()).copied().unwrap_or(ANY),
            };
            for clause in clauses.of(&steps[step]) {
                for &(atom, adds) in &clause.literals {
                    poller.tick()?;
                    let args = atom.args.iter().map(object).collect();
                    let pattern = GroundAtom { predicate: atom.predicate, args };
                    by_sign[usize::from(adds)].insert(pattern, StepEffect { step, clause, atom });
                }
            }
        }
        Ok(Self { by_sign })
    }

    /// The effects that may give the atom this value. A type, or a variable that stands twice, can
    /// still rule one out.
    pub fn of(&self, atom: &GroundAtom, value: bool) -> impl Iterator<Item = StepEffect<'a>> {
        let index = &self.by_sign[usize::from(value)];
        let lists = index.shapes[atom.predicate.index()].iter().filter_map(move |shape| {
            if shape.is_empty() {
                return index.by_pattern.get(atom);
            }
            let mut pattern = atom.clone();
            shape.iter().for_each(|&place| pattern.args[place] = ANY);
            index.by_pattern.get(&pattern)
        });
        lists.flatten().copied()
    }

    /// Whether a universal effect adds atoms of this predicate.
    pub fn adds_universally(&self, predicate: PredicateId) -> bool {
        self.by_sign[1].shapes[predicate.index()].iter().any(|shape| !shape.is_empty())
    }

    /// The patterns of the effects that add.
    pub fn added(&self) -> impl Iterator<Item = &GroundAtom> {
        self.by_sign[1].by_pattern.keys()
    }
}

impl<'a> Index<'a> {
    fn insert(&mut self, pattern: GroundAtom, writer: StepEffect<'a>) {
        let shape = (0..pattern.args.len()).filter(|&place| pattern.args[place] == ANY).collect();
        let shapes = &mut self.shapes[pattern.predicate.index()];
        if !shapes.contains(&shape) {
            shapes.push(shape);
        }
        self.by_pattern.entry(pattern).or_insert_with(|| Vec::with_capacity(1)).push(writer);
    }
}
