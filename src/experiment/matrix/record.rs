//! What a log keeps of one run.

use super::answer::{Improvement, Made, RunStatus};
use super::child::Ending;
use super::suite::SuiteRun;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::time::SystemTime;

/// Of the log format. A field may be added without raising it.
pub(super) const VERSION: u64 = 1;

/// The statuses of runs in which something went wrong.
const FAILURES: [&str; 6] = [
    RunStatus::BAD_INPUT,
    RunStatus::UNSUPPORTED,
    RunStatus::CRASHED,
    RunStatus::HUNG,
    RunStatus::INVALID_PLAN,
    RunStatus::UNCHECKED,
];

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Record {
    /// Comes first, so that a record can be found behind a torn one.
    format_version: u64,
    pub(super) id: String,
    pub(super) domain: String,
    pub task: String,
    pub strategy: String,
    pub(super) repeat: u32,
    pub(super) options: Vec<String>,
    /// One of `zpop solve`'s, or one of [`RunStatus`].
    pub status: String,
    /// Why there is no plan, or what went wrong.
    pub message: Option<String>,
    pub(super) exit_code: Option<i32>,
    pub(super) steps: Option<u64>,
    pub(super) cost: Option<f64>,
    pub wall_seconds: f64,
    pub(super) cpu_seconds: f64,
    /// As `zpop solve` printed them.
    pub(super) stats: Map<String, Value>,
    /// In RFC 3339 and UTC, so that text order is time order.
    pub(super) finished: String,
    pub(super) host: String,
    pub(super) build: String,

    // A log of the first release lacks the fields below.
    /// An outside planner's, as the suite has it.
    pub(super) command: Option<Vec<String>>,
    /// Whether a higher cost is better.
    #[serde(default)]
    pub(super) maximize: bool,
    #[serde(default)]
    pub(super) optimal: bool,
    pub(super) bound: Option<f64>,
    #[serde(default)]
    pub(super) improvements: Vec<Improvement>,
    pub(super) found_by: Option<String>,
    pub(super) flex: Option<f64>,
}

impl Record {
    pub(super) fn new(run: SuiteRun, made: &Made, host: &str, build: &str) -> Self {
        let answer = &made.answer;
        Self {
            format_version: VERSION,
            id: run.id(),
            domain: run.task.domain.clone(),
            task: run.task.name.clone(),
            strategy: run.strategy.name.clone(),
            repeat: run.repeat,
            options: run.options(),
            status: answer.status.clone(),
            message: answer.reason.clone(),
            exit_code: if let Ending::Exit(code) = made.ending { Some(code) } else { None },
            steps: answer.plan.map(|plan| plan.steps),
            cost: answer.plan.and_then(|plan| plan.cost),
            wall_seconds: made.wall.as_secs_f64(),
            cpu_seconds: made.cpu.as_secs_f64(),
            stats: answer.stats.clone(),
            finished: humantime::format_rfc3339_micros(SystemTime::now()).to_string(),
            host: host.to_owned(),
            build: build.to_owned(),
            command: run.strategy.outside.as_ref().map(|planner| planner.words.clone()),
            maximize: run.task.maximizes,
            optimal: answer.optimal,
            bound: answer.bound,
            improvements: answer.improvements.clone(),
            found_by: answer.found_by.clone(),
            flex: answer.plan.and_then(|plan| plan.flex),
        }
    }

    pub fn is_solved(&self) -> bool {
        self.status == RunStatus::SOLVED
    }

    pub fn is_failure(&self) -> bool {
        FAILURES.contains(&self.status.as_str())
    }

    /// Whether an outside planner ended with no plan. Only its own exit codes can say why.
    pub fn gave_up(&self) -> bool {
        self.status == RunStatus::NO_PLAN
    }

    pub(super) fn stat(&self, name: &str) -> Option<f64> {
        self.stats.get(name)?.as_f64()
    }

    /// Each plan that was the best so far. If the planner did not say, its plan came at its end.
    pub(super) fn history(&self) -> Vec<Improvement> {
        let last = self.cost.map(|cost| Improvement { seconds: self.wall_seconds, cost });
        if self.improvements.is_empty() { Vec::from_iter(last) } else { self.improvements.clone() }
    }

    /// The cause and its place, on one line and without the excerpt of the source.
    pub(super) fn cause(&self) -> String {
        let lines = self.message.as_deref().unwrap_or_default().lines().take(3).map(str::trim);
        lines.filter(|&line| line != "|").collect::<Vec<_>>().join(" ")
    }
}
