//! The `command` of a strategy: its program, and its arguments for a given run.

use super::program::find_program;
use crate::experiment::matrix::build::hash_of;
use crate::syntax::Diagnostic;
use std::ffi::OsString;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_three_placeholders_are_filled_and_only_once() {
        let files = ["{plan} d", "p", "out"].map(Path::new);
        assert_eq!(fill("{n,s}{domain},{problem}={plan}{x}", files), "{n,s}{plan} d,p=out{x}");
    }
}
