//! Counts of branching, dead ends and ranks.

use crate::experiment::profile::share::Share;
use crate::lifted::Refined;
use crate::lifted::plan::{Described, FlawClass, Refinement, RepairClass};
use serde::Serialize;
use strum::{EnumCount, VariantArray};

/// Each period of a search is longer than all before it by one part in this many. A hundred million
/// plans then make about 350 periods.
const PERIOD_GROWTH: u64 = 20;

#[derive(Default)]
pub(super) struct Census {
    by_flaw: [Branching; FlawClass::COUNT],
    by_depth: Vec<Branching>,
    /// Refined plans without any child, by their flaw.
    childless: [u64; FlawClass::COUNT],
    /// Children that are inconsistent, by their repair.
    inconsistent: [u64; RepairClass::COUNT],
    unbindable: u64,
    periods: Vec<RankPeriod>,
    /// The children so far, and how many there must be before the next period begins.
    children: u64,
    period_ends: u64,
}

/// What became of some plans that were refined.
#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Branching {
    pub refined: u64,
    /// Inconsistent ones too.
    pub children: u64,
    /// Those with just one child that was not known to be inconsistent.
    pub forced: u64,
    /// Those with none.
    pub stuck: u64,
}

/// The ranks of the plans that were refined in one stretch of the search.
#[derive(Serialize)]
pub(super) struct RankPeriod {
    /// When it began.
    pub generated: u64,
    refined: u64,
    pub least: f64,
    pub mean: f64,
    pub greatest: f64,
}

#[derive(Serialize)]
pub(super) struct FlawBranching {
    pub flaw_kind: &'static str,
    #[serde(flatten)]
    pub branching: Branching,
}

#[derive(Serialize)]
pub(super) struct CensusFigures {
    pub by_flaw: Vec<FlawBranching>,
    /// The first plan has depth 0.
    pub by_depth: Vec<Branching>,
    pub dead_ends: Vec<Share>,
    pub ranks: Vec<RankPeriod>,
}

impl Branching {
    pub fn plus(self, other: Self) -> Self {
        Self {
            refined: self.refined + other.refined,
            children: self.children + other.children,
            forced: self.forced + other.forced,
            stuck: self.stuck + other.stuck,
        }
    }
}

impl Census {
    pub fn refined(&mut self, plan: Described, refined: &Refined, depth: usize) {
        let (children, live) = (refined.children.len() as u64, refined.live().count());
        let one = Branching {
            refined: 1,
            children,
            forced: (live == 1).into(),
            stuck: (live == 0).into(),
        };
        if self.by_depth.len() <= depth {
            self.by_depth.resize(depth + 1, Branching::default());
        }
        self.by_depth[depth] = self.by_depth[depth].plus(one);
        match refined.flaw.map(|flaw| plan.plan.flaw_class(flaw) as usize) {
            Some(class) => {
                self.by_flaw[class] = self.by_flaw[class].plus(one);
                self.childless[class] += u64::from(children == 0);
            }
            None => self.unbindable += 1,
        }
        for child in refined.children.iter().filter(|child| child.rank.is_none()) {
            self.inconsistent(child.refinement);
        }
        self.note_rank(refined.rank);
        self.children += children;
    }

    pub fn inconsistent(&mut self, child: Refinement) {
        self.inconsistent[child.class() as usize] += 1;
    }

    fn note_rank(&mut self, rank: f64) {
        match self.periods.last_mut().filter(|_| self.children < self.period_ends) {
            Some(period) => {
                period.refined += 1;
                period.mean += (rank - period.mean) / period.refined as f64;
                (period.least, period.greatest) =
                    (period.least.min(rank), period.greatest.max(rank));
            }
            None => {
                let generated = self.children + 1;
                self.period_ends = generated + generated / PERIOD_GROWTH;
                self.periods.push(RankPeriod {
                    generated,
                    refined: 1,
                    least: rank,
                    mean: rank,
                    greatest: rank,
                });
            }
        }
    }

    pub fn figures(self) -> CensusFigures {
        let by_flaw = FlawClass::VARIANTS.iter().zip(self.by_flaw).filter(|(_, it)| it.refined > 0);
        let by_flaw =
            by_flaw.map(|(class, branching)| FlawBranching { flaw_kind: class.into(), branching });
        let causes = (FlawClass::VARIANTS.iter().map(|&it| no_repair(it)).zip(self.childless))
            .chain(RepairClass::VARIANTS.iter().map(|&it| failed_repair(it)).zip(self.inconsistent))
            .chain([("no flaw is left, but the variables cannot be bound", self.unbindable)]);
        let mut dead_ends = Vec::<Share>::new();
        for (name, count) in causes.filter(|&(_, count)| count > 0) {
            match dead_ends.iter_mut().find(|share| share.name == name) {
                Some(share) => share.count += count,
                None => dead_ends.push(Share { name: name.to_owned(), count }),
            }
        }
        dead_ends.sort_by_key(|share| std::cmp::Reverse(share.count));
        CensusFigures {
            by_flaw: by_flaw.collect(),
            by_depth: self.by_depth,
            dead_ends,
            ranks: self.periods,
        }
    }
}

fn no_repair(flaw: FlawClass) -> &'static str {
    match flaw {
        FlawClass::OpenCondition => "nothing can establish a condition",
        FlawClass::Disjunction => "a disjunction has no disjunct",
        FlawClass::Fact => "a fact has no answer",
        FlawClass::DefiniteThreat | FlawClass::SeparableThreat | FlawClass::ExpiredThreat => {
            "a threat has no resolution"
        }
    }
}

fn failed_repair(repair: RepairClass) -> &'static str {
    match repair {
        RepairClass::NewStep => "a new step contradicts the bindings",
        RepairClass::Reuse | RepairClass::Start => "a link contradicts the bindings",
        RepairClass::Ordering | RepairClass::Discard => "a threat has no resolution",
        RepairClass::Confrontation => "a threat cannot be confronted or separated",
        RepairClass::Disjunct => "a disjunct contradicts the bindings",
        RepairClass::Answer => "a fact's answer contradicts the bindings",
    }
}
