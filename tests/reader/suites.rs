//! The outside suites in `../shared`.

use std::path::Path;
use zpop::{Reader, Source};

#[test]
#[ignore = "reads ../shared"]
fn every_task_of_the_suites_is_read() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let mut failures = Vec::new();
    for (list, count) in [
        ("ucpop-suite/suite.txt", 59),
        ("ipc/suite.txt", 120),
        ("ipc/reader.txt", 27),
        ("wide/suite.txt", 237),
        ("lifted/suite.txt", 44),
        ("temporal/suite.txt", 108),
        ("numeric/suite.txt", 80),
    ] {
        let list = shared.join(list);
        let tasks = std::fs::read_to_string(&list).unwrap();
        assert_eq!(tasks.lines().count(), count);
        for task in tasks.lines() {
            let read = |file| Source::read(list.with_file_name(file)).unwrap();
            let sources: Vec<_> = task.split_whitespace().map(read).collect();
            failures.extend(Reader::new().read(&sources).err().map(|error| error.to_string()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
