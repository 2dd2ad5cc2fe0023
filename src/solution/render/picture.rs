//! What is to be drawn, and what cards and `dot` show: the start, each step and the goal, and arrows
//! between them.

use super::escape::separated;
use super::explain::{Accounts, Forced};
use super::lanes::Lanes;
use crate::solution::{Link, Plan};
use std::fmt::{self, Display};

/// A plan under a caption, or a caption alone when there is no plan.
pub(crate) struct Picture<'a> {
    pub title: String,
    pub notes: Vec<String>,
    pub plan: Option<&'a Plan>,
    /// `None` leaves it to the plan.
    pub form: Option<PictureForm>,
    pub lanes: Option<&'a Lanes>,
}

/// How SVG and HTML show a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum PictureForm {
    /// A card for each step, with what it needs
    Cards,
    /// A row for each step, in a Gantt chart
    Rows,
}

/// With more steps than this, cards make a wall that nobody reads.
const MOST_CARDS: usize = 50;

/// Its ends are nodes, as [`Plan::ends`] numbers them.
pub(super) struct Arrow<'a> {
    pub from: usize,
    pub to: usize,
    pub meaning: ArrowKind<'a>,
}

pub(super) enum ArrowKind<'a> {
    /// All the causal links between two cards.
    Links(&'a [Link]),
    /// An ordering that no link accounts for, with each reason for it.
    Ordering(&'a [Forced]),
}

impl Arrow<'_> {
    pub fn is_ordering(&self) -> bool {
        matches!(self.meaning, ArrowKind::Ordering(_))
    }

    /// The links' conditions, or the ordering's reasons, one a line.
    pub fn label(&self, plan: &Plan) -> impl Display {
        fmt::from_fn(move |f| match self.meaning {
            ArrowKind::Links(links) => separated(links.iter().map(|it| &it.condition), "\n").fmt(f),
            ArrowKind::Ordering(all) => {
                separated(all.iter().map(|it| plan.reason(it)), "\n").fmt(f)
            }
        })
    }
}

impl Accounts<'_> {
    /// Those of links, then those of orderings.
    pub fn arrows(&self) -> Vec<Arrow<'_>> {
        let links = self.plan.links.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to));
        let links = links.map(|links| (self.plan.ends(&links[0]), ArrowKind::Links(links)));
        let forced = self.forced.chunk_by(|a, b| (a.first, a.second) == (b.first, b.second));
        let forced = forced.map(|all| ((all[0].first, all[0].second), ArrowKind::Ordering(all)));
        let mut arrows = Vec::with_capacity(self.plan.links.len() + self.forced.len());
        arrows.extend(links.chain(forced).map(|((from, to), meaning)| Arrow { from, to, meaning }));
        arrows.sort_unstable_by_key(|arrow| (arrow.is_ordering(), arrow.from, arrow.to));
        arrows
    }
}

impl Picture<'_> {
    /// Cards have no place for times or lanes.
    pub(super) fn has_rows(&self, plan: &Plan) -> bool {
        let is_long =
            self.form.map_or(plan.steps.len() > MOST_CARDS, |form| form == PictureForm::Rows);
        is_long || plan.schedule.is_some() || self.lanes.is_some()
    }

    /// Drops the notes above a plan, so that the same plan always makes the same figure.
    pub fn plain(self) -> Self {
        if self.plan.is_some() { Self { notes: Vec::new(), ..self } } else { self }
    }
}
