//! The `command` of a strategy: its program, and its arguments for a given run.

use crate::experiment::matrix::build::hash_of;
use crate::syntax::Diagnostic;
use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};
use std::sync::OnceLock;

const PLACEHOLDERS: [&str; 3] = ["{domain}", "{problem}", "{plan}"];

pub(in crate::experiment::matrix) struct OutsidePlanner {
    /// As the suite has them, the program first.
    pub words: Vec<String>,
    /// How far apart happenings that interfere must be in its plans.
    pub epsilon: Option<f64>,
    /// Whether it writes one plan after another, and may have to be stopped.
    pub is_anytime: bool,
    /// A missing program is a mistake only for a command that would run it.
    pub program: Result<PathBuf, Diagnostic>,
    /// The folder of the suite.
    folder: PathBuf,
    build: OnceLock<Option<String>>,
}

impl OutsidePlanner {
    /// `words` is not empty. `place` gives a cause its place in the suite.
    pub fn new(words: Vec<String>, folder: &Path, place: impl Fn(String) -> Diagnostic) -> Self {
        let folder = path::absolute(folder.join(".")).unwrap_or_default();
        let program = find_program(&words[0], &folder).map_err(place);
        Self { words, epsilon: None, is_anytime: false, program, folder, build: OnceLock::new() }
    }

    /// The program's name and a hash of its file, if it is there.
    pub fn build(&self) -> Option<&str> {
        let describe = || {
            let program = self.program.as_ref().ok()?;
            let hash = hash_of(program).unwrap_or_default();
            Some(format!("{}+{hash:08x}", program.file_name()?.display()))
        };
        self.build.get_or_init(describe).as_deref()
    }

    /// The arguments, given the files for [`PLACEHOLDERS`].
    pub fn arguments(&self, files: [&Path; 3]) -> Vec<OsString> {
        let argument = |word: &String| {
            let beside = self.folder.join(word);
            let is_relative = word.starts_with("./") || word.starts_with("../");
            if is_relative && beside.is_file() { beside.into() } else { fill(word, files) }
        };
        self.words[1..].iter().map(argument).collect()
    }

    /// A sentence for each argument that names a file which the planner will not find.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let is_out_of_reach = |word: &&String| {
            !["/", "./", "../"].iter().any(|start| word.starts_with(start))
                && self.folder.join(word).is_file()
        };
        self.words[1..].iter().filter(is_out_of_reach).map(|word| {
            format!("the planner runs in a folder of its own; for the file here, write ./{word}")
        })
    }
}

/// In one pass, so that a file's name may itself hold a placeholder.
fn fill(mut word: &str, files: [&Path; 3]) -> OsString {
    let mut filled = OsString::new();
    loop {
        let places = PLACEHOLDERS.iter().zip(files);
        let places = places.filter_map(|(name, file)| Some((word.find(name)?, name.len(), file)));
        let Some((at, length, file)) = places.min() else {
            filled.push(word);
            return filled;
        };
        filled.push(&word[..at]);
        filled.push(file);
        word = &word[at + length..];
    }
}

/// A name with a `/` starts from `folder`, and any other is looked for on `PATH`.
fn find_program(name: &str, folder: &Path) -> Result<PathBuf, String> {
    let program = match folder.join(name) {
        file if name.contains('/') && is_executable(&file) => file,
        file if name.contains('/') && file.is_file() => {
            return Err(format!("{} is not executable", file.display()));
        }
        file if name.contains('/') => {
            return Err(format!("there is no program {}", file.display()));
        }
        file => on_path(name).ok_or_else(|| {
            let hint =
                if file.is_file() { "; write ./ before the one beside the suite" } else { "" };
            format!("there is no program `{name}` on PATH{hint}")
        })?,
    };
    match missing_interpreter(&program) {
        Some(missing) => Err(format!("{} needs {missing:?}, which is missing", program.display())),
        None => Ok(program),
    }
}

fn on_path(name: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    let found = env::split_paths(&folders).map(|it| it.join(name)).find(|it| is_executable(it))?;
    path::absolute(found).ok()
}

fn is_executable(file: &Path) -> bool {
    file.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
}

/// The program that a script's `#!` line names, if it is not there.
fn missing_interpreter(script: &Path) -> Option<String> {
    let mut opening = Vec::new();
    File::open(script).ok()?.take(256).read_to_end(&mut opening).ok()?;
    let line = opening.strip_prefix(b"#!")?.split(|&byte| byte == b'\n').next()?;
    // The system takes the CR of a DOS line end for a part of the name, and so must we.
    let mut words = str::from_utf8(line).ok()?.split([' ', '\t']).filter(|it| !it.is_empty());
    let interpreter = words.next()?;
    if !is_executable(Path::new(interpreter)) {
        return Some(interpreter.to_owned());
    }
    let name = words.next().filter(|it| interpreter.ends_with("/env") && !it.starts_with('-'))?;
    on_path(name).is_none().then(|| name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_three_placeholders_are_filled_and_only_once() {
        let files = ["{plan} d", "p", "out"].map(Path::new);
        assert_eq!(fill("{n,s}{domain},{problem}={plan}{x}", files), "{n,s}{plan} d,p=out{x}");
    }
}
