//! The rule of docs/architecture.md: a folder imports only from those above it, and no engine
//! imports another.

use std::path::Path;

const FOLDERS: [&str; 15] = [
    "limits",
    "task",
    "syntax",
    "search",
    "solution",
    "engine",
    "ground",
    "lifted",
    "deorder",
    "backward",
    "forward",
    "planner",
    "experiment",
    "cli",
    "host",
];
const ENGINES: [&str; 3] = ["lifted", "backward", "forward"];

/// The code of each file below a path, without its comments and its tests.
fn sources(path: &Path) -> Vec<(String, String)> {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return Vec::new();
    }
    if path.is_dir() {
        return path
            .read_dir()
            .unwrap()
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    vec![(path.display().to_string(), lines.collect())]
}

#[test]
fn folders_import_only_from_above_and_engines_not_from_each_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut imports = 0;
    for (place, folder) in FOLDERS.iter().enumerate() {
        for (file, code) in sources(&root.join(folder)) {
            for (other_place, other) in FOLDERS.iter().enumerate().filter(|(_, it)| *it != folder) {
                if code.contains(&format!("crate::{other}::")) {
                    let are_engines = ENGINES.contains(folder) && ENGINES.contains(other);
                    assert!(other_place < place && !are_engines, "{file} imports {other}");
                    imports += 1;
                }
            }
        }
    }
    assert!(imports > 100, "only {imports} imports were seen");
}
