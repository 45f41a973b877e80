//! Claims: each kind holds when it is true and differs when it is not.

use crate::support::*;

/// One hop of 1 kB: the delay is exactly 8000 bit / bandwidth + latency.
pub(crate) const PIPE: &str = r#"name = "x"
seeds = 3
scenario = { kind = "fixed", nodes = ["a", "b"], links = [{ between = ["a", "b"] }], duration = "1000 s" }
traffic = { kind = "uniform", interval = ["90 s", "110 s"], size = "1 kB" }
measure = { cool_down = "50 s", messages = true }
protocol = [{ kind = "direct", label = "near" }, { kind = "direct", label = "far", network.latency = "2 s" }]
sweep."network.bandwidth" = ["1 kbit/s", "2 kbit/s", "4 kbit/s"]
figure = [{ name = "fig1", x = "network.bandwidth", y = "delay_mean_s", caption = "The pipe." }]
"#;

fn score(base: &str, claims: &[(&str, &str)]) -> Lab {
    let tables: String = claims
        .iter()
        .enumerate()
        .map(|(id, (keys, _))| format!("[[claim]]\nid = \"C{id}\"\n{}\n", keys.replace("; ", "\n")))
        .collect();
    let lab = Lab::with(&[base, &tables]);
    lab.run(&[]);
    let rows = lab.rows("results/claims.csv");
    assert_eq!(rows.len(), claims.len());
    rows.iter().zip(claims).for_each(|(row, (keys, verdict))| {
        assert_eq!(row.text("verdict"), *verdict, "{keys}: {row:?}")
    });
    lab
}

#[test]
fn each_kind_can_hold_and_can_differ() {
    let delay = |rest: &str| format!("metric = 'delay_mean_s'; {rest}");
    let at_8_s = |rest: &str| {
        delay(&format!("where = {{ protocol = 'near', 'network.bandwidth' = '1 kbit/s' }}; {rest}"))
    };
    let far = |rest: &str| delay(&format!("of.protocol = 'far'; {rest}"));
    let pairs = [
        (at_8_s("about = '10.6 s'"), at_8_s("about = '10.7 s'")),
        (at_8_s("between = ['1 s', '6.5 s']"), at_8_s("between = ['1 s', '6.3 s']")),
        (at_8_s("at_least = '8 s'"), at_8_s("at_least = '8.1 s'")),
        (at_8_s("at_most = '8 s'"), at_8_s("at_most = '7.9 s'")),
        (at_8_s("exactly = '8 s'"), at_8_s("exactly = '8.001 s'")),
        (
            "metric = 'delivery_ratio'; about = '92.5%'".into(),
            "metric = 'delivery_ratio'; about = '91.5%'".into(),
        ),
        (far("exactly = ['10 s', '6 s', '4 s']"), far("exactly = ['10 s', '6 s', 'NA']")),
        (
            far("minus.protocol = 'near'; exactly = '2 s'"),
            far("minus.protocol = 'near'; exactly = '-2 s'"),
        ),
        (
            far("over.protocol = 'near'; at_least = 1.25"),
            far("over.protocol = 'near'; at_least = 1.3"),
        ),
        (
            far("over.protocol = 'near'; at_least = 2; somewhere = true"),
            far("over.protocol = 'near'; at_least = 2.1; somewhere = true"),
        ),
        (
            delay("ascending = [{ protocol = 'near' }, { protocol = 'far' }]"),
            delay("ascending = [{ protocol = 'far' }, { protocol = 'near' }]"),
        ),
        (delay("falls_with = 'network.bandwidth'"), delay("rises_with = 'network.bandwidth'")),
        (
            far("over.protocol = 'near'; rises_with = 'network.bandwidth'"),
            far("minus.protocol = 'near'; rises_with = 'network.bandwidth'"),
        ),
        (
            "data = 'messages'; metric = 'message'; correlated_with = 'created_s'; at_least = 0.99"
                .into(),
            "data = 'messages'; metric = 'message'; correlated_with = 'created_s'; at_most = 0.5"
                .into(),
        ),
    ];
    let claims: Vec<(&str, &str)> = pairs
        .iter()
        .flat_map(|(holds, differs)| [(&**holds, "holds"), (&**differs, "differs")])
        .collect();
    score(PIPE, &claims);
}

#[test]
fn an_order_needs_a_paired_interval_clear_of_zero() {
    // Seeds differ by far more than 1 ms, which only pairing can show. Two labels for one protocol never differ.
    let protocols = "protocol = [{ kind = 'direct' }, { kind = 'direct', label = 'same' }, { kind = 'direct', label = 'late', network.latency = '1 ms' }]\n";
    let order = |second| {
        format!(
            "metric = 'delay_mean_s'; ascending = [{{ protocol = 'direct' }}, {{ protocol = '{second}' }}]"
        )
    };
    let lab = score(
        &[protocols, MEETINGS].concat(),
        &[(&order("late"), "holds"), (&order("same"), "differs")],
    );
    assert!(lab.rows("results/x/summary.csv")[0].number("delay_mean_s_ci95") > 10.0);
    lab.run(&["--seeds", "1"]);
    assert_eq!(lab.rows("results/claims.csv")[0].text("verdict"), "differs");
}

#[test]
fn the_report_puts_claims_and_evidence_under_their_figure() {
    let claim = "metric = 'delay_mean_s'; figure = 'fig1'; paper_says = 'a | b'; at_most = '1 s'; comment = 'The pipe is slow.'";
    let evidence = "[[claim]]\nexplains = 'C0'\nsays = 'At best'\nmetric = 'delay_mean_s'\nwhere = { protocol = 'near', 'network.bandwidth' = '4 kbit/s' }\n";
    let lab = score(&[PIPE, evidence].concat(), &[(claim, "differs")]);
    lab.ok(&["report", "x.toml", "--to", "docs/page.md"]);
    let page = lab.read("docs/page.md");
    let places = [
        "| All | 0 | 1 | 0 | 0 |",
        "### Figure 1",
        "(../plots/x/fig1.svg)",
        "- **C0 differs.** a \\| b.",
        "  - The pipe is slow.",
        "[At best](../x.toml): 2 s",
    ];
    assert!(
        places
            .map(|text| page.find(text).unwrap_or_else(|| panic!("{text} is not in {page}")))
            .is_sorted()
    );
}

#[test]
fn experiments_share_one_list_and_replace_only_their_own_rows() {
    let lab = score(PIPE, &[("metric = 'delivered'; at_least = 1", "holds")]);
    lab.ok(&["run", "x.toml", "--set", "name=y"]);
    lab.run(&[]);
    assert_eq!(
        lab.rows("results/claims.csv").iter().map(|row| row.text("experiment")).collect::<Vec<_>>(),
        ["x", "y"]
    );
}

#[test]
fn a_claim_that_cannot_be_scored_is_refused() {
    for (keys, cause) in [
        ("metric = 'delivered'", "exactly one of"),
        ("metric = 'delay_mean_s'\nabout = '5 MB'", "unit that suits"),
        ("metric = 'delivered'\nabout = 1\nof.protocol = 'nea'", "did you mean `near`"),
    ] {
        Lab::with(&[PIPE, "[[claim]]\nid = 'C'\n", keys]).fails(
            &["run", "x.toml"],
            2,
            &["x.toml:", cause],
        );
    }
}
