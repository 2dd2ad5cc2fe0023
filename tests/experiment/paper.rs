use crate::Folder;

#[test]
fn our_counts_stand_beside_the_papers() {
    let output = Folder::new().zpop("bench paper iv,9");
    output.assert_rows(&[
        "Table IV. Fix3 (domains off)",
        "fix3 lifo S+OC+UC 3,396/2,071 1,047/629 3,396/2,071 6.50 s",
        "sussman-anomaly lifo S+OC+UC 44/26 44/26",
    ]);
    assert_eq!(output.stdout.matches("Table ").count(), 2);
    Folder::new().refuses("bench paper XVII", 2, "I to XVI");
}

#[test]
fn every_part_runs_and_reconstructions_are_marked() {
    let folder = Folder::new();
    let output = folder.zpop("bench paper --max-plans 300 --html paper.html --svg figure.svg");
    output.assert_rows(&[
        "Table XVI.",
        "Section 6.1.",
        "Figure 1.",
        "trains2 lifo S+OC+UC >10,000,000 >300",
        "art-3-6† zlifo S+OC 79/54",
        "tw-6† lcfr 466/225",
        "† A reconstruction",
        "fixit 8,090,014 1,375",
    ]);
    assert_eq!(output.stdout.matches("\nTable ").count(), 16);
    let figure = folder.read("figure.svg");
    assert!(figure.contains(">art-6-3†</text>") && folder.read("paper.html").contains(&figure));
}

#[test]
fn tileworld_takes_zlifo_star_and_lcfr_a_few_hundred_plans() {
    let output = Folder::new().zpop("bench paper XI --max-plans 999");
    assert_eq!(output.stdout.matches("\ntw-").count(), 12);
    assert!(!output.stdout.contains(">999"), "{}", output.stdout);
}
