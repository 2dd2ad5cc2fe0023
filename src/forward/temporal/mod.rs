//! Search with time. `docs/time.md` gives the reasons for the design.
//!
//! [`translate`] turns the task into one without time, so that every forward search can take it.
//! Where that is not the whole truth, the [`scheduler`] keeps a [`timeline`] of the path at hand: a
//! [`network`] made from the steps' [`footprints`] and [`windows`], which refuses a step that has no
//! place in it. [`fingerprint`] makes that exact enough for a proof, and [`deadlines`] finds another
//! kind without any search.

mod deadlines;
mod fingerprint;
mod footprints;
mod mentions;
mod network;
mod scheduler;
mod states;
mod task;
mod timeline;
mod translate;
mod windows;

use footprints::Footprints;
pub(super) use scheduler::Scheduler;
use task::DurationRange;
pub(crate) use task::TemporalAnalysis;
pub(super) use task::{TemporalTask, prepare};
pub(super) use timeline::Timeline;
pub(crate) use translate::View;
