use crate::Folder;

fn sweeping(sweep: &str) -> Folder {
    let folder = Folder::new();
    let head = "tasks = [{ examples = 'sussman-anomaly' }]\n[[strategies]]\n";
    folder.write("suite.toml", format!("{head}options = '--preset paper --flaws lifo'\n{sweep}"));
    folder
}

#[test]
fn a_sweep_is_one_strategy_for_each_combination() {
    let folder =
        sweeping("sweep = { rank = ['S+OC', 'S+OC+UC'], flaws = ['zlifo', '{n,s,o}LIFO'] }");
    folder.resumes("", "4 of 4");
    let records = folder.records("suite.jsonl");
    assert_eq!(records[1]["strategy"], "rank=S+OC flaws={n,s,o}LIFO");
    assert_eq!(records[2]["strategy"], "rank=S+OC+UC flaws=zlifo");
    let alone =
        folder.zpop("solve --example sussman-anomaly --preset paper --rank S+OC+UC --format json");
    let alone: serde_json::Value = serde_json::from_str(&alone.stdout).unwrap();
    assert_eq!(records[2]["stats"]["generated"], alone["stats"]["generated"]);
    assert_ne!(records[2]["stats"]["generated"], records[3]["stats"]["generated"]);

    let folder = sweeping("name = 'p'\n[strategies.sweep]\ndomains = [true, false]\nmax_plans = 9");
    folder.resumes("", "2 of 2").assert_rows(&["p domains=off max-plans=9 0 1"]);
}

#[test]
fn a_mistake_in_a_sweep_is_placed() {
    for (sweep, place, cause) in [
        ("{ seed = [1], flaws = ['zlifo', 'zilfo'] }", "4:31", "zilfo"),
        ("{ flows = ['zlifo'] }", "4:19", "--flows"),
        ("{ flaws = [] }", "4:19", "expected some values"),
        ("{ flaws = [['zlifo']] }", "4:19", "expected strings"),
        ("{ format = 'text' }", "4:20", "cannot set --format"),
        ("{ seed = [1, 1] }", "2:1", "a name of its own"),
        ("{}", "4:9", "expected options"),
    ] {
        let folder = sweeping(&format!("sweep = {sweep}"));
        folder.refuses("bench suite.toml", 33, cause);
        folder.refuses("bench suite.toml", 33, &format!("suite.toml:{place}"));
    }
}
