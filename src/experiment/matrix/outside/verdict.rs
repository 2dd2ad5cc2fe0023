//! What `zpop validate` says of an outside planner's plan.

use crate::experiment::matrix::child::{Ending, Finished};
use crate::experiment::matrix::system::{INTERRUPTS, KILL};
use serde::Deserialize;

pub(super) enum Judgement {
    Valid {
        steps: u64,
        cost: Option<f64>,
    },
    Invalid(String),
    /// Either the plan or the task cannot be read.
    Unreadable(String),
    /// The validator lacks a feature, or reached a limit.
    Unchecked(String),
}

/// What we need of `zpop validate --format json`.
#[derive(Deserialize)]
struct ValidateResult {
    steps: u64,
    cost: Option<f64>,
    reason: Option<String>,
}

impl Judgement {
    /// `None` if the validator was stopped from outside.
    pub fn of(validator: &Finished<Vec<u8>>) -> Option<Self> {
        let error = validator.error().trim().to_owned();
        Some(
            match (validator.ending, serde_json::from_slice::<ValidateResult>(&validator.stdout)) {
                (Ending::Exit(0), Ok(it)) => Self::Valid { steps: it.steps, cost: it.cost },
                (Ending::Exit(1), Ok(it)) => Self::Invalid(it.reason.unwrap_or_default()),
                (Ending::Exit(33), _) => Self::Unreadable(error),
                (Ending::Cancelled | Ending::Exit(130) | Ending::Signal(KILL), _) => return None,
                (Ending::Signal(signal), _) if INTERRUPTS.contains(&signal) => return None,
                _ => Self::Unchecked(error),
            },
        )
    }
}
