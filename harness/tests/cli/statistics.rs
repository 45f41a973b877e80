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
    lab.write("x.toml", lab.read("x.toml").replace("8 kbit/s", "9 kbit/s"));
    assert!(is_noted(&[]));
}

#[test]
fn plot_and_compare_give_just_the_runs_that_flags_ask_for() {
    let figure =
        "[[figure]]\nname = 't'\nkind = 'table'\nx = 'network.buffer'\ny = 'delivery_ratio'\n";
    let flags = ["--seeds=2", "--set=network.buffer=20 KiB"];
    let shown = |lab: &Lab| {
        lab.ok(&[&["plot", "x.toml"], &flags[..]].concat());
        (
            lab.read("plots/x/t.md"),
            lab.ok(&[&["compare", "x.toml", "--format=csv"], &flags[..]].concat()).out,
        )
    };
    let [few, all] = [(); 2].map(|()| Lab::with(&[MEETINGS, TWO_PROTOCOLS, figure]));
    few.run(&flags);
    all.run(&[]);
    assert_eq!(shown(&all), shown(&few));
    // Without the cache, as after an upgrade, they are picked from the stored table.
    std::fs::remove_dir_all(all.path("results/x/cache")).unwrap();
    assert_eq!(shown(&all), shown(&few));
    for absent in ["--seeds=4", "--set=network.bandwidth=9 kbit/s", "--set=network.buffer=1 kB"] {
        all.fails(&["plot", "x.toml", absent], 2, &["lacks runs", "dtnlab run"]);
    }
}

#[test]
fn any_axis_can_be_compared_and_an_interval_agrees_with_its_p_value() {
    let lab = Lab::with(&[MEETINGS, TWO_PROTOCOLS]);
    let runs = lab.run(&["--seeds=4"]);
    let compare = |more: &[&str]| {
        let arguments =
            ["compare", "x.toml", "--seeds=4", "--format=csv", "--along=network.buffer"];
        lab.write("c.csv", lab.ok(&[&arguments[..], more].concat()).out).rows("c.csv")
    };
    let first = &compare(&["--baseline", "10 kB"])[0];
    assert_eq!(
        ["protocol", "network.buffer", "baseline"].map(|key| first.text(key)),
        ["epidemic", "20.48 kB", "10 kB"]
    );
    let gain: f64 = (0..4)
        .map(|seed| runs[12 + seed].number("delivery_ratio") - runs[seed].number("delivery_ratio"))
        .sum();
    assert!((first.number("difference") - gain / 4.0).abs() < 1e-12);
    let mut verdicts = std::collections::BTreeSet::new();
    for row in compare(&[]).iter().filter(|row| !row.text("p").is_empty()) {
        for (interval, p) in [("ci95", "p"), ("ci95_bonferroni", "p_bonferroni")] {
            assert_eq!(
                row.number("difference").abs() > row.number(interval),
                row.number(p) < 0.05,
                "{row:?}"
            );
            verdicts.insert(row.number(p) < 0.05);
        }
    }
    assert_eq!(verdicts.len(), 2);
    lab.fails(&["compare", "x.toml", "--along", "network.bufer"], 2, &["network.buffer"]);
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
