//! LSR and DTLSR.

use crate::support::*;
use dtn_sim_core::record::RunRecord;
use dtn_sim_core::scenario::{Fixed, Scenario};
use dtn_sim_core::traffic::{Message, Traffic, Uniform};
use serde_json::{Value, json};

fn run(
    kind: &str,
    table: Value,
    contacts: &[(u32, u32, i64, i64)],
    messages: &[Message],
) -> RunRecord {
    simulation(plan(400_000, contacts), messages, json!({})).run(&*protocol(kind, table)).unwrap()
}

/// Figure 1: A–B and B–C are never up together.
#[test]
fn only_dtlsr_finds_a_path_that_is_never_up_at_once() {
    let contacts = [(1, 2, 0, 50), (0, 1, 100, 150), (1, 2, 200, 250)];
    let with = |kind| arrivals(&run(kind, json!({}), &contacts, &[message(10, 0, 2)]));
    assert_eq!([with("dtlsr"), with("lsr")], [[Some(200.0)], [None]]);
}

#[test]
fn an_announcement_crosses_a_partition_only_within_its_lifetime() {
    // Node 1 hears of the link 2–3 from node 2's announcement at 50 s, and can tell node 0 at 100 s.
    let contacts =
        [(2, 3, 0, 50), (1, 2, 0, 60), (0, 1, 100, 150), (1, 2, 200, 250), (2, 3, 300, 350)];
    let with = |lifetime| {
        arrivals(&run("dtlsr", json!({"lifetime": lifetime}), &contacts, &[message(10, 0, 3)]))
    };
    assert_eq!([with("51 s"), with("49 s")], [[Some(300.0)], [None]]);
}

#[test]
fn the_shorter_outage_is_preferred_up_to_the_cap() {
    // Node 2 lost the destination later than node 1, but is a hop further off.
    let contacts = [
        (0, 1, 0, 400_000),
        (0, 4, 0, 400_000),
        (4, 2, 0, 400_000),
        (1, 3, 0, 10),
        (2, 3, 0, 1000),
    ];
    let first_stop = |created| {
        holders(&run("dtlsr", json!({"review": "inf"}), &contacts, &[message(created, 0, 3)]), 0)
    };
    assert_eq!([first_stop(80_000), first_stop(90_000)], [vec![0, 4, 2], vec![0, 1]]);
}

#[test]
fn a_queued_message_is_rerouted_when_the_view_changes() {
    let contacts = [(0, 1, 0, 999), (0, 2, 0, 999), (1, 3, 0, 20), (2, 3, 0, 10), (2, 3, 500, 600)];
    let record = run("dtlsr", json!({}), &contacts, &[message(100, 0, 3)]);
    assert_eq!((holders(&record, 0), arrivals(&record)), (vec![0, 1, 0, 2], vec![Some(500.0)]));
}

#[test]
fn a_long_queue_turns_traffic_aside() {
    // As the link 1–3 comes up, node 1 announces a queue of 50 s for it.
    let contacts = [
        (0, 1, 0, 999),
        (1, 3, 0, 10),
        (1, 3, 100, 999),
        (0, 2, 110, 999),
        (2, 4, 0, 999),
        (4, 3, 0, 999),
    ];
    let with = |queued| {
        let messages = [vec![message(20, 1, 3); queued], vec![message(120, 0, 3)]].concat();
        let record = simulation(plan(999, &contacts), &messages, json!({"bandwidth": "8 kbit/s"}))
            .run(&*protocol("dtlsr", json!({})))
            .unwrap();
        holders(&record, queued as u32)
    };
    assert_eq!([with(0), with(50)], [vec![0, 1], vec![0, 2, 4]]);
}

#[test]
fn announcements_are_periodic_and_keep_their_distance() {
    // Summaries are empty at the start. A table of one link is 16 B.
    let bytes = |table| run("lsr", table, &[(0, 1, 0, 400_000)], &[]).counts.control_bytes / 16;
    assert_eq!(bytes(json!({})), 2);
    assert_eq!(bytes(json!({"period": "1000 s"})), 2 + 2 * 400);
    assert_eq!(bytes(json!({"period": "1000 s", "gap": "4000 s"})), 2 * 100);
}

#[test]
fn areas_bound_the_flooding_and_gateways_lead_beyond() {
    let mut contacts: Vec<_> = (1..8).map(|node| (node, node + 1, 0, 400_000)).collect();
    contacts.extend((0..200).map(|index| (0, 1, 100 * index, 100 * index + 50)));
    let areas = json!({"west": ["0", "1", "2"], "east": ["6", "7", "8"]});
    let messages = [message(1010, 0, 8), message(1060, 8, 0)];
    let (whole, parted) = (
        run("dtlsr", json!({}), &contacts, &messages),
        run("dtlsr", json!({"areas": areas}), &contacts, &messages),
    );
    assert_eq!([arrivals(&whole), arrivals(&parted)], [[Some(1010.0), Some(1100.0)]; 2]);
    assert!(parted.counts.control_bytes * 2 < whole.counts.control_bytes);
    assert_eq!(
        arrivals(&run("lsr", json!({"areas": areas}), &contacts, &messages[..1])),
        [Some(1010.0)]
    );
}

/// A path of h links is up with chance u^h. It also counts if its last outage ends within the
/// lifetime T, which for T much shorter than an outage adds u^h h T / (u × cycle).
#[test]
fn lsr_with_short_lives_delivers_when_the_whole_path_is_up() {
    for (hops, uptime) in [(2, 0.3), (4, 0.6), (6, 0.9_f64)] {
        let delivery = |seed| {
            let scenario: Fixed = parse(
                json!({"topology": {"shape": "line", "nodes": hops + 1}, "uptime": uptime, "cycle": "2 h", "duration": "20 d"}),
            );
            let traffic: Uniform = parse(
                json!({"interval": ["10 min", "50 min"], "size": "64 kB", "ttl": "30 s", "nodes": ["0", hops.to_string()]}),
            );
            let plan = scenario.plan(seed).unwrap();
            let messages = traffic.messages(&plan, seed).unwrap();
            simulation(plan, &messages, json!({}))
                .run(&*protocol("lsr", json!({})))
                .unwrap()
                .metric("delivery_ratio")
                .unwrap()
        };
        assert_mean(
            &(1..=60).map(delivery).collect::<Vec<_>>(),
            uptime.powi(hops) * (1.0 + f64::from(hops) * 30.0 / (uptime * 7200.0)),
            0.03,
        );
    }
}
