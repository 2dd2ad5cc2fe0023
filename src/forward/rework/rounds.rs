//! Large neighbourhood search (Shaw, 1998): ruin part of a plan, repair it, and keep the result if
//! it is not much worse. The same can grow a sequence that meets some goals into a first plan.

use super::MeasuredTask;
use super::measure::Measure;
use super::repair::Taste;
use super::ruin::{DraftPlan, Ruin, SHORTENING_WORK};
use crate::engine::{Answer, Board, Engine, Limit, Retirement};
use crate::forward::ForwardSettings;
use crate::forward::ground::{ForwardTask, GroundStates};
use crate::forward::search::{GreedySearch, SearchStatus};
use crate::forward::shorten::without_needless_steps;
use crate::forward::space::{StateSpace, Trajectory};
use crate::ground::ActionId;
use crate::limits::Stop;
use crate::search::Statistics;
use crate::task::{Task, Time};
use fastrand::Rng;
use std::sync::Arc;

/// A plan that is worse than the best by this share of what that costs is still worked on.
const TOLERANCE: f64 = 0.03;

/// Deordering may shorten a schedule, so one that is too long by this share is still worth a try.
const DEORDERING_GAIN: f64 = 0.1;

/// The search for a first plan retires when so many rounds from scratch have run out of states.
const MOST_EXHAUSTIONS: u32 = 4;

pub(crate) struct Rounds<'a> {
    board: &'a Board,
    settings: ForwardSettings,
    space: GroundStates<'a>,
    measure: Arc<Measure>,
    /// Whether there is no plan yet. A sequence is then worth less for each goal that it leaves open.
    is_seeking: bool,
    first_plan: Option<&'a [ActionId]>,
    random: Rng,
    current: DraftPlan,
    /// The value of the best plan that it has had.
    best: f64,
    /// The search of this round, its kind, and the count of states at which it is given up.
    round: Option<(GreedySearch<'a, GroundStates<'a>>, Ruin, u64)>,
    /// By kind of ruin: the rounds so far, and the work of the recent ones, less what they gained.
    rounds: [u64; 4],
    debts: [f64; 4],
    work_before_round: u64,
    exhaustions: u32,
    statistics: Statistics,
}

/// 1, 1, 2, 1, 1, 2, 4, ...: restarts of these lengths waste little, whatever the best length is.
fn luby(term: u64) -> u64 {
    match (term + 1).next_power_of_two() / 2 {
        half if term + 1 == 2 * half => half,
        half => luby(term + 1 - half),
    }
}

impl<'a> Rounds<'a> {
    pub fn improving(
        solved: &'a ForwardTask,
        task: &'a MeasuredTask,
        settings: ForwardSettings,
        board: &'a Board,
    ) -> Self {
        Self::new(
            task.forward(solved),
            task.measure.clone(),
            Some(&task.first_plan),
            settings,
            board,
        )
    }

    /// For a first plan. `forward` comes from `task`.
    pub fn seeking(
        task: &Task,
        forward: &'a ForwardTask,
        settings: ForwardSettings,
        board: &'a Board,
    ) -> Self {
        Self::new(
            forward,
            Arc::new(Measure::of_makespan(task, &forward.ground)),
            None,
            settings,
            board,
        )
    }

    fn new(
        forward: &'a ForwardTask,
        measure: Arc<Measure>,
        first_plan: Option<&'a [ActionId]>,
        settings: ForwardSettings,
        board: &'a Board,
    ) -> Self {
        Self {
            board,
            space: GroundStates::new(forward, &settings.search.budget),
            measure,
            is_seeking: first_plan.is_none(),
            first_plan,
            random: Rng::with_seed(settings.seed.unwrap_or(0)),
            settings,
            current: DraftPlan {
                value: f64::INFINITY,
                makespan: Time(i64::MAX),
                ..DraftPlan::default()
            },
            best: f64::INFINITY,
            round: None,
            rounds: [0; 4],
            debts: [0.0; 4],
            work_before_round: 0,
            exhaustions: 0,
            statistics: Statistics::default(),
        }
    }

    /// `None` unless the actions are a plan, or a first plan is still sought.
    fn assess(&mut self, actions: Vec<ActionId>) -> Result<Option<DraftPlan>, Stop> {
        let (ground, mut path) = (&*self.space.task.ground, Trajectory::default());
        let (ends, makespan) = if let Some(scheduler) = self.space.scheduler()? {
            scheduler.timeline.deadline = Time(i64::MAX);
            path.steps = actions;
            self.space.schedule_path(None, &mut path)?;
            let scheduler = self.space.scheduler.as_ref().expect("it has just been made");
            (scheduler.ends(&path.steps), scheduler.timeline.makespan())
        } else {
            path.begin(&ground.start);
            for action in actions {
                if self.space.is_applicable(action, &path.state)? {
                    path.take(action, &mut self.space)?;
                }
            }
            ((0..path.steps.len() as i64).map(Time).collect(), Time::ZERO)
        };
        let mut value = self.measure.value(ground, &path.state, makespan);
        let goals_left = self.space.goals_left(&path.state)?;
        if self.is_seeking {
            value = f64::from(goals_left);
        }
        Ok((self.is_seeking || goals_left == 0).then_some(DraftPlan {
            actions: path.steps,
            ends,
            value,
            makespan,
        }))
    }

    fn ceiling(&self) -> f64 {
        if self.is_seeking {
            return self.best + 1.0;
        }
        let start =
            self.measure.value(&self.space.task.ground, &self.space.task.ground.start, Time::ZERO);
        let spent = if start.is_finite() { (self.best - start).abs() } else { 0.0 };
        self.best + TOLERANCE * spent
    }

    fn begin_round(&mut self) -> Result<(), Stop> {
        // Each kind of ruin gets as much work as the others, and more while it pays.
        let kinds = 0..Ruin::ALL.len();
        let kind =
            kinds.min_by(|&a, &b| self.debts[a].total_cmp(&self.debts[b])).expect("there are some");
        let is_first = self.rounds == [0; 4] && self.settings.seed.is_none();
        self.rounds[kind] += 1;
        self.work_before_round = self.work();
        let (ruin, ceiling) = (Ruin::ALL[kind], self.ceiling());
        let kept = ruin.apply(&self.current, &self.measure, &mut self.space, &mut self.random)?;
        let taste = if is_first { Taste::first() } else { Taste::random(&mut self.random) };
        self.space.forget_states();
        let strategy = taste.strategy(
            &mut self.space,
            (self.measure.clone(), if self.is_seeking { f64::INFINITY } else { ceiling }),
            &self.settings,
            &mut self.random,
        )?;
        if let Some(scheduler) = &mut self.space.scheduler {
            scheduler.prefers_earlier = true;
            let has_deadline =
                self.measure.is_makespan() && !self.is_seeking && !is_first && self.random.bool();
            let latest = self.current.makespan.to_f64() * (1.0 + TOLERANCE);
            scheduler.timeline.deadline =
                Time::nearest(latest).filter(|_| has_deadline).unwrap_or(Time(i64::MAX));
        }
        // A round may evaluate a state for each step that is missing, times a term of Luby's sequence.
        let missing = 20
            + if self.is_seeking { 4 * self.space.task.goals().len() } else { 0 }
            + self.current.actions.len().saturating_sub(kept.len());
        let patience = if ruin == Ruin::All {
            4 * luby(self.rounds[kind])
        } else {
            luby(1 + self.rounds[kind] / 4)
        };
        let states =
            (missing as u64 * patience).min(self.settings.search.max_stored.unwrap_or(u64::MAX));
        let (replay, seed) = (
            Vec::from_iter((!kept.is_empty()).then_some(kept)),
            (!is_first).then(|| self.random.u64(..)),
        );
        let search = GreedySearch::new(strategy, seed, replay, &self.settings.search.budget);
        self.round = Some((search, ruin, self.statistics.explored + states));
        self.space.effort.spend(2_000)
    }

    /// Takes the plan that a round has found, if any. Returns an answer if it may be the best yet.
    fn end_round(&mut self, found: Option<Vec<ActionId>>) -> Result<Option<Answer>, Stop> {
        let ruin = self.round.take().map(|it| it.1);
        self.space.forget_states();
        let mut plan = None;
        if let Some(actions) = found {
            let work = SHORTENING_WORK * actions.len() as u64;
            plan = self.assess(actions.clone())?;
            let goals_left =
                plan.as_ref().filter(|_| self.is_seeking).map_or(0, |it| it.value as u32);
            let shorter = without_needless_steps(&actions, goals_left, work, &mut self.space);
            let is_shorter = shorter.len() < actions.len();
            if is_shorter && let Some(shorter) = self.assess(shorter)? {
                plan = plan.filter(|it| it.value < shorter.value).or(Some(shorter));
            }
        }
        let plan = plan.filter(|it| it.value <= self.ceiling());
        let is_better = plan.as_ref().is_some_and(|it| it.value < self.best);
        if let Some(ruin) = ruin {
            let work = (self.work() - self.work_before_round) as f64;
            self.debts[ruin as usize] += if is_better { work / 4.0 } else { work };
        }
        let Some(plan) = plan else { return Ok(None) };
        (self.best, self.current) = (self.best.min(plan.value), plan);
        let slack =
            if self.space.scheduler.is_some() { DEORDERING_GAIN * self.best.abs() } else { 0.0 };
        let to_beat = self
            .board
            .best()
            .and_then(|it| it.value)
            .map_or(f64::INFINITY, |it| self.measure.sign * it);
        if self.is_seeking || ruin.is_none() || !is_better || self.best - slack >= to_beat {
            return Ok(None);
        }
        self.space.answer(&self.current.actions)
    }

    fn step(&mut self) -> Result<Option<Answer>, Stop> {
        if let Some(first) = self.first_plan.take() {
            return self.end_round(Some(first.to_vec()));
        }
        let Some((search, ruin, last_state)) = &mut self.round else {
            return self.begin_round().map(|()| None);
        };
        match search.step(&mut self.space, &mut self.statistics)? {
            SearchStatus::Solved(actions) if self.is_seeking => self.space.answer(&actions),
            SearchStatus::Solved(actions) => self.end_round(Some(actions)),
            SearchStatus::Searching if self.statistics.explored < *last_state => Ok(None),
            status => {
                let is_exhausted = matches!(status, SearchStatus::Exhausted) && *ruin == Ruin::All;
                self.exhaustions += u32::from(is_exhausted && self.is_seeking);
                if self.exhaustions == MOST_EXHAUSTIONS {
                    return Ok(Some(Answer::Retired(Retirement::Finished)));
                }
                let nearest = self.is_seeking.then(|| search.path_to_best().concat());
                self.end_round(nearest)
            }
        }
    }
}

impl Engine for Rounds<'_> {
    fn take_turn(&mut self, until: u64) -> Result<Answer, Limit> {
        if !self.is_seeking && self.measure.slopes.terms.is_empty() && self.measure.is_linear {
            return Ok(Answer::Retired(Retirement::Finished));
        }
        let (before, most) = (self.statistics, self.board.plans_left()?);
        let mut answer = Ok(None);
        while matches!(answer, Ok(None))
            && self.work() < until
            && self.statistics.generated - before.generated < most
        {
            answer = match self.step() {
                Err(Stop::Memory) if self.round.is_some() => self.end_round(None),
                answer => answer,
            };
        }
        self.board.count(before, self.statistics);
        Ok(answer?.unwrap_or(Answer::Paused))
    }

    fn work(&self) -> u64 {
        self.space.effort_so_far()
    }
}

#[test]
fn lubys_sequence_begins_as_he_gives_it() {
    assert_eq!(Vec::from_iter((1..=15).map(luby)), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
}
