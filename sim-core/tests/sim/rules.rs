//! The rules of a run, in cases worked by hand.

use crate::support::*;
use dtn_sim_core::protocols::{Direct, Epidemic};
use dtn_sim_core::record::EventKind;
use dtn_sim_core::units::Time;
use serde_json::json;

#[test]
fn a_transfer_that_ends_with_its_contact_arrives_and_a_longer_one_does_not() {
    let run = |rate| {
        simulation(plan(20, &[(0, 1, 5, 6)]), &[message(0, 0, 1)], json!({"bandwidth": rate}))
            .run(&Direct::default())
            .unwrap()
    };
    assert_eq!(arrivals(&run("8 kbit/s")), [Some(6.0)]);
    let cut = run("7999 bit/s");
    assert_eq!((cut.counts.delivered, cut.counts.aborted, cut.counts.data_bytes), (0, 1, 0));
    assert_eq!((cut.metric("delay_mean_s"), cut.metric("overhead_ratio")), (None, None));
}

#[test]
fn a_contact_that_ends_as_another_begins_makes_no_path_backwards() {
    let messages = [message(0, 2, 0), message(0, 0, 2), message(10, 0, 1)];
    let run = simulation(plan(30, &[(0, 1, 0, 10), (1, 2, 10, 20)]), &messages, json!({}))
        .run(&Epidemic::default())
        .unwrap();
    assert_eq!(arrivals(&run), [None, Some(10.0), None]);
}

#[test]
fn a_message_expires_before_a_link_that_comes_up_in_that_instant() {
    let messages =
        [message(0, 0, 1).living(Time::secs(5)), message(0, 0, 1).living(Time::secs(10))];
    let run = simulation(plan(20, &[(0, 1, 5, 9)]), &messages, json!({}))
        .run(&Direct::default())
        .unwrap();
    assert_eq!((arrivals(&run), run.counts.expired), (vec![None, Some(5.0)], 1));
    assert_eq!(run.metric("lifetime_share"), Some(0.75));
}

#[test]
fn a_destination_does_not_relay() {
    let run = simulation(plan(20, &[(0, 1, 0, 9), (1, 2, 0, 9)]), &[message(1, 0, 1)], json!({}))
        .run(&Epidemic::default())
        .unwrap();
    assert_eq!(run.counts.transmissions(), 1);
}

#[test]
fn links_are_independent_pipes_and_one_at_a_time_shares_the_node() {
    let run = |medium| {
        let network = json!({"medium": medium, "bandwidth": "8 kbit/s", "latency": "500 ms", "order": "fifo"});
        let messages = [message(0, 0, 1), message(0, 0, 2), message(0, 1, 0)];
        arrivals(
            &simulation(plan(20, &[(0, 1, 0, 9), (0, 2, 0, 9)]), &messages, network)
                .run(&Direct::default())
                .unwrap(),
        )
    };
    assert_eq!(run("links"), [Some(1.5); 3]);
    assert_eq!(run("one-at-a-time"), [Some(1.5), Some(2.5), Some(3.5)]);
}

#[test]
fn each_drop_policy_picks_its_victim() {
    // Node 0 holds message 1, then gets the older message 0, then creates message 2.
    let messages = [message(0, 1, 2), message(1, 0, 2), message(9, 0, 2)];
    let victim = |drop, seed| {
        let plan = plan(20, &[(0, 1, 5, 6), (1, 2, 19, 20)]);
        let run = simulation(plan, &messages, json!({"buffer": "2 kB", "drop": drop}))
            .seed(seed)
            .run(&Epidemic::default())
            .unwrap();
        run.events.iter().find(|event| event.kind == EventKind::Dropped).unwrap().message.0
    };
    assert_eq!([victim("longest-held", 1), victim("oldest", 1), victim("tail", 1)], [1, 0, 2]);
    let drawn: Vec<f64> = (0..2000).map(|seed| f64::from(victim("random", seed))).collect();
    assert_mean(&drawn, 0.5, 0.03);
}

#[test]
fn a_random_order_sends_each_message_first_equally_often() {
    let first: Vec<f64> = (0..2000)
        .map(|seed| {
            let network = json!({"bandwidth": "8 kbit/s", "order": "random"});
            let run = simulation(plan(9, &[(0, 1, 1, 2)]), &[message(0, 0, 1); 4], network)
                .seed(seed)
                .run(&Direct::default())
                .unwrap();
            arrivals(&run).iter().position(Option::is_some).unwrap() as f64
        })
        .collect();
    assert_mean(&first, 1.5, 0.02);
}

#[test]
fn only_messages_created_in_the_window_count() {
    let messages = [message(1, 0, 1), message(10, 0, 1), message(14, 0, 1), message(20, 0, 1)];
    let measure = parse(json!({"warm_up": "10 s", "cool_down": "20 s"}));
    let run = simulation(plan(40, &[(0, 1, 30, 31)]), &messages, json!({}))
        .measure(measure)
        .run(&Direct::default())
        .unwrap();
    assert_eq!(
        (run.counts.created, run.counts.transmissions(), run.counts.data_bytes),
        (2, 2, 2000)
    );
    assert_eq!(
        (run.metric("delay_mean_s"), run.metric("delay_median_s")),
        (Some(18.0), Some(18.0))
    );
}

#[test]
fn summary_vectors_are_counted_and_can_take_airtime() {
    // Node 0 lists one message in 16 bytes, node 1 none in 8. Data follows node 0's own vector.
    let run = |control| {
        let network = json!({"bandwidth": "8 kbit/s", "control": control});
        simulation(plan(9, &[(0, 1, 1, 8)]), &[message(0, 0, 1)], network)
            .run(&Epidemic::default())
            .unwrap()
    };
    assert_eq!((run("free").counts.control_bytes, arrivals(&run("free"))), (24, vec![Some(2.0)]));
    assert_eq!(
        (run("airtime").counts.control_bytes, arrivals(&run("airtime"))),
        (24, vec![Some(2.016)])
    );
}

#[test]
fn receipts_purge_copies_and_stop_their_spread() {
    let run = |receipts| {
        let plan = plan(50, &[(0, 1, 1, 2), (0, 2, 10, 11), (1, 2, 20, 21), (1, 3, 30, 31)]);
        simulation(plan, &[message(0, 0, 2)], json!({"receipts": receipts}))
            .run(&Epidemic::default())
            .unwrap()
    };
    assert_eq!((holders(&run(false), 0), run(false).copies_left), (vec![0, 1, 3], 3));
    assert_eq!(
        (holders(&run(true), 0), run(true).copies_left, run(true).counts.discarded),
        (vec![0, 1], 0, 2)
    );
}

#[test]
fn the_fingerprint_tells_runs_apart_that_the_metrics_do_not() {
    let run = |relay| {
        simulation(plan(9, &[(0, relay, 1, 2), (relay, 3, 4, 5)]), &[message(0, 0, 3)], json!({}))
            .run(&Epidemic::default())
            .unwrap()
    };
    assert_eq!(run(1).counts, run(2).counts);
    assert_ne!(run(1).fingerprint, run(2).fingerprint);
}

#[test]
fn a_link_keeps_its_turn_for_what_an_instant_transfer_brings_it() {
    use dtn_sim_core::plan::{Channel, NodeId, PlanBuilder};
    use dtn_sim_core::units::{Rate, Time};
    // Nodes 1 and 3 compete for node 2. The lower goes first, with what node 0 has just given it.
    let mut plan = PlanBuilder::numbered(5);
    for (a, b, rate) in [(0, 1, None), (1, 2, Some(Rate(8000.0))), (3, 2, Some(Rate(8000.0)))] {
        plan.contact_on(
            NodeId(a),
            NodeId(b),
            Time::ZERO,
            Time::millis(1500),
            Channel::new(false, rate, None),
        );
    }
    let network = json!({"medium": "one-at-a-time", "order": "fifo"});
    let run = simulation(plan.build().unwrap(), &[message(0, 0, 4), message(0, 3, 4)], network)
        .run(&Epidemic::default())
        .unwrap();
    assert_eq!((holders(&run, 0), holders(&run, 1)), (vec![0, 1, 2], vec![3]));
}
