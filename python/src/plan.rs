//! The planner's own plan, which `zpop.Plan` keeps for its texts and pictures.

use crate::errors::exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;
use zpop::host::{CallError, popf};
use zpop::{Plan, Source};

#[pyclass(frozen, from_py_object, module = "zpop._zpop")]
#[derive(Clone)]
pub struct NativePlan(pub Arc<Plan>);

impl From<Plan> for NativePlan {
    fn from(plan: Plan) -> Self {
        Self(Arc::new(plan))
    }
}

#[pymethods]
impl NativePlan {
    #[new]
    fn from_json(json: &str) -> PyResult<Self> {
        let plan = Plan::parse(&Source::new("<plan>", json));
        plan.map(Self::from).map_err(|error| exception(CallError::Input(error)))
    }

    fn write(&self, py: Python, form: &str) -> PyResult<String> {
        let write = match form {
            "text" => Plan::to_string,
            "explanation" => Plan::explain,
            "json" => Plan::to_json,
            "sequence" => Plan::to_sequence,
            "popf" => popf,
            "dot" => Plan::to_dot,
            "svg" => Plan::to_svg,
            "html" => Plan::to_html,
            _ => return Err(PyValueError::new_err(format!("a plan has no form `{form}`"))),
        };
        Ok(py.detach(|| write(&self.0)))
    }
}
