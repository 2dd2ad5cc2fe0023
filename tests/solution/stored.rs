//! Checkpoints and temporal plans, as they were first written, still open.
//!
//! The files in `stored/` are never made again: if a test here fails, someone's data is lost.

use crate::command::run;

#[test]
fn a_stored_checkpoint_goes_on_to_the_plan_and_counts_of_an_unbroken_run() {
    let folder = tempfile::tempdir().unwrap();
    for search in ["best-first", "ida"] {
        let copy = folder.path().join(search);
        std::fs::copy(format!("tests/solution/stored/fixit-{search}.checkpoint"), &copy).unwrap();
        let solve = format!("solve --example fixit --preset paper --search {search} --format json");
        let resume = format!("{solve} --checkpoint {}", copy.display());
        // It has more plans behind it than this limit allows, so it was not started afresh.
        let stopped = run(&format!("{resume} --max-plans 10")).json();
        assert!(stopped["stats"]["generated"].as_u64().unwrap() > 400, "{stopped}");
        let [resumed, unbroken] = [resume, solve].map(|command| run(&command).exits(0).json());
        assert_eq!(resumed["plan"], unbroken["plan"]);
        assert_eq!(resumed["stats"]["generated"], unbroken["stats"]["generated"]);
    }
}

#[test]
fn a_stored_temporal_plan_is_still_valid() {
    let plan = "tests/solution/stored/before-closing.json";
    let verdict = run(&format!("validate --example before-closing {plan}")).exits(0);
    assert!(verdict.out.contains("every schedule"), "{verdict:?}");
}
