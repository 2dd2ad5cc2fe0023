//! `zpop generate` and `zpop bench`, through the binary.

mod generators;
mod logs;
mod machine;
mod outputs;
mod outside;
mod paper;
mod reports;
mod suites;
mod sweeps;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A scratch folder that starts with the version-1 suite and its tasks, but not its log.
struct Folder(tempfile::TempDir);

struct Output {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn fixture(file: &str) -> String {
    fs::read_to_string(repository("tests/experiment/version-1").join(file)).unwrap()
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let tasks = ["domain", "one", "three", "several"].map(|name| format!("lamps/{name}.pddl"));
        for file in tasks.iter().map(String::as_str).chain(["suite.toml", "list.txt"]) {
            folder.write(file, fixture(file));
        }
        folder
    }

    /// The same, with the version-1 log.
    fn finished() -> Self {
        let folder = Self::new();
        folder.write("suite.jsonl", fixture("suite.jsonl"));
        folder
    }

    fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    fn write(&self, file: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), bytes).unwrap();
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    fn edit(&self, file: &str, old: &str, new: &str) {
        let text = self.read(file);
        assert!(text.contains(old), "{file} lacks {old}");
        self.write(file, text.replace(old, new));
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_zpop"));
        command.args(words.split(' ')).current_dir(self.0.path());
        command
    }

    fn try_zpop(&self, words: &str) -> Output {
        let output = self.command(words).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Output { code: output.status.code(), stdout, stderr }
    }

    /// Runs a command that must succeed.
    #[track_caller]
    fn zpop(&self, words: &str) -> Output {
        let output = self.try_zpop(words);
        assert_eq!(output.code, Some(0), "{}", output.stderr);
        output
    }

    #[track_caller]
    fn refuses(&self, words: &str, code: i32, cause: &str) {
        let output = self.try_zpop(words);
        assert_eq!(output.code, Some(code), "{}", output.stderr);
        assert!(output.stderr.contains(cause), "expected {cause:?} in {}", output.stderr);
    }

    /// Runs the suite, and checks how many of its runs had to be made.
    #[track_caller]
    fn resumes(&self, options: &str, due: &str) -> Output {
        let output = self.zpop(format!("bench suite.toml {options}").trim());
        assert!(output.stderr.contains(&format!("bench: {due} runs to do")), "{}", output.stderr);
        output
    }

    fn records(&self, log: &str) -> Vec<Value> {
        self.read(log).lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
    }
}

impl Output {
    /// Whether a line of standard output starts with these words, however they are spaced.
    fn has_row(&self, words: &str) -> bool {
        let squeezed = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + " ";
        self.stdout.lines().any(|line| squeezed(line).starts_with(&squeezed(words)))
    }

    #[track_caller]
    fn assert_rows(&self, rows: &[&str]) {
        for row in rows {
            assert!(self.has_row(row), "no row {row:?} in\n{}", self.stdout);
        }
    }
}
