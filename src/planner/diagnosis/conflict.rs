//! A minimal set of goals that no plan reaches together, and what they compete for.

use super::allowance::Bounded;
use super::relaxed::{Aspect, Proposition, RelaxedReach, bind_terms};
use super::report::Finding;
use super::trades::Trade;
use super::trial::{TrialEnd, Trials};
use super::words::quote;
use crate::solution::{Literal, Plan, Step};
use crate::syntax::{Outline, Passage};
use crate::task::{Assignment, Condition, Effect, ObjectId, Task, Term};
use std::collections::BTreeMap;

/// What goals compete for is worked out from a plan for each, if there are no more than these.
const MOST_COMPARED: usize = 8;

/// Some of the goals, which are proved to have no plan together.
pub(super) struct GoalConflict {
    pub goals: Vec<usize>,
    /// Whether a plan was found without each of them.
    pub is_minimal: bool,
}

pub(super) struct GoalTrials<'g> {
    pub task: &'g Task,
    pub goals: &'g [Condition],
    pub trials: Trials<'g>,
}

impl GoalTrials<'_> {
    fn plan_for(&self, goals: &[usize]) -> Bounded<TrialEnd> {
        let mut task = self.trials.work.copy(self.task)?;
        task.goal.precondition =
            Condition::And(goals.iter().map(|&it| self.goals[it].clone()).collect());
        self.trials.plan(&task, 6 * self.trials.patience)
    }

    /// Drops goals, half at a time and then ever fewer, while the rest still have no plan.
    pub fn minimize(&self, goals: Vec<usize>) -> GoalConflict {
        let mut conflict = GoalConflict { goals, is_minimal: false };
        conflict.is_minimal =
            self.shrink(&mut conflict.goals) == Ok(true) || conflict.goals.len() == 1;
        conflict
    }

    fn shrink(&self, goals: &mut Vec<usize>) -> Bounded<bool> {
        let (mut run, mut is_minimal) = (goals.len(), true);
        while run > 1 {
            run = run.min(goals.len()).div_ceil(2);
            let mut first = 0;
            while first < goals.len() && run < goals.len() {
                let rest = [&goals[..first], &goals[goals.len().min(first + run)..]].concat();
                match self.plan_for(&rest)? {
                    TrialEnd::Refuted => *goals = rest,
                    end => {
                        is_minimal &= run > 1 || matches!(end, TrialEnd::Solved(_));
                        first += run;
                    }
                }
            }
        }
        Ok(is_minimal)
    }

    /// What the plan for one goal uses up that the plan for another needs.
    pub fn contested(
        &self,
        goals: &[usize],
        reach: Option<&RelaxedReach>,
        outline: &Outline,
    ) -> Bounded<Option<Finding>> {
        let mut claims = BTreeMap::<String, Contest>::new();
        for &goal in goals.iter().take(MOST_COMPARED) {
            if let TrialEnd::Solved(plan) = self.plan_for(&[goal])? {
                self.trials.work.spend(2000 * plan.links().len())?;
                self.note_claims(goal, &plan, &mut claims);
            }
        }
        claims.retain(|_, it| it.taker.is_some() && it.goals.len() > 1);
        for contest in claims.values_mut() {
            contest.is_final =
                reach.map_or(Ok(false), |it| is_never_given(it, &contest.subject))?;
        }
        let weight = |it: &Contest| (it.is_goal, it.is_final, it.goals.len(), it.last_takers);
        let best = claims.iter().rev().max_by_key(|(_, contest)| weight(contest));
        Ok(best.and_then(|(text, contest)| {
            let taker = contest.taker.as_ref()?;
            let verb =
                if contest.subject.literal().is_some() { "uses it up" } else { "draws on it" };
            let fate = if contest.is_final { ", and nothing gives it back" } else { "" };
            let step = quote(&taker.to_string());
            let text = format!("They compete for {}: {step} {verb}{fate}.", quote(text));
            Some(Finding { text, place: outline.start_of(Passage::Effect(&taker.action)) })
        }))
    }

    fn note_claims(&self, goal: usize, plan: &Plan, claims: &mut BTreeMap<String, Contest>) {
        let task = self.task;
        let mut claim = |subject: Proposition, taker: Option<usize>, is_goal: bool| {
            let contest = claims.entry(subject.text(task)).or_insert_with(|| Contest::new(subject));
            if contest.goals.last() != Some(&goal) {
                contest.goals.push(goal);
            }
            contest.is_goal |= is_goal;
            contest.last_takers += usize::from(taker == plan.steps().len().checked_sub(1));
            contest.taker = contest.taker.take().or(taker.map(|it| plan.steps()[it].clone()));
        };
        for link in plan.links() {
            if let Some(needed) = proposition_of(task, &link.condition) {
                claim(needed, None, link.to.is_none());
            }
        }
        for (place, step) in plan.steps().iter().enumerate() {
            taken_by(task, step).into_iter().for_each(|it| claim(it, Some(place), false));
        }
    }
}

/// Something that the plans of single goals need or take away.
struct Contest {
    subject: Proposition,
    /// The goals whose plans do.
    goals: Vec<usize>,
    /// The first step that takes it away, and how many plans end in such a step.
    taker: Option<Step>,
    last_takers: usize,
    is_goal: bool,
    /// Whether nothing can give it back.
    is_final: bool,
}

impl Contest {
    fn new(subject: Proposition) -> Self {
        let (goals, taker, last_takers, is_goal, is_final) = Default::default();
        Self { subject, goals, taker, last_takers, is_goal, is_final }
    }
}

fn objects_named(task: &Task, names: &[String]) -> Option<Vec<ObjectId>> {
    names.iter().map(|name| task.objects.id(name)).collect()
}

fn proposition_of(task: &Task, literal: &Literal) -> Option<Proposition> {
    let aspect = Aspect::of_literal(task.predicates.id(&literal.predicate)?, literal.positive);
    Some(Proposition { aspect, args: objects_named(task, &literal.args)? })
}

/// The literals that a step ends for good or for a while, and the numbers that it lowers. A number
/// stands as its being raised, since that is what would give it back.
fn taken_by(task: &Task, step: &Step) -> Vec<Proposition> {
    let operator = task.operators.iter().find(|it| it.name == step.action);
    let Some((operator, objects)) = operator.zip(objects_named(task, &step.args)) else {
        return Vec::new();
    };
    let ground = |aspect, terms: &[Term]| {
        let object = |term: &Term| match *term {
            Term::Object(object) => Some(object),
            Term::Variable(id) => objects.get(id.index()).copied(),
        };
        Some(Proposition { aspect, args: terms.iter().map(object).collect::<Option<_>>()? })
    };
    let trade = Trade::of(operator);
    let lasting =
        trade.changed.iter().filter(|&&(atom, added)| !trade.changed.contains(&(atom, !added)));
    let mut taken = Vec::from_iter(
        lasting
            .filter_map(|(it, added)| ground(Aspect::of_literal(it.predicate, !added), &it.args)),
    );
    for part in &trade.effects {
        if let Effect::Update(update) = part
            && update.assignment == Assignment::Decrease
        {
            taken.extend(ground(Aspect::Raised(update.fluent.function), &update.fluent.args));
        }
    }
    taken
}

fn is_never_given(reach: &RelaxedReach, subject: &Proposition) -> Bounded<bool> {
    for &(rule, given) in reach.book.givers(subject.aspect) {
        reach.work.spend(20)?;
        let mut binding = reach.book.rules[rule].unbound();
        if reach.is_live[rule] && bind_terms(given.args, &subject.args, &mut binding) {
            return Ok(false);
        }
    }
    Ok(true)
}
