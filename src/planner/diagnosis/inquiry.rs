//! The course of a diagnosis: the goals at fault, then repairs, and then the story.

use super::allowance::{Allowance, Bounded};
use super::chain::{self, Blockage};
use super::conflict::{GoalConflict, GoalTrials};
use super::exclusion::Exclusions;
use super::goals::{as_literal, conjuncts, goal_text};
use super::relaxed::{Aspect, RelaxedReach};
use super::repair::{WorkingRepair, describe, repairs};
use super::report::{Diagnosis, Finding};
use super::story::Narrator;
use super::trial::{TrialPlanner, Trials};
use super::words::{counted, listed, quote};
use crate::limits::Budget;
use crate::syntax::{Outline, Passage};
use crate::task::{Condition, Task};

/// The most work of a whole diagnosis, which is about a second and a half, and of some phases.
const TOTAL_WORK: u64 = 500_000_000;
const EXPLORING_WORK: u64 = 120_000_000;
const CONFLICT_WORK: u64 = 70_000_000;
const STORY_WORK: u64 = 30_000_000;

/// Chains are traced from so many of the goals that are out of reach.
const MOST_CHAINS: usize = 20;

/// What the search has left known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::planner) enum Certainty {
    /// It is proved that there is no plan.
    Refuted,
    /// Every search ended by itself, but without a proof.
    Doubtful,
    /// A limit cut the search short.
    Open,
}

pub(in crate::planner) fn explain(
    task: &Task,
    certainty: Certainty,
    budget: &Budget,
    planner: TrialPlanner,
) -> Diagnosis {
    let work = &Allowance::new(budget, TOTAL_WORK);
    work.allow(EXPLORING_WORK);
    let Ok(goals) = &conjuncts(task, work) else { return Diagnosis::default() };
    let reach = RelaxedReach::of(task, goals, work).ok();
    let (outline, trials) = (&Outline::of(task, budget), Trials::new(planner, work));
    let inquiry = Inquiry { task, goals, reach: reach.as_ref(), outline, trials };
    match reach.as_ref().map(|it| (it, it.unreached_goals())) {
        Some((reach, unreached)) if !unreached.is_empty() => {
            inquiry.out_of_reach(reach, &unreached)
        }
        _ if certainty == Certainty::Refuted => inquiry.in_conflict(),
        _ if certainty == Certainty::Doubtful => inquiry.with_repairs(&[], Diagnosis::default()).0,
        _ => Diagnosis::default(),
    }
}

struct Inquiry<'i> {
    task: &'i Task,
    goals: &'i [Condition],
    /// `None` if the task is too large for that.
    reach: Option<&'i RelaxedReach<'i>>,
    outline: &'i Outline<'i>,
    trials: Trials<'i>,
}

impl<'i> Inquiry<'i> {
    fn texts(&self, goals: &[usize]) -> Vec<String> {
        goals.iter().map(|&goal| goal_text(self.task, &self.goals[goal])).collect()
    }

    fn about_goal(&self, goal: &str, text: String) -> Finding {
        Finding { text, place: self.outline.near(Passage::Goal, goal) }
    }

    /// Adds the repairs that work, and returns the likeliest.
    fn with_repairs(
        &self,
        faulty: &[usize],
        mut diagnosis: Diagnosis,
    ) -> (Diagnosis, Option<WorkingRepair>) {
        let Self { task, goals, outline, trials, .. } = *self;
        let found =
            self.reach.map(|it| repairs(it, outline, goals, faulty, trials)).unwrap_or_default();
        diagnosis.repairs =
            found.iter().map(|it| describe(&it.edits, it.steps, task, outline)).collect();
        (diagnosis, found.into_iter().next())
    }

    /// The shortest chain from each of the first goals, for as many as there is work for.
    fn chains(
        &self,
        reach: &RelaxedReach<'i>,
        unreached: &[usize],
        repaired: Option<&RelaxedReach>,
    ) -> Vec<Vec<Blockage<'i>>> {
        let rules = unreached.iter().take(MOST_CHAINS).map(|&goal| reach.book.goals[goal]);
        rules.map_while(|rule| chain::from_rule(reach, rule, repaired).ok()).collect()
    }

    fn mended_chains(
        &self,
        reach: &RelaxedReach<'i>,
        unreached: &[usize],
        repair: &WorkingRepair,
    ) -> Bounded<Vec<Vec<Blockage<'i>>>> {
        let task = repair.task(self.task, reach.work)?;
        let goals = conjuncts(&task, reach.work)?;
        Ok(self.chains(reach, unreached, Some(&RelaxedReach::of(&task, &goals, reach.work)?)))
    }

    fn out_of_reach(&self, reach: &RelaxedReach<'i>, unreached: &[usize]) -> Diagnosis {
        // These come first, so that there is a story even if trying repairs takes all the time.
        reach.work.allow(STORY_WORK);
        let mut chains = self.chains(reach, unreached, None);
        let diagnosis = Diagnosis { goals: self.texts(unreached), ..Diagnosis::default() };
        let (mut diagnosis, best) = self.with_repairs(unreached, diagnosis);
        reach.work.allow(EXPLORING_WORK);
        let mended = best.and_then(|repair| self.mended_chains(reach, unreached, &repair).ok());
        chains.iter_mut().zip(mended.into_iter().flatten()).for_each(|(old, new)| *old = new);

        let told = (0..chains.len())
            .min_by_key(|&it| (chains[it].is_empty(), chains[it].len()))
            .unwrap_or(0);
        let mut others = diagnosis.goals.clone();
        let goal = others.remove(told);
        let opening = format!("The goal {} cannot be reached.", quote(&goal));
        diagnosis.causes.push(self.about_goal(&goal, opening));
        let narrator = Narrator { reach, outline: self.outline };
        diagnosis.causes.extend(chains.get(told).into_iter().flat_map(|it| narrator.tell(it)));
        if !others.is_empty() {
            let text = format!("Out of reach as well: {}.", listed(&others));
            diagnosis.causes.push(Finding { text, place: None });
        }
        for end in
            chains.get(told).into_iter().chain(&chains).filter_map(|it| it.last()?.cause.as_ref())
        {
            let list = match end.aspect {
                Aspect::True(it) if !self.task.axioms.is_derived(it) => &mut diagnosis.missing,
                Aspect::Valued(_) => &mut diagnosis.undefined,
                _ => continue,
            };
            list.extend(Some(end.subject(self.task)).filter(|it| !list.contains(it)));
        }
        diagnosis
    }

    fn in_conflict(&self) -> Diagnosis {
        let Self { task, goals, outline, trials, reach } = *self;
        let (work, tests) = (trials.work, GoalTrials { task, goals, trials });
        work.allow(CONFLICT_WORK);
        let exclusions = Exclusions::infer(task, work).ok();
        let excluded =
            exclusions.as_ref().and_then(|it| it.excluded_goals(work).ok()).unwrap_or_default();
        let place =
            |literal| goals.iter().position(|goal| as_literal(goal).as_ref() == Some(literal));
        let suspects =
            excluded.iter().map(place).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty());
        let mut suspects = suspects.unwrap_or_else(|| (0..goals.len()).collect());
        suspects.sort_unstable();
        work.allow(CONFLICT_WORK);
        let conflict = tests.minimize(suspects);

        let mut diagnosis =
            Diagnosis { goals: self.texts(&conflict.goals), ..Diagnosis::default() };
        diagnosis.causes.extend(self.verdict(&conflict, &diagnosis.goals));
        work.allow(STORY_WORK);
        if let [goal] = conflict.goals[..] {
            let story = exclusions
                .zip(as_literal(&goals[goal]))
                .map(|(it, goal)| it.story(&goal, outline, work));
            diagnosis.causes.extend(story.into_iter().flatten().flatten());
            if diagnosis.causes.len() == 1 && reach.is_some() {
                let text = "All that it needs could be had, if nothing were used up and no time were spent.";
                let text = if task.has_time() {
                    text
                } else {
                    "All that it needs could be had, if nothing were used up."
                };
                diagnosis.guesses.push(Finding { text: text.into(), place: None });
            }
        } else if conflict.is_minimal {
            diagnosis
                .guesses
                .extend(tests.contested(&conflict.goals, reach, outline).ok().flatten());
        }
        self.with_repairs(&conflict.goals, diagnosis).0
    }

    fn verdict(&self, conflict: &GoalConflict, texts: &[String]) -> Vec<Finding> {
        let (all, count) = (listed(texts), counted(texts.len(), "goal"));
        let (verdict, rest) = match texts {
            [] => return Vec::new(),
            [_] => (format!("The goal {all} cannot be reached."), None),
            _ if !conflict.is_minimal => (
                format!("No plan reaches these {count} together: {all}."),
                Some("There was no time to find out whether fewer of them conflict."),
            ),
            [_, _] => (
                format!("The goals {all} cannot be reached together."),
                Some("Each can be reached alone."),
            ),
            _ => (
                format!("These {count} cannot be reached together: {all}."),
                Some("Without any one of them, the others can."),
            ),
        };
        let rest = rest.map(|text| Finding { text: text.into(), place: None });
        [self.about_goal(&texts[texts.len() - 1], verdict)].into_iter().chain(rest).collect()
    }
}
