//! A call's arguments. The Python half has put them into dictionaries, with the keys named here.

use crate::callbacks::Callbacks;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;
use zpop::host::{Text, parse_size, parse_time};
use zpop::{Options, Reader};

fn bad_value(option: &str, why: impl Display) -> PyErr {
    PyValueError::new_err(format!("{option}: {why}"))
}

fn parse<T: FromStr<Err: Display>>(option: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|why| bad_value(option, why))
}

#[derive(FromPyObject)]
pub enum Input {
    Given(String, PyBackedBytes),
    File(PathBuf),
}

impl Input {
    pub fn text(&self) -> Text<'_> {
        match self {
            Self::Given(name, bytes) => Text::Given(name, bytes),
            Self::File(path) => Text::File(path),
        }
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct TaskSettings {
    pub inputs: Vec<Input>,
    problem_name: Option<String>,
    facts: Vec<(String, Py<PyAny>)>,
}

impl TaskSettings {
    pub fn reader(&self, py: Python, callbacks: &Arc<Callbacks>) -> Reader {
        let reader = self.problem_name.iter().fold(Reader::new(), Reader::problem);
        self.facts.iter().fold(reader, |reader, (name, function)| {
            reader.fact(name, callbacks.fact(function.clone_ref(py)))
        })
    }

    pub fn fact_names(&self) -> impl Iterator<Item = &str> {
        self.facts.iter().map(|(name, _)| name.as_str())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Limits {
    time_limit: Option<String>,
    memory_limit: Option<String>,
    /// Says whether the caller has cancelled the call.
    pub is_cancelled: Option<Py<PyAny>>,
}

impl Limits {
    pub fn time(&self) -> PyResult<Option<Duration>> {
        let time = self.time_limit.as_deref().map(parse_time);
        time.transpose().map_err(|why| bad_value("time_limit", why))
    }

    pub fn memory(&self) -> PyResult<Option<u64>> {
        let bytes = self.memory_limit.as_deref().map(parse_size);
        bytes.transpose().map_err(|why| bad_value("memory_limit", why))
    }
}

#[derive(FromPyObject)]
enum Strategy {
    Written(String),
    Function(Py<PyAny>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SearchSettings {
    preset: String,
    rank: Option<Strategy>,
    flaws: Option<Strategy>,
    domains: Option<bool>,
    delay_separation: Option<bool>,
    with_: Vec<String>,
    without: Vec<String>,
    search: String,
    anytime: bool,
    on_plan: Option<Py<PyAny>>,
    threads: usize,
    seed: u64,
    max_plans: Option<u64>,
    max_stored: Option<u64>,
}

impl SearchSettings {
    pub fn options(self, callbacks: &Arc<Callbacks>) -> PyResult<Options> {
        let techniques = |option, names: &[String]| -> PyResult<_> {
            names.iter().map(|name| parse(option, name)).collect()
        };
        let mut options = Options::default();
        options.preset = parse("preset", &self.preset)?;
        options.rank = match self.rank {
            Some(Strategy::Written(text)) => Some(parse("rank", &text)?),
            Some(Strategy::Function(function)) => Some(callbacks.rank(function)),
            None => None,
        };
        options.flaws = match self.flaws {
            Some(Strategy::Written(text)) => Some(parse("flaws", &text)?),
            Some(Strategy::Function(function)) => Some(callbacks.flaw_strategy(function)),
            None => None,
        };
        options.domains = self.domains;
        options.delay_separation = self.delay_separation;
        options.with = techniques("with_", &self.with_)?;
        options.without = techniques("without", &self.without)?;
        options.search = parse("search", &self.search)?;
        options.anytime = self.anytime;
        options.threads = self.threads;
        options.seed = self.seed;
        options.max_plans = self.max_plans;
        options.max_stored = self.max_stored;
        options.cancel = callbacks.cancel.clone();
        if let Some(function) = self.on_plan {
            options.on_better_plan(callbacks.listener(function));
        }
        Ok(options)
    }
}
