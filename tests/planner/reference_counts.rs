//! Plan counts against those of UCPOP 4.1.

use super::{preset, read, root};
use zpop::Preset;

#[test]
#[ignore = "reads ../shared"]
fn counts_are_those_of_ucpop() {
    let shared = root().join("../shared");
    let table = std::fs::read_to_string(shared.join("paper/reference-counts.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(rows.len() >= 34);
    let mut misses = Vec::new();
    for row in rows {
        let [domain, problem] = [row[0], row[1]].map(|name| shared.join("ucpop-suite").join(name));
        let mut options = preset(Preset::Ucpop);
        options.flaws = Some(row[2].parse().unwrap());
        options.rank = Some(row[3].parse().unwrap());
        let outcome = zpop::solve(&read(&domain, &problem), &options).unwrap();
        let steps = outcome.plan.map_or(0, |plan| plan.steps().len() as u64);
        let ours = [outcome.stats.generated, outcome.stats.explored, steps];
        if ours.map(|n| n.to_string()) != row[4..7] {
            misses.push((row[1..4].join(" "), ours[0]));
        }
    }
    // Here UCPOP goes on refining plans in which a move both adds and deletes one atom, and is
    // taken to establish its negation.
    let expected =
        [("hanoi-n-3.pddl lifo S+OC+UC", 16979), ("hanoi-n-3.pddl zlifo S+OC+UC", 16257)];
    assert_eq!(misses, expected.map(|(row, generated)| (row.to_owned(), generated)));
}
