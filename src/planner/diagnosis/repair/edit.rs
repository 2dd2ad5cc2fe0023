//! The changes that a repair is made of, and how each alters a task.

use crate::limits::{Budget, Stop};
use crate::planner::diagnosis::relaxed::{Aspect, EffectScope, Proposition};
use crate::syntax::require_cost_values;
use crate::task::{
    Atom, Axioms, Condition, Effect, Fact, GroundAtom, ObjectId, Operator, OperatorId, Task, Time,
    TimedEffect,
};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// An atom with variables, and `false` if it is negated or deleted.
pub type WrittenLiteral = (Atom, bool);

#[derive(Clone, Debug, PartialEq)]
pub enum TaskEdit {
    Start {
        old: Option<GroundAtom>,
        new: Option<GroundAtom>,
    },
    /// Changes each mention of a literal in the conditions of an action, or in the goal.
    Need {
        operator: OperatorId,
        old: WrittenLiteral,
        new: Option<WrittenLiteral>,
    },
    Effect {
        operator: OperatorId,
        old: WrittenLiteral,
        new: Option<WrittenLiteral>,
    },
    NewEffect {
        operator: OperatorId,
        scope: EffectScope,
        new: WrittenLiteral,
    },
    DropGoal(Condition),
    /// Gives an object another type. Without an object, it makes one.
    Type {
        object: Option<ObjectId>,
        kind: ObjectKind,
    },
    Value {
        term: Proposition,
        old: Option<f64>,
        new: f64,
    },
    /// Moves a timed add or delete.
    Reschedule {
        literal: WrittenLiteral,
        old: Time,
        new: Time,
    },
}

/// A type, and how to tell the variables that take it.
#[derive(Clone, Debug, PartialEq)]
pub struct ObjectKind {
    pub name: String,
    /// An object of just that type. Without one, the type's name and those above it have to do.
    pub example: Option<ObjectId>,
    pub supertypes: Vec<String>,
}

impl ObjectKind {
    pub fn name_of_new_object(&self, task: &Task) -> String {
        let stem = self.name.replace(['(', ')'], "").replace(' ', "-");
        let mut names = (1..).map(|number| format!("{stem}{number}"));
        names.find(|name| task.objects.id(name).is_none()).unwrap_or(stem)
    }
}

/// Makes some edits. A goal that is to be dropped must be a conjunct of the task's goal.
pub fn apply(edits: &[TaskEdit], task: &mut Task, budget: &Budget) -> Result<(), Stop> {
    edits.iter().for_each(|edit| edit.apply(task));
    // An edit may let a step be taken whose cost has no value.
    require_cost_values(task, budget)
}

impl TaskEdit {
    pub fn changes_an_action(&self, task: &Task) -> bool {
        match self {
            Self::Need { operator, .. } => operator.index() < task.operators.len(),
            _ => matches!(self, Self::Effect { .. } | Self::NewEffect { .. }),
        }
    }

    fn apply(&self, task: &mut Task) {
        match self {
            Self::Start { old, new } => {
                task.start.retain(|atom| Some(atom) != old.as_ref() && Some(atom) != new.as_ref());
                task.start.extend(new.clone());
            }
            Self::Need { operator, old, new } => {
                let operator = operator_mut(task, *operator);
                rewrite(&mut operator.precondition, true, old, new);
                if let Some(durative) = &mut operator.durative {
                    rewrite(&mut durative.invariant, true, old, new);
                    rewrite(&mut durative.end_condition, true, old, new);
                }
                for_each_effect(operator, &mut |part| {
                    if let Effect::When(condition, _) = part {
                        rewrite(condition, true, old, new);
                    }
                });
            }
            Self::Effect { operator, old, new } => {
                let old = effect_of(old);
                for_each_effect(operator_mut(task, *operator), &mut |part| {
                    if *part == old {
                        *part = new.as_ref().map(effect_of).unwrap_or_default();
                    }
                });
            }
            Self::NewEffect { operator, scope, new } => {
                add_effect(operator_mut(task, *operator), *scope, effect_of(new));
            }
            Self::DropGoal(goal) => {
                if let Condition::And(goals) = &mut task.goal.precondition {
                    goals
                        .iter_mut()
                        .filter(|it| *it == goal)
                        .for_each(|it| *it = Condition::default());
                }
            }
            Self::Type { object, kind } => retype(task, *object, kind),
            Self::Value { term, new, .. } => set_value(task, term, *new),
            Self::Reschedule { literal, old, new } => {
                reschedule(task, effect_of(literal), *old, *new)
            }
        }
    }
}

fn operator_mut(task: &mut Task, id: OperatorId) -> &mut Operator {
    task.operators.get_mut(id.index()).unwrap_or(&mut task.goal)
}

fn effect_of((atom, added): &WrittenLiteral) -> Effect {
    if *added { Effect::Add(atom.clone()) } else { Effect::Delete(atom.clone()) }
}

/// `positive` is whether an even number of negations is around the condition.
fn rewrite(
    condition: &mut Condition,
    positive: bool,
    old: &WrittenLiteral,
    new: &Option<WrittenLiteral>,
) {
    match condition {
        Condition::Atom(atom) if (&*atom, positive) == (&old.0, old.1) => {
            let (met, sign) = match new {
                Some((atom, sign)) => (Condition::Atom(atom.clone()), *sign),
                None => (Condition::default(), true),
            };
            *condition = if sign == positive { met } else { Condition::Not(Box::new(met)) };
        }
        Condition::Not(inner) => rewrite(inner, !positive, old, new),
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter_mut().for_each(|part| rewrite(part, positive, old, new));
        }
        Condition::Earlier(_, body) | Condition::Exists(_, body) | Condition::Forall(_, body) => {
            rewrite(body, positive, old, new)
        }
        _ => {}
    }
}

fn for_each_effect(operator: &mut Operator, visit: &mut impl FnMut(&mut Effect)) {
    operator.effect.for_each_part_mut(visit);
    operator.durative.iter_mut().for_each(|it| it.end_effect.for_each_part_mut(visit));
}

fn add_effect(operator: &mut Operator, scope: EffectScope, new: Effect) {
    let join = |effect: &mut Effect| match effect {
        Effect::And(parts) => parts.push(new.clone()),
        _ => *effect = Effect::And(vec![std::mem::take(effect), new.clone()]),
    };
    let whole = match &mut operator.durative {
        Some(durative) if scope.is_at_end => &mut durative.end_effect,
        _ => &mut operator.effect,
    };
    if scope.nested == 0 {
        return join(whole);
    }
    let mut nested = 0;
    whole.for_each_part_mut(&mut |part| {
        if let Effect::When(_, body) | Effect::Forall(_, body) = part {
            nested += 1;
            if nested == scope.nested {
                join(body);
            }
        }
    });
}

fn retype(task: &mut Task, object: Option<ObjectId>, kind: &ObjectKind) {
    let object = object.unwrap_or_else(|| {
        let new = task.objects.intern(&kind.name_of_new_object(task));
        task.object_types.push(new, &kind.name.as_str().into());
        new
    });
    let (mut axioms, mut sets) = (task.axioms.rules().to_vec(), FxHashMap::default());
    let lists = task.operators.iter_mut().chain([&mut task.goal]).map(|it| &mut it.variables);
    for variable in lists.chain(axioms.iter_mut().map(|it| &mut it.variables)).flatten() {
        let altered = sets.entry(variable.type_name.clone()).or_insert_with(|| {
            let mut names = variable.type_name.split(['(', ' ', ')']);
            let takes_it = match kind.example {
                Some(example) => variable.objects.contains(example),
                None => names
                    .any(|name| name == "object" || kind.supertypes.iter().any(|it| it == name)),
            };
            let others = variable.objects.iter().filter(|&other| other != object);
            Arc::new(others.chain(takes_it.then_some(object)).collect())
        });
        variable.objects = Arc::clone(altered);
    }
    task.axioms = Axioms::new(axioms);
}

/// A fact that says where a cost has a value, once one more has been given.
#[derive(Debug)]
struct AlsoValued {
    before: Arc<dyn Fact>,
    args: Vec<String>,
}

impl Fact for AlsoValued {
    fn holds(&self, args: &[&str]) -> bool {
        self.args == args || self.before.holds(args)
    }
}

fn set_value(task: &mut Task, term: &Proposition, value: f64) {
    let Aspect::Valued(function) = term.aspect else { return };
    let values = task.numbers.as_mut().map(|it| &mut it.values);
    if let Some(values) = values.or(task.costs.as_mut().map(|it| &mut it.values)) {
        values.insert((function, term.args.clone()), value);
    }
    for fact in task.facts.iter_mut().filter(|fact| fact.has_value_of == Some(function)) {
        let args = term.args.iter().map(|&it| task.objects.name(it).to_owned()).collect();
        fact.procedure = Arc::new(AlsoValued { before: fact.procedure.clone(), args });
    }
}

fn reschedule(task: &mut Task, moved: Effect, old: Time, new: Time) {
    let place = task.timed.partition_point(|timed| timed.time < new);
    if task.timed.get(place).is_none_or(|timed| timed.time != new) {
        task.timed.insert(place, TimedEffect { time: new, effect: Effect::default() });
    }
    for TimedEffect { time, effect } in &mut task.timed {
        match effect {
            Effect::And(parts) if *time == old => parts.retain(|part| *part != moved),
            Effect::And(parts) if *time == new => parts.push(moved.clone()),
            _ => {}
        }
    }
    task.timed.retain(|timed| timed.effect != Effect::default());
}
