use crate::{Folder, repository};
use serde_json::Value;
use std::collections::VecDeque;
use std::fs;

/// The number of steps in the plan for a generated problem.
fn steps(arguments: &str, options: &str) -> usize {
    let folder = Folder::new();
    folder.write("task.pddl", folder.zpop(&format!("generate {arguments}")).stdout);
    let output =
        folder.zpop(&format!("solve task.pddl --format json --max-plans 2000000 {options}"));
    assert_eq!(output.stderr, "");
    let answer: Value = serde_json::from_str(&output.stdout).unwrap();
    answer["plan"]["steps"].as_array().unwrap().len()
}

#[test]
fn the_bundled_reconstructions_are_what_the_generators_make() {
    let art = [(3, 6), (6, 3)].map(|(est, clob)| {
        let name = format!("art-{est}-{clob}");
        (format!("art --est {est} --clob {clob}"), name.clone(), name)
    });
    let tileworld =
        (1..=6).map(|n| (format!("tileworld --holes {n}"), "tileworld".into(), format!("tw-{n}")));
    let folder = Folder::new();
    for (arguments, world, name) in art.into_iter().chain(tileworld) {
        folder.zpop(&format!("generate {arguments} --out {world}"));
        for file in ["domain", &name].map(|file| format!("{world}/{file}.pddl")) {
            let bundled = fs::read_to_string(repository("domains").join(&file)).unwrap();
            assert_eq!(folder.read(&file), bundled, "{file}");
        }
        assert!(folder.read(&format!("{world}/domain.pddl")).contains("reconstruction"));
    }
}

#[test]
fn a_seed_fixes_the_problem_and_another_changes_it() {
    let folder = Folder::new();
    for kind in ["art", "tileworld", "hanoi --disks 8", "trains"] {
        let start = |seed: u64| {
            let text = folder.zpop(&format!("generate {kind} --seed {seed}")).stdout;
            text.split_once("(:init").unwrap().1.to_owned()
        };
        assert_eq!(start(1), start(1));
        assert_ne!(start(1), start(2), "{kind}");
    }
}

#[test]
fn plans_are_as_long_as_the_arguments_say() {
    assert!((77..=80).contains(&steps("art --width 40 --seed 3", "--preset paper")));
    assert_eq!(steps("hanoi --disks 1", "--preset paper"), 1);
    assert_eq!(steps("hanoi", "--preset paper"), 7);
    assert!(steps("hanoi --seed 5", "--preset paper") >= 4);
    assert_eq!(
        steps(
            "tileworld --holes 5 --seed 9",
            "--preset paper --flaws zlifo-star --rank S+OC+F+0.1UC"
        ),
        20
    );
}

/// Fills each order with its own region's first engine and car, and no search.
fn trains_plan(problem: &str) -> String {
    let atoms = |text: &str| -> Vec<Vec<String>> {
        let words =
            |atom: &str| atom.replace(')', "").split_whitespace().map(String::from).collect();
        text.split('(').map(words).collect()
    };
    let (start, goal) = problem.split_once("(:goal").unwrap();
    let (start, goal) = (atoms(start), atoms(goal));
    let named = |predicate: &'static str| {
        move |atom: &&Vec<String>| atom.first().is_some_and(|it| it == predicate)
    };
    let place =
        |object: &str| &start.iter().filter(named("at")).find(|it| it[1] == object).unwrap()[2];

    let mut plan = String::new();
    for order in goal.iter().filter(named("at")) {
        let (cargo, destination) = (&order[1], &order[2]);
        let region = cargo.split_once('-').unwrap().1;
        let [engine, boxcar, tanker, factory] =
            ["e1", "bc1", "tc1", "oj-fac1"].map(|it| format!("{it}-{region}"));
        let load = if cargo.starts_with("ors") { "ld-oranges" } else { "ld-bananas" };
        // Each errand is a city, the car to take along if it is coupled, and what to do on arrival.
        let haul = |car: &String, load: &str, from, to| {
            [
                (place(car), format!("(couple {engine} {car} {})", place(car))),
                (from, format!("({load} {cargo} {car} {from})")),
                (to, format!("(unload {cargo} {car} {to}) (uncouple {engine} {car})")),
            ]
            .map(|(city, steps)| (city, car.clone(), steps))
        };
        let errands = if goal.iter().filter(named("oj")).any(|it| it[1] == *cargo) {
            let mut errands = haul(&boxcar, load, place(cargo), place(&factory)).to_vec();
            errands[2].2 += &format!(" (make-oj {cargo} {factory} {})", place(&factory));
            [errands, haul(&tanker, "ld-oj", place(&factory), destination).to_vec()].concat()
        } else {
            haul(&boxcar, load, place(cargo), destination).to_vec()
        };
        let mut here = place(&engine);
        for (city, car, steps) in errands {
            let mut routes = VecDeque::from([(here, String::new())]);
            while routes[0].0 != city {
                let (from, moves) = routes.pop_front().unwrap();
                for track in start.iter().filter(named("connects")).filter(|it| it[2] == *from) {
                    let step =
                        format!("(mv-engine {engine} {from} {} {} {car}) ", track[3], track[1]);
                    routes.push_back((&track[3], moves.clone() + &step));
                }
            }
            plan += &format!("{}{steps}\n", routes[0].1).replace(") (", ")\n(");
            here = city;
        }
    }
    plan
}

#[test]
fn every_trains_problem_has_a_plan() {
    let folder = Folder::new();
    for seed in 0..5 {
        let text = folder.zpop(&format!("generate trains --scale 10 --seed {seed}")).stdout;
        let plan = trains_plan(text.split_once("(:init").unwrap().1);
        assert!(plan.lines().count() >= 50);
        folder.write("plan.txt", plan);
        folder.write("task.pddl", text);
        folder.zpop("validate task.pddl plan.txt");
    }
}

#[test]
fn trains_at_scale_ten_has_ten_times_the_objects_and_atoms() {
    let sizes = |text: &str| {
        let (objects, rest) = text.split_once("(:objects").unwrap().1.split_once("(:init").unwrap();
        [
            objects.split_whitespace().count(),
            rest.split_once("(:goal").unwrap().0.matches('(').count(),
        ]
    };
    let usual = sizes(&fs::read_to_string(repository("domains/trains/trains3.pddl")).unwrap());
    let generated =
        |scale| sizes(&Folder::new().zpop(&format!("generate trains --scale {scale}")).stdout);
    assert_eq!(generated(1), usual);
    // Nine more tracks join the regions.
    assert_eq!(generated(10), [10 * usual[0] + 9, 10 * usual[1] + 27]);
}

#[test]
fn a_folder_takes_many_problems_of_one_domain() {
    let folder = Folder::new();
    let made = folder.zpop("generate hanoi --seed 4 --count 2 --out new/hanoi");
    assert_eq!(made.stdout, "new/hanoi/hanoi-3-s4.pddl\nnew/hanoi/hanoi-3-s5.pddl\n");
    folder.zpop("generate hanoi --disks 2 --out new/hanoi");
    folder.refuses("generate art --out new/hanoi", 2, "holds another domain");
    folder.refuses("generate art --count 2", 2, "--count needs --out");
    folder.refuses("generate art --width 4", 2, "at most --width");
    folder.refuses("generate trains --orders 2", 2, "at most --scale");
    folder.refuses("generate hanoi --disks 0", 2, "--disks");
}
