//! A whole task: its names, its operators, its starting state and its goal.

use super::axiom::Axioms;
use super::fact::DeclaredFact;
use super::formula::{Atom, Effect, GroundAtom, Term};
use super::ids::{FunctionId, ObjectId, OperatorId, PredicateId};
use super::names::Names;
use super::numeric::Numbers;
use super::object_set::ObjectSet;
use super::operator::Operator;
use super::temporal::TimedEffect;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A planning domain together with one of its problems.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub(crate) domain: String,
    pub(crate) problem: String,
    /// Constants, objects and placeholders. Every name in a task is in lower case.
    pub(crate) objects: Names<ObjectId>,
    pub(crate) object_types: ObjectTypes,
    /// Each of these stands, in the types of variables, for all the objects of one type that a
    /// plan may create. A placeholder is not itself an object: no quantifier or step takes it.
    pub(crate) placeholders: ObjectSet,
    pub(crate) predicates: Names<PredicateId>,
    pub(crate) operators: Vec<Operator>,
    /// The rules of the derived predicates that conditions mention. Empty if they were written out.
    pub(crate) axioms: Axioms,
    /// The starting atoms in written order, each once. All other atoms start false.
    pub(crate) start: Vec<GroundAtom>,
    /// The paper's `*end*`: no parameters, no effect, and the goal as its precondition.
    pub(crate) goal: Operator,
    /// Indexed by `FactId`.
    pub(crate) facts: Vec<DeclaredFact>,
    /// `None` when the task has no action costs, so that every step costs one.
    pub(crate) costs: Option<CostFunctions>,
    /// Set just if the task has time, or numbers that are more than action costs. It then has no
    /// `costs`, no `Effect::Cost` and no placeholders.
    pub(crate) numbers: Option<Numbers>,
    /// Earliest first, and one for each time. One at time zero comes after the start.
    pub(crate) timed: Vec<TimedEffect>,
    /// Why a plan might need objects that the task lacks, as UCPOP's language allows. When this is
    /// set, a search that finds no plan has not proved that there is none.
    pub(crate) missing_objects: Option<String>,
    /// The PDDL that it was read from, in which a diagnosis finds places. It may be left empty.
    pub(crate) texts: Arc<[WrittenText]>,
}

#[derive(Debug)]
pub(crate) struct WrittenText {
    pub name: String,
    pub text: String,
}

/// The names of the objects' types, for messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct ObjectTypes {
    /// Each name holds from its object up to that of the next.
    runs: Vec<(ObjectId, Arc<str>)>,
    /// Pairs of a type and a supertype that it is declared with.
    pub hierarchy: Vec<[Arc<str>; 2]>,
}

impl ObjectTypes {
    /// Objects must come in the order of their ids.
    pub fn push(&mut self, object: ObjectId, type_name: &Arc<str>) {
        if self.runs.last().is_none_or(|(_, last)| last != type_name) {
            self.runs.push((object, type_name.clone()));
        }
    }
}

/// The static functions that action costs refer to.
#[derive(Clone, Debug, Default)]
pub(crate) struct CostFunctions {
    pub functions: Names<FunctionId>,
    pub values: FxHashMap<(FunctionId, Vec<ObjectId>), f64>,
    /// The starting value of `total-cost`.
    pub initial: f64,
    /// Whether the problem's `:metric` asks to minimise the costs.
    pub is_metric: bool,
}

impl Task {
    /// The name of the domain.
    pub fn domain_name(&self) -> &str {
        &self.domain
    }

    /// An operator, or the goal for the id that follows the last operator's.
    pub(crate) fn operator(&self, id: OperatorId) -> &Operator {
        self.operators.get(id.index()).unwrap_or(&self.goal)
    }

    /// Whether derived predicates are kept as axioms, because they are recursive or would grow too
    /// much if they were written out.
    pub fn has_axioms(&self) -> bool {
        !self.axioms.is_empty()
    }

    /// Whether it has durative actions, or timed initial literals or fluents.
    pub fn has_time(&self) -> bool {
        !self.timed.is_empty() || self.operators.iter().any(|it| it.durative.is_some())
    }

    /// What it has that search in plan space cannot take, in words, if it has numbers or time.
    pub(crate) fn numeric_or_temporal_feature(&self) -> Option<&'static str> {
        self.numbers.as_ref().map(|_| match self.has_time() {
            true if self.operators.iter().any(|it| it.durative.is_some()) => "durative actions",
            true => "timed initial literals or fluents",
            false => "numeric fluents or metrics, other than action costs",
        })
    }

    /// About the memory that a clone takes, which is mostly for the starting state.
    pub(crate) fn bytes_to_copy(&self) -> usize {
        let values = self.numbers.as_ref().map_or(0, |it| it.values.len());
        100 * (self.start.len() + values + self.timed.len()) + 32 * self.objects.len()
    }

    /// The name of the problem.
    pub fn problem_name(&self) -> &str {
        &self.problem
    }

    /// The type that an object or a placeholder is first declared with.
    pub(crate) fn type_of(&self, object: ObjectId) -> &str {
        let runs = &self.object_types.runs;
        let before = &runs[..runs.partition_point(|&(first, _)| first <= object)];
        before.last().map_or("object", |(_, name)| name)
    }

    /// The objects that are first declared with a type, or with one below it.
    pub(crate) fn objects_of_type(&self, name: &str) -> Vec<ObjectId> {
        let mut subtypes = FxHashMap::<&str, Vec<&str>>::default();
        for [child, parent] in &self.object_types.hierarchy {
            subtypes.entry(parent).or_default().push(child);
        }
        let (mut names, mut pending) = (FxHashSet::default(), vec![name]);
        while let Some(name) = pending.pop() {
            names.insert(name);
            pending.extend(subtypes.remove(name).into_iter().flatten());
        }
        let objects = self.objects.iter().map(|(object, _)| object);
        objects.filter(|&it| name == "object" || names.contains(self.type_of(it))).collect()
    }

    /// The task with each axiom turned into an operator that adds its head, after the real ones.
    /// It has other plans, and serves only analyses that ask which atoms could ever be true.
    pub(crate) fn with_axioms_as_operators(&self) -> Self {
        let mut task = self.clone();
        for rule in std::mem::take(&mut task.axioms).rules().iter().cloned() {
            let args = (0..rule.arity).map(|index| Term::Variable(index.into())).collect();
            task.operators.push(Operator {
                name: format!(":derived {}", self.predicates.name(rule.head)),
                variables: rule.variables,
                arity: rule.arity,
                precondition: rule.body,
                effect: Effect::Add(Atom { predicate: rule.head, args }),
                durative: None,
            });
        }
        task
    }
}
