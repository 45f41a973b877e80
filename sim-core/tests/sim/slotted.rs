//! The slotted medium against slotted ALOHA's closed forms.

use crate::support::*;
use dtn_sim_core::protocols::Direct;
use serde_json::{Value, json};

const SLOTS: i64 = 1000;

/// Messages delivered and collisions per slot, over some seeds, with every flow always backlogged.
fn saturated(links: &[(u32, u32)], flows: &[(u32, u32)], slots: Value) -> [Vec<f64>; 2] {
    let contacts: Vec<_> = links.iter().map(|&(a, b)| (a, b, 0, SLOTS)).collect();
    let messages: Vec<_> =
        flows.iter().flat_map(|&(from, to)| vec![message(0, from, to); SLOTS as usize]).collect();
    let simulation =
        simulation(plan(SLOTS, &contacts), &messages, json!({"medium": "slotted", "slots": slots}));
    let runs: Vec<_> = (1..=40)
        .map(|seed| simulation.clone().seed(seed).run(&Direct::default()).unwrap().counts)
        .collect();
    [
        runs.iter().map(|run| run.delivered as f64 / SLOTS as f64).collect(),
        runs.iter().map(|run| run.collisions as f64 / SLOTS as f64).collect(),
    ]
}

fn aloha(p: f64) -> Value {
    json!({"persistence": p, "least_persistence": p})
}

fn clique(n: u32) -> [Vec<(u32, u32)>; 2] {
    [
        (0..n).flat_map(|a| (0..a).map(move |b| (a, b))).collect(),
        (0..n).map(|node| (node, (node + 1) % n)).collect(),
    ]
}

#[test]
fn throughput_in_a_clique_is_n_p_times_one_minus_p_to_the_n_minus_one() {
    for (n, p) in [(2, 0.5), (10, 0.1), (10, 0.3), (20, 0.02)] {
        let ([links, flows], offered) = (clique(n), f64::from(n) * p);
        let ([delivered, collided], expected) =
            (saturated(&links, &flows, aloha(p)), offered * (1.0 - p).powi(n as i32 - 1));
        assert_mean(&delivered, expected, 0.02);
        assert_mean(&collided, offered - expected, 0.03);
    }
}

#[test]
fn hidden_terminals_collide_and_distant_pairs_do_not() {
    assert_mean(
        &saturated(&[(0, 1), (1, 2)], &[(0, 1), (2, 1)], aloha(0.4))[0],
        2.0 * 0.4 * 0.6,
        0.01,
    );
    // Nodes 1 and 2 hear each other, but each one's receiver hears it alone.
    let [delivered, collided] = saturated(&[(0, 1), (1, 2), (2, 3)], &[(1, 0), (2, 3)], aloha(1.0));
    assert!(delivered.iter().all(|&rate| rate == 2.0) && collided.iter().all(|&rate| rate == 0.0));
}

#[test]
fn backing_off_keeps_a_crowd_from_silencing_itself() {
    let [links, flows] = clique(10);
    assert_eq!(mean_and_error(&saturated(&links, &flows, aloha(1.0))[0]).0, 0.0);
    assert!(mean_and_error(&saturated(&links, &flows, json!({}))[0]).0 > 0.35);
}

#[test]
fn a_frame_waits_for_a_slot_and_fills_whole_ones() {
    let network = json!({"medium": "slotted", "slots": {"length": "2 s"}, "bandwidth": "3 kbit/s", "order": "fifo"});
    assert_eq!(
        arrivals(
            &simulation(plan(99, &[(0, 1, 3, 50)]), &[message(0, 0, 1); 2], network)
                .run(&Direct::default())
                .unwrap()
        ),
        [Some(8.0), Some(12.0)]
    );
}
