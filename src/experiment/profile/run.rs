//! One search of a profile.

use crate::engine::{Answer, Limit, NoSearch, Stats};
use crate::limits::Stop;

/// Why a search cannot be profiled.
pub(crate) enum Unprofiled {
    /// It ends before it begins, for this reason.
    NoSearch(String),
    Stopped(Stop),
}

impl From<NoSearch> for Unprofiled {
    fn from(no_search: NoSearch) -> Self {
        match no_search {
            NoSearch::Proved(proof) => Self::NoSearch(proof.to_string()),
            NoSearch::Unfit(reason) => Self::NoSearch(reason),
            NoSearch::Stopped(stop) => Self::Stopped(stop),
        }
    }
}

/// Whether a search has found a plan, and its statistics. Only the limit on plans may cut it short.
pub(super) fn settle(search: (Result<Answer, Limit>, Stats)) -> Result<(bool, Stats), Unprofiled> {
    match search {
        (Err(Limit::Budget(stop)), _) => Err(Unprofiled::Stopped(stop)),
        (Ok(Answer::Proof(proof)), stats) if stats.generated == 0 => {
            Err(NoSearch::Proved(proof).into())
        }
        (answer, stats) => Ok((matches!(answer, Ok(Answer::Plan(..))), stats)),
    }
}
