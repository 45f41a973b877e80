//! MEED and MED: the worked examples of Jones et al., and each rule on its own.

use crate::support::*;
use dtn_sim_core::record::RunRecord;
use dtn_sim_core::traffic::Message;
use serde_json::{Value, json};

type Contacts = Vec<(u32, u32, i64, i64)>;

fn periodic(a: u32, b: u32, first: i64, up: i64, period: i64, until: i64) -> Contacts {
    (first..until).step_by(period as usize).map(|start| (a, b, start, start + up)).collect()
}

fn run(kind: &str, table: Value, end: i64, contacts: &Contacts, messages: &[Message]) -> RunRecord {
    simulation(plan(end, contacts), messages, json!({})).run(&*protocol(kind, table)).unwrap()
}

/// The estimate at each second for a link that is up for 5 s and down for 15 s.
fn estimates(table: Value) -> Vec<f64> {
    let simulation = simulation(plan(201, &periodic(0, 1, 0, 5, 20, 201)), &[], json!({}))
        .measure(parse(json!({"samples": {"every": "1 s", "pairs": 1}})));
    simulation
        .run(&*protocol("meed", table))
        .unwrap()
        .samples
        .iter()
        .map(|sample| sample.value("expected_wait_s").unwrap())
        .collect()
}

#[test]
fn the_infinite_window_meets_the_ideal_at_each_up_and_never_falls_while_down() {
    let (max, raw) =
        (estimates(json!({})), estimates(json!({"metric": "sliding-window", "window": "inf"})));
    assert!((20..=200).step_by(20).all(|second| max[second] == 5.625));
    assert!(
        (5..200).filter(|second| second % 20 >= 5).all(|second| max[second + 1] >= max[second])
    );
    // One second into the second outage: 15² / (2 × 25), where the best case is (15² + 1²) / (2 × 26).
    assert_eq!((max[26], raw[26]), (4.5, 226.0 / 52.0));
}

#[test]
fn the_other_metrics_by_hand() {
    assert!(estimates(json!({"metric": "ewma"}))[20..].iter().all(|&wait| wait == 5.625));
    // At 52 s a window of 20 s reaches back to the down at 25 s: outages of 15 s and, so far, 7 s.
    assert_eq!(
        estimates(json!({"metric": "sliding-window", "window": "20 s"}))[52],
        (225.0 + 49.0) / 54.0
    );
    assert_eq!(estimates(json!({"metric": "last-up"}))[43..49], [0.0, 0.0, 0.0, 1.0, 2.0, 3.0]);
    // Down 10 s, up 2 s, down 20 s, up 4 s: D = 0.9 × 10 + 0.1 × 20, and C = 0.5 × 2 + 0.5 × 4.
    let simulation = simulation(plan(41, &[(0, 1, 10, 12), (0, 1, 32, 36)]), &[], json!({}))
        .measure(parse(json!({"samples": {"every": "40 s", "pairs": 1}})));
    let wait =
        simulation.run(&*protocol("meed", json!({"metric": "ewma", "beta": 0.5}))).unwrap().samples
            [1]
        .value("expected_wait_s")
        .unwrap();
    assert!((wait - 121.0 / 28.0).abs() < 1e-12);
}

/// Figure 1. From A = 0 to D = 3 the path through B = 1 is the better on average, but C = 2
/// connects first, and C is nearer to D than the whole of that path.
#[test]
fn per_contact_routing_takes_a_contact_that_comes_unforeseen() {
    let contacts = [
        periodic(0, 1, 50, 1, 60, 2000),
        periodic(1, 3, 15, 1, 40, 2000),
        periodic(0, 2, 45, 1, 160, 2000),
        periodic(2, 3, 20, 1, 40, 2000),
    ]
    .concat();
    for kind in ["meed", "med"] {
        let path = |decision| {
            holders(
                &run(kind, json!({"decision": decision}), 2000, &contacts, &[message(1000, 0, 3)]),
                0,
            )
        };
        assert_eq!(
            [path("source"), path("per-hop"), path("per-contact")],
            [[0, 1], [0, 1], [0, 2]],
            "{kind}"
        );
    }
}

/// Figure 2. B = 1 and C = 2 take turns at meeting A = 0, and meet each other in between. Each
/// time the one that saw A last seems the better, and the other will see it next.
#[test]
fn the_loop_of_figure_2_happens_and_hysteresis_ends_it() {
    let contacts = [
        periodic(1, 0, 0, 1, 40, 1000),
        periodic(2, 0, 20, 1, 40, 1000),
        periodic(1, 2, 10, 1, 20, 1000),
    ]
    .concat();
    let meed = |hysteresis| {
        run(
            "meed",
            json!({"metric": "sliding-window", "window": "5 s", "hysteresis": hysteresis}),
            1000,
            &contacts,
            &[message(105, 1, 0)],
        )
    };
    let (looping, damped) = (meed("0%"), meed("300%"));
    assert_eq!(
        (arrivals(&looping), &holders(&looping, 0)[..5]),
        (vec![None], &[1, 2, 1, 2, 1][..])
    );
    assert_eq!((arrivals(&damped), holders(&damped, 0)), (vec![Some(140.0)], vec![1, 2]));
}

/// Section 3.5.1, with A = 0, B = 1 and C = 2.
#[test]
fn three_nodes_learn_of_each_other_and_every_byte_is_counted() {
    let contacts = vec![(0, 1, 0, 10), (1, 2, 20, 30), (0, 1, 40, 50)];
    let bytes = |end| run("meed", json!({}), end, &contacts, &[]).counts.control_bytes;
    // A and B exchange empty summaries, and see that they are up to date.
    assert_eq!(bytes(15), 0);
    // Then B lists its table, 8 B, and sends it, with 2 links of 16 B. C has nothing to list.
    assert_eq!(bytes(25), 8 + 32);
    // So C has a path to A, which it has never met.
    assert_eq!(
        arrivals(&run("meed", json!({}), 60, &contacts, &[message(15, 2, 0)])),
        [Some(40.0)]
    );
}

#[test]
fn a_table_is_announced_anew_only_when_a_link_moves_past_the_threshold() {
    // The estimate falls by 5 / (20 k + 5) during the contact at 20 k s, and is back by the next.
    // That is over 5% up to k = 4, so new tables cross at 20, 40, 60, 80 and 100 s.
    let bytes = |threshold| {
        run("meed", json!({"threshold": threshold}), 2000, &periodic(0, 1, 0, 5, 20, 2000), &[])
            .counts
            .control_bytes
    };
    // Summaries take 0 B at the first contact, 2 × 8 B at the second and 2 × 16 B after; a pair of new tables takes 32 B.
    let announcements = |threshold| (bytes(threshold) - 16 - 98 * 32) / 32;
    assert_eq!([announcements("0%"), announcements("5%"), announcements("30%")], [99, 5, 1]);
}

#[test]
fn a_first_contact_that_never_ends_carries_messages_under_every_decision() {
    for decision in ["source", "per-hop", "per-contact"] {
        let contacts = vec![(0, 1, 0, 100), (1, 2, 0, 100)];
        let record =
            run("meed", json!({"decision": decision}), 100, &contacts, &[message(10, 0, 2)]);
        assert_eq!(arrivals(&record), [Some(10.0)], "{decision}");
    }
}

#[test]
fn news_crosses_a_connected_component_at_once() {
    let contacts =
        vec![(3, 4, 0, 5), (0, 1, 0, 100), (1, 2, 0, 100), (2, 3, 50, 60), (3, 4, 70, 80)];
    let record = run("meed", json!({}), 100, &contacts, &[message(10, 0, 4)]);
    assert_eq!((holders(&record, 0), arrivals(&record)), (vec![0, 1, 2, 3], vec![Some(70.0)]));
}

#[test]
fn a_second_copy_takes_a_second_path() {
    // Node 1 has met node 3 more often than node 2 has, but never will again.
    let mut contacts = [periodic(1, 3, 0, 1, 10, 100), periodic(2, 3, 5, 1, 20, 100)].concat();
    contacts.extend([(0, 1, 101, 102), (0, 2, 103, 104), (2, 3, 200, 201)]);
    let with = |copies| {
        arrivals(&run("meed", json!({"copies": copies}), 300, &contacts, &[message(100, 0, 3)]))
    };
    assert_eq!([with(1), with(2)], [[None], [Some(200.0)]]);
}

#[test]
fn drop_tail_loses_what_flow_control_holds_back() {
    let contacts = [(0, 1, 10, 11), (1, 2, 20, 21), (0, 1, 30, 31), (1, 2, 40, 41)];
    let with = |flow_control| {
        let network =
            json!({"buffers": {"1": "1 kB"}, "drop": "tail", "flow_control": flow_control});
        arrivals(
            &simulation(plan(50, &contacts), &[message(0, 0, 2); 2], network)
                .run(&*protocol("med", json!({})))
                .unwrap(),
        )
    };
    assert_eq!([with(false), with(true)], [[Some(20.0), None], [Some(20.0), Some(40.0)]]);
}

#[test]
fn a_node_that_stays_in_contact_still_notices_a_link_going_stale() {
    // Node 1 saw node 2 only at the start. Node 0 meets it every 100 s.
    let contacts =
        [vec![(0, 1, 0, 1000), (1, 2, 0, 10)], periodic(0, 2, 50, 5, 100, 1000)].concat();
    let with = |review| {
        arrivals(&run("meed", json!({"review": review}), 1000, &contacts, &[message(505, 0, 2)]))
    };
    assert_eq!([with("10 s"), with("inf")], [[Some(550.0)], [None]]);
}

#[test]
fn the_moving_average_does_not_take_a_link_that_never_came_back_for_free() {
    let contacts =
        [vec![(1, 2, 0, 10)], periodic(0, 1, 10, 5, 50, 1000), periodic(0, 2, 50, 5, 100, 1000)]
            .concat();
    assert_eq!(
        arrivals(&run("meed", json!({"metric": "ewma"}), 1000, &contacts, &[message(505, 0, 2)])),
        [Some(550.0)]
    );
}

/// Section 5.7. Node 1 is the better relay, but it is full.
#[test]
fn with_flow_control_a_message_goes_round_a_full_next_hop() {
    let contacts = [
        periodic(1, 3, 0, 1, 10, 100),
        periodic(2, 3, 5, 1, 20, 200),
        vec![(0, 1, 102, 104), (0, 2, 102, 104)],
    ]
    .concat();
    let network = json!({"buffers": {"1": "1 kB"}, "flow_control": true});
    let record =
        simulation(plan(200, &contacts), &[message(100, 1, 3), message(101, 0, 3)], network)
            .run(&*protocol("meed", json!({})))
            .unwrap();
    assert_eq!((holders(&record, 1), arrivals(&record)[1]), (vec![0, 2], Some(105.0)));
}
