//! Keeps a command's outputs off its inputs and off each other.
//!
//! Each command names all its files here before it does any work. Files are told apart by what they
//! are and not by their names, so links, `..` and redirected streams change nothing.

use super::exit::{CommandError, Exit};
use super::precious;
use super::system::{self, FileId, Open};
use rustc_hash::FxHashMap;
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};

/// A file that exists, or the way from a folder that exists to a file that does not yet.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    found: FileId,
    below: PathBuf,
}

impl Identity {
    fn of(found: FileId) -> Self {
        Self { found, below: PathBuf::new() }
    }

    /// `None` for a device, a pipe or a folder, which writing does not replace.
    fn of_path(path: &Path) -> Option<Self> {
        if let Ok(file) = fs::metadata(path) {
            return FileId::of_path(path).filter(|_| file.is_file()).map(Self::of);
        }
        let path = resolve(path).ok()?;
        let (folder, found) = path.ancestors().find_map(|it| Some((it, FileId::of_path(it)?)))?;
        Some(Self { found, below: path.strip_prefix(folder).ok()?.to_owned() })
    }

    /// The file that a standard stream was redirected to.
    fn of_stream(stream: impl Open) -> Option<Self> {
        let file =
            system::duplicate(stream).filter(|it| it.metadata().is_ok_and(|it| it.is_file()))?;
        FileId::of_open(&file).map(Self::of)
    }
}

/// The files that a command has named so far, each with the words that say what it is.
pub(super) struct Guard {
    taken: FxHashMap<Identity, String>,
    standard_output: Option<Identity>,
}

impl Guard {
    pub fn new() -> Self {
        Self { taken: FxHashMap::default(), standard_output: Identity::of_stream(io::stdout()) }
    }

    /// A guard for a command whose inputs are these, where `-` is standard input.
    pub fn reading(files: &[PathBuf]) -> Result<Self, CommandError> {
        let mut guard = Self::new();
        for file in files {
            match file == "-" {
                true => guard.keep(Identity::of_stream(io::stdin()), file, "an input")?,
                false => guard.protect(file, "an input")?,
            }
        }
        Ok(guard)
    }

    /// Names a file that no output may touch. `role` is what it is, such as "the suite".
    pub fn protect(&mut self, path: &Path, role: &str) -> Result<(), CommandError> {
        self.keep(Identity::of_path(path), path, role)
    }

    fn keep(
        &mut self,
        file: Option<Identity>,
        path: &Path,
        role: &str,
    ) -> Result<(), CommandError> {
        let Some(file) = file else { return Ok(()) };
        let what = match path == "-" {
            true => "standard input".to_owned(),
            false => format!("{}, which is {role}", path.display()),
        };
        if self.standard_output.as_ref() == Some(&file) {
            return Err(usage(format!("standard output would write into {what}")));
        }
        self.taken.entry(file).or_insert(what);
        Ok(())
    }

    /// Fails if an option's file is one of those named so far.
    pub fn check(&self, option: &str, path: &Path) -> Result<(), CommandError> {
        if path == "-" {
            return Err(usage(format!("{option} needs a file; {}", system::INSTEAD_OF_DASH)));
        }
        match Identity::of_path(path).and_then(|file| self.taken.get(&file)) {
            Some(what) => Err(usage(format!("{option} {} would overwrite {what}", path.display()))),
            None => Ok(()),
        }
    }

    /// Names the file of an option, once all that must be protected has been named.
    pub fn claim(&mut self, option: &str, path: &Path) -> Result<(), CommandError> {
        self.check(option, path)?;
        // Whatever is sent to standard output is added to it, so that can take several outputs.
        let file = Identity::of_path(path).filter(|it| Some(it) != self.standard_output.as_ref());
        self.taken
            .extend(file.map(|it| (it, format!("{}, which {option} writes", path.display()))));
        Ok(())
    }

    /// The same for each of these options that was given. Nor may one replace a task, a suite or
    /// a log that the command does not name.
    pub fn claim_all(&mut self, options: &[(&str, &Option<PathBuf>)]) -> Result<(), CommandError> {
        let mut given = options.iter().filter_map(|(option, path)| Some((option, path.as_ref()?)));
        given.try_for_each(|(option, path)| {
            if let Some(kind) = precious::kind_of(path) {
                self.protect(path, kind)?;
            }
            self.claim(option, path)
        })
    }
}

fn usage(cause: String) -> CommandError {
    CommandError::new(Exit::Usage, cause)
}

/// Standard output or error, if it goes to this file.
pub(super) fn own_stream(path: &Path) -> Option<File> {
    let file = FileId::of_path(path)?;
    let streams = [system::duplicate(io::stdout()), system::duplicate(io::stderr())];
    streams.into_iter().flatten().find(|stream| FileId::of_open(stream) == Some(file))
}

/// The absolute path without links, `.` and `..`. Unlike `canonicalize`, it takes a path to
/// something that does not exist yet, even behind a link.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let (mut resolved, mut rest, mut links) = (PathBuf::new(), std::path::absolute(path)?, 0);
    loop {
        let mut components = rest.components();
        match components.next() {
            None => return Ok(resolved),
            Some(Component::CurDir) => {}
            Some(Component::ParentDir) => _ = resolved.pop(),
            Some(component) => resolved.push(component),
        }
        rest = components.as_path().to_owned();
        // On Windows a bare `C:` would mean the current folder, which may be a link.
        if resolved.has_root()
            && let Ok(target) = fs::read_link(&resolved)
        {
            links += 1;
            if links > MOST_LINKS {
                return Err(io::Error::other("too many levels of symbolic links"));
            }
            resolved.pop();
            rest = target.join(rest);
        }
    }
}
