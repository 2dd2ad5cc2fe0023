//! Lifted partial plans as a tree to search.

use super::plan::{BitFlip, Described, PlanSize, Preview, Refinement, WorkingPlan};
use super::strategy::{FlawChoice, FlawSelector, RankExpression, Ranker};
use super::{Observer, SearchPhase};
use crate::engine::{Answer, FoundBy, Limit, Proof, Retirement};
use crate::limits::{Budget, Stop};
use crate::search::long::PortableSpace;
use crate::search::{Children, Expansion, Halt, NodeFailure, Rank, Skipped, Space};
use crate::solution::CompletePlan;

/// A search checks its limits between plans. A plan with more children than this checks them too.
const FEW_CHILDREN: usize = 64;

pub(super) struct PlanSpace<'a, O> {
    plan: WorkingPlan<'a>,
    selector: FlawSelector<'a>,
    ranker: Ranker<'a>,
    /// Whether the selector is sure to follow a forced run, and the ranks along it are known.
    skips_runs: bool,
    scale: f64,
    budget: Budget,
    observer: &'a mut O,
    refinements: Vec<Refinement>,
    solution: Option<CompletePlan>,
}

impl<'a, O: Observer> PlanSpace<'a, O> {
    /// The tree below a first plan.
    pub fn new(
        mut plan: WorkingPlan<'a>,
        rank: &'a RankExpression,
        mut selector: FlawSelector<'a>,
        budget: &Budget,
        observer: &'a mut O,
    ) -> Self {
        selector.meet_flaws(&mut plan, 0);
        let ranker = Ranker::new(rank);
        Self {
            plan,
            skips_runs: selector.takes_top_threat() && ranker.threat_weight().is_some(),
            selector,
            ranker,
            scale: rank.scale(),
            budget: budget.clone(),
            observer,
            refinements: Vec::new(),
            solution: None,
        }
    }

    pub fn costed(&self) -> u64 {
        self.selector.costed()
    }

    /// The plan at the cursor, and the observer.
    pub fn watched(&mut self) -> (Described<'_>, &mut O) {
        (self.plan.described(), self.observer)
    }

    /// What the way that the search halted means for the task.
    pub fn answer(&mut self, halt: Halt) -> Result<Answer, Limit> {
        self.observer.begin(SearchPhase::Idle);
        Ok(match halt {
            Halt::Solved => {
                Answer::Plan(self.solution.take().expect("a solution is kept"), FoundBy::Lifted)
            }
            Halt::Incomplete => Answer::Retired(Retirement::passed_over()),
            Halt::Exhausted => Answer::Proof(Proof::PlanSpaceExhausted),
            Halt::Paused => Answer::Paused,
            Halt::Stopped(stop) => return Err(stop.into()),
        })
    }

    /// Expands a plan that has no flaw.
    #[cold]
    fn finish(&mut self) -> Result<Expansion, Stop> {
        self.plan.check_not_stopped()?;
        match self.plan.finish() {
            Ok(solution) => {
                self.solution = Some(solution);
                Ok(Expansion::Solution)
            }
            Err(NodeFailure::DeadEnd) => Ok(Expansion::AllChildren),
            Err(NodeFailure::NoRoom) => Ok(Expansion::SomeChildren),
            Err(NodeFailure::Stopped(stop)) => Err(stop),
        }
    }

    #[inline]
    fn rank_of(&self, size: PlanSize) -> Rank {
        let (value, tie) = self.ranker.rank(size, self.plan.described());
        Rank { value, tie }
    }

    /// Most children are ranked without being built.
    #[inline]
    fn rank_child(&mut self, refinement: Refinement) -> Result<Rank, NodeFailure> {
        match self.plan.preview(refinement) {
            Preview::Dead => Err(NodeFailure::DeadEnd),
            Preview::Size(size) if !self.ranker.needs_plan => Ok(self.rank_of(size)),
            Preview::SizeButThreats(size)
                if !self.ranker.needs_plan && !self.ranker.counts_threats =>
            {
                Ok(self.rank_of(size))
            }
            _ => self.build(refinement).map(|()| {
                self.observer.begin(SearchPhase::Refinement);
                let rank = self.rank_of(self.plan.size());
                self.plan.undo();
                rank
            }),
        }
    }

    #[inline(always)]
    fn build(&mut self, refinement: Refinement) -> Result<(), NodeFailure> {
        self.plan.refine_observed(refinement, || self.observer.begin(SearchPhase::ThreatDetection))
    }

    #[inline]
    fn list_refinements(&mut self, FlawChoice { flaw, kind, .. }: FlawChoice) {
        self.refinements.clear();
        self.plan.refinements_knowing(flaw, kind, |refinement| self.refinements.push(refinement));
        if self.plan.looks_for_forced_threats()
            && self.refinements.first().is_some_and(|&first| self.plan.is_establishment(first))
        {
            self.refinements.retain(|&it| self.plan.tick().is_ok() && self.plan.is_viable(it));
        } else if self.selector.promotes_first() && self.plan.is_threat(flaw) {
            self.refinements.reverse();
        }
    }
}

impl PortableSpace for PlanSpace<'_, ()> {
    fn costed(&self) -> u64 {
        self.selector.costed()
    }

    fn move_in(&mut self) {
        (self.plan, self.refinements) = (self.plan.clone(), Vec::new());
    }
}

impl<O: Observer> Space for PlanSpace<'_, O> {
    type Move = Refinement;
    type Change = BitFlip;
    type Summary = PlanSize;

    fn rank(&mut self) -> Rank {
        self.rank_of(self.plan.size())
    }

    #[inline]
    fn expand(&mut self, children: &mut Children<Refinement>) -> Result<Expansion, Stop> {
        self.observer.begin(SearchPhase::FlawSelection);
        let choice = self.selector.choose(&mut self.plan);
        self.observer.begin(SearchPhase::Refinement);
        let Some(choice) = choice else { return self.finish() };
        let scale = self.scale;
        let described = self.plan.described();
        let rank = || f64::from(self.ranker.rank(self.plan.size(), described).0) / scale;
        self.observer.chose(described, rank, choice);
        self.list_refinements(choice);
        self.plan.check_not_stopped()?;
        self.budget.reserve(&mut children.live, self.refinements.len())?;
        let mut expansion = match self.plan.has_unlisted_repairs(choice.flaw) {
            true => Expansion::SomeChildren,
            false => Expansion::AllChildren,
        };
        for index in 0..self.refinements.len() {
            let refinement = self.refinements[index];
            if index >= FEW_CHILDREN {
                self.plan.tick()?;
            }
            let rank = self.rank_child(refinement);
            match rank {
                Ok(rank) => children.live.push((rank, refinement)),
                Err(NodeFailure::DeadEnd) => children.dead += 1,
                Err(NodeFailure::NoRoom) => {
                    // It does not count as generated, so the observer does not hear of it.
                    expansion = Expansion::SomeChildren;
                    continue;
                }
                Err(NodeFailure::Stopped(stop)) => return Err(stop),
            }
            let shown = || rank.ok().map(|rank| f64::from(rank.value) / scale);
            self.observer.generated(self.plan.described(), refinement, shown);
        }
        self.observer.begin(SearchPhase::Frontier);
        Ok(expansion)
    }

    #[inline]
    fn enter(&mut self, refinement: Refinement) -> Result<(), NodeFailure> {
        let parent = self.plan.size();
        self.observer.begin(SearchPhase::Refinement);
        let built = self.build(refinement);
        if built.is_ok() {
            self.observer.begin(SearchPhase::FlawSelection);
            self.selector.meet_flaws(&mut self.plan, parent.flaws);
            self.observer.entered(parent);
        }
        self.observer.begin(SearchPhase::Frontier);
        built
    }

    #[inline]
    fn leave(&mut self, edges: u32) {
        self.observer.begin(SearchPhase::Travel);
        self.plan.retreat(edges);
        self.observer.begin(SearchPhase::Frontier);
    }

    #[inline]
    fn record(&self) -> Option<(PlanSize, &[BitFlip])> {
        Some((self.plan.size(), self.plan.changes()))
    }

    #[inline]
    fn reenter(&mut self, size: &PlanSize, changes: &[BitFlip]) {
        self.observer.begin(SearchPhase::Travel);
        self.plan.redo(size, changes);
        self.observer.begin(SearchPhase::Frontier);
    }

    #[inline]
    fn look_ahead(&mut self, child: Refinement) -> Refinement {
        if O::SEES_EVERY_PLAN || !self.skips_runs {
            return child;
        }
        self.observer.begin(SearchPhase::FlawSelection);
        let child = self.plan.with_run(child);
        self.observer.begin(SearchPhase::Frontier);
        child
    }

    #[inline]
    fn skip(&self, rank: Rank, plan: Refinement) -> Option<Skipped<Refinement>> {
        let (dead, child) = plan.children_in_run()?;
        let rank = Rank { value: self.ranker.less_a_threat(rank.value)?, ..rank };
        Some(Skipped { live: child.map(|child| (rank, child)), dead })
    }

    #[inline]
    fn skipped(&self) -> u32 {
        self.plan.size().skipped
    }

    fn growing_bytes(&self) -> usize {
        self.plan.bytes()
    }
}
