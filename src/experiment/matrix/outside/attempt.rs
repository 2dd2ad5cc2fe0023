//! One run of an outside planner, from an empty folder to a checked plan.

use super::output::Printed;
use super::planner::OutsidePlanner;
use super::supervised::{SUPERVISE, Supervised};
use super::verdict::Judgement;
use crate::experiment::matrix::answer::{Improvement, Made, NoRecord, RunAnswer, RunStatus};
use crate::experiment::matrix::child::{self, Ending, Finished, Patience};
use crate::experiment::matrix::suite::SuiteRun;
use crate::experiment::matrix::system::{self, KILLS};
use crate::experiment::matrix::this_program::ThisProgram;
use std::fs::{self, File};
use std::io;
use std::path::{self, Path, PathBuf};
use std::time::Duration;

/// The validator has the run's limits, or these if they are higher.
const TIME_TO_CHECK: Duration = Duration::from_secs(60);
const MEMORY_TO_CHECK: u64 = 2 << 30;

/// Of an anytime planner's plans, the first and the last ones are checked, up to this many.
const MOST_PLANS: usize = 50;

/// The name of `{plan}`, in the planner's folder.
const PLAN: &str = "plan";

pub(in crate::experiment::matrix) struct Attempt<'a> {
    pub run: SuiteRun<'a>,
    pub planner: &'a OutsidePlanner,
    /// This very program, which supervises and validates.
    pub zpop: &'a ThisProgram,
    pub must_stop: &'a dyn Fn() -> bool,
}

/// A file that claims to hold a plan.
struct Claim {
    file: PathBuf,
    /// From the planner's start until it wrote the file.
    after: Duration,
}

impl Attempt<'_> {
    pub fn make(&self) -> Result<Made, NoRecord> {
        let scratch = tempfile::Builder::new().prefix("zpop-").tempdir()?;
        let ours = path::absolute(scratch.path())?;
        let theirs = ours.join("run");
        fs::create_dir(&theirs)?;
        let (seen, supervisor) = self.supervise(&ours, &theirs)?;

        let claims = self.claims(&seen, &supervisor.stdout, &ours, &theirs)?;
        let (mut answer, plan) = match self.judge(&claims, &seen, &ours)? {
            _ if supervisor.stdout.is_cut_short
                && !theirs.join(PLAN).exists()
                && seen.has_exited() =>
            {
                (
                    RunAnswer::without_plan(
                        RunStatus::UNCHECKED,
                        "it printed over 64 MiB of steps",
                    ),
                    None,
                )
            }
            Some((answer, claim)) => (answer, Some(fs::read(&claim.file)?)),
            None => self.without_plan(&seen, &supervisor, &ours, &theirs)?,
        };
        answer.stats.insert("peak_memory_bytes".to_owned(), seen.peak_memory_bytes.into());
        Ok(Made {
            answer,
            ending: seen.ending,
            wall: seen.wall,
            cpu: seen.cpu,
            plan: plan.map(|plan| without_stray_parentheses(&plan)),
            outputs: vec![
                ("stdout.txt", supervisor.stdout.tail.text().into()),
                ("stderr.txt", supervisor.stderr.into()),
            ],
        })
    }

    fn supervise(
        &self,
        ours: &Path,
        theirs: &Path,
    ) -> Result<(Supervised, Finished<Printed>), NoRecord> {
        let [domain, problem] = self.run.task.two_files(ours)?;
        let program = self.planner.program.as_ref().map_err(|it| io::Error::other(it.message()))?;
        let (limits, report) = (self.run.demands(), ours.join("report.json"));
        let mut command = self.zpop.command();
        command.args(["bench", SUPERVISE]).arg(&report);
        command.args([limits.time.as_secs_f64().to_string(), limits.memory_bytes.to_string()]);
        command.arg("--").arg(program);
        command.args(self.planner.arguments([&domain, &problem, &theirs.join(PLAN)]));
        // Out of our group it outlives a signal to all of us, and can still end the planner.
        system::set_apart(command.current_dir(theirs));
        let patience = Patience { asks: true, ..Patience::for_limit(limits.time) };
        let supervisor = child::run_with(command, patience, self.must_stop, Printed::read)?;
        let seen: Supervised = match supervisor.ending {
            Ending::Exit(0) => {
                serde_json::from_slice(&fs::read(report)?).map_err(io::Error::from)?
            }
            Ending::Exit(_) => {
                let cause = supervisor.error().trim_start_matches("error: ").trim();
                return Err(io::Error::other(cause).into());
            }
            _ => return Err(NoRecord::interrupted()),
        };
        match seen.ending {
            Ending::Cancelled => Err(NoRecord::interrupted()),
            Ending::Signal(signal) if KILLS.contains(&signal) => {
                Err(NoRecord::killed_from_outside(signal))
            }
            _ => Ok((seen, supervisor)),
        }
    }

    /// The plans to check, in the order in which they were written.
    fn claims(
        &self,
        seen: &Supervised,
        printed: &Printed,
        ours: &Path,
        theirs: &Path,
    ) -> io::Result<Vec<Claim>> {
        let mut claims = plan_files(theirs, seen);
        if !self.planner.is_anytime {
            claims.retain(|claim| seen.has_exited() && claim.file.ends_with(PLAN));
            claims.iter_mut().for_each(|claim| claim.after = seen.wall);
        }
        // A planner that has failed may leave an empty file, or a note in place of a plan.
        let has_steps = |claim: &Claim| {
            File::open(&claim.file).and_then(Printed::read).is_ok_and(|it| !it.steps.is_empty())
        };
        claims.retain(|claim| seen.ending == Ending::Exit(0) || has_steps(claim));
        if claims.len() > MOST_PLANS {
            claims.drain(1..=claims.len() - MOST_PLANS);
        }
        if claims.is_empty() && seen.has_exited() && !printed.steps.is_empty() {
            let file = ours.join("stdout");
            fs::write(&file, &printed.steps)?;
            claims.push(Claim { file, after: seen.wall });
        }
        Ok(claims)
    }

    /// The answer, and the plan that decides it: the first bad one, or else the best.
    fn judge<'c>(
        &self,
        claims: &'c [Claim],
        seen: &Supervised,
        ours: &Path,
    ) -> Result<Option<(RunAnswer, &'c Claim)>, NoRecord> {
        let (mut best, mut improvements) = (None::<(RunAnswer, &Claim)>, Vec::new());
        for (index, claim) in claims.iter().enumerate() {
            let may_be_torn = !seen.has_exited() && index + 1 == claims.len();
            let (status, reason) = match self.validate(&claim.file)? {
                Judgement::Valid { steps, cost } => {
                    let is_better = |old: &RunAnswer| match self.run.task.maximizes {
                        true => cost > old.plan.and_then(|it| it.cost),
                        false => cost < old.plan.and_then(|it| it.cost),
                    };
                    if best.as_ref().is_none_or(|(old, _)| is_better(old)) {
                        let seconds = claim.after.as_secs_f64();
                        improvements.extend(cost.map(|cost| Improvement { seconds, cost }));
                        best = Some((RunAnswer::solved(steps, cost), claim));
                    }
                    continue;
                }
                Judgement::Unchecked(why) => (RunStatus::UNCHECKED, why),
                _ if may_be_torn => continue,
                Judgement::Invalid(why) => (RunStatus::INVALID_PLAN, why),
                Judgement::Unreadable(why) => match self.validate_no_steps(ours)? {
                    Judgement::Unreadable(_) => (RunStatus::UNCHECKED, why),
                    _ => (RunStatus::INVALID_PLAN, why),
                },
            };
            return Ok(Some((RunAnswer::without_plan(status, &reason), claim)));
        }
        Ok(best.map(|(answer, claim)| (RunAnswer { improvements, ..answer }, claim)))
    }

    fn without_plan(
        &self,
        seen: &Supervised,
        supervisor: &Finished<Printed>,
        ours: &Path,
        theirs: &Path,
    ) -> Result<(RunAnswer, Option<Vec<u8>>), NoRecord> {
        // Where the goal holds from the start, a planner has no step to print.
        if seen.ending == Ending::Exit(0)
            && let Judgement::Valid { steps, cost } = self.validate_no_steps(ours)?
        {
            return Ok((RunAnswer::solved(steps, cost), Some(Vec::new())));
        }
        let (status, mut reason) = match seen.ending {
            Ending::Exit(code) => (RunStatus::NO_PLAN, format!("exit code {code}")),
            Ending::Signal(signal) => (RunStatus::CRASHED, format!("killed by signal {signal}")),
            Ending::Overgrown => (RunStatus::MEMORY_LIMIT, "stopped at the limit".to_owned()),
            _ => (RunStatus::TIME_LIMIT, "stopped at the limit".to_owned()),
        };
        let unread = plan_files(theirs, seen).pop().filter(|it| !it.file.ends_with(PLAN));
        if let Some(name) = unread.as_ref().and_then(|claim| claim.file.file_name())
            && !self.planner.is_anytime
        {
            reason += &format!("; {} counts only with `anytime = true`", name.display());
        }
        let outputs = [supervisor.stderr.clone(), supervisor.stdout.tail.text()];
        let last_words = outputs.iter().find_map(|it| it.trim_end().lines().next_back());
        reason.push('\n');
        reason.extend(last_words.unwrap_or_default().chars().take(200));
        Ok((RunAnswer::without_plan(status, &reason), None))
    }

    fn validate_no_steps(&self, ours: &Path) -> Result<Judgement, NoRecord> {
        let file = ours.join("no-steps");
        fs::write(&file, "")?;
        self.validate(&file)
    }

    fn validate(&self, plan: &Path) -> Result<Judgement, NoRecord> {
        let limits = self.run.demands();
        let time = limits.time.max(TIME_TO_CHECK);
        let mut command = self.zpop.command();
        command.args(["validate", "--format=json"]).args(self.run.task.arguments()).arg(plan);
        command.arg(format!("--time-limit={}", time.as_secs_f64()));
        command.arg(format!("--memory-limit={}", limits.memory_bytes.max(MEMORY_TO_CHECK)));
        command.args(self.planner.epsilon.map(|epsilon| format!("--epsilon={epsilon}")));
        let validator = child::run(command, Patience::for_limit(time), self.must_stop)?;
        Judgement::of(&validator).ok_or_else(NoRecord::interrupted)
    }
}

impl Supervised {
    /// Whether the planner ended by itself, within its limits.
    fn has_exited(&self) -> bool {
        matches!(self.ending, Ending::Exit(_) | Ending::Signal(_))
    }
}

/// `plan` and its numbered kin, such as `plan.2` and `plan_2.SOL`, from the oldest on.
fn plan_files(folder: &Path, seen: &Supervised) -> Vec<Claim> {
    let claim = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let number: u64 = match name.strip_prefix(PLAN)? {
            "" => u64::MAX,
            rest => rest.strip_prefix(['.', '_'])?.trim_end_matches(".SOL").parse().ok()?,
        };
        let written = entry.path().metadata().ok().filter(|it| it.is_file())?.modified().ok()?;
        let after = written.duration_since(seen.started).unwrap_or_default().min(seen.wall);
        Some((number, Claim { file: entry.path(), after }))
    };
    let mut claims: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(claim).collect();
    claims.sort_by_key(|(number, claim)| (claim.after, *number));
    claims.into_iter().map(|(_, claim)| claim).collect()
}

/// LPG ends each step with a `)` too many, which other validators do not take.
fn without_stray_parentheses(plan: &[u8]) -> Vec<u8> {
    str::from_utf8(plan).map_or_else(|_| plan.to_vec(), |it| it.replace("])\n", "]\n").into())
}
