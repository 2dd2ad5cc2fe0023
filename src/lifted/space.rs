//! Lifted partial plans as a tree to search.

use super::plan::{
    BitFlip, Described, FlawId, PlanSize, Preview, Refinement, Repair, SizeStep, ThreatKind,
    WorkingPlan,
};
use super::strategy::{FlawSelector, RankExpression, Ranker};
use super::{Observer, SearchPhase};
use crate::engine::{Answer, FoundBy, Limit, Proof, Retirement};
use crate::limits::{Budget, Stop};
use crate::search::long::PortableSpace;
use crate::search::{Children, Expansion, Halt, NodeFailure, Rank, Skipped, Space};
use crate::solution::CompletePlan;
use std::ops::ControlFlow::{Break, Continue};

/// A search checks its limits between plans. A plan with more children than this checks them too.
const FEW_CHILDREN: usize = 64;

/// Stands in for the rank of a child that has yet to be built. No live plan ranks as high.
const UNRANKED: Rank = Rank { value: u32::MAX, tie: 0 };

pub(super) struct PlanSpace<'a, O> {
    plan: WorkingPlan<'a>,
    selector: FlawSelector<'a>,
    ranker: Ranker<'a>,
    /// Whether the selector is sure to follow a forced run, and the ranks along it are known.
    skips_runs: bool,
    scale: f64,
    budget: Budget,
    observer: &'a mut O,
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

    #[inline(always)]
    fn rank_of(&self, size: PlanSize) -> Rank {
        let (value, tie) = self.ranker.rank(size, self.plan.described());
        Rank { value, tie }
    }

    /// Most children are ranked without being built. `None` for one that is dead.
    #[inline(always)]
    fn foresee_rank(&self, parent_sum: u64, flaw: FlawId, repair: Repair) -> Option<Rank> {
        let Ranker { needs_plan, counts_threats, .. } = self.ranker;
        let change = match self.plan.preview(flaw, repair) {
            Preview::Dead => return None,
            Preview::Size(change) if !needs_plan => change,
            Preview::SizeButThreats(change) if !(needs_plan | counts_threats) => change,
            _ => return Some(UNRANKED),
        };
        let (size, plan) = (self.plan.size(), self.plan.described());
        let (value, tie) = self.ranker.rank_of_child(parent_sum, size, change, plan);
        Some(Rank { value, tie })
    }

    fn rank_child(&mut self, refinement: Refinement) -> Result<Rank, NodeFailure> {
        let sum = self.ranker.linear_sum(self.plan.size());
        let foreseen = self.foresee_rank(sum, refinement.flaw(), refinement.repair());
        if foreseen != Some(UNRANKED) {
            return foreseen.ok_or(NodeFailure::DeadEnd);
        }
        self.build(refinement)?;
        self.observer.begin(SearchPhase::Refinement);
        let rank = self.rank_of(self.plan.size());
        self.plan.undo();
        if rank.value == Ranker::OUT_OF_REACH { Err(NodeFailure::DeadEnd) } else { Ok(rank) }
    }

    #[inline(always)]
    fn build(&mut self, refinement: Refinement) -> Result<(), NodeFailure> {
        self.plan.refine_observed(refinement, || self.observer.begin(SearchPhase::ThreatDetection))
    }

    /// Lists a flaw's children, and says whether each has its rank.
    #[inline(never)]
    fn list_children(
        &self,
        flaw: FlawId,
        kind: Option<ThreatKind>,
        children: &mut Children<Refinement>,
    ) -> Result<bool, Stop> {
        let mut are_ranked = Ok(!O::SEES_EVERY_PLAN);
        let sum = self.ranker.linear_sum(self.plan.size());
        _ = self.plan.repairs(
            flaw,
            kind,
            #[inline(always)]
            |repair| {
                let foreseen = if O::SEES_EVERY_PLAN {
                    Some(UNRANKED)
                } else {
                    self.foresee_rank(sum, flaw, repair)
                };
                let Some(rank) = foreseen else {
                    children.dead += 1;
                    return Continue(());
                };
                if let Err(stop) = self.budget.reserve(&mut children.live, 1) {
                    are_ranked = Err(stop);
                    return Break(());
                }
                if rank.value == UNRANKED.value {
                    are_ranked = Ok(false);
                }
                children.live.push((rank, Refinement::new(flaw, repair)));
                Continue(())
            },
        );
        are_ranked
    }

    /// Drops the ways that force a threat, or turns a threat's resolutions round, if that is asked.
    #[inline(never)]
    fn arrange_children(&mut self, flaw: FlawId, live: &mut Vec<(Rank, Refinement)>) {
        if self.plan.looks_for_forced_threats()
            && live.first().is_some_and(|&(_, first)| self.plan.is_establishment(first))
        {
            live.retain(|&(_, it)| self.plan.tick().is_ok() && self.plan.is_viable(it));
        } else if self.selector.promotes_first() && self.plan.is_threat(flaw) {
            live.reverse();
        }
    }

    /// Builds the children that have no rank yet, and shows each to the observer.
    #[inline(never)]
    fn rank_children(&mut self, children: &mut Children<Refinement>) -> Result<Expansion, Stop> {
        let (mut expansion, mut kept) = (Expansion::AllChildren, 0);
        for index in 0..children.live.len() {
            let (rank, refinement) = children.live[index];
            if index >= FEW_CHILDREN {
                self.plan.tick()?;
            }
            let rank = if rank == UNRANKED { self.rank_child(refinement) } else { Ok(rank) };
            match rank {
                Ok(rank) => {
                    children.live[kept] = (rank, refinement);
                    kept += 1;
                }
                Err(NodeFailure::DeadEnd) => children.dead += 1,
                Err(NodeFailure::NoRoom) => {
                    // It does not count as generated, so the observer does not hear of it.
                    expansion = Expansion::SomeChildren;
                    continue;
                }
                Err(NodeFailure::Stopped(stop)) => return Err(stop),
            }
            let shown = || rank.ok().map(|rank| f64::from(rank.value) / self.scale);
            self.observer.generated(self.plan.described(), refinement, shown);
        }
        children.live.truncate(kept);
        Ok(expansion)
    }
}

impl PortableSpace for PlanSpace<'_, ()> {
    fn costed(&self) -> u64 {
        self.selector.costed()
    }

    fn move_in(&mut self) {
        self.plan = self.plan.clone();
    }
}

impl<O: Observer> Space for PlanSpace<'_, O> {
    type Move = Refinement;
    type Change = BitFlip;
    type Summary = SizeStep;

    fn rank(&mut self) -> Rank {
        // Only the first plan can be out of reach and still be searched. All its children are dead.
        Some(self.rank_of(self.plan.size()))
            .filter(|it| it.value != Ranker::OUT_OF_REACH)
            .unwrap_or_default()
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
        let are_ranked = self.list_children(choice.flaw, choice.kind, children)?;
        if self.plan.looks_for_forced_threats() || self.selector.promotes_first() {
            self.arrange_children(choice.flaw, &mut children.live);
        }
        self.plan.check_not_stopped()?;
        let mut expansion =
            if are_ranked { Expansion::AllChildren } else { self.rank_children(children)? };
        if self.plan.has_unlisted_repairs(choice.flaw) {
            expansion = Expansion::SomeChildren;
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
            self.selector.meet_child(&mut self.plan, refinement, parent.flaws);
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
    fn record(&self) -> Option<(SizeStep, &[BitFlip])> {
        Some((self.plan.size_step()?, self.plan.changes()))
    }

    #[inline]
    fn reenter(&mut self, size: &SizeStep, changes: &[BitFlip]) {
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
