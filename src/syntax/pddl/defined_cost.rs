//! In PDDL an action cannot be taken when `:init` gives its cost no value. The search ignores
//! costs, so where that can happen, the action gains a fact as one more precondition.

use crate::syntax::note::{Log, Result};
use crate::task::{
    Atom, Condition, Cost, Costs, DeclaredFact, Effect, Fact, FunctionId, ObjectId, Operator,
    PredicateId, Task, Term,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The arguments for which a function has a value.
#[derive(Debug)]
struct HasValue(FxHashSet<Vec<String>>);

impl Fact for HasValue {
    fn holds(&self, args: &[&str]) -> bool {
        self.0.contains(&args.iter().copied().map(String::from).collect::<Vec<_>>())
    }
}

pub(super) fn require(task: &mut Task, log: &Log) -> Result<()> {
    let Some(costs) = &task.costs else { return Ok(()) };
    let mut fixed = FxHashMap::<_, Vec<_>>::default();
    for atom in &task.start {
        fixed.entry(atom.predicate).or_default().push(&atom.args[..]);
    }
    task.operators.iter().for_each(|operator| forget_added(&operator.effect, &mut fixed));

    let mut facts = FxHashMap::default();
    for operator in &mut task.operators {
        let mut guards = Vec::new();
        for (function, args) in unconditional_costs(&operator.effect) {
            if (Call { function, args, costs, log }).always_has_value(operator, &fixed)? {
                continue;
            }
            let fact = *facts.entry(function).or_insert_with(|| {
                let names = |args: &[ObjectId]| {
                    args.iter().map(|&id| task.objects.name(id).to_owned()).collect()
                };
                let keys = costs.values.keys().filter(|(other, _)| *other == function);
                let procedure = Arc::new(HasValue(keys.map(|(_, args)| names(args)).collect()));
                let name = format!("{}-has-value", costs.functions.name(function));
                task.facts.push(DeclaredFact { name, procedure });
                (task.facts.len() - 1).into()
            });
            guards.push(Condition::Fact(fact, args.to_vec()));
        }
        match &mut operator.precondition {
            _ if guards.is_empty() => {}
            Condition::And(conjuncts) => conjuncts.extend(guards),
            other => {
                *other = Condition::And([std::mem::take(other)].into_iter().chain(guards).collect())
            }
        }
    }
    Ok(())
}

/// The starting atoms of each predicate that no effect adds to.
type Fixed<'a> = FxHashMap<PredicateId, Vec<&'a [ObjectId]>>;

fn forget_added(effect: &Effect, fixed: &mut Fixed) {
    match effect {
        Effect::Add(atom) => _ = fixed.remove(&atom.predicate),
        Effect::And(parts) => parts.iter().for_each(|part| forget_added(part, fixed)),
        Effect::When(_, body) | Effect::Forall(_, body) => forget_added(body, fixed),
        Effect::Delete(_) | Effect::Cost(_) => {}
    }
}

fn unconditional_costs(effect: &Effect) -> Vec<(FunctionId, &[Term])> {
    match effect {
        Effect::Cost(Cost::Function(function, args)) => vec![(*function, args)],
        Effect::And(parts) => parts.iter().flat_map(unconditional_costs).collect(),
        _ => Vec::new(),
    }
}

struct Call<'a> {
    function: FunctionId,
    args: &'a [Term],
    costs: &'a Costs,
    log: &'a Log,
}

impl Call<'_> {
    /// Whether the types alone, or one precondition, leave only arguments that have a value.
    fn always_has_value(&self, operator: &Operator, fixed: &Fixed) -> Result<bool> {
        let uninhabited = operator.variables[..operator.arity].iter().any(|v| v.objects.is_empty());
        if uninhabited || self.covers_types(operator, &mut Vec::new())? {
            return Ok(true);
        }
        let conjuncts = match &operator.precondition {
            Condition::And(conjuncts) => conjuncts,
            only => std::slice::from_ref(only),
        };
        for conjunct in conjuncts {
            if let Condition::Atom(atom) = conjunct
                && let Some(rows) = fixed.get(&atom.predicate)
                && self.covers_rows(atom, rows)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_value(&self, objects: Vec<ObjectId>) -> Result<bool> {
        self.log.tick()?;
        Ok(self.costs.values.contains_key(&(self.function, objects)))
    }

    fn covers_types(&self, operator: &Operator, chosen: &mut Vec<ObjectId>) -> Result<bool> {
        let objects = match self.args.get(chosen.len()) {
            None => return self.has_value(chosen.clone()),
            Some(&Term::Object(object)) => vec![object],
            Some(Term::Variable(id)) => operator.variables[id.index()].objects.iter().collect(),
        };
        for object in objects {
            chosen.push(object);
            if !self.covers_types(operator, chosen)? {
                return Ok(false);
            }
            chosen.pop();
        }
        Ok(true)
    }

    fn covers_rows(&self, atom: &Atom, rows: &[&[ObjectId]]) -> Result<bool> {
        for row in rows {
            let object = |term: &Term| match *term {
                Term::Object(object) => Some(object),
                Term::Variable(_) => Some(row[atom.args.iter().position(|arg| arg == term)?]),
            };
            let Some(objects) = self.args.iter().map(object).collect() else { return Ok(false) };
            if !self.has_value(objects)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
