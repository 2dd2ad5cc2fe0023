//! Writing to the standard streams and to files, without a panic and without half a result.

use super::{Exit, Failure};
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// The formats of a result that is not a plan.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum DataFormat {
    #[default]
    Text,
    Json,
}

/// Writes to standard output. A reader that has gone away is no error.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(Exit::Critical, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every map has strings for keys") + "\n"
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(super) fn note(line: impl Display) {
    _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(super) fn create_folder(path: &Path) -> Result<(), Failure> {
    fs::create_dir_all(path).map_err(|error| {
        Failure::new(Exit::Critical, format!("cannot create {}: {error}", path.display()))
    })
}

/// Afterwards the file holds all of `text`, or what it held before.
pub(super) fn write_file(path: &Path, text: impl AsRef<[u8]>) -> Result<(), Failure> {
    replace(path, text.as_ref()).map_err(|error| {
        Failure::new(Exit::Critical, format!("cannot write {}: {error}", path.display()))
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if let Some(mut stream) = old.as_ref().and_then(own_stream) {
        return stream.write_all(bytes);
    }
    if old.as_ref().is_some_and(|old| !old.is_file())
        || path.starts_with("/dev/fd")
        || path.parent() == Some(Path::new("/dev"))
    {
        // A device, a pipe or an open stream cannot be swapped for another file.
        return File::options().append(true).open(path)?.write_all(bytes);
    }
    if old.is_some() {
        // Renaming would get round a file that was made read-only.
        File::options().write(true).open(path)?;
    }
    let path = target_of(path)?;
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

/// Through a symbolic link it is the target that changes, even one that does not exist yet.
fn target_of(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Standard output or error, if it goes to this file. Opened a second time, the file would have
/// two writers that overwrite each other.
#[cfg(unix)]
fn own_stream(file: &fs::Metadata) -> Option<File> {
    use std::os::{fd::AsFd, unix::fs::MetadataExt};
    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |other: fs::Metadata| (other.dev(), other.ino()) == (file.dev(), file.ino());
    streams
        .into_iter()
        .flatten()
        .map(File::from)
        .find(|stream| stream.metadata().is_ok_and(is_same))
}

#[cfg(not(unix))]
fn own_stream(_: &fs::Metadata) -> Option<File> {
    None
}
