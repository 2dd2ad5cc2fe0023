//! One call from the host, from reading its input to its answer.

use super::Described;
use crate::cli::{self, Allocator, AnalysisJson};
use crate::deorder::Rejected;
use crate::lifted::analyze_within;
use crate::limits::{
    Account, Budget, Cancel, Stop, TRIM_ALLOCATOR, charging, default_memory_limit,
};
use crate::planner::{Applicability, Error, Options, Outcome, Status, lints, solve_within};
use crate::solution::{Plan, checked_epsilon};
use crate::syntax::{Diagnostic, ReadError, Reader, Source};
use crate::task::Task;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// After a call that held more than this, the system gets the memory back. A smaller one leaves its
/// pages for the next call, which is then quicker.
const MOST_KEPT: u64 = 16 << 20;

/// A domain, a problem or a plan.
#[derive(Clone, Copy)]
pub enum Text<'a> {
    /// Still to be read.
    File(&'a Path),
    /// With the name that messages give it. The bytes may be in any encoding that a file may.
    Given(&'a str, &'a [u8]),
}

/// Why a call has no answer.
pub enum CallError {
    /// The input is wrong, or has a feature that zpop lacks.
    Input(Diagnostic),
    /// A limit was reached, or the call was cancelled.
    Stopped(Status),
    /// The planner refused the task or an option, or is at fault.
    Planner(Error),
}

impl From<Stop> for CallError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop.into())
    }
}

impl From<Error> for CallError {
    fn from(error: Error) -> Self {
        Self::Planner(error)
    }
}

impl From<ReadError> for CallError {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Input(diagnostic) => Self::Input(diagnostic),
            ReadError::Stop(stop) => stop.into(),
        }
    }
}

/// A call that is under way.
pub struct Call {
    /// What the command would warn of in the input.
    pub input_warnings: Vec<String>,
    /// A sentence for each option that has no effect, in the command line's words.
    pub option_warnings: Vec<String>,
    budget: Budget,
    account: Arc<Account>,
    started: Instant,
}

impl Call {
    /// Runs `work` under these limits. The global allocator must be a [`Metered`](super::Metered)
    /// one around the command's.
    pub fn make<T>(
        time_limit: Option<Duration>,
        memory_limit: Option<u64>,
        cancel: Cancel,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, CallError> {
        _ = TRIM_ALLOCATOR.set(Allocator::trim);
        let (started, account) = (Instant::now(), Arc::new(Account::default()));
        let deadline = time_limit.and_then(|limit| started.checked_add(limit));
        let memory = memory_limit.or_else(default_memory_limit);
        let budget = Budget::of_account(deadline, memory, cancel, account.clone());
        budget.check_start().map_err(|small| Error::MemoryLimitTooSmall(small.to_string()))?;
        let (input_warnings, option_warnings) = Default::default();
        let mut call = Self { input_warnings, option_warnings, budget, account, started };
        let answer = charging(Some(call.account.clone()), || work(&mut call));
        if call.account.peak() > MOST_KEPT {
            Allocator::trim();
        }
        Ok(answer)
    }

    fn source(&self, text: Text) -> Result<Source, ReadError> {
        match text {
            Text::File(path) => Source::read_within(path, &self.budget),
            Text::Given(name, bytes) => Source::from_stream(name, bytes, bytes.len(), &self.budget),
        }
    }

    /// `facts` are the names of those that the reader has been given.
    pub fn read_task<'a>(
        &mut self,
        reader: &Reader,
        facts: impl IntoIterator<Item = &'a str>,
        texts: impl IntoIterator<Item = Text<'a>>,
    ) -> Result<Task, CallError> {
        let sources: Result<Vec<_>, _> = texts.into_iter().map(|it| self.source(it)).collect();
        let (task, warnings) = reader.read_within(&sources?, &self.budget)?;
        self.input_warnings.extend(warnings.iter().map(Diagnostic::to_string));
        for name in facts {
            if task.facts.iter().all(|fact| fact.name != name.to_lowercase()) {
                let why = "the domain has no such `:fact`";
                self.input_warnings.push(format!("the fact `{name}` has no effect here: {why}"));
            }
        }
        Ok(task)
    }

    /// Any planner's plan for `task`.
    pub fn read_plan(&self, text: Text, task: &Task) -> Result<Plan, CallError> {
        let plan = Plan::parse_for(&self.source(text)?, task, &self.budget)?;
        Ok(plan.map_err(CallError::Input)?.without_ffs_goal_step(task).into_owned())
    }

    /// The plan with an `epsilon` that the caller has chosen, if any.
    pub fn with_epsilon(
        &mut self,
        plan: Plan,
        task: &Task,
        epsilon: Option<f64>,
    ) -> Result<Plan, CallError> {
        let Some(epsilon) = self.epsilon_for(task, epsilon)? else { return Ok(plan) };
        Ok(plan.with_epsilon(epsilon).map_err(Error::BadOption)?)
    }

    fn epsilon_for(&mut self, task: &Task, epsilon: Option<f64>) -> Result<Option<f64>, Error> {
        epsilon.map(checked_epsilon).transpose().map_err(Error::BadOption)?;
        if epsilon.is_some() && !task.has_time() {
            self.option_warnings.push(cli::IDLE_EPSILON.to_owned());
        }
        Ok(epsilon)
    }

    /// Searches, unless reading the task has failed. A limit is a result here, whenever it came.
    pub fn solve(
        &mut self,
        task: Result<Task, CallError>,
        mut options: Options,
        epsilon: Option<f64>,
    ) -> Result<(Described, Option<Plan>), CallError> {
        self.option_warnings.extend(Applicability::of(&options).warnings());
        let (mut outcome, problem) = match task {
            Ok(task) => {
                options.epsilon = self.epsilon_for(&task, epsilon)?.unwrap_or(options.epsilon);
                self.option_warnings.extend(Applicability::of(&options).warnings_for(&task));
                (solve_within(&task, &options, &self.budget)?, Some(task.problem_name().to_owned()))
            }
            Err(CallError::Stopped(status)) => (Outcome::of(status), None),
            Err(error) => return Err(error),
        };
        if let Some(threads) = outcome.long.fewer_threads {
            self.option_warnings.push(cli::fewer_threads(threads));
        }
        outcome.stats.total_seconds = self.started.elapsed().as_secs_f64();
        outcome.stats.peak_memory_bytes = self.account.peak();
        Ok((Described::of_outcome(problem.as_deref(), &outcome), outcome.plan))
    }

    /// The verdict on a plan.
    pub fn validate(&self, plan: &Plan, task: &Task) -> Result<Described, CallError> {
        Ok(Described::of_verdict(plan, &plan.validate_within(task, &self.budget)?))
    }

    /// A partial-order plan with the same steps, or the verdict on a plan that is invalid.
    pub fn deorder(&self, plan: &Plan, task: &Task) -> Result<Result<Plan, Described>, CallError> {
        match plan.deorder_within(task, &self.budget)? {
            Ok(plan) => Ok(Ok(plan)),
            Err(Rejected::Given(invalid)) => Ok(Err(Described::of_verdict(plan, &Err(invalid)))),
            Err(Rejected::Result(invalid)) => Err(Error::InvalidPlan(invalid.to_string()).into()),
        }
    }

    /// Parameter domains, and the usual slips.
    pub fn analyze(&self, task: &Task) -> Result<Described, CallError> {
        let json =
            AnalysisJson::new(analyze_within(task, &self.budget)?, lints(task, &self.budget));
        Ok(Described::new(&json, json.to_string()))
    }
}
