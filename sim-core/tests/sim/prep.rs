//! PREP: each rule on its own, and the paper's Figure 1.

use crate::support::*;
use dtn_sim_core::record::{EventKind, RunRecord};
use dtn_sim_core::units::Time;
use serde_json::{Value, json};

/// With quick HELLOs and syncs, so that times are easy to foresee.
fn prep(more: Value) -> Box<dyn dtn_sim_core::AnyProtocol> {
    let mut table = json!({"hello": "100 ms", "sync_gap": "0 s", "exchange_gap": "0 s", "high_water": "100%", "low_water": "100%"});
    table.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    protocol("prep", table)
}

fn held_at_end(run: &RunRecord, node: u32) -> Vec<u32> {
    let mut held = std::collections::BTreeSet::new();
    for event in run.events.iter().filter(|event| event.node.0 == node) {
        match event.kind {
            EventKind::Stored => held.insert(event.message.0),
            EventKind::Dropped => held.remove(&event.message.0),
            _ => false,
        };
    }
    Vec::from_iter(held)
}

#[test]
fn a_contact_too_short_for_hellos_carries_nothing() {
    let with = |hello| {
        arrivals(
            &simulation(plan(60, &[(0, 1, 10, 11)]), &[message(0, 0, 1)], json!({}))
                .run(&*prep(json!({"hello": hello})))
                .unwrap(),
        )[0]
    };
    assert!(
        with("100 ms").is_some_and(|time| (10.0..10.3).contains(&time)) && with("5 s").is_none()
    );
}

#[test]
fn availability_is_the_share_of_the_window_and_starts_anew_once_forgotten() {
    let simulation =
        simulation(plan(400, &[(0, 1, 0, 30), (0, 1, 60, 90), (0, 1, 300, 350)]), &[], json!({}))
            .measure(parse(json!({"samples": {"every": "10 s", "pairs": 1}})));
    let run = simulation.run(&*prep(json!({"window": "100 s", "forget": "150 s"}))).unwrap();
    for (second, expected) in [
        (20, Some(1.0)),
        (50, Some(0.6)),
        (80, Some(0.625)),
        (150, Some(0.3)),
        (200, Some(0.0)),
        (250, None),
        (310, Some(1.0)),
    ] {
        let found = run.samples[second / 10].value("availability");
        assert!(
            found.is_some() == expected.is_some()
                && (found.unwrap_or(0.0) - expected.unwrap_or(0.0)).abs() < 0.015,
            "{second}: {found:?}"
        );
    }
}

/// Figure 1. Nodes 0 to 6 form a line. The destinations 7, 8 and 9 have just left nodes 0, 3 and 6.
#[test]
fn copies_cluster_around_their_destinations() {
    let mut contacts: Vec<_> = (0..6).map(|node| (node, node + 1, 0, 100)).collect();
    contacts.extend([(0, 7, 0, 20), (3, 8, 0, 20), (6, 9, 0, 20)]);
    let messages = [message(30, 0, 7), message(31, 3, 8), message(32, 6, 9)];
    let held = |slots: u32| {
        // Room for one more, which the drop procedure then takes back. The threshold keeps the three last links alike.
        let mark = f64::from(slots) / f64::from(slots + 1) + 0.01;
        let protocol =
            prep(json!({"high_water": mark, "low_water": mark, "head_start": 0, "threshold": 1}));
        let run = simulation(
            plan(40, &contacts),
            &messages,
            json!({"buffer": format!("{} kB", slots + 1)}),
        )
        .run(&*protocol)
        .unwrap();
        (0..7).map(|node| held_at_end(&run, node)).collect::<Vec<_>>()
    };
    assert_eq!(held(1), [[0], [0], [1], [1], [1], [2], [2]]);
    let two = held(2);
    assert_eq!((&two[..3], &two[4..]), (&vec![vec![0, 1]; 3][..], &vec![vec![1, 2]; 3][..]));
}

#[test]
fn dropping_runs_from_the_high_mark_to_the_low_and_spares_the_head_start() {
    // Node 1 makes 4 messages of its own, and then gets 5 that have made a hop.
    let messages = [vec![message(0, 1, 2); 4], vec![message(0, 0, 2); 5]].concat();
    let network = json!({"buffers": {"1": "10 kB"}});
    let run = simulation(plan(9, &[(0, 1, 1, 5), (2, 3, 0, 1)]), &messages, network)
        .run(&*prep(json!({"high_water": "85%", "low_water": "50%", "head_start": 1})))
        .unwrap();
    let held = held_at_end(&run, 1);
    assert_eq!((held.len(), &held[..4], run.counts.dropped), (5, &[0, 1, 2, 3][..], 4));
}

#[test]
fn downstream_goes_first_and_in_each_bin_the_soonest_to_expire() {
    // Node 1 has met node 2, and node 0 has met node 3. Messages 1 and 3 expire together.
    let lives = |created, to, ttl| message(created, 0, to).living(Time::secs(ttl));
    let messages = [
        lives(10, 3, 100),
        lives(11, 2, 301),
        lives(12, 2, 200),
        lives(13, 2, 299),
        message(14, 0, 2),
        lives(15, 3, 90),
    ];
    let network = json!({"bandwidth": "8 kbit/s", "destination_first": false});
    for seed in 1..=10 {
        let simulation = simulation(
            plan(60, &[(1, 2, 0, 5), (0, 3, 0, 5), (0, 1, 20, 40)]),
            &messages,
            network.clone(),
        )
        .seed(seed);
        let run = simulation.run(&*prep(json!({}))).unwrap();
        assert_eq!(
            run.events
                .iter()
                .filter(|e| e.kind == EventKind::Copied)
                .map(|e| e.message.0)
                .collect::<Vec<_>>(),
            [2, 1, 3, 4, 5, 0]
        );
    }
}

#[test]
fn syncs_and_exchanges_are_rate_limited() {
    let flapping: Vec<_> = (0..30)
        .map(|index| (0, 1, 2 * index, 2 * index + 1))
        .chain([(1, 2, 0, 60), (2, 3, 0, 60)])
        .collect();
    let run = |table| {
        simulation(plan(60, &flapping), &[message(3, 0, 1)], json!({})).run(&*prep(table)).unwrap()
    };
    assert!(
        run(json!({"threshold": 0.01, "sync_gap": "20 s"})).counts.control_bytes + 2000
            < run(json!({"threshold": 0.01})).counts.control_bytes
    );
    let arrival = |gap| arrivals(&run(json!({"exchange_gap": gap})))[0].unwrap() as i64;
    assert_eq!([arrival("0 s"), arrival("9 s")], [4, 10]);
}
