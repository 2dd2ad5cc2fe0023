//! The choice of search.

use std::str::FromStr;
use strum::{Display, VariantArray};

use super::Progress;
use crate::limits::Budget;
use crate::named;

/// The order in which plans are refined, and so how much memory that takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, VariantArray)]
#[strum(serialize_all = "kebab-case")]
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
    pub const ALL: &[Self] = Self::VARIANTS;
}

impl FromStr for Search {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        named::parse("search", text)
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
    /// `None` lets nodes and records take memory as they come.
    pub quotas: Option<Quotas>,
}

/// Fixed parts of the memory for nodes and for records. Records are a cache, which a resumed search
/// has lost. With quotas that does not move the plan at which the nodes are full.
#[derive(Clone, Debug)]
pub(crate) struct Quotas {
    pub nodes: Budget,
    pub records: Budget,
}

impl Quotas {
    const PERCENT_FOR_NODES: u64 = 67;
    /// Less than the rest. Huge pages keep more resident than is booked, by an amount that differs
    /// from run to run, and that must not come out of the nodes' part.
    const PERCENT_FOR_RECORDS: u64 = 25;

    pub fn new(budget: &Budget) -> Self {
        Self {
            nodes: budget.with_quota(Self::PERCENT_FOR_NODES),
            records: budget.with_quota(Self::PERCENT_FOR_RECORDS),
        }
    }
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
            quotas: None,
        }
    }
}
