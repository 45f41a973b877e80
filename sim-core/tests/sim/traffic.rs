//! Generated traffic.

use crate::support::*;
use dtn_sim_core::traffic::{Traffic, Uniform};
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
