//! The module's functions.

use crate::callbacks::Callbacks;
use crate::plan::NativePlan;
use crate::settings::{Input, Limits, SearchSettings, TaskSettings};
use crate::worker::{self, Answer, Answered};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use zpop::host::{self, Call, CallError, Described};
use zpop::{Plan, Status, Task};

/// A [`Described`] answer: its JSON, and its text.
type Pair = (String, String);

fn pair(Described { json, text }: Described) -> Pair {
    (json, text)
}

impl Answer for Pair {}

impl Answer for Deordered {}

impl Answer for (Pair, Option<NativePlan>) {
    fn at_limit(status: Status, spent: Duration) -> Result<Self, CallError> {
        Ok((pair(Described::of_limit(status, spent)), None))
    }
}

#[derive(FromPyObject)]
pub enum GivenPlan {
    Ours(NativePlan),
    Written(Input),
}

impl GivenPlan {
    fn read(&self, call: &mut Call, task: &Task, epsilon: Option<f64>) -> Result<Plan, CallError> {
        let plan = match self {
            Self::Ours(plan) => Plan::clone(&plan.0),
            Self::Written(input) => call.read_plan(input.text(), task)?,
        };
        call.with_epsilon(plan, task, epsilon)
    }
}

/// Reads the task and, if there is one, the plan. Then `work` gets them.
fn run<T: Answer>(
    py: Python,
    (task, plan): (TaskSettings, Option<(GivenPlan, Option<f64>)>),
    (limits, callbacks): (Limits, Arc<Callbacks>),
    work: impl FnOnce(&mut Call, Result<(Task, Option<Plan>), CallError>) -> Result<T, CallError>
    + Send
    + 'static,
) -> PyResult<Answered<T>> {
    let reader = task.reader(py, &callbacks);
    worker::run(py, &limits, &callbacks, move |call, worker| {
        let texts = task.inputs.iter().map(Input::text);
        let read = call.read_task(&reader, task.fact_names(), texts).and_then(|task| {
            let plan = plan.map(|(plan, epsilon)| plan.read(call, &task, epsilon)).transpose()?;
            Ok((task, plan))
        });
        worker.finish_reading();
        work(call, read)
    })
}

/// The same for work on a plan.
fn run_on_plan<T: Answer>(
    py: Python,
    (task, plan, epsilon): (TaskSettings, GivenPlan, Option<f64>),
    limits: Limits,
    work: impl FnOnce(&Call, &Plan, &Task) -> Result<T, CallError> + Send + 'static,
) -> PyResult<Answered<T>> {
    run(py, (task, Some((plan, epsilon))), (limits, Arc::default()), |call, read| {
        let (task, plan) = read?;
        work(call, &plan.expect("one was given"), &task)
    })
}

#[pyfunction]
pub fn solve(
    py: Python,
    task: TaskSettings,
    search: SearchSettings,
    epsilon: Option<f64>,
    limits: Limits,
) -> PyResult<Answered<(Pair, Option<NativePlan>)>> {
    let callbacks = Arc::<Callbacks>::default();
    let options = search.options(&callbacks)?;
    run(py, (task, None), (limits, callbacks), move |call, read| {
        let (outcome, plan) = call.solve(read.map(|(task, _)| task), options, epsilon)?;
        Ok((pair(outcome), plan.map(NativePlan::from)))
    })
}

#[pyfunction]
pub fn validate(
    py: Python,
    task: TaskSettings,
    plan: GivenPlan,
    epsilon: Option<f64>,
    limits: Limits,
) -> PyResult<Answered<Pair>> {
    run_on_plan(py, (task, plan, epsilon), limits, |call, plan, task| {
        call.validate(plan, task).map(pair)
    })
}

#[derive(IntoPyObject)]
pub enum Deordered {
    Plan(NativePlan),
    Verdict(Pair),
}

#[pyfunction]
pub fn deorder(
    py: Python,
    task: TaskSettings,
    plan: GivenPlan,
    epsilon: Option<f64>,
    limits: Limits,
) -> PyResult<Answered<Deordered>> {
    run_on_plan(py, (task, plan, epsilon), limits, |call, plan, task| {
        Ok(match call.deorder(plan, task)? {
            Ok(plan) => Deordered::Plan(plan.into()),
            Err(verdict) => Deordered::Verdict(pair(verdict)),
        })
    })
}

#[pyfunction]
pub fn analyze(py: Python, task: TaskSettings, limits: Limits) -> PyResult<Answered<Pair>> {
    run(py, (task, None), (limits, Arc::default()), |call, read| call.analyze(&read?.0).map(pair))
}

#[pyfunction]
pub fn example(name: &str) -> PyResult<(String, String)> {
    let [domain, problem] = host::example(name).map_err(|names| {
        PyValueError::new_err(format!("there is no example `{name}`, but {}", names.join(", ")))
    })?;
    Ok((domain.text().into(), problem.text().into()))
}

#[pyfunction]
pub fn command(arguments: Vec<OsString>, launcher: Vec<OsString>, library: PathBuf) {
    host::command(arguments, launcher, library)
}
