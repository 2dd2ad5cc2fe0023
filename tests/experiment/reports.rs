use crate::Folder;

#[test]
fn the_summary_and_the_plots_agree_with_the_log() {
    let folder = Folder::finished();
    let output = folder.zpop("bench report --suite suite.toml --html page.html --csv runs.csv");
    output.assert_rows(&[
        "domain tasks paper short",
        "lamps 2 2 1",
        "faulty 1 0 0",
        "strategy solved plan-limit unsolvable generated",
        "paper 2 0 2 3",
        "short 1 2 2 3",
        "strategy both gained lost generated",
        "short 1 0 1 1.00",
    ]);
    let page = folder.read("page.html");
    assert_eq!(page.matches("<svg").count(), 5);
    assert!(page.contains("<title>lamps/three: 7 with paper, plan-limit with short</title>"));
    assert!(!page.contains("src=") && !page.contains("href=") && !page.contains("url("));
    let csv = folder.read("runs.csv");
    assert!(csv.starts_with("domain,task,strategy,repeat,status,steps,cost,cpu_seconds,"));
    assert!(csv.contains("\nlamps,lamps/three,paper,2,solved,3,3,"));
}

#[test]
fn a_task_is_solved_when_most_of_its_repeats_are() {
    let folder = Folder::finished();
    folder.write("suite.jsonl", folder.read("suite.jsonl").replacen("\"solved\"", "\"hung\"", 1));
    let output = folder.zpop("bench report --suite suite.toml");
    output.assert_rows(&["lamps/one paper 1 hung, 1 solved", "total 3 1 1"]);
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    folder.edit("suite.toml", "\"Lamps\"", "'</title><script>'");
    folder.edit("suite.toml", "\"short\"", "\"=1+<img src=\\\"x\\\">\\u001b[2J\"");
    let output = folder.zpop("bench suite.toml --html page.html --csv runs.csv");
    assert!(!(output.stdout + &output.stderr).contains('\u{1b}'));
    let page = folder.read("page.html");
    assert!(page.contains("=1+&lt;img src=&quot;x&quot;&gt;"));
    assert!(!page.contains("<script") && !page.contains("<img"));
    let csv = folder.read("runs.csv");
    assert!(csv.contains(",\"'=1+<img") && csv.contains(",'--preset paper"));
}

#[test]
fn a_paper_gets_its_tables_and_plots_with_names_as_text() {
    let folder = Folder::finished();
    folder.write("suite.jsonl", folder.read("suite.jsonl").replace("\"short\"", "\"a_b|5% <&>\""));
    folder.zpop("bench report suite.jsonl --latex t.tex --markdown t.md --plots plots");
    let (latex, markdown) = (folder.read("t.tex"), folder.read("t.md"));
    assert!(
        latex
            .contains(r"domain & tasks & a\_b\textbar{}5\% \textless{}\&\textgreater{} & paper \\")
    );
    assert!(latex.contains(r"lamps & 2 & 1 & \textbf{2} \\"));
    assert!(markdown.contains("| domain | tasks | a\\_b\\|5% \\<\\&\\> | paper |\n| --- | --: |"));
    assert!(markdown.contains("| lamps/three | paper | 2 of 2 | 7 | "), "{markdown}");
    assert_eq!(folder.path("plots").read_dir().unwrap().count(), 5);
    assert!(folder.read("plots/cost-paper-against-a-b-5.svg").contains("a_b|5% &lt;&amp;&gt;"));
    folder.refuses("bench report suite.jsonl --latex suite.jsonl", 2, "would overwrite");
}
