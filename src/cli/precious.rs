//! Knows a task, a suite, a log, a checkpoint or a shard's result by what it holds, since a command
//! need not name the one that an output would replace.

use crate::experiment::matrix::is_log;
use crate::search::long::is_checkpoint;
use crate::syntax::Source;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Enough for the comments that a file starts with.
const OPENING_BYTES: u64 = 1 << 16;

/// What the file is, if it is of a kind that no plan, report or picture should take the place of.
pub(super) fn kind_of(path: &Path) -> Option<&'static str> {
    // Opening a pipe could wait for ever.
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    let mut opening = Vec::new();
    file.take(OPENING_BYTES).read_to_end(&mut opening).ok()?;
    if is_checkpoint(&opening) {
        return Some("a checkpoint");
    }
    let opening = Source::from_bytes("", opening);
    let lines = opening.text().split(['\n', '\r']);
    if is_log(path) {
        Some("a log")
    } else if is_task(lines.clone()) {
        Some("a domain or a problem")
    } else if opening.text().starts_with("{\"format_version\"")
        && opening.text().contains("\"shard\":{")
    {
        Some("a shard's result")
    } else {
        is_suite(lines).then_some("a suite")
    }
}

/// Comments and spacing aside, it starts as a definition does. A plan may start with a step
/// named `define`, but that holds no list.
fn is_task<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let code: String =
        lines.flat_map(|line| line.split(';').take(1)).flat_map(str::split_whitespace).collect();
    let code = code.to_ascii_lowercase();
    code.starts_with("(define(") || code.starts_with("(in-package")
}

/// It has the key `tasks`, in one of the ways that a suite may write it.
fn is_suite<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let keys = ["[[tasks]]", "[[task]]", "tasks=[", "task=["];
    lines
        .map(|line| String::from_iter(line.split_whitespace()))
        .any(|line| keys.iter().any(|key| line.starts_with(key)))
}
