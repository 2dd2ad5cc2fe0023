//! Checkpoints, shards and threads, from the command line.

use crate::command::{Run, pipe, run, zpop};
use fastrand::Rng;
use serde_json::Value;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Child;
use std::time::Duration;
use tempfile::TempDir;

const SEARCHES: [&str; 5] = ["best-first", "bounded", "bounded --max-stored 900", "ida", "rbfs"];

/// One guest more than there are rooms: a tree without a plan, whose size grows by the factorial.
fn hotel(guests: usize) -> String {
    let each = |form: &str, count| {
        (0..count).map(|n| form.replace('#', &n.to_string())).collect::<Vec<_>>().join(" ")
    };
    format!(
        "(define (domain hotel) (:predicates (free ?r) (lodged ?g))
           (:action lodge :parameters (?g ?r) :precondition (free ?r)
             :effect (and (lodged ?g) (not (free ?r)))))
         (define (problem full) (:domain hotel) (:objects {} {}) (:init {}) (:goal (and {})))",
        each("g#", guests),
        each("r#", guests - 1),
        each("(free r#)", guests - 1),
        each("(lodged g#)", guests),
    )
}

/// A folder that commands run in. It has `hotel.pddl`.
struct Desk(TempDir);

impl Desk {
    fn new(guests: usize) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("hotel.pddl", hotel(guests));
        desk
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_default()
    }

    fn start(&self, args: &str) -> Child {
        zpop(args).current_dir(&self.0).spawn().unwrap()
    }

    fn run(&self, args: &str) -> Run {
        Run::wait(self.start(args))
    }

    fn files(&self) -> Vec<String> {
        let names = fs::read_dir(&self.0).unwrap().map(|it| it.unwrap().file_name());
        let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Waits until a search has replaced its checkpoint, or has ended.
    fn wait_for_a_save(&self, name: &str, search: &mut Child) {
        let before = self.read(name);
        while self.read(name) == before && search.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// All of a result that does not depend on the machine.
fn outcome(run: &Run) -> Value {
    let mut json = run.json();
    json.as_object_mut().unwrap().remove("resumed");
    let stats = json["stats"].as_object_mut().unwrap();
    stats.retain(|name, _| !name.ends_with("_seconds") && !name.ends_with("_bytes"));
    json
}

fn generated(run: &Run) -> u64 {
    run.json()["stats"]["generated"].as_u64().unwrap()
}

#[test]
fn a_search_that_is_killed_at_random_ends_as_an_unbroken_one() {
    let (desk, mut rng, mut resumed) = (Desk::new(7), Rng::with_seed(13), 0);
    for search in SEARCHES {
        let solve = format!("solve hotel.pddl --preset paper --format json --search {search}");
        let saving = format!("{solve} --checkpoint saved --checkpoint-every 1ms");
        for _ in 0..3 {
            let mut child = desk.start(&saving);
            desk.wait_for_a_save("saved", &mut child);
            std::thread::sleep(Duration::from_micros(rng.u64(..8000)));
            child.kill().unwrap();
            child.wait().unwrap();
        }
        let last = desk.run(&saving).exits(11);
        assert_eq!(outcome(&last), outcome(&desk.run(&solve)), "{search}");
        resumed += u32::from(last.json()["resumed"]["generated"].as_u64() < Some(generated(&last)));
        fs::remove_file(desk.path("saved")).unwrap();
    }
    assert!(resumed > 0, "every search was over before it was killed");
}

#[test]
fn a_limit_saves_and_the_answer_is_given_again() {
    let desk = Desk::new(2);
    let tasks =
        ["--example trains1 --preset paper", "--example t-of-h1 --flaws {n,s}LIFO/{o}R --seed 4"];
    for (search, task) in SEARCHES.iter().flat_map(|search| tasks.map(|task| (search, task))) {
        let solve = format!("solve {task} --format json --search {search}");
        let unbroken = desk.run(&format!("{solve} --max-plans 6000"));
        for limit in [0, generated(&unbroken) / 3, generated(&unbroken) / 2] {
            desk.run(&format!("{solve} --checkpoint saved --max-plans {limit}")).exits(12);
        }
        for _ in 0..2 {
            let resumed = desk.run(&format!("{solve} --checkpoint saved --max-plans 6000"));
            assert_eq!(
                (outcome(&resumed), &resumed.err),
                (outcome(&unbroken), &String::new()),
                "{solve}"
            );
        }
        assert_eq!(desk.files(), ["hotel.pddl", "saved"]);
        fs::remove_file(desk.path("saved")).unwrap();
    }
}

#[test]
fn a_signal_saves_and_a_second_search_keeps_off_the_file() {
    let desk = Desk::new(14);
    let solve = "solve hotel.pddl --format json --checkpoint saved --memory-limit 200M";
    let mut child =
        desk.start(&format!("{solve} --threads 2 --checkpoint-every 5ms --time-limit 60s"));
    desk.wait_for_a_save("saved", &mut child);
    let signal = |signal| {
        // SAFETY: `kill` takes no pointer, and the child has not been waited for.
        assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
    };
    signal(libc::SIGSTOP);
    assert!(desk.run(solve).exits(33).err.contains("in use by another search"));
    signal(libc::SIGCONT);
    signal(libc::SIGTERM);
    let stopped = Run::wait(child).exits(130);
    let resumed = desk.run(&format!("{solve} --max-plans 1")).exits(12);
    assert_eq!(generated(&resumed), generated(&stopped));
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused_and_left_alone() {
    let (desk, mut rng) = (Desk::new(6), Rng::with_seed(5));
    let solve = "solve hotel.pddl --checkpoint saved";
    desk.run(&format!("{solve} --max-plans 2000")).exits(12);
    let good = desk.read("saved");
    let refused = |bytes: &[u8], command: &str, cause: &str| {
        desk.write("saved", bytes);
        let run = desk.run(command).exits(33);
        assert!(run.err.contains(cause) && run.out.is_empty(), "{command}: {run:?}");
        assert!(desk.read("saved") == bytes && !desk.files().iter().any(|it| it.starts_with('.')));
    };
    let ends = [0, 16, good.len() - 16, good.len() - 9, good.len() - 1];
    for place in ends.into_iter().chain((0..10).map(|_| rng.usize(..good.len()))) {
        let mut flipped = good.clone();
        flipped[place] ^= 1 << (place % 8);
        refused(&flipped, solve, "damaged");
        refused(&good[..place], solve, if place == 0 { "empty" } else { "damaged" });
    }
    refused(&[&good[..], b"\n"].concat(), solve, "damaged");
    refused(hotel(3).as_bytes(), solve, "not a checkpoint");
    for other in ["--flaws lcfr", "--rank S", "--search ida", "--domains off", "--shard 1/2"] {
        refused(&good, &format!("{solve} {other}"), "another strategy");
    }
    refused(&good, "solve --example fixit --checkpoint saved", "another task");
    // The second is refused although it needs no search.
    for edit in ["(:init (free g0)", "(:init) (:goal (free g0))) ;"] {
        desk.write("edited.pddl", hotel(6).replace("(:init", edit));
        refused(&good, "solve edited.pddl --checkpoint saved", "another task");
    }
    desk.write("edited.pddl", format!("; a note\n{}", hotel(6)).replace('\n', "\r\n"));
    desk.run("solve edited.pddl --checkpoint saved").exits(11);
}

#[test]
fn a_checkpoint_is_no_other_file_of_the_command() {
    let desk = Desk::new(3);
    for (options, code, cause) in [
        ("./hotel.pddl", 2, "would overwrite hotel.pddl"),
        ("same --plan-file ./same", 2, "which is the checkpoint"),
        ("-", 2, "the name of a file"),
        ("saved --trace", 2, "cannot be used with"),
        (".", 33, "not a regular file"),
        ("nowhere/saved", 32, "cannot write the checkpoint"),
    ] {
        let run = desk.run(&format!("solve hotel.pddl --checkpoint {options}")).exits(code);
        assert!(run.err.contains(cause), "{run:?}");
    }
    assert_eq!(desk.files(), ["hotel.pddl"]);
    desk.run("solve hotel.pddl --checkpoint saved").exits(11);
    assert!(desk.run("solve hotel.pddl --plan-file saved").exits(2).err.contains("a checkpoint"));
}

/// Starts a command whose files cannot grow past a size, as on a disk that is nearly full.
fn start_cramped(args: &str, folder: &Path, bytes: u64) -> Child {
    let mut command = zpop(args);
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: between fork and exec this makes one system call, and neither allocates nor locks.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
            Ok(())
        })
    };
    command.current_dir(folder).spawn().unwrap()
}

#[test]
fn a_full_disk_loses_neither_the_search_nor_the_last_good_file() {
    let desk = Desk::new(7);
    let solve = "solve hotel.pddl --format json --checkpoint saved --checkpoint-every 1ms";
    desk.run(&format!("{solve} --max-plans 3000")).exits(12);
    let good = desk.read("saved");
    for bytes in [0, good.len() as u64 / 2] {
        let run = start_cramped(&format!("{solve} --max-plans 9000"), desk.0.path(), bytes);
        let run = Run::wait(run).exits(12);
        assert!(run.err.contains("cannot be saved") && generated(&run) > 9000, "{run:?}");
        assert!(desk.read("saved") == good);
        assert_eq!(desk.files(), ["hotel.pddl", "saved"]);
    }
    let unbroken = desk.run("solve hotel.pddl --preset paper --format json");
    assert_eq!(outcome(&desk.run(solve).exits(11)), outcome(&unbroken));
}

#[cfg(target_os = "linux")]
#[test]
fn saving_goes_on_once_the_disk_has_room_again() {
    use std::io::{BufRead, BufReader};
    let desk = Desk::new(14);
    for options in ["--rank S+OC", "--rank S+OC/LIFO", "--rank S+OC --max-stored 3000"] {
        let solve = format!("solve hotel.pddl --format json --memory-limit 200M {options}");
        let saving = format!("{solve} --checkpoint saved --checkpoint-every 2ms");
        let mut child = start_cramped(&format!("{saving} --time-limit 60s"), desk.0.path(), 100);
        let mut warnings = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(warnings.next().unwrap().contains("the search goes on"));
        let room = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        let id = child.id() as libc::pid_t;
        // SAFETY: the limit is a live local, and the child has not been waited for.
        unsafe { libc::prlimit(id, libc::RLIMIT_FSIZE, &room, std::ptr::null_mut()) };
        assert!(warnings.next().unwrap().contains("is being saved again"));
        // SAFETY: `kill` takes no pointer.
        unsafe { libc::kill(id, libc::SIGTERM) };
        let limit = generated(&Run::wait(child).exits(130)) + 5000;
        let [resumed, unbroken] =
            [&saving, &solve].map(|it| outcome(&desk.run(&format!("{it} --max-plans {limit}"))));
        assert_eq!(resumed, unbroken, "{options}");
        fs::remove_file(desk.path("saved")).unwrap();
    }
}

#[test]
fn threads_refine_each_plan_once() {
    let desk = Desk::new(7);
    for search in ["best-first", "ida", "rbfs"] {
        let solve = format!("solve hotel.pddl --preset paper --format json --search {search}");
        let team = desk.run(&format!("{solve} --threads 3")).exits(11);
        assert_eq!((outcome(&team), &team.err), (outcome(&desk.run(&solve)), &String::new()));
    }
    run("solve --example trains3 --preset paper --threads 3 --max-stored 5000").exits(0);
}

#[test]
fn shards_together_prove_what_none_does_alone() {
    let desk = Desk::new(7);
    let whole = generated(&desk.run("solve hotel.pddl --preset paper --format json"));
    let shard = |name: &str, options: &str| {
        let run = desk.run(&format!("solve hotel.pddl --format json {options}")).exits(12);
        desk.write(name, &run.out);
        run.json()
    };
    for (index, options) in [(1, ""), (2, "--threads 2 --search ida"), (3, "--max-stored 50")] {
        let json = shard(&index.to_string(), &format!("--shard {index}/3 {options}"));
        assert_eq!((&json["status"], &json["exhausted"]), (&"incomplete".into(), &true.into()));
        // Ranks fall on the way down this tree, so a top in best-first order would be one deep branch.
        let plans = json["stats"]["generated"].as_u64().unwrap();
        assert!((whole / 4..whole / 2).contains(&plans), "{plans} of {whole}");
    }
    assert_eq!(shard("cut", "--shard 2/3 --max-plans 9000")["exhausted"], false);
    shard("of-4", "--shard 2/4 --max-plans 9");
    shard("lcfr", "--shard 2/3 --flaws lcfr --max-plans 9");
    shard("whole", "--preset paper --max-plans 9");
    desk.write("empty", "");
    desk.write("torn", &desk.read("2")[..60]);
    desk.write("both", [b"\xEF\xBB\xBF".to_vec(), desk.read("1"), desk.read("3")].concat());
    desk.write(
        "fixit",
        desk.run("solve --example fixit --shard 2/3 --max-plans 9 --format json").out,
    );
    for (files, code, words) in [
        ("3 1 2", 11, "3 of 3 shards hold no plan"),
        ("both cut 2", 11, "shard 2 is repeated"),
        ("1 1 3", 12, "missing: 2 of 3"),
        ("1 empty", 12, "missing: 2-3 of 3"),
        ("1 cut 3", 12, "unfinished, plan-limit: 2 of 3"),
        ("1 of-4 3", 33, "one of 4 shards"),
        ("1 lcfr 3", 33, "another strategy"),
        ("1 fixit 3", 33, "another task"),
        ("1 whole 3", 33, "without --shard"),
        ("1 torn 3", 12, "torn ends in the middle of a result"),
        ("1 hotel.pddl", 33, "not JSON"),
        ("1 absent", 33, "absent"),
    ] {
        let run = desk.run(&format!("join {files}")).exits(code);
        assert!(run.out.contains(words) || run.err.contains(words), "{files}: {run:?}");
    }
    for bad in ["0/3", "4/3", "1/0", "1", "1/3/5", "a/b", "1.5/3"] {
        assert!(desk.run(&format!("solve hotel.pddl --shard {bad}")).exits(2).err.contains("I/N"));
    }
}

#[test]
fn a_shard_with_a_plan_settles_the_search() {
    let desk = Desk::new(2);
    let solve = "solve --example trains3 --format json --max-plans 60000";
    let results = [1, 2].map(|index| run(&format!("{solve} --shard {index}/2")).out).concat();
    desk.write("results", results);
    desk.run("join results --plan-file plan").exits(0);
    desk.run("validate --example trains3 plan").exits(0);
}

#[test]
fn joining_gives_the_cheapest_plan_and_overwrites_no_result() {
    let desk = Desk::new(2);
    let solved = run("solve --example sussman-anomaly --shard 1/1 --format json").exits(0).out;
    for (index, cost) in [(1, 7), (2, 5)] {
        let result = solved.replace("\"index\":1,\"of\":1", &format!("\"index\":{index},\"of\":2"));
        desk.write(&index.to_string(), result.replace("\"cost\":3", &format!("\"cost\":{cost}")));
    }
    let joined = desk.run("join 1 2 --format json").exits(0).json();
    assert_eq!(joined["plan"]["cost"].as_f64(), Some(5.0));

    let first = desk.read("1");
    desk.run("join --plan-file 1 2").exits(2);
    assert_eq!(desk.read("1"), first);
}

#[test]
fn a_shard_that_needs_no_search_still_proves_nothing_alone() {
    let task = hotel(2).replace("(:init (free r0))", "(:init)");
    let shard = pipe(&task, "solve - --shard 1/1 --format json").exits(12);
    assert_eq!(shard.json()["exhausted"], true);
    pipe(&shard.out, "join -").exits(11);
}

#[test]
fn bench_goes_on_with_a_run_that_was_cut_short() {
    let desk = Desk::new(14);
    desk.write(
        "suite.toml",
        "version = 1\nlimits = { time = \"60s\", memory = \"200M\" }\n\
         [[tasks]]\nproblems = \"hotel.pddl\"\n\
         [[strategies]]\nname = \"paper\"\noptions = \"--preset paper --max-plans 1200000\"\n",
    );
    let bench = "bench suite.toml --checkpoint saved --checkpoint-every 1ms";
    let mut child = desk.start(bench);
    let saved = || {
        let files =
            fs::read_dir(desk.path("saved")).into_iter().flatten().map(|it| it.unwrap().path());
        files.filter(|file| file.extension().is_some_and(|it| it == "checkpoint")).count()
    };
    while saved() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    // SAFETY: `kill` takes no pointer, and the child has not been waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGTERM) };
    Run::wait(child).exits(130);
    assert_eq!(saved(), 1);
    desk.run(&format!("{bench} --keep kept")).exits(0);
    let kept = fs::read_dir(desk.path("kept")).unwrap().next().unwrap().unwrap().path();
    let result: Value =
        serde_json::from_slice(&fs::read(kept.join("result.json")).unwrap()).unwrap();
    let record: Value = serde_json::from_slice(&desk.read("suite.jsonl")).unwrap();
    assert_eq!((&record["status"], saved()), (&"plan-limit".into(), 0));
    let [earlier, own] = [&result["resumed"]["seconds"], &result["stats"]["total_seconds"]];
    assert!(
        record["wall_seconds"].as_f64() >= Some(earlier.as_f64().unwrap() + own.as_f64().unwrap())
    );
}
