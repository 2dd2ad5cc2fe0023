//! Outside planners, each a small shell script.

use crate::{Folder, fixture};
use serde_json::Value;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

const ONE: &str = "tasks = [{ domain = 'lamps/domain.pddl', problems = 'lamps/one.pddl' }]";

/// A suite with a strategy for each script, which gets the domain, the problem and the plan.
fn suite(head: &str, scripts: &[(&str, &str)]) -> Folder {
    let (folder, mut suite) = (Folder::new(), head.to_owned());
    for (name, script) in scripts {
        folder.write(name, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        suite +=
            &format!("\n[[strategies]]\nname = '{name}'\nanytime = {}", name.starts_with("any"));
        suite += &format!("\ncommand = './{name} {{domain}} {{problem}} {{plan}}'");
    }
    folder.write("suite.toml", suite);
    folder
}

fn column(folder: &Folder, field: &str) -> Vec<Value> {
    folder.records("suite.jsonl").iter().map(|record| record[field].clone()).collect()
}

#[test]
fn our_validator_decides_what_a_planner_has_done() {
    let cases = [
        ("file", "echo '(light a)' > \"$3\"; echo '(not this)'", "solved"),
        ("printed", "echo 'Parsing (1 of 2)'; echo '1:(LIGHT A)'; exit 1", "solved"),
        ("own-folder", "[ -z \"$(ls -A)\" ] && touch litter && echo '(light a)'", "solved"),
        ("wrong", "echo '(light nothing)' > \"$3\"", "invalid-plan"),
        ("short", ": > \"$3\"", "invalid-plan"),
        ("garbage", "echo 'so long' > \"$3\"", "invalid-plan"),
        ("silent", "true", "no-plan"),
        ("sorry", "echo 'no solution' > \"$3\"; echo 'too hard' >&2; exit 7", "no-plan"),
        ("broken", "kill -SEGV $$", "crashed"),
    ];
    let folder = suite(ONE, &cases.map(|(name, script, _)| (name, script)));
    let output = folder.resumes("--plans plans --keep runs", "9 of 9");
    assert_eq!(column(&folder, "status"), cases.map(|case| case.2));
    output.assert_rows(&["total 1 1 1 1 0 0 0 0 0 0", "sorry 1 lamps/one exit code 7 too hard"]);
    assert_eq!(folder.path("plans").read_dir().unwrap().count(), 3);
    let kept = format!("runs/lamps_one.wrong.{}", column(&folder, "id")[3].as_str().unwrap());
    assert_eq!(folder.read(&format!("{kept}/plan")), "(light nothing)\n");
    assert_eq!(folder.read(&format!("{kept}/problem.pddl")), fixture("lamps/one.pddl"));
    folder.resumes("", "0 of 9");
    folder.edit("suite.toml", "./file ", "./printed ");
    folder.resumes("", "1 of 9");
}

#[test]
fn any_task_reaches_a_planner_as_two_whole_arguments() {
    let tasks = "tasks = [{ domain = 'lamps/domain.pddl', problems = 'odd/*' }, \
        { examples = 'sussman-anomaly' }, { problems = 'both.pddl' }]";
    let zpop = env!("CARGO_BIN_EXE_zpop");
    let script = format!("[ $# = 3 ] && exec '{zpop}' solve \"$1\" \"$2\" --plan-file \"$3\"");
    let folder = suite(tasks, &[("other", &script)]);
    folder.write("odd/-a 'b' $(c); {plan}.pddl", fixture("lamps/one.pddl"));
    folder.write("both.pddl", fixture("lamps/three.pddl") + &fixture("lamps/domain.pddl"));
    folder.resumes("", "3 of 3");
    assert_eq!(column(&folder, "steps"), [1, 3, 3]);
}

#[test]
fn a_missing_program_stops_the_suite_and_not_its_report() {
    let folder = suite(ONE, &[("first", "true"), ("second", "true")]);
    folder.write("second", "#!/no/such/shell\n");
    folder.refuses("bench suite.toml", 33, "needs \"/no/such/shell\"");
    folder.edit("suite.toml", "./second", "no-such-planner");
    folder.refuses("bench suite.toml", 33, "no program `no-such-planner` on PATH");
    folder.refuses("bench suite.toml", 33, "suite.toml:9:11");
    assert!(!folder.path("suite.jsonl").exists());
    folder.resumes("--strategy f*", "1 of 1");
    folder.refuses("bench suite.toml --strategy frist", 2, "first");
    assert!(folder.zpop("bench report --suite suite.toml").stdout.contains("still to do: 1"));
    folder.edit("suite.toml", "anytime = false", "options = '--seed 1'");
    folder.refuses("bench report --suite suite.toml", 33, "options go in its `command`");
}

/// Starts a process in a session of its own, whose parent then ends, and waits until it is there.
const ESCAPE: &str = "pid=\"$(dirname \"$0\")/pid\"
    (setsid sh -c 'echo $$ > \"$0.new\"; mv \"$0.new\" \"$0\"; exec sleep 100' \"$pid\" &)
    until [ -e \"$pid\" ]; do sleep 0.01; done";

fn has_escaped(folder: &Folder) -> bool {
    fs::exists(format!("/proc/{}", folder.read("pid").trim())).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn the_limits_cover_a_planners_children() {
    let late = format!("echo '(light a)' > \"$3\"; {ESCAPE}; sleep 100");
    let folder = suite(&format!("limits.time = '2s'\n{ONE}"), &[("late", &late)]);
    folder.resumes("", "1 of 1");
    assert_eq!(column(&folder, "status"), ["time-limit"]);
    assert!(!has_escaped(&folder));

    // Each fills its buffer and waits for a reader. Only together do they pass the limit.
    let hog = "for i in 1 2 3; do dd if=/dev/zero bs=30M count=1 | sleep 100 & done; wait";
    let folder = suite(&format!("limits.memory = '64M'\n{ONE}"), &[("hog", hog)]);
    folder.resumes("", "1 of 1");
    assert_eq!(column(&folder, "status"), ["memory-limit"]);
}

#[test]
#[cfg(target_os = "linux")]
fn no_process_outlives_a_suite_that_is_killed() {
    let folder = suite(ONE, &[("slow", &format!("{ESCAPE}; sleep 100"))]);
    let mut bench = folder.command("bench suite.toml");
    let mut bench = bench.env("TMPDIR", folder.path("")).spawn().unwrap();
    let soon = |is_so: &dyn Fn() -> bool| {
        (0..3000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            is_so()
        })
    };
    assert!(soon(&|| folder.path("pid").exists()) && has_escaped(&folder));
    bench.kill().unwrap();
    bench.wait().unwrap();
    assert!(soon(&|| !has_escaped(&folder)));
}

#[test]
fn an_anytime_planner_is_scored_by_its_best_plan() {
    let [long, short] = ["(light a) (light b)", "(light a)"];
    let write = format!("echo '{long}' > \"$3.1\"; echo '{short}' > \"$3.2\"");
    let scripts = [
        ("any", &*format!("{write}; echo '(light a) (lig' > \"$3.3\"; sleep 100")),
        ("once", &format!("echo '{long}'")),
        ("numbered", &write),
    ];
    let folder = suite(&format!("limits.time = '2s'\n{ONE}"), &scripts);
    folder.write(
        "lamps/one.pddl",
        "(define (problem one) (:domain lamps) (:objects a b) (:init (wired a) (wired b))
           (:goal (lit a)))",
    );
    let output = folder.resumes("--plots plots", "3 of 3");
    assert_eq!(column(&folder, "status"), ["solved", "solved", "no-plan"]);
    let improvements = &column(&folder, "improvements")[0];
    assert_eq!([&improvements[0]["cost"], &improvements[1]["cost"]], [2.0, 1.0]);
    output.assert_rows(&["total 1 1.00 0.50 0.00"]);
    assert!(output.stdout.contains("plan.2 counts only with `anytime = true`"));
    assert!(folder.read("plots/cost-of-lamps-one.svg").contains("any: cost 2 after"));
}

#[test]
fn with_time_the_cost_is_the_makespan_and_a_metric_may_be_to_maximize() {
    let tasks = "tasks = [{ problems = 'oven.pddl', names = ['soon', 'late'] }]
        [[strategies]]\nname = 'zpop'\noptions = '--without improvement'";
    let plan = "echo '0.0002: (HEAT) [2.0000])'; echo '2.0005: (BAKE) [3.0000])'";
    let folder = suite(tasks, &[("close", plan), ("idle", "echo '0: (heat) [2]\n7: (bake) [3]'")]);
    folder.write(
        "oven.pddl",
        "(define (domain oven) (:requirements :durative-actions) (:predicates (hot) (baked))
           (:durative-action heat :duration (= ?duration 2) :effect (at end (hot)))
           (:durative-action bake :duration (= ?duration 3) :condition (at start (hot))
             :effect (at end (baked))))
         (define (problem soon) (:domain oven) (:init) (:goal (baked)))
         (define (problem late) (:domain oven) (:init) (:goal (baked))
           (:metric maximize (total-time)))",
    );
    folder.resumes("--task */soon", "3 of 3");
    assert_eq!(column(&folder, "status"), ["solved", "invalid-plan", "solved"]);
    folder.edit("suite.toml", "name = 'close'", "name = 'close'\nepsilon = 0.0001");
    let output = folder.resumes("--task */soon", "1 of 3");
    assert_eq!(column(&folder, "cost")[2..], [10.0, 5.0005]);
    output.assert_rows(&["total 1 1.00 1.00 0.50"]);
    folder.resumes("--task */late", "3 of 3").assert_rows(&["total 1 0.50 0.50 1.00"]);
}
