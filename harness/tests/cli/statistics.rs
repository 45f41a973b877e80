//! Seeds added until precise, and paired comparisons.

use crate::support::*;

const PAIR: &str = "[[protocol]]\nkind = \"direct\"\n[[protocol]]\nkind = \"epidemic\"\n";

#[test]
fn seeds_are_added_until_the_interval_is_narrow_or_the_cap_is_met() {
    let with = |width: &str| {
        Lab::with(&[
            MEETINGS,
            PAIR,
            &format!("[precision]\nmetric = \"delay_mean_s\"\nmax_seeds = 200\n{width}\n"),
        ])
    };
    for (width, allowed) in [
        ("half_width = \"1 min\"", (|_| 60.0) as fn(f64) -> f64),
        ("half_width = \"5%\"\nrelative = true", |mean| mean / 20.0),
    ] {
        let lab = with(width);
        let runs = lab.run(&[]);
        for point in lab.rows("results/x/summary.csv") {
            assert!(
                point.number("delay_mean_s_ci95") <= allowed(point.number("delay_mean_s_mean"))
                    && point.number("n") < 200.0,
                "{point:?}"
            );
        }
        assert!(runs.len() > 6);
        assert_eq!(runs, with(width).run(&["--jobs", "1"]));
    }
    let lab = with("half_width = 0.001");
    assert!(lab.ok(&["run", "x.toml"]).err.contains("2 points reached max_seeds"));
    assert_eq!(lab.rows("results/x/runs.csv").len(), 400);
    with("half_width = \"5%\"").fails(&["run", "x.toml"], 2, &["x.toml:", "relative = true"]);
}

#[test]
fn differences_are_paired_and_corrected() {
    let lab = Lab::with(&[MEETINGS, PAIR]);
    let runs = lab.run(&["--seeds", "5"]);
    let gains: Vec<f64> = (0..5)
        .map(|seed| runs[5 + seed].number("delivery_ratio") - runs[seed].number("delivery_ratio"))
        .collect();
    let mean = gains.iter().sum::<f64>() / 5.0;
    let error = (gains.iter().map(|gain| (gain - mean).powi(2)).sum::<f64>() / 4.0 / 5.0).sqrt();

    let rows =
        lab.write("c.csv", lab.ok(&["compare", "x.toml", "--format", "csv"]).out).rows("c.csv");
    assert_eq!(
        [rows[0].text("protocol"), rows[0].text("baseline"), rows[1].text("metric")],
        ["epidemic", "direct", "delay_mean_s"]
    );
    // Student's t with 4 degrees of freedom, at 5% and at 2.5%.
    for (column, expected) in
        [("difference", mean), ("ci95", 2.776_445 * error), ("ci95_bonferroni", 3.495_406 * error)]
    {
        assert!((rows[0].number(column) / expected - 1.0).abs() < 1e-6, "{column}");
    }
    assert!(
        lab.ok(&["compare", "x.toml", "--format", "latex", "--baseline", "epidemic"])
            .out
            .contains("direct & epidemic & Delivery")
    );
    lab.fails(&["compare", "x.toml", "--baseline", "epidemc"], 2, &["epidemic"]);
}

#[test]
fn stored_runs_from_other_settings_are_pointed_out() {
    let lab = Lab::with(&[MEETINGS, PAIR]);
    lab.run(&[]);
    let is_noted = |more: &[&str]| {
        lab.ok(&[&["compare", "x.toml"], more].concat()).err.contains("other settings")
    };
    assert!(!is_noted(&[]));
    for change in
        ["--seeds=2", "--set=network.bandwidth=9 kbit/s", "--set=protocol.direct.label=Slow"]
    {
        assert!(is_noted(&[change]), "{change}");
    }
}

#[test]
fn pairs_that_all_agree_get_no_p_value() {
    let lab = Lab::with(&[FROM_FILES, "[[protocol]]\nkind = 'direct'\n"]);
    lab.write("contacts.csv", "a,b,start,end\n1,2,0,10\n2,3,20,30\n");
    lab.write("messages.csv", "time,source,destination,size\n0,1,3,10\n").run(&["--seeds=2"]);
    let table = lab.ok(&["compare", "x.toml", "--seeds=2", "--format=csv"]).out;
    let row = &lab.write("c.csv", table).rows("c.csv")[0];
    assert_eq!(["difference", "p", "p_holm"].map(|column| row.text(column)), ["-1", "", ""]);
}
