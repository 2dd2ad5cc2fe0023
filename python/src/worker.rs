//! Runs a call on a thread of its own. The calling thread waits without the interpreter's lock, and
//! now and then lets Python see its signals.

use crate::callbacks::Callbacks;
use crate::errors::exception;
use crate::settings::Limits;
use pyo3::exceptions::PyRuntimeError;
use pyo3::ffi;
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};
use zpop::Status;
use zpop::host::{Call, CallError};

const LOOK_EVERY: Duration = Duration::from_millis(20);

/// How long work that has been told to stop gets to do so, before it is left behind.
const GRACE: Duration = Duration::from_secs(1);

/// What a program's main thread has. A thread of Python's may have far less.
const STACK_BYTES: usize = 8 << 20;

/// What the calling thread knows of the worker.
#[derive(Default)]
pub struct Worker {
    /// Until then it may wait for a pipe, where it sees no limit.
    has_read: AtomicBool,
    python_id: OnceLock<std::ffi::c_ulong>,
}

impl Worker {
    pub fn finish_reading(&self) {
        self.has_read.store(true, Relaxed);
    }

    /// Python gives signals to its main thread alone, so a user's function that is stuck needs this.
    fn interrupt_python_code(&self, _: Python) {
        if let Some(&id) = self.python_id.get() {
            // SAFETY: the interpreter's lock is held, and the exception's class lives for ever.
            unsafe { ffi::PyThreadState_SetAsyncExc(id as _, ffi::PyExc_KeyboardInterrupt) };
        }
    }
}

/// A call's answer, its warnings about the input and about options, and the exception that a signal
/// raised while it ran.
pub type Answered<T> = (T, Vec<String>, Vec<String>, Option<Py<PyAny>>);

/// What a call comes back with.
pub trait Answer: Send + Sized + 'static {
    /// For a call whose worker is left behind.
    fn at_limit(status: Status, _: Duration) -> Result<Self, CallError> {
        Err(CallError::Stopped(status))
    }
}

pub fn run<T: Answer>(
    py: Python,
    limits: &Limits,
    callbacks: &Arc<Callbacks>,
    work: impl FnOnce(&mut Call, &Worker) -> Result<T, CallError> + Send + 'static,
) -> PyResult<Answered<T>> {
    let (time, memory) = (limits.time()?, limits.memory()?);
    let started = Instant::now();
    let deadline = time.and_then(|time| started.checked_add(time));
    let is_cancelled = || match &limits.is_cancelled {
        Some(function) => function.call0(py)?.is_truthy(py),
        None => Ok(false),
    };
    if is_cancelled()? {
        callbacks.cancel.cancel();
    }
    let (worker, (sender, mut answers)) = (Arc::new(Worker::default()), mpsc::channel());
    let (shared, cancel) = (worker.clone(), callbacks.cancel.clone());
    let has_functions = callbacks.has_functions();
    let thread =
        thread::Builder::new().name("zpop".into()).stack_size(STACK_BYTES).spawn(move || {
            let make = || {
                Call::make(time, memory, cancel, |call| {
                    let answer = work(call, &shared)?;
                    Ok((answer, call.input_warnings.clone(), call.option_warnings.clone()))
                })
            };
            let answer = if has_functions { as_python_thread(&shared, make) } else { Some(make()) };
            _ = answer.map(|answer| sender.send(answer.flatten()));
        })?;

    let (mut raised, mut stopped) = (None, None);
    let answer = loop {
        let answers = &mut answers;
        match py.detach(move || answers.recv_timeout(LOOK_EVERY)) {
            Err(RecvTimeoutError::Timeout) => {}
            ended => {
                // Once it has gone, its memory is free and its hold on the user's functions has ended.
                _ = py.detach(|| thread.join());
                break ended.ok();
            }
        }
        let must_stop = py.check_signals().and_then(|()| is_cancelled()).unwrap_or_else(|error| {
            raised.get_or_insert(error);
            true
        });
        if must_stop {
            callbacks.cancel.cancel();
            stopped.get_or_insert((Status::Interrupted, Instant::now()));
        } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            stopped.get_or_insert((Status::TimeLimit, Instant::now()));
        }
        let overdue = stopped.filter(|(_, since)| since.elapsed() > GRACE);
        // A search that is only slow to stop may hold a plan, so it takes a signal to give that up.
        if let Some((status, _)) = overdue
            && (raised.is_some() || !worker.has_read.load(Relaxed))
        {
            callbacks.abandon();
            worker.interrupt_python_code(py);
            break Some(T::at_limit(status, started.elapsed()).map(|it| (it, vec![], vec![])));
        }
    };
    match (callbacks.take_exception(), answer) {
        (None, Some(Ok((answer, on_input, on_options)))) => {
            Ok((answer, on_input, on_options, raised.map(|it| it.into_value(py).into_any())))
        }
        (None, Some(Err(error))) => Err(raised.unwrap_or_else(|| exception(error))),
        (None, None) => {
            Err(PyRuntimeError::new_err("the planner panicked, which is a fault in zpop"))
        }
        (Some(error), _) => Err(raised.unwrap_or(error)),
    }
}

/// Keeps one Python thread state for all of `work`. Each call of a user's function would otherwise
/// make its own. `None` if the interpreter is shutting down.
fn as_python_thread<T: Send>(worker: &Worker, work: impl FnOnce() -> T + Send) -> Option<T> {
    Python::try_attach(|py| {
        let id = py.import("threading").and_then(|it| it.call_method0("get_ident")?.extract());
        _ = id.map(|id| worker.python_id.set(id));
        py.detach(work)
    })
}
