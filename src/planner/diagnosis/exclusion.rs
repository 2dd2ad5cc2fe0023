//! What the ground task's mutexes prove: goals and actions that need two things which never hold
//! together.

use super::allowance::{Allowance, Bounded};
use super::relaxed::RelaxedReach;
use super::report::Finding;
use super::words::{atom_text, quote, with_objects};
use crate::engine::Preparation;
use crate::ground::{Action, ConditionId, GroundTask, Grounder, Mutexes};
use crate::limits::{Abandoned, Resumable};
use crate::syntax::{Outline, Passage};
use crate::task::{GroundAtom, OperatorId, Task, signed};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::sync::Arc;

pub(super) type GoalLiteral = (GroundAtom, bool);

pub(super) struct Exclusions<'e> {
    task: &'e Task,
    ground: Arc<GroundTask>,
    mutexes: Mutexes,
    /// The literals that the start lacks and that only excluded actions give, with those actions.
    dead: FxHashMap<ConditionId, Vec<usize>>,
}

impl<'e> Exclusions<'e> {
    pub fn infer(task: &'e Task, work: &Allowance) -> Bounded<Self> {
        if task.numbers.is_some() || task.has_axioms() {
            return Err(Abandoned::Unfit);
        }
        let mut grounder = Grounder::new(task, work.budget.clone());
        let ground = grounder.advance(work.left());
        work.spend(grounder.work() as usize)?;
        let ground = ground.ok().flatten().ok_or(Abandoned::Unfit)?;
        let shared = ground.clone();
        let mut inference = Resumable::new(&work.budget, |mut meter| async move {
            Mutexes::infer(&shared, &mut meter).await
        });
        let mutexes = inference.resume(work.left());
        work.spend(inference.spent() as usize + 30 * ground.action_count())?;
        let mutexes = mutexes.ok_or(Abandoned::Unfit)??;

        let (mut dead, mut given) = (FxHashMap::<_, Vec<_>>::default(), ground.start.clone());
        for (number, action) in ground.actions().enumerate() {
            let adds = action.effects.iter().filter_map(|effect| effect.add);
            for literal in action.adds.iter().copied().chain(adds) {
                match mutexes.exclude_action(number.into()) {
                    true => dead.entry(literal).or_default().push(number),
                    false => given.insert(literal.index()),
                }
            }
        }
        dead.retain(|literal, _| !given.contains(literal.index()));
        Ok(Self { task, ground, mutexes, dead })
    }

    /// A literal of the goal that never holds, or else two that never hold together.
    pub fn excluded_goals(&self, work: &Allowance) -> Bounded<Vec<GoalLiteral>> {
        let goal = self.ground.goal.as_deref().unwrap_or_default();
        let found = match goal.iter().find(|literal| self.dead.contains_key(literal)) {
            Some(&dead) => vec![dead],
            None => self.rivals(goal, work)?.into_iter().flatten().collect(),
        };
        Ok(found.into_iter().map(|literal| self.ground.meaning(literal)).collect())
    }

    fn rivals(&self, all: &[ConditionId], work: &Allowance) -> Bounded<Option<[ConditionId; 2]>> {
        let exclude = |a, b| self.mutexes.exclusive(a, b) && self.mutexes.exclusive(b, a);
        for (place, first) in self.ground.literals_of(all).enumerate() {
            work.spend(3 * place)?;
            if let Some(earlier) =
                self.ground.literals_of(all).take(place).find(|&it| exclude(it, first))
            {
                return Ok(Some([earlier, first]));
            }
        }
        Ok(None)
    }

    fn text(&self, literal: ConditionId) -> String {
        let (atom, positive) = self.ground.meaning(literal);
        signed(positive, atom_text(self.task, &atom))
    }

    fn step(&self, action: Action) -> String {
        quote(&with_objects(self.task, &self.task.operator(action.operator).name, action.args))
    }

    fn at_once(&self, [first, second]: [ConditionId; 2]) -> String {
        format!("{} and {} at once, which is never so", self.text(first), self.text(second))
    }

    /// The shortest chain from a goal that never holds to an action that needs two rivals.
    pub fn story(
        &self,
        goal: &GoalLiteral,
        outline: &Outline,
        work: &Allowance,
    ) -> Bounded<Vec<Finding>> {
        let literals = self.ground.goal.iter().flatten().filter(|it| self.dead.contains_key(it));
        let first = literals.filter(|&&literal| self.ground.meaning(literal) == *goal);
        let mut queue = VecDeque::from_iter(first.map(|&literal| (literal, Vec::new())));
        let mut seen = FxHashSet::default();
        while let Some((literal, story)) = queue.pop_front() {
            for action in self.dead[&literal].iter().map(|&it| self.ground.action(it.into())) {
                work.spend(200 + 100 * story.len())?;
                let told = |need: String| {
                    let text = format!("{} would give it, but needs {need}.", self.step(action));
                    let name = &self.task.operator(action.operator).name;
                    let place = outline.start_of(Passage::Condition(name));
                    [story.clone(), vec![Finding { text, place }]].concat()
                };
                if let Some(rivals) = self.rivals(action.precondition, work)? {
                    return Ok(told(self.at_once(rivals)));
                }
                for &need in action.precondition.iter().filter(|it| self.dead.contains_key(it)) {
                    if seen.insert(need) {
                        queue.push_back((need, told(self.text(need))));
                    }
                }
            }
        }
        Ok(Vec::new())
    }

    /// By operator whose steps are all excluded: a sentence on one that needs two rivals.
    pub fn excluded_operators(
        &self,
        reach: &RelaxedReach,
    ) -> Bounded<FxHashMap<OperatorId, String>> {
        let (work, mut ground_steps) = (reach.work, FxHashSet::default());
        let (mut reasons, mut possible) = (FxHashMap::default(), FxHashSet::default());
        for (number, action) in self.ground.actions().enumerate() {
            ground_steps.insert((action.operator, action.args.to_vec()));
            if !self.mutexes.exclude_action(number.into()) {
                possible.insert(action.operator);
            } else if !reasons.contains_key(&action.operator)
                && let Some(rivals) = self.rivals(action.precondition, work)?
            {
                let reason = format!("{} needs {}.", self.step(action), self.at_once(rivals));
                reasons.insert(action.operator, reason);
            }
        }
        // Grounding drops the steps that do not serve the goal, and those may well be taken.
        for firing in &reach.firings {
            work.spend(20)?;
            let Some(operator) = reach.book.rules[firing.rule].operator() else { continue };
            let parameters = &firing.binding[..self.task.operator(operator).arity];
            let args = Vec::from_iter(parameters.iter().flatten().copied());
            if !ground_steps.contains(&(operator, args)) {
                possible.insert(operator);
            }
        }
        reasons.retain(|operator, _| !possible.contains(operator));
        Ok(reasons)
    }
}
