//! Generated traffic.

use crate::support::*;
use dtn_sim_core::traffic::{PerNode, Traffic, Uniform};
use serde_json::json;

#[test]
fn uniform_traffic_keeps_its_ranges_and_treats_all_pairs_alike() {
    let traffic: Uniform =
        parse(json!({"interval": ["1 s", "3 s"], "size": ["1 kB", "2 kB"], "ttl": "1 h"}));
    let messages = traffic.messages(&plan(24_000, &[(0, 2, 0, 1)]), 1).unwrap();
    let gaps: Vec<f64> =
        messages.windows(2).map(|pair| (pair[1].created - pair[0].created).as_secs()).collect();
    assert!(gaps.iter().all(|gap| (1.0..=3.0).contains(gap)));
    assert_mean(&gaps, 2.0, 0.01);
    assert!(
        messages
            .iter()
            .all(|m| (1000..=2000).contains(&m.size.0)
                && (m.expires - m.created).as_secs() == 3600.0)
    );
    for pair in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] {
        let hits: Vec<f64> =
            messages.iter().map(|m| f64::from((m.source.0, m.destination.0) == pair)).collect();
        assert_mean(&hits, 1.0 / 6.0, 0.03);
    }
}

fn per_node(pattern: &str, nodes: serde_json::Value) -> Vec<(u32, u32)> {
    let batch = json!([{"count": 2, "size": "1 kB"}, {"count": 1, "size": "1 MB"}]);
    let traffic: PerNode = parse(
        json!({"interval": "10 s", "first": "at-start", "batch": batch, "pattern": pattern, "nodes": nodes}),
    );
    let messages = traffic
        .messages(&plan(1000, &[(0, 2, 0, 1), (1, 2, 0, 1), (3, 2, 0, 1), (4, 0, 0, 1)]), 1)
        .unwrap();
    for batch in messages.chunks(3) {
        assert_eq!(batch.iter().map(|m| m.size.0).collect::<Vec<_>>(), [1000, 1000, 1_000_000]);
        assert!(batch.iter().all(|m| (m.created, m.source, m.destination)
            == (batch[0].created, batch[0].source, batch[0].destination)));
    }
    messages.iter().step_by(3).map(|m| (m.source.0, m.destination.0)).collect()
}

#[test]
fn each_pattern_sends_between_the_right_nodes() {
    let distinct =
        |batches: &[(u32, u32)]| std::collections::BTreeSet::from_iter(batches.iter().copied());
    let ad_hoc = per_node("ad-hoc", json!([]));
    assert_eq!((ad_hoc.len(), distinct(&ad_hoc).len()), (500, 20));
    let pairs = distinct(&per_node("paired", json!([])));
    assert!(pairs.len() == 4 && pairs.iter().all(|&(a, b)| pairs.contains(&(b, a))));
    let gateway = per_node("gateway", json!([]));
    assert!(
        gateway.len() == 400
            && distinct(&gateway).len() == 8
            && gateway.iter().all(|&(a, b)| a == 2 || b == 2)
    );
    let all = per_node("all-to-all", json!(["0", "3", "4"]));
    assert_eq!(
        (all.len(), Vec::from_iter(distinct(&all))),
        (600, vec![(0, 3), (0, 4), (3, 0), (3, 4), (4, 0), (4, 3)])
    );
}

#[test]
fn steady_streams_keep_their_mean_rate_from_the_start() {
    // Streams that start afresh would make e - 1 messages each.
    for (first, each) in [("steady", 2.0), ("after-interval", std::f64::consts::E - 1.0)] {
        let traffic: PerNode =
            parse(json!({"interval": ["1 ms", "100 s"], "size": "1 kB", "first": first}));
        let plan = plan(100, &[(0, 99, 0, 1)]);
        let made = |seed| traffic.messages(&plan, seed).unwrap().len() as f64 / 100.0;
        assert_mean(&Vec::from_iter((0..100).map(made)), each, 0.01);
    }
}
