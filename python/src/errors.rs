//! A call's errors as the package's exceptions.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use zpop::host::CallError;
use zpop::{DiagnosticKind, Error};

pyo3::import_exception!(zpop._errors, InputError);
pyo3::import_exception!(zpop._errors, UnsupportedError);
pyo3::import_exception!(zpop._errors, LimitError);

pub fn exception(error: CallError) -> PyErr {
    match error {
        CallError::Input(diagnostic) => {
            let shown = diagnostic.to_string();
            let shown = shown.strip_prefix("error: ").unwrap_or(&shown).to_owned();
            let place =
                diagnostic.place().map(|(file, line, column)| (file.to_owned(), line, column));
            let arguments = (shown, diagnostic.message().to_owned(), place);
            match diagnostic.kind() {
                DiagnosticKind::Unsupported => UnsupportedError::new_err(arguments),
                _ => InputError::new_err(arguments),
            }
        }
        CallError::Stopped(status) => LimitError::new_err(status.to_string()),
        CallError::Planner(Error::Unsupported(why)) => UnsupportedError::new_err(why),
        CallError::Planner(Error::BadOption(why) | Error::MemoryLimitTooSmall(why)) => {
            PyValueError::new_err(why)
        }
        CallError::Planner(fault) => PyRuntimeError::new_err(fault.to_string()),
    }
}
