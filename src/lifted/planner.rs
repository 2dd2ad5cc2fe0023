//! Preparing a task for lifted search, and running that search alone.

use super::followed::{Followed, Follower, Refined};
use super::parameter_domains::ParameterDomains;
use super::plan::{Pruning, Tables, WorkingPlan};
use super::space::PlanSpace;
use super::strategy::{FlawSelector, FlawStrategy, RankExpression};
use super::{Observer, analysis};
use crate::engine::{Answer, Limit, NoSearch, Proof, Stats};
use crate::limits::Budget;
use crate::search::long::Shard;
use crate::search::{Halt, NodeFailure, Searcher, Settings, Space};
use crate::task::{StartIndex, Task, normalize};
use std::borrow::BorrowMut;
use std::time::Instant;

pub(crate) struct LiftedSettings {
    pub rank: RankExpression,
    pub flaws: FlawStrategy,
    pub uses_domains: bool,
    /// `None` leaves it to `flaws`.
    pub delay_separation: Option<bool>,
    pub pruning: Pruning,
    pub seed: u64,
    /// Whether a flaw is costed by building all its children, so that `costed` is the paper's count.
    pub builds_children: bool,
    pub search: Settings,
    /// The number of plans generated at which a search that runs alone gives up.
    pub plan_limit: u64,
    /// The part of the tree that such a search keeps to.
    pub shard: Option<Shard>,
    /// Freeing gigabytes takes time, which a process that is about to end can save.
    pub frees_memory: bool,
}

/// A task made ready for lifted search, and the strategies to search it with.
pub(crate) struct Lifted<'a> {
    task: &'a Task,
    pub tables: Tables,
    pub settings: LiftedSettings,
}

impl<'a> Lifted<'a> {
    pub fn new(task: &'a Task, mut settings: LiftedSettings) -> Result<Self, NoSearch> {
        let budget = &settings.search.budget;
        let mut tables = prepare(task, settings.uses_domains, settings.pruning, budget)?;
        if settings.rank.is_additive() || settings.flaws.is_additive() {
            tables.add_additive_costs(task, budget)?;
        }
        if settings.rank.counts_costs() && tables.add_step_costs(task, budget)? {
            settings.rank.allow_fractional_costs();
        }
        Ok(Self { task, tables, settings })
    }

    pub fn task(&self) -> &'a Task {
        self.task
    }

    pub fn first_plan(&self) -> Result<WorkingPlan<'_>, NoSearch> {
        let plan = WorkingPlan::new(self.task, &self.tables, &self.settings.search.budget);
        plan.map_err(|failure| match failure {
            NodeFailure::DeadEnd => NoSearch::Proved(Proof::ContradictoryGoal),
            NodeFailure::NoRoom => {
                NoSearch::Unfit("the goal is too large for lifted search".into())
            }
            NodeFailure::Stopped(stop) => stop.into(),
        })
    }

    /// A search that has not begun.
    pub(super) fn searcher<'s, O: Observer>(
        &'s self,
        observer: &'s mut O,
    ) -> Result<Searcher<PlanSpace<'s, O>>, NoSearch> {
        self.searcher_through(observer, |space| space)
    }

    fn searcher_through<'s, O: Observer, S: Space>(
        &'s self,
        observer: &'s mut O,
        wrap: impl FnOnce(PlanSpace<'s, O>) -> S,
    ) -> Result<Searcher<S>, NoSearch> {
        let LiftedSettings { rank, flaws, delay_separation, seed, search, .. } = &self.settings;
        let selector = FlawSelector::new(flaws, *delay_separation, *seed)
            .building_children(self.settings.builds_children);
        let space = PlanSpace::new(self.first_plan()?, rank, selector, &search.budget, observer);
        Ok(Searcher::new(wrap(space), &self.search_settings()))
    }

    pub(super) fn search_settings(&self) -> Settings {
        let LiftedSettings { rank, search, .. } = &self.settings;
        Settings { newest_first: rank.newest_first(), rank_scale: rank.scale(), ..search.clone() }
    }

    /// Searches to the end or to a limit, so the answer is never [`Answer::Paused`].
    pub fn search(&self, observer: &mut impl Observer) -> (Result<Answer, Limit>, Stats) {
        self.search_through(observer, |space| space)
    }

    /// The same search, with the same counts, for a follower.
    pub fn follow(&self, follower: &mut impl Follower) -> (Result<Answer, Limit>, Stats) {
        let scale = self.settings.rank.scale();
        self.search_through(&mut Refined::default(), |space| Followed::new(space, follower, scale))
    }

    /// Searches the space that `wrap` makes of the plans.
    fn search_through<'s, O: Observer, S: Space<Move: PartialEq> + BorrowMut<PlanSpace<'s, O>>>(
        &'s self,
        observer: &'s mut O,
        wrap: impl FnOnce(PlanSpace<'s, O>) -> S,
    ) -> (Result<Answer, Limit>, Stats) {
        let started = Instant::now();
        let searcher = match self.searcher_through(observer, wrap) {
            Ok(searcher) => searcher,
            Err(no_search) => return (no_search.answer(), Stats::default()),
        };
        let LiftedSettings { shard, plan_limit, .. } = self.settings;
        let (mut searcher, halt) = searcher.run_shard(shard, &self.search_settings(), plan_limit);
        let space: &mut PlanSpace<O> = searcher.space().borrow_mut();
        let answer = space.answer(halt);
        let stats = Stats {
            costed: space.costed(),
            search_seconds: started.elapsed().as_secs_f64(),
            ..searcher.statistics().into()
        };
        if !self.settings.frees_memory {
            std::mem::forget(searcher);
        }
        (if halt == Halt::Paused { Err(Limit::Plans) } else { answer }, stats)
    }
}

pub(super) fn prepare(
    task: &Task,
    domains: bool,
    pruning: Pruning,
    budget: &Budget,
) -> Result<Tables, NoSearch> {
    if let Some(feature) = task.numeric_or_temporal_feature() {
        return Err(NoSearch::Unfit(format!("search in plan space takes no {feature}")));
    } else if task.has_axioms() {
        return Err(NoSearch::Unfit("search in plan space takes no axioms".into()));
    }
    let start = StartIndex::new(task);
    let schemas = normalize(task, &start, budget)?;
    let domains = match domains {
        true => ParameterDomains::find(&schemas, &start, budget)?,
        false => ParameterDomains::from_types(&schemas, budget)?,
    };
    if let Some(reason) = analysis::why_unreachable(task, &schemas, &domains) {
        return Err(NoSearch::Proved(Proof::EmptyDomains(reason)));
    }
    if !Tables::can_hold(&schemas) {
        return Err(NoSearch::Unfit(
            "the operators have too many effects or conditions for lifted search".into(),
        ));
    }
    Ok(Tables::new(task, schemas, start, &domains, pruning, budget)?)
}
