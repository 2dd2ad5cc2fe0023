//! Where `--trace` and `--trace-file` go.

use super::exit::{self, CommandError, Exit};
use super::guard::own_stream;
use super::output;
use super::stream::{self, Stream};
use crate::lifted::Trace;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};

/// What could not be written, and why. The search goes on without it.
static FAULT: OnceLock<(String, io::Error)> = OnceLock::new();

pub(super) fn to_standard_error() -> Trace {
    sink("the trace".to_owned(), |line| stream::try_note(line))
}

/// Empties the file, so this is for when the search is sure to begin.
pub(super) fn to_file(path: &Path) -> Result<Trace, CommandError> {
    let file = Mutex::new(open(path).map_err(|error| output::unwritable(path.display(), &error))?);
    Ok(sink(path.display().to_string(), move |lines| {
        file.lock().unwrap_or_else(PoisonError::into_inner).write_all(lines.as_bytes())
    }))
}

/// Fails if a trace was cut short.
pub(super) fn check() -> Result<(), CommandError> {
    FAULT.get().map_or(Ok(()), |(what, error)| Err(output::unwritable(what, error)))
}

fn open(path: &Path) -> io::Result<Box<dyn Write + Send>> {
    let old = fs::metadata(path).ok();
    // Opened a second time, the file would have two writers that overwrite each other.
    if let Some(stream) = own_stream(path) {
        return Ok(Box::new(Stream(stream)));
    }
    Ok(match old.is_some_and(|old| !old.is_file()) {
        true => Box::new(stream::open(path)?),
        false => Box::new(File::create(path)?),
    })
}

fn sink(what: String, write: impl Fn(&str) -> io::Result<()> + Send + Sync + 'static) -> Trace {
    let has_failed = OnceLock::new();
    Trace::new(move |text| match has_failed.get().map_or_else(|| write(text), |&()| Ok(())) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => exit::finish(Ok(Exit::ClosedPipe)),
        Err(error) => _ = (has_failed.set(()), FAULT.set((what.clone(), error))),
        Ok(()) => {}
    })
}
