//! What a task means, spelled out with no thought of speed. Grounding is tested against it.

use crate::task::{
    Atom, Condition, Effect, GroundAtom, ObjectId, OperatorId, Task, Term, Variable, VariableId,
};
use std::collections::BTreeSet;

/// The atoms that are true, derived ones included.
pub(crate) type World = BTreeSet<GroundAtom>;

/// Every way to bind some variables, on top of a binding.
fn bindings(
    scope: &[Variable],
    variables: &[VariableId],
    outer: &[ObjectId],
) -> Vec<Vec<ObjectId>> {
    let mut first = outer.to_vec();
    first.resize(scope.len(), ObjectId(0));
    variables.iter().fold(vec![first], |so_far, variable| {
        let with = |binding: &Vec<ObjectId>, object| {
            let mut binding = binding.clone();
            binding[variable.index()] = object;
            binding
        };
        let objects = || scope[variable.index()].objects.iter();
        so_far.iter().flat_map(|it| objects().map(move |object| with(it, object))).collect()
    })
}

fn argument_lists(scope: &[Variable], arity: usize) -> Vec<Vec<ObjectId>> {
    bindings(scope, &(0..arity).map(VariableId::from).collect::<Vec<_>>(), &[])
}

fn object(term: &Term, binding: &[ObjectId]) -> ObjectId {
    match *term {
        Term::Object(object) => object,
        Term::Variable(variable) => binding[variable.index()],
    }
}

fn ground(atom: &Atom, binding: &[ObjectId]) -> GroundAtom {
    let args = atom.args.iter().map(|term| object(term, binding)).collect();
    GroundAtom { predicate: atom.predicate, args }
}

struct Reading<'a> {
    task: &'a Task,
    scope: &'a [Variable],
    world: &'a World,
}

impl Reading<'_> {
    fn holds(&self, condition: &Condition, binding: &[ObjectId]) -> bool {
        let cases = |variables| bindings(self.scope, variables, binding).into_iter();
        match condition {
            Condition::Atom(atom) => self.world.contains(&ground(atom, binding)),
            Condition::Equal(a, b) => object(a, binding) == object(b, binding),
            Condition::Fact(fact, terms) => {
                let names = terms.iter().map(|it| self.task.objects.name(object(it, binding)));
                self.task.facts[fact.index()].procedure.holds(&names.collect::<Vec<_>>())
            }
            Condition::NewObject(..) => false,
            Condition::Not(inner) => !self.holds(inner, binding),
            Condition::And(parts) => parts.iter().all(|part| self.holds(part, binding)),
            Condition::Or(parts) => parts.iter().any(|part| self.holds(part, binding)),
            Condition::Exists(variables, body) => cases(variables).any(|it| self.holds(body, &it)),
            Condition::Forall(variables, body) => cases(variables).all(|it| self.holds(body, &it)),
            Condition::Compare(_) | Condition::Earlier(..) => {
                unreachable!("the task has no numbers or time")
            }
        }
    }

    fn changes(&self, effect: &Effect, binding: &[ObjectId]) -> Vec<(bool, GroundAtom)> {
        match effect {
            Effect::Add(atom) => vec![(true, ground(atom, binding))],
            Effect::Delete(atom) => vec![(false, ground(atom, binding))],
            Effect::And(parts) => parts.iter().flat_map(|it| self.changes(it, binding)).collect(),
            Effect::When(when, inner) if self.holds(when, binding) => self.changes(inner, binding),
            Effect::When(..) | Effect::Cost(_) => Vec::new(),
            Effect::Forall(variables, inner) => {
                let cases = bindings(self.scope, variables, binding);
                cases.iter().flat_map(|it| self.changes(inner, it)).collect()
            }
            Effect::Update(_) => unreachable!("the task has no numbers or time"),
        }
    }
}

fn derive(task: &Task, mut world: World) -> World {
    world.retain(|atom| !task.axioms.is_derived(atom.predicate));
    for rules in task.axioms.strata() {
        let mut size = None;
        while size.replace(world.len()) != Some(world.len()) {
            for rule in rules {
                for mut args in argument_lists(&rule.variables, rule.arity) {
                    if (Reading { task, scope: &rule.variables, world: &world })
                        .holds(&rule.body, &args)
                    {
                        args.truncate(rule.arity);
                        world.insert(GroundAtom { predicate: rule.head, args });
                    }
                }
            }
        }
    }
    world
}

pub(crate) fn start(task: &Task) -> World {
    derive(task, task.start.iter().cloned().collect())
}

pub(crate) fn is_goal(task: &Task, world: &World) -> bool {
    let scope = &task.goal.variables;
    Reading { task, scope, world }.holds(&task.goal.precondition, &vec![ObjectId(0); scope.len()])
}

/// `None` if the step cannot be taken.
pub(crate) fn successor(
    task: &Task,
    world: &World,
    id: OperatorId,
    args: &[ObjectId],
) -> Option<World> {
    let operator = task.operator(id);
    let reading = Reading { task, scope: &operator.variables, world };
    let binding = &bindings(reading.scope, &[], args)[0];
    let is_typed = args.iter().zip(reading.scope).all(|(&arg, it)| it.objects.contains(arg));
    (is_typed && reading.holds(&operator.precondition, binding)).then(|| {
        let (mut next, mut changes) = (world.clone(), reading.changes(&operator.effect, binding));
        changes.sort();
        for (is_add, atom) in changes {
            _ = if is_add { next.insert(atom) } else { next.remove(&atom) };
        }
        if next == *world { next } else { derive(task, next) }
    })
}

pub(crate) fn successors(task: &Task, world: &World) -> Vec<World> {
    let steps = task.operators.iter().enumerate().flat_map(|(id, it)| {
        let lists = argument_lists(&it.variables, it.arity).into_iter();
        lists.filter_map(move |args| successor(task, world, id.into(), &args[..it.arity]))
    });
    steps.collect()
}

/// The fewest steps to the goal, or `Some(None)` if there is no plan, unless finding that out takes
/// more than so many states.
pub(crate) fn shortest_plan(task: &Task, most_states: usize) -> Option<Option<usize>> {
    breadth_first(start(task), most_states, |it| successors(task, it), |it| is_goal(task, it))
}

/// The same for any states.
pub(crate) fn breadth_first<S: Ord + Clone>(
    start: S,
    most_states: usize,
    mut successors: impl FnMut(&S) -> Vec<S>,
    is_goal: impl Fn(&S) -> bool,
) -> Option<Option<usize>> {
    let mut seen = BTreeSet::from([start.clone()]);
    let mut waiting = std::collections::VecDeque::from([(start, 0)]);
    while let Some((state, depth)) = waiting.pop_front() {
        if is_goal(&state) {
            return Some(Some(depth));
        } else if seen.len() > most_states {
            return None;
        }
        let new = successors(&state).into_iter().filter(|next| seen.insert(next.clone()));
        waiting.extend(new.map(|next| (next, depth + 1)));
    }
    Some(None)
}

/// `ZPOP_SEEDS=1000..50000` tries other and more tasks.
pub(crate) fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("ZPOP_SEEDS") else { return 0..100 };
    let (start, end) = range.split_once("..").expect("ZPOP_SEEDS is a range such as 0..1000");
    start.parse().unwrap()..end.parse().unwrap()
}
