//! Whatever is done to a task's text, reading ends in a message or a task that can be analysed.

use zpop::{Reader, Source};

const SEEDS: [&str; 4] = [
    include_str!("../fuzz/seeds/pddl/post.pddl"),
    include_str!("../fuzz/seeds/pddl/rules.pddl"),
    include_str!("../fuzz/seeds/pddl/numbers.pddl"),
    include_str!("../fuzz/seeds/pddl/time.pddl"),
];

#[test]
fn words_that_are_dropped_copied_or_joined_never_cause_a_panic() {
    let mut rng = fastrand::Rng::with_seed(7);
    let (mut taken, mut refused) = (0, 0);
    for round in 0..8000 {
        let spaced = SEEDS[round % SEEDS.len()]
            .replace('(', " ( ")
            .replace(')', " ) ")
            .replace('\n', " \n ");
        let mut words: Vec<_> =
            spaced.split(' ').filter(|it| !it.is_empty()).map(String::from).collect();
        for _ in 0..rng.usize(1..3) {
            let (here, other) =
                (rng.usize(1..words.len()), words[rng.usize(..words.len())].clone());
            match rng.u8(..5) {
                0 => _ = words.remove(here),
                1 => words.insert(here, other),
                2 => words[here] = other,
                3 => words[here].push('-'),
                _ => {
                    let word = words.remove(here);
                    words[here - 1] += &word;
                }
            }
        }
        match Reader::new().read(&[Source::new("test", words.join(" "))]) {
            Ok((task, _)) => {
                assert!(zpop::analyze(&task).to_string().contains("goal"));
                taken += 1;
            }
            Err(error) => {
                assert!(error.place().is_some() && error.to_string().contains("test:"), "{error}");
                refused += 1;
            }
        }
    }
    assert!(taken > 200 && refused > 200, "{taken} taken, {refused} refused");
}
