//! All that can be reached if nothing is ever used up. What this leaves out, no plan can reach.

use super::intervals::{FluentBounds, ValueBounds};
use super::matcher::{Matcher, bind_terms, mistyped};
use super::propositions::{Aspect, Assigned, Proposition, Propositions, objects_of};
use super::rules::RuleBook;
use crate::planner::diagnosis::allowance::{Allowance, Bounded};
use crate::task::{FunctionId, ObjectId, Task, Term, Time};
use rustc_hash::FxHashMap;

/// After so many rounds, a bound on a number that still moves is given up.
const PATIENT_ROUNDS: usize = 8;

/// A rule, with an object for each of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Firing {
    pub rule: usize,
    pub binding: Assigned,
}

/// Why a firing can never take place in time.
#[derive(Clone, Debug)]
pub struct Lateness {
    /// It needs this, which holds for the last time at the deadline.
    pub needed: Proposition,
    pub deadline: Time,
    /// It needs it until this time at least.
    pub earliest: Time,
}

pub struct RelaxedReach<'a> {
    pub task: &'a Task,
    pub book: RuleBook<'a>,
    pub known: Propositions,
    pub bounds: FluentBounds,
    pub firings: Vec<Firing>,
    /// By proposition: the firing that first gave it. `None` for one of the start.
    pub supporters: Vec<Option<usize>>,
    /// By rule: whether it has fired.
    pub is_live: Vec<bool>,
    pub late: FxHashMap<Firing, Lateness>,
    pub work: &'a Allowance,
}

/// The starting values of the functions, in a fixed order.
pub fn starting_values(task: &Task) -> Vec<(&(FunctionId, Vec<ObjectId>), f64)> {
    let values = task.numbers.as_ref().map(|it| &it.values);
    let values = values.or(task.costs.as_ref().map(|it| &it.values)).into_iter().flatten();
    let mut values = Vec::from_iter(values.map(|(term, &value)| (term, value)));
    values.sort_unstable_by_key(|&(term, _)| term);
    values
}

impl<'a> RelaxedReach<'a> {
    /// Fires every rule wherever it can, but for the firings that are known to be `late`.
    pub(super) fn explore(
        task: &'a Task,
        book: RuleBook<'a>,
        late: FxHashMap<Firing, Lateness>,
        work: &'a Allowance,
    ) -> Bounded<Self> {
        let (known, bounds, firings, supporters) = Default::default();
        let is_live = vec![false; book.rules.len()];
        let mut this = Self { task, book, known, bounds, firings, supporters, is_live, late, work };
        for atom in &task.start {
            this.add(Aspect::True(atom.predicate), atom.args.clone(), None)?;
        }
        for (term, value) in starting_values(task) {
            this.bounds.0.insert(term.clone(), ValueBounds::point(value));
            this.add(Aspect::Valued(term.0), term.1.clone(), None)?;
        }
        this.known.at_start = this.known.all.len() as u32;
        this.saturate().map(|()| this)
    }

    pub fn matcher(&self) -> Matcher<'_> {
        let Self { task, known, bounds, work, .. } = self;
        Matcher { task, known, bounds, horizon: u32::MAX, work }
    }

    /// The conjuncts of the goal that are out of reach.
    pub fn unreached_goals(&self) -> Vec<usize> {
        (0..self.book.goals.len()).filter(|&goal| !self.is_live[self.book.goals[goal]]).collect()
    }

    fn saturate(&mut self) -> Bounded<()> {
        // The needs with variables by their aspect, and the others, such as goals, by what they are.
        let mut users = FxHashMap::<_, Vec<_>>::default();
        let mut ground_users = FxHashMap::<_, Vec<_>>::default();
        // These have all that can be looked up, and may yet fail a test.
        let mut waiting = Vec::new();
        for (number, rule) in self.book.rules.iter().enumerate() {
            for &(need, _) in &rule.needs {
                let list = match need.args.iter().all(|term| matches!(term, Term::Object(_))) {
                    true => ground_users.entry(need.under(&Vec::new())).or_default(),
                    false => users.entry(need.aspect).or_default(),
                };
                list.push((number, need.args));
            }
            self.list_matches(number, rule.unbound(), u32::MAX, &mut waiting)?;
        }
        let (mut joined, mut blocked, mut rounds) = (self.known.at_start, Vec::new(), 0);
        loop {
            let fired = self.firings.len();
            waiting.append(&mut blocked);
            self.fire_all(&mut waiting, &mut blocked)?;
            while let Some(newest) = self.known.all.get(joined as usize) {
                joined += 1;
                let lists = [users.get(&newest.aspect), ground_users.get(newest)];
                for &(number, terms) in lists.into_iter().flatten().flatten() {
                    let rule = &self.book.rules[number];
                    let mut binding = rule.unbound();
                    self.work.spend(12 + binding.len())?;
                    if bind_terms(terms, &newest.args, &mut binding)
                        && mistyped(rule.variables, &rule.free, &binding).is_none()
                    {
                        self.list_matches(number, binding, joined, &mut waiting)?;
                    }
                }
                self.fire_all(&mut waiting, &mut blocked)?;
            }
            rounds += 1;
            if !self.widen(rounds > PATIENT_ROUNDS)? && self.firings.len() == fired {
                return Ok(());
            }
        }
    }

    fn list_matches(
        &self,
        number: usize,
        mut binding: Assigned,
        horizon: u32,
        found: &mut Vec<Firing>,
    ) -> Bounded<()> {
        let (rule, matcher) = (&self.book.rules[number], Matcher { horizon, ..self.matcher() });
        let keep = &mut |binding: &mut Assigned| {
            found.push(Firing { rule: number, binding: binding.clone() });
            self.work.spend(30 + binding.len()).map(|()| false)
        };
        matcher.find(rule, &rule.lookups(), &mut binding, keep).map(drop)
    }

    fn fire_all(&mut self, waiting: &mut Vec<Firing>, blocked: &mut Vec<Firing>) -> Bounded<()> {
        for firing in waiting.drain(..) {
            if !self.matcher().passes_tests(&self.book.rules[firing.rule], &firing.binding)? {
                blocked.push(firing);
            } else if !self.late.contains_key(&firing) {
                self.fire(firing)?;
            }
        }
        Ok(())
    }

    fn fire(&mut self, firing: Firing) -> Bounded<()> {
        self.is_live[firing.rule] = true;
        for place in 0..self.book.rules[firing.rule].gives.len() {
            self.work.spend(12)?;
            let given = self.book.rules[firing.rule].gives[place];
            let args = objects_of(given.args, &firing.binding);
            if !self.known.allow(given.aspect, args.clone()) {
                self.add(given.aspect, args.collect(), Some(self.firings.len()))?;
            }
        }
        self.firings.push(firing);
        Ok(())
    }

    fn add(&mut self, aspect: Aspect, args: Vec<ObjectId>, by: Option<usize>) -> Bounded<()> {
        self.work.spend(60 + 30 * args.len())?;
        self.known.push(Proposition { aspect, args });
        self.supporters.push(by);
        Ok(())
    }

    /// Makes room for each update that can take place, and says whether any bound moved.
    fn widen(&mut self, is_impatient: bool) -> Bounded<bool> {
        let mut has_moved = false;
        for Firing { rule, binding } in self.firings.iter().filter(|_| self.task.numbers.is_some())
        {
            let updates = &self.book.rules[*rule].updates;
            self.work.spend(2 + 80 * updates.len())?;
            for update in updates {
                has_moved |= self.bounds.admit(update, binding, is_impatient);
            }
        }
        Ok(has_moved)
    }
}
