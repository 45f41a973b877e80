//! The schemes that Spray and Wait is compared with, and its census.

use crate::support::*;
use dtn_sim_core::scenario::{Poisson, Scenario};
use serde_json::{Value, json};

fn path(
    kind: &str,
    table: Value,
    contacts: &[(u32, u32, i64, i64)],
    created: i64,
    destination: u32,
) -> Vec<u32> {
    holders(
        &simulation(plan(1000, contacts), &[message(created, 0, destination)], json!({}))
            .run(&*protocol(kind, table))
            .unwrap(),
        0,
    )
}

#[test]
fn random_flooding_tosses_one_coin_per_message_and_contact() {
    let contacts = [(0, 1, 1, 50), (0, 1, 60, 61), (0, 2, 70, 71)];
    let simulation = simulation(
        plan(99, &contacts),
        &[message(0, 0, 2); 3000],
        json!({"bandwidth": "1 Mbit/s"}),
    );
    let run = simulation.run(&*protocol("random-flood", json!({"probability": 0.02}))).unwrap();
    let copied: Vec<f64> = (0..3000).map(|id| holders(&run, id).len() as f64 - 1.0).collect();
    assert_mean(&copied, 1.0 - 0.98 * 0.98, 0.1);
}

/// Node 1's predictability for node 2 at each second.
fn predictability(table: Value, contacts: &[(u32, u32, i64, i64)]) -> Vec<f64> {
    let simulation = simulation(plan(200, contacts), &[], json!({}))
        .measure(parse(json!({"samples": {"every": "1 s", "pairs": 9}})));
    let run = simulation.run(&*protocol("prophet", table)).unwrap();
    run.samples
        .iter()
        .filter(|sample| (sample.node.0, sample.peer.0) == (1, 2))
        .map(|sample| sample.value("predictability").unwrap())
        .collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-12, "{found}, expected {expected}");
}

#[test]
fn predictabilities_follow_the_papers_three_equations() {
    let p =
        predictability(json!({"version": 2003}), &[(0, 2, 0, 1), (0, 1, 30, 31), (1, 2, 90, 91)]);
    let transitive = 0.75 * (0.75 * 0.98) * 0.25;
    assert_close(p[30], transitive);
    assert_close(p[60], transitive * 0.98);
    assert_close(p[90], transitive * 0.98 * 0.98 * 0.25 + 0.75);
}

#[test]
fn predictabilities_follow_the_rfc() {
    let p = predictability(
        json!({"version": "rfc6693", "gamma": 1, "typical_interval": "100 s"}),
        &[(0, 2, 0, 1), (0, 1, 30, 31), (1, 2, 90, 91), (1, 2, 115, 116)],
    );
    let (transitive, met) =
        (0.5 * 0.5 * 0.9, |p: f64, spacing: f64| p + (0.99 - p) * 0.7 * spacing);
    assert_close(p[30], transitive);
    assert_close(p[90], met(transitive, 1.0));
    assert_close(p[115], met(met(transitive, 1.0), 0.25));
    assert_eq!(predictability(json!({"version": "rfc6693", "gamma": 1}), &[(1, 2, 5, 6)])[5], 0.5);
}

#[test]
fn utility_flooding_needs_a_lead_of_the_threshold() {
    // At 30 s node 1 has 0.735 for node 2, and node 0 gets 0.138 of it by transitivity.
    let with = |threshold| {
        path(
            "utility-flood",
            json!({"threshold": threshold}),
            &[(1, 2, 0, 1), (0, 1, 30, 31)],
            5,
            2,
        )
    };
    assert_eq!([with(0.59), with(0.6)], [vec![0, 1], vec![0]]);
}

#[test]
fn seek_and_focus_wanders_then_climbs_then_times_out() {
    // Nodes 2 and 3 saw the destination, 6, at 10 s and 20 s. Nodes 1, 4 and 5 never did.
    let contacts = [
        (2, 6, 9, 10),
        (3, 6, 19, 20),
        (0, 1, 30, 35),
        (1, 2, 40, 41),
        (2, 4, 50, 51),
        (2, 3, 60, 61),
        (2, 3, 70, 71),
        (3, 5, 200, 201),
    ];
    let with = |margin, timeout| {
        path(
            "seek-and-focus",
            json!({"probability": 1, "lately": "900 s", "margin": margin, "timeout": timeout}),
            &contacts,
            25,
            6,
        )
    };
    assert_eq!(with("5 s", "500 s"), [0, 1, 2, 3]);
    assert_eq!(with("10 s", "500 s"), [0, 1, 2]);
    assert_eq!(with("5 s", "100 s"), [0, 1, 2, 3, 5]);
}

#[test]
fn spray_and_focus_moves_a_last_copy_where_spray_and_wait_would_not() {
    let contacts = [(2, 4, 0, 100), (0, 1, 110, 111), (1, 3, 120, 121), (1, 2, 130, 131)];
    assert_eq!(path("spray-and-focus", json!({"copies": 2}), &contacts, 105, 4), [0, 1, 2]);
    assert_eq!(path("spray-and-wait", json!({"copies": 2}), &contacts, 105, 4), [0, 1]);
}

#[test]
fn a_delay_factor_sets_the_copies_from_the_nodes_known() {
    let mut contacts: Vec<_> =
        (1..99).map(|node| (0, node, 200 + i64::from(node), 201 + i64::from(node))).collect();
    contacts.extend(
        (1..20).map(|node| (0, node, i64::from(node), i64::from(node) + 1)).chain([(98, 99, 0, 1)]),
    );
    let carriers = |census| {
        path(
            "spray-and-wait",
            json!({"delay_factor": 2, "spray": "source", "census": census}),
            &contacts,
            100,
            99,
        )
        .len()
    };
    assert_eq!(
        [carriers("known"), carriers("counted")],
        [13, dtn_sim_core::theory::least_copies(20, 2.0, Default::default()).unwrap()]
    );
}

/// What nodes believe their number to be after `at` times the mean wait for one pair, by seed.
fn believed(nodes: usize, mut census: Value, at: usize) -> Vec<f64> {
    let duration = format!("{} s", 1000 * at + 1);
    let scenario: Poisson = parse(
        json!({"nodes": nodes, "mean_interval": "1000 s", "contact_length": "1 ms", "duration": duration}),
    );
    census["mixing_time"] = "100 s".into();
    let mean = |seed| {
        let simulation = simulation(scenario.plan(seed).unwrap(), &[], json!({}))
            .measure(parse(json!({"samples": {"every": "1000 s", "pairs": 20}})));
        let run = simulation.run(&*protocol("spray-and-wait", census.clone())).unwrap();
        let last = run.samples[20 * at..][..20].iter();
        last.map(|sample| sample.value("nodes_believed").unwrap()).sum::<f64>() / 20.0
    };
    (1..=12).map(mean).collect()
}

#[test]
fn counting_and_recapture_give_what_poisson_meetings_imply() {
    let counted = believed(50, json!({"census": "counted"}), 1);
    assert_mean(&counted, 1.0 + 49.0 * (1.0 - (-1.0_f64).exp()), 0.02);
    assert_mean(&believed(50, json!({"census": "recaptured"}), 1), 50.0, 0.03);
}

#[test]
fn the_printed_estimator_returns_the_number_that_it_is_given_whatever_the_truth() {
    for (truth, given) in [(20, 40), (60, 40), (60, 20)] {
        let census = json!({"census": "estimated-as-printed", "guess": given});
        assert_mean(&believed(truth, census, 100), f64::from(given), 0.01);
    }
}

#[test]
fn prophet_hears_of_a_peers_gain_during_a_contact_only_if_it_refreshes() {
    // Node 1 meets the destination after it has told node 0 its table.
    let with = |refresh| {
        path("prophet", json!({"refresh": refresh}), &[(0, 1, 0, 99), (1, 2, 30, 31)], 50, 2)
    };
    assert_eq!([with(true), with(false)], [vec![0, 1], vec![0]]);
}

#[test]
fn prophet_with_a_single_copy_keeps_nothing_behind() {
    // Node 1 knows node 2, and takes the message. Its source then meets node 2 itself.
    let contacts = [(1, 2, 0, 1), (0, 1, 20, 21), (0, 2, 30, 31), (1, 2, 40, 41)];
    let arrival = |single_copy: bool| {
        let prophet = protocol("prophet", json!({"single_copy": single_copy}));
        arrivals(
            &simulation(plan(99, &contacts), &[message(10, 0, 2)], json!({}))
                .run(&*prophet)
                .unwrap(),
        )
    };
    assert_eq!((arrival(false), arrival(true)), (vec![Some(30.0)], vec![Some(40.0)]));
}
