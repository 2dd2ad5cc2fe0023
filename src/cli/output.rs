//! Writing results to standard output and to files, without a panic and without half a file.

use super::cutoff;
use super::exit::{CommandError, Exit};
use super::guard::{own_stream, resolve};
use super::stream::{self, Stream};
use super::system;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

/// The formats of a result that is not a plan.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum DataFormat {
    #[default]
    Text,
    Json,
}

/// Writes to standard output. A reader that has gone away is no error.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<(), CommandError> {
    stream(|out| out.write_all(text.as_ref()))
}

/// The same for a result that is written as it is made, and so takes no memory.
pub(super) fn stream(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), CommandError> {
    let mut out = BufWriter::new(StandardOutput);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(unwritable("to standard output", &error))
        }
        _ => Ok(()),
    }
}

/// Writes one JSON object on one line.
pub(super) fn print_json(value: &impl serde::Serialize) -> Result<(), CommandError> {
    stream(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

struct StandardOutput;

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        cutoff::claim_output();
        Stream(io::stdout()).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// If we gave up waiting for a reader, the limit that made us give up sets the exit code.
pub(super) fn unwritable(what: impl Display, error: &io::Error) -> CommandError {
    let cause = format!("cannot write {what}: {error}");
    match stream::overdue().filter(|_| error.kind() == ErrorKind::TimedOut) {
        Some(stop) => CommandError::new(CommandError::from(stop).exit, cause),
        None => CommandError::new(Exit::Critical, cause),
    }
}

pub(super) fn create_folder(path: &Path) -> Result<(), CommandError> {
    fs::create_dir_all(path).map_err(|error| {
        CommandError::new(Exit::Critical, format!("cannot create {}: {error}", path.display()))
    })
}

/// Afterwards the file holds all of `text`, or what it held before.
pub(super) fn write_file(path: &Path, text: impl AsRef<[u8]>) -> Result<(), CommandError> {
    replace(path, text.as_ref()).map_err(|error| unwritable(path.display(), &error))
}

/// Whether a later write takes the place of an earlier one, as it does not in a device, a pipe or
/// an open stream.
pub(super) fn is_replaceable(path: &Path) -> bool {
    fs::metadata(path).ok().is_none_or(|old| old.is_file() && own_stream(path).is_none())
        && !system::names_a_device(path)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // Opened a second time, the file would have two writers that overwrite each other.
    if let Some(stream) = own_stream(path) {
        return Stream(stream).write_all(bytes);
    }
    if !is_replaceable(path) {
        return stream::open(path)?.write_all(bytes);
    }
    if old.is_some() {
        // Renaming would get round a file that was made read-only.
        File::options().write(true).open(path)?;
    }
    // Through a symbolic link it is the target that changes, even one that does not exist yet.
    let path = resolve(path)?;
    let create = |path: &Path| File::create_new(path);
    let folder = path.parent().unwrap_or(&path);
    let mut file = tempfile::Builder::new().prefix(".zpop").make_in(folder, create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.persist(&path)?;
    Ok(())
}
