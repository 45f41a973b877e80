//! Bands, whether an interval decides a claim, and claims that ask for seeds.

use crate::claims::PIPE;
use crate::support::*;

fn with_claims(base: &str, claims: &[&str]) -> Lab {
    let table = |(id, keys): (usize, &&str)| {
        format!("[[claim]]\nid = 'C{id}'\n{}\n", keys.replace("; ", "\n"))
    };
    Lab::with(&[base, &claims.iter().enumerate().map(table).collect::<String>()])
}

fn columns(lab: &Lab, names: &[&str]) -> Vec<String> {
    let row = |row: &Row| Vec::from_iter(names.iter().map(|name| row.text(name))).join("|");
    lab.rows("results/claims.csv").iter().map(row).collect()
}

#[test]
fn each_band_is_shown_and_leaves_out_the_absence_of_the_effect() {
    // The far end takes 2 s more, which is a quarter more at this bandwidth.
    let claim = |rest: &str| {
        format!(
            "metric = 'delay_mean_s'; where.'network.bandwidth' = '1 kbit/s'; of.protocol = 'far'; {rest}"
        )
    };
    let cases = [
        ("about = '8.1 s'", "holds|6.075 s to 10.12 s|evidence"),
        (
            "about = '8.1 s'; tolerance = '1 s'; role = 'calibration'",
            "differs|7.1 s to 9.1 s|calibration",
        ),
        ("over.protocol = 'far'; about = 1.2", "holds|0.9 to 1.5|evidence"),
        ("over.protocol = 'far'; about = 1.2; no_effect = 1", "differs|1.1 to 1.5|evidence"),
        ("over.protocol = 'near'; between = [2, 1.2]; no_effect = 1", "holds|1.1 to 2.5|evidence"),
        ("over.protocol = 'far'; about = '96%'; no_effect = 1", "differs|0.88 to 0.98|evidence"),
        ("at_least = '10 s'", "holds|at least 10 s|evidence"),
        ("above = '10 s'", "differs|above 10 s|evidence"),
        ("below = '11 s'", "holds|below 11 s|evidence"),
        (
            "below = '11 s'; also = [{ of.protocol = 'near', exactly = '8 s' }]",
            "holds|below 11 s; and exactly 8 s|evidence",
        ),
        (
            "below = '11 s'; also = [{ of.protocol = 'near', at_most = '7 s' }]",
            "differs|below 11 s; and at most 7 s|evidence",
        ),
    ];
    let claims = cases.map(|(rest, _)| claim(rest));
    let lab = with_claims(PIPE, &claims.each_ref().map(String::as_str));
    lab.run(&[]);
    assert_eq!(columns(&lab, &["verdict", "accepted", "role"]), cases.map(|(_, row)| row));
    assert_eq!(columns(&lab, &["decided"]), ["true"; 11]);
}

#[test]
fn a_claim_may_take_medians_or_an_average_across_a_sweep() {
    let lab = with_claims(
        PIPE,
        &[
            "metric = 'delay_mean_s'; of.protocol = 'far'; over.protocol = 'near'; across = 'network.bandwidth'; about = 1",
            "metric = 'delay_mean_s'; of.protocol = 'near'; median = true; across = 'network.bandwidth'; about = '4 s'",
        ],
    );
    lab.run(&[]);
    // (10 + 6 + 4) / (8 + 4 + 2), and the middle one of the latter.
    assert_eq!(columns(&lab, &["measured"]), ["1.43", "4 s"]);
}

const RIVALS: &str =
    "protocol = [{ kind = 'direct' }, { kind = 'epidemic' }, { kind = 'first-contact' }]\n";

#[test]
fn a_verdict_is_decided_only_if_its_interval_is_on_one_side() {
    let lab = Lab::with(&[RIVALS, MEETINGS]);
    lab.run(&[]);
    let row = &lab.rows("results/x/summary.csv")[0];
    let (mean, reach) = (row.number("delivered_mean"), row.number("delivered_ci95"));
    let claim = |key: &str, off: f64| {
        format!("metric = 'delivered'; of.protocol = 'direct'; {key} = {}", mean + off * reach)
    };
    let claims = [
        ("at_least", -1.01),
        ("at_least", -0.99),
        ("at_least", 0.99),
        ("at_least", 1.01),
        ("above", -0.99),
    ];
    let claims = claims.map(|(key, off)| claim(key, off));
    let lab = with_claims(&[RIVALS, MEETINGS].concat(), &claims.each_ref().map(String::as_str));
    lab.run(&[]);
    assert_eq!(
        columns(&lab, &["verdict", "decided"]),
        ["holds|true", "holds|false", "differs|false", "differs|true", "differs|false"]
    );
    lab.ok(&["report", "x.toml"]);
    assert!(lab.read("reproduction.md").contains("| All | 1 | 1 | 3 | 0 |"));
    lab.run(&["--seeds", "1"]);
    assert_eq!(columns(&lab, &["decided"]), ["false"; 5]);
}

/// The source meets the destination every 1,800 s on average, so about 76% arrive directly in the 2 h.
fn asking(bound: f64) -> Lab {
    let figure =
        "figure = [{ name = 'f', y = 'delivery_ratio', kind = 'table' }]\nmax_seeds = 60\n";
    let claim = format!("metric = 'delivery_ratio'; of.protocol = 'direct'; at_least = {bound}");
    with_claims(&[figure, RIVALS, MEETINGS].concat(), &[&claim])
}

fn seeds(lab: &Lab) -> Vec<f64> {
    lab.rows("results/x/summary.csv").iter().map(|row| row.number("delivered_n")).collect()
}

#[test]
fn a_claim_gets_seeds_at_its_own_points_until_it_is_decided_or_capped() {
    let (near, nearer) = (asking(0.72), asking(0.755));
    near.run(&[]);
    assert!(matches!(seeds(&near)[..], [5.0..60.0, 3.0, 3.0]), "{:?}", seeds(&near));
    assert_eq!(
        columns(&near, &["verdict", "decided", "seeds"]),
        [format!("holds|true|{}", seeds(&near)[0])]
    );
    nearer.run(&[]);
    assert_eq!(
        (seeds(&nearer), columns(&nearer, &["decided"])),
        (vec![60.0, 3.0, 3.0], vec!["false".into()])
    );
    // A figure keeps to the seeds that all its points have, and the flag allows no more.
    let drawn = nearer.read("plots/x/f.md");
    nearer.run(&["--seeds", "3"]);
    assert_eq!((seeds(&nearer), nearer.read("plots/x/f.md")), (vec![3.0; 3], drawn));
}

#[test]
fn shards_arrive_at_the_seeds_that_claims_ask_for() {
    let tuned = TWO_PROTOCOLS.replace(
        "copies = [2, 4]",
        "copies = [2, 4]\ntune = { least = 'delay_mean_s', seeds = 2 }",
    );
    let claims = [
        "metric = 'delivered'; where.'network.buffer' = 'inf'; of.protocol = 'Spray'; over.protocol = 'epidemic'; at_least = 0.98",
        "metric = 'delivered'; of.protocol = 'epidemic'; where.'network.buffer' = ['20 KiB', 'inf']; at_most = 109",
    ];
    let base = ["max_seeds = 30\n", MEETINGS, &tuned].concat();
    let (lab, plain) = (with_claims(&base, &claims), with_claims(&base, &claims));
    ["1/3", "2/3", "3/3"].iter().for_each(|shard| _ = lab.ok(&["run", "x.toml", "--shard", shard]));
    lab.ok(&["merge", "x.toml"]);
    plain.run(&[]);
    assert!(seeds(&plain).iter().filter(|&&seeds| seeds > 3.0).count() >= 2, "{:?}", seeds(&plain));
    for file in ["results/x/runs.csv", "results/claims.csv"] {
        assert_eq!(lab.read(file), plain.read(file));
    }
}

#[test]
fn stated_values_are_marked_where_they_belong() {
    let figure = "figure = [{ name = 'fig1', kind = 'table', x = 'network.bandwidth', y = 'delay_mean_s' }]\n";
    let base = &PIPE[..PIPE.find("figure =").unwrap()];
    let claim =
        |rest: &str| format!("metric = 'delay_mean_s'; figure = 'fig1'; mark = true; {rest}");
    let claims = [
        claim("where = { protocol = 'near', 'network.bandwidth' = '2 kbit/s' }; about = '5 s'"),
        claim(
            "where.'network.bandwidth' = '1 kbit/s'; of.protocol = 'far'; over.protocol = 'near'; at_most = 3",
        ),
    ];
    let lab = with_claims(&[base, figure].concat(), &claims.each_ref().map(String::as_str));
    lab.run(&[]);
    let table = lab.read("plots/x/fig1.md");
    assert!(
        table.contains("| near | 8 s | 4 s (paper: 5 s) | 2 s |")
            && table.contains("| far | 10 s (paper's bound: 24 s) | 6 s | 4 s |"),
        "{table}"
    );
}

#[test]
fn a_ratio_that_would_take_a_share_past_the_whole_is_marked_on_its_other_side() {
    let figure = "figure = [{ name = 'f', kind = 'table', x = 'network.bandwidth', y = 'lifetime_share' }]\n";
    let claim = "metric = 'lifetime_share'; figure = 'f'; mark = true; where.'network.bandwidth' = '1 kbit/s'; of.protocol = 'near'; over.protocol = 'far'; about = 4";
    let lab = with_claims(&[&PIPE[..PIPE.find("figure =").unwrap()], figure].concat(), &[claim]);
    lab.run(&["--set", "traffic.ttl=20 s"]);
    // A quarter of the near end's 8 s in 20.
    let table = lab.read("plots/x/f.md");
    assert!(
        table.contains("| far | 50% (paper: 10%) |") && table.matches("paper").count() == 1,
        "{table}"
    );
}

#[test]
fn keys_that_would_have_no_effect_are_refused() {
    for (keys, cause) in [
        ("at_least = 1; tolerance = 1", "goes with `about`"),
        ("about = 1; no_effect = 1", "cannot be left out"),
        ("about = 1; mark = true", "whose y is the metric"),
        ("about = 1; across = 'created'", "swept keys"),
        ("about = 1; also = [{ about = 2, role = 'calibration' }]", "only the whole claim"),
        ("about = 1; also = [{ metric = 'created' }]", "exactly one of"),
    ] {
        with_claims(PIPE, &[&format!("metric = 'delivered'; {keys}")]).fails(
            &["run", "x.toml"],
            2,
            &["x.toml:", cause],
        );
    }
}
