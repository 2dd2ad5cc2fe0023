//! Stored files still open, and today's results have all that the stored ones have.

use crate::folder::Folder;
use serde_json::Value;

const EVENING: &str = "post.pddl --problem evening";

/// Fields that are measured, or whose wording may change. They keep only their type. `costed` is
/// the work really done, and falls as costing gets cheaper.
const VARYING: [&str; 17] = [
    "build",
    "costed",
    "cpu_seconds",
    "explanation",
    "finished",
    "host",
    "message",
    "nanoseconds_per_plan",
    "peak_memory_bytes",
    "phases",
    "reason",
    "runs",
    "samples",
    "sampling_overhead",
    "search_seconds",
    "total_seconds",
    "wall_seconds",
];

/// `new` may have more fields than `old`, at any depth.
#[track_caller]
fn assert_keeps(old: &Value, new: &Value, path: &str, same_values: bool) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (name, old) in old {
                let path = format!("{path}.{name}");
                let Some(new) = new.get(name) else { panic!("{path} is gone") };
                assert_keeps(old, new, &path, same_values && !VARYING.contains(&name.as_str()));
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            assert!(!same_values || old.len() == new.len(), "{path}: {old:?} became {new:?}");
            for (old, new) in old.iter().zip(new) {
                assert_keeps(old, new, path, same_values);
            }
        }
        _ if same_values => assert_eq!(old, new, "{path}"),
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}"),
    }
}

#[test]
fn stored_plans_and_results_are_valid() {
    let folder = Folder::new();
    for file in ["evening.plan", "plan.json", "solved.json"] {
        let verdict = folder.json(0, &format!("validate {EVENING} {file}"));
        assert_eq!(["steps", "cost"].map(|it| verdict[it].as_f64()), [Some(5.0), Some(4.5)]);
    }
    assert_eq!(folder.json(0, "validate --example fixit fixit.json")["valid"], true);
    folder.exits(33, &format!("validate {EVENING} unsolvable.json"));
}

#[test]
fn results_keep_their_fields_and_values() {
    let folder = Folder::new();
    std::fs::write(folder.path("hasty.plan"), "(send bill)").unwrap();
    for (file, code, words) in [
        (
            "solved.json",
            0,
            format!("solve {EVENING} --preset paper --explain --plan-file new.plan"),
        ),
        ("unsolvable.json", 11, "solve post.pddl --problem franking --preset paper".to_owned()),
        ("valid.json", 0, format!("validate {EVENING} solved.json")),
        ("invalid.json", 1, format!("validate {EVENING} hasty.plan")),
        ("analysis.json", 0, format!("analyze {EVENING}")),
        ("profile.json", 0, "profile --example fix3 --duration 0s".to_owned()),
    ] {
        let old = serde_json::from_str(&folder.read(file)).unwrap();
        assert_keeps(&old, &folder.json(code, &words), file, true);
    }
    assert_eq!(folder.read("new.plan"), folder.read("evening.plan"));
}

fn records(log: &str) -> Vec<Value> {
    log.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_stored_log_is_complete_for_its_suite() {
    let folder = Folder::new();
    let before = folder.read("suite.jsonl");
    folder.exits(0, "bench suite.toml");
    assert_eq!(folder.read("suite.jsonl"), before);
}

#[test]
fn a_new_log_has_the_same_runs_and_fields() {
    let folder = Folder::new();
    folder.exits(0, "bench suite.toml --log new.jsonl");
    let [old, new] = ["suite.jsonl", "new.jsonl"].map(|log| records(&folder.read(log)));
    assert_keeps(&old.into(), &new.into(), "log", true);
}

#[test]
fn a_stored_log_gives_the_same_table() {
    let folder = Folder::new();
    folder.exits(0, "bench report suite.jsonl --csv new.csv");
    let cells = |file| {
        let mut table = csv::Reader::from_path(folder.path(file)).unwrap();
        let names = table.headers().unwrap().clone();
        let row = |row: csv::StringRecord| Value::from_iter(names.iter().zip(&row));
        Value::from_iter(table.records().map(Result::unwrap).map(row))
    };
    assert_keeps(&cells("runs.csv"), &cells("new.csv"), "runs.csv", true);
}
