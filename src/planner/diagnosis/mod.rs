//! Why a task has no plan, and the usual slips in one that has. `docs/diagnosis.md` has the method.
//!
//! | question | proved by | told by |
//! |---|---|---|
//! | which goals are out of reach, and why | [`relaxed`], [`exclusion`] | [`chain`], [`story`] |
//! | which goals conflict | [`exclusion`], and [`trial`]s on fewer goals | [`conflict`] |
//! | what would mend it | [`trial`]s on edited tasks | [`repair`] |
//! | how far did the search come | nothing | [`nearest`] |

mod allowance;
mod chain;
mod conflict;
mod exclusion;
mod goals;
mod groups;
mod inquiry;
mod lints;
mod nearest;
mod relaxed;
mod repair;
mod report;
mod story;
mod trades;
mod trial;
mod words;

pub(super) use allowance::with_share_of_time;
pub(super) use inquiry::{Certainty, explain};
pub(crate) use lints::{Lints, lints};
pub(super) use nearest::nearest_state;
pub use report::Diagnosis;
pub(super) use trial::TrialEnd;
