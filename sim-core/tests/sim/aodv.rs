//! AODV: discovery, repair, and freedom from loops.

use crate::support::*;
use dtn_sim_core::record::RunRecord;
use dtn_sim_core::scenario::Scenario;
use dtn_sim_core::scenario::movement::RandomWaypoint;
use dtn_sim_core::traffic::{Message, Traffic, Uniform};
use serde_json::json;

fn run(contacts: &[(u32, u32, i64, i64)], messages: &[Message]) -> RunRecord {
    simulation(plan(100, contacts), messages, json!({}))
        .run(&*protocol("aodv", json!({"jitter": "0 s"})))
        .unwrap()
}

fn line(hops: u32) -> Vec<(u32, u32, i64, i64)> {
    (0..hops).map(|node| (node, node + 1, 0, 100)).collect()
}

#[test]
fn the_ring_widens_until_it_takes_in_the_destination() {
    // Rings of 1, 3, 5 and 7 hops are each given 80 ms × (hops + 2). A request is 52 B, a reply 48.
    for (hops, delay, requests) in
        [(1, 0.0, 1), (3, 0.24, 1 + 3), (4, 0.64, 1 + 3 + 4), (9, 1.92, 1 + 3 + 5 + 7 + 9)]
    {
        let run = run(&line(hops), &[message(0, 0, hops)]);
        assert_eq!(
            (arrivals(&run), run.counts.control_bytes),
            (vec![Some(delay)], 52 * requests + 48 * u64::from(hops))
        );
    }
}

#[test]
fn a_route_in_use_stays_and_an_idle_one_lapses() {
    let control = |times: &[i64]| {
        run(&line(3), &times.iter().map(|&time| message(time, 0, 3)).collect::<Vec<_>>())
            .counts
            .control_bytes
    };
    assert_eq!(control(&(0..40).step_by(2).collect::<Vec<_>>()), control(&[0]));
    // The second search starts from the last known distance.
    assert_eq!(control(&[0, 20]), control(&[0]) + 3 * 52 + 3 * 48);
}

#[test]
fn a_node_on_the_way_answers_from_its_own_route() {
    let run = run(&[line(3), vec![(4, 0, 0, 100)]].concat(), &[message(0, 0, 3), message(1, 4, 3)]);
    assert_eq!(arrivals(&run)[1], Some(1.0));
}

#[test]
fn a_break_costs_one_message_and_then_the_route_is_found_anew() {
    let contacts = [(0, 1, 0, 100), (1, 2, 0, 10), (0, 3, 0, 100), (3, 4, 0, 100), (4, 2, 0, 100)];
    let run = run(&contacts, &(7..14).map(|time| message(time, 0, 2)).collect::<Vec<_>>());
    assert_eq!(
        run.outcomes.iter().map(|outcome| outcome.hops.unwrap_or(0)).collect::<Vec<_>>(),
        [2, 2, 2, 0, 3, 3, 3]
    );
    assert_eq!(run.counts.discarded, 1);
}

#[test]
fn the_send_buffer_gives_up_and_nothing_is_carried() {
    // The last request leaves at 1.92 + 2.8 + 5.6 s, and is given 11.2 s.
    let with = |up| run(&[(0, 1, up, 100)], &[message(0, 0, 1)]);
    assert_eq!(arrivals(&with(10)), [Some(10.32)]);
    assert_eq!(
        (arrivals(&with(11)), with(11).events.last().unwrap().time.as_secs()),
        (vec![None], 21.52)
    );
    assert_eq!(run(&[(0, 1, 0, 5), (1, 2, 6, 100)], &[message(0, 0, 2)]).counts.transmissions(), 0);
}

#[test]
fn no_message_ever_comes_back_to_a_node() {
    let movement =
        || parse::<RandomWaypoint>(json!({"area": "0.6 km2", "speed": ["5 m/s", "25 m/s"]}));
    let mut relayed = 0;
    for seed in 1..=30 {
        let plan = moving(movement(), 20, 250.0, 200).plan(seed).unwrap();
        let messages = parse::<Uniform>(
            json!({"interval": "200 ms", "size": "500 B", "destinations": ["0", "1", "2"]}),
        )
        .messages(&plan, seed)
        .unwrap();
        let run = simulation(plan, &messages, json!({}))
            .seed(seed)
            .run(&*protocol("aodv", json!({})))
            .unwrap();
        let mut visits = std::collections::BTreeSet::new();
        for event in
            run.events.iter().filter(|event| event.kind == dtn_sim_core::record::EventKind::Stored)
        {
            assert!(visits.insert((event.message, event.node)), "seed {seed}: {event:?}");
        }
        relayed += run.outcomes.iter().filter(|outcome| outcome.hops > Some(2)).count();
    }
    assert!(relayed > 2000, "{relayed}");
}

#[test]
fn an_error_for_one_precursor_is_not_broadcast() {
    // Node 1 loses node 2. With control on the links, a broadcast would cost a frame for node 3 too.
    let contacts = [(0, 1, 0, 100), (1, 2, 0, 2), (1, 3, 0, 100)];
    let control = |messages: &[Message]| {
        let simulation = simulation(plan(4, &contacts), messages, json!({"control": "airtime"}));
        simulation.run(&*protocol("aodv", json!({"jitter": "0 s"}))).unwrap().counts.control_bytes
    };
    // The break, then the message that has no way on, which all neighbours hear of.
    let error = 28 + 4 + 8;
    assert_eq!(
        control(&[message(0, 0, 2), message(3, 0, 2)]) - control(&[message(0, 0, 2)]),
        error + 2 * error
    );
}
