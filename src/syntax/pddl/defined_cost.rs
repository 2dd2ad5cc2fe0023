//! In PDDL a step cannot be taken when `:init` gives its cost, or any part of it, no value. Where
//! that can happen, the action gains one more precondition, so that no search need think of it.

use crate::limits::{Budget, Stop};
use crate::syntax::note::{ReadFault, ReadLog, Result};
use crate::task::{
    Atom, Condition, Cost, CostFunctions, DeclaredFact, Effect, Fact, FactId, FunctionId, Names,
    ObjectId, ObjectSet, PredicateId, Task, Term, Variable,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The arguments for which a function has a value, with a space between their names.
#[derive(Debug)]
struct HasValue(FxHashSet<String>);

impl Fact for HasValue {
    fn holds(&self, args: &[&str]) -> bool {
        self.0.contains(&args.join(" "))
    }
}

pub(super) fn require(task: &mut Task, log: &ReadLog) -> Result<()> {
    let Some(costs) = task.costs.as_ref().filter(|it| it.functions.len() > 0) else {
        return Ok(());
    };
    let mut fixed = FxHashMap::<_, Vec<_>>::default();
    for atom in &task.start {
        log.tick()?;
        fixed.entry(atom.predicate).or_default().push(&atom.args[..]);
    }
    for operator in &task.operators {
        operator.effect.for_each_part(&mut |part| {
            if let Effect::Add(atom) = part {
                fixed.remove(&atom.predicate);
            }
        });
    }
    let mut guards = Guards {
        costs,
        fixed,
        covered: FxHashMap::default(),
        facts: FxHashMap::default(),
        first_fact: task.facts.len(),
        log,
    };
    for operator in &mut task.operators {
        let parameters = &operator.variables[..operator.arity];
        if parameters.iter().any(|parameter| parameter.objects.is_empty()) {
            continue;
        }
        let mut known = conjuncts(&operator.precondition).collect();
        let more = guards.of(&operator.effect, &operator.variables, &mut known)?;
        match &mut operator.precondition {
            _ if more.is_empty() => {}
            Condition::And(conjuncts) => conjuncts.extend(more),
            other => *other = Condition::And([vec![std::mem::take(other)], more].concat()),
        }
    }
    let facts = guards.facts(&task.objects)?;
    task.facts.extend(facts);
    Ok(())
}

/// The same again, for a task that has been altered since it was read.
pub(crate) fn require_cost_values(
    task: &mut Task,
    budget: &Budget,
) -> std::result::Result<(), Stop> {
    match require(task, &ReadLog::new(budget)) {
        Err(ReadFault::Stop(stop)) => Err(stop),
        _ => Ok(()),
    }
}

/// The atoms that are plainly true where a condition holds.
fn conjuncts(condition: &Condition) -> impl Iterator<Item = &Atom> {
    let parts = match condition {
        Condition::And(parts) => parts,
        only => std::slice::from_ref(only),
    };
    parts.iter().filter_map(|part| if let Condition::Atom(atom) = part { Some(atom) } else { None })
}

/// What one argument of a function may be.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Choice {
    Object(ObjectId),
    /// Any object of a type, which is told from others by where it is kept.
    AnyOf(*const ObjectSet),
    /// What a starting atom has at this position.
    Column(usize),
}

/// Works out the conditions under which costs have values.
struct Guards<'a> {
    costs: &'a CostFunctions,
    /// The starting atoms of each predicate that no effect adds to.
    fixed: FxHashMap<PredicateId, Vec<&'a [ObjectId]>>,
    /// Whether a function has a value for all such arguments. Many operators ask the same.
    covered: FxHashMap<(FunctionId, Option<PredicateId>, Vec<Choice>), bool>,
    facts: FxHashMap<FunctionId, FactId>,
    first_fact: usize,
    log: &'a ReadLog,
}

impl Guards<'_> {
    /// Conjuncts that say that each cost which the effect incurs has a value. They have the
    /// effect's own shape. The `known` atoms are true wherever the effect takes place.
    fn of<'e>(
        &mut self,
        effect: &'e Effect,
        variables: &[Variable],
        known: &mut Vec<&'e Atom>,
    ) -> Result<Vec<Condition>> {
        self.log.tick()?;
        let mut guards = Vec::new();
        match effect {
            Effect::Add(_) | Effect::Delete(_) | Effect::Cost(Cost::Constant(_)) => {}
            Effect::Cost(Cost::Function(function, args)) => {
                if !self.always_has_value(*function, args, variables, known)? {
                    let next = FactId::from(self.first_fact + self.facts.len());
                    let fact = *self.facts.entry(*function).or_insert(next);
                    guards.push(Condition::Fact(fact, args.clone()));
                }
            }
            Effect::And(parts) => {
                for part in parts {
                    guards.extend(self.of(part, variables, known)?);
                }
            }
            Effect::When(condition, body) => {
                let outer = known.len();
                known.extend(conjuncts(condition));
                if let Some(guard) = conjunction(self.of(body, variables, known)?) {
                    let idle = Condition::Not(Box::new(condition.clone()));
                    guards.push(Condition::Or(vec![guard, idle]));
                }
                known.truncate(outer);
            }
            Effect::Forall(ids, body) => {
                let guard = conjunction(self.of(body, variables, known)?);
                guards.extend(guard.map(|guard| Condition::Forall(ids.clone(), Box::new(guard))));
            }
            Effect::Update(_) => unreachable!("a task with action costs has no other numbers"),
        }
        Ok(guards)
    }

    /// Whether the types alone, or one known atom, leave only arguments that have a value.
    fn always_has_value(
        &mut self,
        function: FunctionId,
        args: &[Term],
        variables: &[Variable],
        known: &[&Atom],
    ) -> Result<bool> {
        for atom in [None].into_iter().chain(known.iter().copied().map(Some)) {
            self.log.tick()?;
            let choice = |term: &Term| match (*term, atom) {
                (Term::Object(object), _) => Some(Choice::Object(object)),
                (Term::Variable(id), None) => {
                    Some(Choice::AnyOf(Arc::as_ptr(&variables[id.index()].objects)))
                }
                (_, Some(atom)) => atom.args.iter().position(|arg| arg == term).map(Choice::Column),
            };
            let Some(choices) = args.iter().map(choice).collect() else { continue };
            let key = (function, atom.map(|atom| atom.predicate), choices);
            let covered = match (self.covered.get(&key), key.1) {
                (Some(&covered), _) => covered,
                (None, Some(predicate)) => self.covers_rows(function, predicate, &key.2)?,
                (None, None) => self.covers_types(function, args, variables, &mut Vec::new())?,
            };
            self.covered.insert(key, covered);
            if covered {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_value(&self, function: FunctionId, objects: Vec<ObjectId>) -> Result<bool> {
        self.log.tick()?;
        Ok(self.costs.values.contains_key(&(function, objects)))
    }

    fn covers_types(
        &self,
        function: FunctionId,
        args: &[Term],
        variables: &[Variable],
        chosen: &mut Vec<ObjectId>,
    ) -> Result<bool> {
        let (object, objects) = match args.get(chosen.len()) {
            None => return self.has_value(function, chosen.clone()),
            Some(&Term::Object(object)) => (Some(object), None),
            Some(Term::Variable(id)) => (None, Some(variables[id.index()].objects.iter())),
        };
        for object in objects.into_iter().flatten().chain(object) {
            self.log.tick()?;
            chosen.push(object);
            if !self.covers_types(function, args, variables, chosen)? {
                return Ok(false);
            }
            chosen.pop();
        }
        Ok(true)
    }

    fn covers_rows(
        &self,
        function: FunctionId,
        predicate: PredicateId,
        choices: &[Choice],
    ) -> Result<bool> {
        let Some(rows) = self.fixed.get(&predicate) else { return Ok(false) };
        for row in rows {
            let object = |choice: &Choice| match *choice {
                Choice::Object(object) => object,
                Choice::Column(position) => row[position],
                Choice::AnyOf(_) => unreachable!("each variable has been found in the atom"),
            };
            if !self.has_value(function, choices.iter().map(object).collect())? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The facts that the guards call, in the order of their ids.
    fn facts(self, objects: &Names<ObjectId>) -> Result<Vec<DeclaredFact>> {
        let mut tables = vec![(FunctionId(0), FxHashSet::default()); self.facts.len()];
        for (&function, fact) in &self.facts {
            tables[fact.index() - self.first_fact].0 = function;
        }
        for (function, args) in self.costs.values.keys() {
            self.log.tick()?;
            if let Some(fact) = self.facts.get(function) {
                let names: Vec<_> = args.iter().map(|&object| objects.name(object)).collect();
                tables[fact.index() - self.first_fact].1.insert(names.join(" "));
            }
        }
        let fact = |(function, table)| DeclaredFact {
            name: format!("{}-has-value", self.costs.functions.name(function)),
            procedure: Arc::new(HasValue(table)),
            has_value_of: Some(function),
        };
        Ok(tables.into_iter().map(fact).collect())
    }
}

/// `None` for no parts, which ask nothing.
fn conjunction(mut parts: Vec<Condition>) -> Option<Condition> {
    if parts.len() > 1 { Some(Condition::And(parts)) } else { parts.pop() }
}
