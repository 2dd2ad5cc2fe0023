//! The anatomy of a search: the shape of its tree, and where its plans were wasted.
//!
//! The [`Anatomist`] follows one search. Its memory does not grow with the plans generated: the
//! [`census`] and the [`blame`] are counters, and of the tree it keeps only the [`top`]. Every
//! count is exact. Plans are put into words afterwards, by making them again from the first plan.

mod anatomist;
mod blame;
mod census;
mod charts;
mod divergence;
mod icicle;
mod path;
mod tables;
mod top;

use super::run::{Unprofiled, settle};
use crate::lifted::Lifted;
use anatomist::Anatomist;
use serde::Serialize;
use top::TreeTop;

pub(super) use charts::{charts, icicle};
pub(crate) use divergence::Divergence;
pub(super) use tables::{shape_tables, waste_tables};

#[derive(Serialize)]
pub(super) struct Anatomy {
    /// Plans generated that are not on the path to the plan. The first plan never counts.
    wasted: u64,
    #[serde(flatten)]
    census: census::CensusFigures,
    operators: Vec<blame::OperatorWaste>,
    conditions: Vec<blame::ConditionWaste>,
    /// From the first plan to the solution, if there is one.
    path: Option<Vec<path::PathTurn>>,
    icicle: Vec<icicle::Subtree>,
    #[serde(skip)]
    generated: u64,
    /// Of the search, with the anatomist following it.
    #[serde(skip)]
    pub seconds: f64,
}

impl Anatomy {
    /// Searches once, or twice if the path to the plan leaves the part of the tree that is kept.
    pub fn of(lifted: &Lifted) -> Result<(Self, TreeTop), Unprofiled> {
        Self::keeping(lifted, TreeTop::capacity_under(&lifted.settings.search.budget))
    }

    fn keeping(lifted: &Lifted, capacity: usize) -> Result<(Self, TreeTop), Unprofiled> {
        let follow = |wanted| {
            let mut anatomist = Anatomist::new(TreeTop::new(capacity), wanted);
            let (_, stats) = settle(lifted.follow(&mut anatomist))?;
            Ok::<_, Unprofiled>((anatomist.finish(), stats))
        };
        let (mut found, mut stats) = follow(Vec::new())?;
        if let Some(path) = found.solution.take_if(|path| !found.top.holds(path)) {
            drop(found);
            (found, stats) = follow(path)?;
        }
        let (top, solution) = (found.top, found.solution.as_deref());
        let (operators, conditions) = found.blame.figures(lifted.task());
        let anatomy = Self {
            wasted: stats.generated - 1 - solution.map_or(0, |path| path.len() as u64),
            census: found.census.figures(),
            operators,
            conditions,
            path: solution.map(|path| path::turns(lifted, &top, path)).transpose()?,
            icicle: icicle::subtrees(lifted, &top, solution)?,
            generated: stats.generated,
            seconds: stats.search_seconds,
        };
        Ok((anatomy, top))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Budget;
    use crate::syntax::examples::Example;
    use crate::{Options, Preset, Reader, Search};

    /// The part of the tree that is kept decides how fine the icicle is, and nothing else.
    #[test]
    fn figures_are_exact_however_little_of_the_tree_is_kept() {
        let (task, _) = Reader::new().read(&Example::named("fix3").unwrap().sources()).unwrap();
        for search in [Search::BestFirst, Search::Ida] {
            let options = Options { preset: Preset::Paper, search, ..Options::default() };
            let Ok(lifted) = Lifted::new(&task, options.lifted(&Budget::default())) else {
                panic!()
            };
            let [whole, little] = [100_000, 5].map(|capacity| {
                let Ok((anatomy, _)) = Anatomy::keeping(&lifted, capacity) else { panic!() };
                let mut figures = serde_json::to_value(anatomy).unwrap();
                (figures["icicle"].take(), figures)
            });
            assert_ne!(whole.0, little.0);
            assert_eq!(whole.1, little.1);
        }
    }
}
