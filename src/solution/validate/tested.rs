//! The atoms that a step's precondition, or the condition of one of its effects, mentions.

use super::fluents::Fluents;
use super::formula::{Connective, Formula};
use super::instantiate::Instance;
use super::mentioned::bind;
use super::resolve::Resolved;
use crate::limits::Stop;
use crate::task::{Atom, Condition, GroundAtom, ObjectId, PredicateId, Term, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Tested<'a> {
    resolved: &'a Resolved<'a>,
    pub step: usize,
    pub ground: FxHashSet<GroundAtom>,
    /// Those that have a quantified variable.
    pub quantified: FxHashMap<PredicateId, Vec<&'a Atom>>,
}

impl<'a> Resolved<'a> {
    pub fn tested_by(&'a self, step: usize) -> Tested<'a> {
        let mut tested = Tested::nothing(self, step);
        self.steps[step].0.for_each_tested_atom(&mut |atom, _| tested.insert(atom));
        tested
    }
}

impl<'a> Tested<'a> {
    pub fn nothing(resolved: &'a Resolved<'a>, step: usize) -> Self {
        Self { resolved, step, ground: FxHashSet::default(), quantified: FxHashMap::default() }
    }

    pub fn insert(&mut self, atom: &'a Atom) {
        match bind(atom, &self.resolved.steps[self.step].1) {
            Some(atom) => _ = self.ground.insert(atom),
            None => self.quantified.entry(atom.predicate).or_default().push(atom),
        }
    }

    pub fn mentions(&self, atom: &GroundAtom) -> bool {
        let mut patterns = self.quantified.get(&atom.predicate).into_iter().flatten();
        self.ground.contains(atom)
            || patterns.any(|pattern| self.matches(&pattern.args, &atom.args))
    }

    /// Whether some binding of the step's quantified variables turns the terms into the objects.
    pub fn matches(&self, pattern: &[Term], objects: &[ObjectId]) -> bool {
        let (operator, args) = &self.resolved.steps[self.step];
        let pairs = || pattern.iter().zip(objects);
        let fits = |(term, &object): (&Term, _)| match *term {
            Term::Object(constant) => constant == object,
            Term::Variable(variable) if let Some(&arg) = args.get(variable.index()) => {
                arg == object
            }
            Term::Variable(variable) => {
                self.resolved.has_type(object, &operator.variables[variable.index()])
                    && pairs().all(|(other, &same)| other != term || same == object)
            }
        };
        pattern.len() == objects.len() && pairs().all(fits)
    }

    /// The predicates that the axioms of the derived ones mention, and so on down.
    pub fn predicates_beneath(&self) -> FxHashSet<PredicateId> {
        let ground = self.ground.iter().map(|atom| atom.predicate);
        let mut pending: Vec<_> = ground.chain(self.quantified.keys().copied()).collect();
        pending.sort_unstable();
        pending.dedup();
        let mut beneath = FxHashSet::default();
        while let Some(head) = pending.pop() {
            for rule in self.resolved.task.axioms.rules_for(head) {
                rule.body.for_each_atom(&mut |&Atom { predicate, .. }, _| {
                    pending.extend(beneath.insert(predicate).then_some(predicate));
                });
            }
        }
        beneath
    }

    /// A formula that mentions each derived atom among these.
    pub fn derived_atoms(&self, fluents: &Fluents) -> Result<Formula, Stop> {
        let (operator, args) = &self.resolved.steps[self.step];
        let is_derived = |predicate| self.resolved.task.axioms.is_derived(predicate);
        let ground = self.ground.iter().filter(|atom| is_derived(atom.predicate));
        let derived = self.quantified.values().flatten().filter(|atom| is_derived(atom.predicate));
        let meaning = |atom: &GroundAtom| fluents.meaning(atom);
        let mut instance = Instance::new(self.resolved, &operator.variables, args, meaning);
        Connective::Or.try_join(ground.map(meaning).chain(derived.map(|&atom| {
            let variables = (args.len()..operator.variables.len()).map(VariableId::from);
            let variables = variables.filter(|&it| atom.args.contains(&Term::Variable(it)));
            let atom = Condition::Atom(atom.clone());
            instance.condition(&Condition::Exists(variables.collect(), atom.into()))
        })))
    }
}
