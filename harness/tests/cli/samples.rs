//! `[sample]`: how its points are spread, and that it is a sweep like any other.

use crate::support::*;

const SPACE: &str = r#"[[protocol]]
kind = "direct"
[[protocol]]
kind = "spray-and-wait"
[sample]
points = 16
"network.buffer" = { from = "1 kB", to = "65.536 MB", scale = "log" }
"network.drop" = ["tail", "random"]
"protocol.copies" = { from = 1, to = 4 }
"#;

fn column(runs: &[Row], name: &str) -> Vec<String> {
    runs.iter()
        .filter(|run| run.text("protocol") != "direct")
        .map(|run| run.text(name).into())
        .collect()
}

#[test]
fn sobol_and_latin_points_fill_every_slice_of_every_parameter() {
    for method in ["sobol", "latin-hypercube"] {
        let runs = Lab::with(&[MEETINGS, SPACE])
            .run(&["--seeds=1", &format!("--set=sample.method={method}")]);
        let slice = |bytes: &String| (bytes.parse::<f64>().unwrap() / 1e3).log2() as usize;
        let mut slices = Vec::from_iter(column(&runs, "network.buffer").iter().map(slice));
        slices.sort_unstable();
        assert_eq!(slices, Vec::from_iter(0..16), "{method}");
        let count = |name: &str, value: &str| {
            column(&runs, name).iter().filter(|other| *other == value).count()
        };
        assert_eq!(
            (
                count("network.drop", "tail"),
                ["1", "2", "3", "4"].map(|copies| count("copies", copies))
            ),
            (8, [4; 4])
        );
    }
}

#[test]
fn a_sampled_run_is_the_run_that_its_row_describes() {
    let runs = Lab::with(&[MEETINGS, SPACE]).run(&["--seeds=1", "--set=sample.method=random"]);
    for run in runs.iter().filter(|run| run.text("protocol") == "spray-and-wait").take(4) {
        let lab = Lab::with(&[
            MEETINGS,
            &format!("[[protocol]]\nkind = 'spray-and-wait'\ncopies = {}\n", run.text("copies")),
        ]);
        let (buffer, drop) = (
            format!("--set=network.buffer={} B", run.text("network.buffer")),
            format!("--set=network.drop={}", run.text("network.drop")),
        );
        assert_eq!(
            lab.run(&["--seeds=1", &buffer, &drop])[0].text("fingerprint"),
            run.text("fingerprint")
        );
    }
}

#[test]
fn more_points_reuse_those_that_exist_and_shards_give_the_same_bytes() {
    let sweep = "[sweep]\n'traffic.ttl' = ['20 min', '1 h']\n";
    let [whole, parts] = [(); 2].map(|()| Lab::with(&[MEETINGS, sweep, SPACE]));
    assert_eq!(whole.run(&["--jobs=1"]).len(), 2 * 16 * 2 * 3);
    for shard in ["1/2", "2/2"] {
        parts.ok(&["run", "x.toml", "--shard", shard]);
    }
    parts.ok(&["merge", "x.toml"]);
    for file in ["results/x/runs.parquet", "results/x/summary.csv"] {
        assert_eq!(whole.bytes(file), parts.bytes(file));
    }
    let said = whole.ok(&["run", "x.toml", "--set=sample.points=32"]).err;
    assert!(said.contains("384 runs, 192 computed"), "{said}");
}

#[test]
fn a_setting_on_the_command_line_holds_a_sampled_key() {
    let lab = Lab::with(&[MEETINGS, SPACE]);
    for run in lab.run(&["--seeds=1", "--set=network.buffer=5 kB", "--set=protocol.copies=7"]) {
        let copies = if run.text("protocol") == "direct" { "" } else { "7" };
        assert_eq!([run.text("network.buffer"), run.text("copies")], ["5000", copies]);
    }
    lab.fails(
        &["run", "x.toml", "--set=protocol.spray-and-wait.copies=7"],
        2,
        &["set `protocol.copies`"],
    );
}

#[test]
fn a_faulty_sample_is_refused_with_its_line() {
    for (old, new, words) in [
        ("protocol.copies", "protocol.copys", "no protocol here has"),
        ("network.drop", "netwrk.drop", "network"),
        ("to = 4", "to = 4, steps = 2", "steps"),
        ("points = 16", "points = 0", "from 1 to"),
        ("points = 16", "pionts = 16", "points"),
        ("[sample]", "copies = [2, 3]\n[sample]", "cannot be swept"),
    ] {
        Lab::with(&[MEETINGS, &SPACE.replace(old, new)]).fails(
            &["run", "x.toml"],
            2,
            &[words, "x.toml:"],
        );
    }
}

#[test]
fn points_count_alike_in_a_figure_however_many_seeds_they_have() {
    let figure = "[[figure]]\nname = 't'\nkind = 'table'\nx = 'network.buffer'\ny = 'delivery_ratio'\nbins = 2\n";
    let precision = "[precision]\nmetric = 'delivery_ratio'\nhalf_width = '3%'\nmax_seeds = 20\n";
    let [even, uneven] = ["", precision].map(|more| Lab::with(&[MEETINGS, SPACE, figure, more]));
    assert!(even.run(&[]).len() < uneven.run(&[]).len());
    let table = even.read("plots/x/t.md");
    assert_eq!(table, uneven.read("plots/x/t.md"));
    assert_eq!(table.lines().next().unwrap().matches('|').count(), 4, "{table}");
    assert_eq!(even.ok(&["compare", "x.toml", "--format=csv"]).out.lines().count(), 1 + 16 * 2);
}

#[test]
fn theory_takes_a_sampled_parameter() {
    let theory = |copies: &str| format!("[[theory]]\nkind = 'spray-bound'\ncopies = {copies}\n");
    let sampled = Lab::with(&[MEETINGS, &theory("4"), SPACE]);
    let swept = Lab::with(&[MEETINGS, &theory("[1, 2, 3, 4]"), "[[protocol]]\nkind = 'direct'\n"]);
    let [sampled, swept] = [sampled, swept].map(|lab| {
        lab.run(&["--seeds=1"]);
        let rows = lab.rows("results/x/theory.csv");
        std::collections::BTreeSet::from_iter(
            rows.iter().map(|row| ["copies", "delay_mean_s"].map(|name| row.text(name).to_owned())),
        )
    });
    assert_eq!(sampled, swept);
}
