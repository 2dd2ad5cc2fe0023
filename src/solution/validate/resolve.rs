//! Looks a plan's names up in a task, and finds the objects that the plan creates.

use super::candidates::CandidateObjects;
use super::mentioned::TestedAnywhere;
use super::numbers::{Quantities, QuantityId};
use super::verdict::CheckFailure;
use crate::limits::{Budget, Poller, Stop};
use crate::solution::CompleteStep;
use crate::solution::{Literal, Plan, Step};
use crate::task::{
    Condition, Effect, GroundAtom, Names, Numbers, ObjectId, Operator, OperatorId, Task, Variable,
    VariableId, list,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{OnceCell, RefCell};

/// An object that a plan creates.
pub(crate) struct Created {
    pub name: String,
    /// This gives its type.
    pub placeholder: ObjectId,
}

/// The steps in the terms that an engine uses, and the objects that they create.
pub(crate) type StepsAndObjects = (Vec<CompleteStep>, Vec<Created>);

/// A plan in the terms of its task.
pub(super) struct Resolved<'a> {
    pub plan: &'a Plan,
    pub task: &'a Task,
    /// The operator and arguments of each step, and then of the goal.
    pub steps: Vec<(&'a Operator, Vec<ObjectId>)>,
    pub start: FxHashSet<&'a GroundAtom>,
    pub quantities: Quantities,
    poller: RefCell<Poller>,
    /// Of each step.
    operator_ids: Vec<OperatorId>,
    /// Numbered from zero here, and after the task's objects everywhere else.
    created: Names<usize>,
    /// The placeholder that gives each created object its type.
    placeholders: Vec<ObjectId>,
    tested: OnceCell<TestedAnywhere>,
    candidates: OnceCell<CandidateObjects>,
}

impl<'a> Resolved<'a> {
    pub fn new(plan: &'a Plan, task: &'a Task, budget: &Budget) -> Result<Self, CheckFailure> {
        let poller = Poller::new(&budget.with_room_to_double());
        budget.room_for(24 * task.start.len())?;
        let mut resolved = Self {
            plan,
            task,
            steps: Vec::with_capacity(plan.steps.len() + 1),
            start: task.start.iter().collect(),
            quantities: Quantities::default(),
            poller: RefCell::new(poller),
            operator_ids: Vec::new(),
            created: Names::default(),
            placeholders: Vec::new(),
            tested: OnceCell::new(),
            candidates: OnceCell::new(),
        };
        let names = task.operators.iter().map(|operator| operator.name.as_str());
        let operators: FxHashMap<&str, usize> = names.zip(0..).collect();
        for (index, step) in plan.steps.iter().enumerate() {
            resolved.tick()?;
            let fault = |why: String| CheckFailure::from(plan.fault(Some(index), why));
            let Some(&id) = operators.get(step.action.as_str()) else {
                return Err(fault("is not an action of the domain".into()));
            };
            let operator = &task.operators[id];
            if step.args.len() != operator.arity {
                let (name, arity, given) = (&operator.name, operator.arity, step.args.len());
                let s = if given == 1 { "" } else { "s" };
                return Err(fault(format!("has {given} argument{s}, but {name} takes {arity}")));
            }
            resolved.create(step, operator).map_err(fault)?;
            resolved.steps.push((operator, Vec::new()));
            resolved.operator_ids.push(id.into());
        }
        for (index, step) in plan.steps.iter().enumerate() {
            resolved.tick()?;
            let parameters = step.args.iter().zip(&resolved.steps[index].0.variables);
            let args = parameters.map(|(name, parameter)| resolved.argument(name, parameter));
            let args = args.collect::<Result<_, _>>();
            resolved.steps[index].1 = args.map_err(|why| plan.fault(Some(index), why))?;
        }
        resolved.steps.push((&task.goal, Vec::new()));
        if let Some(numbers) = &task.numbers {
            let mut varies = vec![false; numbers.functions.len()];
            resolved.for_each_change(&mut |part| {
                if let Effect::Update(update) = part {
                    varies[update.fluent.function.index()] = true;
                }
            });
            resolved.quantities = Quantities::new(varies);
        }
        Ok(resolved)
    }

    /// The effects of each step, and the timed ones, which go by the number of the goal.
    pub fn effects(&self) -> impl Iterator<Item = (usize, &'a Effect)> {
        let steps = self.steps.iter().enumerate();
        let own = steps.flat_map(|(step, &(it, _))| it.effects().map(move |effect| (step, effect)));
        own.chain(self.task.timed.iter().map(|timed| (self.plan.steps.len(), &timed.effect)))
    }

    /// Visits those and all the effects inside them.
    pub fn for_each_change(&self, visit: &mut impl FnMut(&'a Effect)) {
        self.effects().for_each(|(_, effect)| effect.for_each_part(visit));
    }

    /// Whether the task has numbers or time, and steps may coincide. Then even an effect that
    /// changes nothing can interfere.
    pub fn may_coincide(&self) -> bool {
        self.task.numbers.is_some() && (!self.plan.happenings.is_empty() || self.task.has_time())
    }

    /// Counts a turn of work, and fails soon after a limit is reached.
    pub fn tick(&self) -> Result<(), Stop> {
        self.poller.borrow_mut().tick()
    }

    pub fn room_for(&self, bytes: usize) -> Result<(), Stop> {
        self.poller.borrow().budget().room_for(bytes)
    }

    pub fn tested(&self) -> &TestedAnywhere {
        self.tested.get_or_init(|| {
            let mut tested = TestedAnywhere::new(self.task, &self.steps);
            if self.may_coincide() {
                tested.add_contested(self.effects().map(|(_, effect)| effect));
            }
            tested
        })
    }

    pub fn candidates(&self) -> &CandidateObjects {
        self.candidates.get_or_init(|| CandidateObjects::new(self.task, &self.steps))
    }

    pub fn sequence(&self) -> StepsAndObjects {
        let steps = self.operator_ids.iter().zip(&self.steps);
        let steps =
            steps.map(|(&operator, (_, args))| CompleteStep { operator, args: args.clone() });
        let created = self.created.iter().zip(&self.placeholders);
        let created =
            created.map(|((_, name), &placeholder)| Created { name: name.into(), placeholder });
        (steps.collect(), created.collect())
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
        if self.has_type(object, parameter) {
            Ok(object)
        } else {
            let (given, Variable { name: variable, type_name, .. }) =
                (self.task.type_of(self.typed(object)), parameter);
            Err(format!("has {name} of type {given} for {variable}, which takes type {type_name}"))
        }
    }

    pub fn has_type(&self, object: ObjectId, variable: &Variable) -> bool {
        variable.objects.contains(self.typed(object))
    }

    /// An object of the task that has the same type.
    fn typed(&self, object: ObjectId) -> ObjectId {
        self.created_index(object).map_or(object, |index| self.placeholders[index])
    }

    /// How many objects there are, with those created.
    pub fn objects(&self) -> usize {
        self.task.objects.len() + self.created.len()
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

    pub fn text(&self, atom: &GroundAtom) -> String {
        list(self.task.predicates.name(atom.predicate), atom.args.iter().map(|&it| self.name(it)))
    }

    /// For a message, since it takes a search.
    pub fn quantity_text(&self, quantity: QuantityId) -> String {
        let ids = self.quantities.ids();
        let ((function, args), _) = ids.iter().find(|it| *it.1 == quantity).expect("it has a term");
        list(self.numbers().functions.name(*function), args.iter().map(|&it| self.name(it)))
    }

    pub fn numbers(&self) -> &'a Numbers {
        self.task.numbers.as_ref().expect("only a task with numbers has numeric terms")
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
