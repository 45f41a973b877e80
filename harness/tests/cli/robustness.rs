//! Claims under readings of open values, on a pipe whose delay is 8 s plus its latency.

use crate::support::*;

const BASE: &str = r#"paper = "On pipes"
seeds = 2
scenario = { kind = "fixed", nodes = ["a", "b"], links = [{ between = ["a", "b"] }], duration = "1000 s" }
traffic = { kind = "uniform", interval = "100 s", size = "1 kB" }
network.bandwidth = "1 kbit/s"
measure.cool_down = "50 s"
open."network.latency" = { values = { from = "0 s", to = "4 s" }, reason = "It is not given." }
open."network.buffer" = { values = ["1 MB", "2 MB", "inf"], reason = "Nor is this." }
open."protocol.spray-and-wait.copies" = { values = { from = 2, to = 9 }, reason = "Nor this." }
"#;

const CLAIMS: &str = r#"name = "x"
extends = "_base.toml"
protocol = [{ kind = "direct" }, { kind = "direct", label = "fixed", network = { latency = "1 s", buffer = "inf" } }]
claim = [
  { id = "C1", metric = "delay_mean_s", of.protocol = "direct", at_most = "9 s" },
  { id = "C2", metric = "delay_mean_s", of.protocol = "direct", about = "9.5 s", tolerance = "1 s" },
  { id = "C3", metric = "delay_mean_s", of.protocol = "direct", at_most = "20 s" },
  { id = "C4", metric = "delay_mean_s", of.protocol = "direct", at_most = "7 s" },
  { id = "C5", metric = "delay_mean_s", of.protocol = "fixed", at_most = "9 s" },
]
"#;

fn lab() -> Lab {
    let lab = Lab::with(&[CLAIMS]);
    lab.write("_base.toml", BASE);
    lab
}

#[test]
fn shares_and_deciding_values_match_the_closed_form() {
    let lab = lab();
    assert!(
        lab.ok(&["robustness", "x.toml"])
            .err
            .contains("`protocol.spray-and-wait.copies` changes no run")
    );
    let rows = lab.rows("results/robustness.csv");
    let found = rows
        .iter()
        .map(|row| ["readings", "holds_share", "decided_by"].map(|name| row.text(name)).join("|"));
    assert_eq!(
        Vec::from_iter(found),
        [
            "32|0.25|network.latency",
            "32|0.5|network.latency",
            "32|1|nothing: every reading gives it",
            "32|0|nothing: no reading tried gives it",
            "0||nothing assumed bears on it"
        ]
    );
    assert!(
        rows[0].text("holds_when").starts_with("8 of 8 up to")
            && rows[1].text("holds_when").starts_with("16 of 16 from")
    );

    // Three claims hold at once just where the latency is from 0.5 to 1 s, and a run can repeat that reading.
    let readings = lab.rows("results/readings.csv");
    let best = Vec::from_iter(readings.iter().filter(|row| row.text("is_best") == "true"));
    assert_eq!(
        (readings.len(), best.len(), best[0].text("holding"), best[0].text("failing")),
        (32, 1, "3", "C4")
    );
    assert_eq!(readings.iter().filter(|row| row.text("holding") == "3").count(), 4);
    let delay = lab.run(&["--reading", best[0].text("reading")])[0].number("delay_mean_s");
    assert!((8.5..=9.0).contains(&delay) && lab.run(&[])[0].number("delay_mean_s") == 8.0);
}

#[test]
fn it_resumes_and_more_readings_keep_those_before() {
    let lab = lab();
    lab.ok(&["robustness", "x.toml"]);
    let first = lab.read("results/robustness.csv");
    assert!(
        lab.ok(&["robustness", "x.toml", "--jobs", "1"])
            .err
            .contains("32 readings, 0 runs computed")
    );
    assert_eq!(lab.read("results/robustness.csv"), first);
    assert!(
        lab.ok(&["robustness", "x.toml", "--readings", "64"])
            .err
            .contains("64 readings, 64 runs computed")
    );
    assert_eq!(lab.rows("results/robustness.csv")[0].text("holds_share"), "0.25");
}

#[test]
fn a_value_that_is_swept_or_set_later_is_not_open() {
    let lab = lab();
    let sprays = "name = 'x'\nextends = '_base.toml'\nprotocol = [{ kind = 'spray-and-wait', copies = [1, 16] }]\nsweep.'network.latency' = ['1 s']\nnetwork.buffer = 'inf'\n";
    lab.write(
        "x.toml",
        [sprays, "claim = [{ id = 'C', metric = 'delay_mean_s', at_most = '9 s' }]"].concat(),
    );
    lab.ok(&["robustness", "x.toml"]);
    assert_eq!(lab.rows("results/robustness.csv")[0].text("readings"), "0");
}

#[test]
fn the_rule_of_a_tuning_can_be_open() {
    let tuned =
        "protocol = [{ kind = 'spray-and-wait', copies = [1, 8], tune.least = 'transmissions' }]\n";
    let open = "open.'protocol.spray-and-wait.tune.least' = { values = ['transmissions', 'delay_mean_s'], reason = '' }\n";
    let claim = "claim = [{ id = 'C', metric = 'overhead_ratio', exactly = 0 }]\n";
    let lab = Lab::with(&[tuned, open, claim, MEETINGS]);
    lab.ok(&["robustness", "x.toml"]);
    assert_eq!(lab.rows("results/robustness.csv")[0].text("holds_share"), "0.5");
}

#[test]
fn open_values_reach_protocols_labelled_cases_and_the_files_of_a_sweep() {
    let lab = lab();
    let cases = "open.size = { reason = '', values = [{ label = 'small', traffic.size = '500 B' }, { label = 'as written' }] }\n";
    let own = "open.'protocol.late.network.bandwidth' = { reason = '', values = ['1 kbit/s', '8 kbit/s'] }\n";
    lab.write(
        "_case.toml",
        [&BASE[BASE.find("scenario").unwrap()..BASE.find("open.").unwrap()], cases].concat(),
    );
    let claims = "claim = [{ id = 'C1', metric = 'delay_mean_s', of.protocol = 'direct', at_most = '4 s' }, { id = 'C2', metric = 'delay_mean_s', of.protocol = 'late', at_most = '1 s' }]\n";
    lab.write("x.toml", ["name = 'x'\nsweep.case = [{ label = 'one', extends = '_case.toml' }]\nprotocol = [{ kind = 'direct' }, { kind = 'direct', label = 'late' }]\n", own, claims].concat());
    lab.ok(&["robustness", "x.toml"]);
    let rows = lab.rows("results/robustness.csv");
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| [row.text("decided_by"), row.text("holds_when")])),
        [
            ["size", "16 of 16 at small, and 0 of the other 16"],
            ["protocol.late.network.bandwidth", "16 of 16 at 8 kbit/s, and 0 of the other 16"]
        ]
    );
}

#[test]
fn the_pages_give_the_readings_until_a_claim_changes() {
    let lab = lab();
    lab.ok(&["robustness", "x.toml"]);
    let page = || {
        lab.run(&[]);
        let said = lab.ok(&["report", "x.toml", "--split", "--to", "docs/all.md"]);
        (lab.read("docs/all/x.md"), said.err)
    };
    let (text, _) = page();
    assert!(
        lab.read("docs/all.md").contains("| [On pipes](all/x.md) | 3 | 2 | 0 | 0 | 1 | 2 | 1 |")
    );
    for words in [
        "Holds in 8 of 32 readings, decided by network.latency",
        "None of the 32 readings",
        "Nothing assumed",
        "satisfies the most",
        "| network.latency | 0 s to 4 s | It is not given. |",
    ] {
        assert!(text.contains(words), "{words}: {text}");
    }
    lab.write("x.toml", CLAIMS.replacen("at_most = \"9 s\"", "at_most = \"10 s\"", 1));
    let (text, said) = page();
    assert!(
        said.contains("readings of C1 are of other")
            && !text.contains("8 of 32")
            && !text.contains("satisfies the most")
    );
}

#[test]
fn bad_open_values_are_refused_before_any_run() {
    for (open, cause) in [
        (
            "open.'network.bufer' = { values = ['1 MB', '2 MB'], reason = '' }",
            "did you mean `buffer`",
        ),
        ("open.network.buffer = { values = ['1 MB', '2 MB'], reason = '' }", "needs quotes"),
        ("open.'network.drop' = { values = ['tail', 'tial', 'random'], reason = '' }", "tial"),
        ("open.'network.drop' = { values = ['tail'], reason = '' }", "at least two"),
        ("open.'network.drop' = { values = ['tail', 'random'] }", "reason"),
        ("open.drop = { values = ['tail', 'random'], reason = '' }", "`label`"),
        ("open.'protocol.copies' = { values = [1, 2], reason = '' }", "protocol.LABEL.KEY"),
    ] {
        let lab = lab();
        lab.write("x.toml", [CLAIMS, open].concat()).fails(
            &["robustness", "x.toml"],
            2,
            &["x.toml:", cause],
        );
        assert!(!lab.path("results").exists());
    }
}
