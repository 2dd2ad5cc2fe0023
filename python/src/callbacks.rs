//! A user's Python functions inside a search.
//!
//! The planner's hooks cannot fail. So the first exception is kept and cancels the search, which
//! gets made-up answers until it stops. Its result is then thrown away, and the exception raised.

use crate::plan::NativePlan;
use crate::views::lend;
use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use zpop::host::uncharged;
use zpop::{Cancel, Fact, FlawStrategy, Plan, RankExpression};

/// What all the functions of one call share.
#[derive(Default)]
pub struct Callbacks {
    pub cancel: Cancel,
    has_failed: AtomicBool,
    exception: Mutex<Option<PyErr>>,
}

impl Callbacks {
    /// From now on no function is called, and the search's answer means nothing.
    pub fn abandon(&self) {
        self.has_failed.store(true, SeqCst);
        self.cancel.cancel();
    }

    pub fn has_functions(self: &Arc<Self>) -> bool {
        // Each holds a clone.
        Arc::strong_count(self) > 1
    }

    pub fn take_exception(&self) -> Option<PyErr> {
        self.exception.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    fn call<T: Default>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> T {
        if self.has_failed.load(SeqCst) {
            return T::default();
        }
        let answer = uncharged(|| {
            Python::try_attach(|py| {
                let keep = |error| {
                    self.exception
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .get_or_insert(error);
                };
                call(py).map_err(keep).ok()
            })
        });
        answer.flatten().unwrap_or_else(|| {
            self.abandon();
            T::default()
        })
    }

    pub fn rank(self: &Arc<Self>, function: Py<PyAny>) -> RankExpression {
        let this = self.clone();
        RankExpression::custom(move |plan| {
            this.call(|py| {
                let answer = lend(py, plan, &[], |plan, _| function.bind(py).call1((plan,)))?;
                match answer.extract::<f64>() {
                    Ok(rank) if rank >= 0.0 => Ok(rank),
                    Ok(_) => Err(PyValueError::new_err(wrong("a rank", "0 or more", &answer))),
                    Err(_) => Err(PyTypeError::new_err(wrong("a rank", "a number", &answer))),
                }
            })
        })
    }

    pub fn flaw_strategy(self: &Arc<Self>, function: Py<PyAny>) -> FlawStrategy {
        let this = self.clone();
        FlawStrategy::custom(move |plan, flaws| {
            this.call(|py| {
                lend(py, plan, flaws, |plan, lent| {
                    let answer = function.bind(py).call1((plan, lent))?;
                    let why =
                        || wrong("a flaw strategy", "one of its flaws, or its index", &answer);
                    match lent.iter().position(|flaw| flaw.is(&answer)) {
                        Some(index) => Ok(index),
                        None => match answer.extract::<i64>().map(usize::try_from) {
                            Ok(Ok(index)) if index < flaws.len() => Ok(index),
                            Ok(_) => Err(PyIndexError::new_err(why())),
                            Err(_) => Err(PyTypeError::new_err(why())),
                        },
                    }
                })
            })
        })
    }

    pub fn fact(self: &Arc<Self>, function: Py<PyAny>) -> impl Fact + 'static {
        PythonFact { callbacks: self.clone(), function }
    }

    pub fn listener(self: &Arc<Self>, function: Py<PyAny>) -> impl Fn(&Plan) + 'static {
        let this = self.clone();
        move |plan| this.call(|py| function.call1(py, (NativePlan::from(plan.clone()),)).map(drop))
    }
}

fn wrong(function: &str, wanted: &str, answer: &Bound<PyAny>) -> String {
    format!("{function} must return {wanted}, and returned {answer:?}")
}

struct PythonFact {
    callbacks: Arc<Callbacks>,
    function: Py<PyAny>,
}

impl Fact for PythonFact {
    fn holds(&self, args: &[&str]) -> bool {
        self.callbacks.call(|py| {
            let answer = self.function.bind(py).call1(PyTuple::new(py, args)?)?;
            // A forgotten `return` would otherwise prove the task unsolvable.
            if answer.is_none() {
                return Err(PyTypeError::new_err(wrong("a fact", "True or False", &answer)));
            }
            answer.is_truthy()
        })
    }
}

impl fmt::Debug for PythonFact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a Python function")
    }
}
