//! Answers as the host gets them.

use crate::cli::{self, Verdict};
use crate::engine::Stats;
use crate::planner::{Diagnosis, Outcome, Status};
use crate::solution::{Invalid, Plan, Valid};
use serde::Serialize;
use std::time::Duration;

/// An answer for programs, and the same for people.
pub struct Described {
    /// With the fields of the command's JSON.
    pub json: String,
    /// In the command's words.
    pub text: String,
}

impl Described {
    pub(super) fn new(value: &impl Serialize, text: String) -> Self {
        Self { json: serde_json::to_string(value).expect("an answer is plain data"), text }
    }

    pub(super) fn of_verdict(plan: &Plan, verdict: &Result<Valid, Invalid>) -> Self {
        Self::new(&Verdict::new(plan, verdict), cli::verdict_text(plan, verdict))
    }

    /// All but the plan, which the host keeps as it is.
    pub(super) fn of_outcome(problem: Option<&str>, outcome: &Outcome) -> Self {
        #[derive(Serialize)]
        struct OutcomeJson<'a> {
            status: String,
            reason: Option<&'a str>,
            found_by: Option<String>,
            optimal: bool,
            bound: Option<f64>,
            diagnosis: Option<&'a Diagnosis>,
            diagnosis_text: Option<String>,
            stats: Stats,
        }
        let json = OutcomeJson {
            status: outcome.status.to_string(),
            reason: outcome.reason.as_deref(),
            found_by: outcome.found_by.map(|it| it.to_string()),
            optimal: outcome.optimal,
            bound: outcome.bound,
            diagnosis: outcome.diagnosis.as_ref(),
            diagnosis_text: outcome.diagnosis.as_ref().map(Diagnosis::to_string),
            stats: outcome.stats,
        };
        Self::new(&json, cli::headline(problem, outcome))
    }

    /// The outcome of a search that has not come back to give its own.
    pub fn of_limit(status: Status, spent: Duration) -> Self {
        let stats = Stats { total_seconds: spent.as_secs_f64(), ..Stats::default() };
        Self::of_outcome(None, &Outcome { stats, ..Outcome::of(status) })
    }
}
