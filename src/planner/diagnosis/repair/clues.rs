//! What is known of a task without a plan, from which repairs are guessed.

use super::edit::TaskEdit;
use crate::planner::diagnosis::allowance::Bounded;
use crate::planner::diagnosis::groups::{Balance, balances};
use crate::planner::diagnosis::relaxed::{
    Aspect, Assigned, Firing, NearMiss, Proposition, RelaxedReach, Schematic, Shortfall,
    helpful_changes,
};
use crate::planner::diagnosis::trades::Trade;
use crate::syntax::Outline;
use crate::task::{Atom, Condition, ObjectSet, OperatorId, PredicateId, Task, Term, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeSet, VecDeque};

/// How many propositions are traced back from the goals, and how much work that may take.
const MOST_TRACED: usize = 1500;
const TRACING_WORK: u64 = 15_000_000;

/// How many bindings of a rule are looked at for those that lack just one need.
const MOST_BINDINGS: usize = 2000;

/// Some edits, and how likely they are to be what was meant: about 20 for a last resort, 50 for
/// a common slip, and 80 or more for one that the rest of the task points to.
pub struct Suspicion {
    pub edits: Vec<TaskEdit>,
    pub likelihood: i32,
}

impl Suspicion {
    pub fn new(edit: TaskEdit, likelihood: i32) -> Self {
        Self { edits: vec![edit], likelihood }
    }
}

/// So many points if something is so.
pub fn points(is_so: bool, points: i32) -> i32 {
    if is_so { points } else { 0 }
}

/// Whether two names differ by a slip of the finger, and not just as the members of a series do.
pub fn is_misspelling(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
    let (shorter, longer) = (a.len().min(b.len()), a.len().max(b.len()));
    (3..100).contains(&longer)
        && longer - shorter <= 2
        && strsim::osa_distance(a, b) <= if shorter >= 8 { 2 } else { 1 }
        && letters(a) != letters(b)
}

/// What stands between the start and some goals that are out of reach.
#[derive(Default)]
pub struct Obstacles<'a> {
    /// Those that are out of reach, and that would bring a goal nearer.
    pub wanted: BTreeSet<Proposition>,
    /// The needs that ask for them.
    pub unmet: Vec<(OperatorId, Schematic<'a>)>,
    /// The changes of numbers that would bring a failing comparison nearer.
    pub shortages: BTreeSet<Proposition>,
    /// The atoms that end too soon.
    pub deadlines: BTreeSet<Proposition>,
}

impl<'a> Obstacles<'a> {
    pub fn before(goals: &[usize], reach: &RelaxedReach<'a>) -> Bounded<Self> {
        let (mut this, mut queue) = (Self::default(), VecDeque::new());
        let until = reach.work.spent() + TRACING_WORK;
        for rule in goals.iter().take(MOST_TRACED / 10).map(|&goal| reach.book.goals[goal]) {
            let binding = reach.book.rules[rule].unbound();
            this.note(&reach.near_misses_of(Firing { rule, binding })?, reach, &mut queue);
        }
        while let Some(next) = queue.pop_front()
            && this.wanted.len() < MOST_TRACED
            && reach.work.spent() < until
        {
            this.note(&reach.near_misses(&next)?, reach, &mut queue);
        }
        Ok(this)
    }

    fn note(
        &mut self,
        misses: &[NearMiss<'a>],
        reach: &RelaxedReach,
        queue: &mut VecDeque<Proposition>,
    ) {
        let fewest = misses.first().map_or(0, NearMiss::static_lacks);
        for miss in misses.iter().filter(|miss| miss.static_lacks() <= fewest.max(1)) {
            let operator = reach.book.rules[miss.firing.rule].operator();
            for lack in miss.lacks.iter().filter(|it| it.is_static || miss.static_lacks() == fewest)
            {
                queue.extend(
                    lack.causes.iter().filter(|&it| self.wanted.insert(it.clone())).cloned(),
                );
                match &lack.shortfall {
                    Shortfall::Absent(_, need) => {
                        let unmet = operator.map(|operator| (operator, *need));
                        self.unmet.extend(
                            unmet.filter(|it| self.unmet.len() < 500 && !self.unmet.contains(it)),
                        );
                    }
                    Shortfall::Failed { test: Condition::Compare(it), positive, binding } => {
                        let changes = helpful_changes(it, *positive);
                        self.shortages.extend(changes.iter().map(|change| change.under(binding)));
                    }
                    Shortfall::Late(late) => _ = self.deadlines.insert(late.needed.clone()),
                    _ => {}
                }
            }
        }
    }

    pub fn wanted_with(&self, aspect: Aspect) -> impl Iterator<Item = &Proposition> {
        let first = Proposition { aspect, args: Vec::new() };
        self.wanted.range(first..).take_while(move |it| it.aspect == aspect)
    }
}

pub struct Clues<'c> {
    pub task: &'c Task,
    pub reach: &'c RelaxedReach<'c>,
    pub outline: &'c Outline<'c>,
    pub goals: &'c [Condition],
    pub faulty: &'c [usize],
    /// `None` if each goal could be reached if nothing were used up.
    pub obstacles: Option<Obstacles<'c>>,
    /// By operator, and last for the goal.
    pub trades: Vec<Trade<'c>>,
    pub groups: Vec<Balance<'c>>,
    /// By predicate and argument: the objects that the types of variables allow there.
    pub columns: FxHashMap<(PredicateId, usize), ObjectSet>,
    /// By rule and variable: the objects that it has had in some firing.
    pub taken: Vec<Vec<ObjectSet>>,
    /// The predicates that some condition wants true, and false.
    pub tested: FxHashSet<Aspect>,
}

impl<'c> Clues<'c> {
    pub fn gather(
        reach: &'c RelaxedReach<'c>,
        outline: &'c Outline<'c>,
        goals: &'c [Condition],
        faulty: &'c [usize],
    ) -> Bounded<Self> {
        let (task, work, unreached) = (reach.task, reach.work, reach.unreached_goals());
        let obstacles =
            (!unreached.is_empty()).then(|| Obstacles::before(&unreached, reach)).transpose()?;
        let trades = Vec::from_iter(task.operators.iter().chain([&task.goal]).map(Trade::of));
        let (mut columns, mut tested) =
            (FxHashMap::<_, ObjectSet>::default(), FxHashSet::default());
        let mut note_columns = |atom: &Atom, variables: &[Variable]| {
            for (column, term) in atom.args.iter().enumerate() {
                if let Term::Variable(id) = term {
                    let objects = &variables[id.index()].objects;
                    columns.entry((atom.predicate, column)).or_default().union_with(objects);
                }
            }
        };
        for (id, trade) in trades.iter().enumerate() {
            work.spend(trade.size() * (40 + task.objects.len() / 32))?;
            let variables = &task.operator(id.into()).variables;
            trade.tested.iter().chain(&trade.changed).for_each(|it| note_columns(it.0, variables));
            tested.extend(
                trade.tested.iter().map(|(it, sign)| Aspect::of_literal(it.predicate, *sign)),
            );
        }
        for axiom in task.axioms.rules() {
            axiom.body.for_each_atom(&mut |atom, _| {
                note_columns(atom, &axiom.variables);
                tested.extend([Aspect::True(atom.predicate), Aspect::False(atom.predicate)]);
            });
        }
        let empty = |variables: &[Variable]| vec![ObjectSet::default(); variables.len()];
        let mut taken = Vec::from_iter(reach.book.rules.iter().map(|rule| empty(rule.variables)));
        for Firing { rule, binding } in &reach.firings {
            work.spend(3 * binding.len())?;
            for (objects, object) in taken[*rule].iter_mut().zip(binding) {
                object.iter().for_each(|&object| _ = objects.insert(object));
            }
        }
        let groups = balances(&trades, false, work)?;
        Ok(Self {
            task,
            reach,
            outline,
            goals,
            faulty,
            obstacles,
            trades,
            groups,
            columns,
            taken,
            tested,
        })
    }

    pub fn is_wanted(&self, proposition: &Proposition) -> bool {
        self.obstacles.as_ref().is_some_and(|it| it.wanted.contains(proposition))
    }

    /// The propositions that are each all that some firing lacks. One atom more in the start can
    /// only widen what is in reach if it is one of these.
    pub fn lone_lacks(&self) -> Bounded<BTreeSet<Proposition>> {
        let (reach, mut lone) = (self.reach, BTreeSet::new());
        let until = reach.work.spent() + TRACING_WORK;
        for rule in &reach.book.rules {
            let all = rule.lookups();
            for left_out in (0..all.len()).take_while(|_| reach.work.spent() < until) {
                let (others, mut seen) = ([&all[..left_out], &all[left_out + 1..]].concat(), 0);
                reach.matcher().find(
                    rule,
                    &others,
                    &mut rule.unbound(),
                    &mut |binding: &mut Assigned| {
                        reach.work.spend(40)?;
                        let lacking = all[left_out].under(binding);
                        if reach.known.number_of(&lacking).is_none()
                            && reach.matcher().passes_tests(rule, binding)?
                        {
                            lone.insert(lacking);
                        }
                        seen += 1;
                        Ok(seen == MOST_BINDINGS)
                    },
                )?;
            }
        }
        Ok(lone)
    }
}
