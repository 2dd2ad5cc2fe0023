//! What a task means, state by state. This shares nothing with the planner or its validator.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::task::{Atom, Formula, LOWER_STRATUM, RandomTask, Relation, Term, Variable};

/// Breadth-first search gives up after trying this many steps.
const MOST_STEPS: usize = 20_000;

pub type State = BTreeSet<Atom>;

/// An action and its objects.
pub type Step = (usize, Vec<usize>);

/// The object of each variable, by its index.
type Binding = [usize; 8];

/// What breadth-first search has found out.
pub struct Truth {
    /// The length of a shortest plan.
    pub shortest: Option<usize>,
    /// Whether every reachable state was seen.
    pub is_whole: bool,
    /// The steps that apply in some state that was seen.
    pub applicable: BTreeSet<Step>,
}

impl Truth {
    pub fn is_unsolvable(&self) -> bool {
        self.is_whole && self.shortest.is_none()
    }
}

fn object(term: Term, binding: &Binding) -> usize {
    match term {
        Term::Object(object) => object,
        Term::Variable(index) => binding[index],
    }
}

fn ground(predicate: usize, args: &[Term], binding: &Binding) -> Atom {
    (predicate, args.iter().map(|&term| object(term, binding)).collect())
}

impl RandomTask {
    pub fn starting_state(&self) -> State {
        self.derive(self.start.iter().cloned().collect())
    }

    /// A state with its derived atoms made anew: each stratum's least fixed point in turn.
    fn derive(&self, mut state: State) -> State {
        let first = self.predicates.len();
        state.retain(|(predicate, _)| *predicate < first);
        for rules in [LOWER_STRATUM, self.derived.len()] {
            let mut size = None;
            while size.replace(state.len()) != Some(state.len()) {
                for (predicate, body) in (first..).zip(self.derived.iter().take(rules)) {
                    for object in 0..self.objects.len() {
                        if self.holds(body, &state, [object; 8]) {
                            state.insert((predicate, vec![object]));
                        }
                    }
                }
            }
        }
        state
    }

    pub fn is_goal(&self, state: &State) -> bool {
        self.holds(&self.goal, state, Binding::default())
    }

    /// Whether a condition on an action's parameters holds for these objects.
    pub fn holds_for(&self, condition: &Formula, args: &[usize], state: &State) -> bool {
        self.holds(condition, state, std::array::from_fn(|at| args.get(at).copied().unwrap_or(0)))
    }

    /// Every action with every list of objects of the right types.
    pub fn steps(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, action) in self.actions.iter().enumerate() {
            let lists = action.parameters.iter().fold(vec![vec![]], |lists, parameter| {
                let longer = |list: &Vec<usize>| -> Vec<_> {
                    self.objects_of(parameter.kind)
                        .map(|last| [list, &[last][..]].concat())
                        .collect()
                };
                lists.iter().flat_map(longer).collect()
            });
            steps.extend(lists.into_iter().map(|args| (index, args)));
        }
        steps
    }

    /// The state after a step, if it applies. Where it adds and deletes one atom, the add wins.
    pub fn apply(&self, (action, args): &Step, state: &State) -> Option<State> {
        let (action, mut binding) = (&self.actions[*action], Binding::default());
        binding[..args.len()].copy_from_slice(args);
        self.holds(&action.precondition, state, binding).then(|| {
            let (mut kept, mut added) = (state.clone(), State::new());
            self.perform(&action.effect, state, binding, &mut kept, &mut added);
            kept.append(&mut added);
            self.derive(kept)
        })
    }

    pub fn breadth_first(&self) -> Truth {
        let steps = self.steps();
        let mut truth = Truth { shortest: None, is_whole: true, applicable: BTreeSet::new() };
        let mut seen = FxHashSet::from_iter([self.starting_state()]);
        let mut queue = VecDeque::from([(self.starting_state(), 0)]);
        let mut tried = 0;
        while let Some((state, length)) = queue.pop_front() {
            if truth.shortest.is_none() && self.is_goal(&state) {
                truth.shortest = Some(length);
            }
            tried += steps.len();
            if tried > MOST_STEPS {
                truth.is_whole = false;
                continue;
            }
            for step in &steps {
                let Some(next) = self.apply(step, &state) else { continue };
                truth.applicable.insert(step.clone());
                if seen.insert(next.clone()) {
                    queue.push_back((next, length + 1));
                }
            }
        }
        truth
    }

    fn each(&self, variable: &Variable, mut binding: Binding) -> impl Iterator<Item = Binding> {
        self.objects_of(variable.kind).map(move |object| {
            binding[variable.index] = object;
            binding
        })
    }

    fn holds(&self, condition: &Formula, state: &State, binding: Binding) -> bool {
        let holds = |part| self.holds(part, state, binding);
        match condition {
            Formula::Atom(predicate, args) => state.contains(&ground(*predicate, args, &binding)),
            Formula::Relation(relation, x, y) => {
                let (x, y) = (object(*x, &binding), object(*y, &binding));
                match relation {
                    Relation::Equal => x == y,
                    Relation::Less => x < y,
                    Relation::AddOne => x + 1 == y,
                    Relation::Listed => self.listed.contains(&(x, y)),
                }
            }
            Formula::Not(part) => !holds(part),
            Formula::And(parts) => parts.iter().all(holds),
            Formula::Or(parts) => parts.iter().any(holds),
            Formula::Imply(parts) => !holds(&parts[0]) || holds(&parts[1]),
            Formula::Forall(variable, body) => {
                self.each(variable, binding).all(|binding| self.holds(body, state, binding))
            }
            Formula::Exists(variable, body) => {
                self.each(variable, binding).any(|binding| self.holds(body, state, binding))
            }
            Formula::When(_) => unreachable!("{condition} is no condition"),
        }
    }

    fn perform(
        &self,
        effect: &Formula,
        before: &State,
        binding: Binding,
        kept: &mut State,
        added: &mut State,
    ) {
        let mut perform = |part, binding| self.perform(part, before, binding, kept, added);
        match effect {
            Formula::Atom(predicate, args) => {
                added.insert(ground(*predicate, args, &binding));
            }
            Formula::Not(part) => {
                let Formula::Atom(predicate, args) = &**part else { unreachable!("{effect}") };
                kept.remove(&ground(*predicate, args, &binding));
            }
            Formula::And(parts) => parts.iter().for_each(|part| perform(part, binding)),
            Formula::When(parts) if self.holds(&parts[0], before, binding) => {
                perform(&parts[1], binding);
            }
            Formula::When(_) => {}
            Formula::Forall(variable, body) => {
                self.each(variable, binding).for_each(|binding| perform(body, binding));
            }
            _ => unreachable!("{effect} is no effect"),
        }
    }
}
