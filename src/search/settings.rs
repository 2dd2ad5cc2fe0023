//! The choice of search.

use std::fmt;
use std::str::FromStr;

use super::Progress;
use crate::limits::Budget;

/// The order in which plans are refined, and so how much memory that takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Search {
    /// Best-first until memory is nearly spent, then in linear space below the frozen frontier.
    #[default]
    Bounded,
    /// Always refines a plan of the lowest rank, and stops when memory is spent.
    BestFirst,
    /// Korf's recursive best-first search, in linear space.
    Rbfs,
    /// Korf's IDA*, in linear space.
    Ida,
}

impl Search {
    /// Every search.
    pub const ALL: &[Self] = &[Self::Bounded, Self::BestFirst, Self::Rbfs, Self::Ida];

    fn name(self) -> &'static str {
        match self {
            Self::Bounded => "bounded",
            Self::BestFirst => "best-first",
            Self::Rbfs => "rbfs",
            Self::Ida => "ida",
        }
    }
}

impl fmt::Display for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Search {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|search| search.name().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|search| search.name()).collect();
            format!("there is no search `{text}`; choose from {}", names.join(", "))
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub search: Search,
    pub budget: Budget,
    /// Among equal ranks, take the newest node and not the oldest.
    pub newest_first: bool,
    /// Take memory to be spent once this many nodes are stored.
    pub max_stored: Option<u64>,
    pub progress: Option<Progress>,
    /// The rank value that [`Progress`] shows as 1.
    pub rank_scale: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            search: Search::default(),
            budget: Budget::default(),
            newest_first: false,
            max_stored: None,
            progress: None,
            rank_scale: 1.0,
        }
    }
}
