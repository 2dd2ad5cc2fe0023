//! What can come to be so, and the set of all that has been reached.

use crate::planner::diagnosis::words::{function_name, with_objects};
use crate::task::{FunctionId, GroundAtom, ObjectId, PredicateId, Task, Term, signed};
use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};

/// By variable: its object, if it has one yet.
pub type Assigned = Vec<Option<ObjectId>>;

/// What a proposition says of its objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Aspect {
    True(PredicateId),
    False(PredicateId),
    /// The function has a value.
    Valued(FunctionId),
    /// An effect may have made the value higher, or lower.
    Raised(FunctionId),
    Lowered(FunctionId),
}

impl Aspect {
    pub fn of_literal(predicate: PredicateId, positive: bool) -> Self {
        if positive { Self::True(predicate) } else { Self::False(predicate) }
    }

    /// The name of its predicate or function.
    pub fn name(self, task: &Task) -> &str {
        match self {
            Self::True(it) | Self::False(it) => task.predicates.name(it),
            Self::Valued(it) | Self::Raised(it) | Self::Lowered(it) => function_name(task, it),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Proposition {
    pub aspect: Aspect,
    pub args: Vec<ObjectId>,
}

impl Proposition {
    /// The atom or the function term that it is about.
    pub fn subject(&self, task: &Task) -> String {
        with_objects(task, self.aspect.name(task), &self.args)
    }

    pub fn text(&self, task: &Task) -> String {
        signed(!matches!(self.aspect, Aspect::False(_)), self.subject(task))
    }

    /// The atom that it says is true, or false.
    pub fn literal(&self) -> Option<(GroundAtom, bool)> {
        let (Aspect::True(predicate) | Aspect::False(predicate)) = self.aspect else { return None };
        let atom = GroundAtom { predicate, args: self.args.clone() };
        Some((atom, self.aspect == Aspect::True(predicate)))
    }
}

/// A proposition with variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schematic<'a> {
    pub aspect: Aspect,
    pub args: &'a [Term],
}

impl Schematic<'_> {
    /// Each of its variables must have an object.
    pub fn under(self, binding: &Assigned) -> Proposition {
        Proposition { aspect: self.aspect, args: objects_of(self.args, binding).collect() }
    }
}

#[inline]
pub fn object_of(term: Term, binding: &Assigned) -> Option<ObjectId> {
    match term {
        Term::Object(object) => Some(object),
        Term::Variable(id) => binding[id.index()],
    }
}

/// The objects of those terms that have one.
pub fn objects_of(terms: &[Term], binding: &Assigned) -> impl Iterator<Item = ObjectId> + Clone {
    terms.iter().filter_map(|&term| object_of(term, binding))
}

/// Propositions, numbered in the order that they were reached.
#[derive(Default)]
pub struct Propositions {
    pub all: Vec<Proposition>,
    /// Those with lower numbers hold at the start.
    pub at_start: u32,
    numbers: HashTable<u32>,
    by_aspect: FxHashMap<Aspect, Vec<u32>>,
    by_argument: FxHashMap<(Aspect, usize, ObjectId), Vec<u32>>,
}

fn hash(aspect: Aspect, args: impl Iterator<Item = ObjectId>) -> u64 {
    let mut hasher = FxHasher::default();
    aspect.hash(&mut hasher);
    args.for_each(|object| hasher.write_u32(object.0));
    hasher.finish()
}

impl Propositions {
    pub fn number(
        &self,
        aspect: Aspect,
        args: impl Iterator<Item = ObjectId> + Clone,
    ) -> Option<u32> {
        let is_it = |&number: &u32| {
            let known = &self.all[number as usize];
            known.aspect == aspect && known.args.iter().copied().eq(args.clone())
        };
        self.numbers.find(hash(aspect, args.clone()), is_it).copied()
    }

    pub fn number_of(&self, proposition: &Proposition) -> Option<u32> {
        self.number(proposition.aspect, proposition.args.iter().copied())
    }

    pub fn starts_with(
        &self,
        aspect: Aspect,
        args: impl Iterator<Item = ObjectId> + Clone,
    ) -> bool {
        self.number(aspect, args).is_some_and(|number| number < self.at_start)
    }

    /// An atom that the start lacks is false without being listed as such.
    pub fn allow(&self, aspect: Aspect, args: impl Iterator<Item = ObjectId> + Clone) -> bool {
        matches!(aspect, Aspect::False(it) if !self.starts_with(Aspect::True(it), args.clone()))
            || self.number(aspect, args).is_some()
    }

    /// It must be new.
    pub fn push(&mut self, proposition: Proposition) {
        let (number, aspect) = (self.all.len() as u32, proposition.aspect);
        self.by_aspect.entry(aspect).or_default().push(number);
        for (column, &object) in proposition.args.iter().enumerate() {
            self.by_argument.entry((aspect, column, object)).or_default().push(number);
        }
        self.all.push(proposition);
        let hash_of = |&number: &u32| {
            let known = &self.all[number as usize];
            hash(known.aspect, known.args.iter().copied())
        };
        self.numbers.insert_unique(hash_of(&number), number, hash_of);
    }

    pub fn with_argument(&self, aspect: Aspect, column: usize, object: ObjectId) -> &[u32] {
        self.by_argument.get(&(aspect, column, object)).map_or(&[], Vec::as_slice)
    }

    pub fn with_aspect(&self, aspect: Aspect) -> &[u32] {
        self.by_aspect.get(&aspect).map_or(&[], Vec::as_slice)
    }

    /// The shortest list that has all the propositions that match, in ascending order.
    pub fn candidates(&self, wanted: Schematic, binding: &Assigned) -> &[u32] {
        let lists = wanted.args.iter().enumerate().filter_map(|(column, &term)| {
            Some(self.with_argument(wanted.aspect, column, object_of(term, binding)?))
        });
        lists.min_by_key(|list| list.len()).unwrap_or_else(|| self.with_aspect(wanted.aspect))
    }
}
