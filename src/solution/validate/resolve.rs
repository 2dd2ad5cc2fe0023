//! Looks a plan's names up in a task, and finds the objects that the plan creates.

use super::Invalid;
use crate::limits::{Budget, Poller, Stop};
use crate::solution::{Literal, Plan, Step};
use crate::task::{Condition, GroundAtom, Names, ObjectId, Operator, Task, Variable, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

/// A poller that the parts of the validator can share.
pub(super) struct Meter(RefCell<Poller>);

impl Meter {
    pub fn tick(&self) -> Result<(), Stop> {
        self.0.borrow_mut().tick()
    }
}

/// A plan in the terms of its task.
pub(super) struct Resolved<'a> {
    pub plan: &'a Plan,
    pub task: &'a Task,
    /// The operator and arguments of each step, and then of the goal.
    pub steps: Vec<(&'a Operator, Vec<ObjectId>)>,
    pub start: FxHashSet<&'a GroundAtom>,
    pub meter: Meter,
    /// Numbered from zero here, and after the task's objects everywhere else.
    created: Names<usize>,
    /// The placeholder that gives each created object its type.
    placeholders: Vec<ObjectId>,
}

impl<'a> Resolved<'a> {
    pub fn new(plan: &'a Plan, task: &'a Task, budget: &Budget) -> Result<Self, Invalid> {
        let mut resolved = Self {
            plan,
            task,
            steps: Vec::with_capacity(plan.steps.len() + 1),
            start: task.start.iter().collect(),
            meter: Meter(RefCell::new(Poller::new(&budget.with_room_to_double()))),
            created: Names::default(),
            placeholders: Vec::new(),
        };
        let operators: FxHashMap<&str, &Operator> =
            task.operators.iter().map(|operator| (operator.name.as_str(), operator)).collect();
        for (index, step) in plan.steps.iter().enumerate() {
            let fault = |why: String| plan.fault(Some(index), why);
            let Some(&operator) = operators.get(step.action.as_str()) else {
                return Err(fault("is not an action of the domain".into()));
            };
            if step.args.len() != operator.arity {
                let (name, arity, given) = (&operator.name, operator.arity, step.args.len());
                let s = if given == 1 { "" } else { "s" };
                return Err(fault(format!("has {given} argument{s}, but {name} takes {arity}")));
            }
            resolved.create(step, operator).map_err(fault)?;
            resolved.steps.push((operator, Vec::new()));
        }
        for (index, step) in plan.steps.iter().enumerate() {
            let parameters = step.args.iter().zip(&resolved.steps[index].0.variables);
            let args = parameters.map(|(name, parameter)| resolved.argument(name, parameter));
            let args = args.collect::<Result<_, _>>();
            resolved.steps[index].1 = args.map_err(|why| plan.fault(Some(index), why))?;
        }
        resolved.steps.push((&task.goal, Vec::new()));
        Ok(resolved)
    }

    fn create(&mut self, step: &Step, operator: &Operator) -> Result<(), String> {
        let mut claims = Vec::new();
        new_objects(&operator.precondition, &mut claims);
        for (parameter, placeholder) in claims {
            let name = &step.args[parameter.index()];
            if self.object(name).is_some() {
                return Err(format!("must create {name}, but that object is not new"));
            }
            self.created.intern(name);
            self.placeholders.push(placeholder);
        }
        Ok(())
    }

    fn argument(&self, name: &str, parameter: &Variable) -> Result<ObjectId, String> {
        let object = self.object(name).ok_or_else(|| format!("names the unknown object {name}"))?;
        let typed = self.created_index(object).map_or(object, |index| self.placeholders[index]);
        if parameter.objects.contains(typed) {
            Ok(object)
        } else {
            Err(format!("has {name} for {}, which takes another type", parameter.name))
        }
    }

    fn object(&self, name: &str) -> Option<ObjectId> {
        let declared = self.task.objects.id(name);
        let declared = declared.filter(|&object| !self.task.placeholders.contains(object));
        declared.or_else(|| Some((self.task.objects.len() + self.created.id(name)?).into()))
    }

    fn created_index(&self, object: ObjectId) -> Option<usize> {
        object.index().checked_sub(self.task.objects.len())
    }

    pub fn name(&self, object: ObjectId) -> &str {
        match self.created_index(object) {
            Some(index) => self.created.name(index),
            None => self.task.objects.name(object),
        }
    }

    /// The declared and created objects of a variable's type.
    pub fn range(&self, variable: &'a Variable) -> impl Iterator<Item = ObjectId> {
        let declared = variable.objects.iter().filter(|&it| !self.task.placeholders.contains(it));
        let created = self.placeholders.iter().zip(self.task.objects.len()..);
        let created = created.filter(|&(&placeholder, _)| variable.objects.contains(placeholder));
        declared.chain(created.map(|(_, object)| object.into()))
    }

    pub fn atom(&self, literal: &Literal) -> Option<GroundAtom> {
        Some(GroundAtom {
            predicate: self.task.predicates.id(&literal.predicate)?,
            args: literal.args.iter().map(|name| self.object(name)).collect::<Option<_>>()?,
        })
    }
}

fn new_objects(precondition: &Condition, claims: &mut Vec<(VariableId, ObjectId)>) {
    match precondition {
        Condition::And(parts) => parts.iter().for_each(|part| new_objects(part, claims)),
        &Condition::NewObject(parameter, placeholder)
            if claims.iter().all(|&(claimed, _)| claimed != parameter) =>
        {
            claims.push((parameter, placeholder));
        }
        _ => {}
    }
}
