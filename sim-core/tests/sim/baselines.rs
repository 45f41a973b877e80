//! First contact, MaxProp and CGR, and groups with routers of their own.

use crate::support::*;
use dtn_sim_core::plan::NodeId;
use dtn_sim_core::record::{EventKind, RunRecord};
use serde_json::json;

fn ids(run: &RunRecord, kind: EventKind, node: u32) -> Vec<u32> {
    run.events
        .iter()
        .filter(|event| event.kind == kind && event.node.0 == node)
        .map(|event| event.message.0)
        .collect()
}

#[test]
fn first_contact_never_goes_back() {
    let contacts = [(0, 1, 1, 9), (1, 2, 10, 11), (2, 0, 12, 13), (2, 3, 14, 15)];
    let run = simulation(plan(20, &contacts), &[message(0, 0, 3)], json!({}))
        .run(&*protocol("first-contact", json!({})))
        .unwrap();
    assert_eq!(
        (holders(&run, 0), arrivals(&run), run.copies_left),
        (vec![0, 1, 2], vec![Some(14.0)], 0)
    );
}

/// The paper's example: among five nodes, a first meeting turns 0.25 into 0.625 and the rest into 0.125.
#[test]
fn maxprop_averages_incrementally() {
    let simulation =
        simulation(plan(30, &[(0, 1, 5, 6), (0, 2, 15, 16), (3, 4, 0, 1)]), &[], json!({}))
            .measure(parse(json!({"samples": {"every": "10 s", "pairs": 9}})));
    let run = simulation.run(&*protocol("maxprop", json!({}))).unwrap();
    let of = |peer| {
        run.samples
            .iter()
            .filter(|s| (s.node.0, s.peer.0) == (0, peer))
            .map(|s| s.value("likelihood").unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!([of(1), of(2)], [[0.25, 0.625, 0.3125], [0.25, 0.125, 0.5625]]);
}

#[test]
fn maxprop_sends_the_likeliest_first_and_drops_the_least_likely() {
    // Node 0 met 2 and then 3. Node 4 it knows only through 3, and node 5 not at all.
    let contacts = [(3, 4, 0, 1), (0, 2, 2, 3), (0, 3, 4, 5), (0, 1, 20, 30), (5, 6, 0, 1)];
    let messages = [message(10, 0, 4), message(11, 0, 5), message(12, 0, 2), message(13, 0, 3)];
    let with = |buffer| {
        simulation(
            plan(40, &contacts),
            &messages,
            json!({"buffer": buffer, "bandwidth": "8 kbit/s"}),
        )
        .run(&*protocol("maxprop", json!({})))
        .unwrap()
    };
    assert_eq!(ids(&with("inf"), EventKind::Copied, 0), [3, 2, 0, 1]);
    assert_eq!(ids(&with("3 kB"), EventKind::Dropped, 0), [1]);
}

#[test]
fn maxprop_gives_new_messages_a_head_start_and_purges_on_receipts() {
    // Node 1 has moved 1 kB a contact. Its own message 1 has no hops and no known path.
    let contacts =
        [(0, 2, 0, 1), (0, 1, 2, 5), (1, 3, 20, 30), (1, 2, 40, 45), (0, 1, 50, 55), (4, 5, 0, 1)];
    let network = json!({"buffer": "9 kB", "bandwidth": "8 kbit/s"});
    let run = simulation(plan(60, &contacts), &[message(1, 0, 2), message(10, 1, 4)], network)
        .run(&*protocol("maxprop", json!({})))
        .unwrap();
    assert_eq!(
        (&ids(&run, EventKind::Copied, 1)[..2], ids(&run, EventKind::Discarded, 0)),
        (&[1, 0][..], vec![0])
    );
}

#[test]
fn cgr_books_volume_where_ed_overfills_a_contact() {
    // The way through node 1 holds two messages; that through node 2 is later.
    let contacts = [(0, 1, 10, 20), (1, 3, 30, 32), (0, 2, 21, 29), (2, 3, 50, 60)];
    let with = |kind| {
        arrivals(
            &simulation(
                plan(99, &contacts),
                &[message(0, 0, 3); 4],
                json!({"bandwidth": "8 kbit/s"}),
            )
            .run(&*protocol(kind, json!({})))
            .unwrap(),
        )
    };
    assert_eq!(with("cgr"), [Some(31.0), Some(32.0), Some(51.0), Some(52.0)]);
    assert_eq!(with("ed"), [Some(31.0), Some(32.0), None, None]);
}

#[test]
fn a_group_can_run_another_protocol() {
    let simulation = simulation(
        plan(20, &[(0, 1, 1, 2), (1, 2, 3, 4), (1, 3, 5, 6)]),
        &[message(0, 0, 3)],
        json!({}),
    );
    let with = |kind, table| {
        let run = simulation
            .run_mixed(
                &*protocol("spray-and-wait", json!({})),
                &[(vec![NodeId(1)], &*protocol(kind, table))],
            )
            .unwrap();
        (holders(&run, 0), run.counts.delivered)
    };
    assert_eq!(with("direct", json!({})), (vec![0, 1], 1));
    // The same kind reads the header, and so has copies to hand on.
    assert_eq!(with("spray-and-wait", json!({"spray": "source"})), (vec![0, 1, 2], 1));
}
