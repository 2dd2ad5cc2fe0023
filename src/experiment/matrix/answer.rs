//! What one run has come to, and how that is read from `zpop solve`.

use super::child::{Ending, Finished};
use super::system::{INTERRUPTS, KILLS};
use crate::limits::machine::{OUT_OF_CPU_TIME, REFUSED_MEMORY};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};
use std::io;
use std::time::Duration;

/// The exit code of the system's loader, when it cannot map the program or its libraries.
const NOT_LOADED: i32 = 127;

/// The statuses that `zpop bench` itself gives. They stay text, since a log may have any other.
pub(super) struct RunStatus;

impl RunStatus {
    pub const SOLVED: &str = "solved";
    pub const TIME_LIMIT: &str = "time-limit";
    pub const MEMORY_LIMIT: &str = "memory-limit";
    pub const BAD_INPUT: &str = "bad-input";
    pub const UNSUPPORTED: &str = "unsupported";
    pub const CRASHED: &str = "crashed";
    pub const HUNG: &str = "hung";
    pub const NO_PLAN: &str = "no-plan";
    pub const INVALID_PLAN: &str = "invalid-plan";
    pub const UNCHECKED: &str = "unchecked";
}

/// A run that has ended with something to record.
pub(super) struct Made {
    pub answer: RunAnswer,
    pub ending: Ending,
    pub wall: Duration,
    pub cpu: Duration,
    /// An outside planner's plan, valid or not. zpop writes its own.
    pub plan: Option<Vec<u8>>,
    /// What it printed, by the name of the file that `--keep` puts it in.
    pub outputs: Vec<(&'static str, Vec<u8>)>,
}

/// Why a run has nothing to record.
pub(super) enum NoRecord {
    /// Its end says nothing of its task or strategy: it was told to stop, or the machine let it
    /// down. The text finishes a sentence about the run.
    Dropped(String),
    /// No other run would fare better.
    Fatal(io::Error),
}

impl NoRecord {
    pub fn interrupted() -> Self {
        Self::Dropped("was interrupted".to_owned())
    }

    pub fn killed_from_outside(signal: i32) -> Self {
        Self::Dropped(format!(
            "was killed from outside by signal {signal}, as when the machine runs short"
        ))
    }
}

impl From<io::Error> for NoRecord {
    fn from(error: io::Error) -> Self {
        Self::Fatal(error)
    }
}

/// Named as in the result of `zpop solve --format json`.
#[derive(Default, Deserialize)]
pub(super) struct RunAnswer {
    pub status: String,
    pub reason: Option<String>,
    pub plan: Option<PlanSummary>,
    pub found_by: Option<String>,
    #[serde(default)]
    pub optimal: bool,
    pub bound: Option<f64>,
    #[serde(default, deserialize_with = "with_a_cost")]
    pub improvements: Vec<Improvement>,
    pub stats: Map<String, Value>,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct PlanSummary {
    #[serde(deserialize_with = "length")]
    pub steps: u64,
    pub cost: Option<f64>,
    pub flex: Option<f64>,
}

fn length<'de, D: Deserializer<'de>>(list: D) -> Result<u64, D::Error> {
    Vec::<IgnoredAny>::deserialize(list).map(|items| items.len() as u64)
}

/// A plan that was better than all before it.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Improvement {
    /// Wall time since the process began.
    pub seconds: f64,
    pub cost: f64,
}

/// A plan may leave the metric without a value, and then has no place in a plot of costs.
fn with_a_cost<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<Improvement>, D::Error> {
    #[derive(Deserialize)]
    struct Reported {
        seconds: f64,
        cost: Option<f64>,
    }
    let valued = |it: Reported| Some(Improvement { seconds: it.seconds, cost: it.cost? });
    Vec::<Reported>::deserialize(list).map(|all| all.into_iter().filter_map(valued).collect())
}

impl RunAnswer {
    pub fn solved(steps: u64, cost: Option<f64>) -> Self {
        let plan = Some(PlanSummary { steps, cost, flex: None });
        Self { status: RunStatus::SOLVED.to_owned(), plan, ..Self::default() }
    }

    pub fn without_plan(status: &str, reason: &str) -> Self {
        let reason = Some(reason.trim().to_owned());
        Self { status: status.to_owned(), reason, ..Self::default() }
    }

    pub fn of_solve(child: &Finished<Vec<u8>>) -> Result<Self, NoRecord> {
        let stderr = child.error();
        let failure =
            |status, cause: &str| Ok(Self::without_plan(status, &format!("{cause}\n{stderr}")));
        let dropped = |cause: String| Err(NoRecord::Dropped(cause));
        let answer = serde_json::from_slice::<Self>(&child.stdout);
        let reason = answer.as_ref().map_or(Some(stderr), |answer| answer.reason.as_deref());
        let shortage = [OUT_OF_CPU_TIME, REFUSED_MEMORY]
            .into_iter()
            .find(|shortage| reason.is_some_and(|reason| reason.contains(shortage)));
        match (child.ending, answer) {
            (Ending::Cancelled | Ending::Exit(130), _) => Err(NoRecord::interrupted()),
            (Ending::Signal(signal), _) if INTERRUPTS.contains(&signal) => {
                Err(NoRecord::interrupted())
            }
            (Ending::Exit(22 | 23), _) if let Some(shortage) = shortage => {
                dropped(format!("ended because {shortage}"))
            }
            (Ending::Signal(signal), _) if KILLS.contains(&signal) => {
                Err(NoRecord::killed_from_outside(signal))
            }
            (Ending::Exit(NOT_LOADED), _) => {
                dropped(format!("could not start ({})", stderr.trim()))
            }
            // There is a result, so it is the plan's file that could not be written.
            (Ending::Exit(32), Ok(_)) => dropped(format!("lost its plan ({})", stderr.trim())),
            (Ending::Exit(0 | 11 | 12 | 22 | 23), Ok(answer)) => Ok(answer),
            (Ending::Exit(22) | Ending::Overgrown, _) => failure(RunStatus::MEMORY_LIMIT, ""),
            (Ending::Exit(23), _) => failure(RunStatus::TIME_LIMIT, ""),
            (Ending::Exit(2 | 33), _) => failure(RunStatus::BAD_INPUT, ""),
            (Ending::Exit(34), _) => failure(RunStatus::UNSUPPORTED, ""),
            (Ending::Exit(code), _) => {
                failure(RunStatus::CRASHED, &format!("exit code {code} and no result"))
            }
            (Ending::Signal(signal), _) => {
                failure(RunStatus::CRASHED, &format!("killed by signal {signal}"))
            }
            (Ending::Overdue, _) => failure(RunStatus::HUNG, "killed well past its time limit"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::child::{self, Patience};
    use super::*;
    use std::process::Command;

    fn answer(script: &str, time: Duration) -> Option<(String, String)> {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        let child = child::run(command, Patience { time, asks: false }, &|| false).unwrap();
        RunAnswer::of_solve(&child)
            .ok()
            .map(|answer| (answer.status, answer.reason.unwrap_or_default()))
    }

    #[test]
    fn every_way_to_fail_has_a_status_and_a_cause() {
        let solved = r#"echo '{"status": "solved", "stats": {}}'"#;
        for (script, status, cause) in [
            (solved, "solved", ""),
            (&format!("{solved}; kill -ALRM $$"), "crashed", "killed by signal 14"),
            ("echo '{\"status\":'", "crashed", "exit code 0 and no result"),
            ("echo oops >&2; exit 101", "crashed", "exit code 101 and no result\noops"),
            (
                "yes warning | head -99999 >&2; echo 'error: no' >&2; exit 33",
                "bad-input",
                "error: no",
            ),
        ] {
            assert_eq!(answer(script, Duration::MAX), Some((status.into(), cause.into())));
        }
        assert_eq!(answer("exec sleep 1000", Duration::ZERO).unwrap().0, "hung");
    }

    #[test]
    fn a_plan_may_lack_a_cost() {
        let result = r#"{"status": "solved", "plan": {"steps": [], "cost": null}, "stats": {}}"#;
        assert_eq!(answer(&format!("echo '{result}'"), Duration::MAX).unwrap().0, "solved");
    }

    #[test]
    fn an_earlier_plan_may_lack_a_cost() {
        let result = r#"{"status": "solved", "stats": {},
            "improvements": [{"seconds": 1, "cost": null}, {"seconds": 2, "cost": 4}]}"#;
        assert_eq!(serde_json::from_str::<RunAnswer>(result).unwrap().improvements.len(), 1);
    }

    #[test]
    fn the_machines_trouble_is_no_result() {
        let result = |reason: &str, code| {
            let json = serde_json::json!({"status": "limit", "reason": reason, "stats": {}});
            format!("cat <<'END'\n{json}\nEND\nexit {code}")
        };
        assert!(answer(&result("the run's own limit", 22), Duration::MAX).is_some());
        for script in [
            result(REFUSED_MEMORY, 22),
            result(OUT_OF_CPU_TIME, 23),
            result("", 32),
            format!("echo 'error: {REFUSED_MEMORY}' >&2; exit 22"),
            "kill -KILL $$".to_owned(),
            "exit 127".to_owned(),
        ] {
            assert_eq!(answer(&script, Duration::MAX), None, "{script}");
        }
    }

    #[test]
    fn an_interrupted_run_is_no_result() {
        assert_eq!(answer("kill -TERM $$", Duration::MAX), None);
        assert_eq!(answer("exit 130", Duration::MAX), None);
    }
}
